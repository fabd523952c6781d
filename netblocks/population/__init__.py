"""Population-level models of any order, for any nearest-neighbour process (Wuyts and Sieber 2022).

docs/population.md describes them.
"""

from netblocks.epidemic.reactions import SIR, SIRS, SIS, ReactionModel
from netblocks.population.closed import MeanField
from netblocks.population.contact import (
    ContactEstimates,
    conserved_contact_process,
    controlled_contact_process,
)
from netblocks.population.counting import Census, census, enumerate_motifs
from netblocks.population.motifs import Motif
from netblocks.population.networks import Lattice
from netblocks.population.random_networks import ErdosRenyi, RandomRegular
from netblocks.population.results import Branch, SteadyState, TimeCourse
from netblocks.population.steps import Hierarchy, Reduction, derive, mean_field

__all__ = [
    "SIR",
    "SIRS",
    "SIS",
    "Branch",
    "Census",
    "ContactEstimates",
    "ErdosRenyi",
    "Hierarchy",
    "Lattice",
    "MeanField",
    "Motif",
    "RandomRegular",
    "ReactionModel",
    "Reduction",
    "SteadyState",
    "TimeCourse",
    "census",
    "conserved_contact_process",
    "controlled_contact_process",
    "derive",
    "enumerate_motifs",
    "mean_field",
]
