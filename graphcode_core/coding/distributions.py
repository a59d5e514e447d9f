"""Exact codes for counts and numbers, in arithmetic that is the same on every machine."""

from typing import NamedTuple

from graphcode_core.coding.channel import Channel, code_bit, code_uniform
from graphcode_core.jit import compiled

_NEGLIGIBLE = 2.0**-30
_STALE = 2.0**-12


class _Urn(NamedTuple):
    """`draws` balls are drawn, and each puts back `growth` more of its colour than it took."""

    draws: int
    white: float
    black: float
    growth: float
    fewest: int
    most: int


@compiled
def code_beta_binomial(channel: Channel, hits: int, trials: int, yes: float, no: float) -> int:
    """Code the hits in `trials` tries, given the positive pseudo-counts `yes` and `no`."""
    return _code_draw(channel, hits, _Urn(trials, yes, no, 1.0, 0, trials))


@compiled
def code_hypergeometric(channel: Channel, hits: int, total: int, here: int, elsewhere: int) -> int:
    """Code how many of `total` slots, chosen from `here` + `elsewhere`, are among the first."""
    fewest, most = max(0, total - elsewhere), min(total, here)
    return _code_draw(channel, hits, _Urn(total, float(here), float(elsewhere), -1.0, fewest, most))


@compiled
def _code_draw(channel: Channel, value: int, urn: _Urn) -> int:
    """Code the side of the mean, then walk outward: only ratios of chances are ever needed."""
    if urn.fewest == urn.most:
        return urn.most
    mean = urn.draws * urn.white / (urn.white + urn.black)
    at = min(max(int(mean), urn.fewest), urn.most)
    step, end = 1, urn.most
    beyond = _tail(urn, at, 1)
    if at > urn.fewest:
        below = _tail(urn, at, -1)
        if code_bit(channel, value < at, below, 1.0 + beyond):
            step, end = -1, urn.fewest
            at -= 1
            beyond = _tail(urn, at, -1)
    left_of_tail = 1.0
    while at != end and code_bit(channel, value != at, beyond, 1.0):
        ratio = _ratio(urn, at, step)
        at += step
        left_of_tail *= 1.0 - ratio / beyond
        beyond = beyond / ratio - 1.0
        if left_of_tail < _STALE:  # the subtractions have eaten the precision
            beyond, left_of_tail = _tail(urn, at, step), 1.0
    return at


@compiled(inline=True)
def _ratio(urn: _Urn, at: int, step: int) -> float:
    """P(at + step) / P(at)."""
    lower = at if step > 0 else at - 1
    up = (urn.draws - lower) * (urn.white + urn.growth * lower)
    down = (lower + 1) * (urn.black + urn.growth * (urn.draws - lower - 1))
    return up / down if step > 0 else down / up


@compiled
def _tail(urn: _Urn, at: int, step: int) -> float:
    """The chance of all values past `at` in one direction, in units of P(at)."""
    end = urn.most if step > 0 else urn.fewest
    term, total = 1.0, 0.0
    while at != end and term > total * _NEGLIGIBLE:
        term *= _ratio(urn, at, step)
        total += term
        at += step
    return total


@compiled
def code_number(channel: Channel, value: int) -> int:
    """Code a number from 0 to 2**62 - 2 by Elias gamma, in about 2 log2(value + 1) + 1 bits."""
    digits = 0
    while digits < 61 and code_bit(channel, (value + 1) >> (digits + 1) > 0, 1.0, 1.0):
        digits += 1
    number = 1
    while digits > 0:
        taken = min(digits, 24)
        digits -= taken
        part = ((value + 1) >> digits) & ((1 << taken) - 1)
        number = (number << taken) | code_uniform(channel, part, 1 << taken)
    return number - 1
