"""Block files: graphs of any size, coded by `rows` within a budget of memory and read in parts.

`compress` and `decompress` decide what is streamed. Streaming in goes through `parts`,
`numbering`, `ordering` and `writer`, which `pipeline` joins; streaming out is in `outputs`.
"""

import os
from contextlib import suppress
from pathlib import Path

PREFIX = b"GCZ\x02\xfe"


def is_block_file(source: object) -> bool:
    """Whether `source` is the path or the bytes of a block file."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source[: len(PREFIX)]) == PREFIX
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113
        with suppress(OSError), Path(source).open("rb") as stream:
            return stream.read(len(PREFIX)) == PREFIX
    return False
