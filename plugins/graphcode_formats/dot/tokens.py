"""The words and marks of the DOT language."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from graphcode_core.protocols import GraphcodeError

NAME, END = "a name", "the end of the file"
GAP = r"(?:\s++|//[^\n]*+|/\*(?s:.*?)\*/|#[^\n]*+)*+"

_QUOTED = r'"(?:[^"\\]++|\\(?s:.))*+"'
_TOKEN = (
    rf"{GAP}(?:(?P<mark>--|->|[][{{}};,=:])|(?P<quoted>{_QUOTED}(?:{GAP}\+{GAP}{_QUOTED})*+)"
    r"|(?P<word>-?(?:[\w.]++|[^\x00-\x7f])++(?:(?<=[0-9][eE])[-+][0-9]++)?)|(?P<other>(?s:.)|\Z))"
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}


class Token(NamedTuple):
    kind: str  # NAME, END, or the mark or keyword itself
    text: str
    offset: int


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a text, of which the last is END."""
    at, token = 0, re.compile(_TOKEN)
    while match := token.match(text, at):
        group = match.lastgroup or ""
        found, start, at = match[group], match.start(group), match.end()
        if group == "mark" or (group == "word" and found.lower() in _KEYWORDS):
            yield Token(found.lower(), found, start)
        elif group != "other":
            yield Token(NAME, _unquoted(found) if group == "quoted" else found, start)
        elif found == "<":
            at = _end_of_html(text, start)
            yield Token(NAME, text[start + 1 : at - 1], start)
        elif found:
            raise unexpected(text, Token(found, found, start), "a name or a statement")
        else:
            yield Token(END, "", start)
            return


def unexpected(text: str, token: Token, wanted: str) -> GraphcodeError:
    line = text.count("\n", 0, token.offset) + 1
    found = END if token.kind == END else repr(token.text[:40])
    return GraphcodeError(
        f"Line {line} has {found} where {wanted} should be. "
        "If the file was not cut short, correct it; a name with punctuation needs quotes."
    )


def _unquoted(strings: str) -> str:
    joined = "".join(string[1:-1] for string in re.findall(_QUOTED, strings))
    return re.sub(r"\\(?s:.)", lambda pair: {'\\"': '"', "\\\n": ""}.get(pair[0], pair[0]), joined)


def _end_of_html(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise unexpected(text, Token(END, "", start), "'>'")
