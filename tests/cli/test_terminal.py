import os
import signal
import subprocess
import sys

import pytest

import netblocks
from netblocks.cli import terminal
from netblocks.runtime.progress import report_progress

PROGRAM = [sys.executable, "-m", "netblocks"]
ROOT = netblocks.__path__[0] + "/.."


def test_help_and_version(run):
    assert "verify" in run("").out
    assert "--max-memory" in run("plan --help").out
    assert run("--version") == (0, f"netblocks {netblocks.__version__}\n", "")


def test_mistakes_get_one_line(run):
    assert "solv" in run("solv").refused()
    assert "FILE" in run("plan").refused()
    assert "absent.csv: cannot read" in run("plan absent.csv").refused()
    assert "both standard input" in run("plan - --node-table -").refused()
    unsorted = run("solve edge.csv --rho 0.1 --tau 1:2,0:3").refused()
    assert (unsorted.startswith("error: --tau: "), "--times" in unsorted) == (True, False)


def test_escape_codes_do_not_reach_the_terminal(capsys):
    terminal.show(["a\x1b[2J\rb\n"])
    assert capsys.readouterr().out == "a\\x1b[2J\\rb\n"


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        (
            "see plan(G), or give closure='hybrid:1'",
            "see netblocks plan, or give --closure hybrid:1",
        ),
        ("give directed=True", "give --directed"),
        ("a node's 'max_memory' or max_memory", "a node's 'max_memory' or --max-memory"),
        ("data/max_memory.csv: empty", "data/max_memory.csv: empty"),
    ],
)
def test_arguments_become_flags_and_labels_do_not(message, reworded):
    assert terminal.with_flags(message, ["closure", "directed", "max_memory"]) == reworded


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(terminal, "_SECONDS_BEFORE_A_BAR", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    with terminal.progress_bar():
        report_progress("integrating", 0.5)
    out, err = capsys.readouterr()
    assert (out, "integrating" in err) == ("", is_terminal)


@pytest.mark.parametrize(("problem", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 4)])
def test_neither_an_interruption_nor_a_bug_looks_like_a_verdict(run, monkeypatch, problem, status):
    def stop(**_):
        raise problem

    monkeypatch.setattr(netblocks, "verify", stop)
    result = run("verify edge.csv --rho 0.1")
    assert (result.status, "Traceback" in result.err) == (status, problem is ZeroDivisionError)


def test_a_closed_pipe_ends_quietly():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, "blocks", "-"], cwd=ROOT, **pipes) as process:
        process.stdout.close()
        _, err = process.communicate(b"1 2\n")
    assert (process.returncode, err.count(b"\n")) == (141, 1)


def test_plan_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], "plan", "-"]
    edges = "1 2\n2 3\n3 1\n3 4\n"
    done = subprocess.run(command, input=edges, cwd=ROOT, capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "typer" in imported) == (0, True)
    assert not imported & {"matplotlib", "numba", "pandas", "rich", "scipy.integrate", "sympy"}


INTERRUPTER = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise RuntimeError("as a compiled library fails to load") from None

sys.meta_path.insert(0, Interrupter())
"""


@pytest.mark.parametrize("module", ["numpy", "typer", "numba"])
@pytest.mark.parametrize("is_script", [True, False])
def test_ctrl_c_during_start_up_is_quiet(tmp_path, module, is_script):
    (tmp_path / "sitecustomize.py").write_text(INTERRUPTER.format(module=module))
    (script := tmp_path / "netblocks").write_text("from netblocks.cli import main\nexit(main())")
    done = subprocess.run(
        [*([sys.executable, script] if is_script else PROGRAM), "solve", "-", "--rho", "0.1"],
        input=b"1 2\n",
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), ROOT])},
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, done.stderr) == (130, b"")
