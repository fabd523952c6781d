import networkx as nx
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from netblocks import InputError, Network, solve_master, strategies
from netblocks.epidemic.rates import rates_on
from tests.structure import naive


def smallest(strategy, condition):
    return find(strategy, condition, settings=settings(max_examples=1000))


@given(st.sampled_from([strategies.graphs, strategies.digraphs]), st.data())
def test_graphs_keep_to_their_options(strategy, data):
    G = data.draw(strategy(min_nodes=3, max_nodes=5, connected=True))
    assert G.is_directed() is (strategy is strategies.digraphs)
    assert list(G) == list(range(len(G)))
    assert 3 <= len(G) <= 5
    assert nx.is_connected(nx.Graph(G))
    assert not nx.number_of_selfloops(G)


@given(strategies.trees(min_nodes=2, max_nodes=7))
def test_trees(G):
    assert nx.is_tree(G)
    assert 2 <= len(G) <= 7


@given(strategies.block_graphs(max_blocks=3, max_size=5))
def test_block_graphs(G):
    blocks = list(nx.biconnected_components(G))
    assert nx.is_connected(G)
    assert len(blocks) <= 3
    assert all(len(block) <= 5 and naive.is_clique(G, block) for block in blocks)


@settings(max_examples=20)
@given(strategies.digraphs(max_nodes=3).flatmap(strategies.weighted), st.data())
def test_a_solver_accepts_what_is_drawn(G, data):
    model, start = data.draw(strategies.sir_models(G)), data.draw(strategies.initial_states(G))
    assert all(0.1 <= weight <= 3 for *_, weight in G.edges(data="weight"))
    solution = solve_master(G, model, times=[0], weight="weight", **start)
    assert solution["I"][0] == pytest.approx(list(start["infected"].values()))


@pytest.mark.parametrize(
    ("strategy", "condition", "size"),
    [
        (strategies.graphs(), lambda G: not nx.is_chordal(G), (4, 4)),
        (strategies.graphs(), lambda G: not nx.is_connected(G), (2, 0)),
        (strategies.digraphs(), lambda G: not nx.is_directed_acyclic_graph(G), (2, 2)),
        (strategies.trees(), lambda G: max(dict(G.degree).values()) > 2, (4, 3)),
        (strategies.block_graphs(cliques=False), lambda G: not nx.is_chordal(G), (4, 4)),
    ],
)
def test_they_shrink_to_the_smallest_example(strategy, condition, size):
    G = smallest(strategy, condition)
    assert (len(G), G.size()) == size


def test_a_start_shrinks_toward_susceptible_nodes():
    start = smallest(strategies.initial_states([(1, 2)]), lambda start: start["infected"][2])
    assert start == {"infected": {1: 0, 2: 1 / 8}, "recovered": {1: 0, 2: 0}}


def test_a_falsifying_example_prints_as_the_call_that_builds_it():
    @settings(phases=[Phase.generate, Phase.shrink])
    @given(strategies.digraphs())
    def has_no_arcs(G):
        assert not G.edges

    with pytest.raises(AssertionError) as failure:
        has_no_arcs()
    assert "G=DiGraph({0: [" in failure.value.__notes__[0]


def test_bad_options_are_refused_at_once():
    with pytest.raises(InputError, match="max_nodes is 2; give a whole number >= 3"):
        strategies.graphs(min_nodes=3, max_nodes=2)
    with pytest.raises(InputError, match="make low the smaller"):
        strategies.rates(low=2, high=1)


@settings(max_examples=20)
@given(strategies.digraphs(max_nodes=3), st.data())
def test_contacts_keep_the_graph_and_their_options(G, data):
    drawn = data.draw(strategies.contacts(G, max_spells=2, horizon=5)).to_networkx()
    assert (list(drawn), set(drawn.edges), drawn.is_directed()) == (list(G), set(G.edges), True)
    for *_, spells in drawn.edges(data="contacts"):
        assert 1 <= len(spells) <= 2
        assert all(0 <= start <= min(end, 5) for start, end, _ in spells)


@pytest.mark.parametrize(
    "feature",
    [lambda course: course.has_loop, lambda course: course.rates[course.source == 0].any()],
    ids=["has a loop", "leaves S without a contact"],
)
def test_courses_reach_beyond_chains_and_shrink(feature):
    def has_feature(model):
        return feature(rates_on(Network([(0, 1)]), model).course)

    found = smallest(strategies.courses([(0, 1)], max_states=2, schedules=False), has_feature)
    assert len(found.reactions) <= 3
