"""Diseases that no chain of exponential stages describes."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

from netblocks.epidemic.laws import Law, checked_law, checked_period
from netblocks.epidemic.models import Stage, Staged, keep
from netblocks.epidemic.schedules import Rate
from netblocks.epidemic.values import PerNode
from netblocks.errors import InputError
from netblocks.runtime.checks import checked_count


@dataclass(frozen=True)
class Periods:
    """SIR with any ``infectious`` period, or SEIR if there is a ``latent`` one.

    `final_size`, `estimate` and `simulate` take it. Seeds start at the beginning of the first
    period.

    Parameters
    ----------
    tau : float, Schedule or callable
        The rate of transmission along an edge of weight 1.
    infectious, latent : float, mapping or scipy.stats distribution
        A constant length, a constant length for each node, or the distribution from which each
        node draws its own.
    susceptibility, infectiousness, ergodic : optional
        As in `SIR`.

    Raises
    ------
    InputError
        If a period can be negative, or a rate cannot be used.

    Examples
    --------
    >>> from scipy.stats import lognorm
    >>> Periods(tau=1, infectious=5, latent=lognorm(0.5, scale=3)).infectious
    5.0
    """

    tau: Rate
    infectious: Law
    _: KW_ONLY
    latent: Law | None = None
    susceptibility: PerNode = 1.0
    infectiousness: PerNode = 1.0
    ergodic: float = 0.0

    solvers = "use estimate or final_size, use simulate, or give SIR or SEIR enough stages"
    burst = None

    def __post_init__(self) -> None:
        checked = self.outline
        keep(
            self,
            tau=checked.tau,
            infectious=checked_period(self.infectious, "infectious"),
            latent=None if self.latent is None else checked_period(self.latent, "latent"),
            susceptibility=checked.susceptibility,
            infectiousness=checked.infectiousness,
            ergodic=checked.ergodic,
        )

    @property
    def outline(self) -> Staged:
        """The stages, whose lengths `periods` overrules."""
        latent = [] if self.latent is None else [Stage("E", 1, infectivity=0)]
        return Staged(
            self.tau,
            [*latent, Stage("I", 1)],
            susceptibility=self.susceptibility,
            infectiousness=self.infectiousness,
            ergodic=self.ergodic,
        )

    @property
    def periods(self) -> tuple[Law, ...]:
        return (self.infectious,) if self.latent is None else (self.latent, self.infectious)


@dataclass(frozen=True)
class ReedFrost:
    """After a ``latent`` period a node infects each neighbour with probability ``p``, and recovers.

    The compartments are S, E and R. `final_size`, `estimate` and `simulate` take it.

    Parameters
    ----------
    p : float or scipy.stats distribution
        A node draws one for all its neighbours. An arc of weight w transmits with probability
        1 − (1 − p)^w.
    latent : float or scipy.stats distribution
        A constant gives discrete generations.
    latent_stages : int, optional
        Makes the period Erlang with the mean ``latent``, so that `solve_master` takes the model.
    susceptibility, infectiousness : float or mapping
        They scale the weights of the arcs into a node, and out of it.

    Raises
    ------
    InputError
        If ``p`` can leave [0, 1], or the period can be negative.

    References
    ----------
    Pellis, House and Keeling (2015), section 2.2.4.

    Examples
    --------
    >>> ReedFrost(p=0.5, latent=2, latent_stages=10).latent
    2.0
    """

    p: Law
    latent: Law = 1.0
    _: KW_ONLY
    latent_stages: int | None = None
    susceptibility: PerNode = 1.0
    infectiousness: PerNode = 1.0

    solvers = "use estimate or final_size, use simulate, or set latent_stages for solve_master"

    def __post_init__(self) -> None:
        keep(self, p=checked_law(self.p, "p", most=1), latent=checked_law(self.latent, "latent"))
        if self.latent_stages is not None:
            keep(self, latent_stages=checked_count(self.latent_stages, "latent_stages"))
            if not isinstance(self.latent, float) or not self.latent:
                raise InputError(
                    f"with latent_stages={self.latent_stages}, latent is the mean of an Erlang "
                    "period; give a number above 0, or leave latent_stages out"
                )
        checked = self.outline
        keep(self, susceptibility=checked.susceptibility, infectiousness=checked.infectiousness)

    @property
    def outline(self) -> Staged:
        """The stages, whose lengths `periods` overrules."""
        rate = 1 / self.latent if self.latent_stages else 1
        latent = Stage("E", rate, infectivity=0, stages=self.latent_stages or 1)
        return Staged(
            1, [latent], susceptibility=self.susceptibility, infectiousness=self.infectiousness
        )

    @property
    def periods(self) -> tuple[Law, ...]:
        return () if self.latent_stages else (self.latent,)

    @property
    def burst(self) -> Law:
        return self.p
