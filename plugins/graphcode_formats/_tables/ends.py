"""Judging which two columns of a table are the ends of its edges."""

import re
from typing import NamedTuple

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import is_count, is_counter, is_number
from graphcode_formats._tables import evidence, words
from graphcode_formats._tables.evidence import Profile
from graphcode_formats._tables.table import Pair, Table, TypedTable

FRACTION = re.compile(r"[-+]?[0-9]*[.,]0*[1-9][0-9]*([eE]-[0-9]+|[eE]\+?0+)?")
PANDAS_INDEX = "__index_level_0__"  # what an index without a name is called in Parquet

_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}([ T][0-9].*)?|[0-9]{1,2}:[0-9:.]{2,}")
_ARROW = re.compile(r"<?[-=]+>?")
_BITS = {"0", "1", "False", "True"}
_MAX_CANDIDATES = 12
_GLANCE = 1 << 14  # rows, spread over the table, that settle most files


class Ends(NamedTuple):
    """The columns of the source and the target, from 0, and whether their vertices differ."""

    columns: Pair
    two_mode: bool


class Judge:
    """Finds the ends of a table. `name` is that of its format, for the options in messages."""

    def __init__(self, table: Table, name: str) -> None:
        self.table, self.name = table, name

    def ends(
        self,
        source: int | str | None,
        target: int | str | None,
        two_mode: bool | None,
        declared: Pair | None,
    ) -> Ends:
        """The ends by the user's options, or else as declared, named or shown by the values."""
        table = self.table
        if (source is None) != (target is None):
            raise GraphcodeError("Give both of the options source and target, or neither.")
        if source is not None and target is not None:
            columns = _given(source, table), _given(target, table)
        elif table.width < 2:
            raise GraphcodeError("The table has fewer than the two columns that edges need.")
        else:
            columns = declared or self._by_header() or self._by_values()
            if table.width > 2:
                notice(
                    f"Columns {_both(table, columns)} were taken for the ends of the edges. "
                    f"To take others, use --format {self.name}:source=COLUMN,target=COLUMN."
                )
        if two_mode is None:
            two_mode = not declared and self._has_two_modes(columns, may_ask=source is None)
        return Ends(columns, two_mode)

    def _option(self, columns: Pair) -> str:
        """What the user types to take two columns."""
        return f"--format {self.name}:source={columns[0] + 1},target={columns[1] + 1}"

    def _by_header(self) -> Pair | None:
        """A "source" may be where a fact is from, and "from" and "to" the years when it held."""
        table = self.table
        pairs = words.named_ends(table.header)
        named = next((pair for pair in pairs if not _mostly(_DATE, table, pair[0])), None)
        if named is None:
            return None
        one, other, *_ = _candidates(table)
        rivals = [(one, other)] * (other < max(named))
        if len(table.header) == table.width - 1 and Profile(table.ids(0)).is_key:
            rivals.append((named[0] + 1, named[1] + 1))  # if R wrote row names before them
        for rival in rivals:
            if evidence.outweighs(_overlap(table, rival), _overlap(table, named)):
                raise self._question([named, rival])
        return named

    def _question(self, readings: list[Pair], *others: str) -> GraphcodeError:
        ways = [f"{self._option(pair)} for columns {_both(self.table, pair)}" for pair in readings]
        return GraphcodeError(
            f"Rows such as {excerpt(self.table.sample[0])} can be read in more than one way. "
            f"Use {', or '.join([*ways, *others])}."
        )

    def _by_values(self) -> Pair:
        table = self.table
        candidates = _candidates(table)
        first, *rivals = _readings(table, candidates)
        if _is_matrix(table, first):
            raise GraphcodeError(
                f"Rows such as {excerpt(table.sample[0])} seem to be those of a matrix. Save it as "
                ".csv or .npy, with nothing but names beside its entries. If the rows are edges, "
                f"name the columns of the ends, as in {self._option(first)}."
            )
        if _is_vertex_table(table, first):
            raise GraphcodeError(
                f"This seems to be a table of vertices, with the columns {excerpt(table.header)}. "
                f"Read the table of edges, and give this one with --format {self.name}:"
                f"vertices=FILE. If it does hold edges, name their columns, "
                f"as in {self._option(first)}."
            )
        is_key = first[0] == 1 and words.is_identifier(table.name(0)) and not rivals
        if is_key and evidence.outweighs(_overlap(table, (0, 1)), _overlap(table, first)):
            rivals = [(0, 1)]  # as in a tree's table of "id", "parent" and "depth"
        all_alike = not table.header and len(candidates) == table.width > 2
        neighbours = all_alike and first == (0, 1) and _lists_neighbours(table)
        if not rivals and not neighbours:
            return first
        as_lists = ["--format adjacency-list for a vertex and its neighbours"] * all_alike
        raise self._question([first, *rivals], *as_lists)

    def _has_two_modes(self, columns: Pair, may_ask: bool) -> bool:
        table = self.table
        names = [table.name(index) for index in columns]
        if words.are_two_modes(*names):
            notice(
                f"Columns {_both(table, columns)} were taken to hold different vertices. "
                f"If an id means the same in both, use --format {self.name}:two_mode=false."
            )
            return True
        if words.named_ends(names):
            return False
        first, second = map(table.ids, columns)
        if evidence.numbered_apart(first, second, has_values=table.width > 2):
            doubt = (
                f"Columns {_both(table, columns)} seem each to number things of their own, such "
                f"as users and films. If so, use --format {self.name}:two_mode=true, and if an "
                "id means the same in both, two_mode=false."
            )
            if may_ask:
                raise GraphcodeError(doubt)
            notice(doubt)
        return False


