"""Reading cells as numbers, however they are spelled."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "?", ".", "-", "--"}
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f", " ")
    | dict.fromkeys("\u2212\u2013\u2014", "-")
    | dict.fromkeys("\u200b\ufeff$€£¥")
    | {"\u2019": "'"}
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
)
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{mark}]?\d)(?P<whole>[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|\d*)"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:[eEdD](?P<exponent>[+-]?\d+))? ?(?P<percent>%?)"
    )
    for mark, other in (".,", ",.")
}
_COMMONEST = re.compile(r"-?\d+([.,]\d+)?")
_SAMPLED_CELLS = 5000


def readings(cell: Any) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if not isinstance(cell, str):
        is_real = isinstance(cell, Real | Decimal) and not isinstance(cell, bool)
        return dict.fromkeys(".,", float(cell)) if is_real else {}
    text = cell.translate(_PLAIN).strip()
    if text.startswith("(") and text.endswith(")"):  # accountants' ways to write a minus
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    matches = {mark: spelling.fullmatch(text) for mark, spelling in _SPELLINGS.items()}
    return {mark: _value(match) for mark, match in matches.items() if match}


def _value(match: re.Match[str]) -> float:
    whole = re.sub(r"\D", "", match["whole"])
    value = float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{match['exponent'] or 0}")
    return value / 100 if match["percent"] else value


def is_number(cell: Any) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool((isinstance(cell, str) and _COMMONEST.fullmatch(cell)) or readings(cell))


def is_missing(cell: Any) -> bool:
    """Whether the cell is empty or holds a usual sign for 'no value'."""
    if isinstance(cell, str):
        return cell.translate(_PLAIN).strip().lower() in _MISSING
    return pd.isna(cell) is True


def is_text(cell: Any) -> bool:
    """Whether the cell holds something that is no number."""
    return not is_number(cell) and not is_missing(cell)


def decimal_mark(frame: pd.DataFrame) -> str | None:
    """The mark that the table's numbers use, or None if a sample of them does not tell."""
    sample = frame.iloc[:: max(1, frame.size // _SAMPLED_CELLS)].select_dtypes(exclude="number")
    return _vote(readings(cell) for cell in sample.to_numpy(object).flat)


def _vote(cells: Iterable[dict[str, float]]) -> str | None:
    votes = Counter(mark for values in cells if len(values) == 1 for mark in values)
    return votes.most_common(1)[0][0] if votes else None


def numbers_of(column: pd.Series, mark: str | None) -> tuple[NDArray[np.float64], dict[int, Any]]:
    """A column's values, NaN where there is none, and by line any cell that is no number."""
    if column.dtype.kind in "iuf":
        values = column.to_numpy(np.float64, na_value=np.nan)
    else:
        values = _parsed(column.to_numpy(object), mark, str(column.name))
    absent = ~np.isfinite(values)
    strays = {line: cell for line, cell in column[absent].items() if not is_missing(cell)}
    return np.where(absent, np.nan, values), strays


def _parsed(cells: NDArray[Any], mark: str | None, name: str) -> NDArray[np.float64]:
    with suppress(TypeError, ValueError):
        return _plainly_written(cells, mark)
    known = {cell: readings(cell) for cell in {cell for cell in cells if isinstance(cell, str)}}
    values = [known[cell] if isinstance(cell, str) else readings(cell) for cell in cells]
    mark = _vote(values) or mark or _unsettled_mark(cells, values, name)
    return np.array([both.get(mark, next(iter(both.values()), np.nan)) for both in values])


def _plainly_written(cells: NDArray[Any], mark: str | None) -> NDArray[np.float64]:
    """The quick way, which fails unless all cells are text in the commonest forms."""
    text = "".join(cells)
    if "_" in text or (mark != "." and "." in text):  # Python would read 1_2 as 12
        raise ValueError
    if mark == ",":
        cells = np.array([cell.replace(",", ".") for cell in cells], object)
    return np.array([np.nan if cell in ("", "NA") else float(cell) for cell in cells])


def _unsettled_mark(cells: NDArray[Any], values: list[dict[str, float]], name: str) -> str:
    """A point, unless a cell such as 1,234, or 1.234 beside 987, could well mean either."""
    ambiguous = [
        cell
        for cell, both in zip(cells, values, strict=True)
        if isinstance(cell, str) and len(set(both.values())) > 1
    ]
    has_hundreds = any(re.fullmatch(r"\d{3}", str(cell)) for cell in cells)
    for cell in ambiguous:
        if has_hundreds or "," in cell:
            raise GraphcodeError(
                f"In column '{name}', {cell} may have a decimal mark or a thousands separator. "
                "Say which mark is decimal: --decimal . or --decimal ,"
            )
    return "."
