import importlib.util
import io
import sys

import pytest
from numba.core import caching

from netblocks.runtime import cache
from netblocks.runtime.kernels import kernel


def double(x):
    return 2 * x


def module_from(path, text):
    path.write_text(f"from netblocks.runtime.kernels import kernel\n\n@kernel\n{text}")
    module = importlib.util.module_from_spec(
        importlib.util.spec_from_file_location(path.stem, path)
    )
    exec(compile(path.read_text(), str(path), "exec"), vars(module))
    sys.modules[path.stem] = module
    cache._digest.cache_clear()
    return module


@pytest.fixture
def tripled(tmp_path, monkeypatch):
    """Gives the compiled kernel as a new process would find it."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    return lambda: module_from(tmp_path / "tripling.py", "def f(x): return 3 * x").f.compiled


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    def refuse(locator):
        raise PermissionError(locator.get_cache_path())

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = kernel(double).compiled
    assert compiled(21) == 42
    assert compiled.stats.cache_path is None


def test_a_kernel_runs_when_the_disk_is_full(tripled, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    assert tripled()(2) == 6


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_is_written_again(tripled, tmp_path, suffix, kept):
    tripled()(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:kept])
    assert tripled()(2) == 6
    again = tripled()
    assert (again(3), sum(again.stats.cache_hits.values())) == (9, 1)


def test_the_cache_notices_a_change_in_a_kernel_of_another_file(tmp_path):
    for factor in 2, 5:
        outer = module_from(tmp_path / "outer.py", "def f(x): return g(x)")
        outer.g = module_from(tmp_path / "inner.py", f"def g(x): return {factor} * x").g
        assert outer.f.compiled(1) == factor


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_terminal_is_told_once_why_it_waits(tripled, monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    cache.explain_the_wait.cache_clear()
    tripled()(1), tripled()(1.5)
    assert screen.getvalue().count("compiling") == is_terminal
    cache.explain_the_wait.cache_clear()
    tripled()(1)
    assert screen.getvalue().count("compiling") == is_terminal
