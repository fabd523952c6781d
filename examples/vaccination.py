"""Whom should we vaccinate? Choose 20 of 100,000 nodes greedily, by their exact influence.

The network is a tree grown by preferential attachment, with contacts of very unequal strength.
The choice is compared with the usual shortcut, the highest degrees, and with chance.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

from netblocks import SIR, Network, final_size, influence

MODEL, RHO = SIR(tau=1.5, gamma=1), 0.002


def contact_tree(nodes):
    sources, targets = np.array(nx.barabasi_albert_graph(nodes, 1, seed=1).edges).T
    strength = np.random.default_rng(1).lognormal(0, 1, nodes)
    return Network.from_edges(sources, targets, weights=strength[sources] * strength[targets])


def cases(network, vaccinated):
    return sum(final_size(network, MODEL, rho=RHO, recovered=vaccinated).values())


def greedy(network, doses):
    """Each dose in turn goes where it prevents the most. One call tries all the nodes."""
    chosen = []
    for _ in range(doses):
        left = influence(network, MODEL, rho=RHO, recovered=chosen).vaccinated
        chosen.append(min(left, key=left.get))
    return chosen


def main(small=False, folder="."):
    nodes, doses = (12, 2) if small else (100_000, 20)
    network = contact_tree(nodes)
    degree = network.to_networkx().degree
    policies = {
        "influence": greedy(network, doses),
        "degree": sorted(network.nodes, key=degree, reverse=True)[:doses],
        "chance": np.random.default_rng(2).choice(nodes, doses, replace=False).tolist(),
    }
    print(f"Without vaccination: {cases(network, []):.6g} cases\n\nWith {doses} doses")
    ax = Figure(layout="constrained").subplots()
    for name, chosen in policies.items():
        left = [cases(network, chosen[:given]) for given in range(doses + 1)]
        print(f"by {name:<10}{left[-1]:>10.6g} cases, from the nodes", *chosen)
        ax.plot(left, "o-", label=f"by {name}")
    ax.set(xlabel="doses", ylabel="expected cases", xticks=range(0, doses + 1, 2))
    ax.legend()
    ax.figure.savefig(Path(folder, "vaccination.png"))


if __name__ == "__main__":
    main()
