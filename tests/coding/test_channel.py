import math

import numpy as np
import pytest
from scipy import stats

from graphcode_core import GraphcodeError
from graphcode_core.coding import channel as channels
from graphcode_core.coding.channel import code_bit, code_uniform
from graphcode_core.coding.distributions import (
    code_beta_binomial,
    code_hypergeometric,
    code_number,
)
from graphcode_core.coding.integers import IntegerCoder


def check(symbols):
    """Each symbol is (function, value, parameters, its exact cost in bits)."""
    writer, counter = channels.encoder(1 << 16), channels.counter()
    for code, value, parameters, bits in symbols:
        code(writer, value, *parameters)
        before = channels.counted_bits(counter)
        code(counter, value, *parameters)
        assert channels.counted_bits(counter) - before == pytest.approx(bits, rel=1e-4, abs=1e-4)
    payload = channels.finish(writer)
    assert -8 < 8 * len(payload) - channels.counted_bits(counter) < 9
    reader = channels.decoder(payload)
    assert [code(reader, 0, *rest) for code, _, rest, _ in symbols] == [s[1] for s in symbols]
    assert channels.is_used_up(reader)


def test_decisions_cost_their_information_however_rare():
    random = np.random.default_rng(1)
    chances = [*random.random(3000), *10.0 ** -random.uniform(0, 200, 200), 2.0**-30, 2.0**-60]
    bits = random.random(len(chances)) < 0.5
    check(
        [
            (code_bit, bool(bit), (chance, 1 - chance), -math.log2(chance if bit else 1 - chance))
            for bit, chance in zip(bits, chances, strict=True)
        ]
    )


def test_uniform_values_and_long_carries():
    sizes = [1, 2, 3, 1000, 2**32] * 20
    check([(code_uniform, size - 1, (size,), math.log2(size)) for size in sizes])
    check([(code_uniform, 1, (3,), math.log2(3))] * 500 + [(code_uniform, 2, (3,), math.log2(3))])


def test_counts_match_scipy_far_into_the_tails():
    random, symbols = np.random.default_rng(2), []
    for _ in range(150):
        trials = int(random.integers(1, 400))
        yes, no = 0.5 + np.floor(10 ** random.uniform(-1, 5, 2))
        hits = int(random.integers(trials + 1))
        bits = -stats.betabinom.logpmf(hits, trials, yes, no) / math.log(2)
        symbols.append((code_beta_binomial, hits, (trials, yes, no), bits))
        here, elsewhere = map(int, random.integers(1, 300, 2))
        total = int(random.integers(here + elsewhere + 1))
        hits = int(random.integers(max(0, total - elsewhere), min(total, here) + 1))
        bits = -stats.hypergeom.logpmf(hits, here + elsewhere, here, total) / math.log(2)
        symbols.append((code_hypergeometric, hits, (total, here, elsewhere), bits))
    check(symbols)


def test_numbers_have_elias_gamma_lengths():
    values = [0, 1, 2, 6, 7, 2**24, 2**50 + 12345]
    check([(code_number, value, (), 2 * (value + 1).bit_length() - 1) for value in values])


@pytest.mark.parametrize("weight", [0.0, math.nan])
def test_an_impossible_outcome_is_refused(weight):
    with pytest.raises(GraphcodeError, match="positive"):
        code_bit(channels.counter(), True, weight, 1.0)


@pytest.mark.parametrize(("value", "context"), [(-1, 0), (2**40, 0), (5, 2), (5, -1)])
def test_an_integer_that_would_not_come_back_is_refused(value, context):
    with pytest.raises(ValueError, match=r"negative|context"):
        IntegerCoder(2).code(channels.encoder(64), value, context)
