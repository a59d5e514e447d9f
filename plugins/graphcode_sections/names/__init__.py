"""Vertex names: the sorted set of them, then which vertex has which."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, hookimpl
from graphcode_core.protocols.coders import Channel, encoder
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections.mixing.raw import code_raw
from graphcode_sections.names.permutation import decode_labels, encode_labels
from graphcode_sections.names.texts import NameCoder, name_order


class Names(Section):
    """The names of the vertices, which from then on are numbered in their order."""

    name, needs, stage = "names", ("names",), 20

    def warm_up(self) -> None:
        """Only old files and millions of characters have LZMA's bytes."""
        code_raw(encoder(64), b"0", 1)

    def arrange(self, graph: Graph) -> NDArray[np.integer]:
        return name_order(graph)

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        coder, coded = NameCoder(statistics), []
        for part in parts:
            if part.places is None or part.source is None:
                coder.code(channel, None, part.known.vertices)
                places = decode_labels(channel, part.known, part.ties)
            else:
                names, places = part.source.names, part.places
                coder.code(
                    channel, None if names is None else names[np.argsort(places)], len(places)
                )
                encode_labels(channel, part.known, part.ties, places)
            coded.append(part.renumbered(np.argsort(places)))
        named = zip(coded, coder.finish(channel), strict=True)
        return [part.knowing(part.known.replace(names=names)) for part, names in named]


@hookimpl
def graphcode_section() -> Section:
    return Names()
