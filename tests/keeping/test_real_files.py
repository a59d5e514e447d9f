"""Real files come back as other libraries read them, and smaller than their peers make them."""

import csv
import io
import lzma
import tarfile
from collections import Counter

import igraph
import networkx as nx
import pandas as pd
import pytest
import scipy.io

from graphcode_core import compress, decompress


@pytest.fixture
def kept(data):
    """Gives a file's content and what it decompresses to, if it beats a figure of the manifest."""
    with (data / "rich" / "MANIFEST.tsv").open() as manifest:
        entries = {entry["file"]: entry for entry in csv.DictReader(manifest, delimiter="\t")}

    def run(name, peer):
        path = data / "rich" / f"{name}.xz"
        packed = compress(path, keep="all")
        assert len(packed.data) < 0.85 * int(entries[path.name][peer])
        return io.BytesIO(lzma.decompress(path.read_bytes())), decompress(packed.data)

    return run


@pytest.mark.parametrize(
    ("name", "skipped"),
    [("foodweb-baydry.konect", 2), ("umls-train.txt", 0), ("email-Eu-core.txt", 0)],
)
def test_tables_against_pandas(kept, name, skipped):
    content, graph = kept(name, "best_sorted")
    table = pd.read_csv(
        content,
        sep=r"\s+",
        header=None,
        skiprows=skipped,
    )
    assert Counter(map(tuple, graph.to_pandas().to_numpy())) == Counter(
        map(tuple, table.to_numpy())
    )


def test_a_matrix_against_scipy(kept):
    content, graph = kept("bcsstk13.mtx", "best_sorted")
    assert (graph.to_scipy() != scipy.io.mmread(content, spmatrix=False)).nnz == 0


def test_graphml_against_networkx(kept):
    content, graph = kept("osmnx-campolide.graphml", "zpaq")
    peer, back = nx.read_graphml(content), graph.to_networkx()

    def records(graph):
        edges = graph.edges(data=True)
        return Counter(
            (str(one), str(other), frozenset(each.items() - {("id", each.get("id"))}))
            for one, other, each in edges
        )

    assert {str(node): values for node, values in back.nodes.items()} == dict(peer.nodes.items())
    assert records(back) == records(peer)
    assert back.graph["streets_per_node"] == peer.graph["streets_per_node"]


def test_gml_against_igraph(kept, tmp_path):
    content, graph = kept("celegansneural.gml", "zpaq")
    (tmp_path / "graph.gml").write_bytes(content.read())
    peer, back = igraph.Graph.Read_GML(str(tmp_path / "graph.gml")), graph.to_igraph()

    def records(graph):
        return Counter(
            (each.source_vertex["id"], each.target_vertex["id"], each["value"]) for each in graph.es
        )

    assert back.is_directed() and records(back) == records(peer)


def test_a_collection_without_names_against_networkx(data):
    path = data / "rich" / "MUTAG.tar.xz"
    packed = compress(path, keep="attributes")
    with tarfile.open(path) as archive:
        tables = {
            member.name.rpartition("MUTAG_")[2]: pd.read_csv(
                archive.extractfile(member), header=None
            ).to_numpy()
            for member in archive
            if "MUTAG_" in member.name
        }
    whole = nx.Graph()
    for node, [label] in enumerate(tables["node_labels.txt"], 1):
        whole.add_node(node, node_label=label)
    for (one, other), [label] in zip(tables["A.txt"], tables["edge_labels.txt"], strict=True):
        whole.add_edge(one, other, edge_label=label)
    owners = tables["graph_indicator.txt"].ravel()
    graphs = zip(decompress(packed.data), tables["graph_labels.txt"], strict=True)
    for number, (graph, [label]) in enumerate(graphs, 1):
        peer, back = whole.subgraph((owners == number).nonzero()[0] + 1), graph.to_networkx()
        assert nx.is_isomorphic(back, peer, dict.__eq__, dict.__eq__)
        assert back.graph["graph_label"] == label
