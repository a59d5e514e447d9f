"""Apache Parquet."""

from collections.abc import Iterator
from typing import Any

from graphcode_core.protocols import Graph, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._arrow import ArrowFormat, arrow_table
from graphcode_formats._tables.format import among_tables
from graphcode_formats._tables.writing import EDGE_TABLE


class Parquet(ArrowFormat):
    """A Parquet table with an edge in each row."""

    name = "parquet"
    extensions = (".parquet", ".pq")
    main_file = "*[Ee]dges.parquet"
    holds = EDGE_TABLE

    def match(self, source: Source) -> Match:
        signed = source.data.startswith(b"PAR1\x15")
        return among_tables(source, Match.SIGNATURE if signed else super().match(source))

    def load(self, file: Any) -> Any:
        from pyarrow.parquet import ParquetFile

        parquet = ParquetFile(file, page_checksum_verification=True)
        check_limit("edges", parquet.metadata.num_rows)
        return parquet.read()

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        import pyarrow
        from pyarrow.parquet import write_table

        content = pyarrow.BufferOutputStream()
        write_table(arrow_table(graph), content, compression="zstd", write_page_checksum=True)
        yield content.getvalue().to_pybytes()


@hookimpl
def graphcode_format() -> Format:
    return Parquet()
