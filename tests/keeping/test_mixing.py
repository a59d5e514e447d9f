import lzma
import math
from pathlib import Path

import numpy as np
import pytest

from graphcode_core import Column, DamagedFileError
from graphcode_core.protocols.coders import encoder, finish
from graphcode_core.protocols.engine import decoder, is_used_up
from graphcode_sections.columns.values import code_column
from graphcode_sections.mixing.integers import IntegerModel
from graphcode_sections.mixing.text import code_bytes
from rich_graphs import random_columns

pytestmark = pytest.mark.bounds
ROWS = 4000


def length_of(column, *known):
    channel = encoder(1 << 20)
    code_column(channel, column, len(column), *known)
    data = finish(channel)
    channel = decoder(data)
    assert code_column(channel, None, len(column), *known) == column
    assert is_used_up(channel)
    return 8 * len(data)


@pytest.mark.parametrize(
    ("make", "bits"),
    [
        (lambda random: random.integers(4, size=ROWS), 2),
        (lambda random: 5 + 3600 * random.integers(2**20, size=ROWS), 20),
        (lambda random: random.integers(10**6, size=ROWS) / 1000, math.log2(10**6)),
        (lambda random: 1 + random.random(ROWS), 52),
        (lambda random: (1 + random.random(ROWS)).astype(np.float32), 23),
        (lambda random: random.permutation(ROWS), math.lgamma(ROWS + 1) / math.log(2) / ROWS),
        (lambda random: np.arange(ROWS), 0),
    ],
)
def test_random_values_cost_about_their_entropy(make, bits):
    column = Column.from_values(make(np.random.default_rng(0)))
    assert bits - 0.1 < length_of(column) / ROWS < 1.015 * bits + 0.04


def test_the_helpful_column_is_found_among_many():
    random = np.random.default_rng(0)
    known = [Column("integer", random.integers(16, size=ROWS)) for _ in range(9)]
    assert length_of(Column("text", list(map(hex, known[6].values * 7 % 16))), *known) < 0.2 * ROWS


def test_integers_of_every_size():
    values = [sign * 2**power + step for power in range(63) for sign in (1, -1) for step in (-1, 0)]
    values += [2**63 - 1, -(2**63)]
    channel = encoder(1 << 16)
    IntegerModel(len(values), 1).code(channel, values, values[::-1])
    back = IntegerModel(len(values), 1).code(
        decoder(finish(channel)), [0] * len(values), values[::-1]
    )
    assert back.tolist() == values


def test_text_is_shorter_than_with_lzma():
    text = (Path(__file__).parents[2] / "LICENSE").read_bytes() + bytes(range(256))
    channel = encoder(1 << 16)
    code_bytes(channel, text)
    data = finish(channel)
    assert code_bytes(decoder(data)) == text
    assert len(data) < len(
        lzma.compress(text, lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2}])
    )


def test_any_bytes_give_a_column_or_are_refused():
    random, outcomes = np.random.default_rng(0), set()
    for column in random_columns(random, 80).values():
        channel = encoder(1 << 16)
        code_column(channel, column, 80)
        data = finish(channel)
        for start in random.integers(len(data), size=25):
            try:
                outcomes.add(len(code_column(decoder(data[:start] + random.bytes(400)), None, 80)))
            except DamagedFileError:
                outcomes.add(None)
    assert outcomes == {80, None}
