import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netblocks import InputError, Network, TooLargeError, count_equations, equation_bound, plan
from netblocks.network import families
from netblocks.network.families import named
from netblocks.planning.closures import EXACT, NONE
from netblocks.planning.counts import counted_bounds
from netblocks.planning.multipliers import multiplier, triangle_bound
from netblocks.strategies import digraphs, graphs
from tests.structure import naive


def naive_multiplier(block):
    """A leaf makes each node a cut vertex; then count the states that hold no leaf."""
    G = nx.Graph([*block.edges, *((node, ("leaf", node)) for node in block)])
    return sum(1 for s, i in naive.exact_states(G) if s | i <= set(block))


@pytest.mark.parametrize(
    ("name", "alone", "expected"),
    [
        ("edge", 6, 7),
        ("triangle", 18, 22),
        ("square", 36, 45),
        ("toast", 47, 57),
        ("three-paths", 101, 128),
    ],
)
def test_the_published_blocks(name, alone, expected):
    assert count_equations(named(name)) == alone
    assert multiplier(named(name)) == naive_multiplier(named(name).to_networkx()) == expected


def test_the_lollipop():
    lollipop = named("lollipop")
    assert (count_equations(lollipop), count_equations(lollipop, closure="none")) == (26, 35)
    assert equation_bound(lollipop) == triangle_bound(lollipop) == 27
    assert "Without closure: 35 equations\nMaster equation: 3^4 = 81 states" in repr(plan(lollipop))


@pytest.mark.parametrize("count", [2, 3, 10, 1000])
def test_a_star_of_triangles(count):
    assert count_equations(families.star(named("triangle"), count)) == 19 * count + 2


@pytest.mark.parametrize("n", [3, 4, 5, 9, 80])
def test_the_closed_forms(n):
    cycle, clique = nx.cycle_graph(n), nx.complete_graph(n)
    assert (count_equations(cycle), multiplier(cycle)) == (3 * n * (n - 1), 4 * n**2 - 5 * n + 1)
    assert count_equations(clique) == 3**n - 2 ** (n + 1) + 2 * n + 1
    assert multiplier(clique) == 3**n - 2**n + n
    assert count_equations(families.random_tree(n, seed=n)) == 5 * n - 3


@pytest.mark.parametrize("block", [nx.cycle_graph(6), nx.complete_graph(4)])
@pytest.mark.parametrize("cuts", [[0], [0, 1], [0, 2], [0, 1, 3]])
def test_the_closed_forms_follow_which_nodes_are_cut_vertices(block, cuts):
    G = nx.Graph([*block.edges, *((node, node + 10) for node in cuts)])
    assert count_equations(G) == len(naive.exact_states(G))


def test_a_count_large_enough_to_be_compiled():
    assert count_equations(nx.grid_2d_graph(4, 4)) == 578_335


def test_a_block_wider_than_a_machine_word():
    # Each state of several nodes is a path in which only the first node is infectious.
    assert count_equations(nx.cycle_graph(70, nx.DiGraph)) == 70 * 69 + 2 * 70


@given(graphs(max_nodes=7) | digraphs(max_nodes=7), st.integers(0, 60))
def test_the_bounds_hold_however_early_counting_stops(G, effort):
    for closure in (EXACT, NONE):
        low, high = counted_bounds(Network(G), closure, effort)
        assert low <= count_equations(G, closure=closure) <= high


def test_a_block_too_large_to_count_has_bounds():
    grid = nx.grid_2d_graph(30, 30)
    found = plan(grid)
    assert found.equations is None
    assert 10**6 < found.bounds[0] < found.bounds[1] <= 3**900
    assert " to 10^429.5" in repr(found)
    for count in (count_equations, multiplier):
        with pytest.raises(TooLargeError, match=r"900 nodes.* 10\^[\d.]+ to 10\^429.5"):
            count(grid)


def test_the_smallest_graphs():
    for count in (count_equations, equation_bound, triangle_bound):
        assert [count(nx.empty_graph(n)) for n in range(3)] == [0, 2, 4]


@pytest.mark.parametrize("G", [[], nx.empty_graph(1), named("bowtie"), nx.Graph({0: [1], 2: []})])
def test_only_a_block_has_a_multiplier(G):
    with pytest.raises(InputError, match="is not one block"):
        multiplier(G)


def test_the_triangle_bound_refuses_longer_loops():
    with pytest.raises(InputError, match=r"\(1, 2, 3, 4\) has 4 nodes and 4 edges"):
        triangle_bound(named("square-and-triangle"))
