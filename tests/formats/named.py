"""Graphs as sets of names, so that they compare whatever the order of their vertices."""


def edge_set(pairs):
    return {frozenset(pair) for pair in pairs}


def named_edges(graph):
    names = graph.vertex_names()
    return edge_set((names[one], names[other]) for one, other in graph.pairs().tolist())
