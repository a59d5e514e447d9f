"""The paper's algorithms, written for plainness: dense matrices and every node of the tree."""

from collections import Counter, defaultdict
from itertools import combinations
from math import log, log2

import numpy as np
from scipy.special import betaln, gammaln, logsumexp


def tree_levels(adjacent):
    """For each level: the coded vertices, the pivot, and each parent with its left child's size."""
    nodes, coded = [list(range(len(adjacent)))], []
    while len(coded) < len(adjacent) - 1:
        pivot = nodes[0].pop(0)
        children, parents = [], []
        for node in filter(None, nodes):
            left = [vertex for vertex in node if adjacent[pivot, vertex]]
            children += [left, [vertex for vertex in node if not adjacent[pivot, vertex]]]
            parents.append((node, len(left)))
        yield list(coded), pivot, parents
        coded.append(pivot)
        nodes = [list(child) for child in children if child]


def _four_motif(adjacent, coded, pivot, vertex):
    near_pivot = [other for other in coded if adjacent[pivot, other]]
    near_vertex = [other for other in coded if adjacent[vertex, other]]
    common = [other for other in near_pivot if other in near_vertex]
    if any(adjacent[one, other] for one, other in combinations(common, 2)):
        return 3
    if len(common) > 1:
        return 2
    if common:
        return 2 if any(adjacent[common[0], other] for other in near_pivot + near_vertex) else 0
    return int(any(adjacent[one, other] for one in near_pivot for other in near_vertex))


def contexts(model, adjacent, coded, pivot, vertices):
    if model == "four-motif":
        return [_four_motif(adjacent, coded, pivot, vertex) for vertex in vertices]
    near_pivot = [other for other in coded if adjacent[pivot, other]]
    common = adjacent[np.ix_(vertices, near_pivot)].sum(axis=1)
    return {"iid": 0 * common, "triangle": common > 0, "common-neighbours": common}[model].tolist()


def levels(model, graph):
    """For each level: the pivot's coded degree, and each parent's (context, size, left size)."""
    adjacent = np.zeros((graph.vertices, graph.vertices), bool)
    adjacent[tuple(graph.edges.T)] = adjacent[tuple(graph.edges.T[::-1])] = True
    found = []
    for coded, pivot, parents in tree_levels(adjacent):
        kinds = contexts(model, adjacent, coded, pivot, [node[0] for node, _ in parents])
        nodes = [(kind, len(node), left) for kind, (node, left) in zip(kinds, parents, strict=True)]
        found.append((int(adjacent[pivot, coded].sum()), nodes))
    return found


def _log_choose(size, left):
    return gammaln(size + 1) - gammaln(left + 1) - gammaln(size - left + 1)


def _log_binomial(size, left, chance):
    return _log_choose(size, left) + left * np.log(chance) + (size - left) * np.log1p(-chance)


def class_1_bits(tree, plug_in=False):
    """Each node by its Krichevsky-Trofimov counts: their mixture, or as the paper their mean."""
    seen, rows = defaultdict(lambda: (0.5, 0.5)), []
    for _, nodes in tree:
        for context, size, left in nodes:
            yes, no = seen[context]
            rows.append((size, left, yes, no))
            seen[context] = yes + left, no + size - left
    size, left, yes, no = np.reshape(rows, (-1, 4)).T
    if plug_in:
        return -_log_binomial(size, left, yes / (yes + no)).sum() / log(2)
    mixture = betaln(yes + left, no + size - left) - betaln(yes, no)
    return -(_log_choose(size, left) + mixture).sum() / log(2)


def bits_given_degrees(tree):
    """Class 2's product of binomials over the Poisson binomial of their sum."""
    yes, no, nats = defaultdict(lambda: 0.5), defaultdict(lambda: 0.5), 0.0
    for _, nodes in tree:
        kinds, size, left = np.transpose(nodes)
        chance = np.array([yes[kind] / (yes[kind] + no[kind]) for kind in kinds])
        total = left.sum()
        sums = np.where(np.arange(total + 1) == 0, 0.0, -np.inf)
        for kind in set(kinds):
            slots = size[kinds == kind].sum()
            counts = np.arange(min(slots, total) + 1)
            row = _log_binomial(slots, counts, chance[kinds == kind][0])
            rest = np.arange(total + 1)[:, None] - counts
            sums = logsumexp(np.where(rest >= 0, sums[rest] + row, -np.inf), axis=1)
        nats += sums[total] - _log_binomial(size, left, chance).sum()
        for kind, slots, hits in nodes:
            yes[kind], no[kind] = yes[kind] + hits, no[kind] + slots - hits
    return nats / log(2)


def paper_degree_bits(tree, graph):
    """Each degree from the histogram, given its coded part, and the paper's charge for that."""
    histogram = Counter(graph.degrees().tolist())
    bits = graph.vertices - log2(graph.vertices) / 2
    for coded, nodes in tree:
        possible = sum(count for degree, count in histogram.items() if degree >= coded)
        bits -= log2(histogram[coded + sum(left for *_, left in nodes)] / possible)
    return bits


def learned_degree_bits(tree):
    """Each degree by the hazards learned from earlier pivots, as docs/format.md specifies."""
    stopped, at_risk, bits = Counter(), Counter(), 0.0
    for coded, nodes in tree:
        degree = coded + sum(left for *_, left in nodes)
        highest = coded + sum(size for _, size, _ in nodes)
        for step in range(coded, min(degree + 1, highest)):
            hazard = (stopped[step] + 1 / (step + 2)) / (at_risk[step] + 1)
            bits -= log2(hazard if step == degree else 1 - hazard)
            at_risk[step] += 1
            stopped[step] += step == degree
    return bits
