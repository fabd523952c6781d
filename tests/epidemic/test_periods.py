import pytest
from scipy import stats

from netblocks import InputError, equations, plan, solve, verify
from netblocks.epidemic.periods import Periods, ReedFrost
from tests.graphs import TRIANGLE


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Periods(1, stats.norm(5)), "infectious is a distribution from -inf to inf"),
        (lambda: Periods(1, 1, latent=stats.uniform(-1, 2)), "latent is a distribution from -1"),
        (lambda: Periods(1, -2), "infectious is -2"),
        (lambda: Periods(1, "long"), "infectious is 'long'"),
        (lambda: Periods(-1, 1), "tau is -1"),
        (lambda: Periods(1, stats.gamma), "missing, invalid or several parameters"),
        (lambda: Periods(1, stats.gamma(-1)), "missing, invalid or several parameters"),
        (lambda: Periods(1, stats.gamma([1, 2])), "missing, invalid or several parameters"),
        (lambda: ReedFrost(1.5), "p is 1.5; give a probability"),
        (lambda: ReedFrost(stats.expon()), "stays between 0 and 1"),
        (lambda: ReedFrost(0.5, latent_stages=0), "latent_stages is 0"),
        (lambda: ReedFrost(0.5, stats.expon(), latent_stages=2), "give a number above 0"),
        (lambda: ReedFrost(0.5, 0, latent_stages=2), "give a number above 0"),
        (lambda: ReedFrost(0.5, susceptibility=-1), "susceptibility is -1"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("model", [Periods(1, 1), ReedFrost(0.5, latent_stages=2)])
def test_a_solver_that_cannot_take_the_model_names_one_that_can(model):
    for attempt in [
        lambda: solve(TRIANGLE, model, times=[1], rho=0.1),
        lambda: verify(TRIANGLE, model, times=[1], rho=0.1),
        lambda: plan(TRIANGLE, model),
        lambda: equations(TRIANGLE, model),
    ]:
        with pytest.raises(InputError, match=f"{type(model).__name__} model; use estimate"):
            attempt()
