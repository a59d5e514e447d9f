"""All that `mix` learns, and how it is stored."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.mix.containers import aligned_zeros
from graphcode_coders.mix.network import Network
from graphcode_coders.mix.state import BANDS, GRADES, POOLS
from graphcode_core.protocols import GraphcodeError, Record, compiled
from graphcode_core.protocols.coders import MAX_CONTEXTS, Statistics

STARTING_WEIGHTS = Path(__file__).with_name("weights.npz")
NETWORKS = ("group", "block", "degree")
DEMANDS = 16  # classes of the number of edges that a pivot has left

# A tally is a row of what happened and what was on offer. Their ratio is a rate.
HITS, OFFERED = range(2)
_TALLY_SPAN = 256.0
_LARGEST = 1e15


Tallies = NDArray[np.float64]


class Model(Record):
    """The three networks, and the tallies that weigh the items."""

    group: Network
    block: Network
    degree: Network
    grade_tallies: Annotated[Tallies, np.float64, (2 * DEMANDS * GRADES, 2)]
    pool_tallies: Annotated[Tallies, np.float64, (BANDS * POOLS, 2)]
    context_tallies: Annotated[Tallies, np.float64, (MAX_CONTEXTS, 2)]


def blank_model() -> Model:
    """A model of zeros."""
    return aligned_zeros(1, Model)[0]


def copy_model(model: Model) -> Model:
    copy = blank_model()
    copy.base.view(np.uint8)[:] = model.base.view(np.uint8)
    return copy


def learned_arrays(model: Model) -> dict[str, NDArray[Any]]:
    """Views of the parts of a model that outlast a file, by name."""
    whole = model.base
    arrays = {name: whole[name] for name in Model.dtype.names or () if name not in NETWORKS}
    for network in NETWORKS:
        for part in ("weights", "output", "tables", "steps"):
            arrays[f"{network}_{part}"] = whole[network][part]
    return arrays


def starting_model() -> Model:
    """A model with the weights that ship, and nothing else learned."""
    model = blank_model()
    arrays = learned_arrays(model)
    for name, weights in _starting_weights().items():
        arrays[name][:] = weights
    return model


def trained_model(statistics: Statistics) -> Model:
    """A model that goes on from what `learned_arrays` held."""
    model = blank_model()
    for name, array in learned_arrays(model).items():
        given = np.asarray(statistics.get(name, ()))
        if given.shape != array.shape or given.dtype.kind != array.dtype.kind:
            raise _unfit(f"'{name}' must be {array.dtype} of shape {array.shape}")
        counts = given[..., 1] if name.endswith("tables") else given
        signed = name.endswith(("weights", "output"))
        if not (np.abs(given) < _LARGEST).all() or not (signed or (counts >= 0).all()):
            raise _unfit(f"'{name}' holds a number out of range")
        array[:] = given
    return model


def _unfit(cause: str) -> GraphcodeError:
    return GraphcodeError(f"The model does not fit the coder 'mix': {cause}. Train it again.")


@cache
def _starting_weights() -> dict[str, NDArray[Any]]:
    with np.load(STARTING_WEIGHTS) as stored:
        return dict(stored)


@compiled(inline=True)
def count_hits(tallies: Tallies, row: int, hits: int) -> None:
    """Add to a tally, and let its past fade."""
    tallies[row, HITS] += hits
    if tallies[row, HITS] > _TALLY_SPAN:
        tallies[row, HITS] *= 0.5
        tallies[row, OFFERED] *= 0.5
