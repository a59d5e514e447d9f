"""Counts, lists and tables for messages."""

from collections.abc import Iterable, Sequence

_SHOWN = 8


def counted(count: int, one: str, many: str = "") -> str:
    """'1 row' or '1,200 rows'."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Iterable[object]) -> str:
    """The first few items and the number of the rest."""
    words = [str(item) for item in items]
    rest = len(words) - _SHOWN
    return ", ".join(words) if rest < 2 else f"{', '.join(words[:_SHOWN])} and {rest:,} more"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table with its first column set left and the others right."""
    first, *rest = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]).rstrip() for row in rows
    )
