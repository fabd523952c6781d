"""Steady states of SIS, simulated under feedback control (Wuyts and Sieber 2022, appendix C)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from netblocks.epidemic.values import checked_rate
from netblocks.errors import InputError, SolverError, TooLargeError, warn
from netblocks.network import Graph, Network
from netblocks.population.contact_kernels import (
    Feedback,
    conserved_sweeps,
    controlled_sweeps,
    started,
)
from netblocks.population.networks import plain_network
from netblocks.population.time_averages import Estimate, memory, ratio_of_means
from netblocks.reference.ensemble import checked_seed
from netblocks.runtime.arrays import Floats
from netblocks.runtime.checks import checked_count, checked_probability
from netblocks.runtime.memory import require_memory
from netblocks.runtime.progress import report_progress
from netblocks.runtime.report import Report, Reportable

_LEAST_INDEPENDENT_SAMPLES = 20
_EVENTS_PER_CALL = 10**6
_MOST_EVENTS = 10**11  # some hours
_PAIRS_PER_EVENT = 100  # that can be counted in the same time
_BYTES_PER_PAIR = 40

Correlations = dict[tuple[str, int], Estimate]  # by pair of states and distance


class ContactEstimates(Reportable):
    """A simulated steady state of SIS.

    Attributes
    ----------
    rho : float
        The mean share of nodes infected.
    rho_stderr : float
        Its standard error, which is 0 in the conserved process.
    tau : Estimate
        The infection rate that sustains it. An estimate has a ``value`` and a ``stderr``, which
        allows for the memory of the process but not for the network's finite size.
    seed : int
        Repeats the run.

    Examples
    --------
    >>> import networkx as nx
    >>> run = conserved_contact_process(nx.complete_graph(10), 0.5, seed=1)
    >>> run.rho, run.tau.value
    (0.5, 0.2)
    """

    def __init__(
        self, pairs: Correlations, rho: float, tau: Estimate, seed: int, rho_stderr: float = 0.0
    ) -> None:
        self._pairs, self.tau, self.seed = pairs, tau, seed
        self.rho, self.rho_stderr = rho, rho_stderr

    def correlation(self, first: str, second: str, distance: int = 1) -> Estimate:
        """How much likelier two states are at nodes this far apart than at two random nodes.

        Parameters
        ----------
        first, second : {"S", "I"}
        distance : int
            The edges on a shortest path between the two, up to the run's ``max_distance``.

        Returns
        -------
        Estimate

        Raises
        ------
        InputError
            If a state is unknown, or the distance was not measured.

        References
        ----------
        Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation D1.

        Examples
        --------
        >>> import networkx as nx
        >>> run = conserved_contact_process(nx.cycle_graph(30), 0.5, max_distance=3, seed=1)
        >>> run.correlation("I", "I").value > run.correlation("I", "I", 3).value > 1
        True
        """
        if first not in ("S", "I") or second not in ("S", "I"):
            raise InputError(f"the states are {first!r} and {second!r}; choose from 'S' and 'I'")
        key = "".join(sorted(first + second)), checked_count(distance, "distance")
        if key not in self._pairs:
            raise InputError(
                f"distance {distance} was not measured; run again with max_distance={distance}"
            )
        return self._pairs[key]

    def _report(self) -> Report:
        figures = {"tau": self.tau}
        if self.rho_stderr:
            figures["rho"] = Estimate(self.rho, self.rho_stderr)
        for (pair, distance), estimate in self._pairs.items():
            if distance == 1:
                figures[f"correlation {pair}"] = estimate
            elif pair == "II":
                figures[f"correlation II at distance {distance}"] = estimate
        rows = [[name, f"{value:.6f}", f"{error:.2g}"] for name, (value, error) in figures.items()]
        kind = "Controlled" if self.rho_stderr else "Conserved"
        title = f"{kind} contact process with {self.rho:.4g} of nodes infected (seed {self.seed})"
        return Report(title, ["", "estimate", "standard error"], rows)


def conserved_contact_process(
    G: Graph,
    rho: float,
    *,
    gamma: float = 1.0,
    sweeps: int = 2000,
    burn_in: int | None = None,
    max_distance: int = 1,
    seed: int | None = None,
) -> ContactEstimates:
    """Measure the infection rate at which SIS keeps the share ``rho`` of nodes infected.

    Whenever a random infected node recovers, a random susceptible one is infected, in proportion
    to its infected neighbours. So the infection cannot die out, even at the threshold, and
    ``tau`` is ``gamma`` × infected nodes / mean number of edges between I and S. On a large
    network this is the steady state of SIS itself.

    Parameters
    ----------
    G : graph
        An undirected network without weights.
    rho : float
        The share infected, which is rounded to a whole number of nodes.
    gamma : float
        The recovery rate.
    sweeps : int
        How long to measure, in mean infectious periods. A run that is too short for its own
        error bars warns.
    burn_in : int, optional
        The sweeps made before that; by default half as many.
    max_distance : int
        Measure the correlations of nodes up to this far apart.
    seed : int, optional
        Repeats a run.

    Returns
    -------
    ContactEstimates

    Raises
    ------
    InputError
        If the network has arrows or weights, ``rho`` infects under two nodes or all, or no two
        nodes are ``max_distance`` apart.
    TooLargeError
        If the run would take many hours, or outgrow the memory.
    SolverError
        If no infected node has a susceptible neighbour.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation C3, after Tomé and de Oliveira.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> import networkx as nx
    >>> conserved_contact_process(nx.complete_graph(10), 0.5, seed=1).tau
    Estimate(value=0.2, stderr=0.0)
    """
    return _measured(plain_network(G), rho, gamma, sweeps, burn_in, max_distance, seed, None)


def controlled_contact_process(
    G: Graph,
    rho: float,
    *,
    tau: float,
    gain: float,
    gamma: float = 1.0,
    sweeps: int = 2000,
    burn_in: int | None = None,
    max_distance: int = 1,
    seed: int | None = None,
) -> ContactEstimates:
    """Measure a steady state of SIS whose infection rate answers to the share infected.

    At each moment that rate is ``tau + gain * (rho - share infected)``, or 0 if this is negative.
    On a large network the process settles where that line crosses the steady states of SIS. A
    gain of 0 is SIS itself, and an infinite one is `conserved_contact_process`.

    Parameters
    ----------
    G : graph
        An undirected network without weights.
    rho : float
        The share to steer towards, and to start from.
    tau : float
        The infection rate at that share.
    gain : float
        How much the rate falls per unit of the share infected.
    gamma, sweeps, burn_in, max_distance, seed
        As for `conserved_contact_process`.

    Returns
    -------
    ContactEstimates
        Its ``rho`` and ``tau`` are those that the process settled at. As in the conserved
        process, ``tau`` is the mean rate per edge between I and S.

    Raises
    ------
    SolverError
        If the infection dies out.
    InputError, TooLargeError
        As for `conserved_contact_process`, and if ``gamma`` is 0.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation C1.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> import networkx as nx
    >>> torus = nx.grid_2d_graph(30, 30, periodic=True)
    >>> run = controlled_contact_process(torus, 0.5, tau=0.5, gain=10, sweeps=500, seed=1)
    >>> round(run.rho, 2), round(run.tau.value, 1)
    (0.49, 0.6)
    """
    network, tau, gain = plain_network(G), checked_rate(tau, "tau"), checked_rate(gain, "gain")
    if not checked_rate(gamma, "gamma"):
        raise InputError("gamma is 0, so no node recovers; give a rate above 0")
    highest = tau + gain * checked_probability(rho, "rho")
    law = Feedback(highest / gamma, gain / gamma / len(network.nodes))
    return _measured(network, rho, gamma, sweeps, burn_in, max_distance, seed, law)


def _measured(
    network: Network,
    rho: float,
    gamma: float,
    sweeps: int,
    burn_in: int | None,
    max_distance: int,
    seed: int | None,
    law: Feedback | None,
) -> ContactEstimates:
    gamma, seed, size = checked_rate(gamma, "gamma"), checked_seed(seed), len(network.nodes)
    sweeps = checked_count(sweeps, "sweeps", _LEAST_INDEPENDENT_SAMPLES)
    burn_in = sweeps // 2 if burn_in is None else checked_count(burn_in, "burn_in", 0)
    if not 2 <= (count := round(checked_probability(rho, "rho") * size)) < size:
        raise InputError(
            f"rho={rho:g} infects {count:,} of {size:,} nodes; infect two or more, but not all"
        )
    shells = list(_shells(network, checked_count(max_distance, "max_distance")))
    _require_short(burn_in + sweeps, size if law else count, shells)
    record = _record(network, count, burn_in + sweeps, seed, law, shells)[burn_in:]
    mixed, _, infected = record[:, 0].T
    _warn_if_short(max(memory(mixed), memory(infected)), sweeps)
    pairs: Correlations = {}
    for k, total in enumerate([len(network.heads), *(shell.nnz for shell in shells)]):
        pairs |= _correlations(record[:, k] / [total, total, size], distance=k + 1)
    share = ratio_of_means(infected, np.full(sweeps, size))
    tau = ratio_of_means(gamma * infected, mixed)
    return ContactEstimates(pairs, share.value, tau, seed, share.stderr)


def _shells(network: Network, furthest: int) -> Iterator[Any]:
    """For each distance from 2 on, a sparse matrix of the pairs of nodes that far apart."""
    from scipy.sparse import csr_array, identity

    size, ends = len(network.nodes), (network.tails, network.heads)
    adjacency = csr_array((np.ones(len(network.heads), bool), ends), (size, size))
    inner, shell, pairs = csr_array(identity(size, bool)), adjacency, 0
    for distance in range(2, furthest + 1):
        reached = min(int(np.diff(adjacency.indptr)[shell.indices].sum()), size**2)
        what = f"listing the pairs of nodes at distance {distance}"
        require_memory(_BYTES_PER_PAIR * (pairs + reached), what, "lower max_distance")
        inner, shell = shell, (shell @ adjacency) > (shell + inner)
        if not shell.nnz:
            raise InputError(
                f"no two nodes are {distance} apart; give a max_distance of {distance - 1} or less"
            )
        pairs += shell.nnz
        yield shell.astype(float)


def _require_short(sweeps: int, infected: int, shells: list[Any]) -> None:
    events = infected + sum(shell.nnz for shell in shells) // _PAIRS_PER_EVENT
    if (most := _MOST_EVENTS // events) < sweeps:
        raise TooLargeError(
            f"sweeps and burn_in come to {sweeps:,}, over the limit of {most:,} for this network; "
            "take fewer"
        )
    require_memory((100 + 24 * len(shells)) * sweeps, "the record of the sweeps", "take fewer")


def _record(
    network: Network, count: int, sweeps: int, seed: int, law: Feedback | None, shells: list[Any]
) -> Floats:
    """By sweep and distance: the ordered pairs from I to S, all those from I, and the I.

    Neighbours are averaged over each sweep. Nodes further apart are counted at its end.
    """
    rng, size = np.random.default_rng(seed), len(network.nodes)
    process, record = started(network, count, rng), np.zeros((sweeps, 1 + len(shells), 3))
    batch = 1 + _EVENTS_PER_CALL // (size if shells or law else count)
    for done in range(0, sweeps, batch):
        report_progress("contact process", done / sweeps)
        rows = record[done : done + batch]
        means = np.zeros((len(rows), 3))
        snapshots = np.zeros((len(rows), size if shells else 0))
        if law is None and not conserved_sweeps.compiled(process, rng, means, snapshots):
            raise SolverError(
                "no infected node has a susceptible neighbour; give a connected network"
            )
        if law and not controlled_sweeps.compiled(process, rng, means, snapshots, law):
            raise SolverError(
                "the infection died out; raise gain or tau, or use conserved_contact_process"
            )
        rows[:, 0] = means
        for k, shell in enumerate(shells, 1):
            rows[:, k] = _pair_totals(shell, snapshots)
    return record


def _pair_totals(shell: Any, snapshots: Floats) -> Floats:
    infected = np.ascontiguousarray(snapshots.T)
    around = shell @ infected  # each node's infected ones at this distance
    totals = (each.sum(axis=0) for each in (around * (1 - infected), around, infected))
    return np.column_stack(list(totals))


def _correlations(shares: Floats, distance: int) -> Correlations:
    mixed, outward, infected = shares.T
    nodes = {"I": infected, "S": 1 - infected}
    pairs = {"II": outward - mixed, "IS": mixed, "SS": 1 - outward - mixed}
    return {
        (pair, distance): ratio_of_means(series, *(nodes[state] for state in pair))
        for pair, series in pairs.items()
    }


def _warn_if_short(remembered: float, sweeps: int) -> None:
    if remembered * _LEAST_INDEPENDENT_SAMPLES > sweeps:
        warn(
            f"the process remembers about {remembered:.0f} of its {sweeps:,} sweeps, so its error "
            "bars are unreliable; raise sweeps"
        )
