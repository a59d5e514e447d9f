"""`compress --exact` and `decompress`, from file to file."""

import gzip
import lzma
import random
import tarfile
import zipfile
from dataclasses import replace

import networkx
import pytest

import graphcode_core as gc
from graphcode_core.feedback import collect_notices
from graphcode_tasks.compression import exact
from graphcode_tasks.compression.choice import Packer
from texts import ROWS, TEXTS, VERTICES, edited


def there_and_back(path, output=None):
    """The size of the compressed file, what comes back, and the notices."""
    output = output or path.parent / "back" / path.name
    with collect_notices() as notices:
        data = gc.compress(path, exact=True).data
    gc.decompress(data, output, force=True)
    return len(data), contents(output), notices


def contents(path):
    if path.is_file():
        return path.read_bytes()
    return {inner.name: contents(inner) for inner in path.iterdir()}


def written(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    return path


def xz_size(data):
    return len(lzma.compress(data, preset=9 | lzma.PRESET_EXTREME))


@pytest.fixture
def tudataset(tmp_path):
    rng, folder = random.Random(0), tmp_path / "TOY"
    trees = [
        (20 * tree + vertex + 1, 20 * tree + rng.randrange(vertex) + 1)
        for tree in range(30)
        for vertex in range(1, 20)
    ]
    files = {
        "TOY_A.txt": [f"{one}, {other}\n{other}, {one}" for one, other in trees],
        "TOY_edge_labels.txt": [f"{one % 3}\n{one % 3}" for one, _ in trees],
        "TOY_graph_indicator.txt": [vertex // 20 + 1 for vertex in range(600)],
        "TOY_node_attributes.txt": [f"{rng.randrange(9) / 4}, 1.0" for _ in range(600)],
        "TOY_graph_labels.txt": [rng.choice([-1, 1]) for _ in range(30)],
        "README.txt": ["Thirty trees."],
        ".hidden": [],
    }
    for name, lines in files.items():
        written(folder / name, "".join(f"{line}\n" for line in lines).encode())
    (folder / "empty").mkdir()
    return folder


@pytest.mark.parametrize(
    "name",
    ["windows.csv", "time-first.tsv", "metis.graph", "graph.graphml", "utf-16.tsv", "latin-1.csv"],
)
def test_a_graph_file_comes_back_and_beats_xz(tmp_path, name):
    size, back, notices = there_and_back(written(tmp_path / name, TEXTS[name]))
    assert back == TEXTS[name] and not notices
    assert size < 0.9 * xz_size(TEXTS[name])


@pytest.mark.parametrize("seed", range(4))
def test_an_edited_file_comes_back(tmp_path, seed):
    rng = random.Random(seed)
    name = rng.choice(sorted(TEXTS))
    data = edited(TEXTS[name], rng)
    assert there_and_back(written(tmp_path / name, data))[1:] == (data, [])


NOISE = random.Random(1).randbytes(140_000)
NO_GRAPHS = {
    "empty.csv": b"",
    "line.txt": b"\n",
    "prose.txt": b"It is no graph at all.",
    "odd-utf-16.txt": b"\xff\xfe1\0 \x002",
    "cut-short.gz": gzip.compress(TEXTS["plain.txt"])[:-20],
    "zeros.bin": bytes(200_000),
    NOISE[:100].hex(): NOISE,
}


@pytest.mark.parametrize("name", NO_GRAPHS, ids=lambda name: name[:20])
def test_what_is_no_graph_comes_back_within_64_bytes_of_xz(tmp_path, name):
    data = NO_GRAPHS[name]
    size, back, notices = there_and_back(written(tmp_path / name, data))
    assert back == data and not notices
    assert size <= xz_size(data) + 64


def test_a_sorted_list_costs_little_more_than_its_graph(tmp_path):
    edges = sorted(networkx.gnm_random_graph(2000, 9000, seed=1, directed=True).edges)
    path = written(
        tmp_path / "g.txt", "".join(f"{one}\t{other}\n" for one, other in edges).encode()
    )
    assert there_and_back(path)[0] <= 1.01 * len(gc.compress(path, keep="all").data)


def test_a_packed_input_gives_its_content_and_says_so(tmp_path):
    path = written(tmp_path / "g.txt.gz", gzip.compress(TEXTS["plain.txt"]))
    _, back, [notice] = there_and_back(path, tmp_path / "g.txt")
    assert back == TEXTS["plain.txt"] and "unpacked content" in notice
    assert lzma.decompress(there_and_back(path, tmp_path / "g.txt.xz")[1]) == TEXTS["plain.txt"]


def test_a_tudataset_comes_back_as_its_folder(tudataset):
    size, back, notices = there_and_back(tudataset)
    assert back == contents(tudataset) and back["empty"] == {} and not notices
    assert size < 0.6 * xz_size(b"".join(filter(None, back.values())))
    graphs = gc.decompress(gc.compress(tudataset, exact=True).data)
    assert [(graph.vertices, len(graph.edges)) for graph in graphs] == [(20, 19)] * 30


def test_archives_come_back_as_archives(tudataset, tmp_path):
    with tarfile.open(tmp_path / "toy.tar", "w") as archive:
        archive.add(tudataset, "TOY")
    size, back, _ = there_and_back(tmp_path / "toy.tar")
    assert back == contents(tmp_path / "toy.tar") and size < 0.75 * xz_size(back)
    with zipfile.ZipFile(tmp_path / "g.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("g.txt", TEXTS["plain.txt"])
    assert there_and_back(tmp_path / "g.zip")[1] == contents(tmp_path / "g.zip")


def test_the_same_file_gives_the_graph(tmp_path):
    data = gc.compress(written(tmp_path / "g.net", TEXTS["pajek.net"]), exact=True).data
    graph = gc.decompress(data)
    assert (graph.vertices, len(graph.records), graph.directed) == (VERTICES, len(ROWS), True)
    gc.decompress(data, tmp_path / "g.graphml")
    weights = networkx.read_graphml(tmp_path / "g.graphml").edges(data="weight")
    assert sorted(weight for *_, weight in weights) == sorted(weight for *_, weight in ROWS)


def test_the_graph_is_read_with_the_options_given(tmp_path):
    path = written(tmp_path / "g.txt", "ж б\nб г\n".encode("koi8-r"))
    data = gc.compress(path, exact=True, encoding="koi8-r", format="edge-list").data
    assert sorted(gc.decompress(data).vertex_names()) == ["б", "г", "ж"]


@pytest.mark.parametrize(
    ("original", "text", "output", "same"),
    [
        ("g.csv", "windows.csv", "copy", True),
        ("g.csv", "windows.csv", "copy.txt", True),
        ("g.csv", "windows.csv", "copy.tsv", False),
        ("g.gml", "graph.gml", "copy.txt", False),
        ("g", "matrix.mtx", "copy.mtx", True),
        ("g", "matrix.mtx", "copy.gml", False),
        ("g", "windows.csv", "copy.csv", True),
        ("g", "plain.txt", "copy.mtx", False),
    ],
)
def test_the_outputs_name_chooses_between_bytes_and_graph(tmp_path, original, text, output, same):
    back = there_and_back(written(tmp_path / original, TEXTS[text]), tmp_path / output)[1]
    assert (back == TEXTS[text]) == same


@pytest.mark.parametrize("name", ["./../out", "./a/../../out", "{}/out", "./link/out"])
def test_stored_names_cannot_lead_out_of_the_folder(tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "link").symlink_to(tmp_path)
    data = exact.pack_exact({"./first": b"1", name.format(tmp_path): b"2"}, Packer("auto"))
    with pytest.raises(gc.GraphcodeError, match="out of"):
        gc.decompress(data, tmp_path / "folder", force=True)
    assert not (tmp_path / "out").exists() and not (tmp_path / "folder" / "first").exists()


def test_no_file_of_a_folder_is_overwritten_unasked(tudataset):
    data = gc.compress(tudataset, exact=True).data
    written(tudataset / "README.txt", b"Mine.")
    with pytest.raises(gc.GraphcodeError, match="force"):
        gc.decompress(data, tudataset)
    assert contents(tudataset)["README.txt"] == b"Mine."


def test_a_large_file_is_rebuilt_from_its_graph(tmp_path, monkeypatch):
    monkeypatch.setattr(exact, "_MOST_DECODED", 0)
    data = "".join(f"v{one},v{other},{weight}\n" for one, other, weight in ROWS[::-1]).encode()
    assert there_and_back(written(tmp_path / "g.csv", data))[1:] == (data, [])


@pytest.mark.parametrize("most_decoded", [0, 10**6])
def test_a_layout_that_rebuilds_other_bytes_is_not_written(tmp_path, monkeypatch, most_decoded):
    def spoiled(files, guesses=exact.guesses):
        for guess in guesses(files):
            yield guess._replace(table=replace(guess.table, ends=guess.table.ends[::-1]))

    monkeypatch.setattr(exact, "guesses", spoiled)
    monkeypatch.setattr(exact, "_MOST_DECODED", most_decoded)
    _, back, [notice] = there_and_back(written(tmp_path / "g.txt", TEXTS["plain.txt"]))
    assert back == TEXTS["plain.txt"] and "was not used" in notice


@pytest.mark.parametrize(
    ("name", "zpaq"),
    [("polbooks.gml.xz", 2878), ("foodweb-baydry.konect.xz", 11256), ("MUTAG.tar.xz", 7376)],
)
def test_real_files_beat_zpaq(data, tmp_path, name, zpaq):
    path = data / "rich" / name
    size, back, _ = there_and_back(path, tmp_path / path.stem)
    assert back == lzma.decompress(path.read_bytes()) and size < 0.85 * zpaq
