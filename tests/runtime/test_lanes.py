"""The vector instructions against their plain twins."""

import os
import subprocess
import sys

import numpy as np
import pytest

from netblocks.engines.collocation import DERIVATIVE, INTEGRAL, POINTS, collocate, roughness
from netblocks.runtime import lanes
from netblocks.runtime.kernels import hot_kernel


@hot_kernel
def everything(given, numbers, out):
    a, b, x = lanes.load(given, 0), lanes.load(given, 1), lanes.load(numbers, 1)
    lanes.store(out, 0, (a + b) * (a - x) / (2 + abs(b)))
    lanes.store(out, 1, lanes.if_above(a, 0.0, b) + lanes.if_above(b, a, x))
    lanes.store(out, 2, lanes.swap_pairs(lanes.square_root(abs(a))))
    lanes.store(out, 3, lanes.transform(INTEGRAL, a))
    lanes.store(out, 4, lanes.solve_shifted(DERIVATIVE, abs(b), a))
    lanes.store(out, 5, lanes.total(a) + 10 * lanes.largest(b) + 100 * lanes.last(a))
    lanes.store(out, 6, 1.0 * lanes.is_uniform(a) + 2 * lanes.is_uniform(lanes.spread(x)))
    lanes.store(out, 7, collocate(x, abs(x), a) + collocate(x, abs(b), a) + roughness(b))
    lanes.store(numbers, 0, lanes.largest(lanes.load(given, 2)))


@hot_kernel
def collocated(first, loss, gain, out):
    lanes.store(out, 0, collocate(first, lanes.load(loss, 0), lanes.load(gain, 0)))


def test_each_instruction_matches_its_twin():
    given = np.random.default_rng(0).normal(size=(3, 8))
    given[2, 5] = np.nan
    results = []
    for run in everything, everything.compiled:
        run(given, numbers := np.array([0, -0.7]), out := lanes.table_of(8))
        results.append(out)
        assert numbers[0] == np.inf
    assert results[1] == pytest.approx(results[0], abs=1e-11)


def test_they_match_on_a_processor_without_wide_vectors(tmp_path):
    script = f"import {__name__} as tests; tests.test_each_instruction_matches_its_twin()"
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | plain)


@pytest.mark.parametrize("loss", [np.zeros(1), np.array([3.0]), np.array([1e9]), 5 * POINTS[None]])
def test_collocation_is_exact_for_a_polynomial(loss):
    y = np.polynomial.Polynomial([0.3, 1, -2, 0, 0, 1, 0, 0, 0.5])
    gain = y.deriv()(POINTS) + loss * y(POINTS)
    collocated.compiled(y(0), loss, gain.reshape(1, 8), out := lanes.table_of(1))
    assert out[0] == pytest.approx(y(POINTS), abs=1e-11)
