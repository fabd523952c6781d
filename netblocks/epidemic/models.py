"""Diseases, each described as a chain of stages."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from netblocks.epidemic.schedules import NodeRate, Rate, checked_timed
from netblocks.epidemic.values import PerNode, checked_rates, held_rate, is_mapping
from netblocks.errors import InputError
from netblocks.runtime.checks import checked_count


@dataclass(frozen=True)
class Stage:
    """A stretch of an infection, with a mean length of 1 / ``exit_rate``.

    Parameters
    ----------
    compartment : str
        Under which it is reported: any name but S and R. Stages may share one.
    exit_rate : float, mapping, Schedule or callable
        One rate, a rate for every node, or a rate that changes in time.
    infectivity : float
        Meanwhile a node transmits at this multiple of each arc's rate.
    stages : int
        The length is the sum of so many exponential ones.

    Raises
    ------
    InputError
        If the name or a rate cannot be used.

    Examples
    --------
    >>> Stage("E", 0.5, infectivity=0, stages=3).exit_rate
    0.5
    """

    compartment: str
    exit_rate: NodeRate
    infectivity: float = 1.0
    _: KW_ONLY
    stages: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.compartment, str) or self.compartment in ("", "S", "R"):
            raise InputError(
                f"a stage's compartment is {self.compartment!r}; give a name other than 'S' or 'R'"
            )
        keep(
            self,
            exit_rate=checked_timed(self.exit_rate, "exit_rate", per_node=True),
            infectivity=held_rate(self.infectivity, "infectivity"),
            stages=checked_count(self.stages, "stages"),
        )


@dataclass(frozen=True)
class Model(ABC):
    """An infected node passes through the stages of `chain` in turn, and is then recovered.

    u infects v at the rate ``tau`` × (the arc's weight + ``ergodic``) × v's ``susceptibility`` ×
    u's ``infectiousness``.
    """

    tau: Rate
    _: KW_ONLY
    susceptibility: PerNode = 1.0
    infectiousness: PerNode = 1.0
    ergodic: float = 0.0

    def __post_init__(self) -> None:
        keep(
            self,
            tau=checked_timed(self.tau, "tau"),
            susceptibility=checked_rates(self.susceptibility, "susceptibility"),
            infectiousness=checked_rates(self.infectiousness, "infectiousness"),
            ergodic=held_rate(self.ergodic, "ergodic"),
        )
        if self.ergodic and is_mapping(self.infectiousness):
            raise InputError(
                "the ergodic term takes all nodes to be equally infectious; give infectiousness "
                "as one number, or leave ergodic out and add the weak contacts as edges"
            )

    @property
    @abstractmethod
    def chain(self) -> tuple[Stage, ...]:
        """The stages of an infection, in order."""

    @property
    def exit_names(self) -> tuple[str | None, ...]:
        """What the rate of leaving each of them is called: sigma if it is latent, else gamma.

        A name that would repeat gets its stage's place in the chain, as in ``gamma_2``.
        """
        usual = ["sigma" if stage.infectivity == 0 else "gamma" for stage in self.chain]
        return tuple(x if usual.count(x) == 1 else f"{x}_{k}" for k, x in enumerate(usual, 1))


@dataclass(frozen=True)
class SI(Model):
    """Infection at rate ``tau`` along each edge, and no recovery.

    Parameters
    ----------
    tau, susceptibility, infectiousness, ergodic
        As in `SIR`.

    Raises
    ------
    InputError
        If a rate is negative or not finite.

    Examples
    --------
    >>> from netblocks import solve
    >>> solve([(1, 2)], SI(tau=1), times=[1], infected=[1])["I", 2].round(4)  # 1 − 1/e
    array([0.6321])
    """

    @property
    def chain(self) -> tuple[Stage, ...]:
        return (Stage("I", 0.0),)

    @property
    def exit_names(self) -> tuple[str | None, ...]:
        return (None,)


@dataclass(frozen=True)
class SIR(Model):
    """Infection at rate ``tau`` along each edge, and recovery after a mean time of 1 / ``gamma``.

    Parameters
    ----------
    tau : float, Schedule or callable
        The rate of transmission along an edge of weight 1. A callable maps a time to a rate.
    gamma : float, mapping, Schedule or callable
        The rate of recovery. A mapping gives every node its own.
    stages : int
        With several, the infectious period is Erlang, and keeps its mean.
    susceptibility, infectiousness : float or mapping
        They scale the rates into a node, and out of it. Nodes that a mapping omits have 1.
    ergodic : float
        The weight of a weak contact between every two nodes, besides the edges.

    Raises
    ------
    InputError
        If a rate is negative or not finite, or a count is not a whole number above 0.

    Examples
    --------
    >>> SIR(tau=2, gamma={"a": 1, "b": 0.5}).gamma
    {'a': 1.0, 'b': 0.5}
    """

    gamma: NodeRate
    _: KW_ONLY
    stages: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        keep(
            self,
            gamma=checked_timed(self.gamma, "gamma", per_node=True),
            stages=checked_count(self.stages, "stages"),
        )

    @property
    def chain(self) -> tuple[Stage, ...]:
        return (Stage("I", self.gamma, stages=self.stages),)


@dataclass(frozen=True)
class SEIR(Model):
    """`SIR` with a latent period of mean 1 / ``sigma``. Seeds start at its beginning.

    Parameters
    ----------
    tau, gamma, stages, susceptibility, infectiousness, ergodic
        As in `SIR`.
    sigma : float, mapping, Schedule or callable
        The rate at which latency ends.
    latent_stages : int
        With several, the latent period is Erlang, and keeps its mean.

    Raises
    ------
    InputError
        If a rate is negative or not finite, or a count is not a whole number above 0.

    Examples
    --------
    >>> [stage.compartment for stage in SEIR(tau=1, sigma=2, gamma=1, latent_stages=3).chain]
    ['E', 'I']
    """

    sigma: NodeRate
    gamma: NodeRate
    _: KW_ONLY
    latent_stages: int = 1
    stages: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        keep(
            self,
            sigma=checked_timed(self.sigma, "sigma", per_node=True),
            gamma=checked_timed(self.gamma, "gamma", per_node=True),
            latent_stages=checked_count(self.latent_stages, "latent_stages"),
            stages=checked_count(self.stages, "stages"),
        )

    @property
    def chain(self) -> tuple[Stage, ...]:
        latent = Stage("E", self.sigma, infectivity=0, stages=self.latent_stages)
        return latent, Stage("I", self.gamma, stages=self.stages)


@dataclass(frozen=True)
class Staged(Model):
    """Any chain of stages. Seeds start in the first.

    Parameters
    ----------
    tau, susceptibility, infectiousness, ergodic
        As in `SIR`.
    stages : sequence of Stage
        An infected node passes through them in turn, and is then recovered.

    Raises
    ------
    InputError
        If there is no stage, or a rate cannot be used.

    Examples
    --------
    >>> prodromal = Staged(1.5, [Stage("E", 0.5, 0), Stage("I", 1, 0.3), Stage("I", 0.2)])
    >>> [stage.infectivity for stage in prodromal.chain]
    [0.0, 0.3, 1.0]
    """

    stages: Sequence[Stage]

    def __post_init__(self) -> None:
        super().__post_init__()
        stages = tuple(self.stages) if isinstance(self.stages, Sequence) else ()
        if not stages or not all(isinstance(stage, Stage) for stage in stages):
            raise InputError(f"stages is {self.stages!r}; give a list such as [Stage('I', 1.0)]")
        keep(self, stages=stages)

    @property
    def chain(self) -> tuple[Stage, ...]:
        return tuple(self.stages)


def checked_model(model: object) -> Model:
    """A chain of exponential stages. Any other kind of model says in ``solvers`` what takes it."""
    solvers = getattr(model, "solvers", None)
    if solvers and not isinstance(model, type):
        raise InputError(f"this solver cannot take a {type(model).__name__} model; {solvers}")
    if not isinstance(model, Model):
        raise InputError(f"model is {model!r}; give one such as SIR(tau=1, gamma=1) or SI(tau=1)")
    return model


def keep(frozen: object, **checked: object) -> None:
    """Replace the fields of a frozen dataclass by their checked values."""
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)
