"""Streaming XML safely: no entity can be declared, so none expands or is fetched."""

import re
from typing import Protocol
from xml.parsers import expat

from graphcode_core.protocols import Graph, GraphcodeError
from graphcode_formats._writing import name_texts


class Handler(Protocol):
    def start(self, tag: str, attributes: dict[str, str]) -> None: ...
    def end(self, tag: str, text: str) -> None: ...


def root_signature(tag: str) -> str:
    """A pattern for documents with this root element."""
    return (
        rf"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\])?\s*+>)*+<(?:\w+:)?{tag}\b"
    )


def parse(document: str, handler: Handler) -> None:
    """Give `handler` each tag without its prefix, and at its end the text directly within it."""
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
    raise GraphcodeError(f"The entity '{name}' is refused as unsafe. Replace it with its text.")


def escaped_names(graph: Graph) -> list[str]:
    """The names as values of attributes."""
    texts = name_texts(graph, forbidden=r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
    return [re.sub(r'[<>&"\t\n\r]', lambda match: f"&#{ord(match[0])};", text) for text in texts]
