"""Codes for the distinct values of a column, or the names of vertices, in ascending order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols.coders import Channel, code_uniform, is_decoding
from graphcode_sections.mixing.integers import Int64s, IntegerModel, code_flag, code_size, require
from graphcode_sections.mixing.text import code_texts

Floats = NDArray[np.float64]

_MOST_DIGITS = 18  # of a number in a text
_FEWEST_NUMBERED = 3
_MOST_PLACES = 22  # the powers of ten up to this are exact as floats
_SINGLE_DIGITS, _TOO_PRECISE = 1e8, 1e15
# The forms of a float: 0 to 44 are decimals with -22 to 22 places, and then come these.
_SINGLE, _DOUBLE, _FORMS = range(2 * _MOST_PLACES + 1, 2 * _MOST_PLACES + 4)
_SINGLE_ZEROS = 29  # the bits that a double has more


def gap_model(size: int) -> IntegerModel:
    """A model for `code_ascending`."""
    return IntegerModel(size, modelled=6)


def code_ascending(channel: Channel, model: IntegerModel, numbers: Int64s) -> Int64s:
    """Code integers by their gaps, less any common divisor. Their number is known.

    Differences wrap around, so any order comes back.
    """
    if not len(numbers):
        return numbers
    first = int(numbers[0])
    negative = code_flag(channel, first < 0)
    first = code_size(channel, ~first if negative else first)
    gaps = np.diff(numbers)
    divisor = int(np.gcd.reduce(gaps)) if len(gaps) > 1 and gaps.min() >= 0 else 1
    divisor = 1 + code_size(channel, max(divisor - 1, 0), 2**63 - 2)
    gaps = gaps // divisor - 1
    if len(gaps) and not code_flag(channel, not gaps.any()):
        gaps = model.code(channel, gaps)
    else:
        gaps[:] = 0
    return np.cumsum(np.concatenate([[~first if negative else first], (gaps + 1) * divisor]))


def float_order(bits: Int64s) -> Int64s:
    """The bits of floats as integers in the same order, and the reverse."""
    return bits ^ (bits >> 63 & 2**63 - 1)


def code_floats(channel: Channel, floats: Floats) -> Floats:
    """Code a known number of ascending floats to the bit, as a set of integers for each form.

    Most were written with a few decimal digits, which say all that there is to say about them.
    """
    model, left, found = gap_model(len(floats)), len(floats), [np.zeros(0)]
    sets = {} if is_decoding(channel) else _by_form(floats)
    form = -1
    while left:
        following = min((other for other in sets if other > form), default=form + 1)
        form += 1 + code_size(channel, following - form - 1, _FORMS - form - 2)
        count = 1 + code_uniform(channel, len(sets.get(form, [0])) - 1, left)
        numbers = code_ascending(channel, model, sets.get(form, np.zeros(count, np.int64)))
        found.append(_from_form(form, numbers))
        left -= count
    return float_order(np.sort(float_order(np.concatenate(found).view(np.int64)))).view(np.float64)


def _by_form(floats: Floats) -> dict[int, Int64s]:
    """Each float in the first form that gives it back."""
    sets, left = {}, floats
    for form in range(_FORMS):
        fits, sets[form] = _in_binary(form, left) if form >= _SINGLE else _in_decimal(form, left)
        left = left[~fits] if len(sets[form]) else left
    return {form: numbers for form, numbers in sets.items() if len(numbers)}


def _in_binary(form: int, floats: Floats) -> tuple[NDArray[np.bool_], Int64s]:
    bits, zeros = floats.view(np.int64), _SINGLE_ZEROS if form == _SINGLE else 0
    fits = bits & (1 << zeros) - 1 == 0
    return fits, float_order(bits[fits]) >> zeros


def _in_decimal(form: int, floats: Floats) -> tuple[NDArray[np.bool_], Int64s]:
    places = form - _MOST_PLACES
    with np.errstate(all="ignore"):
        rounded = np.rint(_shifted(floats, places))
        fits = (_shifted(rounded, -places) == floats) & (np.abs(rounded) < _TOO_PRECISE)
    # A float of single precision that needs many digits has them by chance.
    fits[fits] = (np.abs(rounded[fits]) < _SINGLE_DIGITS) | ~_in_binary(_SINGLE, floats[fits])[0]
    fits[fits] = rounded[fits].astype(np.int64) % 10 != 0
    digits = rounded[fits].astype(np.int64)
    return fits, digits - digits // 10 - 1  # the multiples of ten take no numbers


def _shifted(floats: Floats, places: int) -> Floats:
    return floats * float(10**places) if places > 0 else floats / float(10**-places)


def _from_form(form: int, numbers: Int64s) -> Floats:
    if form == _DOUBLE:
        return float_order(numbers).view(np.float64)
    if form == _SINGLE:
        return (float_order(numbers << _SINGLE_ZEROS) & -(1 << _SINGLE_ZEROS)).view(np.float64)
    return _shifted((numbers + numbers // 9 + 1).astype(np.float64), _MOST_PLACES - form)


class _Numbered(NamedTuple):
    """Texts that are one prefix and then a number, padded with zeros to `width`."""

    prefix: str
    width: int
    numbers: Int64s

    def texts(self) -> list[str]:
        return [self.prefix + str(number).zfill(self.width) for number in self.numbers.tolist()]


def _numbered(texts: Sequence[str]) -> _Numbered | None:
    if len(texts) < _FEWEST_NUMBERED:
        return None
    prefix = texts[0].rstrip("0123456789")
    tails = [text[len(prefix) :] for text in texts]
    if not all(tail.isascii() and tail.isdigit() and len(tail) <= _MOST_DIGITS for tail in tails):
        return None
    numbered = _Numbered(prefix, min(map(len, tails)), np.array(list(map(int, tails)), np.int64))
    return numbered if numbered.texts() == list(texts) else None


def are_numbered(texts: Sequence[str]) -> bool:
    """Whether `code_sorted_texts` takes them as numbers, which is fast."""
    return _numbered(texts) is not None


def sorted_texts(texts: set[str]) -> list[str]:
    """Texts in the order in which `code_sorted_texts` does best."""
    plain = sorted(texts)
    return sorted(plain, key=len) if _numbered(plain) else plain


def code_sorted_texts(channel: Channel, texts: Sequence[str], count: int) -> list[str]:
    """Code `count` texts, which come back in any order but are shortest if sorted."""
    numbered = _numbered(texts)
    if not code_flag(channel, numbered):
        decoded = code_texts(channel, texts)
        require(len(decoded) == count)
        return decoded
    prefix, width, numbers = numbered or ("", 0, np.zeros(count, np.int64))
    prefix = "".join(code_texts(channel, [prefix] if prefix else []))
    width = code_size(channel, width, _MOST_DIGITS)
    return _Numbered(prefix, width, code_ascending(channel, gap_model(count), numbers)).texts()