def is_index(table: Table, index: int) -> bool:
    """Whether a column is the unnamed one in which pandas and R number the rows."""
    if index or len(table.header) < 3 or table.header[0] not in ("", "Unnamed: 0", PANDAS_INDEX):
        return False
    # Numbers recur where tables were joined. Names that recur are those of vertices.
    names = [
        cell for cell in table.first_cells(0) if not (is_number(cell) or _DATE.fullmatch(cell))
    ]
    return len({*names}) == len(names) or bool(words.named_ends(table.header))


def _given(column: int | str, table: Table) -> int:
    if column in table.header:
        return table.header.index(str(column))
    if is_count(str(column)) and 0 < int(column) <= table.width:
        return int(column) - 1
    known = f"one of {excerpt(table.header)} or " if table.header else ""
    raise GraphcodeError(
        f"There is no column {column!r:.40}. Give {known}a number from 1 to {table.width}."
    )


def _called(table: Table, index: int) -> str:
    return excerpt([table.name(index)]) if table.name(index) else str(index + 1)


def _both(table: Table, columns: Pair) -> str:
    return " and ".join(_called(table, index) for index in columns)


def _mostly(pattern: re.Pattern[str], table: Table, index: int) -> bool:
    cells = table.first_cells(index)
    return 2 * sum(pattern.fullmatch(cell) is not None for cell in cells) > len(cells)


def _candidates(table: Table) -> list[int]:
    """The columns that could hold vertices, by their names and the look of their cells."""
    # Spreadsheets leave empty columns, and aligning with tabs makes them.
    used = [
        index
        for index in range(min(table.width, _MAX_CANDIDATES))
        if 2 * len(table.first_cells(index)) >= len(table.sample) and not is_index(table, index)
    ]
    if len(used) < 2:
        return [0, 1]
    found = [index for index in used if not words.is_no_end(table.name(index))]
    for pattern in FRACTION, _DATE, _ARROW:
        unlike_ids = [index for index in used if _mostly(pattern, table, index)]
        spared = 2 * (unlike_ids[:2] == used[:2])  # ids such as 0704.0001 come in pairs
        found = [index for index in found if index not in unlike_ids[spared:]]
    if len(found) > 2 and table.name(0).lower() == "id" and is_counter(table.first_cells(0)):
        return found[1:]
    return found if len(found) > 1 else used[:2]


def _profiles(table: Table, candidates: list[int], glance: bool) -> dict[int, Profile]:
    columns = {index: table.ids(index) for index in candidates}
    step = len(columns[candidates[0]]) // _GLANCE + 1 if glance else 1
    return {index: Profile(ids[::step]) for index, ids in columns.items()}


def _overlap(table: Table, columns: Pair) -> evidence.Overlap:
    return evidence.overlap(*(Profile(table.ids(index)) for index in columns))


def _readings(table: Table, candidates: list[int]) -> list[Pair]:
    leader = candidates[0], candidates[1]
    numeric = [index for index in candidates if all(map(is_count, table.first_cells(index)))]
    if numeric[:2] == [*leader] and numeric != candidates:
        ends = _profiles(table, [*leader], glance=False).values()
        if evidence.overlap(*ends).fraction >= evidence.UNRIVALLED:
            candidates = numeric  # which spares splitting the columns of text
    if len(candidates) == 2 or not table.sample:
        return [leader]
    glance = _profiles(table, candidates, glance=True)
    shares = [evidence.overlap(glance[leader[1]], glance[index]).fraction for index in candidates]
    if shares[0] > 2 * max(shares[2:]) and evidence.readings(glance) == [leader]:
        return [leader]
    return evidence.readings(_profiles(table, candidates, glance=False))


def _lists_neighbours(table: Table) -> bool:
    start = table.first_cells(0)
    if is_count(start[0]) and len(set(start)) < len(start):
        return False
    return evidence.lists_neighbours([Profile(table.ids(index)) for index in range(table.width)])


def _is_matrix(table: Table, ends: Pair) -> bool:
    """Whether the ends are among columns of nothing but bits, or of a square with no diagonal."""
    if table.width < 3 or len(table.sample) < 3:
        return False
    columns = dict(enumerate(zip(*table.sample, strict=True)))
    bits = [index for index, cells in columns.items() if {*cells} <= _BITS]
    if len(bits) > 3 and {*ends} <= {*bits}:
        return True
    if not isinstance(table, TypedTable):  # as text, it was offered to the matrix format
        return False
    entries = [cells for cells in columns.values() if all(map(is_number, cells))]
    diagonal = {cells[place] for place, cells in enumerate(entries[: len(table.sample)])}
    is_square = len(entries) == len(table.column(0))
    return is_square and diagonal <= {"0", "0.0"}


def _is_vertex_table(table: Table, columns: Pair) -> bool:
    """Whether each row has an id of its own, and a label or nothing that looks like an edge."""
    if not words.is_identifier(table.name(0)) or not Profile(table.ids(0)).is_key:
        return False
    labelled = any(name.lower() in ("label", "name", "title") for name in table.header[1:2])
    return labelled or not _overlap(table, columns).shared
