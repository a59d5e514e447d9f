"""What the values of a table's columns say about which of them hold vertices.

The two ends of the edges draw on one stock of ids, so they share values. A time rises, a record's
id counts, and a relation has few values. The first two columns are taken unless this speaks
against them.
"""

from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from graphcode_formats._rows import is_count, is_number
from graphcode_formats._tables.table import Ids, Pair, as_texts, is_text

UNRIVALLED = 0.05  # the overlap from which no two other columns are preferred to the first two

_SMALL = 20  # integers below it meet in any two columns, whatever those mean
_MANY_ROWS = 20
_MANY_LOOPS = 10
_AMPLE = 100  # rows or values
_UNIX_TIMES = range(3 * 10**8, 4 * 10**12)  # in seconds or milliseconds


class Profile:
    """The facts about one column."""

    def __init__(self, ids: Ids) -> None:
        self.ids, self.is_text = ids, is_text(ids)

    @cached_property
    def values(self) -> Any:
        """The distinct ones: a set of strings, or sorted integers."""
        if self.is_text:
            return set(self.ids.tolist()) - {""}
        ordered = np.sort(self.ids)
        return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])

    @cached_property
    def texts(self) -> set[str]:
        return self.values if self.is_text else set(as_texts(self.values))

    @property
    def variety(self) -> int:
        return len(self.values)

    @property
    def is_key(self) -> bool:
        return self.variety == len(self.ids) > 1

    @property
    def rises(self) -> bool:
        return not self.is_text and self.variety > 1 and bool((self.ids[1:] >= self.ids[:-1]).all())

    @property
    def counts(self) -> bool:
        return self.is_key and self.rises


class Overlap(NamedTuple):
    """What two columns have in common."""

    shared: int
    fraction: float  # of the values that either has
    telling: bool  # whether it is more than integers have in common by chance


def overlap(one: Profile, other: Profile) -> Overlap:
    by_text = one.is_text or other.is_text
    common: Any
    if by_text:
        common = one.texts & other.texts
    else:
        common = np.intersect1d(one.values, other.values, assume_unique=True)
    fraction = len(common) / max(one.variety + other.variety - len(common), 1)
    if by_text and not all(map(is_count, common)):
        return Overlap(len(common), fraction, True)
    telling = fraction >= 0.2 and (_has_large(common) or _avoid_each_other(one, other, common))
    return Overlap(len(common), fraction, telling)


def outweighs(theirs: Overlap, ours: Overlap) -> bool:
    """Whether two columns look like ends, and the two that a header points to do not."""
    return theirs.telling and theirs.shared > _SMALL and not ours.telling


def readings(columns: dict[int, Profile]) -> list[Pair]:
    """The pairs of columns that may be the ends: one if the values decide, and otherwise two."""
    overlaps = {pair: overlap(*map(columns.__getitem__, pair)) for pair in combinations(columns, 2)}
    leader, *others = overlaps
    rivals = [pair for pair in others if _challenges(pair, leader, overlaps, columns)]
    if not rivals:
        return [leader] if overlaps[leader].shared else [leader, *_replacement(columns)]
    strength = {pair: overlaps[pair].shared * overlaps[pair].fraction for pair in rivals}
    rival = next(pair for pair in rivals if 2 * strength[pair] >= max(strength.values()))
    ends = [columns[index] for index in rival]
    passed = [columns[index] for index in leader if index not in rival]
    clear = overlaps[rival].fraction >= 4 * overlaps[leader].fraction
    clear &= not np.array_equal(ends[0].ids, ends[1].ids)  # a copy would give nothing but loops
    if clear and len(passed) == 1 and all(end.is_text for end in ends):
        return [rival]
    explained = all(_is_other_than_end(column, ends, overlaps[rival]) for column in passed)
    return [rival] if clear and explained else [leader, rival]


def lists_neighbours(columns: list[Profile]) -> bool:
    """Whether every column holds vertices, as in an adjacency list whose degrees are equal."""
    first, second, *rest = columns
    if all(column.is_text for column in columns):
        names = first.values | second.values
        return all(2 * len(column.values & names) > column.variety for column in rest)
    if any(column.is_text for column in columns) or not first.is_key:
        return False
    listed = np.column_stack([column.ids for column in columns[1:]])
    if len(listed) < _MANY_ROWS:  # a path with small weights is as likely, unless all is mutual
        arcs = {(one, other) for one, row in zip(first.ids, listed, strict=True) for other in row}
        return len(arcs) == listed.size and arcs == {arc[::-1] for arc in arcs}
    varied = all(3 * column.variety > first.variety for column in (second, rest[-1]))
    return varied and bool(np.isin(listed, first.values).mean() >= 0.9)


