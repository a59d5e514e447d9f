"""The three kinds of coder plugin.

A coder's name and version stand for one byte format for ever. Whatever decides a probability
must give the same result on every machine: integers, or + - * / and square root in a fixed
order, with no fastmath, libm, BLAS or unstable sort.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from numpy.typing import NDArray

from graphcode_core.coding.channel import (
    CERTAIN,
    Channel,
    code_bit,
    code_chance,
    code_uniform,
    encoder,
    finish,
    is_counting,
    is_decoding,
    peek_slot,
    take_slots,
)
from graphcode_core.coding.distributions import (
    code_beta_binomial,
    code_hypergeometric,
    code_number,
)
from graphcode_core.coding.level import (
    MAX_CONTEXTS,
    Level,
    Numbers,
    active_neighbours,
    adjacent_cells,
    cell_size,
    close_level,
    coded_degree,
    coded_neighbours,
    context_of,
    divide_root,
    level_number,
    mark,
    marked_cells,
    new_level,
    open_level,
    pivot,
    split_cell,
)
from graphcode_core.coding.logarithms import exp2, log2
from graphcode_core.coding.marker import Marker
from graphcode_core.coding.refinement import adjacency
from graphcode_core.graph import Graph
from graphcode_core.protocols.plugin import Plugin

__all__ = [
    "CERTAIN",
    "MAX_CONTEXTS",
    "Channel",
    "ContextModel",
    "CountCoder",
    "Counts",
    "Decoded",
    "Encoded",
    "Level",
    "Marker",
    "Session",
    "Statistics",
    "WholeCoder",
    "Wrapper",
    "active_neighbours",
    "adjacency",
    "adjacent_cells",
    "cell_size",
    "close_level",
    "code_beta_binomial",
    "code_bit",
    "code_chance",
    "code_hypergeometric",
    "code_number",
    "code_uniform",
    "coded_degree",
    "coded_neighbours",
    "context_of",
    "divide_root",
    "encoder",
    "exp2",
    "finish",
    "is_counting",
    "is_decoding",
    "level_number",
    "log2",
    "mark",
    "marked_cells",
    "new_level",
    "open_level",
    "peek_slot",
    "pivot",
    "split_cell",
    "take_slots",
]

# What a coder has learned: named numeric arrays, as a model file stores them.
Statistics = Mapping[str, NDArray[Any]]


class Coder(Plugin):
    """What the three kinds share. Raise `version` with any change to the bytes."""

    kind = "coder"
    version: ClassVar[int] = 1


class ContextModel(Coder, ABC):
    """Sorts the cells of a level into contexts, each with its own chance of an edge.

    Attributes:
        contexts: how many contexts it uses, at most 4,096.
        reach: the length of the paths that it walks from the pivot, to predict its work.
        compiled: False runs `mark_cells` as plain Python, for a debugger.
    """

    contexts: ClassVar[int]
    reach: ClassVar[int] = 2
    compiled: ClassVar[bool] = True

    @staticmethod
    @abstractmethod
    def mark_cells(level: Level) -> None:
        """Call `mark` for each cell whose context is not 0."""


class Counts(NamedTuple):
    """One level's edges by context, with one entry per context that has a cell.

    Attributes:
        slots: the vertices in the context.
        hits: how many of them are neighbours of the pivot; to be filled in when decoding.
        yes, no: the context's edges and non-edges at earlier levels, each plus one half.
    """

    slots: NDArray[Any]
    hits: NDArray[Any]
    yes: NDArray[Any]
    no: NDArray[Any]


class CountCoder(ABC):
    """A wrapper's state while it codes a file's graphs one after another."""

    @staticmethod
    @abstractmethod
    def code_counts(channel: Channel, counts: Counts, coded: int, state: Any) -> None:
        """Code `counts.hits`, for a pivot with `coded` coded neighbours. Mark it `@compiled`."""

    @abstractmethod
    def begin(self, channel: Channel, vertices: int, edges: int, degrees: Numbers | None) -> Any:
        """Code what precedes a graph's levels, and give the `state` for `code_counts`.

        `degrees` is None when decoding.
        """

    def statistics(self) -> Statistics:
        """What has been learned."""
        return {}


class Wrapper(Coder, ABC):
    """Another way to code a level's counts, over any context model: `NAME+MODEL`."""

    @abstractmethod
    def start(self, statistics: Statistics | None) -> CountCoder:
        """A fresh state, which begins from `statistics` if a trained model gives them."""


class Encoded(NamedTuple):
    """How the decoder will number a graph's vertices.

    Attributes:
        order: the input vertex that the decoder calls 0, 1, 2 and so on.
        ties: for each decoded vertex v, a count t such that order[v] is the least of
            order[v : v + t]. It is the size of v's cell when v became the pivot, if ties go
            to the lowest vertex, and otherwise 1. Labels cost less where it is larger.
    """

    order: Numbers
    ties: Numbers


class Decoded(NamedTuple):
    """The edges, shape (m, 2), and the same `ties` as in `Encoded`."""

    edges: Numbers
    ties: Numbers


class Session(ABC):
    """Codes a file's graphs one after another, and may learn from each for the next.

    The numbers of vertices and edges, loops and names are stored for it.
    """

    @abstractmethod
    def encode(self, channel: Channel, graph: Graph) -> Encoded:
        """Put `graph.edges` through an encoding or counting channel."""

    @abstractmethod
    def decode(self, channel: Channel, vertices: int, edges: int) -> Decoded:
        """Read one graph. Whatever the bytes, return or raise `DamagedFileError`."""

    def statistics(self) -> Statistics:
        """What has been learned, for `graphcode train`."""
        return {}


class WholeCoder(Coder, ABC):
    """A coder with its own model of a level. If `takes_contexts`, also `NAME+MODEL`."""

    takes_contexts: ClassVar[bool] = False

    @abstractmethod
    def start(self, statistics: Statistics | None, marker: Marker | None) -> Session:
        """A fresh session, from trained `statistics` and with a context model, if given."""
