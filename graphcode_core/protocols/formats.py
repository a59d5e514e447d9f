"""What format plugins may use."""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import ClassVar

from graphcode_core.files.source import Source
from graphcode_core.graph import Column, Graph
from graphcode_core.graph.arrays import array_graph
from graphcode_core.graph.building import build_graph
from graphcode_core.graph.columns import ID_DTYPE
from graphcode_core.graph.words import IMAGINARY_COLUMN, KEY_COLUMN
from graphcode_core.protocols.plugin import Plugin

__all__ = [
    "ID_DTYPE",
    "IMAGINARY_COLUMN",
    "KEY_COLUMN",
    "Format",
    "Match",
    "Source",
    "array_graph",
    "build_graph",
]


class Match(IntEnum):
    """The evidence that a file has a format. The format with the strongest reads it."""

    NONE = 0
    FALLBACK = 1
    SHAPE = 2
    NAME = 3
    SIGNATURE = 4


class Format(Plugin):
    """A kind of graph file. A subclass defines `read`, `write` or both.

    Attributes:
        extensions: the endings of its file names, in lower case, such as ".mtx".
        signature: a regular expression that matches the start of its files and of no others.
        main_file: if it spans a folder, the pattern of the file to start from.
        holds: what `write` keeps, of "names", "isolated vertices", "loops", "collections",
            "directions", "repeats", "modes", "weights", "edge attributes", "vertex attributes"
            and "graph attributes". The user is told of whatever else their graph has.
        first_number: what the file calls the first vertex if it holds no names.
    """

    kind = "format"
    extensions: ClassVar[tuple[str, ...]] = ()
    signature: ClassVar[str | None] = None
    main_file: ClassVar[str | None] = None
    holds: ClassVar[tuple[str, ...]] = ()
    first_number: ClassVar[int] = 0

    def match(self, source: Source) -> Match:
        """How sure it is that `source` has this format. It is asked of every input."""
        if self.signature and re.match(self.signature, source.head):
            return Match.SIGNATURE
        return Match.NAME if source.name.lower().endswith(self.extensions) else Match.NONE

    def read(self, source: Source) -> Graph | list[Graph]:
        """The file's graph, or a list for a collection.

        Bad input raises `GraphcodeError`. The file's name is added to errors and notices.
        """
        raise NotImplementedError

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        """`holds`, for a format in which it depends on the graph or the extension."""
        return self.holds

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        """Whether `write` takes this column of an "edge", "vertex" or "graph".

        It is asked only about columns that `can_hold` allows.
        """
        return True

    def write(self, graph: Graph, extension: str) -> Iterable[str | bytes]:
        """The file's content in pieces, of which text is saved as UTF-8.

        `extension` is that of the output, or empty. The graph has only the directions, repeats,
        modes and columns that the format holds. With "weights" but no "edge attributes", that is
        at most one column, of numbers without gaps. The first mode comes first, and vertices with
        integer names come in ascending order of name.
        """
        raise NotImplementedError

    def write_collection(self, graphs: Iterable[Graph], extension: str) -> Iterable[str | bytes]:
        """The content of one file with several graphs: by default, one after another."""
        for graph in graphs:
            yield from self.write(graph, extension)

    def write_files(
        self, graphs: list[Graph], name: str
    ) -> dict[str, Iterable[str | bytes] | None]:
        """Instead of `write`, for a format that spans a folder: the content of each file.

        `name` is that of the collection. None stands for a file that must not be there.
        """
        raise NotImplementedError
