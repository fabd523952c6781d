"""On which networks is the pair approximation of SIS good?

This redraws figure 3 (top) and figure 4 (bottom) of Wuyts and Sieber (2022). The approximation
improves with the degree, and suffers more from a lattice's short cycles than from uneven degrees.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from netblocks.population import (
    SIS,
    ErdosRenyi,
    RandomRegular,
    conserved_contact_process,
    mean_field,
)


def report(name, shares, tau):
    print(f"{np.interp(0.5, shares, tau):.4f}  {name}")


def draw_models(axes, network, colour):
    """Up to order 2, a lattice and a random regular network of one degree have the same model."""
    for order, style in [(1, ":"), (2, "-")]:
        branch = mean_field(SIS(gamma=1), network, order=order).branch("tau", 0.05, 0.7)
        label = f"degree {network.degree}" if order == 2 else None
        axes[0].plot(branch.values, branch["I"], colour + style, label=label)
    for pair in ("II", "SI"):
        axes[1].plot(branch.values, branch.correlation(*pair), colour)
    rising = branch["I"].argsort()
    report(f"pair model of {network}", branch["I"][rising], branch.values[rising])


def draw_simulation(axes, name, graph, marker, rhos):
    runs = [conserved_contact_process(graph, rho, sweeps=round(60 / rho), seed=1) for rho in rhos]
    tau = [run.tau.value for run in runs]
    axes[0].plot(tau, [run.rho for run in runs], marker)
    report(f"simulated {name}", [run.rho for run in runs], tau)
    for pair in ("II", "SI"):
        axes[1].plot(tau, [run.correlation(*pair).value for run in runs], marker)


def main(small=False, folder="."):
    nodes, degrees = (400, [4]) if small else (10_000, [4, 6, 8, 10])
    rhos = [0.5] if small else [0.05, 0.15, 0.3, 0.4, 0.5, 0.6, 0.75]
    figure = Figure((10, 8), layout="constrained")
    regular, uneven = figure.subplots(2, 2, sharex=True)
    print("The τ/γ that keeps half of the nodes infected")
    for number, degree in enumerate(degrees):
        colour, dimension = f"C{number}", degree // 2
        torus = nx.grid_graph([round(nodes ** (1 / dimension))] * dimension, periodic=True)
        draw_models(regular, RandomRegular(degree), colour)
        draw_simulation(regular, "lattice", torus, colour + "+", rhos)
        sample = nx.random_regular_graph(degree, nodes, seed=1)
        draw_simulation(regular, "random regular network", sample, colour + "x", rhos)
        draw_models(uneven, ErdosRenyi(degree), colour)
        sample = nx.gnm_random_graph(nodes, nodes * degree // 2, seed=1)
        draw_simulation(uneven, "Erdős-Rényi network", sample, colour + ".", rhos)
    titles = "Lattices (+) and random regular networks (×)", "Erdős-Rényi networks (dots)"
    for (shares, correlations), title in zip([regular, uneven], titles, strict=True):
        shares.set(title=title, xlabel="τ/γ", ylabel="share infected")
        shares.set(xlim=(0.05, 0.7), ylim=(0, 0.9))
        shares.legend(title="order 1 dotted, 2 solid", loc="lower right", fontsize="small")
        correlations.set(xlabel="τ/γ", ylabel="correlation: II above 1, SI below", ylim=(0.5, 3))
    figure.savefig(Path(folder, "degree_and_cycles.png"), dpi=60 if small else 150)


if __name__ == "__main__":
    main()
