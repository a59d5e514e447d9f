"""Finding the keys by which a file's rows are sorted, or nearly so."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphcode_sections.exact.spans import Integers

SOURCE, TARGET, SOURCE_AS_TEXT, TARGET_AS_TEXT, LOWER_END, HIGHER_END, FIRST_COLUMN = range(7)
ENDS = (SOURCE, TARGET, SOURCE_AS_TEXT, TARGET_AS_TEXT)

MOST_KEYS = 6
_OUTER_DISORDER = 0.05  # the share of a key's changes that may go the wrong way
_INNER_DISORDER = 0.4


class Key(NamedTuple):
    """One of the rankings that rows may be sorted by."""

    index: int  # type: ignore[assignment]
    descending: bool = False


class _Fit(NamedTuple):
    """How a key behaves from one row to the next, where earlier keys are tied."""

    key: Key
    changes: int
    wrong: int


def find_keys(rankings: Sequence[Integers]) -> list[Key]:
    """Outer keys such as a time, then the end that leads, then the keys within its rows.

    `rankings` holds each possible key's value for the rows, in the order of the file.
    """
    keys: list[Key] = []
    tied = np.arange(len(rankings[SOURCE]) - 1)
    while len(keys) < MOST_KEYS:
        fits = [_fit(index, ranking, tied) for index, ranking in enumerate(rankings)]
        if any(key.index in ENDS for key in keys):
            fit = _inner(fits)
        else:
            fit = _outer(fits, rankings, tied) if len(keys) < MOST_KEYS - 2 else None
            fit = fit or min(fits[SOURCE], fits[TARGET], key=lambda fit: fit.changes)
        if fit is None:
            break
        keys.append(fit.key)
        tied = tied[rankings[fit.key.index][tied] == rankings[fit.key.index][tied + 1]]
    return keys


def _fit(index: int, ranking: Integers, tied: Integers) -> _Fit:
    steps = ranking[tied + 1] - ranking[tied]
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return _Fit(Key(index, bool(down > up)), int(up + down), int(min(up, down)))


def _outer(fits: list[_Fit], rankings: Sequence[Integers], tied: Integers) -> _Fit | None:
    """The coarsest key that is in order, or at least keeps the rows of each value together."""
    changing = sorted((fit for fit in fits if fit.changes), key=lambda fit: fit.changes)
    ordered = [fit for fit in changing if fit.wrong <= _OUTER_DISORDER * fit.changes]
    together = [fit for fit in changing if _keeps_together(rankings[fit.key.index], tied, fit)]
    if together and (not ordered or 2 * together[0].changes < ordered[0].changes):
        return together[0]
    if ordered:  # of keys that say the same, such as a number and its digits, the one that fits
        alike = [fit for fit in ordered if fit.changes <= 1.2 * ordered[0].changes]
        return min(alike, key=lambda fit: fit.wrong)
    return None


def _keeps_together(ranking: Integers, tied: Integers, fit: _Fit) -> bool:
    if 2 * fit.changes >= len(tied):
        return False
    return fit.changes < 1.5 * len(np.unique(ranking[tied[ranking[tied] != ranking[tied + 1]]]))


def _inner(fits: list[_Fit]) -> _Fit | None:
    useful = [fit for fit in fits if fit.wrong < _INNER_DISORDER * fit.changes]
    # A key that seldom changes says little, unless it is never wrong.
    return min(useful, key=lambda fit: fit.wrong and fit.wrong / fit.changes, default=None)
