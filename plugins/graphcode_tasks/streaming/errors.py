"""The errors of streaming."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from graphcode_core.protocols import GraphcodeError


class NotStreamable(GraphcodeError):
    """An input or an output that can be handled only in memory. The message says why."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of the file, if it has one, before the block's errors."""
    try:
        yield
    except GraphcodeError as error:
        if not isinstance(source, str | os.PathLike):
            raise
        raise type(error)(f"{source}: {error}") from None
