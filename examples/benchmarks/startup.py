"""How soon `netblocks plan` answers on a small file, and a first solve, as whole processes."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
from measure import report, seconds

GRAPHS = {
    "a lollipop": nx.lollipop_graph(3, 1),
    "the Florentine families": nx.florentine_families_graph(),
    "a tree of 100 nodes": nx.random_labeled_tree(100, seed=1),
}


def process_seconds(*arguments):
    command = [sys.executable, *arguments]
    return seconds(lambda: subprocess.run(command, capture_output=True, check=True), repeats=5)


def first_solve():
    """With an empty cache, and then with what that left in it."""
    solve = "from netblocks import *; solve([(1, 2), (2, 3), (3, 1)], SIR(1, 1), times=9, rho=0.1)"
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache}
        run = partial(subprocess.run, [sys.executable, "-c", solve], env=settings, check=True)
        report("the first solve", seconds(run, 1), "s")
        report("  any later one", seconds(run), "s")


def main():
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    first_solve()
    imports = process_seconds("-c", "import networkx, scipy.sparse")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.txt")
        for name, graph in GRAPHS.items():
            nx.write_edgelist(graph, path, data=False)
            ratio = process_seconds("-m", "netblocks", "plan", path) / imports
            report(f"plan of {name} / importing networkx and scipy", ratio, "times", at_most=2)


if __name__ == "__main__":
    main()
