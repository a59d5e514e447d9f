"""Splitting a text into a table and a layout, and rebuilding it."""

import random
import struct
from collections import Counter

import numpy as np
import pytest

from graphcode_core.coding.channel import decoder, encoder, finish
from graphcode_core.errors import GraphcodeError
from graphcode_core.jit import interpreted
from graphcode_core.testing.watching import Watch
from graphcode_sections.exact.guesses import guesses
from graphcode_sections.exact.layout import rebuild
from graphcode_sections.exact.order.choice import code_choice
from graphcode_sections.exact.spelling import UNSPELLED, parse, spell
from graphcode_sections.exact.stream import code_files
from texts import ROWS, TEXTS, edited


def coded(files, guess):
    channel = encoder(1 << 20)
    code_files(channel, files, guess.graph(), guess)
    return finish(channel)


@pytest.mark.bounds
@pytest.mark.parametrize("name", TEXTS)
def test_the_first_guess_finds_the_edges_and_leaves_little(name):
    files = {name: TEXTS[name]}
    guess = next(guesses(files))
    found = guess.table.ids.values[guess.table.ends].tolist()
    assert found == [[source, target] for source, target, _ in ROWS]
    stream = coded(files, guess)
    assert len(stream) < (350 if name == "graph.graphml" else 170)
    assert code_files(decoder(stream), {}, guess.graph().sorted()) == files


@pytest.mark.bounds
@pytest.mark.parametrize("name", TEXTS)
def test_every_guess_rebuilds_an_edited_text(name):
    rng, rebuilt = random.Random(name), 0
    for _ in range(8):
        for guess in guesses({name: edited(TEXTS[name], rng)}):
            text = guess.texts[name]
            assert rebuild(guess.layout, guess.table, len(text)) == text
            rebuilt += 1
    assert rebuilt


def test_plain_python_gives_the_same_bytes():
    lines = TEXTS["right.txt"].splitlines(keepends=True)[:80]
    files = {"": b"".join(random.Random(4).sample(lines, len(lines)))}
    stream = coded(files, next(guesses(files)))
    with interpreted():
        guess = next(guesses(files))
        assert coded(files, guess) == stream
        assert code_files(decoder(stream), {}, guess.graph().sorted()) == files


def test_the_decoder_of_a_layout_uses_exact_arithmetic():
    """The kit's sample goes to the general coder, and never gets here."""
    files = {"": b"".join(b"%d %d\n" % (row * 7 % 11, row * 3 % 13) for row in range(14))}
    guess, watch = next(guesses(files)), Watch()
    stream, watch.decoding = coded(files, guess), True
    with watch.running():
        code_files(decoder(stream), {}, guess.graph().sorted())
    assert watch.saw_decoding(code_choice) and watch.saw_decoding(spell)
    assert not list(watch.inexact_uses())


def test_numbers_inside_brackets_are_numbers():
    [column] = next(guesses({"": TEXTS["networkx.edgelist"]})).graph().edge_columns.values()
    assert column.tolist() == [weight for *_, weight in ROWS]


def test_gaps_in_a_column_cost_the_layout_nothing():
    rng = random.Random(2)
    rows = [(one, other, rng.choice(["NA", weight])) for one, other, weight in ROWS]
    files = {"": "".join("{},{},{}\n".format(*row) for row in rows).encode()}
    guess = next(guesses(files))
    [column] = guess.graph().edge_columns.values()
    assert column.tolist("NA") == [row[2] for row in rows]
    assert len(coded(files, guess)) < 60


def test_a_damaged_stream_is_refused():
    files, rng = {"a": TEXTS["pajek.net"]}, random.Random(3)
    guess = next(guesses(files))
    stream, graph = coded(files, guess), guess.graph()
    for place in range(3, len(stream) - 1):  # the name before that is for the file's checksum
        damaged = bytearray(stream)
        damaged[place] ^= rng.randrange(1, 256)
        with pytest.raises(GraphcodeError):
            code_files(decoder(bytes(damaged)), {}, graph)


def test_other_values_in_the_graph_are_caught_by_the_hash():
    files, other = ({"": TEXTS["matrix.mtx"].replace(b".5\n", end)} for end in (b".5\n", b".6\n"))
    stream = coded(files, next(guesses(files)))
    with pytest.raises(GraphcodeError):
        code_files(decoder(stream), {}, next(guesses(other)).graph())


def _as_double(value):
    return repr(struct.unpack("f", struct.pack("f", value))[0])


VALUES = [0.0, 1.0, -2.5, 0.125, 300.0, 1234.5678, 2.5e-5, -0.1, 3.75e9]


@pytest.mark.parametrize(
    "cells",
    [
        *(
            [form % value for value in VALUES]
            for form in (["%r", "%g", "%.17g", "%.6f", "%.8E", "%+.2f"])
        ),
        [_as_double(value) for value in VALUES],
        ["0", "0.650", "0.042", "1.000"],
        ["0,5", "12,25", "3"],
        [".5", "-.25", "12.5", "3.75e6", "2.4724406497e11", "42943", "1e-5"],
        ["1.0E-4", "0.001", "2.5", "1.2345E7", "3.0"],
        ["0.00004446916", "21.9353", "0.000000001"],
        ["007", "123", "000"],
        ["+1", "-1", "+0"],
        ["9223372036854775807", "-9223372036854775807"],
    ],
    ids=" ".join,
)
def test_one_style_spells_a_column(cells):
    cells = [cell.encode() for cell in cells]
    column, styles, style_of = parse(cells, np.ones(len(cells), np.int64))
    assert column.kind != "text" and not style_of.any()
    assert spell(column.values, styles[0]) == cells


def test_a_float32_printed_in_full_is_stored_short():
    column, _, _ = parse([b"0.10000000149011612", b"9.776700019836426"], np.ones(2, np.int64))
    assert column.tolist() == [0.1, 9.7767]


def test_a_few_odd_cells_leave_a_column_numeric_and_many_make_it_text():
    counts = Counter({b"1": 100, b"2": 100, b"\\N": 500, b"oops": 1})
    column, _, style_of = parse(list(counts), np.array(list(counts.values())))
    assert column.tolist() == [1, 2, None, None] and (style_of[2:] == UNSPELLED).all()
    counts[b"oops"] = 100
    assert parse(list(counts), np.array(list(counts.values()))).column.kind == "text"
