"""Pictures, from the extra ``plot``. Each is drawn on ``ax``, or on new axes."""

from netblocks.plot.animation import animate
from netblocks.plot.arcs import transmissions
from netblocks.plot.costs import error_against_cost
from netblocks.plot.epidemics import curves
from netblocks.plot.networks import blocks, influence, probabilities
from netblocks.plot.outbreaks import runs, sizes, transmission_tree
from netblocks.plot.trees import block_cut_tree, junction_tree

__all__ = [
    "animate",
    "block_cut_tree",
    "blocks",
    "curves",
    "error_against_cost",
    "influence",
    "junction_tree",
    "probabilities",
    "runs",
    "sizes",
    "transmission_tree",
    "transmissions",
]
