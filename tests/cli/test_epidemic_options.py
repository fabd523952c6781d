from pathlib import Path

import pytest


def fate_of_the_last_node(run, options, *more):
    result = run(f"solve --json --times 60 {options}", *more)
    return 1 - result.json["probabilities"]["S"][-1][-1]


@pytest.mark.parametrize(
    ("options", "chance"),
    [
        ("", 1 / 2),
        ("--tau 3", 3 / 4),
        ("--gamma 3", 1 / 4),
        ("--weight hours", 2 / 3),
        ("--model si", 1),
        ("--stages 2", 5 / 9),
        ("--sigma 2 --latent-stages 2", 1 / 2),
    ],
)
def test_the_options_reach_the_model(run, options, chance):
    found = fate_of_the_last_node(run, f"edge.csv --infected ann {options}")
    assert found == pytest.approx(chance, abs=1e-7)


def test_arrows_count_when_asked_for(run):
    result = run("solve edge.csv --directed --infected bob --json")
    assert result.json["probabilities"]["S"][-1] == [1, 0]


def test_a_roster_asks_for_its_side(run):
    Path("roster.csv").write_text("person,household\n1,1\n2,1\n3,2\n")
    assert "--two-mode first" in run("blocks roster.csv").refused()
    assert run("blocks roster.csv --two-mode first --json").json["blocks"][0] == [1, 2]


@pytest.mark.parametrize(
    ("options", "edges"), [([], 2), (["--missing", "NA,0"], 1), (["--missing", ""], 3)]
)
def test_missing_names_the_unknown_ids(run, options, edges):
    Path("cases.csv").write_text("id,infector\na,NA\nb,0\nc,a\n")
    assert run("blocks cases.csv --json", *options).json["network"]["edges"] == edges


def test_a_node_table_gives_rates_and_starts(run):
    Path("nodes.csv").write_text("node,Gamma,infected,age\nann,3,0.5,40\n")
    options = "edge.csv --node-table nodes.csv"
    assert fate_of_the_last_node(run, f"{options} --gamma 1") == pytest.approx(1 / 8)
    assert "'age'" in run(f"solve {options} --gamma 1").err
    assert "gamma has no value for 'bob'" in run(f"solve {options}").refused()
    assert "keep one" in run(f"solve {options} --infected bob").refused()
    assert "keep one" in run(f"solve {options} --gamma 0:1").refused()


def test_a_node_table_of_no_use_is_refused(run):
    Path("nodes.csv").write_text("node,gama\nann,3\n")
    assert "'gama'" in run("solve edge.csv --rho 0.1 --node-table nodes.csv").refused()


def test_labels_are_matched_as_typed(run):
    Path("odd.csv").write_text('from,to\n007,7\n7,"Doe, J"\n7,x\n')
    result = run("solve odd.csv --times 0 --json --infected 007,x --recovered", "Doe, J")
    assert result.json["nodes"] == ["007", "7", "Doe, J", "x"]
    assert result.json["probabilities"]["I"] == [[1, 0, 0, 1]]
    assert result.json["probabilities"]["R"] == [[0, 0, 1, 0]]


def test_times_are_round_numbers(run):
    times = run("solve edge.csv --rho 0.1 --tmax 1 --json").json["times"]
    assert times == [k / 10 for k in range(11)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--infected, --rho"),
        ("--infected an", "did you mean 'ann'"),
        ("--infected ann --recovered ann", "both infected"),
        ("--rho 1.5", "1.5"),
        ("--rho many", "--rho"),
        ("--rho 0.1 --tau -1", "--tau"),
        ("--rho 0.1 --gamma nan", "--gamma"),
        ("--rho 0.1 --tau fast", "'fast'"),
        ("--rho 0.1 --tau 0:1,2", "time:rate"),
        ("--rho 0.1 --tau 0:1,2:1,1:1", "increasing"),
        ("--rho 0.1 --times 2,1", "increasing"),
        ("--rho 0.1 --times 1 --tmax 2", "--tmax"),
        ("--rho 0.1 --tmax inf", "--tmax"),
        ("--rho 0.1 --tcount 0", "--tcount"),
        ("--rho 0.1 --model SIS", "SEIR"),
        ("--rho 0.1 --model SI --gamma 2", "SI has no gamma"),
        ("--rho 0.1 --latent-stages 2", "SIR has no --latent-stages"),
        ("--rho 0.1 --closure best", "'best'"),
        ("--rho 0.1 --max-memory lots", "--max-memory is 'lots'"),
        ("--rho 0.1 --gama 1", "--gamma"),
    ],
)
def test_bad_input_gets_one_line(run, options, message):
    assert message in run(f"solve edge.csv {options}").refused()


def test_reactions_from_options_a_file_and_a_node_table(run):
    Path("course.txt").write_text("# silent\ntau: S + A -> A + A\n\nend: A -> R = 9  # quickly\n")
    Path("rates.csv").write_text("node,end,infectiousness\nann,3,2\n")

    def spared(*more):
        line = "solve edge.csv --times 50 --json --reaction-file course.txt --initial A=ann"
        return run(line, *more).json["probabilities"]["S"][0][1]

    assert spared() == pytest.approx(0.9)
    assert spared("--tau", 3, "--rate", "end=1") == pytest.approx(0.25)
    assert spared("--rate", "end=1", "--node-table", "rates.csv") == pytest.approx(0.6)
    assert spared("--reaction", "S -> V = 0:0,49:1") == pytest.approx(0.9 / 2.718281828)
    assert spared("--initial", "S=bob") == pytest.approx(0.9)


def test_seeds_and_a_probability_of_a_state(run):
    drawn = run("solve edge.csv --times 50 --json --seeds 1").json["probabilities"]
    assert drawn["R"][0] == pytest.approx([0.75, 0.75])
    latent = run("solve edge.csv --times 0 --json --sigma 1 --initial I=0.25").json["probabilities"]
    assert (latent["E"], latent["I"]) == ([[0, 0]], [[0.25, 0.25]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--reaction", "I -> R"], "start with a name"),
        (["--reaction", "I -> R = fast"], "holds 'fast'"),
        (["--reaction", "I -> R = 1", "--reaction", "I -> R = 2"], "given twice"),
        (["--reaction", "k: S + I -> I + I", "--gamma", 1], "no reaction is named gamma"),
        (["--reaction", "k: S + I -> I + I", "--model", "SI"], "give one of them"),
        (["--reaction", "k: S + I -> I + I", "--reaction", "j: I -> S"], "leads back to S"),
        (["--reaction-file", "absent.txt"], "'absent.txt': cannot read it"),
        (["--rate", "k=1"], "is for reactions"),
        (["--initial", "I"], "a state and its nodes"),
        (["--seeds", 1], "give only one"),
    ],
)
def test_bad_reactions_and_starts(run, options, message):
    assert message in run("solve edge.csv --rho 0.5", *options).refused()
