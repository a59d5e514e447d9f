"""Signs in the numbers as they were written."""

import re
from collections import Counter, defaultdict

import numpy as np

from graphcode_core.protocols import listed
from graphcode_core.protocols.tables import Table
from graphcode_tables.columns import is_feature_name, labels_of
from graphcode_tables.names import flags, plain_text
from graphcode_tables.scores import Vector, correlation_of
from graphcode_tables.words import FEWEST_ITEMS, coded

_CODE = re.compile(r"-?9+[5-9]|-?(9|66+|7+|8+)|-[1-6]|-?99+\.9+")
_LONGEST_SCALE = 11
_SAMPLE = re.compile(r"(sample|subject|patient|participant|gsm|[sed]rr)[ _.-]?\d+.*", re.IGNORECASE)
_FEWEST_TAXA = 5


def missing_codes(table: Table) -> str | None:
    """Values like -999, or 9 on a scale of 1 to 5, that stand far from the rest of a column."""
    places = defaultdict(list)
    for name, column in zip(table.values, table.values.to_numpy().T, strict=True):
        levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        for code in [*_isolated(levels, counts, 1), *_isolated(levels[::-1], counts[::-1], -1)]:
            places[code].append(name)
    holders = {code: (table.values == code).any().sum() for code in places}
    # A 9 that is an ordinary value in most columns is likely one in the others too.
    codes = sorted(
        code for code in places if abs(code) > 9 or 2 * len(places[code]) >= holders[code]
    )
    if not codes:
        return None
    found = "; ".join(f"{plain_text(code)} in {listed(places[code])}" for code in codes)
    options = [
        plain_text(code) if len(places[code]) == holders[code] else f"{name}={plain_text(code)}"
        for code in codes
        for name in places[code]
    ]
    advice = flags("--missing-code", list(dict.fromkeys(options))[:8])
    return f"Some values look like codes for a missing answer: {found}. If they are, use {advice}."


def _isolated(levels: Vector, counts: np.ndarray, side: int) -> list[float]:
    """The codes among the last of the levels, if a gap parts them from the others."""
    for first in range(max(len(levels) - 3, 2), len(levels)):
        codes, rest = levels[first:], levels[:first]
        if not all(_CODE.fullmatch(plain_text(code)) and code * side > 0 for code in codes):
            continue
        gap, span = abs(codes[0] - rest[-1]), np.ptp(rest)
        if abs(codes[0]) > 9:
            is_apart = gap > span / 2 or (side < 0 and rest[-1] >= 0)
        else:
            # The tail of a count thins out, so a gap in it means nothing.
            is_scale = len(rest) <= _LONGEST_SCALE and (abs(np.diff(rest)) == 1).all()
            is_thick = counts[first - 1] >= max(3, 0.02 * counts.sum())
            is_repeated = counts[first:].sum() > 1
            is_bipolar = (abs(np.diff(levels)) == 1).all() and levels[0] + levels[-1] <= 1
            is_below_all = side < 0 and rest[-1] >= 0 and len(rest) > 2 and not is_bipolar
            is_apart = is_repeated and (is_below_all or (is_scale and is_thick and gap > 1))
        if is_apart:
            return codes.tolist()
    return []


def labelled_categories(table: Table) -> str | None:
    """Variables whose codes all stand for words, and words that are no known scale."""
    labels = table.cells.attrs.get("value_labels", {})
    sets = {name: tuple(labels[name].items()) for name in table.values if name in labels}
    uses = Counter(sets.values())
    names = [
        name
        for name, words in sets.items()
        if uses[words] < FEWEST_ITEMS
        and table.values[name].nunique() > 2
        and table.cells[name].dropna().isin(list(labels[name])).all()
        and not coded(labels_of(table.cells, name), [], guess=True)
    ]
    if not names:
        return None
    return (
        f"The labelled categories of {listed(names)} are taken in the order of their codes. "
        "If they have no order, give them to --adjust or --exclude."
    )


def variables_in_rows(table: Table) -> str | None:
    """Rows with names of their own, under columns that are named or alike as samples are."""
    first, names = table.cells.columns[0], table.values.columns
    has_row_names = first in table.set_aside and labels_of(table.cells, first).is_unique
    are_samples = np.mean([bool(_SAMPLE.fullmatch(name)) for name in names]) > 0.8
    if not are_samples and not (has_row_names and (is_feature_name(first) or _are_alike(table))):
        return None
    return (
        f"The columns ({names[0]}, {names[1]} and so on) look like samples, and the rows like "
        "variables. If they are, use --transpose."
    )


def _are_alike(table: Table) -> bool:
    """Whether the rows are named in words, and all columns have much the same values."""
    values = table.values
    if table.set_aside[table.cells.columns[0]] != "not numbers" or values.shape[1] < _FEWEST_TAXA:
        return False
    is_level = values.mean().std() < 0.25 * values.std().median()
    return bool(is_level and np.median(correlation_of(values.to_numpy())) > 0.8)


def parts_of_a_whole(table: Table) -> str | None:
    """Rows that sum to a constant, or counts that rise and fall with their row's total."""
    values = table.values.dropna().to_numpy()
    if len(values) < 10 or values.shape[1] < 3 or values.min() < 0 or values.max() > 1e100:
        return None
    totals = values.sum(axis=1)
    advice = "--transform log-ratio removes that."
    if totals.var() < 0.02 * values.var(axis=0).sum() and totals.std() < 0.02 * totals.mean():
        total = f"{np.median(totals):.3g}" if totals.max() < 1e3 else f"{np.median(totals):,.0f}"
        return f"The rows sum to about {total}, which by itself makes negative edges. {advice}"
    shallow, deep = np.quantile(totals, [0.05, 0.95])
    are_counts = (values % 1 == 0).all() and np.median(values.max(axis=0)) > 2 * _LONGEST_SCALE
    if not are_counts or values.shape[1] < _FEWEST_TAXA or deep < 2 * shallow:
        return None
    logs = np.log1p(values)
    correlations = correlation_of(logs)[np.triu_indices(values.shape[1], 1)]
    is_skewed = np.mean(values.mean(axis=0) > np.median(values, axis=0)) > 0.7
    if not is_skewed or np.median(correlations) < 1 / np.sqrt(len(values)):
        return None
    return (
        f"The columns look like counts of uneven depth: most rows total from {shallow:,.0f} to "
        f"{deep:,.0f}, which by itself makes positive edges. {advice}"
    )
