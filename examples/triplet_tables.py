"""On which motifs is a triplet closure exact? Tables 1 to 4 of Pellis, House and Keeling (2015).

Node 1 is infected, tau is 1, and each period has mean 1. A row names a motif and then the nodes of
a triplet. An open triplet has the open closure, and a triangle maximum entropy. For each of four
states, the closure is exact (✓) or not (✗), or the state never occurs (0). The paper's marks stand
beside ours; it may be in doubt (?) or silent (-). docs/departures.md explains the differences.

Constant periods that have had time to end are simulated, so there a ✓ only means that no error was
seen. All else is exact.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.stats import uniform

from netblocks import SEIR, SI, SIR, Periods, ReedFrost, families
from netblocks.triplets import closure_errors

BATCHES = 20
P = 1 - np.exp(-1)  # of transmission along an edge, in a period of length 1
RANDOM_P = uniform()  # the same in an exponential period

MOTIFS = {f"{size}Line": nx.path_graph(range(1, size + 1)) for size in (3, 4, 5)}
MOTIFS |= {name.title().replace("-", ""): families.named(name) for name in families.NAMES}
MOTIFS |= {"ToastA": MOTIFS["Toast"], "BowTie": MOTIFS["Bowtie"]}


class Table(NamedTuple):
    title: str
    model: object
    published: str  # each line has a time, the paper's marks, and the rows that have them

    @property
    def states(self):
        ill = "E" if isinstance(self.model, ReedFrost) else "I"
        return [state.replace("I", ill) for state in ("ISS", "ISI", "IIS", "III")]

    def rows(self):
        for time, marks, *names in map(str.split, self.published.strip().splitlines()):
            for name in names:
                yield name, float(time), marks


REED_FROST_NOTES = """
    0.5 ✓--- Square123 Triangle123 ToastA123 4Full123
    1.5 ✓--- KiteEmpty234 Square234 MartiniGlass234 KiteDiagA234 KiteFull234
