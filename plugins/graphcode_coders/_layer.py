"""The hidden layer that `mix` and the sections' mixer learn online. It is part of both formats.

A network is one record, so that LLVM knows that its arrays do not overlap. It then vectorises
across hidden units, which reorders no sum.
"""

from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled

HIDDEN = 32

_FIRST_RATE, _LAST_RATE, _RATE_SPAN = 0.03, 0.004, 1000.0
_OUTPUT_BOOST, _WIDEST, _ZERO = np.float32(3), np.float32(4), np.float32(0)

Single = np.float32
Singles = NDArray[Single]
FourInputs = tuple[Single, Single, Single, Single]
Real = TypeVar("Real", float, Single)


class Layered(Protocol):
    """The fields of a network that the layer works on."""

    weights: Singles
    output: Singles
    hidden: Singles
    blames: Singles
    inputs: Singles
    used: int
    steps: int


@compiled(inline=True)
def correction(network: Layered) -> float:
    """What the layer adds to the log-odds. `used` inputs count, padded with zeros to eights."""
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
def descend(network: Layered, error: float) -> None:
    """Learn from the error of the last `correction`, the more slowly the more `steps`."""
    weights, hidden, output = network.weights, network.hidden, network.output
    rate = _LAST_RATE + _FIRST_RATE / np.sqrt(1 + network.steps / _RATE_SPAN)
    step, blames = np.float32(error * rate), network.blames
    for unit in range(HIDDEN):
        active = _positive(hidden[unit])
        blames[unit] = step * output[unit] if active > _ZERO else _ZERO
        # Bounding this layer bounds the other's growth, so that no weight can overflow.
        output[unit] = clamp(output[unit] + _OUTPUT_BOOST * step * active, _WIDEST)
    for row in range(0, network.used, 4):
        first, second, third, fourth = _four_inputs(network.inputs, row)
        for unit in range(HIDDEN):
            blame = blames[unit]
            weights[row, unit] += blame * first
            weights[row + 1, unit] += blame * second
            weights[row + 2, unit] += blame * third
            weights[row + 3, unit] += blame * fourth


@compiled(inline=True)
def clamp(value: Real, bound: Real) -> Real:
    value = value if value < bound else bound
    return value if value > -bound else -bound


@compiled(inline=True)
def _weigh(weights: Singles, row: int, unit: int, inputs: FourInputs) -> Single:
    first, second, third, fourth = inputs
    early = weights[row, unit] * first + weights[row + 1, unit] * second
    return early + (weights[row + 2, unit] * third + weights[row + 3, unit] * fourth)


@compiled(inline=True)
def _four_inputs(inputs: Singles, row: int) -> FourInputs:
    """Loaded ahead, or LLVM fears overlaps. A pass over one row it unrolls into scalar code."""
    return inputs[row], inputs[row + 1], inputs[row + 2], inputs[row + 3]


@compiled(inline=True)
def _positive(value: Single) -> Single:
    return value if value > _ZERO else _ZERO
