"""The course of a named model: a chain of stages."""

import numpy as np

from netblocks.epidemic.course import Course, shared_if_alike
from netblocks.epidemic.models import Model
from netblocks.epidemic.timings import timing_of
from netblocks.epidemic.values import Number, node_values
from netblocks.errors import TooLargeError
from netblocks.network import Network
from netblocks.runtime.memory import require_memory
from netblocks.runtime.report import counted, format_count

_RATE_NAMES = {"E": "sigma", "I": "gamma"}
_MOST_STAGES = 10_000  # an Erlang period is then constant to within 1%
_FEW_STAGES = 10  # their rates take less memory than the network does


def chain_course(network: Network, model: Model, horizon: float, number: Number) -> Course:
    """Every stage has a mark, even one that leads to no infection. Nobody has a state yet."""
    _require_few_stages(model, network)
    exits, clocks = [], [timing_of(model.tau, horizon, "tau")]
    for link in model.chain:
        name = _RATE_NAMES.get(link.compartment, "exit_rate")
        rate = 1 if callable(link.exit_rate) else link.exit_rate
        exits += [link.stages * node_values(rate, network, name, number)] * link.stages
        clocks += [timing_of(link.exit_rate, horizon, name)] * link.stages
    stages = [link for link in model.chain for _ in range(link.stages)]
    names = zip(model.chain, model.exit_names, strict=True)
    compartments = ("S", *(stage.compartment for stage in stages), "R")
    infectivity = [number(x, "infectivity") for x in (0, *(s.infectivity for s in stages), 0)]
    state = np.arange(len(compartments))
    return Course(
        compartments=compartments,
        infectivity=np.array(infectivity),
        infectivity_clock=0 * state,
        infectivity_names=tuple("tau" if level else None for level in infectivity),
        entry=np.array([number(int(k == 1), "a share") for k in state]),
        is_infected=(state > 0) & (state <= len(stages)),
        marks=len(stages),
        source=state[1:-1],
        target=state[2:],
        clock=state[1:-1],
        rates=shared_if_alike(exits),
        move_names=tuple(name for link, name in names for _ in range(link.stages)),
        clocks=tuple(clocks),
        start=np.broadcast_to(0.0, (len(state), len(network.nodes))),
        reported=tuple(dict.fromkeys(compartments)),
    )


def _require_few_stages(model: Model, network: Network) -> None:
    count = sum(link.stages for link in model.chain)
    if count > _MOST_STAGES:
        raise TooLargeError(
            f"the model has {format_count(count)} stages, over the limit of {_MOST_STAGES:,}; take "
            "fewer, or simulate a constant period with Periods"
        )
    if count > _FEW_STAGES:
        what = f"a model of {count:,} stages on {counted(len(network.nodes), 'node')}"
        require_memory(16 * count * len(network.nodes), what, "take fewer stages")
