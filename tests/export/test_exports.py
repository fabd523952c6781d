"""Each export is run, by the program that it is written for, and compared with `solve`."""

import shutil
import subprocess
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import netblocks
from netblocks import SEIR, SI, SIR, InputError, Schedule, Stage, Staged, equations
from tests.graphs import COLLIDER, LOLLIPOP, TRIANGLE, uneven_question

HOUSE = nx.Graph([(1, 2), (2, 3), (3, 4), (4, 1), (1, 3), (4, 5)])
LOCKDOWN = Schedule([0, 1, 2], [1.5, 0.2, 1])
HOSTILE = ["a_b$", "it's", 'say "x"\nimport os', "%{\\}#&^~", "é中 <>|", 1, "1", ("t", 2), "{0}"]
ODD_STAGES = [Stage("a_b$'", 2, 0.3), Stage("E", 1, 0), Stage("I", LOCKDOWN, stages=2)]
MODELS = [
    SI(0.7),
    SIR(1.3, 0.6, stages=2, susceptibility={2: 0.4}),
    SEIR(2, 1.5, {1: 0.5, 2: 1, 3: 2, 4: 0}),
    SIR(LOCKDOWN, Schedule([0, 0.5], [0.3, 2])),
    SEIR(LOCKDOWN, 2, 0.5, ergodic=0.2, stages=2, susceptibility={1: 3}),
    Staged(1.2, ODD_STAGES, ergodic=0.1),
]
CLOSURES = [
    *["exact", "none", "pair", "cycle:1", "size:1", "exact-size:1", "hybrid:1", "hybrid:2,1"],
    *["published-exact", "pair+kirkwood", "hybrid:1+kirkwood", "mean-field", "direct"],
    lambda n, W, k: n > k,
]


def exported_python(system):
    module = {}
    exec(system.to_python(), module)
    return module


def run_python(system, question):
    module, times = exported_python(system), question["times"]
    start = (
        [question.get(name, {}).get(node, 0) for node in question["G"]]
        for name in ("infected", "recovered")
    )
    found = {0: module["initial_state"](*start)}
    for span in pairwise(sorted({*times, *module["JUMPS"]})):
        run = solve_ivp(module["derivative"], span, found[span[0]], "DOP853", rtol=1e-9, atol=1e-12)
        found[span[1]] = run.y[:, -1]
    return module["probabilities"]([found[time] for time in times])


def assert_python_solves(question, closure):
    system = equations(question["G"], question["model"], closure=closure, weight="w")
    expected = netblocks.solve(**question, closure=closure, form="moments")
    found = run_python(system, question)
    assert tuple(found) == expected.compartments
    for name, values in found.items():
        assert values == pytest.approx(expected[name], abs=1e-7)


@pytest.mark.filterwarnings("ignore:this closure leaves")
@pytest.mark.parametrize("closure", CLOSURES)
@pytest.mark.parametrize("graph", [HOUSE, COLLIDER])
def test_python_under_every_closure(graph, closure):
    assert_python_solves(uneven_question(graph), closure)


@pytest.mark.filterwarnings("ignore:this closure leaves")
@pytest.mark.parametrize(
    ("model", "closure"),
    [*product(MODELS, ["exact"]), *product(MODELS[4:5], ["pair+kirkwood", "direct", "mean-field"])],
)
def test_python_for_every_kind_of_model(model, closure):
    graph = nx.DiGraph([(1, 2), (2, 1), (2, 3), (1, 3), (3, 4)])
    assert_python_solves(uneven_question(graph) | {"model": model}, closure)


@pytest.mark.parametrize("closure", ["exact", "pair+kirkwood"])
def test_python_from_one_certain_seed(closure):
    start = {"infected": {2: 1}, "recovered": {}}
    assert_python_solves(uneven_question(nx.Graph(LOLLIPOP)) | start, closure)


def test_python_takes_other_rates():
    module = exported_python(equations([(1, 2)]))
    x = module["initial_state"]([1, 0])
    assert module["derivative"](2, x, tau=lambda t: 3 * t, gamma=5)[:4].tolist() == [0, -6, -5, 6]


def test_python_copes_with_a_sum_of_thousands():
    star = nx.DiGraph((leaf, 0) for leaf in range(1, 3001))
    module = exported_python(equations(star, closure="mean-field"))
    assert module["derivative"](0, module["initial_state"](0.5))[1] == -750


def test_labels_stay_text():
    system = equations(list(pairwise(HOSTILE)))
    assert exported_python(system)["NODES"] == [n if n == 1 else str(n) for n in HOSTILE]
    assert len({equation.lhs for equation in system.to_sympy()}) == len(system)
    assert system.to_text().count("\nd<") == len(system) - 1
    assert system.to_latex().isascii()
    assert r"\'{e}(U+4E2D)" in system.to_latex()
    assert r"\text{'a\_b\$'}" in system.to_latex()


