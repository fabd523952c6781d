import os
import signal
from concurrent.futures import Executor, Future
from pathlib import Path
from threading import Timer
from unittest.mock import Mock

import networkx as nx
import pytest
from numpy.testing import assert_array_equal

from netblocks import SIR, NetblocksWarning, Sweep, estimate, simulate, sweep

distributed = pytest.importorskip("distributed")

LOLLIPOP = nx.lollipop_graph(3, 2)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Two worker processes. The scheduler and they listen on the loopback address only."""
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_an_ensemble_is_the_same_on_a_cluster(client):
    question = {"times": [1, 3], "rho": 0.2, "runs": 40_000, "seed": 5}
    here = simulate(LOLLIPOP, SIR(1, 1), **question)
    there = simulate(LOLLIPOP, SIR(1, 1), **question, executor=client.get_executor())
    assert_array_equal(there["I"], here["I"])
    assert_array_equal(there.total_stderr("R"), here.total_stderr("R"))
    table = sweep(LOLLIPOP, SIR(1, 1), method="simulate", executor=client, **question)
    assert_array_equal(table["I"], here.total("I"))


def test_an_estimate_is_the_same_on_a_cluster(client):
    question = {"G": nx.karate_club_graph(), "model": SIR(1, 1), "times": [1], "rho": 0.2}
    here, there = (estimate(**question, seed=5, executor=x) for x in (None, client))
    assert_array_equal(there["I"], here["I"])
    assert_array_equal(there.total_stderr("R"), here.total_stderr("R"))


def test_killing_a_worker_loses_no_row(client, tmp_path):
    grave, workers = str(tmp_path / "killed"), set(client.run(os.getpid).values())

    def fatal(time):
        """A rate that kills the first worker to use it, in the middle of its point."""
        if time > 0 and os.getpid() in workers and not os.path.exists(grave):
            Path(grave).write_text(str(os.getpid()))
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return 1

    rates = {"a": 0.5, "b": 2, "fatal": fatal, "c": 3, "d": 4}
    call = {"G": LOLLIPOP, "model": SIR(1, 1), "over": {"tau": rates, "gamma": [1]}}
    call |= {"times": [1, 3], "rho": 0.2}
    table = sweep(**call, executor=client, checkpoint=tmp_path / "sweep.jsonl")
    assert int(Path(grave).read_text()) in workers - set(client.run(os.getpid).values())
    assert list(table) == list(Sweep.load(tmp_path / "sweep.jsonl")) == list(sweep(**call))


def test_only_the_point_that_kills_workers_fails():
    class SharedWorker(Executor):
        """Points that are queued together with the fatal one go down with it, as on Dask."""

        def __init__(self):
            self.queue = []

        def submit(self, answer):
            self.queue.append((answer, future := Future()))
            Timer(0.2, self.work).start()
            return future

        def work(self):
            queue, self.queue = self.queue, []
            is_fatal = any(answer.__self__.changes["tau"] == 2 for answer, _ in queue)
            for answer, future in queue:
                if is_fatal:
                    future.set_exception(distributed.KilledWorker("point", Mock(), 3))
                else:
                    future.set_result(answer())

    call = {"method": "final_size", "rho": 0.1, "executor": SharedWorker()}
    with pytest.warns(NetblocksWarning, match="1 of 3 points failed.*KilledWorker"):
        table = sweep(LOLLIPOP, SIR(1, 1), {"tau": [1, 2, 3]}, **call)
    assert [failure["tau"] for failure in table.failures] == [2]
