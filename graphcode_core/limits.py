"""The largest inputs accepted. Check a declared size before taking memory for it."""

from graphcode_core.errors import GraphcodeError

LIMITS = {
    "vertices": 100_000_000,
    "edges": 1_000_000_000,  # both ends of every edge must have a 32-bit index
    "vertices in blocks": 4_000_000_000,  # both ends of an edge must fit one 64-bit key
    "edges in blocks": 200_000_000_000,  # their index, which is held in memory, takes about 1 GB
    "graphs": 10_000_000,
    "columns": 10_000,
    "unpacked bytes": 16 * 2**30,
}


def check_limit(what: str, count: int) -> None:
    """Refuse too high a `count` of `what`: "vertices", "edges", "graphs" or "columns"."""
    if count > LIMITS[what]:
        streams = what in ("vertices", "edges", "unpacked bytes")
        raise GraphcodeError(
            f"The input has {count:,} {what}, and the limit is {LIMITS[what]:,}. "
            "If that count is wrong, the file is damaged; otherwise split the input"
            f"{', or stream it as an edge list with --coder rows' * streams}."
        )