@pytest.mark.parametrize("model", MODELS)
def test_sympy_agrees_with_python(model):
    system = equations(nx.DiGraph(LOLLIPOP), model, closure="pair+kirkwood")
    x, symbolic = np.random.default_rng(1).uniform(0.2, 1, len(system)), system.to_sympy()
    values = {equation.lhs.expr: value for equation, value in zip(symbolic, x, strict=True)}
    values[sympy.Symbol("t")] = sympy.Integer(1)
    found = [float(equation.rhs.xreplace(values)) for equation in symbolic[::3]]
    assert found == pytest.approx(exported_python(system)["derivative"](1, x)[::3])


def test_text_is_in_the_notation_of_the_papers():
    lines = equations([(1, 2), (2, 3)], SIR(LOCKDOWN, 0.5)).to_text().splitlines()
    assert "d<I_2>/dt = -gamma <I_2> + tau <I_1 S_2> + tau <S_2 I_3>" in lines
    assert any(line.endswith("- tau <I_1 S_2><S_2 I_3>/<S_2>") for line in lines)
    assert lines[-2:] == ["tau = 1.5 from t = 0, 0.2 from t = 1, 1 from t = 2", "gamma = 0.5"]


def test_rates_may_be_symbols():
    beta, sigma = sympy.symbols("beta sigma")
    system = equations([(1, 2)], SEIR(beta / 2, sigma, sympy.Rational(1, 3)))
    assert system.to_sympy()[2].rhs.free_symbols == {beta, sigma, sympy.Symbol("t")}
    assert system.to_text().endswith("\ntau = beta/2\ngamma = 1/3")


def test_states_name_their_stages():
    states = equations([("a", "b")], SEIR(1, 1, 1)).states
    assert states[1:3] == [({"b"}, set(), set()), (set(), {"a"}, set())]
    assert (states[6].susceptible, states[6].infected, states[6].size) == ({"a"}, {"b"}, 2)
    assert len(set(states)) == len(states)


def test_what_cannot_be_written_is_refused(tmp_path):
    system = equations(TRIANGLE, SIR(np.exp, 1))
    assert system.to_sympy()[0].has(sympy.Function("tau"))
    with pytest.raises(InputError, match="give a Schedule"):
        system.save(tmp_path / "a.py")
    with pytest.raises(InputError, match="cannot be named 'a-b'"):
        equations(TRIANGLE).save(tmp_path / "a-b.m")
    with pytest.raises(netblocks.TooLargeError, match="terms"):
        equations(nx.star_graph(300), max_memory="10MB").to_text()
    with pytest.raises(netblocks.TooLargeError, match=r"at least .* moment equations.*hybrid:1"):
        equations(nx.complete_graph(16), max_memory="10GB")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(tmp_path):
    systems = {
        "labels": equations(list(pairwise(HOSTILE)), Staged(1e-20, ODD_STAGES[:1], ergodic=1)),
        "long": equations(LOLLIPOP, MODELS[4], closure="hybrid:1+kirkwood"),
    }
    for name, system in systems.items():
        system.save(tmp_path / f"{name}.tex")
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert "Overfull \\hbox" not in (tmp_path / "long.log").read_text()


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_matlab_agrees_with_solve(tmp_path):
    graph = nx.path_graph(HOSTILE[:4])
    model = Staged(LOCKDOWN, [ODD_STAGES[0], Stage("I", 1)], ergodic=0.1)
    equations(graph, model).save(tmp_path / "odd.m")
    script = """
        model = odd(); x = model.initial_state([1 0 0.2 0], 0)';
        for span = [0 model.jumps; model.jumps 3]
            options = odeset('RelTol', 1e-7, 'AbsTol', 1e-8);
            [t, x] = ode45(model.derivative, span, x(end, :), options);
        end
        printf('%.12f ', model.probabilities(x(end, :), 'I'), model.probabilities(x(end, :), 'R'));
        printf('\\n%s', model.nodes{2});
    """
    command = ["octave-cli", "--norc", "--no-history", "--eval", script]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    numbers, label = run.stdout.splitlines()
    start = {HOSTILE[0]: 1, HOSTILE[2]: 0.2}
    expected = netblocks.solve(graph, model, times=3, infected=start, form="moments")
    assert label == "it's"
    assert list(map(float, numbers.split())) == pytest.approx(
        [*expected["I"][0], *expected["R"][0]], abs=1e-6
    )
