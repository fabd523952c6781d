"""Exact epidemic probabilities on structured networks, block by block."""

from netblocks.runtime import interrupts  # noqa: F401  (first, since the rest loads slowly)

# isort: split
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from netblocks.epidemic.models import SEIR, SI, SIR, Stage, Staged
from netblocks.epidemic.periods import Periods, ReedFrost
from netblocks.epidemic.reactions import ReactionModel
from netblocks.epidemic.schedules import Schedule
from netblocks.errors import (
    FewSeedsWarning,
    InputError,
    NetblocksError,
    NetblocksWarning,
    SolverError,
    TooLargeError,
)
from netblocks.export.system import System, equations
from netblocks.final_sizes import final_size
from netblocks.network import Network, families
from netblocks.planning.closures import Closure
from netblocks.planning.counts import count_equations, equation_bound
from netblocks.planning.multipliers import multiplier, triangle_bound
from netblocks.planning.plan import Plan, plan
from netblocks.readers import read_network
from netblocks.reference.master import solve_master
from netblocks.reference.simulation import simulate
from netblocks.results.estimated import EstimatedSolution
from netblocks.results.estimates import SimulatedSolution
from netblocks.results.influence import Influence
from netblocks.results.joint import JointSolution
from netblocks.results.realisation import Realisation
from netblocks.results.solution import Solution
from netblocks.results.transmissions import Transmissions
from netblocks.solver.results import ClosedSolution
from netblocks.solver.solve import Solver, solve
from netblocks.structure.chordality import (
    chordal_distances,
    chordless_cycle,
    d_cliques,
    is_d_chordal,
)
from netblocks.structure.decomposition import Decomposition, decompose
from netblocks.structure.formulas import ClosureFormula, closure_formula
from netblocks.structure.junctions import JunctionGraph, JunctionTree, junction_graph, junction_tree
from netblocks.structure.partitioning import cycle_orders, is_partitioning
from netblocks.structure.sub_blocks import (
    SubBlockCheck,
    check_sub_block,
    directed_sub_blocks,
    is_directed_sub_block,
    smallest_directed_sub_block,
)
from netblocks.structure.transmission import transmission_blocks, transmission_overlaps
from netblocks.studies.compare import Comparison, compare
from netblocks.studies.estimates.estimate import estimate
from netblocks.studies.influence import influence
from netblocks.studies.sweeps.running import sweep
from netblocks.studies.sweeps.table import Sweep
from netblocks.studies.verification import Verification
from netblocks.studies.verify import verify

__all__ = [
    "SEIR",
    "SI",
    "SIR",
    "ClosedSolution",
    "Closure",
    "ClosureFormula",
    "Comparison",
    "Decomposition",
    "EstimatedSolution",
    "FewSeedsWarning",
    "Influence",
    "InputError",
    "JointSolution",
    "JunctionGraph",
    "JunctionTree",
    "NetblocksError",
    "NetblocksWarning",
    "Network",
    "Periods",
    "Plan",
    "ReactionModel",
    "Realisation",
    "ReedFrost",
    "Schedule",
    "SimulatedSolution",
    "Solution",
    "Solver",
    "SolverError",
    "Stage",
    "Staged",
    "SubBlockCheck",
    "Sweep",
    "System",
    "TooLargeError",
    "Transmissions",
    "Verification",
    "check_sub_block",
    "chordal_distances",
    "chordless_cycle",
    "closure_formula",
    "compare",
    "count_equations",
    "cycle_orders",
    "d_cliques",
    "decompose",
    "directed_sub_blocks",
    "equation_bound",
    "equations",
    "estimate",
    "families",
    "final_size",
    "influence",
    "is_d_chordal",
    "is_directed_sub_block",
    "is_partitioning",
    "junction_graph",
    "junction_tree",
    "multiplier",
    "plan",
    "read_network",
    "simulate",
    "smallest_directed_sub_block",
    "solve",
    "solve_master",
    "sweep",
    "transmission_blocks",
    "transmission_overlaps",
    "triangle_bound",
    "verify",
]

__version__ = "0.1.0"

_LAZY = "plot", "population", "strategies", "triplets"


def __getattr__(name: str) -> ModuleType:
    """These are imported on first use, being slow to load or in need of an extra."""
    if name in _LAZY:
        return import_module(f"netblocks.{name}")
    raise AttributeError(f"module 'netblocks' has no attribute {name!r}")


def __dir__() -> list[str]:
    # help() fetches every name that is listed, and strategies cannot load without its extra.
    usable = [name for name in _LAZY if name != "strategies" or find_spec("hypothesis")]
    return [*__all__, *usable, *(name for name in globals() if name.startswith("__"))]
