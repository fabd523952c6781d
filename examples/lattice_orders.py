"""How close do mean fields of rising order come to SIS on the square lattice?

This redraws figures 2 and 7 of Wuyts and Sieber (2022). Simulation puts the threshold near 0.412.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from netblocks.population import SIS, Lattice, conserved_contact_process, mean_field

PAIRS = {"II": "C3", "SS": "C0", "SI": "C2"}


def draw_models(shares, correlations, orders):
    for order in orders:
        model = mean_field(SIS(gamma=1), Lattice(2), order=order)
        branch, threshold = model.branch("tau", 0.2, 1), model.threshold()
        print(f"Order {order}: {len(model):2} equations, threshold {threshold:.4f}")
        shares.plot(branch.values, branch["I"], label=f"order {order}: threshold {threshold:.3f}")
        if style := {2: "-", orders[-1]: "--"}.get(order):
            for pair, colour in PAIRS.items():
                line = branch.values, branch.correlation(*pair), colour + style
                correlations.plot(*line, label=f"{pair}, order {order}")


def sweeps(rho):
    """The process is slow to forget near the threshold."""
    return round(200 + 20 / rho**2)


def draw_simulation(shares, correlations, side, rhos):
    torus = nx.grid_2d_graph(side, side, periodic=True)
    runs = [conserved_contact_process(torus, rho, sweeps=sweeps(rho), seed=1) for rho in rhos]
    tau, error = np.transpose([run.tau for run in runs])
    print(f"Simulation: tau = {tau[0]:.4f} ± {error[0]:.4f} keeps {runs[0].rho:.0%} infected")
    shares.errorbar(tau, [run.rho for run in runs], xerr=error, fmt="k.", label="simulation")
    for pair, colour in PAIRS.items():
        correlations.plot(tau, [run.correlation(*pair).value for run in runs], colour + ".")


def draw_distances(ax, side, rhos, furthest):
    """The pair model forgets sooner than the lattice does, above all near the threshold."""
    torus, distances = nx.grid_2d_graph(side, side, periodic=True), range(1, furthest + 1)
    pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    for number, rho in enumerate(rhos):
        run = conserved_contact_process(
            torus, rho, sweeps=sweeps(rho), max_distance=furthest, seed=1
        )
        state = pair.steady_state(tau=run.tau.value)
        simulated = [run.correlation("I", "I", distance).value for distance in distances]
        closed = [state.correlation("I", "I", distance) for distance in distances]
        print(f"II at distance 2: {simulated[1]:.3f} simulated, {closed[1]:.3f} at order 2")
        ax.plot(distances, simulated, f"C{number}", label=f"τ/γ = {run.tau.value:.3f}")
        ax.plot(distances, closed, f"C{number}o", markersize=4)
    ax.set(xlabel="distance", ylabel="correlation II")
    ax.legend(title="lines: simulation; dots: order 2")


def main(small=False, folder="."):
    figure = Figure((15, 4), layout="constrained")
    shares, correlations, distant = figure.subplots(1, 3)
    draw_models(shares, correlations, range(1, 3 if small else 6))
    if small:
        draw_simulation(shares, correlations, 10, [0.3, 0.6])
        draw_distances(distant, 20, [0.3], 2)
    else:
        draw_simulation(shares, correlations, 100, [0.02, *np.arange(0.05, 0.72, 0.05)])
        draw_distances(distant, 100, [0.05, 0.15, 0.45], 10)
    shares.set(xlabel="τ/γ", ylabel="share infected", xlim=(0.2, 1), ylim=(0, 0.8))
    correlations.set(xlabel="τ/γ", ylabel="correlation of neighbours", xlim=(0.2, 1), ylim=(0.5, 3))
    shares.legend(loc="lower right")
    correlations.legend(title="dots: simulation", ncols=2)
    figure.savefig(Path(folder, "lattice_orders.png"), dpi=60 if small else 150)


if __name__ == "__main__":
    main()
