import csv
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import netblocks
from netblocks import SEIR, SI, SIR, InputError, NetblocksWarning, TooLargeError, sweep
from netblocks.epidemic.reactions import ReactionModel
from netblocks.solver import solve as solving

LOLLIPOP = nx.relabel_nodes(nx.lollipop_graph(3, 2), {0: (0, "a"), 4: "=end"})
EDGE, TIMES = [(1, 2)], [0, 0.5, 2]


def test_each_row_is_what_solve_gives():
    networks = {"lollipop": LOLLIPOP, "square": nx.cycle_graph(4)}
    over = {"tau": np.array([0.5, 2]), "closure": ["exact", "pair"], "infected": [1, [2, 3]]}
    table = sweep(networks, SIR(1, 0.7), over, times=TIMES, per_node=True)
    assert table.columns == ("network", *over, "time", "node", "S", "I", "R", "exact", "error")
    assert len(table) == 8 * 3 * (5 + 4)
    groups = table.to_dataframe().groupby(["network", *over], sort=False)
    for (name, tau, closure, infected), rows in groups:
        question = {"times": TIMES, "closure": closure, "infected": infected}
        solution = netblocks.solve(networks[name], SIR(tau, 0.7), **question)
        expected = solution.to_dataframe()
        for column in expected:
            assert rows[column].tolist() == expected[column].tolist()
        assert set(rows["exact"]) == {solution.exact}
    assert len(groups) == 16


def test_final_sizes_from_each_seed_node():
    path = nx.path_graph("abc")
    table = sweep(path, SIR(1, 1), {"infected": path.nodes}, method="final_size")
    assert table["infected"].tolist() == ["a", "b", "c"]
    assert_allclose(table["final_size"], [1.75, 2, 1.75])
    table = sweep(path, SIR(1, 1), method="final_size", infected=iter("a"), per_node=True)
    assert table["node"].tolist() == ["a", "b", "c"]
    assert_allclose(table["final_size"], [1, 0.5, 0.25])


def test_models_with_different_compartments_and_labelled_values():
    models = {"SI": SI(1), "SEIR": SEIR(1, 1, 1)}
    over = {"susceptibility": {"usual": 1, "shielded": {2: 0}}}
    table = sweep([(1, 2, 3.0)], models, over, times=40, infected=1, weight="weight")
    assert table["susceptibility"].tolist() == ["usual", "shielded"] * 2
    assert_allclose(table["S"], [0, 1, 0.25, 1], atol=1e-7)
    assert np.isnan(table["E"]).tolist() == [True, True, False, False]


def test_a_reaction_model_varies_by_its_symbols_and_names():
    model = ReactionModel({"S + I -> I + I": "tau", "gamma: I -> R": 5})
    over = {"tau": [1, 3], "gamma": [1]}
    table = sweep(EDGE, model, over, method="solve_master", times=40, infected=1)
    assert_allclose(table["R"], [1.5, 1.75])


def test_a_system_is_built_once_for_all_its_points(monkeypatch):
    built, assembled = [], solving.circuit_of
    monkeypatch.setattr(solving, "circuit_of", lambda *x: built.append(x) or assembled(*x))
    over = {"tau": [1, 2, 3], "stages": [1, 2], "closure": ["exact", "pair"]}
    assert len(sweep(LOLLIPOP, SIR(1, 1), over, times=1, rho=0.1)) == 12
    assert len(built) == 4


def test_simulations_share_a_seed_that_repeats_them():
    question = {"times": TIMES, "rho": 0.3, "runs": 200}
    table = sweep(LOLLIPOP, SIR(1, 1), {"gamma": [1, 2]}, method="simulate", **question)
    alone = netblocks.simulate(LOLLIPOP, SIR(1, 2), seed=table.seed, **question)
    assert_array_equal(table["I"][3:], alone.total("I"))
    assert_array_equal(table["stderr_I"][3:], alone.total_stderr("I"))
    assert not table["exact"].any()


def test_the_table_does_not_depend_on_the_executor():
    def rows(executor):
        over = {"tau": [1, 2, 3], "infected": LOLLIPOP}
        return list(sweep(LOLLIPOP, SIR(1, 1), over, times=TIMES, executor=executor))

    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, spawn) as processes:
        assert rows(None) == rows(threads) == rows(processes)
        over = {"tau": {"lambda": lambda t: 1, "one": 1}}
        with pytest.warns(NetblocksWarning, match="1 of 2 points failed.*(pickle|local object)"):
            sweep(EDGE, SI(1), over, times=1, rho=0.1, executor=processes)


def test_a_failed_point_is_reported_in_its_row(tmp_path):
    over = {"tau": [-1, 1], "infected": ["=end", "nobody"]}
    with pytest.warns(NetblocksWarning, match="3 of 4 points failed"):
        table = sweep(LOLLIPOP, SIR(1, 1), over, times=[0, 1], per_node=True)
    assert len(table) == 3 + 2 * 5
    assert np.isnan(table["S"]).tolist() == [error is not None for error in table["error"]]
    assert table.failures[2]["error"].startswith("InputError: infected: node 'nobody'")
    assert "Failed at tau = 1, infected = nobody: InputError" in repr(table)
    table.save(tmp_path / "table.csv")
    rows = list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))
    assert rows[1][:8] == ["-1", "'=end", "", "", "", "", "", "False"]
    assert rows[7] == ["1", "'=end", "0.0", "'=end", "0.0", "1.0", "0.0", "True", ""]


def test_a_broken_executor_fails_its_points():
    with ThreadPoolExecutor() as closed:
        pass
    with pytest.warns(NetblocksWarning, match="2 of 2 points failed.*shutdown"):
        table = sweep(EDGE, SI(1), {"rho": [0, 1]}, times=1, executor=closed)
    assert table.to_dataframe()["rho"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"over": {"beta": [1]}}, "cannot vary 'beta'; choose from 'tau'"),
        ({"over": {"tau": 1}}, r"give a list, such as \[1\]"),
        ({"over": {"closure": "pair"}}, "give a list"),
        ({"over": {"tau": []}}, "no values"),
        ({"over": [1, 2]}, "map names to values"),
        ({"over": {"rho": [0.1]}}, "both varied and fixed"),
        ({"over": dict.fromkeys(["tau", "gamma"], range(10**4))}, "100,000,000 points"),
        ({"over": {"gamma": [1]}, "model": {"a": SIR(1, 1), "b": SI(1)}}, "cannot vary 'gamma'"),
        ({"tau": 2}, "set it in the model"),
        ({"runs": 2}, "solve has no option 'runs'"),
        ({"method": "simulate"}, "simulate needs runs"),
        ({"method": "guess"}, "choose from 'solve'"),
        ({"times": [2, 1]}, "sort them"),
        ({"rho": None}, "no initial infection"),
        ({"model": SIR}, "give one such as"),
        ({"G": [LOLLIPOP, LOLLIPOP]}, "name them in a dict"),
        ({"executor": ThreadPoolExecutor}, "executor is"),
        ({"checkpoint": "table.csv"}, "end its name in .jsonl"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(changes, message):
    with pytest.raises(InputError, match=message):
        sweep(**{"G": EDGE, "model": SIR(1, 1), "times": 1, "rho": 0.1} | changes)


def test_a_table_too_large_for_memory_is_refused_at_once():
    with pytest.raises(TooLargeError, match="1,000,000,000,000 rows"):
        sweep(EDGE, SI(1), {"tau": range(10**6)}, times=np.arange(10**6), rho=0.1)
