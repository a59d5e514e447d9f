"""Coding one of several options, with chances learned from their features.

An option's chance is in proportion to its mass times the exponential of the sum of its features'
weights. Weights start at 0, so that a choice with no pattern costs what the masses say.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import Channel, peek_slot, take_slots
from graphcode_sections.exact.spans import Integers

Floats = NDArray[np.float64]

_TABLE_BITS = 18
_SLOTS = 2.0**30
_SQUARINGS = 6
_LEAST_SCORE = -30.0
_RATE = 0.25
_FIRST_SQUARE = 0.5
_NEGLIGIBLE = 0.002
_SPREAD = 0x9E3779B1


class Choice(NamedTuple):
    """What has been learned, by hashed feature, and the options now on offer."""

    weights: Floats
    squared_errors: Floats
    features: Integers
    masses: Integers
    chances: Floats


def new_choice(options: int, features: int) -> Choice:
    """A choice among at most `options`, each described by `features` numbers."""
    return Choice(
        np.zeros(1 << _TABLE_BITS),
        np.full(1 << _TABLE_BITS, _FIRST_SQUARE),
        np.zeros((options, features), np.int64),
        np.zeros(options, np.int64),
        np.zeros(options),
    )


@compiled(inline=True)
def describe(choice: Choice, option: int, mass: int, features: tuple[int, ...]) -> None:
    """Put an option on offer."""
    choice.masses[option] = mass
    for index in range(len(features)):
        key = (features[index] * len(features) + index) & 0x7FFFFFFF
        choice.features[option, index] = (key * _SPREAD & 0xFFFFFFFF) >> (32 - _TABLE_BITS)


@compiled
def weigh(choice: Choice, options: int) -> None:
    """Work out the chances of the first `options`."""
    chances, best, total = choice.chances, -np.inf, 0.0
    for option in range(options):
        score = 0.0
        for index in range(choice.features.shape[1]):
            score += choice.weights[choice.features[option, index]]
        chances[option], best = score, max(best, score)
    for option in range(options):
        # (1 + x / 64) ** 64 stands for exp(x), which differs between machines.
        power = 1.0 + max(chances[option] - best, _LEAST_SCORE) / (1 << _SQUARINGS)
        for _ in range(_SQUARINGS):
            power *= power
        chances[option] = power * choice.masses[option]
        total += chances[option]
    for option in range(options):
        chances[option] /= total


@compiled
def code_choice(channel: Channel, choice: Choice, options: int, chosen: int) -> int:
    """Code one of the options that were weighed, and learn from it."""
    slots = slot = 0
    for option in range(options):
        if option == chosen:
            slot = slots
        slots += _slots(choice.chances[option])
    slot = peek_slot(channel, slot, slots)
    chosen = first = 0
    while first + _slots(choice.chances[chosen]) <= slot:
        first += _slots(choice.chances[chosen])
        chosen += 1
    take_slots(channel, first, _slots(choice.chances[chosen]), slots)
    _learn(choice, options, chosen)
    return chosen


@compiled(inline=True)
def _slots(chance: float) -> int:
    return 1 + int(chance * _SLOTS)


@compiled(inline=True)
def _learn(choice: Choice, options: int, chosen: int) -> None:
    """A step of AdaGrad, so that rare features learn quickly and common ones settle."""
    for option in range(options):
        error = (option == chosen) - choice.chances[option]
        if abs(error) > _NEGLIGIBLE:
            for index in range(choice.features.shape[1]):
                feature = choice.features[option, index]
                choice.squared_errors[feature] += error * error
                choice.weights[feature] += _RATE * error / np.sqrt(choice.squared_errors[feature])
