"""From a table and its ends to the parts of a graph."""

import ast
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.protocols import Column, GraphcodeError, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import is_count, is_counter, is_number
from graphcode_formats._tables import words
from graphcode_formats._tables.ends import FRACTION, is_index
from graphcode_formats._tables.evidence import are_times
from graphcode_formats._tables.table import Ids, Pair, Table, as_texts, is_text

ABSENT = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "None", "\\N"}
_GEPHI_TYPES = {"directed", "undirected"}
_WHOLE_FLOAT = re.compile(r"-?[0-9]+\.0+")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+(,[0-9]+)?")
_THOUSANDS = re.compile(r"-?[0-9]+|-?[1-9][0-9]{0,2},[0-9]{3}")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_DICTIONARY = re.compile(r"\{('.*)?\}", re.DOTALL)


class Edges(NamedTuple):
    ids: Ids  # of shape (edges, 2)
    rows: Any  # which of the table's rows they are: a slice or a mask
    lone: list[str]  # the ids in rows that lack the other end


def edges_of(table: Table, columns: Pair) -> Edges:
    first, second = map(table.ids, columns)
    if not is_text(first) and not is_text(second):
        return Edges(np.column_stack([first, second]), slice(None), [])
    ids = np.column_stack([np.array(as_texts(end), object) for end in (first, second)])
    names = [set(end.tolist()) - {""} for end in ids.T]
    blank = ids == ""
    if not table.header and blank.any():
        raise GraphcodeError(
            f"{table.place(int(blank.any(axis=1).argmax()))} does not give two vertices. Correct "
            "it, or use --format adjacency-list if a line may name a vertex alone."
        )
    present = (names[0] | names[1]) - ABSENT
    if present and all(map(is_number, present)):  # only among numbers is NA surely no name
        for mark in (names[0] | names[1]) & ABSENT:
            blank |= ids == mark
        _undo_floats(ids, [end - ABSENT for end in names])
    _tell_of_stray_names(present)
    is_edge = ~blank.any(axis=1)
    if is_edge.all():
        return Edges(ids, slice(None), [])
    if not is_edge.any():
        raise GraphcodeError(
            "No row has both ends. Fill them in, or name other columns with the options source "
            "and target."
        )
    notice(
        f"{table.place(int(is_edge.argmin()))} has one end only. "
        "Such rows give a vertex, but no edge and no values."
    )
    return Edges(ids[is_edge], is_edge, ids[~is_edge][~blank[~is_edge]].tolist())


class Attribute(NamedTuple):
    """A column besides the ends."""

    place: int
    name: str
    is_weight: bool


def attributes_of(table: Table, ends: Pair) -> tuple[list[Attribute], dict[str, int]]:
    """The columns that hold values, and `Graph.end_columns`."""
    used = [index for index in range(table.width) if index in ends or holds_values(table, index)]
    names = distinct_names(
        [table.name(index) or _guessed_name(table, index, ends) for index in range(table.width)]
    )
    others = [index for index in used if index not in ends]
    attributes = [Attribute(at, names[at], _is_weight(table, at, names[at])) for at in others]
    places = {names[index]: used.index(index) for index in ends}
    return attributes, {} if places == {"source": 0, "target": 1} else places


def other_columns(table: Table, ends: Pair, rows: Any, keep: frozenset[str]) -> dict[str, Any]:
    """The arguments of `build_graph` that tell of the columns besides the ends."""
    attributes, end_columns = attributes_of(table, ends)
    columns: dict[str, Column] = {}
    dropped: list[str] = []
    for index, name, is_weight in attributes:
        cells, word = table.first_cells(index), "weights" if is_weight else "attributes"
        if not table.header and cells and all(map(_DICTIONARY.fullmatch, cells)):
            columns |= _dictionaries(table, index)
        elif word in keep:
            columns[name] = (
                _weights(table.column(index), name) if is_weight else table.column(index)
            )
        else:
            dropped += [word, *["relations"] * words.is_relation(name)]
    return {
        "edge_columns": {name: column.take(rows) for name, column in columns.items()},
        "end_columns": end_columns,
        "dropped": sorted(dropped, key=lambda what: what != "weights"),
    }


def said_directed(table: Table) -> bool | None:
    """What Gephi's column Type says."""
    for index, name in enumerate(table.header):
        if name.lower() == "type" and _GEPHI_TYPES & {*map(str.lower, table.first_cells(index))}:
            return "directed" in map(str.lower, set(as_texts(table.ids(index))))
    return None


