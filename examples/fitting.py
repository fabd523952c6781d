"""Which rates made these counts of cases? Fit tau and gamma with the exact gradient.

The counts are the cumulative cases in simulated epidemics among households. `influence` gives
their expected number at a time, and its derivatives by the logarithms of the rates.
"""

from functools import cache

import numpy as np
from scipy.optimize import least_squares

from netblocks import SIR, families, influence, simulate

TRUE, RHO, TIMES = SIR(tau=0.8, gamma=0.5), 0.05, [0.5, 1, 2, 4, 8]


def fitted(network, counts):
    @cache
    def predictions(*logarithms):
        model = SIR(*np.exp(logarithms))
        return [influence(network, model, time=time, rho=RHO) for time in TIMES]

    def residuals(logarithms):
        return np.log([each.total for each in predictions(*logarithms)] / counts)

    def jacobian(logarithms):
        found = predictions(*logarithms)
        return [[each.rates[name] / each.total for name in ("tau", "gamma")] for each in found]

    return least_squares(residuals, [0.0, 0.0], jacobian, xtol=1e-4)


def main(small=False, folder="."):
    homes, runs = (10, 100_000) if small else (1000, 100)
    network = families.households(homes, range(2, 5), seed=1)
    epidemics = simulate(network, TRUE, times=TIMES, rho=RHO, runs=runs, seed=1)
    counts = len(network.nodes) - epidemics.total("S")
    print(f"Mean cases in {runs:,} epidemics, by t = {TIMES}: {counts.round(1)}")
    fit = fitted(network, counts)
    tau, gamma = np.exp(fit.x)
    print(f"Fitted in {fit.nfev} steps: tau = {tau:.3f}, gamma = {gamma:.3f}")
    print(f"The true rates: tau = {TRUE.tau:.3f}, gamma = {TRUE.gamma:.3f}")


if __name__ == "__main__":
    main()
