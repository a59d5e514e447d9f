"""Streaming XML safely: no entity can be declared, so none expands or is fetched."""

import re
from collections.abc import Callable
from typing import Any, ClassVar

from graphcode_core.protocols import Column, Graph, GraphcodeError
from graphcode_core.protocols.formats import Format, Source
from graphcode_formats._declared import DeclaredGraph, one_or_many
from graphcode_formats._writing import WHOLE_GRAPH, name_texts

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_FORBIDDEN = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '<>&"\t\n\r'}
_SPELLINGS = {"True": "true", "False": "false", "inf": "INF", "-inf": "-INF", "nan": "NaN"}
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["int", "integer", "long", "short", "byte", "biginteger"], int),
    **dict.fromkeys(["float", "double"], float),
    "boolean": lambda text: _TRUTH[text.strip().lower()],
}


class Reader:
    """Is given each tag without its prefix, and at its end the text directly within it."""

    def __init__(self, keep: frozenset[str]) -> None:
        self.keep = keep
        self.graphs: list[DeclaredGraph] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str, text: str) -> None:
        raise NotImplementedError


class XmlFormat(Format):
    """What GraphML and GEXF have in common."""

    holds: ClassVar[tuple[str, ...]] = WHOLE_GRAPH
    reader: ClassVar[type[Reader]]

    def read(self, source: Source) -> Graph | list[Graph]:
        reader = self.reader(source.keep)
        _parse(source.text, reader)
        return one_or_many(reader.graphs)

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        values = column.tolist() if column.kind in ("text", "mixed") else []
        texts = {name, *(value for value in values if isinstance(value, str))}
        return not re.search(_FORBIDDEN, "".join(texts))


def root_signature(tag: str) -> str:
    """A pattern for documents with this root element."""
    return (
        rf"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\])?\s*+>)*+<(?:\w+:)?{tag}\b"
    )


def _parse(document: str, handler: Reader) -> None:
    from xml.parsers import expat

    parser = expat.ParserCreate()
    texts: list[list[str]] = []  # of each open element

    def start(tag: str, attributes: dict[str, str]) -> None:
        texts.append([])
        handler.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        handler.end(tag.rpartition(":")[2], "".join(texts.pop()))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
    skipped = document[: len(document) - len(document.lstrip())]  # nothing may precede <?xml
    try:
        parser.Parse(document[len(skipped) :], True)
    except (expat.ExpatError, GraphcodeError) as error:
        line = parser.CurrentLineNumber + skipped.count("\n")
        if isinstance(error, GraphcodeError):
            raise GraphcodeError(f"Line {line}: {error}") from None
        raise GraphcodeError(
            f"Line {line} is not valid XML: {expat.ErrorString(error.code)}. "
            "The file is damaged or cut short."
        ) from None


def _refuse_entity(name: str, *details: object) -> None:
    raise GraphcodeError(
        f"The entity '{name[:40]}' is refused as unsafe. Replace it with its text."
    )


def outside_graph(tag: str) -> GraphcodeError:
    return GraphcodeError(f"A <{tag}> stands outside any <graph>. Move it into one.")


def typed(text: str, type_name: str) -> Any:
    """The value of a text by its declared type. One that does not fit the type stays text."""
    if type_name not in _PARSERS:
        return text
    for parse in (_PARSERS[type_name], float):
        try:
            return parse(text)
        except (ValueError, KeyError):
            continue
    return text if text.strip() else None


def type_of(column: Column) -> str:
    """The name of a simple column's type."""
    return {"integer": "long", "boolean": "boolean", "text": "string"}.get(column.kind, "double")


def spelled(value: Any) -> str:
    """A value as the content of an element or an attribute."""
    if isinstance(value, str):
        return value.translate(_ESCAPES)
    return _SPELLINGS.get(str(value)) or str(value).translate(_ESCAPES)


def escaped_names(graph: Graph) -> list[str]:
    return list(map(spelled, name_texts(graph, forbidden=_FORBIDDEN)))
