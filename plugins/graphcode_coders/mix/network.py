"""A predictor of yes-or-no decisions: hashed tables, then one hidden layer, learning online.

All of a network is one record, so that LLVM knows that its arrays do not overlap. It then
vectorises across hidden units, which reorders no sum. Single precision stays in this file.
"""

from typing import Annotated, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphcode_coders.mix.containers import Integers
from graphcode_core.protocols import Record, compiled
from graphcode_core.protocols.coders import Channel, code_bit, exp2

INPUTS = 64  # a multiple of 8
HIDDEN = 32
TABLES = 8  # the first inputs are what these hold

_SLOT_BITS = 15
_SUREST = 22.0  # log-odds are in bits throughout
_FIRST_RATE, _LAST_RATE, _RATE_SPAN = 0.03, 0.004, 1000.0
_OUTPUT_BOOST = np.float32(3)
_TABLE_RATE, _LEAST_EVIDENCE, _MOST_EVIDENCE, _SUREST_OPINION = 0.4, 1.5, 10.0, 8.0
_WARM_UP = 100_000  # decisions until `sampling` may be 1
_LARGEST_ERROR = 0.6
_ZERO = np.float32(0)
_WIDEST = np.float32(4)
_OPINION, _EVIDENCE = range(2)  # the columns of `tables`

Single = np.float32
Singles = NDArray[Single]
FourInputs = tuple[Single, Single, Single, Single]
Real = TypeVar("Real", float, Single)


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
    odds = exp2(_clamp(prior + _correction(network), _SUREST))
    answer = code_bit(channel, answer, odds, 1.0)
    chance = odds / (1.0 + odds)
    error = 1.0 - chance if answer else -chance
    _update_tables(network, error, chance * (1.0 - chance))
    _update_layer(network, error)
    return answer


@compiled(inline=True)
def _correction(network: Network) -> float:
    weights, hidden, output = network.weights, network.hidden, network.output
    for unit in range(HIDDEN):
        hidden[unit] = _ZERO
    for row in range(0, network.used, 8):
        early, late = _four_inputs(network.inputs, row), _four_inputs(network.inputs, row + 4)
        for unit in range(HIDDEN):
            hidden[unit] += _weigh(weights, row, unit, early) + _weigh(weights, row + 4, unit, late)
    even = odd = _ZERO
    for unit in range(0, HIDDEN, 2):
        even += _positive(hidden[unit]) * output[unit]
        odd += _positive(hidden[unit + 1]) * output[unit + 1]
    return np.float64(even + odd)


@compiled(inline=True)
def _weigh(weights: Singles, row: int, unit: int, inputs: FourInputs) -> Single:
    first, second, third, fourth = inputs
    early = weights[row, unit] * first + weights[row + 1, unit] * second
    return early + (weights[row + 2, unit] * third + weights[row + 3, unit] * fourth)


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
        error = _clamp(quota if error > 0.0 else -quota, _LARGEST_ERROR)
    _descend(network, error * (_LAST_RATE + _FIRST_RATE / np.sqrt(1 + network.steps / _RATE_SPAN)))


@compiled(inline=True)
def _descend(network: Network, amount: float) -> None:
    weights, hidden, output = network.weights, network.hidden, network.output
    step, blames = np.float32(amount), network.blames
    for unit in range(HIDDEN):
        active = _positive(hidden[unit])
        blames[unit] = step * output[unit] if active > _ZERO else _ZERO
        # Bounding this layer bounds the other's growth, so that no weight can overflow.
        output[unit] = _clamp(output[unit] + _OUTPUT_BOOST * step * active, _WIDEST)
    for row in range(0, network.used, 4):
        first, second, third, fourth = _four_inputs(network.inputs, row)
        for unit in range(HIDDEN):
            blame = blames[unit]
            weights[row, unit] += blame * first
            weights[row + 1, unit] += blame * second
            weights[row + 2, unit] += blame * third
            weights[row + 3, unit] += blame * fourth


@compiled(inline=True)
def _four_inputs(inputs: Singles, row: int) -> FourInputs:
    """Loaded ahead, or LLVM fears overlaps. A pass over one row it unrolls into scalar code."""
    return inputs[row], inputs[row + 1], inputs[row + 2], inputs[row + 3]


@compiled(inline=True)
def _update_tables(network: Network, error: float, variance: float) -> None:
    """A Newton step, so that a slot moves fast until it has evidence."""
    for table in range(TABLES):
        slot = network.slots[table]
        evidence = np.float64(network.tables[slot, _EVIDENCE]) + variance
        opinion = np.float64(network.tables[slot, _OPINION])
        opinion += error * _TABLE_RATE / (evidence + _LEAST_EVIDENCE)
        network.tables[slot, _OPINION] = _clamp(opinion, _SUREST_OPINION)
        network.tables[slot, _EVIDENCE] = _clamp(evidence, _MOST_EVIDENCE)


@compiled(inline=True)
def _positive(value: Single) -> Single:
    return value if value > _ZERO else _ZERO


@compiled(inline=True)
def _clamp(value: Real, bound: Real) -> Real:
    value = value if value < bound else bound
    return value if value > -bound else -bound
