"""Adaptive probabilities: logistic regression on a few contexts, and numbers as decisions.

Each context of a decision names one cell. The cells' logits add up to the decision's, and
each then moves towards the outcome, by a pace that slows as the cell gathers evidence.
"""

from typing import Annotated

import numpy as np

from graphcode_core.protocols import DamagedFileError, Record, Records, compiled
from graphcode_core.protocols.coders import CERTAIN, Channel, code_chance, code_uniform

Contexts = tuple[int, int, int, int, int]

# What is coded. Each topic has a table for each of its contexts, and so have guesses.
SOURCE, REFERENCE, COUNT, GAP, COPIES, FLAG, _GUESS = range(7)
CONTEXTS = 64  # values of one context of a number
_NODES = 32  # decisions about a number's digits
_TABLE = CONTEXTS * _NODES
_TOPIC = 5 * _TABLE
_CELLS = _GUESS * _TOPIC + _TABLE
INVALID = "The coded data is not valid."

_STEPS = 128  # of a logit, to the nat
_REACH = 10 * _STEPS
_ODDS = np.cumprod(np.full(_REACH, 1 + 1 / _STEPS))
_CHANCES = np.concatenate([1 / (1 + _ODDS[::-1]), [0.5], _ODDS / (1 + _ODDS)]).astype(np.float32)
_ONE = np.float32(1)
_GAIN = np.float32(0.7 * _STEPS)
_FIRST_PACE = 1 / 2
_LAST_PACE = np.float32(1 / 100)
_POSITIVE = 2**62 - 1  # as a mask, it spares Numba its test for a negative index


class Cell(Record):
    logit: Annotated[np.float32, np.float32]
    pace: Annotated[np.float32, np.float32]


Model = Records[Cell]


def new_model() -> Model:
    model = Cell.zeros(_CELLS)
    model["pace"][:] = _FIRST_PACE
    return model


@compiled(inline=True)
def _float_bits(value: int) -> int:
    """The top ones are its exponent plus 1,023, which one instruction finds."""
    return int(np.float64(value).view(np.int64))


@compiled(inline=True)
def digits(value: int) -> int:
    """The number of binary digits of a value below 2**53."""
    return max(0, (_float_bits(value) >> 52) - 1022)


@compiled(inline=True)
def half_digits(value: int) -> int:
    """About twice the binary logarithm of `value` + 1."""
    return (_float_bits(value + 1) >> 51) - 2046


@compiled(inline=True)
def clipped(context: int) -> int:
    return min(max(context, 0), CONTEXTS - 1)


@compiled(inline=True)
def _decide(channel: Channel, model: Model, bit: bool, start: int, known: Contexts) -> bool:
    """Code a decision whose cells lie `known` after `start`, and learn from it."""
    first, second, third, fourth, fifth = known
    cells = (
        model[(start + first) & _POSITIVE],
        model[(start + second) & _POSITIVE],
        model[(start + third) & _POSITIVE],
        model[(start + fourth) & _POSITIVE],
        model[(start + fifth) & _POSITIVE],
    )
    one, two, three, four, five = cells
    logit = (one.logit + two.logit) + (three.logit + four.logit) + five.logit
    chance = _CHANCES[min(max(int(logit) + _REACH, 0), 2 * _REACH)]
    bit = code_chance(channel, bit, int(chance * np.float32(CERTAIN)))
    error, spread = _GAIN * (np.float32(bit) - chance), chance * (_ONE - chance)
    _learn(one, error, spread)
    _learn(two, error, spread)
    _learn(three, error, spread)
    _learn(four, error, spread)
    _learn(five, error, spread)
    return bit


@compiled(inline=True)
def _learn(cell: Cell, error: np.float32, spread: np.float32) -> None:
    """A step of Newton's method: the pace is about one over the summed spreads."""
    pace = cell.pace
    cell.logit += error * pace
    pace -= pace * pace * spread
    cell.pace = pace if pace > _LAST_PACE else _LAST_PACE


@compiled(inline=True)
def _laid_out(known: Contexts, stride: int, table: int) -> Contexts:
    first, second, third, fourth, fifth = known
    return (
        stride * int(first),
        stride * int(second) + table,
        stride * int(third) + 2 * table,
        stride * int(fourth) + 3 * table,
        stride * int(fifth) + 4 * table,
    )


@compiled(inline=True)
def code_flag(channel: Channel, model: Model, bit: bool, known: Contexts) -> bool:
    """Code a decision, given contexts below 2,048."""
    return _decide(channel, model, bit, FLAG * _TOPIC, _laid_out(known, 1, _TABLE))


@compiled
def code_value(
    channel: Channel, model: Model, topic: int, value: int, guess: int, limit: int, known: Contexts
) -> int:
    """Code a value below `limit`: its number of digits, whether it is the guess, and the rest.

    The limit is at most 2**32, and the contexts are below `CONTEXTS`.
    """
    if limit <= 0:
        raise DamagedFileError(INVALID)
    offsets = _laid_out(known, _NODES, _TABLE)
    fewest, most, split = 0, digits(limit - 1), 0
    while fewest < most:  # asks whether there are any digits, and then bisects
        is_more = _decide(channel, model, value >> split > 0, topic * _TOPIC + split, offsets)
        fewest = split + 1 if is_more else fewest
        most = most if is_more else split
        split = (fewest + most) >> 1
    low, high = (1 << fewest) >> 1, min(1 << fewest, limit)
    if high - low == 1:
        return low
    if low <= guess < high:
        first, second, third, fourth, _ = known
        offsets = _laid_out((first, second, third, fourth, fewest), 1, CONTEXTS)
        start = _GUESS * _TOPIC + 5 * CONTEXTS * topic
        if _decide(channel, model, value == guess, start, offsets):
            return guess
    return low + code_uniform(channel, value - low, high - low)
