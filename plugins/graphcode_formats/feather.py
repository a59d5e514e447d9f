"""Feather, which is Apache Arrow's own file format."""

from typing import Any

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._arrow import ArrowFormat
from graphcode_formats._tables.format import among_tables

_FILE, _STREAM, _FIRST_VERSION = b"ARROW1\0", b"\xff\xff\xff\xff", b"FEA1\0"


class Feather(ArrowFormat):
    """A Feather or Arrow table with an edge in each row."""

    name = "feather"
    extensions = (".feather", ".arrow", ".ipc")

    def match(self, source: Source) -> Match:
        signed = source.data.startswith((_FILE, _FIRST_VERSION))
        return among_tables(source, Match.SIGNATURE if signed else super().match(source))

    def load(self, file: Any) -> Any:
        from pyarrow import feather, ipc

        start = file.read_at(len(_FILE), 0)
        if start.startswith(_STREAM):
            return ipc.open_stream(file).read_all()
        return ipc.open_file(file).read_all() if start == _FILE else feather.read_table(file)


@hookimpl
def graphcode_format() -> Format:
    return Feather()
