"""Self-loops: a flag for each vertex, learned by the size of its degree."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphcode_core.protocols import Graph, hookimpl
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import IntegerCoder, Part, Section

_DEGREE_DIGITS = 32


class Loops(Section):
    """Which vertices are joined to themselves."""

    name, stage = "loops", 10

    def plan(self, parts: Sequence[Part]) -> list[Section]:
        return [self] if any(part.source and len(part.source.loops) for part in parts) else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        flags, coded = IntegerCoder(_DEGREE_DIGITS, statistics, "flags"), []
        for part in parts:
            known, looped = part.known, np.zeros(part.known.vertices, np.int64)
            if part.source is not None:
                looped[part.source.loops] = 1
            flags.code_all(channel, looped, flags.digits(known.degrees()))
            loops = np.flatnonzero(looped).astype(np.int32)
            pairs = np.concatenate([known.edges, np.column_stack([loops, loops])])
            coded.append(part.knowing(Graph(known.vertices, pairs)))
        return coded


@hookimpl
def graphcode_section() -> Section:
    return Loops()
