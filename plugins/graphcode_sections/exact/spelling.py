"""Cells as values, and the styles that spell those values just as they were written."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from enum import IntEnum, IntFlag, auto
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_sections.exact.spans import Integers

UNSPELLED = -1
MOST_DIGITS = 64

_MOST_STYLES = 3
_SAMPLE = 400
_USUAL_PRECISION = 6
_ODD_SHARE = 0.05  # of a column of numbers, the cells that may be something else
_INTEGER = re.compile(rb"[-+]?[0-9]{1,19}")
_NUMBER = re.compile(rb"[-+]?(?=[.,]?[0-9])([0-9]{0,40})[.,]?([0-9]{0,40})([eE][-+]?[0-9]{1,3})?")


class Form(IntEnum):
    """How a value becomes text. The first two are for text and integers, the rest for floats."""

    TEXT = 0
    INTEGER = auto()  # padded with zeros to `digits`
    SHORTEST = auto()
    POSITIONAL = auto()  # the shortest, but never with an exponent
    FIXED = auto()  # %f
    EXPONENT = auto()  # %e
    GENERAL = auto()  # %g, with more than `digits` where the value needs them
    JAVA = auto()


class Quirk(IntFlag):
    """What a program may do differently from Python."""

    BARE_WHOLE = auto()  # 2 for 2.00
    BARE_ZERO = auto()  # the same for zero alone
    SINGLE = auto()  # a float32, printed as a float64
    PLUS = auto()
    NO_LEADING_ZERO = auto()
    SHORT_EXPONENT = auto()  # e5 and e-5
    CAPITAL = auto()
    COMMA = auto()


# How each quirk shows, and the change to Python's spelling that makes it.
_EDITS = {
    Quirk.BARE_WHOLE: (None, rb"\.0+$", b""),
    Quirk.BARE_ZERO: (None, rb"^0\.0+(e\+00)?$", b"0"),
    Quirk.NO_LEADING_ZERO: (rb"(?m)^[-+]?[.,]", rb"^(-?)0\.", rb"\1."),
    Quirk.PLUS: (rb"(?m)^\+", rb"^(?!-)", b"+"),
    Quirk.SHORT_EXPONENT: (rb"(?m)[eE](-?[0-9]$|[0-9])", rb"e\+?(-?)0?", rb"e\1"),
    Quirk.CAPITAL: (rb"E", rb"e", b"E"),
    Quirk.COMMA: (rb",", rb"\.", b","),
}


class Style(NamedTuple):
    """A way to spell values."""

    form: int = Form.TEXT
    digits: int = 0
    quirks: int = 0


class Spelled(NamedTuple):
    """Cells as a column, with the index of each one's style. An `UNSPELLED` cell is missing."""

    column: Column
    styles: list[Style]
    style_of: Integers


def spell(values: NDArray[np.generic], style: Style) -> list[bytes]:
    """The text of each value."""
    if style.form == Form.TEXT:
        return [text.encode(errors="surrogateescape") for text in values.tolist()]
    if style.quirks & Quirk.SINGLE:
        values = _single(values)
    text = "\n".join(map(_formatter(style), values.tolist())).encode()
    for quirk, (_, usual, instead) in _EDITS.items():
        if style.quirks & quirk:
            text = re.sub(usual, instead, text, flags=re.MULTILINE)
    return text.split(b"\n") if len(values) else []


def parse(cells: Sequence[bytes], counts: Integers, *, floats: bool = True) -> Spelled:
    """Distinct cells as numbers if nearly all are, given how often each occurs, else as text."""
    is_integer = np.array([_is_integer(cell) for cell in cells], np.bool_)
    others = np.flatnonzero(~is_integer).tolist() if floats else []
    fractions = [index for index in others if _NUMBER.fullmatch(cells[index])]
    if not fractions or _are_few(counts, fractions, _ODD_SHARE / 10):
        is_number, column = is_integer, _integers(cells, is_integer)
    else:
        is_number = is_integer.copy()
        is_number[fractions] = True
        column = _floats(cells, is_number)
    if _will_do(counts, is_number):
        styles, style_of = _find_styles(cells, column, np.flatnonzero(is_number))
        if _will_do(counts, style_of != UNSPELLED):
            return Spelled(
                Column(column.kind, column.values, style_of == UNSPELLED), styles, style_of
            )
    texts = [cell.decode(errors="surrogateescape") for cell in cells]
    return Spelled(Column("text", texts), [Style()], np.zeros(len(cells), np.int64))


def _is_integer(cell: bytes) -> bool:
    if len(cell) < 19 and cell.isdigit():
        return True
    return bool(_INTEGER.fullmatch(cell)) and abs(int(cell)) < 2**63


def _are_few(counts: Integers, some: list[int], share: float) -> bool:
    return bool(counts[some].sum() <= share * counts.sum())


