"""The settings that trade size for speed, and the orders in which pivots can be taken."""

from typing import NamedTuple

_LARGE = 300_000  # edges from which a graph gets the least effort


class Effort(NamedTuple):
    """How much work an edge gets.

    Attributes:
        block_size: items share one decision until this many hits are expected of them.
        steps: list entries that may be walked for each end of an edge, to find near groups.
        peers: how many of the coded vertices most like the pivot lend it their neighbours.
        sampling: the hidden layer learns once per this much error.
    """

    block_size: float
    steps: int
    peers: int
    sampling: float


MOST_PEERS = 12
LEAST_EFFORT = Effort(0.2, 64, 6, 1.5)


def effort_for(edges: int) -> Effort:
    """A small graph can have far more work per edge, and still be done in a moment."""
    if edges >= _LARGE:
        return LEAST_EFFORT
    haste = max(0.04, edges * edges / _LARGE**2)
    return Effort(
        block_size=LEAST_EFFORT.block_size * haste,
        steps=int(LEAST_EFFORT.steps / haste),
        peers=MOST_PEERS,
        sampling=LEAST_EFFORT.sampling * haste * haste,
    )


class Order(NamedTuple):
    """The next pivot has the least (edges left + `slack`) / (coded neighbours ** `pull`).

    Ties go to the group that was reached first. If `breadth_first`, that comes before the ratio.
    """

    slack: float
    pull: float
    breadth_first: bool


ORDERS = (Order(2, 1, False), Order(0, 0.5, False), Order(1, 3, False), Order(4, 2, True))


def orders_for(edges: int) -> tuple[Order, ...]:
    """The orders that the encoder may choose from. Trying them pays only at middling sizes."""
    return ORDERS if 1000 <= edges <= 100_000 else ORDERS[:1]
