"""Do the triplet closures become exact as the infectious period becomes constant?

Figures 3 and 4 of Pellis, House and Keeling (2015). An Erlang period of n stages and mean 1 has
variance 1/n. Some errors last for ever, so the integral over time stops at t = 10.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import netblocks
from netblocks.triplets import closure_errors

PATH, TRIANGLE = [(1, 2), (2, 3)], [(1, 2), (2, 3), (1, 3)]
STARTS = {"SIS": [2], "ISS": [1], "ISI": [1, 3]}
COLOURS = "#0072B2", "#D55E00", "#009E73", "#E69F00"


def curves(graph, seeds, tau, stages, times):
    """For each closure, the integrated error at each number of stages."""
    models = [netblocks.SIR(tau, 1, stages=n) for n in stages]
    studies = [closure_errors(graph, m, (1, 2, 3), times=times, infected=seeds) for m in models]
    return {name: [s.integrated_ssd(name) for s in studies] for name in studies[0].closures}


def draw(ax, title, stages, lines):
    for (label, errors), colour, marker in zip(lines.items(), COLOURS, "osD^", strict=False):
        ax.plot(1 / np.array(stages), errors, marker=marker, ms=4, color=colour, label=label)
        print(f"{title:<24} {label:<12}", *(f"{error:9.2e}" for error in errors))
    ax.set(title=title, xlim=(0, 1.03), ylim=(0, None))
    ax.ticklabel_format(axis="y", scilimits=(0, 0))


def main(small=False, folder="."):
    stages, taus = ([1, 2], [1]) if small else ([1, 2, 3, 5, 10], [0.3, 1, 3, 10])
    times = np.linspace(0, 10, 3 if small else 201)
    starts = {"SIS": [2]} if small else STARTS
    figure, axes = plt.subplots(
        2, len(starts), figsize=(11, 6.5), sharex=True, squeeze=False, layout="constrained"
    )
    print(f"{'stages':>37}", *(f"{n:9}" for n in stages))
    for (start, seeds), above, below in zip(starts.items(), *axes, strict=True):
        by_tau = {f"tau = {tau}": curves(PATH, seeds, tau, stages, times)["open"] for tau in taus}
        draw(above, f"Open triplet from {start}", stages, by_tau)
        draw(below, f"Triangle from {start}", stages, curves(TRIANGLE, seeds, 1, stages, times))
    for ax in axes[:, 0]:
        ax.legend(frameon=False)
    figure.supxlabel("variance of the infectious period, 1 / stages")
    figure.supylabel("sum of squared errors, integrated over time")
    figure.savefig(Path(folder, "triplet_stages.png"))
    plt.close(figure)


if __name__ == "__main__":
    main()
