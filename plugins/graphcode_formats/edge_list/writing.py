"""Writing an edge list so that other programs read it too."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, notice
from graphcode_formats._rows import is_number
from graphcode_formats._tables.evidence import numbered_apart
from graphcode_formats._tables.words import named_ends
from graphcode_formats._tables.writing import edge_table
from graphcode_formats._writing import cell_texts, formatted, name_texts

_ROWS_AT_ONCE = 1 << 16
# A spreadsheet would run such a cell, so in CSV it is written after an apostrophe.
_FORMULA = re.compile(r"'*+(?!-[0-9]+\Z)[-=+@\t]")
_UNWRITABLE = r"\r|\n\ufeff|[\0\ud800-\udfff]"
# What a reader would take for a quote, a comment, a remark or mere padding.
_SPECIAL = r'["\n\x1a\ufeff]|^(\s|[#%]|//|```|[0-9]+\s+[0-9])|\s\Z|\s[#%](\s|\Z)'


def edge_list_text(graph: Graph, separator: str, header: bool | None) -> Iterator[str]:
    commented = separator == " " and not header and "\n" not in "".join(graph.edge_columns)
    names = spelled_names(graph, separator)
    named = names.dtype == object
    # In a comment, only the usual names are sure to be known for a header.
    known = not named and graph.modes is None and (0, 1) in named_ends(list(graph.end_columns))
    table = edge_table(graph, own_names=commented and not known)
    pairs = table.pairs
    if named and not commented and {*table.ends} <= {*names}:
        names[names == table.ends[0]] = f'"{table.ends[0]}"'  # or a row might repeat the header
    title = separator.join(_spelled(name, separator) for name in table.header) + "\n"
    if header or (header is None and not commented):
        yield title
    elif header is None and (
        named or table.header != ["source", "target"] or not _is_plain(names[pairs])
    ):
        yield f"# {title}"
    for start in range(0, len(pairs), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        cells = {
            name: spelled_cells(column.take(rows), separator)
            for name, column in table.columns.items()
        }
        yield from lines_of(table.ordered([*names[pairs[rows]].T], cells), separator)


def lines_of(columns: list[NDArray[Any]], separator: str) -> Iterator[str]:
    """The text of columns of integers or spelled cells."""
    template = separator.replace("%", "%%").join(["%s"] * len(columns)) + "\n"
    return formatted(template, np.column_stack(columns))


def spelled_names(graph: Graph, separator: str) -> NDArray[Any]:
    """Each vertex as it is written: an integer, or text with quotes only where they are needed."""
    if graph.names is None or graph.names.dtype != object:
        return np.arange(graph.vertices) if graph.names is None else graph.names
    texts = name_texts(graph, rf"^\Z|{_UNWRITABLE}")
    spelled = [_spelled(text, separator) for text in texts]
    if separator != ",":
        _tell_of_other_readers(texts, spelled, separator)
    return np.array(spelled, object)


def _tell_of_other_readers(texts: list[str], spelled: list[str], separator: str) -> None:
    if hashed := next((text for text in texts if "#" in text), None):
        notice(
            f"NetworkX takes the # in {hashed!r:.40} for a comment, and then loses edges. "
            "Read the file with comments=None there, or write .graphml."
        )
    if in_quotes := next((text for text in spelled if text.startswith('"')), None):
        other = ".tsv or .graphml" if separator == " " else ".graphml"
        notice(
            f"Names such as {in_quotes:.40} need quotes, which NetworkX keeps. "
            f"For it, write {other}."
        )


def _is_plain(ends: NDArray[np.integer]) -> bool:
    """Whether numbered edges need no header to rule out a count line and two modes."""
    if len(ends) < 2 or numbered_apart(*ends.T):
        return False
    return bool(ends[0, 0] < min(ends[1:].max(), len(np.unique(ends[1:1000]))))


def spelled_cells(column: Column, separator: str) -> NDArray[Any]:
    """Each value as it is written."""
    texts = cell_texts(column)
    spelled: dict[str | None, str] = {None: '""' * (separator == " ")}
    if column.is_numeric and separator not in "+-.":
        return np.array([text or spelled[None] for text in texts], object)
    for text in {text for text in texts if text is not None}:
        if re.search(_UNWRITABLE, text):
            raise GraphcodeError(
                f"The value {text!r:.40} cannot be written in this format. Try .parquet or .json."
            )
        harmless = text in ("+", "-") or is_number(text)
        spelled[text] = (quoted if harmless else _spelled)(text, separator)
    return np.array([spelled[text] for text in texts], object)


def _spelled(text: str, separator: str) -> str:
    return quoted(f"'{text}" if separator == "," and _FORMULA.match(text) else text, separator)


def quoted(text: str, separator: str) -> str:
    """A field, in quotes only if it would not come back without."""
    splits = re.search(r"\s|^[({[*]|^\Z", text) if separator == " " else separator in text
    return '"{}"'.format(text.replace('"', '""')) if splits or re.search(_SPECIAL, text) else text
