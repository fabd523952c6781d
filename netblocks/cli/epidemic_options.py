"""The options that describe an epidemic: the disease, its start and the times."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from netblocks.cli.options import NetworkFile, option
from netblocks.cli.pictures import has_picture
from netblocks.cli.reactions import (
    assignment,
    parsed_number,
    parsed_rate,
    parsed_reactions,
    reactions_in,
)
from netblocks.epidemic.models import SEIR, SI, SIR, Model
from netblocks.epidemic.rates import MarkovModel
from netblocks.epidemic.reactions import SCALES, ReactionModel
from netblocks.epidemic.schedules import Schedule
from netblocks.errors import InputError, warn
from netblocks.network import Network, Node
from netblocks.readers import read_node_table
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import excerpt

Columns = Mapping[str, Mapping[Node, float]]

_MODELS: dict[str, type[Model]] = {"SI": SI, "SIR": SIR, "SEIR": SEIR}
_RATES = "tau", "sigma", "gamma"
_PER_NODE = "gamma", "sigma", *SCALES
_COLUMNS = *_PER_NODE, "infected", "recovered"


def _disease(metavar: str, help: str) -> Any:
    return option(metavar, help, "The disease")


def _start(metavar: str, help: str) -> Any:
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
    reaction: Annotated[
        list[str] | None,
        _disease("TEXT", "For a model: 'gamma: I -> R' or 'I -> R = 0.5'. May be repeated."),
    ] = None
    reaction_file: Annotated[str | None, _disease("FILE", "A reaction in each line.")] = None
    rate: Annotated[
        list[str] | None,
        _disease("NAME=RATE", "Of a reaction; 1 by default. May be repeated."),
    ] = None
    node_table: Annotated[
        str | None, _disease("FILE", f"A row per node, with any of: {', '.join(_COLUMNS)}.")
    ] = None

    def columns(self, network: Network) -> Columns:
        if self.node_table is None:
            return {}
        table = read_node_table(self.node_table, network)
        known = list(_COLUMNS)
        if self._reactions:
            known = [*self._reactions.rate_names, *SCALES, "infected", "recovered"]
        named = {name if name in known else name.lower(): table[name] for name in table}
        if unknown := [name for name in table if name not in known and name.lower() not in known]:
            problem = f"the node table has {excerpt(unknown)}, but only {excerpt(known, 9)} count"
            if len(unknown) == len(table):
                raise InputError(f"{problem}; rename its columns")
            warn(problem)
        return {name: column for name, column in named.items() if name in known}

    def build(
        self, network: Network, columns: Columns, default: Callable[[str], Any] = lambda _: 1
    ) -> MarkovModel:
        if self._reactions:
            return self._with_values(self._reactions, network, columns, default)
        if self.rate:
            raise InputError("--rate is for reactions; add --reaction, or use --tau and --gamma")
        given = self._given(network, columns, _PER_NODE)
        name = self.model or ("SEIR" if "sigma" in given else "SIR")
        if name.upper() not in _MODELS:
            raise InputError(f"--model is {name!r}; choose from {', '.join(_MODELS)}")
        kind = _MODELS[name.upper()]
        taken = [field.name for field in fields(kind)]
        if unused := [option for option in given if option not in taken]:
            raise InputError(f"{kind.__name__} has no {unused[0]}; leave it out, or change --model")
        return kind(**{rate: default(rate) for rate in _RATES if rate in taken} | given)

    @cached_property
    def _reactions(self) -> ReactionModel | None:
        texts = [] if self.reaction_file is None else reactions_in(self.reaction_file)
        texts += self.reaction or []
        if texts and self.model:
            raise InputError("--model and --reaction both describe the disease; give one of them")
        return ReactionModel(parsed_reactions(texts)) if texts else None

    def _with_values(
        self,
        model: ReactionModel,
        network: Network,
        columns: Columns,
        default: Callable[[str], Any],
    ) -> ReactionModel:
        given = self._given(network, columns, [*model.rate_names, *SCALES])
        if unused := [name for name in given if name not in (*model.rate_names, *SCALES)]:
            raise InputError(f"no reaction is named {unused[0]}; leave it out, or name one so")
        return model.with_rates(**{name: default(name) for name in model.parameters} | given)

    def _given(self, network: Network, columns: Columns, per_node: Sequence[str]) -> dict[str, Any]:
        """A rate's flag serves the nodes that its column leaves out."""
        names = "stages", "latent_stages", "ergodic"
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        given |= {
            n: parsed_rate(text, f"--{n}") for n in _RATES if (text := getattr(self, n)) is not None
        }
        for text in self.rate or ():
            name, value = assignment(text, "--rate", "a name and a number, as in 'k=0.5'")
            if name in given:
                raise InputError(f"the rate {name} is given twice; keep one")
            given[name] = parsed_rate(value, f"--rate {name}")
        for name in [name for name in per_node if name in columns]:
            if isinstance(given.get(name), Schedule):
                raise InputError(f"{name} is both a schedule and a column of nodes; keep one")
            others = dict.fromkeys(network.nodes, given[name]) if name in given else {}
            given[name] = {**others, **columns[name]}
        return given


