import math

import networkx as nx
import numpy as np
import pytest

import literal
from graphcode_core import Graph, build_tree, compress, measure, read
from graphcode_core.coding.length import graph_bits
from graphs import MODELS, PAPER_CODERS, random_graphs

# Table I of the paper, in the order of PAPER_CODERS after `iid`.
TABLE_1 = {
    "genetic.txt": (273444, 235011, 249467, 280375, 235787, 206485, 220191),
    "economic.txt": (49790, 49597, 46407, 45500, 44159, 43996, 40730),
    "minnesota.txt": (14619, 14620, 14596, 12712, 12530, 12531, 12540),
    "ca-GrQc.txt": (60375, 52041, 66203, 106215, 53647, 47320, 60182),
    "politician.csv": (222500, 199514, 206720, 327203, 195739, 172386, 179836),
    "as20000101.txt": (48266, 46665, 47222, 31107, 30469, 29708, 30897),
}
# From an independent dense implementation. The paper's own column does not follow from its text.
IID_BITS = dict(zip(TABLE_1, (323720, 50487, 12230, 112674, 359199, 47707), strict=True))
SMALL = [*random_graphs(14, 1), *random_graphs(45, 2), Graph(6), Graph(2, [(0, 1)])]


def assert_lengths_agree(graph, model, tree):
    bits = measure(graph, coders=[model, f"degree+{model}"]).graphs[0].bits
    class_2 = literal.bits_given_degrees(tree) + literal.learned_degree_bits(tree)
    assert bits[model] == pytest.approx(literal.class_1_bits(tree), rel=1e-6, abs=1e-3)
    assert bits[f"degree+{model}"] == pytest.approx(class_2, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_contexts_and_lengths_agree_with_the_literal_algorithms(model):
    for graph in SMALL:
        tree = literal.levels(model, graph)
        assert_lengths_agree(graph, model, tree)
        for (_, expected), nodes in zip(
            tree, build_tree(graph, coder=model).levels[1:], strict=True
        ):
            found = [
                (left.context, len(left.vertices + right.vertices), len(left.vertices))
                for left, right in zip(nodes[::2], nodes[1::2], strict=True)
                if left.vertices or right.vertices
            ]
            assert found == expected


@pytest.mark.parametrize(
    ("model", "class_1", "class_2"),
    [("triangle", 49790, 44159), ("common-neighbours", 49597, 43996)],
)
def test_the_literal_algorithms_reproduce_table_1(data, model, class_1, class_2):
    graph = read(data / "graphs" / "economic.txt")
    tree = literal.levels(model, graph)
    assert literal.class_1_bits(tree, plug_in=True) == pytest.approx(class_1, abs=2)
    bits = literal.bits_given_degrees(tree) + literal.paper_degree_bits(tree, graph)
    assert bits == pytest.approx(class_2, abs=2)
    assert_lengths_agree(graph, model, tree)


@pytest.mark.parametrize("name", TABLE_1)
def test_whole_files_are_within_table_1(data, name):
    graph = read(data / "graphs" / name)
    iid, *rest = (compress(graph, coder=coder, drop_loops=True).bytes for coder in PAPER_CODERS)
    assert 8 * iid == pytest.approx(IID_BITS[name], rel=0.01, abs=8 * 19)
    assert all(8 * size <= bits for size, bits in zip(rest, TABLE_1[name], strict=True))


@pytest.mark.parametrize("coder", ["iid", "four-motif", "degree+triangle"])
def test_labelled_lengths_are_a_complete_code(coder):
    pairs = np.array(list(nx.complete_graph(4).edges))
    graphs = [Graph(4, pairs[[bool(code >> bit & 1) for bit in range(6)]]) for code in range(64)]
    assert math.fsum(2 ** -graph_bits(graph, coder, True) for graph in graphs) == pytest.approx(1)


def test_the_tree_in_the_papers_notation():
    assert str(build_tree([("a", "b"), ("a", "c"), ("b", "c"), ("c", "d")], coder="triangle")) == (
        "root     [0,1]={a,b,c,d}\n"
        "pivot a  [1,1]={b,c}@0  [1,2]={d}\n"
        "pivot b  [2,1]={c}@1  [2,2]={}  [2,3]={}@0  [2,4]={d}\n"
        "pivot c  [3,1]={}  [3,2]={}  [3,3]={d}@0  [3,4]={}"
    )
