"""The conserved contact process (Tomé and de Oliveira 2001; Wuyts and Sieber 2022, appendix C)."""

from typing import NamedTuple

import numpy as np

from netblocks.epidemic.values import checked_rate
from netblocks.errors import InputError, SolverError, TooLargeError, warn
from netblocks.network import Graph, Network
from netblocks.population.networks import plain_network
from netblocks.reference.ensemble import checked_seed
from netblocks.runtime.arrays import Floats, Ints, grouped
from netblocks.runtime.checks import checked_count, checked_probability
from netblocks.runtime.kernels import hot_step, kernel
from netblocks.runtime.memory import require_memory
from netblocks.runtime.progress import report_progress
from netblocks.runtime.report import Report, Reportable

_LEAST_INDEPENDENT_SAMPLES = 20
_EVENTS_PER_CALL = 10**6
_MOST_EVENTS = 10**11  # some hours


class Estimate(NamedTuple):
    value: float
    stderr: float


class ContactEstimates(Reportable):
    """The steady state of SIS with the share ``rho`` of nodes infected.

    ``tau`` is the infection rate that sustains it. Like each `correlation`, it has a ``value``
    and a ``stderr``, which allows for the memory of the process. ``seed`` repeats the run.
    """

    def __init__(self, pairs: dict[str, Estimate], rho: float, tau: Estimate, seed: int) -> None:
        self._pairs, self.rho, self.tau, self.seed = pairs, rho, tau, seed

    def correlation(self, first: str, second: str) -> Estimate:
        """How much likelier two states are at the ends of an edge than at two random nodes."""
        shares = {"S": 1 - self.rho, "I": self.rho}
        if first not in shares or second not in shares:
            raise InputError(f"the states are {first!r} and {second!r}; choose from 'S' and 'I'")
        pair = self._pairs["".join(sorted(first + second))]
        return Estimate(*(figure / (shares[first] * shares[second]) for figure in pair))

    def _report(self) -> Report:
        figures = {"tau": self.tau} | {
            f"correlation {p}": self.correlation(*p) for p in self._pairs
        }
        rows = [[name, f"{value:.6f}", f"{error:.2g}"] for name, (value, error) in figures.items()]
        title = (
            f"Conserved contact process with {self.rho:.4g} of nodes infected (seed {self.seed})"
        )
        return Report(title, ["", "estimate", "standard error"], rows)


class _Process(NamedTuple):
    first_arc: Ints  # the arcs out of u are arcs[first_arc[u]:first_arc[u + 1]]
    arcs: Ints
    heads: Ints
    infected: Ints  # the nodes
    is_infected: Ints
    open_arcs: Ints  # from an infected node to a susceptible one; the first totals[0] count
    places: Ints  # each open arc's position in open_arcs
    totals: Ints  # the open arcs, and all arcs out of infected nodes


