"""Splitting text into rows of fields, for the formats that are tables of some kind."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from graphcode_core.protocols import GraphcodeError

COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|```)")  # but no spreadsheet's #N/A or #REF!
SPACED_COMMENT = re.compile(r"\s*(([#%]+|//)(\s|$)|```)")  # where names such as #tag occur
HEAD = 1 << 16  # characters in which separators and comment marks are looked for
SAMPLE = 200  # rows from which a layout is inferred

_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eEdD][-+]?[0-9]++)?")
# Quoted fields and NetworkX's attributes, whose punctuation separates nothing.
_OPAQUE = re.compile(r'(?<![^\s,;|])"(?:[^"]++|"")*+"(?![^\s,;|])| \{.*')
_TWO_NUMBERS = re.compile(r"\s*+[0-9]++(\s++)[0-9]++(\s|$)")
_PIPED_NAMES = re.compile(r"[^\s|]++\|\S++ ++[^\s|]++\|\S")  # as in "sp|P1|A sp|P2|B"
_REMARK = re.compile(r"\s[#%](\s|$)")
_ONLY_NUMBERS = re.compile(r"[-+.,;|0-9\s]*")


class Row(NamedTuple):
    line: int
    offset: int
    fields: list[str]


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < 19


def is_counter(names: list[str]) -> bool:
    """Whether names only number things, as 0, 1, 2 or V1, V2, V3 do."""
    numerals = [re.sub(r"^[VX]", "", name) for name in names]
    return any(numerals == list(map(str, range(first, first + len(names)))) for first in (0, 1))


def lines(text: str, offset: int = 0, line: int = 1) -> Iterator[tuple[int, int, str]]:
    """The number, offset and content of each line, without splitting all the text at once."""
    while offset < len(text):
        stop = text.find("\n", offset)
        stop = len(text) if stop < 0 else stop
        yield line, offset, text[offset:stop]
        line, offset = line + 1, stop + 1


def rows(
    text: str,
    separator: str,
    comment: re.Pattern[str] = COMMENT,
    offset: int = 0,
    line: int = 1,
    strip: bool = True,
) -> Iterator[Row]:
    """The rows that are neither blank nor comments, without empty fields at their ends.

    The separator " " stands for any white space. Fields may be quoted as in CSV, and those that
    are not lose the blanks around them if `strip`.
    """
    resume = offset
    for number, start, content in lines(text, offset, line):
        if start < resume or comment.match(content):
            continue
        if '"' in content:
            fields, resume = _split_quoted(text, start, separator, number)
        else:
            fields = _split(content, separator, strip)
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield Row(number, start, fields)


def find_separator(text: str, comment: re.Pattern[str] = COMMENT) -> str:
    """The separator that most of the first lines have, or " " for white space."""
    head = text[:HEAD]
    unquoted = _OPAQUE.sub("_", head) if '"' in head or "{" in head else head
    contents = (line for _, _, line in lines(unquoted) if line.strip() and not comment.match(line))
    sample = [line.strip(" ") for line in islice(contents, SAMPLE)]
    gaps = [match[1] for match in map(_TWO_NUMBERS.match, sample) if match]
    if 2 * len(gaps) > len(sample) and any(gap != "\t" for gap in gaps):
        return " "  # whatever tabs or decimal commas come later in the rows
    best = max("\t;,|", key=lambda separator: _regularity(sample, separator))
    present, _ = _regularity(sample, best)
    if best == "|" and all(map(_PIPED_NAMES.match, sample)):
        return " "
    under_titles = 3 * present >= len(sample) > 0 and best in sample[-1]
    return best if 2 * present > len(sample) or under_titles else " "


def _regularity(sample: list[str], separator: str) -> tuple[int, int]:
    """How many lines have the separator, and how many have it equally often."""
    counts = Counter(line.count(separator) for line in sample if separator in line)
    return counts.total(), max(counts.values(), default=0)


def _split(content: str, separator: str, strip: bool) -> list[str]:
    if ("#" in content or "%" in content) and (remark := _REMARK.search(content)):
        before = content[: remark.start()]
        if separator == " " or _ONLY_NUMBERS.fullmatch(before):
            content = before
    if separator == " ":
        return content.split()
    fields = content.split(separator)
    stripped = list(map(str.strip, fields))
    return stripped if strip or not any(stripped) else fields


def _split_quoted(text: str, offset: int, separator: str, line: int) -> tuple[list[str], int]:
    """The fields of a row, which may span lines, and the offset after it."""
    fields: list[str] = []
    pattern = _field_pattern(separator)
    while match := pattern.match(text, offset):
        quoted, plain, end = match.groups()
        if quoted is None and plain.startswith('"') and plain.count('"') % 2:
            raise GraphcodeError(f"Line {line} opens a quote that is not closed. Close it.")
        if separator == " " and plain in ("#", "%"):
            return fields, text.find("\n", offset) + 1 or len(text)
        fields.append(plain.strip() if quoted is None else quoted.replace('""', '"'))
        offset = match.end()
        if end in ("\n", ""):
            break
    return fields, offset


@cache
def _field_pattern(separator: str) -> re.Pattern[str]:
    quoted = r'"((?:[^"]++|"")*+)"'
    if separator == " ":
        return re.compile(rf"[^\S\n]*+(?:{quoted}|(\S*+))(\s|\Z)")
    mark = re.escape(separator)
    return re.compile(rf"[^\S\n{mark}]*+(?:{quoted}[^\S\n{mark}]*+|([^\n{mark}]*+))({mark}|\n|\Z)")