"""
TABLES = {
    "1": Table(
        "SI",
        SI(1),
        """
        0.5 ✓0✓✓ 3Line123 4Line123 4Line234 5Line234 3Star123
        0.5 00✗✗ 3Star324
        0.5 ✓✓✓✓ Square123 ToastB123
        0.5 ✗✗✓✓ KiteEmpty234 FishEmpty345 KiteDiagB234 FishDiagB345
        0.5 ✓✓✗✗ Square234 ToastA234
        0.5 ✗✗✗✗ KiteEmpty345 FishEmpty456 KiteDiagA345 FishDiagA456
        0.5 ✓✓✓✓ Triangle123 MartiniGlass234 BowTie345 ToastA123 KiteDiagA234 FishDiagA345
        0.5 ✓✓✓✓ 4Full123 KiteFull234 FishFull345
        0.5 ✗✗✗✗ ToastB234 KiteDiagB345 FishDiagB456 4Full234 KiteFull345 FishFull456
        """,
    ),
    "2": Table(
        "SIR with a constant period",
        Periods(1, infectious=1),
        """
        0.5 ✓0✓✓ 3Line123 4Line123 4Line234 3Star123
        1.5 ✓0✓✓ 5Line234
        1.5 00✗✗ 3Star324
        0.5 ✓✓✓✓ Square123 ToastB123 Triangle123 ToastA123 4Full123
        0.5 ✓✓✗✗ Square234 ToastA234
        1.5 ✗✗✗✗ KiteEmpty234 KiteDiagB234 MartiniGlass234 KiteDiagA234
        """,
    ),
    "2 M": Table(
        "SIR with an exponential period",
        SIR(1, 1),
        """
        0.5 ✓0✗✗ 3Line123
        0.5 ✓0✓✗ 4Line123 4Line234 3Star123
        1.5 ✓0✓✗ 5Line234
        0.5 ✗✗✗✗ Square123 ToastB123 Square234 ToastA234 Triangle123 ToastA123 4Full123
        1.5 ✗✗✗✗ KiteEmpty234 KiteDiagB234 MartiniGlass234 KiteDiagA234
        """,
    ),
    "3": Table(
        "Reed-Frost",
        ReedFrost(P),
        """
        0.5 ✓000 Square123 Triangle123 ToastA123 4Full123
        1.5 ✓000 KiteEmpty234 MartiniGlass234 KiteDiagA234 KiteFull234
        2.5 ✓000 BowTie345 FishDiagA345 FishFull345
        1.5 ✓✗00 Square234
        2.5 ✓✗00 KiteEmpty345
        1.5 ??00 ToastB234
        2.5 ??00 KiteDiagB345
        1.5 ✗✗✗✗ 4Full234
        2.5 ✗✗✗✗ KiteFull345
        """,
    ),
    "3 CM": Table("Reed-Frost with a random p", ReedFrost(RANDOM_P), REED_FROST_NOTES),
    "3 MC": Table(
        "Reed-Frost with an exponential latent period",
        ReedFrost(P, latent_stages=1),
        REED_FROST_NOTES,
    ),
    "3 MM": Table("Reed-Frost with both", ReedFrost(RANDOM_P, latent_stages=1), REED_FROST_NOTES),
    "4": Table(
        "SEIR with constant periods",
        Periods(1, infectious=1, latent=1),
        """
        1.5 ✓000 3Line123 4Line123 3Star123 Square123
        2.5 ✓000 4Line234 5Line234
        2.5 ?✗00 Square234
        1.5 ?000 Triangle123 ToastA123
        """,
    ),
    "4 MM": Table(
        "SEIR with exponential periods",
        SEIR(1, 1, 1),
        """
        1.5 ✓0✗✗ 3Line123 4Line123 3Star123
        2.5 ✓0✗✗ 4Line234 5Line234
        1.5 ✗✗✗✗ Square123 Triangle123 ToastA123
        2.5 ✗✗✗✗ Square234
        """,
    ),
}


def studies(row, model, time, runs=0):
    """One exact study of a row, or one for each batch of simulated runs."""
    motif, triplet = MOTIFS[row[:-3]], [int(node) for node in row[-3:]]
    question = {"times": [time], "infected": [1]}
    if isinstance(model, Periods) and model.latent is None and time < model.infectious:
        model = SI(1)  # no node has yet recovered
    batches = [{"runs": runs, "seed": seed} for seed in range(BATCHES)]
    return [
        closure_errors(motif, model, triplet, **question, **batch)
        for batch in (batches if isinstance(model, Periods) else [{}])
    ]


def mark(batches, closure, state):
    """A simulated error counts from four standard errors on."""
    errors = [batch.error(closure, state) for batch in batches]
    stderr = np.std(errors, ddof=1) / len(errors) ** 0.5 if len(errors) > 1 else 0
    if abs(np.mean(errors)) > 4 * stderr + 1e-8:
        return "✗"
    return "✓" if batches[0].probability(state) > 0 else "0"


def marks(table, row, time, runs=0):
    batches = studies(row, table.model, time, runs)
    return "".join(mark(batches, batches[0].closures[-1], state) for state in table.states)


def contradicts(published, found):
    return any(
        theirs not in (ours, "?", "-") for theirs, ours in zip(published, found, strict=True)
    )


def main(small=False, folder="."):
    for number in ["3"] if small else TABLES:
        table = TABLES[number]
        print(f"Table {number}, {table.title}: the states {', '.join(table.states)}")
        print(f"{'':<16} time  paper  here")
        for row, time, published in table.rows():
            found = marks(table, row, time, runs=100_000)
            verdict = "differs" if contradicts(published, found) else ""
            print(f"{row:<16} {time:4}  {published}   {found}  {verdict}".rstrip())
        print()


if __name__ == "__main__":
    main()