def conserved_contact_process(
    G: Graph,
    rho: float,
    *,
    gamma: float = 1.0,
    sweeps: int = 2000,
    burn_in: int | None = None,
    seed: int | None = None,
) -> ContactEstimates:
    """Measure the infection rate at which SIS keeps the share ``rho`` of nodes infected.

    Whenever a random infected node recovers, a random susceptible one is infected, in proportion
    to its infected neighbours. So the infection cannot die out, even at the threshold, and
    ``tau`` is ``gamma`` × infected nodes / mean number of edges between I and S (equation C3 of
    Wuyts and Sieber 2022). On a large network this is the steady state of SIS itself.

    ``rho`` is rounded to a whole number of nodes. A sweep is one event per infected node.
    ``sweeps`` are measured, after ``burn_in`` more, by default half as many. A run that is too
    short for its own error bars warns.

    >>> import networkx as nx
    >>> conserved_contact_process(nx.complete_graph(10), 0.5, seed=1).tau
    Estimate(value=0.2, stderr=0.0)
    """
    network, gamma, seed = plain_network(G), checked_rate(gamma, "gamma"), checked_seed(seed)
    sweeps = checked_count(sweeps, "sweeps", _LEAST_INDEPENDENT_SAMPLES)
    burn_in = sweeps // 2 if burn_in is None else checked_count(burn_in, "burn_in", 0)
    size, arcs = len(network.nodes), len(network.heads)
    if not 2 <= (count := round(checked_probability(rho, "rho") * size)) < size:
        raise InputError(
            f"rho={rho:g} infects {count:,} of {size:,} nodes; infect two or more, but not all"
        )
    if (most := _MOST_EVENTS // count) < burn_in + sweeps:
        raise TooLargeError(
            f"sweeps and burn_in come to {burn_in + sweeps:,}, over the limit of {most:,} for "
            f"{count:,} infected nodes; take fewer"
        )
    require_memory(100 * (burn_in + sweeps), "the record of the sweeps", "take fewer")
    mixed, outward = _series(network, count, burn_in + sweeps, seed)[burn_in:].T
    series = {"II": outward - mixed, "IS": mixed, "SS": arcs - outward - mixed}
    pairs = {name: _mean(values / arcs) for name, values in series.items()}
    if (memory := _memory(mixed)) * _LEAST_INDEPENDENT_SAMPLES > sweeps:
        warn(
            f"the process remembers about {memory:.0f} of its {sweeps:,} sweeps, so its error bars "
            "are unreliable; raise sweeps"
        )
    tau = gamma * count / float(mixed.mean())
    error = tau * pairs["IS"].stderr / pairs["IS"].value
    return ContactEstimates(pairs, count / size, Estimate(tau, error), seed)


def _series(network: Network, count: int, sweeps: int, seed: int) -> Floats:
    """The process's two totals, averaged over each sweep."""
    rng, size = np.random.default_rng(seed), len(network.nodes)
    process = _Process(
        *grouped(network.tails, size),
        network.heads,
        rng.choice(size, count, replace=False),
        *(np.zeros(length, np.int64) for length in (size, *[len(network.heads)] * 2, 2)),
    )
    series, batch = np.zeros((sweeps, 2)), 1 + _EVENTS_PER_CALL // count
    _infect_all.compiled(process)
    for done in range(0, sweeps, batch):
        report_progress("contact process", done / sweeps)
        if not _sweep.compiled(process, rng, series[done : done + batch]):
            raise SolverError(
                "no infected node has a susceptible neighbour; give a connected network"
            )
    return series / count


def _mean(series: Floats) -> Estimate:
    variance = series.var() * _memory(series) / len(series) if np.ptp(series) else 0
    return Estimate(float(series.mean()), float(np.sqrt(variance)))


def _memory(series: Floats) -> float:
    """The samples that are worth one independent one: Geyer's (1992) initial positive sequence."""
    if not np.ptp(series):
        return 1.0
    spectrum = abs(np.fft.rfft(series - series.mean(), 2 * len(series))) ** 2
    covariances = np.fft.irfft(spectrum)[: len(series) // 2 * 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1)
    return max(1.0, float(2 * pairs[np.minimum.accumulate(pairs) > 0].sum() / covariances[0] - 1))


@kernel
def _infect_all(process: _Process) -> None:
    for node in process.infected:
        _flip(process, node)


@kernel
def _sweep(process: _Process, rng: np.random.Generator, sums: Floats) -> bool:
    """Make a sweep for each row of sums; false if the process gets stuck."""
    infected, totals = process.infected, process.totals
    for row in range(len(sums)):
        for _ in range(len(infected)):
            slot = int(rng.random() * len(infected))
            _flip(process, infected[slot])
            if not totals[0]:
                return False
            infected[slot] = process.heads[process.open_arcs[int(rng.random() * totals[0])]]
            _flip(process, infected[slot])
            sums[row, 0] += totals[0]
            sums[row, 1] += totals[1]
    return True


@hot_step
def _flip(process: _Process, node: int) -> None:
    """Infect or cure a node. Each of its edges then opens an arc, or closes one."""
    first_arc, arcs, heads, _, is_infected, open_arcs, places, totals = process
    state = is_infected[node] = 1 - is_infected[node]
    edges = len(heads) // 2
    for at in range(first_arc[node], first_arc[node + 1]):
        arc, other = arcs[at], is_infected[heads[arcs[at]]]
        if other:
            arc += edges if arc < edges else -edges  # the same edge, the other way
        if other != state:
            open_arcs[totals[0]], places[arc] = arc, totals[0]
            totals[0] += 1
        else:
            totals[0] -= 1
            last = open_arcs[totals[0]]
            open_arcs[places[arc]], places[last] = last, places[arc]
        totals[1] += 2 * state - 1
