"""What format plugins may use."""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import ClassVar

from graphcode_core.files.source import Source
from graphcode_core.graph import Graph
from graphcode_core.graph.building import build_graph
from graphcode_core.protocols.plugin import Plugin

__all__ = ["Format", "Match", "Source", "build_graph"]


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
        holds: which of "names", "isolated vertices", "loops" and "collections" `write` keeps.
            The user is told of whatever else their graph has.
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

    def write(self, graph: Graph, extension: str) -> Iterable[str | bytes]:
        """The file's content in pieces, of which text is saved as UTF-8.

        `extension` is that of the output, or empty. The graphs of a collection are written one
        after another. Vertices with integer names come in ascending order of name.
        """
        raise NotImplementedError