def _will_do(counts: Integers, is_number: NDArray[np.bool_]) -> bool:
    """Whether the other cells are few, but for the commonest, which may mean "missing"."""
    others = counts[~is_number]
    odd = others.sum() - others.max(initial=0)
    return bool(is_number.any() and odd <= _ODD_SHARE * counts[is_number].sum())


def _integers(cells: Sequence[bytes], wanted: NDArray[np.bool_]) -> Column:
    pairs = zip(cells, wanted.tolist(), strict=True)
    return Column("integer", [int(cell) if is_wanted else 0 for cell, is_wanted in pairs])


def _floats(cells: Sequence[bytes], wanted: NDArray[np.bool_]) -> Column:
    values = np.zeros(len(cells))
    values[wanted] = [
        float(cells[index].replace(b",", b".")) for index in np.flatnonzero(wanted).tolist()
    ]
    if (_single(values) == values).all():  # then 0.10000000149011612 is just 0.1
        values = values.astype(np.float32).astype(str).astype(np.float64)
    return Column("float", values)


def _single(values: NDArray[np.generic]) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):
        return values.astype(np.float32).astype(np.float64)


def _formatter(style: Style) -> Callable[[Any], str]:
    """Python's conversions are correctly rounded, and so the same on every machine."""
    digits = style.digits
    formatters: dict[int, Callable[[Any], str]] = {
        Form.INTEGER: f"{{:0{digits}d}}".format if digits else str,
        Form.SHORTEST: repr,
        Form.POSITIONAL: lambda value: f"{Decimal(repr(value)):f}",
        Form.FIXED: f"{{:.{digits}f}}".format,
        Form.EXPONENT: f"{{:.{digits}e}}".format,
        Form.GENERAL: lambda value: f"{value:.{max(digits, _needed_digits(value))}g}",
        Form.JAVA: _as_java,
    }
    return formatters[style.form]


def _needed_digits(value: float) -> int:
    return len(repr(value).partition("e")[0].replace(".", "").strip("-0"))


def _as_java(value: float) -> str:
    if not 0 < abs(value) < math.inf or 1e-3 <= abs(value) < 1e7:
        return repr(value)
    mantissa, _, exponent = f"{value:.{max(_needed_digits(value) - 1, 1)}e}".partition("e")
    return f"{mantissa}E{int(exponent)}"


def _find_styles(
    cells: Sequence[bytes], column: Column, left: Integers
) -> tuple[list[Style], Integers]:
    """Take the style that spells most of a sample of the cells `left`, and so on for the rest."""

    def fits(style: Style, some: Integers) -> NDArray[np.bool_]:
        pairs = zip(spell(column.values[some], style), some.tolist(), strict=True)
        return np.array([text == cells[index] for text, index in pairs], np.bool_)

    styles: list[Style] = []
    style_of = np.full(len(cells), UNSPELLED)
    while len(left) and len(styles) < _MOST_STYLES:
        # Cells are in order of appearance, so the first are likely the commonest.
        sample = np.union1d(left[: _SAMPLE // 2], left[:: 1 + 2 * len(left) // _SAMPLE])
        options = _likely_styles([cells[index] for index in sample], column.kind == "integer")
        best, most = Style(), -1
        for style in options:
            if most < len(sample) and (count := fits(style, sample).sum()) > most:
                best, most = style, count
        fitting = fits(best, left)
        if not fitting.any():
            break
        style_of[left[fitting]], left = len(styles), left[~fitting]
        styles.append(best)
    return styles, style_of


def _likely_styles(cells: list[bytes], are_integers: bool) -> Iterator[Style]:
    """Styles that may spell these numbers, the likeliest first."""
    text = b"\n".join(cells)
    shown = sum(quirk for quirk, (sign, *_) in _EDITS.items() if sign and re.search(sign, text))
    if are_integers:
        forms, bares = [(Form.INTEGER, 0), (Form.INTEGER, _usual(map(len, cells)))], [0]
    else:
        parts = [match.groups() for match in map(_NUMBER.fullmatch, cells) if match]
        places = _usual(len(fraction) for _, fraction, _ in parts if fraction)
        digits = max(len((whole + fraction).lstrip(b"0")) for whole, fraction, _ in parts)
        forms = [(Form.SHORTEST, 0), (Form.POSITIONAL, 0), (Form.FIXED, places)]
        forms += [(Form.EXPONENT, places), (Form.JAVA, 0)]
        forms += [(Form.GENERAL, _USUAL_PRECISION), (Form.GENERAL, min(digits, MOST_DIGITS))]
        bares = [0, Quirk.BARE_WHOLE, Quirk.BARE_ZERO]
    singles = [0] if are_integers else [0, Quirk.SINGLE]
    for single, quirks, bare, (form, digits) in product(
        singles, dict.fromkeys([shown, 0]), bares, forms
    ):
        yield Style(form, digits, single | quirks | bare)


def _usual(numbers: Iterator[int]) -> int:
    return next((number for number, _ in Counter(numbers).most_common(1)), 0)
