"""Finding where the rows of a text table begin, and how they are written."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import (
    COMMENT,
    HEAD,
    SAMPLE,
    SPACED_COMMENT,
    Row,
    find_separator,
    is_count,
    is_counter,
    is_number,
    rows,
)
from graphcode_formats._tables.words import named_ends
from graphcode_formats.edge_list.header import commented_header, count_leading

# A header as a comment, which other programs skip. It says that blanks separate the fields.
_OWN_HEADER = re.compile(r"#(?=.*? (?:source|mode1)\s)(?=.*? (?:target|mode2)\s) .*\n")
_NO_COMMENT = re.compile(r"(?!)")
_HASHTAG = re.compile(r"^[^\s,;]++[ \t,;]#\w", re.MULTILINE)
_MAX_SURPLUS = 8  # columns that only some rows have
_TUPLE = r"\((?=[^\n]*?,)(?:[^()\n]++|\([^()\n]*+\))*+\)"
# Patterns that few files need are left for `re` to compile when they are first used.
_TUPLE_NAMES = rf"(?m)^(?:{_TUPLE} [^\s,]|[^\s,;]++ (?=\([^)\n]*, ){_TUPLE}(?: |$))"
_PYTHON_VALUE = rf"(?m)(?<!\S)(?:{_TUPLE}(?!\S)|\{{'.*\}}(?= *$))"
_PYTHON_DICTIONARY = r"(?m)^[^\t\n]*[^,;\s] +\{'.*\} *$"
_R_HEADER = re.compile(r'"[^"\n]*+"(?:[ \t,;]"[^"\n]*+")++\n')
_R_MISSING = r'("(?:[^"]++|"")*+")|(?<![^\s,;])NA(?![^\s,;])'


@dataclass(frozen=True)
class Layout:
    text: str
    preamble: str  # the text before the first row
    rewritten: Callable[[str], str]  # what made `text` of the file's own
    separator: str
    comment: re.Pattern[str]
    header: list[str]
    is_own: bool  # whether graphcode wrote it, with blanks between the fields
    sample: list[Row]  # the first rows below the header
    usual_width: int
    width: int  # enough for the header and the sample
    count_line: list[int]  # "n", "n m" or "n n m", where its form alone shows it to be one
    first_row_open: bool  # whether the first row may yet prove to be no edge

    @property
    def start(self) -> int:
        return self.sample[0].offset if self.sample else len(self.text)

    def continued(self, text: str, line: int) -> "Layout":
        """The layout of later lines of the same file, of which the first has the number `line`."""
        text = self.rewritten(text)
        sample = list(islice(rows(text, self.separator, self.comment, 0, line), SAMPLE))
        return replace(self, text=text, sample=sample, count_line=[], first_row_open=False)


def find_layout(
    text: str,
    separator: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    needs_names: bool = False,
) -> Layout:
    """The layout, by the first rows and the options of an edge list.

    With `needs_names` the first row is a header unless a comment is.
    """
    own_names = own_header(text) if comments is not False and not header else []
    if own_names and separator in (None, " "):
        separator, header = " ", False
    rewritten = str if own_names else _habit(text, separator)
    text = rewritten(text)
    comment = _comment_pattern(text, comments)
    separator = separator or find_separator(text, comment)
    sample = list(islice(rows(text, separator, comment), SAMPLE))
    if not sample and header is None:
        raise GraphcodeError("The file has no edges: every line is blank or a comment.")
    widths = Counter(len(row.fields) for row in reversed(sample))
    usual = len(own_names) or max(widths, key=lambda count: (count > 1, widths[count]), default=2)
    names = own_names or commented_header(
        text[: sample[0].offset] if sample else text, separator, usual
    )
    leading = 0
    if not names or header or (sample and named_ends(sample[0].fields)):
        leading, found = _leading_rows(sample, usual, True if needs_names else header)
        names = found or names
    may_count = header is None and not named_ends(names)  # or a short row lacks a cell
    count_line, used = _count_line(sample[leading:], usual) if may_count else ([], 0)
    if leading and names and comments is None and not _is_numeric(sample[leading:]):
        comment, above = SPACED_COMMENT, sample[leading - 1]  # under a header, #tag is a name
        sample = list(islice(rows(text, separator, comment, above.offset, above.line), 1, SAMPLE))
    else:
        sample = sample[leading + used :]
    if len(names) == usual - 1 and _has_row_names(sample, text):
        names = ["", *names]
    widest = max((len(row.fields) for row in sample), default=len(names))
    if separator == " " and len(names) > max(widest, usual):  # its names have several words
        names = names[:2] if (0, 1) in named_ends(names) else ["source", "target"]
    return Layout(
        text=text,
        preamble=text[: sample[0].offset] if sample else text,
        rewritten=rewritten,
        separator=separator,
        comment=comment,
        header=names,
        is_own=bool(own_names),
        sample=sample,
        usual_width=usual,
        width=max(min(widest, usual + _MAX_SURPLUS), len(names), 2),
        count_line=count_line,
        first_row_open=header is None and not names and not count_line,
    )


def own_header(text: str) -> list[str]:
    """The names in a header such as graphcode writes, if the first row fits them."""
    if not (title := _OWN_HEADER.match(text)):
        return []
    try:
        names = next(rows(title[0].removeprefix("#"), " ", _NO_COMMENT)).fields
        first = next(rows(text, " "), None)
    except GraphcodeError:
        return []
    fits = first is None or len(first.fields) == len(names) or ' ""\n' in text[:HEAD]
    return names if fits and named_ends(names) else []


def _habit(text: str, separator: str | None) -> Callable[[str], str]:
    """What puts the habits of MovieLens, NetworkX or R in the terms of CSV, if the text has any."""
    head = text[:HEAD]
    if separator is None and re.match(r"\w++::\w++(::|\n)", head) and "::" in text[-80:]:
        return _without_double_colons
    spaced = separator in (None, " ") and '" ' not in head and ' "(' not in head
    tuples = "(" in head and re.search(_TUPLE_NAMES, head)
    if spaced and (tuples or ("{'" in head and re.search(_PYTHON_DICTIONARY, head))):
        return _with_quoted_values
    return _without_bare_na if _R_HEADER.match(head) else str


def _without_double_colons(text: str) -> str:
    return text.replace("::", "\t")


def _with_quoted_values(text: str) -> str:
    return re.sub(_PYTHON_VALUE, lambda value: '"{}"'.format(value[0].replace('"', '""')), text)


def _without_bare_na(text: str) -> str:
    """R quotes every string, so a bare NA is none."""
    return re.sub(_R_MISSING, lambda match: match[1] or '""', text) if "NA" in text else text


def _comment_pattern(text: str, comments: bool | None) -> re.Pattern[str]:
    if comments is None:
        return SPACED_COMMENT if _HASHTAG.search(text, 0, HEAD) else COMMENT
    return COMMENT if comments else _NO_COMMENT


def _leading_rows(sample: list[Row], width: int, header: bool | None) -> tuple[int, list[str]]:
    """How many rows are titles or the header, and the header's names."""
    if header is False or not sample:
        return 0, []
    if header:
        index = next((index for index, row in enumerate(sample) if len(row.fields) > 1), 0)
        count, has_header = index + 1, True
    else:
        count, has_header = count_leading(sample, width)
    names = sample[count - 1].fields if has_header else []
    for row in sample[: count - has_header]:
        notice(f"Line {row.line}, {excerpt(row.fields)}, was taken for a title.")
    if names and not header and not named_ends(names):
        notice(
            f"Line {sample[count - 1].line}, {excerpt(names)}, was taken for a header. "
            "If it is an edge, use --format edge-list:header=false."
        )
    return count, names


