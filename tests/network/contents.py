"""A network's contents in a form that tests can compare."""


def edges(network):
    """The edges in order, each with its weight if there are weights."""
    columns = [network.labels(network.sources), network.labels(network.targets)]
    if network.weights is not None:
        columns.append(network.weights.tolist())
    return list(zip(*columns, strict=True))


def arcs(network):
    """Each arc's weight, whatever the order of nodes and edges."""
    ends = zip(network.labels(network.tails), network.labels(network.heads), strict=True)
    return dict(zip(ends, network.arc_weights.tolist(), strict=True))


def sketch(network):
    """The edges and lone nodes as sorted text, such as "a-b:2 b-c:1 d" or "a>b"."""
    words = []
    for u, v, *weight in edges(network):
        ends = f"{u}>{v}" if network.directed else "-".join(sorted(map(str, (u, v))))
        words.append(ends + "".join(f":{w:g}" for w in weight))
    joined = {node for edge in edges(network) for node in edge[:2]}
    return " ".join(sorted(words) + sorted(str(x) for x in network.nodes if x not in joined))
