"""Single large blocks: against the master equation and the moments, and the limits."""

import networkx as nx
import numpy as np
from measure import (
    TIMES,
    in_new_process,
    peak_bytes,
    real_network,
    report,
    seconds,
    timed,
)
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import expm_multiply

import netblocks
from netblocks import SIR, Network

REACH = {
    "grid 4 x 5": nx.grid_2d_graph(4, 5),
    "cycle of 500": nx.cycle_graph(500),
    "ladder 2 x 15": nx.ladder_graph(15),
    "clique of 14": nx.complete_graph(14),
    "grid 5 x 5": nx.grid_2d_graph(5, 5),
}


def uneven(graph):
    """Edge arrays, weights and recovery rates, each rate drawn from 0.5 to 1.5."""
    sources, targets = np.array(nx.convert_node_labels_to_integers(graph).edges).T
    rng = np.random.default_rng(1)
    return sources, targets, rng.uniform(0.5, 1.5, len(sources)), rng.uniform(0.5, 1.5, len(graph))


def solved(sources, targets, weights, gamma):
    network = Network.from_edges(sources, targets, weights=weights)
    model = SIR(1, dict(enumerate(gamma)))
    return netblocks.solve(network, model, times=TIMES, rho=0.1)


def master_equation(sources, targets, weights, gamma):
    """The generator as a sparse matrix, the start, and each state's digits: S, I, R are 0, 1, 2."""
    powers = 3 ** np.arange(len(gamma))
    digits = np.arange(3 ** len(gamma))[:, None] // powers % 3
    contacts = coo_array((weights, (sources, targets)), (len(gamma),) * 2).toarray()
    rates = (digits == 0) * ((digits == 1) @ (contacts + contacts.T)) + (digits == 1) * gamma
    state, node = rates.nonzero()
    ends = (state + powers[node]).astype(np.int32), state.astype(np.int32)
    moves = coo_array((rates[state, node], ends), (len(digits),) * 2)
    start = np.array([0.9, 0.1, 0])[digits].prod(axis=1)
    return (moves - diags_array(rates.sum(axis=1))).tocsr(), start, digits


def clique_against_master():
    question = uneven(nx.complete_graph(12))

    def by_scipy():
        generator, start, digits = master_equation(*question)
        return expm_multiply(generator, start, 0, TIMES[-1], len(TIMES)) @ (digits == 1)

    (truth, slow), (solution, fast) = timed(by_scipy, 1), timed(lambda: solved(*question), 5)
    report(
        f"clique of 12, in {fast:.2g} s, against expm_multiply",
        slow / fast,
        "times as fast",
        at_least=30,
    )
    report("  difference", abs(solution["I"] - truth[:, solution.nodes]).max(), at_most=1e-7)


def regions_against_moments(network):
    def solve(form):
        fresh = Network.from_edges(network.sources, network.targets)
        return netblocks.solve(fresh, SIR(1, 1), times=TIMES, rho=0.1, form=form)

    netblocks.solve([(0, 1)], SIR(1, 1), times=1, rho=0.1, form="moments")
    report("bcspwr01: unknowns", solve("regions").unknowns, at_most=25_000)
    ratio = seconds(lambda: solve("moments"), 1) / seconds(lambda: solve("regions"))
    report("bcspwr01: regions against moments", ratio, "times as fast", at_least=30)


def stiff_against_plain(plain, weighted):
    fast = seconds(lambda: netblocks.solve(plain, SIR(1, 1), times=TIMES, rho=0.1))
    slow = seconds(lambda: netblocks.solve(weighted, SIR(1, 0.001), times=500 * TIMES, rho=0.1))
    report("ants: stiff against plain", slow / fast, "times", at_most=20)


def reach(name):
    solved(*uneven(nx.complete_graph(9)))
    question, before = uneven(REACH[name]), peak_bytes()
    duration = seconds(lambda: solved(*question), 1)
    added = peak_bytes() - before
    planned = netblocks.plan(Network.from_edges(*question[:2], weights=question[2]))
    return duration, planned.unknowns, planned.memory / added, planned.seconds / duration


def symmetric_clique():
    graph = nx.complete_graph(50)
    graph.add_edges_from([(0, 50), (1, 51), (2, 52)])
    duration = seconds(lambda: netblocks.solve(graph, SIR(1, 1), times=TIMES, rho=0.1), 2)
    report("clique of 50 with three cut vertices, equal rates", duration, "s")


def main():
    clique_against_master()
    if power := real_network("bcspwr01_power.mtx"):
        regions_against_moments(power)
    if ants := real_network("ants_trophallaxis.graphml"):
        stiff_against_plain(ants, real_network("ants_trophallaxis.graphml", weight="weight"))
    symmetric_clique()
    for name in REACH:
        (duration, unknowns, memory, time), peak = in_new_process(reach, name)
        report(f"{name}: {unknowns:,} unknowns, in {duration:.3g} s", peak / 1e9, "GB", at_most=2.5)
        report("  planned over measured memory", memory, "times")
        report("  planned over measured time", time, "times")


if __name__ == "__main__":
    main()
