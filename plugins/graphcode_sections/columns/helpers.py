"""Earlier columns as clues to a later one, and which of them to use."""

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_core.protocols.coders import Channel, code_uniform
from graphcode_sections.columns.alphabet import FIRST_VALUE, as_integers, spelled, symbolised
from graphcode_sections.mixing.integers import Int64s, folded
from graphcode_sections.mixing.mixer import join
from graphcode_sections.mixing.symbols import Clues, Int32s

_ROLES = ("first", "second", "third")
_SAMPLE = 8192
_EARLIEST, _LATEST = 8, 16  # of a wide table's columns, only these are tried
_BINS = 8
_UNIT = 256  # parts of a bit


class Candidate(NamedTuple):
    """A known column, and the row of it that goes with each row to be coded, if not the same."""

    column: Column
    rows: NDArray[Any] | slice = slice(None)


class Helper(NamedTuple):
    """A known value for each row: its symbol, a hash of it, and its place from 0 to 1."""

    symbols: Int32s
    hashes: Int32s
    quantiles: NDArray[np.float64]

    def take(self, rows: Any) -> "Helper":
        return Helper(self.symbols[rows], self.hashes[rows], self.quantiles[rows])


def as_helper(candidate: Candidate) -> Helper:
    """A hash depends on the value alone, so that a trained model holds for other files."""
    alphabet, symbols = symbolised(candidate.column)
    values, counts = alphabet.values, alphabet.prior.counts
    if values.values.dtype == object:
        texts = (text.encode(errors="surrogatepass") for text in spelled(values))
        numbers = np.fromiter(map(zlib.crc32, texts), np.int64)
    else:
        numbers = as_integers(values)
    hashes = np.concatenate([np.zeros(FIRST_VALUE), join(1, folded(numbers))]).astype(np.int32)
    symbols = symbols[candidate.rows]
    quantiles = (np.cumsum(counts) - counts / 2) / max(len(candidate.column), 1)
    return Helper(symbols, hashes[symbols], quantiles[symbols])


def with_helpers(clues: Clues, helpers: Sequence[Helper]) -> Clues:
    """The clues "first", "first level" and "like first", and so on for the other helpers."""
    for role, helper in zip(_ROLES, helpers, strict=False):
        clues.facts[role] = helper.hashes
        clues.levels[f"{role} level"] = (12 * helper.quantiles).astype(np.int8)
        clues.quantiles[f"like {role}"] = helper.quantiles
    return clues


def code_helpers(
    channel: Channel, column: Column | None, candidates: Sequence[Candidate]
) -> list[Helper]:
    """Code which candidates help most with a column. Where there are few, all do."""
    if len(candidates) <= len(_ROLES):
        return list(map(as_helper, candidates))
    best = [0] * len(_ROLES) if column is None else _best(column, candidates)
    return [as_helper(candidates[code_uniform(channel, index, len(candidates))]) for index in best]


def _best(column: Column, candidates: Sequence[Candidate]) -> list[int]:
    sample = slice(None, None, len(column) // _SAMPLE + 1)
    own, gains = as_helper(Candidate(column.take(sample))), {}
    for index, (known, rows) in enumerate(candidates):
        if index < _EARLIEST or index >= len(candidates) - _LATEST:
            helper = as_helper(
                Candidate(known.take(sample if isinstance(rows, slice) else rows[sample]))
            )
            exact = _gain(own.symbols, helper.symbols)
            gains[index] = max(exact, _gain(_binned(own), _binned(helper)))
    return sorted(gains, key=lambda index: -gains[index])[: len(_ROLES)]


def _binned(helper: Helper) -> Int32s:
    return (_BINS * helper.quantiles).astype(np.int32)


def _gain(symbols: Int32s, given: Int32s) -> int:
    """About what `given` saves, if under each of its values a new symbol costs as before."""
    counts, size = np.bincount(symbols, minlength=1), int(symbols.max(initial=0)) + 1
    pairs, together = np.unique(given.astype(np.int64) * size + symbols, return_counts=True)
    fresh = _log2(np.array([len(symbols)])) - _log2(counts)
    within = _log2(np.bincount(given, minlength=1))[pairs // size] - _log2(together)
    return int(((together - 1) * (fresh[pairs % size] - within) - _UNIT * (together > 1)).sum())


def _log2(counts: Int64s) -> Int64s:
    """Straight between powers of two, so that every machine chooses alike."""
    fractions, exponents = np.frexp(counts)
    return (_UNIT * (exponents + 2 * fractions)).astype(np.int64)
