"""Reading two million edges from CSV, against the least that pandas needs for the same job."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from measure import report, seconds

from netblocks import NetblocksWarning, read_network


def tree_table(size):
    """A random tree, its rows and its ids in no order."""
    rng = np.random.default_rng(0)
    children = rng.permutation(np.arange(1, size + 1))
    ids = rng.permutation(size + 1)
    return pd.DataFrame({"source": ids[rng.integers(0, children)], "target": ids[children]})


def with_pandas(file):
    """Read the table, number its ids, and sort its edges to find repeats."""
    ends, ids = pd.factorize(pd.read_csv(file)[["source", "target"]].to_numpy().ravel())
    np.sort(ends[::2] * len(ids) + ends[1::2])


def compare(what, table, file, at_most=1.5, **options):
    table.to_csv(file, index=False)
    ours = seconds(lambda: read_network(file, **options), repeats=5)
    ratio = ours / seconds(lambda: with_pandas(file), repeats=5)
    report(
        f"{len(table) // 10**6} million edges from CSV, {what}", ratio, "x pandas", at_most=at_most
    )
    return ours


def main():
    warnings.filterwarnings("ignore", "dropped|merged", NetblocksWarning)
    rng, size = np.random.default_rng(0), 2 * 10**6
    table, children = tree_table(size), np.arange(1, size + 1)
    grown = pd.DataFrame({"source": rng.integers(children), "target": children})
    dense = pd.DataFrame(rng.integers(size // 5, size=(size, 2)), columns=table.columns)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "edges.csv"
        compare("integer ids in order", grown, file)
        usual = compare("shuffled integer ids", table, file)
        compare("mean degree 10, with repeats", dense, file)
        compare("nine-digit ids", table * 443 + 10**8, file)
        compare("weighted", table.assign(w=rng.random(size).round(6)), file, weight="w")
        compare("text ids", "Farm " + table.astype(str), file, at_most=None)
        larger = compare("shuffled integer ids", tree_table(4 * size), file)
        report("four times the edges", larger / usual, "x the time")


if __name__ == "__main__":
    main()
