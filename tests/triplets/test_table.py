"""Tables 1 to 4 of Pellis, House and Keeling (2015), and where docs/departures.md corrects them."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from examples.triplet_tables import MOTIFS, TABLES, contradicts, mark, marks, studies
from netblocks import SI, Periods
from netblocks.triplets import closure_errors

CORRECTED = {
    "1": {},
    "2 M": dict.fromkeys(["4Line123", "4Line234", "3Star123", "5Line234"], "✓0✗✗"),
    "3": {"Square234": "✓✓00", "KiteEmpty345": "✗✗00", "4Full234": "✓✓✓✓"},
    "3 CM": {"Square234": "✗✗00"},
    "3 MC": {"Square123": "✗✗00", "KiteEmpty234": "✗✗00", "Square234": "✗✗✗✗"},
    "3 MM": {"Square123": "✗✗00", "KiteEmpty234": "✗✗00", "Square234": "✗✗✗✗"},
    "4 MM": {},
}


@pytest.mark.parametrize("number", CORRECTED)
def test_the_tables_that_need_no_simulation(number):
    table = TABLES[number]
    rows = [(row, published, marks(table, row, time)) for row, time, published in table.rows()]
    differing = {row: found for row, published, found in rows if contradicts(published, found)}
    assert differing == CORRECTED[number]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Triangle123 ToastA123 4Full123", "✓"),
        ("MartiniGlass234 BowTie345 KiteDiagA234 FishDiagA345 KiteFull234 FishFull345", "✗"),
    ],
)
def test_under_si_the_simpler_closures_need_the_seed_in_the_triangle(rows, expected):
    for row in rows.split():
        study = studies(row, SI(1), 0.5)
        for closure in "kirkwood", "one-step":
            assert {mark(study, closure, state) for state in TABLES["1"].states} == {expected}


def test_table_2_a_constant_period_spoils_iis_once_it_can_have_ended():
    """At t = 1.5 a node is infectious if it was infected after 0.5."""

    def chance(earliest, escapes):
        """Node 2 is infected at a, from ``earliest`` on, and node 3 at b."""

        def density(b, a):
            return np.exp(-b - escapes * (1.5 - b))

        return dblquad(density, earliest, 1, lambda a: max(a, 0.5), lambda a: min(a + 1, 1.5))[0]

    error = chance(0.5, True) - chance(0.5, False) * chance(0, True) / chance(0, False)
    question = {"times": [1.5], "infected": [1], "runs": 400_000, "seed": 0}
    runs = closure_errors(MOTIFS["5Line"], Periods(1, infectious=1), (2, 3, 4), **question)
    assert error == pytest.approx(0.0092, abs=1e-4)
    assert runs.error("open", "IIS") == pytest.approx(error, abs=0.0005)


def test_table_4_with_constant_periods_the_two_ways_round_a_square_are_independent():
    arrives = 0.5 * np.exp(-0.5)  # a neighbour of the seed is infectious, and has spared node 3
    model, question = TABLES["4"].model, {"times": [2.5], "infected": [1], "runs": 100_000}
    runs = closure_errors(MOTIFS["Square"], model, (2, 3, 4), **question, seed=0)
    for found in runs.probability("ISI"), runs.closed("open", "ISI"):
        assert found == pytest.approx(arrives**2, abs=0.004)  # 4 standard errors
