"""Ways to see some files as a graph and a layout."""

import codecs
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from graphcode_core.protocols import Graph
from graphcode_sections.exact.layout import Layout
from graphcode_sections.exact.spans import as_array
from graphcode_sections.exact.split import split
from graphcode_sections.exact.split.fields import VERTICES
from graphcode_sections.exact.table import Table
from graphcode_sections.exact.tabulate import tabulate
from graphcode_sections.exact.templates import find_layout

# Splitters see bytes, and so understand every encoding that extends ASCII. These do not.
WIDE_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}

_MOST_LITERAL = 0.6  # the share of a text that may be left over


class Guess(NamedTuple):
    """The files as UTF-8 where they were wide, and the table and layout of them end to end."""

    texts: Mapping[str, bytes]
    encodings: Mapping[str, str]
    table: Table
    layout: Layout

    def graph(self) -> Graph:
        """What the other sections are to keep."""
        return self.table.graph(bool((self.layout.series % 2 == VERTICES).any()))


def guesses(files: Mapping[str, bytes]) -> Iterator[Guess]:
    """Each gives the files back exactly. The likeliest to be short comes first."""
    texts, encodings = dict(files), {}
    for name, data in files.items():
        marked = (encoding for mark, encoding in WIDE_ENCODINGS.items() if data.startswith(mark))
        if encoding := next(marked, None):
            with suppress(UnicodeError):
                texts[name], encodings[name] = data.decode(encoding).encode(), encoding
    text = b"".join(texts.values())
    for fields in split(texts):
        array = as_array(text + fields.implied)
        tabulated = tabulate(array, fields)
        layout = find_layout(array[: len(text)], tabulated)
        if sum(map(len, layout.literals)) <= _MOST_LITERAL * len(text):
            yield Guess(texts, encodings, tabulated.table, layout)
