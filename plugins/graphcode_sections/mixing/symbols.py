"""A code for a sequence of symbols whose counts are known, predicted from clues about each row.

A symbol is found by halving the alphabet at the median of the counts. The counts still unspent
give each decision its prior. The clues give it contexts: *exact* ones, which learn for each split
of the alphabet, and ones *near* a guide, which learn how values lie around a likely value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled, kernel, progress
from graphcode_core.protocols.coders import Channel, code_bit, log2
from graphcode_sections.mixing.integers import Int64s
from graphcode_sections.mixing.mixer import (
    STRIDE,
    Mixer,
    decide,
    digits,
    join,
    new_mixer,
    set_feature,
    set_key,
    wide,
)
from graphcode_sections.mixing.training import Memory

Int32s = NDArray[np.int32]

NOTHING = -1  # a link to no row, or a value that is not known
_PLACE_CLUES = ("last", "before", "mean", "bag")
_LAST, _BEFORE, _MEAN, _BAG, _VISITS = range(5)
_FINE = 16  # a clue that is a symbol is in sixteenths, so that a mean can be one
_MEAN_MEMORY = 12
_MOST_NEAR, _MOST_EXACT = 2, 4
_OWN_FEATURES = 2
_DEEP = 128  # a range with less than one part in so many of the rows may be left to the counts


class Context(NamedTuple):
    """The names of the clues that are hashed together: up to four exact and two near."""

    exact: tuple[str, ...] = ()
    near: tuple[str, ...] = ()


@dataclass
class Clues:
    """What the decoder knows about each row. Contexts that name an absent clue are left out.

    Attributes:
        contexts: what to hash together. Whatever they are near is also a feature.
        facts: a number of 31 bits for each row.
        levels: a number from 0 to about 16 for each row, which is a fact and a feature.
        quantiles: where another value of the row lies in its own order, from 0 to 1. The clue is
            the symbol at that quantile.
        links: an earlier row for each row, or `NOTHING`. The clue is that row's symbol.
        reads: a *place* for each row, such as a vertex. The clues "last NAME", "before NAME",
            "mean NAME" and "bag NAME" describe the symbols that were written to it.
        writes, write_starts: the places to which each row writes, as adjacency lists are stored.
    """

    contexts: Sequence[Context]
    facts: dict[str, NDArray[Any]] = field(default_factory=dict)
    levels: dict[str, NDArray[Any]] = field(default_factory=dict)
    quantiles: dict[str, NDArray[Any]] = field(default_factory=dict)
    links: dict[str, NDArray[Any]] = field(default_factory=dict)
    reads: dict[str, NDArray[Any]] = field(default_factory=dict)
    writes: NDArray[Any] = field(default_factory=lambda: np.zeros(0, np.int32))
    write_starts: NDArray[Any] | None = None


class _Rows(NamedTuple):
    """`Clues` for the rows from `first` on, with a line for each, and `places` by `_LAST` etc."""

    first: int
    symbols: Int32s  # of all the rows
    facts: Int32s
    links: Int32s
    reads: Int32s
    writes: Int32s
    write_starts: Int64s
    places: Int64s


class _Recipe(NamedTuple):
    """The contexts as indices, and the work on one row. The last clue and relation are constant."""

    exact: Int64s  # by context: clues
    near: Int64s  # by context: guides
    guides: Int64s  # clues
    levels: int  # how many of the first clues are features
    salt: int
    clues: Int64s
    keys: Int64s
    relations: Int64s


class _Tree(NamedTuple):
    """A split is named by the first symbol above it. Split 0 has the root above it."""

    totals: Int64s  # of the counts before each symbol
    children: Int32s  # by split and side; 0 until first needed
    spent: Int32s
    spends: bool


class Prior(NamedTuple):
    """How often each symbol occurs.

    Attributes:
        counts: by symbol.
        exact: whether they are the counts of this very sequence, or only of one like it.
        salt: names the alphabet, so that a model's slots for another are not taken for its own.
    """

    counts: Int64s
    exact: bool = True
    salt: int = 0


def code_symbols(
    channel: Channel, symbols: Int32s, prior: Prior, clues: Clues, memory: Memory
) -> None:
    """Code `symbols`, which are filled in when decoding."""
    totals = np.concatenate([[0], np.cumsum(prior.counts)])
    splits = (len(totals), 2)
    tree = _Tree(totals, np.zeros(splits, np.int32), np.zeros(splits, np.int32), prior.exact)
    recipe = _recipe(clues, prior.salt)
    features = _OWN_FEATURES + recipe.levels + 2 * len(recipe.guides)
    mixer = new_mixer(len(recipe.keys), features, len(symbols) * len(totals).bit_length())
    mixer = memory.resume(mixer)
    highest = max(each.max(initial=0) for each in (clues.writes, *clues.reads.values()))
    places = np.zeros((int(highest) + 1, _VISITS + 1), np.int64)
    places[:, :_BAG] = NOTHING
    with progress("Values", len(symbols)) as report:
        for first in range(0, len(symbols), STRIDE):
            rows = _rows(first, symbols, totals, clues, places)
            _code_rows(channel, mixer, tree, rows, recipe)
            report(first + len(rows.facts))
    memory.store(channel, mixer)


def _rows(first: int, symbols: Int32s, totals: Int64s, clues: Clues, places: Int64s) -> _Rows:
    share, length = slice(first, first + STRIDE), min(len(symbols) - first, STRIDE)

    def table(*groups: Mapping[str, NDArray[Any]]) -> Int32s:
        columns = [column[share] for group in groups for column in group.values()]
        return np.array(columns, np.int32).reshape(len(columns), length).T.copy()

    facts = table(clues.levels, clues.facts, clues.quantiles)
    for place, quantiles in enumerate(clues.quantiles.values(), -len(clues.quantiles)):
        guesses = np.searchsorted(totals, quantiles[share] * totals[-1]) - 1
        facts[:, place] = np.minimum(_fine(guesses), 2**31 - 1)
    starts = np.zeros(length + 1, np.int64)
    if clues.write_starts is not None:
        starts[:] = clues.write_starts[first : first + length + 1]
    writes = clues.writes[starts[0] : starts[-1]].astype(np.int32)
    links, reads = table(clues.links), table(clues.reads)
    return _Rows(first, symbols, facts, links, reads, writes, starts - starts[0], places)


def _recipe(clues: Clues, salt: int) -> _Recipe:
    names = [*clues.levels, *clues.facts, *clues.quantiles, *clues.links]
    names += [f"{clue} {place}" for place in clues.reads for clue in _PLACE_CLUES]
    contexts = [
        context for context in clues.contexts if {*context.exact, *context.near} <= {*names}
    ]
    guides = list(dict.fromkeys(name for context in contexts for name in context.near))
    exact = np.full((len(contexts), _MOST_EXACT), len(names))
    near = np.full((len(contexts), _MOST_NEAR), len(guides))
    for index, context in enumerate(contexts):
        exact[index, : len(context.exact)] = list(map(names.index, context.exact))
        near[index, : len(context.near)] = list(map(guides.index, context.near))
    work = (np.zeros(size, np.int64) for size in (len(names) + 1, len(contexts), len(guides) + 1))
    guide_clues = np.array(list(map(names.index, guides)), np.int64)
    return _Recipe(exact, near, guide_clues, len(clues.levels), salt, *work)


@kernel
def _code_rows(channel: Channel, mixer: Mixer, tree: _Tree, rows: _Rows, recipe: _Recipe) -> None:
    for row in range(len(rows.facts)):
        _gather_clues(rows, recipe.clues, row)
        for level in range(recipe.levels):
            set_feature(mixer, _OWN_FEATURES + level, recipe.clues[level] / 8.0 - 0.5)
        for context in range(len(recipe.keys)):
            key = recipe.salt if recipe.near[context, 0] == len(recipe.guides) else 0
            for part in range(_MOST_EXACT):
                key = join(key + 1, recipe.clues[recipe.exact[context, part]])
            recipe.keys[context] = key
        symbol = _code_symbol(channel, mixer, tree, recipe, wide(rows.symbols[rows.first + row]))
        rows.symbols[rows.first + row] = symbol
        for index in range(rows.write_starts[row], rows.write_starts[row + 1]):
            _write(rows.places, rows.writes[index], _fine(symbol))


@compiled(inline=True)
def _fine(symbol: Any) -> Any:
    return _FINE * symbol + _FINE // 2


@compiled(inline=True)
def _gather_clues(rows: _Rows, clues: Int64s, row: int) -> None:
    at = rows.facts.shape[1]
    for fact in range(at):
        clues[fact] = rows.facts[row, fact]
    for link in range(rows.links.shape[1]):
        other = rows.links[row, link]
        clues[at] = _fine(wide(rows.symbols[other])) if 0 <= other < rows.first + row else NOTHING
        at += 1
    for read in range(rows.reads.shape[1]):
        for clue in range(_VISITS):
            clues[at + clue] = rows.places[rows.reads[row, read], clue]
        at += _VISITS


@compiled(inline=True)
def _write(places: Int64s, place: int, value: int) -> None:
    places[place, _BEFORE], places[place, _LAST] = places[place, _LAST], value
    places[place, _BAG] += join(1, value)
    places[place, _VISITS] = min(places[place, _VISITS] + 1, _MEAN_MEMORY)
    step = (value - places[place, _MEAN]) / places[place, _VISITS]
    places[place, _MEAN] += int(step + (0.5 if step > 0.0 else -0.5))


@compiled(inline=True)
def _code_symbol(channel: Channel, mixer: Mixer, tree: _Tree, recipe: _Recipe, symbol: int) -> int:
    totals, low, high = tree.totals, wide(0), len(tree.totals) - 1
    split, side = wide(0), wide(1)
    while high - low > 1:
        if tree.children[split, side] == 0:
            tree.children[split, side] = _median(totals, low, high)
        split = wide(tree.children[split, side])
        below = totals[split] - totals[low] - tree.spent[split, 0]
        above = totals[high] - totals[split] - tree.spent[split, 1]
        if below == 0 or above == 0:
            is_above = below == 0
        elif _describe(mixer, tree, recipe, low, split, high):
            first = recipe.relations[0] if abs(recipe.relations[0]) <= 1 else 0
            gate = 3 * min(digits(high - low - 1) - 1, 9) + first + 1
            is_above = decide(channel, mixer, symbol >= split, gate, above / below)
        else:
            is_above = code_bit(channel, symbol >= split, float(above), float(below))
        side = wide(is_above)
        tree.spent[split, side] += tree.spends
        low, high = (split, high) if is_above else (low, split)
    return low


@compiled(inline=True)
def _median(totals: Int64s, low: int, high: int) -> int:
    """The split of the symbols from `low` up to `high` that best halves their counts."""
    twice, first, last = totals[low] + totals[high], low + 1, high - 1
    while first < last:
        middle = (first + last) // 2
        if totals[middle] + totals[middle + 1] < twice:
            first = middle + 1
        else:
            last = middle
    return first


@compiled(inline=True)
def _describe(mixer: Mixer, tree: _Tree, recipe: _Recipe, low: int, split: int, high: int) -> bool:
    """Set the keys and features of a split, and say whether they can tell more than the counts."""
    totals, guides, is_guided = tree.totals, len(recipe.guides), False
    feature = _OWN_FEATURES + recipe.levels
    for guide in range(guides):
        value, relation, inside, pull = recipe.clues[recipe.guides[guide]], 0, 0.0, 0.0
        if value != NOTHING:
            offset = (value - _FINE * split + 0.5) / (_FINE * (high - low))
            distance, sign = abs(offset), 1 if offset > 0.0 else -1
            pull = 8.0 * offset / ((distance + 0.25) * (distance + 4.0))
            if _FINE * low <= value < _FINE * high:
                relation, inside = sign * (1 if distance > 0.15 else 2), float(sign)
            else:
                relation = sign * (3 + min(digits(int(distance)), 4))
            is_guided |= distance < 4.0
        recipe.relations[guide] = relation
        set_feature(mixer, feature + 2 * guide, inside)
        set_feature(mixer, feature + 2 * guide + 1, pull)
    count = totals[high] - totals[low]
    if not is_guided and count < 1.25 * (high - low) and count * _DEEP < totals[-1]:
        return False
    set_feature(mixer, 0, log2(float(high - low)) / 6.0 - 0.5)
    set_feature(mixer, 1, 2.0 * totals[split] / totals[-1] - 1.0)
    width = digits(high - low - 1)
    for context in range(len(recipe.keys)):
        near = recipe.near[context, 0]
        if near == guides:
            set_key(mixer, context, recipe.keys[context] + split)
        else:
            both = 16 * recipe.relations[near] + recipe.relations[recipe.near[context, 1]]
            size = -split if len(totals) <= 32 else width // 2
            set_key(mixer, context, recipe.keys[context] + 256 * size + both)
    return True
