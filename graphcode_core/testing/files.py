"""The checks of the plugins that read and write files: formats and table readers."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from graphcode_core.errors import GraphcodeError, PluginError, suggest
from graphcode_core.feedback import collect_notices
from graphcode_core.files.detection import defines
from graphcode_core.files.fitting import Fitter
from graphcode_core.files.graphs import read, write
from graphcode_core.files.source import Source, read_bytes
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list
from graphcode_core.graph.words import keep_words
from graphcode_core.protocols.formats import Format, Match
from graphcode_core.protocols.tables import TableReader
from graphcode_core.testing.base import Checks, Material, Skipped, reason, require
from graphcode_core.testing.samples import draws, rich_graphs, sample_graphs

_JUNK = (b"\n", b"\0" * 64, b"\xff\xfe\xfd", b"1 2 3 4 5\n6\n", b"Some words, and no more.\n")
_HOLDS = (
    *("names", "isolated vertices", "loops", "collections", "directions", "repeats", "modes"),
    *("weights", "edge attributes", "vertex attributes", "graph attributes"),
)
_DAMAGES = 12  # places in a file


def format_checks(plugin: Format, material: Material) -> Checks:
    """The checks of a format, as far as it reads and writes."""
    reads = defines(plugin, "read")
    writes = defines(plugin, "write") or defines(plugin, "write_files")
    checks: Checks = {"reads or writes": lambda: require(reads or writes, "it defines neither.")}
    if writes:
        checks["holds known things"] = partial(_holds_known_things, plugin)
        checks["same bytes every time"] = partial(_writes_repeatably, plugin)
    if reads and writes:
        checks["reads back all that it holds"] = partial(_reads_back, plugin)
    if reads:
        written = partial(last_written, plugin) if writes else list
        checks |= _reader_checks(plugin, material, _require_graphs, written)
    return checks


def table_reader_checks(plugin: TableReader, material: Material) -> Checks:
    """The checks of a table reader."""
    return _reader_checks(plugin, material, _require_table, list)


def _holds_known_things(plugin: Format) -> None:
    for word in plugin.holds:
        require(word in _HOLDS, f"`holds` cannot have '{word}'. {suggest(word, _HOLDS)}")


def _reads_back(plugin: Format) -> None:
    """Write each sample that the format takes, and compare what is read."""
    for graph, path, told in _written(plugin):
        expected = Fitter(plugin, path.suffix).fitted(graph)
        holds = set(plugin.can_hold(graph, path.suffix))
        if expected.names is None or "names" in told:
            holds.discard("names")
        expected = _without_columns(expected, told)
        [found] = as_list(read(path, format=plugin, keep="all"))
        wanted, got = _outline(expected, expected, holds), _outline(found, expected, holds)
        changed = " and ".join(part for part in wanted if wanted[part] != got[part])
        require(not changed, f"{graph} came back with other {changed}. See that `holds` is true.")


def _written(plugin: Format) -> Iterator[tuple[Graph, Path, str]]:
    """Each sample that the format takes, its file, which lasts until the next, and the notices."""
    extension, refusal, count = "".join(plugin.extensions[:1]), None, 0
    name = (plugin.main_file or f"*{extension}").replace("*", "sample")
    for graph in [*sample_graphs()[3:9], *rich_graphs()[1:]]:
        with TemporaryDirectory() as folder:
            try:
                with collect_notices() as notices:
                    write(graph, Path(folder, name), format=plugin)
            except GraphcodeError as error:
                refusal = error
                continue
            count += 1
            yield graph, Path(folder, name), " ".join(notices)
    require(count, f"it writes none of the samples: {refusal}")


def last_written(plugin: Format) -> list[Source]:
    """The richest sample's file, with any that lie beside it."""
    for _, path, _ in _written(plugin):
        files = {each.name: Source(each.name, each.read_bytes()) for each in path.parent.iterdir()}
    return [Source(path.name, files[path.name].data, None, files.get, keep_words("all"))]


def _writes_repeatably(plugin: Format) -> None:
    first, second = ([path.read_bytes() for _, path, _ in _written(plugin)] for _ in range(2))
    require(first == second, "the same graph gave other bytes.")


