"""The degree histogram: how many vertices have degree 0, 1, 2 and so on."""

import numpy as np

from graphcode_coders.mix.containers import Integers
from graphcode_coders.mix.features import scaled
from graphcode_coders.mix.network import Network, add_inputs, decide, join, set_contexts
from graphcode_core.protocols import DamagedFileError, Record, compiled, kernel
from graphcode_core.protocols.coders import Channel, code_uniform, log2

_DEGREES_PER_CALL = 50_000


class _Progress(Record):
    """Where the histogram stands, and what its latest counts were."""

    vertices: int
    degree: int  # whose count comes next
    left: int  # vertices of this degree or more,
    excess: int  # and the stubs that they have beyond `degree` each
    last: int
    before_last: int
    gap: int  # degrees since one had a vertex
    fast: float  # two running averages of the counts
    slow: float


def code_histogram(
    channel: Channel, network: Network, vertices: int, edges: int, degrees: Integers | None
) -> Integers:
    """Code and give the number of vertices of each degree. `degrees` is None when decoding."""
    if 2 * edges > vertices * (vertices - 1):
        raise DamagedFileError(f"No graph has {vertices} vertices and {edges} edges.")
    length = min(vertices, edges + 1)
    counts = np.zeros(length, np.int64) if degrees is None else np.bincount(degrees, None, length)
    state = _Progress(vertices=vertices, left=vertices, excess=2 * edges)
    while state.left > 0:
        _code_counts(channel, network, state, counts)
    return counts[: state.degree]


@kernel
def _code_counts(channel: Channel, network: Network, state: _Progress, counts: Integers) -> None:
    for _ in range(_DEGREES_PER_CALL):
        # The other vertices must take up the excess, at least 1 and at most `headroom` each.
        headroom = len(counts) - 1 - state.degree
        fewest = state.left - state.excess if state.left > state.excess else 0
        most = state.left - (state.excess + headroom - 1) // headroom if headroom else state.left
        if most < fewest:
            raise DamagedFileError("The coded data holds degrees that no graph has.")
        count = _code_count(channel, network, state, counts[state.degree], fewest, most)
        counts[state.degree] = count
        _pass_degree(state, count)
        if state.left == 0:
            return


@compiled
def _code_count(
    channel: Channel, network: Network, state: _Progress, count: int, low: int, most: int
) -> int:
    """Climb in steps that grow with the count, and code the place in the last as uniform."""
    fewest = low
    while low < most:
        step = 1 + (low - fewest) // 6
        if low + step > most:
            return low + code_uniform(channel, count - low, most - low + 1)
        prior = _describe(network, state, low + step, fewest, most)
        if not decide(channel, network, count >= low + step, prior):
            return low + code_uniform(channel, count - low, step)
        low += step
    return low


@compiled(inline=True)
def _pass_degree(state: _Progress, count: int) -> None:
    state.left -= count
    state.excess -= state.left
    state.degree += 1
    state.before_last, state.last = state.last, count
    state.gap = 0 if count else state.gap + 1
    state.fast += (count - state.fast) / (1.0 + 0.08 * state.degree)
    state.slow += (count - state.slow) / (1.0 + 0.2 * state.degree)


@compiled(inline=True)
def _describe(network: Network, state: _Progress, bar: int, fewest: int, most: int) -> float:
    """Ask "do at least `bar` vertices have this degree?", and give prior log-odds."""
    geometric = state.left * state.left / (state.left + state.excess)
    power_law = state.left * (1.0 / (state.degree + 1.0) + state.left / (state.excess + 1.0))
    trend = (state.last + 0.5) * (state.last + 1.0) / (state.before_last + 1.0)
    degree = state.degree
    keys = (
        join(degree, bar, 0, 0),
        join(degree, bar - fewest, most - fewest, 0),
        join(degree, bar, state.left, state.excess),
        join(degree, most - bar, 0, 0),
        join(degree, bar, state.last, 0),
        join(bar - degree if bar >= degree - 1 else -2, 0, 0, 0),
        join(state.vertices - degree, bar, state.left, 0),
        join(bar, state.left, state.excess, 0),
    )
    set_contexts(network, keys)
    inputs = (
        1.0,
        scaled(np.float64(bar)) - 0.5,
        1.0 if bar == fewest + 1 else 0.0,
        1.0 if fewest else 0.0,
        scaled((bar - fewest) / (most - fewest)) + 0.5,
        2.0 * bar / most - 0.5,
        1.0 if bar == most else 0.0,
        scaled(degree + 1.0) - 0.75,
        1.0 if degree == 0 else 0.0,
        1.0 if degree == 1 else 0.0,
        1.0 if state.left == state.vertices else 0.0,
        0.5 * scaled(state.left / state.vertices) + 0.5,
        0.5 * scaled(np.float64(state.left)) - 0.5,
        0.5 * scaled(state.excess / state.left),
        0.5 * scaled(state.gap + 1.0),
        2.0 * degree / state.vertices,
        1.0 if bar == degree + 1 else 0.0,
        _compare(geometric, bar),
        _compare(power_law, bar),
        _compare(trend, bar),
        _compare(state.last + 0.3, bar),
        _compare(state.before_last + 0.3, bar),
        _compare(state.fast + 0.001, bar),
        _compare(state.slow + 0.001, bar),
    )
    add_inputs(network, inputs)
    return 0.5 * log2(geometric / bar)


@compiled(inline=True)
def _compare(expected: float, bar: int) -> float:
    ratio = log2(expected / bar)
    return 2.0 * ratio / (2.0 + abs(ratio))
