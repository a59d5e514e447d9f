"""Counts and lists for messages."""

from collections.abc import Iterable

_SHOWN = 8


def counted(count: int, one: str, many: str = "") -> str:
    """'1 row' or '1,200 rows'."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Iterable[object]) -> str:
    """The first few items and the number of the rest."""
    words = [str(item) for item in items]
    rest = len(words) - _SHOWN
    return ", ".join(words) if rest < 2 else f"{', '.join(words[:_SHOWN])} and {rest:,} more"
