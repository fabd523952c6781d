"""The options that describe a population-level model: the process and the network."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer

from netblocks import population as models
from netblocks.cli.options import NetworkFile, option
from netblocks.cli.reactions import assignment, parsed_number, parsed_reactions
from netblocks.errors import InputError
from netblocks.network import Network
from netblocks.population.networks import Ensemble

_MODELS = {"SIS": models.SIS, "SIR": models.SIR, "SIRS": models.SIRS}


class Kind(StrEnum):
    CHAIN = "chain"
    SQUARE = "square-lattice"
    CUBIC = "cubic-lattice"
    HYPERCUBIC = "hypercubic-lattice"
    REGULAR = "random-regular"
    ERDOS_RENYI = "erdos-renyi"


_LATTICE_DEGREES = {Kind.CHAIN: 2, Kind.SQUARE: 4, Kind.CUBIC: 6}
_RANDOM = {Kind.REGULAR: models.RandomRegular, Kind.ERDOS_RENYI: models.ErdosRenyi}


def _process(metavar: str, help: str) -> Any:
    return option(metavar, help, "The process")


@dataclass(frozen=True)
class Process:
    model: Annotated[str | None, _process("SIS|SIR|SIRS", "SIS by default.")] = None
    reaction: Annotated[
        list[str] | None,
        _process("TEXT", "In place of a model: 'tau: S + I -> I + I'. May be repeated."),
    ] = None
    tau: Annotated[float | None, _process("RATE", "Transmission; 1 by default.")] = None
    gamma: Annotated[float | None, _process("RATE", "Recovery; 1 by default.")] = None
    omega: Annotated[float | None, _process("RATE", "Loss of immunity; 1 by default.")] = None
    rate: Annotated[
        list[str] | None, _process("NAME=RATE", "Any other rate; 1 by default. May be repeated.")
    ] = None

    def build(self) -> models.ReactionModel:
        """Every rate is a symbol, so that the equations serve for any values."""
        if self.reaction and self.model:
            raise InputError("--model and --reaction both describe the process; give one of them")
        if self.reaction:
            return models.ReactionModel(parsed_reactions(self.reaction))
        if (name := (self.model or "SIS").upper()) not in _MODELS:
            raise InputError(f"--model is {self.model!r}; choose from {', '.join(_MODELS)}")
        return _MODELS[name]()

    def values(self, model: models.ReactionModel) -> dict[str, float]:
        return dict.fromkeys(model.parameters, 1.0) | self._given()

    @property
    def has_values(self) -> bool:
        return bool(self._given())

    def _given(self) -> dict[str, float]:
        flags = {"tau": self.tau, "gamma": self.gamma, "omega": self.omega}
        given = {name: value for name, value in flags.items() if value is not None}
        return given | dict(map(_assignment, self.rate or ()))


@dataclass(frozen=True)
class NetworkChoice(NetworkFile):
    """A kind of network, or a file."""

    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="A network, in place of --network.")
    ] = None  # type: ignore[assignment]
    network: Annotated[Kind | None, option("KIND", f"One of: {', '.join(Kind)}.")] = None
    degree: Annotated[
        float | None, option("K", "The (mean) degree of a random network or hypercubic lattice.")
    ] = None
    clustering: Annotated[
        float | None, option("PHI", "The share of a random network's triples that are triangles.")
    ] = None

    def build(self) -> Ensemble | Network:
        if (self.file is None) == (self.network is None):
            raise InputError(f"give either a file or --network, one of: {', '.join(Kind)}")
        if self.clustering is not None and self.network not in _RANDOM:
            raise InputError(f"--clustering is for --network {' or '.join(_RANDOM)}; leave it out")
        if self.network is None:
            if self.degree is not None:
                raise InputError("a file's degrees are counted; leave out --degree")
            return self.read()
        return _ensemble(self.network, self.degree, self.clustering or 0)


def _ensemble(kind: Kind, degree: float | None, clustering: float) -> Ensemble:
    fixed = _LATTICE_DEGREES.get(kind)
    if fixed and degree not in (None, fixed):
        raise InputError(f"--network {kind} has {fixed} neighbours a node; leave out --degree")
    if (degree := fixed or degree) is None:
        raise InputError(f"--network {kind} needs --degree, such as 8")
    degree = int(degree) if float(degree).is_integer() else degree
    if kind in _RANDOM:
        return _RANDOM[kind](degree, clustering=clustering)
    if degree % 2 or degree <= 0:
        raise InputError(f"--degree is {degree:g}; give twice the lattice's dimension")
    return models.Lattice(int(degree) // 2)


def _assignment(text: str) -> tuple[str, float]:
    name, value = assignment(text, "--rate", "a name and a number, as in 'k=0.5'")
    return name, parsed_number(value, f"--rate {name}")
