"""Guessing where the fields of a text are."""

import io
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from graphcode_sections.exact.split.fields import EDGES, VERTICES, Fields, joined
from graphcode_sections.exact.split.lines import split_columns, split_lines
from graphcode_sections.exact.split.markup import split_markup

_HEAD = 1 << 12
_TAR_SIGNATURE, _TAR_SIGNATURE_PLACE = b"ustar", 257
_TUDATASET = re.compile(
    r"(?:^|/)[^./][^/]*_(A|graph_indicator|(node|edge)_(?:labels|attributes))\.txt$"
)


class _Member(NamedTuple):
    """A file, and where it starts in the whole text."""

    name: str
    place: int
    data: bytes


def split(texts: Mapping[str, bytes]) -> Iterator[Fields]:
    """Guesses at the fields of some files, laid end to end. The likeliest comes first."""
    members = list(_members(texts))
    roles = [_TUDATASET.search(member.name) for member in members]
    if len(members) > 1 and [role and role[1] for role in roles].count("A") == 1:
        # All graphs of the collection are taken as one, and each further file as more columns.
        parts = []
        for number, (member, role) in enumerate(zip(members, roles, strict=True), 1):
            if role:
                series = 2 * number + (EDGES if role[2] == "edge" else VERTICES)
                series = EDGES if role[1] == "A" else series
                parts.append((member.place, split_columns(member.data, series)))
        yield joined(parts)
    elif members:
        _, place, data = max(members, key=lambda member: len(member.data))
        if b"\0" not in data[:_HEAD]:
            beyond = sum(map(len, texts.values())) - place - len(data)
            for guesses in split_markup(data), split_lines(data):
                yield from (fields.moved(place, len(data), beyond) for fields in guesses)


def _members(texts: Mapping[str, bytes]) -> Iterator[_Member]:
    place = 0
    for name, data in texts.items():
        is_tar = data.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_PLACE)
        yield from (is_tar and _in_tar(place, data)) or [_Member(name, place, data)]
        place += len(data)


def _in_tar(place: int, data: bytes) -> list[_Member]:
    """A tar archive holds its files unchanged, so they can be split where they lie."""
    import tarfile

    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            items = [item for item in archive if item.isfile() and not item.issparse()]
    except tarfile.TarError:
        return []
    return [
        _Member(
            item.name,
            place + item.offset_data,
            data[item.offset_data : item.offset_data + item.size],
        )
        for item in items
    ]
