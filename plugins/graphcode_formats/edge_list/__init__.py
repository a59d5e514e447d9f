"""Edge lists: SNAP, KONECT, Network Repository, NetworkX, CSV and their relatives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._writing import formatted, name_texts
from graphcode_formats.edge_list.edges import FORMULA, read_edges
from graphcode_formats.edge_list.layout import OWN_COMMENT, find_layout

_SEPARATORS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_HEADER = ["source", "target"]
_FOREIGN = {
    "JSON": r'\s*+(\{\s*+"|\[\s*+[\[{])',
    "HTML or XML": r"(?i)\s*+<(\?xml|!doctype|html)",
    "Graphviz DOT": r"(?i)\s*+(strict\s+)?(di)?graph\b[^\n{]*+\s*+\{\s*+[^'}]",
    "a Git LFS pointer": r"version https://git-lfs",
    "UCINET DL": r"(?i)\s*+dl[\s,]++n[rc]?\s*=",
    "a list of tuples": r"\s*+[(\[][^])\n,]*+,[^\n]*?[])]",
    "GUESS GDF": r"nodedef>",
}


@dataclass(frozen=True)
class EdgeList(Format):
    """One edge on each line, as two ids and perhaps more columns.

    Attributes:
        header: whether the first row is a header or a count line, and so not an edge.
        separator: one character, or "tab", "space", "comma" or "semicolon".
        source, target: the columns of an edge's ends, by header name or by number from 1.
        comments: whether lines that start with "#" or "%" are comments.

    An option that is None is inferred from the file.
    """

    header: bool | None = None
    separator: str | None = None
    source: int | str | None = None
    target: int | str | None = None
    comments: bool | None = None

    name = "edge-list"
    extensions = (".txt", ".csv", ".tsv", ".edges", ".edgelist", ".el", ".ncol", ".konect")
    holds = ("names", "loops")

    def match(self, source: Source) -> Match:
        name = source.name.lower()
        if name.endswith((".txt", ".csv", ".tsv")):  # these hold matrices too
            return Match.FALLBACK
        konect = name.startswith("out.") and source.head.startswith("%")
        return Match.NAME if konect else max(super().match(source), Match.FALLBACK)

    def read(self, source: Source) -> Graph:
        for kind, pattern in _FOREIGN.items():
            if self.separator is None and re.match(pattern, source.head):
                raise GraphcodeError(
                    f"This is {kind}, which no installed format reads. "
                    "Save the graph as an edge list or as GraphML."
                )
        if (self.source is None) != (self.target is None):
            raise GraphcodeError("Give both of the options source and target, or neither.")
        columns = None if self.source is None or self.target is None else (self.source, self.target)
        options = (self._separator(), self.header, columns, self.comments)
        return read_edges(source, lambda text: find_layout(text, *options))

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        separator = self._separator() or {".csv": ",", ".tsv": "\t"}.get(extension, " ")
        pairs = graph.pairs()
        if graph.names is not None and graph.names.dtype == object:
            texts = name_texts(graph, forbidden=r"^\Z|\r|\n\ufeff")
            ends = np.array([_field(text, separator) for text in texts], object)[pairs]
            ends[(ends == _HEADER).all(axis=1)] = _HEADER[::-1]  # or it would pass for a header
            plain = False
        else:
            ends = pairs if graph.names is None else graph.names[pairs]
            plain = len(ends) > 1 and ends[0, 0] < ends[1:].max()  # so it is no count line
        if self.header or (self.header is None and separator != " "):
            yield separator.join(_HEADER) + "\n"
        elif self.header is None and not plain:
            yield OWN_COMMENT
        yield from formatted(f"%s{separator.replace('%', '%%')}%s\n", ends)

    def _separator(self) -> str | None:
        if self.separator is None:
            return None
        separator = _SEPARATORS.get(self.separator, self.separator)
        if not re.fullmatch(r'[^\w"\r\n]', separator):
            raise GraphcodeError(
                f"The separator cannot be {separator!r}. "
                f"Give one punctuation mark, or one of: {', '.join(_SEPARATORS)}."
            )
        return separator


def _field(name: str, separator: str) -> str:
    if separator == "," and FORMULA.match(name):
        name = f"'{name}"
    if re.fullmatch(r"[\w.:@+'-][\w.:@+'/-]*", name) and separator not in name:
        return name
    return '"{}"'.format(name.replace('"', '""'))


@hookimpl
def graphcode_format() -> Format:
    return EdgeList()
