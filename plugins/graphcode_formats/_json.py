"""What the JSON formats share: telling them apart, parsing, and columns from objects."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from graphcode_core.protocols import Column, GraphcodeError, notice
from graphcode_core.protocols.formats import Format, Match, Source

ABSENT = object()

_START = re.compile(r'\s*+(\{\s*+["}]|\[\s*+[\[{\]])')
_ONE_ON_EACH_LINE = re.compile(r'\s*+(\{\s*+".*\}|\[.*,.*\])[ \t]*+\n\s*+[\[{]')
_CYTOSCAPE = (
    r'"elements"\s*+:\s*+(\{\s*+"(nodes|edges)"|\[\s*+\{\s*+"(data|group)")'
    r'|(\A\s*+|"nodes"\s*+:\s*+)\[\s*+\{\s*+("group"[^{}]*?)?"data"\s*+:\s*+\{[^{}]*?"id"'
)
_NODE_LINK = r'"(nodes|links|edges)"\s*+:\s*+[\[{]'


def match_json(plugin: Format, source: Source) -> Match:
    """JSON is no signature, since a format of another package may be built on it too."""
    kind = _kind(source)
    claims = kind == plugin.name if kind else source.name.lower().endswith(plugin.extensions)
    return Match.NAME if claims else Match.NONE


def _kind(source: Source) -> str | None:
    """The name of the format that reads a JSON file, or None if it is not JSON."""
    head = source.head
    if not looks_like_json(head):
        return None
    if is_one_on_each_line(head) and not re.search(_NODE_LINK, head):
        return "json-lines"
    is_object = head.lstrip().startswith("{")
    if re.search(_CYTOSCAPE, source.text if is_object else head):
        return "cytoscape"
    return "node-link" if is_object and re.search(_NODE_LINK, source.text) else "json-lines"


def parsed(text: str, line: int = 1) -> Any:
    """The value of some JSON that starts at `line`."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise GraphcodeError(
            f"Line {line + error.lineno - 1} is not valid JSON ({error.msg}, at character "
            f"{error.colno}). If the file was not cut short, correct it."
        ) from None
    except (ValueError, RecursionError):
        raise GraphcodeError("The JSON is nested too deeply, or has too long a number.") from None


def objects(items: Any, what: str) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise GraphcodeError(f"The {what} should be a list of JSON objects. Correct the file.")
    return items


def columns_of(entries: Sequence[dict[str, Any]], but: Iterable[str] = ()) -> dict[str, Column]:
    """A column for each key that any of the entries has."""
    keys = dict.fromkeys(key for entry in entries for key in entry)
    for key in but:
        keys.pop(key, None)
    return {
        key: Column.from_values([entry.get(key, ABSENT) for entry in entries], ABSENT)
        for key in keys
    }


def id_texts(entries: Sequence[dict[str, Any]], key: str, what: str) -> list[str]:
    """The ids under a key, as `build_graph` takes them."""
    ids = [entry.get(key) for entry in entries]
    if None in ids:
        raise GraphcodeError(f"{what} {ids.index(None) + 1:,} has no {key}. Add it.")
    return [str(as_name(value)) for value in ids]


def as_name(value: Any) -> Any:
    """An id as an integer, a string, or a tuple, which NetworkX writes as a list."""
    if isinstance(value, list):
        return tuple(part if isinstance(part, float) else as_name(part) for part in value)
    return value if type(value) is int else str(value)


def ends_of(edges: Sequence[dict[str, Any]], keys: Sequence[str]) -> list[str]:
    sources, targets = (id_texts(edges, key, "Edge") for key in keys)
    return [end for pair in zip(sources, targets, strict=True) for end in pair]


def check_declared(ids: list[str], ends: list[str]) -> None:
    if len(known := set(ids)) < len(ids):
        [(twice, _)] = Counter(ids).most_common(1)
        raise GraphcodeError(f"Two nodes have the id {twice!r:.40}. Give each its own.")
    if ids and (unknown := {*ends} - known):
        notice(f"Edges name ids that no node has, such as {min(unknown)!r:.40}. They were added.")


def looks_like_json(head: str) -> bool:
    return _START.match(head) is not None or is_one_on_each_line(head)


def is_one_on_each_line(text: str) -> bool:
    return _ONE_ON_EACH_LINE.match(text) is not None
