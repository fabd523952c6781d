"""The options that describe an epidemic: the disease, its start and the times."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from netblocks.cli.options import Source, option
from netblocks.cli.pictures import has_picture
from netblocks.epidemic.models import SEIR, SI, SIR, Model
from netblocks.epidemic.schedules import Schedule
from netblocks.errors import InputError, warn
from netblocks.network import Network, Node
from netblocks.readers import read_node_table
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import excerpt

Columns = Mapping[str, Mapping[Node, float]]

_MODELS: dict[str, type[Model]] = {"SI": SI, "SIR": SIR, "SEIR": SEIR}
_RATES = "tau", "sigma", "gamma"
_PER_NODE = "gamma", "sigma", "susceptibility"
_COLUMNS = *_PER_NODE, "infected", "recovered"


def _disease(metavar: str, help: str) -> Any:
    return option(metavar, help, "The disease")


def _course(metavar: str, help: str) -> Any:
    return option(metavar, help, "The start and the times")


@dataclass(frozen=True)
class Disease:
    model: Annotated[
        str | None, _disease("SI|SIR|SEIR", "SIR by default, or SEIR if sigma is given.")
    ] = None
    tau: Annotated[
        str | None, _disease("RATE", "Transmission: 1 by default, or a schedule such as 0:1,5:0.2.")
    ] = None
    gamma: Annotated[str | None, _disease("RATE", "Recovery; 1 by default.")] = None
    sigma: Annotated[str | None, _disease("RATE", "The end of latency; 1 by default.")] = None
    stages: Annotated[int | None, _disease("N", "Stages of the infectious period.")] = None
    latent_stages: Annotated[int | None, _disease("N", "Stages of the latent period.")] = None
    ergodic: Annotated[
        float | None, _disease("WEIGHT", "A weak contact between every two nodes.")
    ] = None
    node_table: Annotated[
        str | None, _disease("FILE", f"A row per node, with any of: {', '.join(_COLUMNS)}.")
    ] = None

    def columns(self, network: Network) -> Columns:
        if self.node_table is None:
            return {}
        table = read_node_table(self.node_table, network)
        if unknown := [name for name in table if name.lower() not in _COLUMNS]:
            problem = f"the node table has {excerpt(unknown)}, but only {excerpt(_COLUMNS)} count"
            if len(unknown) == len(table):
                raise InputError(f"{problem}; rename its columns")
            warn(problem)
        return {name.lower(): column for name, column in table.items()}

    def build(
        self, network: Network, columns: Columns, default: Callable[[str], Any] = lambda _: 1
    ) -> Model:
        given = self._given(network, columns)
        name = self.model or ("SEIR" if "sigma" in given else "SIR")
        if name.upper() not in _MODELS:
            raise InputError(f"--model is {name!r}; choose from {', '.join(_MODELS)}")
        kind = _MODELS[name.upper()]
        taken = [field.name for field in fields(kind)]
        if unused := [option for option in given if option not in taken]:
            raise InputError(f"{kind.__name__} has no {unused[0]}; leave it out, or change --model")
        return kind(**{rate: default(rate) for rate in _RATES if rate in taken} | given)

    def _given(self, network: Network, columns: Columns) -> dict[str, Any]:
        """A rate's flag serves the nodes that its column leaves out."""
        names = "stages", "latent_stages", "ergodic"
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        given |= {
            n: _rate(text, f"--{n}") for n in _RATES if (text := getattr(self, n)) is not None
        }
        for name in [name for name in _PER_NODE if name in columns]:
            if isinstance(given.get(name), Schedule):
                raise InputError(f"{name} is both a schedule and a column of nodes; keep one")
            others = dict.fromkeys(network.nodes, given[name]) if name in given else {}
            given[name] = {**others, **columns[name]}
        return given


@dataclass(frozen=True)
class Start:
    infected: Annotated[list[str] | None, _course("NODES", "The seeds, such as 3,7.")] = None
    rho: Annotated[float | None, _course("P", "Every node's chance of being a seed.")] = None
    recovered: Annotated[list[str] | None, _course("NODES", "Nodes that start immune.")] = None

    def arguments(self, network: Network, columns: Columns) -> dict[str, Any]:
        arguments: dict[str, Any] = {"rho": self.rho}
        for name, texts in [("infected", self.infected), ("recovered", self.recovered)]:
            if texts and name in columns:
                raise InputError(f"both --{name} and the node table give {name}; keep one")
            arguments[name] = _nodes(texts, network) if texts else columns.get(name)
        return arguments


@dataclass(frozen=True)
class Clock:
    tmax: Annotated[float | None, _course("T", "The last time; 10 by default.")] = None
    tcount: Annotated[
        int | None, _course("N", "How many times from 0 to tmax; 11, or 101 for a picture.")
    ] = None
    times: Annotated[str | None, _course("T,T,...", "The times themselves, instead.")] = None
    output: list[Path] | None = None  # every command's -o

    def build(self) -> Floats | list[float]:
        if self.times is not None:
            if self.tmax is not None or self.tcount is not None:
                raise InputError(
                    "--times leaves no use for --tmax or --tcount; give one or the other"
                )
            return [_number(text, "--times") for text in self.times.split(",")]
        tmax = 10 if self.tmax is None else self.tmax
        usual = 101 if has_picture(self.output) else 11
        tcount = usual if self.tcount is None else self.tcount
        if not 0 < tmax < math.inf:
            raise InputError(f"--tmax is {tmax:g}; give a finite number above 0")
        if not 2 <= tcount <= 10**6:
            raise InputError(f"--tcount is {tcount}; give a number from 2 to 1,000,000")
        return np.append(np.arange(tcount - 1) * tmax / (tcount - 1), tmax)  # 0.3, not 0.1 × 3


@dataclass(frozen=True)
class Question:
    source: Source
    disease: Disease
    start: Start
    clock: Clock

    def arguments(self) -> dict[str, Any]:
        """What `solve` and its kin are called with."""
        times, network = self.clock.build(), self.source.read()
        columns = self.disease.columns(network)
        start = self.start.arguments(network, columns)
        model = self.disease.build(network, columns)
        return {"G": network, "model": model, "times": times, **start}


def _nodes(texts: list[str], network: Network) -> list[Node]:
    """The nodes that were typed. A comma separates two, unless it is part of a label."""
    labels = {str(node): node for node in network.nodes}
    names = [name for text in texts for name in ([text] if text in labels else text.split(","))]
    return [labels.get(name, labels.get(name.strip(), name)) for name in names]


def _rate(text: str, flag: str) -> float | Schedule:
    """A number, or steps such as ``0:1,5:0.2``, each a time and the rate from then on."""
    if ":" not in text:
        return _number(text, flag)
    steps = [step.split(":") for step in text.split(",")]
    if any(len(step) != 2 for step in steps):
        raise InputError(f"{flag} is {text!r}; write a schedule as time:rate pairs, as 0:1,5:0.2")
    times, rates = zip(*([_number(part, flag) for part in step] for step in steps), strict=True)
    try:
        return Schedule(times, rates)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} holds {text!r}; give a number there") from None
