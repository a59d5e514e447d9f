"""Sections: each keeps one more thing, coded after the structure and with its help.

A section's name, version and options stand for one byte format for ever, under the same rules of
arithmetic as a coder's. The channel and its codes are those of `protocols.coders`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.channel import Channel
from graphcode_core.coding.integers import IntegerCoder
from graphcode_core.coding.level import Numbers
from graphcode_core.coding.refinement import Adjacency
from graphcode_core.graph import Graph
from graphcode_core.protocols.plugin import Plugin

__all__ = ["Adjacency", "IntegerCoder", "Part", "Section"]


@dataclass(frozen=True, eq=False)
class Part:
    """One graph of a file, on its way through the sections.

    Attributes:
        known: what the decoder has so far.
        ties: as in `Encoded`; all ones once the vertices have been renumbered.
        source: all that is to be kept, numbered as `known`. None when decoding.
        places: each vertex's place in the order that `arrange` gave. None when decoding.
        files: the original files by name, if their bytes are to be kept. They go with the first
            part, and when decoding the section that keeps them puts them there.
    """

    known: Graph
    ties: Numbers
    source: Graph | None = None
    places: Numbers | None = None
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    def knowing(self, known: Graph) -> "Part":
        """The part with more of its graph known."""
        return replace(self, known=known)

    def renumbered(self, order: NDArray[np.integer]) -> "Part":
        """The part in which the vertex `order[v]` is called v."""
        return replace(
            self,
            known=self.known.renumbered(order),
            ties=np.ones(len(order), np.int32),
            source=None if self.source is None else self.source.renumbered(order),
            places=None if self.places is None else self.places[order],
        )


class Section(Plugin, ABC):
    """One more thing that a file keeps. Raise `version` with any change to the bytes.

    Attributes:
        needs: the words of `keep` that stand for what it codes. Choosing the section chooses
            them too, and the built-in sections code whatever of that it leaves.
        stage: sections are coded from the lowest up. Loops are 10, names 20, directions, repeats
            and modes below 50, and columns above it.
        skippable: whether decoding may stop before it, which costs a checksum of 4 bytes.
    """

    kind = "section"
    version: ClassVar[int] = 1
    needs: ClassVar[tuple[str, ...]] = ()
    stage: ClassVar[int] = 50
    skippable: ClassVar[bool] = False

    def arrange(self, graph: Graph) -> NDArray[np.integer] | None:
        """An order of the vertices for the structure's coder, whose ties go to the lowest.

        The first section that gives one decides, and names must be that one if they are kept.
        """
        return None

    def plan(self, parts: Sequence[Part]) -> Sequence["Section"]:
        """When encoding, what to store at this stage: nothing, itself, or several of its kind."""
        return [self]

    @abstractmethod
    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, NDArray[Any]]
    ) -> list[Part]:
        """Encode or decode, and either way give the parts as the decoder then knows them.

        `statistics` holds what a trained model has learned, if any; leave there what `train`
        should store. Whatever the bytes, return or raise `DamagedFileError`.
        """
