"""A recipe's YAML, with the line of everything in it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import yaml

from graphcode_core.errors import GraphcodeError
from graphcode_core.files.output import FilePath
from graphcode_core.files.source import read_bytes
from graphcode_core.files.text import decode_text

# Text copied from a web page has no-break spaces in its indents and after its keys.
_PASTED_SPACES = re.compile(r"^[ \xa0-]*(\w+:[ \xa0]+)?", re.MULTILINE)


class Document:
    """The keys and values of a recipe file."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        text = decode_text(read_bytes(path))
        text = _PASTED_SPACES.sub(lambda spaces: spaces[0].replace("\xa0", " "), text)
        try:
            self._refuse_aliases(text)
            self._root = cast(yaml.MappingNode, yaml.compose(text, yaml.SafeLoader))
            self.values: dict[Any, Any] = yaml.safe_load(text)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            line = mark.line + 1 if mark else 1
            raise self._error(line, f"This is not valid YAML: {error.problem}.") from None
        except GraphcodeError:
            raise
        except (yaml.YAMLError, ValueError, RecursionError) as error:
            raise GraphcodeError(f"{path} is not valid YAML: {error}") from None
        if not isinstance(self.values, dict):
            raise self._error(
                1, "A recipe is a list of `key: value` lines, such as `task: compress`."
            )
        self._refuse_repeated_keys(self._root)

    @contextmanager
    def at(self, key: Any) -> Iterator[None]:
        """Give the block's errors the key, and the line of the word that they quote."""
        try:
            yield
        except GraphcodeError as error:
            raise self._error(self._line(key, str(error)), f"{key}: {error}") from None

    def _line(self, key: Any, message: str) -> int:
        for name, value in self._root.value:
            if name.value == str(key):
                cause = message.partition(". ")[0]
                quoted = [
                    node
                    for node in _scalars(value)
                    if f"'{node.value}'" in cause or f" {node.value}=" in cause
                ]
                return int((quoted or [name])[-1].start_mark.line + 1)
        return 1

    def _refuse_aliases(self, text: str) -> None:
        # A few nested aliases can stand for more than fits in memory.
        for event in yaml.parse(text, yaml.SafeLoader):
            if isinstance(event, yaml.AliasEvent):
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise self._error(line, f"Write out the alias *{event.anchor}, or quote it.")

    def _refuse_repeated_keys(self, node: yaml.Node) -> None:
        if isinstance(node, yaml.SequenceNode):
            for item in node.value:
                self._refuse_repeated_keys(item)
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for name, value in node.value:
                if name.value in seen:
                    raise self._error(name.start_mark.line + 1, f"{name.value}: It is given twice.")
                seen.add(name.value)
                self._refuse_repeated_keys(value)

    def _error(self, line: int, message: str) -> GraphcodeError:
        return GraphcodeError(f"{self.path}, line {line}: {message}")


def _scalars(node: yaml.Node) -> Iterator[yaml.Node]:
    if isinstance(node, yaml.ScalarNode):
        yield node
        return
    for item in node.value:
        for child in item if isinstance(item, tuple) else [item]:
            yield from _scalars(child)
