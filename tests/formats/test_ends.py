"""Which columns of a table are taken for the ends, on made-up data of each common kind."""

import csv

import networkx
import numpy as np
import pytest

from formats.named import edge_set, named_edges
from graphcode_core import GraphcodeError, read


def text_of(*columns, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


class Stock:
    """The ends of a random graph, and columns that often stand beside them."""

    def __init__(self, seed, vertices, rows, first_id):
        random = np.random.default_rng(seed)
        one = random.integers(vertices, size=rows)
        other = (one + random.integers(1, vertices, size=rows)) % vertices
        self.i, self.j = one + first_id, other + first_id
        self.pairs = np.column_stack([self.i, self.j])
        self.a, self.b = ([f"n{end}" for end in ends] for ends in (one, other))
        self.seconds = 20 * np.sort(random.integers(rows // 3, size=rows)) + 40_000
        self.unix = random.integers(10**9, 2 * 10**9, size=rows)
        self.number = np.arange(rows) + 10**5
        self.small = random.integers(1, 6, size=rows)
        self.real = random.random(rows).round(3) + 0.0005
        self.relation = random.choice(["is_a", "part_of", "near"], rows)
        self.date = [f"2020-01-{day:02}" for day in random.integers(1, 29, size=rows)]
        self.class_i, self.class_j = ([f"c{end % 4}" for end in ends] for ends in (one, other))


LAYOUTS = [
    "i j small",
    "i j small unix",
    "i j real",
    "i j class_i class_j",
    "i j seconds seconds",
    "seconds i j",
    "seconds i j class_i class_j",
    "unix i j",
    "number i j small",
    "real i j",
    "date i j",
    "relation i j",
    "i relation j",
    "a b relation",
    "a b i j",
    "a relation b",
    "a relation b date",
    "number a b",
    "unix a b small",
    "relation small a i b j",
]


@pytest.mark.parametrize(("vertices", "rows"), [(30, 90), (400, 1000)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_ends_are_found_without_a_header(load, notices, layout, vertices, rows):
    names = layout.split()
    ends = ("a", "b") if "a" in names else ("i", "j")
    for seed, first_id in enumerate([0, 1, 1500]):
        stock = Stock(seed, vertices, rows, first_id)
        graph = load(text_of(*(getattr(stock, name) for name in names)))
        pairs = zip(*(np.array(getattr(stock, end)).tolist() for end in ends), strict=True)
        assert named_edges(graph) == edge_set(pairs)
    one, other = (names.index(end) + 1 for end in ends)
    assert f"Columns {one} and {other} were taken for the ends" in notices[0]


@pytest.mark.parametrize("layout", ["unix i j", "seconds i j class_i class_j", "relation i j"])
def test_the_ends_of_a_small_group_are_known_by_their_lack_of_loops(load, layout):
    stock = Stock(0, 13, 500, 0)
    assert load(text_of(*(getattr(stock, name) for name in layout.split()))).vertices == 13


@pytest.mark.parametrize(
    ("header", "layout", "options"),
    [
        ("tf target source", "a b relation", "source=3,target=2.*source=1,target=2"),
        ("ego alter from to", "i j small small", "source=3,target=4.*source=1,target=2"),
        ("SUID name shared_name", "number a a", "more than one way"),
    ],
)
def test_values_that_speak_against_a_header_raise_a_question(load, header, layout, options):
    stock = Stock(0, 60, 300, 0)
    rows = text_of(*(getattr(stock, name) for name in layout.split()), separator=" ")
    with pytest.raises(GraphcodeError, match=options):
        load(f"{header}\n{rows}")


@pytest.mark.parametrize("header", ["head,tail", "tail,head"])
def test_an_arc_runs_from_whichever_of_head_and_tail_comes_first(load, header):
    graph = load(f"{header}\n1,2\n", keep="all")
    assert graph.names[graph.records].tolist() == [[1, 2]]


@pytest.mark.parametrize("ends", ["i j", "a b"])
@pytest.mark.parametrize("header", ['"from" "to" "weight"', "from to weight"])
def test_row_names_that_r_kept_after_filtering_are_no_ends(load, header, ends):
    stock = Stock(0, 30, 80, 1)
    rows = np.random.default_rng(0).permutation(120)[:80] + 1
    columns = [getattr(stock, end) for end in ends.split()]
    graph = load(f"{header}\n" + text_of(rows, *columns, stock.real, separator=" "), keep="all")
    assert named_edges(graph) == edge_set(np.column_stack(columns).tolist())
    assert graph.edge_columns["weight"].tolist() == stock.real.tolist()


def test_row_names_that_only_the_whole_file_shows_raise_a_question(load):
    ids = np.arange(1000) + 10**6
    with pytest.raises(GraphcodeError, match="source=2,target=3"):
        load("from\tto\n" + text_of(2 * np.arange(1000) + 5, ids, np.roll(ids, 500)))


def test_a_header_may_name_only_the_first_columns(load):
    graph = load("user_id,item_id,features\n0,0,.1,.2,.3\n0,1,.3,.2,.1\n", keep="all")
    assert graph.modes.tolist() == [False, True, True]


def test_a_multiline_adjacency_list_is_not_taken_for_edges(load):
    with pytest.raises(GraphcodeError, match="multiline"):
        load("\n".join(networkx.generate_multiline_adjlist(networkx.karate_club_graph())))


def test_the_whole_file_counts_and_not_its_start(load):
    times, vertices = np.arange(40_000) // 2 + 10**6, np.arange(40_000) + 500
    partners = (vertices + 20_000 - 500) % 40_000 + 500  # none recurs in the first half
    assert load(text_of(times, vertices, partners)).vertices == 40_000


@pytest.mark.parametrize("seed", range(30))
def test_small_weighted_graphs_are_read_without_a_question(load, seed):
    random = np.random.default_rng(seed)
    kinds = [
        networkx.path_graph,
        networkx.star_graph,
        networkx.complete_graph,
        networkx.wheel_graph,
    ]
    edges = np.array(kinds[seed % 4](int(random.integers(4, 15))).edges) + seed % 3 // 2
    graph = load(text_of(*edges.T, random.integers(1, 10, len(edges))), format="edge-list")
    assert named_edges(graph) == edge_set(edges.tolist())


def ratings(users=60, films=100, rows=1500):
    random = np.random.default_rng(0)
    user, film = np.divmod(random.choice(users * films, rows, replace=False), films)
    return user + 1, film + 1, random.integers(1, 6, rows)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (text_of(*ratings()), "two_mode=true.*two_mode=false"),
        (text_of(*ratings()[:2]), "two_mode=true.*two_mode=false"),
        ("\n".join(networkx.generate_adjlist(networkx.cubical_graph().to_directed())), "adjacency"),
        (text_of(np.arange(300) // 30, *Stock(0, 15, 300, 0).pairs.T), "source=2,target=3"),
        ("a likes x\nb likes y\n", "source=1,target=2.*source=1,target=3"),
        ("100 1 2\n200 1 3\n300 2 3\n", "source=1,target=2.*source=2,target=3"),
        (
            text_of(range(60), [*range(40), *range(20)], [*range(39, -1, -1), *range(1, 21)]),
            "target=3",
        ),
        (
            "id\tparent\tdepth\n" + text_of(range(1, 99), np.arange(1, 99) // 2, [3] * 98),
            "source=2,target=3.*source=1,target=2",
        ),
        ("Id,Label,Size\n1,Ann,2\n2,Bob,1\n", "vertices=FILE"),
        ("name,age\nAnn,31\nBob,45\n", "vertices=FILE"),
        ("New York Boston {}\nNew York Salem {}\n", "tabs"),
    ],
    ids=lambda text: text[:12],
)
def test_two_readings_are_both_named(load, text, options):
    with pytest.raises(GraphcodeError, match=options):
        load(text)


@pytest.mark.parametrize(
    ("header", "format", "vertices"),
    [
        ("user_id\titem_id\trating\n", None, 160),
        ("user_id\titem_id\trating\n", "edge-list:two_mode=false", 100),
        ("user_id\tfriend_id\trating\n", "edge-list:two_mode=false", 100),
        ("source\ttarget\trating\n", None, 100),
        ("", "edge-list:two_mode=true", 160),
    ],
)
def test_two_modes_follow_the_header_or_the_option(load, header, format, vertices):
    graph = load(header + text_of(*ratings()), format=format, keep="all")
    assert graph.vertices == vertices
    assert (graph.modes is not None) == (vertices == 160)
    assert np.array_equal(graph.names[graph.records], np.column_stack(ratings()[:2]))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("start,end,node1,node2", (2, 3)),
        ("person1,person2,from,to", (0, 1)),
        ("#Record\tProtein A\tProtein B\tScore", (1, 2)),
        ("time,caller,callee,cell", (1, 2)),
    ],
)
def test_a_header_names_the_ends_or_rules_columns_out(load, header, columns):
    table = [[1, 2, 3, 4], [5, 3, 2, 8], [9, 7, 3, 6]]
    separator = "\t" if "\t" in header else ","
    graph = load(f"{header}\n" + text_of(*zip(*table, strict=True), separator=separator))
    assert named_edges(graph) == edge_set((row[columns[0]], row[columns[1]]) for row in table)


def test_a_relation_is_kept_as_a_column_or_named_as_lost(load):
    text = "cat\tis_a\tanimal\nanimal\tneeds\twater\n"
    assert load(text, keep="all").edge_columns["relation"].tolist() == ["is_a", "needs"]
    assert "relations" in load(text).lost


def test_every_shared_case_gives_its_counts_or_may_ask(data, notices):
    folder, wrong = data.parent / "cases" / "graphs", []
    with (folder / "cases.tsv").open() as listing:
        cases = list(csv.DictReader(listing, delimiter="\t"))
    for case in cases:
        notices.clear()
        try:
            found = read(folder / case["file"])
        except GraphcodeError:
            right = case["may_ask"] == "1"
        else:
            graphs = found if isinstance(found, list) else [found]
            counts = sum(one.vertices for one in graphs), sum(len(one.edges) for one in graphs)
            expected = zip((case["vertices"], case["edges"]), counts, strict=True)
            right = all(given in ("", str(count)) for given, count in expected)
            right = right or ("a notice is enough" in case["note"] and bool(notices))
        wrong += [case["file"]] * (not right)
    assert cases
    assert not wrong
