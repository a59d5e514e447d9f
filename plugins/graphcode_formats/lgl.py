"""The format of the Large Graph Layout program, which igraph writes too."""

import re

from graphcode_core.protocols import Column, Graph, GraphcodeError, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import is_number, lines

# Without the extension, only rows that could be no edges tell it from a commented edge list.
_SHAPE = re.compile(r"# \S++\n(?:(?:# \S++|[^\s#,;|]++|[^\s#\d]\S*+ -?[\d.]++(?:e[-+]?\d++)?)\n)++")


class Lgl(Format):
    """A line "# vertex", and under it a neighbour and perhaps a weight on each line."""

    name = "lgl"
    extensions = (".lgl",)

    def match(self, source: Source) -> Match:
        start = "".join(source.head.splitlines(keepends=True)[:100])
        fits = _SHAPE.fullmatch(start) and start.count("\n# ") > 0
        return max(super().match(source), Match.SHAPE if fits else Match.NONE)

    def read(self, source: Source) -> Graph:
        vertices: list[str] = []
        ends: list[str] = []
        weights: list[str | None] = []
        for line, _, content in lines(source.text):
            match content.replace("#", "# ", content.lstrip().startswith("#")).split():
                case []:
                    pass
                case ["#", vertex]:
                    vertices.append(vertex)
                case [name, *weight] if vertices and name != "#" and _is_weight(weight):
                    ends += vertices[-1], name
                    weights.append(weight[0] if weight else None)
                case fields:
                    raise GraphcodeError(
                        f"Line {line}, {excerpt(fields)}, should give '# vertex', or below that "
                        "a neighbour and perhaps a weight. Correct it."
                    )
        columns = {"weight": Column.from_texts(weights)} if any(weights) else {}
        return build_graph(ends, vertices, directed=None, keep=source.keep, edge_columns=columns)


def _is_weight(fields: list[str]) -> bool:
    return not fields or (
        len(fields) == 1 and (is_number(fields[0]) or fields[0] in ("Inf", "NaN"))
    )


@hookimpl
def graphcode_format() -> Format:
    return Lgl()
