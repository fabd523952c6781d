import networkx as nx

from netblocks import plan
from netblocks.engines.regions import sizing


def test_pieces_beside_a_hopeless_one_are_not_listed(monkeypatch):
    random_graph = nx.gnm_random_graph(400, 2000, seed=1)
    acyclic = nx.DiGraph(list(map(sorted, random_graph.edges)))
    listed, listing = [], sizing.list_regions

    def counted(shape, **options):
        regions = listing(shape, **options)
        listed.append(shape.size)
        return regions

    monkeypatch.setattr(sizing, "list_regions", counted)
    monkeypatch.setattr(sizing, "_PATIENCE", 1000)
    assert "closure='auto'" in plan(acyclic, max_memory="10GB").obstacle
    assert max(listed) < 15
