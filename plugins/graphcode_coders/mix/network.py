"""A predictor of yes-or-no decisions: hashed tables, then one hidden layer, learning online."""

from typing import Annotated

import numpy as np

from graphcode_coders._layer import HIDDEN, Single, Singles, clamp, correction, descend
from graphcode_coders.mix.containers import Integers
from graphcode_core.protocols import Record, compiled
from graphcode_core.protocols.coders import Channel, code_bit, exp2

INPUTS = 64  # a multiple of 8
TABLES = 8  # the first inputs are what these hold

_SLOT_BITS = 15
_SUREST = 22.0  # log-odds are in bits throughout
_TABLE_RATE, _LEAST_EVIDENCE, _MOST_EVIDENCE, _SUREST_OPINION = 0.4, 1.5, 10.0, 8.0
_WARM_UP = 100_000  # decisions until `sampling` may be 1
_LARGEST_ERROR = 0.6
_OPINION, _EVIDENCE = range(2)  # the columns of `tables`


class Network(Record):
    """What a network has learned, and its view of the decision at hand."""

    weights: Annotated[Singles, Single, (INPUTS, HIDDEN)]
    output: Annotated[Singles, Single, HIDDEN]
    hidden: Annotated[Singles, Single, HIDDEN]
    blames: Annotated[Singles, Single, HIDDEN]
    inputs: Annotated[Singles, Single, INPUTS]
    tables: Annotated[Singles, Single, (1 << _SLOT_BITS, 2)]
    slots: Annotated[Integers, np.int64, TABLES]
    used: int  # inputs given so far
    steps: int  # decisions so far, which slow the learning
    sampling: float  # the layer learns once per this much error
    owed: float
    padding: Annotated[Integers, np.int64, 4]  # to whole cache lines


@compiled(inline=True)
def add_inputs(network: Network, values: tuple[float, ...]) -> None:
    """Add at most 30 inputs, which is the longest tuple that Numba can build."""
    inputs, used = network.inputs, network.used
    for value in values:
        inputs[used] = value
        used += 1
    network.used = used


@compiled(inline=True)
def set_contexts(network: Network, keys: tuple[int, ...]) -> None:
    """Begin to describe a decision, by choosing a slot of each table."""
    table, network.used = 0, TABLES
    for key in keys:
        mixed = ((key * TABLES + table) & 0x7FFFFFFF) * 0x9E3779B1
        network.slots[table] = (mixed >> (32 - _SLOT_BITS)) & ((1 << _SLOT_BITS) - 1)
        table += 1  # noqa: SIM113 (enumerate compiles slowly)


@compiled(inline=True)
def join(key: int, first: int, second: int, third: int) -> int:
    """Hash four 64-bit numbers into a key, which may be joined again."""
    key = ((key * 1_000_003 + first) & 0x7FFFFFFF) * 998_244_353 + second
    return ((key & 0x7FFFFFFF) * 805_306_457 + third) & 0x7FFFFFFF


@compiled
def decide(channel: Channel, network: Network, answer: bool, prior: float) -> bool:
    """Code an answer, given the contexts, the inputs and prior log-odds, and learn from it."""
    for table in range(TABLES):
        opinion = network.tables[network.slots[table], _OPINION]
        network.inputs[table] = opinion
        prior += np.float64(opinion)
    odds = exp2(clamp(prior + correction(network), _SUREST))
    answer = code_bit(channel, answer, odds, 1.0)
    chance = odds / (1.0 + odds)
    error = 1.0 - chance if answer else -chance
    _update_tables(network, error, chance * (1.0 - chance))
    _update_layer(network, error)
    return answer


@compiled(inline=True)
def _update_layer(network: Network, error: float) -> None:
    """Learn from a sample of the decisions, drawn in proportion to their errors."""
    network.steps += 1
    warmth = network.steps / _WARM_UP
    quota = warmth if warmth < network.sampling else network.sampling
    if abs(error) < quota:
        network.owed += abs(error)
        if network.owed < quota:
            return
        network.owed -= quota
        error = clamp(quota if error > 0.0 else -quota, _LARGEST_ERROR)
    descend(network, error)


@compiled(inline=True)
def _update_tables(network: Network, error: float, variance: float) -> None:
    """A Newton step, so that a slot moves fast until it has evidence."""
    for table in range(TABLES):
        slot = network.slots[table]
        evidence = np.float64(network.tables[slot, _EVIDENCE]) + variance
        opinion = np.float64(network.tables[slot, _OPINION])
        opinion += error * _TABLE_RATE / (evidence + _LEAST_EVIDENCE)
        network.tables[slot, _OPINION] = clamp(opinion, _SUREST_OPINION)
        network.tables[slot, _EVIDENCE] = clamp(evidence, _MOST_EVIDENCE)
