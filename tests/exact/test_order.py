"""The order of rows, against what counting says that it must cost."""

import math

import numpy as np
import pytest

from graphcode_core.coding.channel import decoder, encoder, finish, is_used_up
from graphcode_sections.exact.order import code_order

pytestmark = pytest.mark.bounds

VERTICES = 200
AS_TEXT = np.argsort(np.argsort(np.arange(VERTICES).astype(str)))
RNG = np.random.default_rng(0)
ENDS = np.unique(RNG.integers(0, VERTICES, (3000, 2)), axis=0)
TIMES = RNG.integers(0, 500, len(ENDS))
SOURCES, TARGETS = ENDS.T
SHUFFLED = RNG.permutation(len(ENDS))


def bits(ends, *columns):
    """The size of the order, which must come back from the rows in any other."""
    channel = encoder(1 << 20)
    code_order(channel, ends, AS_TEXT, columns)
    stream, other = finish(channel), np.random.default_rng(1).permutation(len(ends))
    channel = decoder(stream)
    order = other[code_order(channel, ends[other], AS_TEXT, [each[other] for each in columns])]
    assert all(np.array_equal(each[order], each) for each in (ends, *columns))
    assert is_used_up(channel)
    return 8 * len(stream)


def log2_factorial(number):
    return math.lgamma(number + 1) / math.log(2)


@pytest.mark.parametrize(
    "keys",
    [
        (SOURCES, TARGETS),
        (TARGETS, -SOURCES),
        (AS_TEXT[SOURCES], AS_TEXT[TARGETS]),
        (SOURCES, -TIMES, TARGETS),
        (TIMES, SOURCES, TARGETS),
        (ENDS.min(axis=1), ENDS.max(axis=1), SOURCES),
    ],
)
def test_sorted_rows_are_free(keys):
    order = np.lexsort(keys[::-1])
    assert bits(ENDS[order], TIMES[order]) <= 32


def test_one_row_out_of_place_costs_little():
    assert bits(np.insert(np.delete(ENDS, 2000, 0), 700, ENDS[2000], 0)) < 400


def test_a_random_order_costs_what_it_must():
    assert 0.99 < bits(ENDS[SHUFFLED]) / log2_factorial(len(ENDS)) < 1.04


def test_equal_rows_need_no_order():
    ends = ENDS[:10].repeat(300, axis=0)[np.random.default_rng(2).permutation(3000)]
    assert bits(ends) < 1.1 * (log2_factorial(3000) - 10 * log2_factorial(300))


def test_lists_in_random_order_cost_their_own_permutation():
    places = np.random.default_rng(3).permutation(VERTICES)
    assert bits(ENDS[np.argsort(places[SOURCES], kind="stable")]) < 1.5 * log2_factorial(VERTICES)


def test_only_ties_in_time_cost():
    order = SHUFFLED[np.argsort(TIMES[SHUFFLED], kind="stable")]
    assert bits(ENDS[order], TIMES[order]) < 1.2 * sum(map(log2_factorial, np.bincount(TIMES)))


def test_a_hub_may_have_more_rows_than_are_told_apart():
    ends = np.column_stack([np.zeros(600, np.int64), np.arange(600) % VERTICES])
    ends = ends[np.random.default_rng(4).permutation(600)]
    assert bits(ends) < 1.1 * (log2_factorial(600) - VERTICES * log2_factorial(3))


@pytest.mark.parametrize("rows", [0, 1, 2, 3, 7])
def test_few_rows(rows):
    for seed in range(10):
        assert bits(np.random.default_rng(seed).integers(0, 3, (rows, 2))) <= 56