def numbered_apart(first: Ids, second: Ids, has_values: bool = False) -> bool:
    """Whether two columns seem each to number things of their own, such as users and films.

    Both then count up from the same start to different heights, and they agree in a row about
    as often as chance has it. Among vertices of one kind, loops are absent or far more common.
    Bare pairs fit this more easily than rows that have values, so more is asked of them.
    """
    if is_text(first) or is_text(second) or len(first) < (1 if has_values else _AMPLE):
        return False
    lowest = int(first.min())
    if lowest not in (0, 1) or second.min() != lowest:
        return False
    fewer, more = sorted(int(ids.max()) + 1 - lowest for ids in (first, second))
    if fewer < 2 or more < 1.2 * fewer or fewer > len(first):
        return False
    if len(first) < _AMPLE and len({*zip(first, second, strict=True)}) < len(first):
        return False  # nobody rates a film twice
    uses = [np.bincount(ids[ids < lowest + fewer] - lowest, None, fewer) for ids in (first, second)]
    if (
        max(map(np.count_nonzero, uses)) < 0.95 * fewer
        or min(map(np.count_nonzero, uses)) < fewer / 2
    ):
        return False
    by_chance = float(uses[0] @ uses[1]) / len(first)
    may_lack_loops = has_values and len(first) >= _MANY_ROWS and by_chance < 3
    fewest = 0 if may_lack_loops else max(1, by_chance / 4)
    return fewest <= int(np.sum(first == second)) <= 3 * by_chance + 3


def are_times(values: list[int]) -> bool:
    return bool(values) and all(value in _UNIX_TIMES for value in values)


def _has_large(values: Any) -> bool:
    return any(abs(int(value)) >= _SMALL for value in values)


def _avoid_each_other(one: Profile, other: Profile, common: Any) -> bool:
    """Whether no row is a loop, though chance would make many of them."""
    if len(one.ids) != len(other.ids) or np.any(one.ids == other.ids):
        return False
    pairs = sum(int(np.sum(one.ids == value)) * int(np.sum(other.ids == value)) for value in common)
    return pairs >= _MANY_LOOPS * len(one.ids)


def _challenges(
    pair: Pair, leader: Pair, overlaps: dict[Pair, Overlap], columns: dict[int, Profile]
) -> bool:
    theirs, ours = overlaps[pair], overlaps[leader]
    if theirs.fraction <= ours.fraction:
        return False
    if {*pair}.isdisjoint(leader):  # the classes of two ends, or two times, share values too
        return theirs.telling and ours.fraction < UNRIVALLED and ours.shared < theirs.shared
    if theirs.telling and theirs.fraction >= 2 * ours.fraction:
        return True
    # A time or a row's number may run over the same range as the ids, and then meets them.
    first = columns[leader[0]]
    if leader[0] in pair or not first.rises or theirs.fraction < 0.5:
        return False
    meetings = [np.sum(columns[one].ids == columns[other].ids) for one, other in (leader, pair)]
    return (first.counts and theirs.telling) or (meetings[0] >= 5 and not meetings[1])


def _is_other_than_end(column: Profile, ends: list[Profile], theirs: Overlap) -> bool:
    if column.variety == 1 and not column.is_text:
        return False  # it may be the centre of a star
    # A few hubs beside weights in the range of the ids look like a relation between its ends.
    beyond_weights = ends[0].is_text or (theirs.shared > _AMPLE and theirs.fraction >= 0.5)
    few = beyond_weights and 2 * column.variety <= max(end.variety for end in ends)
    return few or column.rises or _holds_times(column) or column.is_text != ends[0].is_text


def _holds_times(column: Profile) -> bool:
    return not column.is_text and are_times([int(column.values[0]), int(column.values[-1])])


def _replacement(columns: dict[int, Profile]) -> list[Pair]:
    """Where the first two columns share nothing: another pair, if one of them looks like no end."""
    one, two, three, *_ = columns
    first, second, third = columns[one], columns[two], columns[three]
    varied = 2 * third.variety > second.variety
    if second.is_text and third.is_text and varied and not all(map(is_number, third.values)):
        return [(two, three) if first.counts else (one, three)]
    if first.is_text or any(later.is_text or _holds_times(later) for later in (second, third)):
        return []
    towers = first.rises and first.values[-1] > 2 * max(second.values[-1], third.values[-1])
    is_time = _holds_times(first) or (towers and overlap(second, third).shared > 0)
    numbers_rows = first.counts and len(first.ids) >= _MANY_ROWS and _has_large(third.values)
    return [(two, three)] * bool(is_time or (numbers_rows and varied))