def _without_columns(graph: Graph, told: str) -> Graph:
    """The graph less the columns that the user was told about."""
    for part in ("edge_columns", "vertex_columns", "graph_columns"):
        columns = getattr(graph, part)
        untold = {name: columns[name] for name in columns if name not in told}
        graph = graph.replace(**{part: untold})
    return graph


def _outline(graph: Graph, expected: Graph, holds: set[str]) -> dict[str, object]:
    """What a file must keep of a graph. Without names, a vertex is known by its degree."""
    if "loops" not in holds:
        graph = graph.without_loops()
    labels = list(map(str, graph.vertex_names() if "names" in holds else graph.degrees()))
    ends = [(labels[source], labels[target]) for source, target in graph.records]
    if not expected.directed:
        ends = [(min(pair), max(pair)) for pair in ends]
    weight_name = expected.weight_name and graph.weight_name
    weights = graph.edge_columns[weight_name].tolist() if weight_name else []
    return {
        "vertices": sorted(labels) if "isolated vertices" in holds else None,
        "edges": Counter(ends),
        "weights": Counter(zip(ends, weights, strict=False)),
        "edge attributes": _values(graph, expected, "edge"),
        "vertex attributes": _values(graph, expected, "vertex"),
        "graph attributes": _values(graph, expected, "graph"),
    }


def _values(graph: Graph, expected: Graph, owner: str) -> dict[str, Counter[Any]]:
    columns, wanted = (getattr(each, f"{owner}_columns") for each in (graph, expected))
    names = (name for name in wanted if name in columns and not wanted[name].is_weight)
    return {name: Counter(columns[name].tolist()) for name in names}


def _reader_checks(
    plugin: Any,
    material: Material,
    require_valid: Callable[[Any], None],
    written: Callable[[], list[Source]],
) -> Checks:
    examples = [Source(path.name, read_bytes(path)) for path in material.examples]

    def reads_examples() -> None:
        if not examples:
            raise Skipped("give it a file to read with --example")
        for source in examples:
            require(plugin.match(source) > Match.NONE, f"it does not recognise {source.name}.")
            require_valid(plugin.read(source))

    def survives_damage() -> None:
        name = "sample" + "".join(plugin.extensions[:1])
        starts = [b"", *getattr(plugin, "signatures", ())]
        junk = [Source(name, start + rest) for start in starts for rest in _JUNK]
        for source in [*junk, *(each for file in examples + written() for each in _damaged(file))]:
            for found in _read_if_valid(plugin, source):
                require_valid(found)

    # Without a file of its own, a reader would pass on junk alone.
    checks: Checks = {"reads the examples": reads_examples} if examples or written is list else {}
    checks["leaves other files alone"] = partial(_claims_no_others, plugin)
    return checks | {"survives damaged files": survives_damage}


def _claims_no_others(plugin: Any) -> None:
    for data in _JUNK:
        require(
            plugin.match(Source("unknown", data)) < Match.NAME,
            f"`match` claims a file that holds {data[:30]!r}, and would take it from its reader.",
        )


def _damaged(source: Source) -> Iterator[Source]:
    data = source.data
    for number in islice(draws(), _DAMAGES):
        at = 1 + number % len(data)
        for spoiled in (data[:at], data[:at] + data[at + 1 :], data[:at] + b"?" + data[at + 1 :]):
            yield Source(source.name, spoiled, None, source.beside, source.keep)


def _read_if_valid(plugin: Any, source: Source) -> list[Any]:
    try:
        plugin.match(source)
        with suppress(GraphcodeError):
            return [plugin.read(source)]
    except Exception as error:
        raise PluginError(
            f"{reason(error)}, on a file that ends in {source.data[-30:]!r}. Whatever the bytes, "
            "`match` must return, and `read` must return or raise GraphcodeError."
        ) from None
    return []


def _require_graphs(found: object) -> None:
    graphs = found if isinstance(found, list) else [found]
    require(all(isinstance(each, Graph) for each in graphs), "`read` must give a Graph or a list.")


def _require_table(found: object) -> None:
    from pandas import DataFrame

    require(isinstance(found, DataFrame), "`read` must give a DataFrame.")
