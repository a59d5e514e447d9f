"""Columns of words that have an order: two-valued text, and worded scales."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError
from graphcode_tables.cells import is_missing, is_text
from graphcode_tables.names import plain_text
from graphcode_tables.scores import Vector

Scale = dict[str, int]  # the place of each word, by its key

FEWEST_ITEMS = 3  # that share their labels, for those to be a scale

_MOST_LEVELS = 30


def _bipolar(low: str, high: str) -> str:
    """The scale between two opposites, such as "disagree" and "agree"."""
    degrees = ["extremely|completely|totally", "strongly|very", "mostly|moderately|quite", ""]
    degrees += ["somewhat|fairly|rather|tend to", "slightly|a little"]

    def side(word: str) -> list[str]:
        return ["|".join(f"{a} {word}|{word} {a}" for a in each.split("|")) for each in degrees]

    middle = f"neutral|undecided|neither|neither {high} nor {low}|neither {low} nor {high}"
    middle += f"|neither {high} or {low}"
    return "<".join([*side(low), middle, *reversed(side(high))])


_COMMON_SCALES = (
    _bipolar("disagree", "agree"),
    _bipolar("dissatisfied", "satisfied"),
    _bipolar("unsatisfied", "satisfied"),
    _bipolar("unlikely", "likely"),
    _bipolar("unimportant", "important"),
    _bipolar("inaccurate", "accurate"),
    _bipolar("unhappy", "happy"),
    _bipolar("difficult", "easy"),
    _bipolar("negative", "positive"),
    _bipolar("oppose", "support"),
    "never<almost never|very rarely<rarely|seldom<occasionally<sometimes<about half the time"
    "<fairly often<often|frequently<very often|very frequently|usually|most of the time"
    "<almost always<always",
    "never<yearly<monthly<weekly<daily",
    "not at all<several days<more than half the days<nearly every day",
    "none of the time<a little of the time<some of the time<most of the time<all of the time",
    "not at all|none at all<very little<a little|a little bit|slightly<somewhat"
    "<moderately|a moderate amount<quite a bit<very|very much|a lot<extremely|a great deal",
    "not important|not at all important<slightly important<somewhat important"
    "<moderately important<important<very important<extremely important",
    "terrible|very poor|very bad<poor|bad<fair|average<good<very good<excellent",
    "none|absent<minimal<mild<moderate<severe<very severe",
    "none<very low<low<medium|moderate|middle|mid|normal<high<very high",
    "none<small<medium<large|big",
    "first<second<third<fourth<fifth",
    "no|n<maybe<yes|y",
    "absent<present",
    "before|pre<after|post",
    "control|placebo<case|treated|treatment",
)
_NUMBERED = re.compile(  # "18-24", "5 mg", "1 = never"
    r"\(?(\d{1,3})(\+|[-–]\d{1,3}| (?P<unit>[^\W\d].*)|[ ).:=–-]+[^\W\d].*)?"
)
_INTERVAL = re.compile(r"[(\[]([-+\w.]+), ?([-+\w.]+)[)\]]")  # as R's and pandas' cut write it
_RANGE = re.compile(r"(\D*?)(\d+(?:\.\d+)?)(?: ?(?:[-–]|to) ?(\d+(?:\.\d+)?))?(\D*)")
_BELOW = re.compile(r"<=?|≤|up to|(or |and )?(under|below|less|fewer|younger)( than)?")
_ABOVE = re.compile(r">=?|≥|\+|(or |and )?(over|above|more|older)( than)?")
_NO_ANSWER = re.compile(
    r"(i)?(dont|donot)know|dk|notsure|unsure|noanswer|noopinion|refused|notapplicable|unknown"
    r"|prefernotto(say|answer)|missing"
)


class Coded(NamedTuple):
    values: Vector
    order: str  # as "no<yes"
    unanswered: list[str]  # the words that were taken as missing


class _Range(NamedTuple):
    low: float
    high: float
    unit: str


def scale_of(order: str) -> Scale:
    """The scale that is written "low<middle|medium<high"."""
    # A word may itself start with the sign, as "<18" does.
    levels = re.split(r"(?<=[^<|])<", re.sub(r"\s*<\s*", "<", order.strip()))
    if len(levels) < 2:
        raise GraphcodeError(f"Give --levels as words in order, 'low<mid<high', not '{order}'.")
    scale: Scale = {}
    for place, level in enumerate(levels):
        for word in level.split("|"):
            if scale.setdefault(_key(word), place) != place:
                raise GraphcodeError(f"--levels '{order}' has '{word}' twice. Give it one place.")
    return scale


def coded(column: pd.Series, given: Sequence[Scale], guess: bool) -> Coded | None:
    """The column's words as 0, 1, 2 and so on, if a scale holds them all.

    With `guess`, that may be the order of the column's categories, a common scale, the numbers
    that the words start with, their ranges, or for two words the alphabet.
    """
    if column.dtype.kind in "iufmM" or not (given or guess):
        return None
    try:
        codes, cells = column.factorize()
    except TypeError:  # cells that hold lists
        return None
    if len(cells) > _MOST_LEVELS + max(map(len, given), default=0) or not any(map(is_text, cells)):
        return None
    keys = [_key(cell) for cell in cells]
    words = {key: plain_text(cell) for key, cell in zip(keys, cells, strict=True) if _is_word(cell)}
    answers = {key: word for key, word in words.items() if not _NO_ANSWER.fullmatch(key)}
    scales = [*given, *(_guesses(column, answers) if guess else [])]
    scale = next((scale for scale in scales if answers and answers.keys() <= scale.keys()), None)
    if scale is None:
        return None
    used = sorted(words.keys() & scale.keys(), key=lambda key: (scale[key], key))
    places = sorted({scale[key] for key in used})
    numbers = [places.index(scale[key]) if key in used else np.nan for key in keys]
    levels = ("|".join(words[key] for key in used if scale[key] == place) for place in places)
    unanswered = [word for key, word in words.items() if key not in scale]
    return Coded(np.array([*numbers, np.nan])[codes], "<".join(levels), unanswered)


def _guesses(column: pd.Series, answers: dict[str, str]) -> Iterable[Scale]:
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        yield {_key(word): place for place, word in enumerate(column.cat.categories)}
    for scale in _COMMON:
        if len({scale.get(answer) for answer in answers}) > 1:
            yield scale
    if numbered := _by_number(answers) or _by_range(answers):
        yield numbered
    if len(answers) == 2 and not any(answer.isdigit() for answer in answers):
        yield {answer: place for place, answer in enumerate(sorted(answers))}


def _by_number(answers: dict[str, str]) -> Scale | None:
    """The order of the numbers that the answers start with, if they are on one scale."""
    matches = {key: at for key, word in answers.items() if (at := _NUMBERED.fullmatch(word))}
    scale = {key: int(at[1]) for key, at in matches.items()}
    if len(set(scale.values())) < len(answers) or not any(map(is_text, answers.values())):
        return None
    # "1 year", "2 weeks" and "6 months" are amounts, and "1 never" to "3 often" are numbered.
    units = {_key(at["unit"]).removesuffix("s") for at in matches.values() if at["unit"]}
    is_run = max(scale.values()) - min(scale.values()) <= len(scale)
    return scale if len(units) < 2 or is_run else None


def _by_range(answers: dict[str, str]) -> Scale | None:
    """The order of ranges such as "Under 18", "18 to 64" and "65+", if none overlaps the next."""
    ranges = {key: found for key, word in answers.items() if (found := _range_of(word))}
    units = {each.unit for each in ranges.values()} - {""}
    if len(ranges) < len(answers) or len(units) > 1:
        return None
    order = sorted(ranges, key=ranges.__getitem__)
    ends = [end for key in order for end in (ranges[key].low, ranges[key].high)]
    if ends != sorted(ends) or all(each.low == each.high for each in ranges.values()):
        return None
    return {key: place for place, key in enumerate(order)}


def _range_of(word: str) -> _Range | None:
    if interval := _INTERVAL.fullmatch(word):
        with suppress(ValueError):
            return _Range(float(interval[1]), float(interval[2]), "")
    if not (match := _RANGE.fullmatch(re.sub(r"[$€£]|(?<=\d),(?=\d{3})", "", word.lower()))):
        return None
    before, low, high, after = match.groups()
    around = f"{before} {after}"
    return _Range(
        -math.inf if _BELOW.search(around) else float(low),
        math.inf if _ABOVE.search(around) else float(high or low),
        _key(_ABOVE.sub("", _BELOW.sub("", around))).removesuffix("s"),
    )


def _key(word: Any) -> str:
    """What is left of a word without its case, blanks and joining marks."""
    text = unicodedata.normalize("NFKC", plain_text(word)).casefold()
    return re.sub(r"[\s_'’]|[.,](?!\d)|(?<=[a-z])-(?=[a-z])", "", text)


def _is_word(cell: Any) -> bool:
    return not is_missing(cell) or _key(cell) == "none"


_COMMON = [scale_of(order) for order in _COMMON_SCALES]