def _count_line(sample: list[Row], width: int) -> tuple[list[int], int]:
    """The counts in leading rows that are too short or too long for edges, and those rows."""
    first, second = [*(row.fields for row in sample[:2]), [], []][:2]
    if not second or not all(map(is_count, first)):
        return [], 0
    if len(first) == len(second) == 1 and is_count(second[0]) and width > 1:
        return [int(first[0]), int(second[0])], 2
    regular = all(len(row.fields) == width for row in sample[1:-1])
    enough = int(first[0]) >= len({end for row in sample[1:] for end in row.fields[:2]})
    plausible = len(first) == 1 or (enough and first[:-2] in ([], [first[1]]))
    if regular and plausible and len(first) != width:
        return list(map(int, first)), 1
    return [], 0


def _has_row_names(sample: list[Row], text: str) -> bool:
    """Whether the name that a header lacks is the first: R writes none above its row names."""
    names, one, other = ({"".join(row.fields[at : at + 1]) for row in sample} for at in range(3))
    if len(names) < max(len(sample), 2):
        return False
    if _R_HEADER.match(text) or is_counter([row.fields[0] for row in sample]):
        return True
    return all(map(is_count, names)) and _likeness(one, other) > _likeness(names, one)


def _likeness(one: set[str], other: set[str]) -> tuple[bool, float]:
    return all(map(is_count, one)) == all(map(is_count, other)), len(one & other) / len(one | other)


def _is_numeric(sample: list[Row]) -> bool:
    return bool(sample) and all(is_number(field) for row in sample for field in row.fields[:2])
