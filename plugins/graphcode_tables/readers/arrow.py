"""Parquet and Feather files."""

import io

import pandas as pd

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.tables import Match, Source, TableReader
from graphcode_tables.names import ROW_NAMES


class Parquet(TableReader):
    """A Parquet or Feather file. Ordered categories keep their order."""

    name = "parquet"
    signatures = (b"PAR1", b"ARROW1\0")

    def match(self, source: Source) -> Match:
        # A CSV file may well start with a column called PAR1.
        is_closed = source.data.endswith((b"PAR1", b"ARROW1"))
        return super().match(source) if is_closed or b"\0" in source.data[:64] else Match.NONE

    def read(self, source: Source) -> pd.DataFrame:
        read = pd.read_parquet if source.data.startswith(b"PAR1") else pd.read_feather
        try:
            frame = read(io.BytesIO(source.data))
        except Exception as error:  # Arrow raises many kinds
            raise GraphcodeError(
                f"The file cannot be read as Parquet or Feather ({error}). Save it again."
            ) from error
        # pandas stores its index too, which may be the subjects, the groups or the variables.
        if frame.index.names == [None] and frame.index.inferred_type == "string":
            frame = frame.rename_axis(ROW_NAMES)
        return frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame


@hookimpl
def graphcode_table_reader() -> TableReader:
    return Parquet()
