"""How far off is an epidemic if the times of the contacts are ignored?

Each pair of Florentine families that is tied by marriage meets for three days, once, in a month.
The meetings are made up. The usual shortcut spreads each edge's contact evenly over the month. That
opens paths which go back in time, and can err either way although the total is right.

Give a file of sensor contacts to ask the same of it, such as the workplace data of SocioPatterns
(Génois et al. 2015). It needs the columns ``time`` and ``duration``, in seconds.
"""

import sys

import networkx as nx
import numpy as np

from netblocks import SIR, Network, estimate, read_network, solve

MONTH, MEETING = 30, 3  # days
MODEL = SIR(tau=1, gamma=0.05)  # per day
AT_WORK = SIR(tau=1440 / 5, gamma=1 / 5)  # five minutes of contact, and five days of illness


def meetings(G):
    pairs = sorted(map(sorted, G.edges))
    starts = np.random.default_rng(0).uniform(0, MONTH - MEETING, len(pairs))
    return Network.from_contacts(*zip(*pairs, strict=True), starts, starts + MEETING)


def report(solver, network, model, days, **start):
    """The expected number infected, and the largest error in one node's chance."""
    versions = {
        "with the times": network,
        "spread evenly": network.aggregated(over=(0, days)),
        "always in contact": network.aggregated(),
    }
    risks = {
        name: 1 - solver(G, model, times=[days], **start)["S"][0] for name, G in versions.items()
    }
    print(f"{network}\n\n{'':<18} infected  largest error")
    for name, risk in risks.items():
        print(f"{name:<18} {risk.sum():8.3f} {abs(risk - risks['with the times']).max():14.3f}")


def main(small=False, folder="."):
    G = nx.florentine_families_graph()
    G = nx.ego_graph(G, "Medici").copy() if small else G
    report(solve, meetings(G), MODEL, MONTH, infected=["Ridolfi"])


def from_file(path):
    network = read_network(path, start="time", duration="duration", time_unit=86_400)
    report(estimate, network, AT_WORK, 12, seeds=1, seed=0)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        from_file(sys.argv[1])
    else:
        main()
