"""The largest inputs accepted. Check a declared size before taking memory for it."""

from graphcode_core.errors import GraphcodeError

LIMITS = {
    "vertices": 100_000_000,
    "edges": 1_000_000_000,  # both ends of every edge must have a 32-bit index
    "graphs": 10_000_000,
    "columns": 10_000,
    "unpacked bytes": 16 * 2**30,
}


def check_limit(what: str, count: int) -> None:
    """Refuse `count` of `what`, a key of `LIMITS`, if it is too many."""
    if count > LIMITS[what]:
        raise GraphcodeError(
            f"The input has {count:,} {what}, and the limit is {LIMITS[what]:,}. "
            "If that count is wrong, the file is damaged; otherwise split the input."
        )