@dataclass(frozen=True)
class Start:
    infected: Annotated[list[str] | None, _start("NODES", "The seeds, such as 3,7.")] = None
    rho: Annotated[float | None, _start("P", "Every node's chance of being a seed.")] = None
    seeds: Annotated[int | None, _start("K", "Exactly so many seeds, drawn at random.")] = None
    recovered: Annotated[list[str] | None, _start("NODES", "Nodes that start immune.")] = None
    initial: Annotated[
        list[str] | None,
        _start("STATE=NODES|P", "In place of those: I=ann,bob or V=0.3. May be repeated."),
    ] = None

    def arguments(self, network: Network, columns: Columns) -> dict[str, Any]:
        arguments: dict[str, Any] = {"rho": self.rho, "seeds": self.seeds}
        arguments["initial"] = _initial(self.initial, network) if self.initial else None
        for name, texts in [("infected", self.infected), ("recovered", self.recovered)]:
            if texts and name in columns:
                raise InputError(f"both --{name} and the node table give {name}; keep one")
            arguments[name] = typed_nodes(texts, network) if texts else columns.get(name)
        return {name: value for name, value in arguments.items() if value is not None}


@dataclass(frozen=True)
class Times:
    tmax: Annotated[float | None, _start("T", "The last time; 10 by default.")] = None
    tcount: Annotated[
        int | None, _start("N", "How many times from 0 to tmax; 11, or 101 for a picture.")
    ] = None
    times: Annotated[str | None, _start("T,T,...", "The times themselves, instead.")] = None
    output: list[Path] | None = None  # every command's -o

    def build(self) -> Floats | list[float]:
        if self.times is not None:
            if self.tmax is not None or self.tcount is not None:
                raise InputError(
                    "--times leaves no use for --tmax or --tcount; give one or the other"
                )
            return [parsed_number(text, "--times") for text in self.times.split(",")]
        tmax = 10 if self.tmax is None else self.tmax
        usual = 101 if has_picture(self.output) else 11
        tcount = usual if self.tcount is None else self.tcount
        if not 0 < tmax < math.inf:
            raise InputError(f"--tmax is {tmax:g}; give a finite number above 0")
        if not 2 <= tcount <= 10**6:
            raise InputError(f"--tcount is {tcount}; give a number from 2 to 1,000,000")
        return np.append(np.arange(tcount - 1) * tmax / (tcount - 1), tmax)  # 0.3, not 0.1 × 3


@dataclass(frozen=True)
class Epidemic:
    network_file: NetworkFile
    disease: Disease
    start: Start
    times: Times

    def arguments(self) -> dict[str, Any]:
        """What `solve` and its kin are called with."""
        times, network = self.times.build(), self.network_file.read()
        columns = self.disease.columns(network)
        start = self.start.arguments(network, columns)
        model = self.disease.build(network, columns)
        return {"G": network, "model": model, "times": times, **start}


def typed_nodes(texts: list[str], network: Network) -> list[Node]:
    """The nodes that were typed. A comma separates two, unless it is part of a label."""
    labels = {str(node): node for node in network.nodes}
    names = [name for text in texts for name in ([text] if text in labels else text.split(","))]
    return [labels.get(name, labels.get(name.strip(), name)) for name in names]


def _initial(texts: list[str], network: Network) -> dict[str, Any]:
    """Each state's nodes; or its probability, if that is a number and not a node."""
    initial: dict[str, Any] = {}
    for text in texts:
        state, value = assignment(text, "--initial", "a state and its nodes, as in 'I=ann,bob'")
        if state in initial:
            raise InputError(f"--initial gives {state} twice; join its nodes with commas")
        initial[state] = typed_nodes([value], network)
        if initial[state][0] not in network.nodes:
            with suppress(ValueError):
                initial[state] = float(value)
    return initial
