"""JSON Lines, and the JSON lists of records that pandas writes."""

from collections.abc import Iterator
from typing import Any

from graphcode_core.protocols import Column, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats import _json
from graphcode_formats._rows import lines
from graphcode_formats._tables.format import TableFormat, among_tables
from graphcode_formats._tables.table import Table, TypedTable
from graphcode_formats._tables.words import named_ends

_NO_EDGES = (
    "This JSON has neither a list of edges nor one on each line. Save the graph as "
    "NetworkX's node_link_data does, or as pandas does with orient='records'."
)


class JsonLines(TableFormat):
    """An edge in each JSON object or list: one on each line, or all in one list."""

    name = "json-lines"
    extensions = (".jsonl", ".ndjson")

    def match(self, source: Source) -> Match:
        return among_tables(source, _json.match_json(self, source))

    def table(self, source: Source) -> Table:
        columns: dict[str | int, list[Any]] = {}
        count = 0
        for count, record in enumerate(_records(source.text), 1):
            for key, value in record.items() if isinstance(record, dict) else enumerate(record):
                if key not in columns:
                    check_limit("columns", len(columns) + 1)
                values = columns.setdefault(key, [])
                values += [*[None] * (count - 1 - len(values)), value]
        padded = [values + [None] * (count - len(values)) for values in columns.values()]
        named = all(isinstance(key, str) for key in columns)
        return TypedTable(list(map(str, columns)) * named, list(map(Column.from_values, padded)))


def _records(text: str) -> Iterator[dict[str, Any] | list[Any]]:
    if _json.is_one_on_each_line(text):
        found = (_json.parsed(content, line) for line, _, content in lines(text) if content.strip())
    else:
        document = _json.parsed(text)
        is_list = isinstance(document, list) and any(
            isinstance(one, dict | list) for one in document
        )
        if (
            isinstance(document, dict)
            and not named_ends(list(document))
            and any(isinstance(one, dict | list) for one in document.values())
        ):
            raise GraphcodeError(_NO_EDGES)
        found = (record for record in (document if is_list else [document]))
    for record in found:
        values = record.values() if isinstance(record, dict) else record
        nested = isinstance(record, dict | list) and all(
            isinstance(one, dict | list) for one in values
        )
        if nested or not isinstance(record, dict | list):
            raise GraphcodeError(_NO_EDGES)
        yield record


@hookimpl
def graphcode_format() -> Format:
    return JsonLines()