def distinct_names(names: list[str]) -> list[str]:
    """The names of columns, with a number for one that is empty or given before."""
    found: dict[str, None] = {}
    for place, name in enumerate(names, 1):
        name = name or f"column{place}"
        while name in found:
            name = f"{name}_{place}"
        found[name] = None
    return list(found)


def _undo_floats(ids: Ids, names: list[set[str]]) -> None:
    """pandas writes 2 as 2.0 in a column that has a gap, and as 2 in the other."""
    for end, other in (0, 1), (1, 0):
        if all(map(_WHOLE_FLOAT.fullmatch, names[end])) and "." not in "".join(names[other]):
            ids[:, end] = [name.partition(".")[0] for name in ids[:, end]]


def _tell_of_stray_names(names: set[str]) -> None:
    stray = [name for name in names if not is_number(name)]
    if 0 < len(stray) <= 2 and len(names) > 3 * len(stray):
        notice(f"Every id is a number but {excerpt(sorted(stray))}, which was read as a name too.")
    spellings = Counter(map(_loosely, names))
    if len(spellings) < len(names):
        usual = min(loose for loose, count in spellings.items() if count > 1)
        one, other, *_ = sorted(name for name in names if _loosely(name) == usual)
        notice(
            f"{one!r:.40} and {other!r:.40} are two vertices. If they are one, write them alike."
        )
    if 2 * sum(map(bool, map(FRACTION.fullmatch, names))) > len(names):
        notice("The ids are fractions, so the file may be a table of measurements and no graph.")


def _loosely(name: str) -> str:
    return name.strip().removesuffix(".").lower()


def holds_values(table: Table, index: int) -> bool:
    """Whether a column is more than empty, an arrow between the ends, or the rows' numbers."""
    cells = table.first_cells(index)
    if is_index(table, index):
        return not is_counter(cells)
    if cells and not table.header and {*cells} in ({"--"}, {"->"}):
        return False
    return bool(cells or table.name(index)) or not table.column(index).missing.all()


def _weights(column: Column, name: str) -> Column:
    """The column as weights. Decimal commas are understood where they can mean nothing else."""
    if column.kind != "text":
        return column.as_weight()
    cells = [cell for cell in dict.fromkeys(column.tolist()) if cell]
    if all(map(_DECIMAL_COMMA.fullmatch, cells)) and not all(map(_THOUSANDS.fullmatch, cells)):
        column = Column.from_texts([cell and cell.replace(",", ".") for cell in column.tolist()])
    elif odd := [cell for cell in cells if "," in cell or not is_number(cell)]:
        notice(f"The column {name!r:.40} is kept as text, since it has {excerpt(odd[:1])}.")
    return column.as_weight()


def _is_weight(table: Table, index: int, name: str) -> bool:
    said = table.is_weight(index)
    return words.is_weight(name) and _is_numeric(table, index) if said is None else said


def _is_numeric(table: Table, index: int) -> bool:
    cells = [cell for cell in table.first_cells(index) if cell not in ABSENT]
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _guessed_name(table: Table, index: int, ends: Pair) -> str:
    """A name for a column of a table without a header, by its place and its first values."""
    cells = table.first_cells(index)
    if index in ends:
        return "source" if index == ends[0] else "target"
    seconds = [cell.partition(".")[0] for cell in cells]
    if all(map(is_count, seconds)) and are_times(list(map(int, seconds))):
        return "time"
    if (index, ends) == (1, (0, 2)):
        return "relation"
    return "weight" if (index, ends) == (2, (0, 1)) and _is_numeric(table, index) else ""


def _dictionaries(table: Table, index: int) -> dict[str, Column]:
    """The columns that NetworkX writes as one Python dictionary in each row."""
    cells = as_texts(table.ids(index))
    try:
        parsed = {
            cell: dict(ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", cell or "{}")))
            for cell in dict.fromkeys(cells)
        }
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return {"attributes": table.column(index)}
    place = {cell: number for number, cell in enumerate(parsed)}
    rows = np.fromiter(map(place.get, cells), np.int32, len(cells))
    keys = dict.fromkeys(key for entries in parsed.values() for key in entries)
    return {
        str(key): Column.from_values([entries.get(key) for entries in parsed.values()]).take(rows)
        for key in keys
    }
