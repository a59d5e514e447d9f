"""The words of `--keep`, those for what is lost without them, and the columns with a meaning."""

from collections.abc import Iterable
from typing import TypeAlias

from graphcode_core.errors import GraphcodeError, suggest

Keep: TypeAlias = str | Iterable[str] | None

KEEP_WORDS = ("names", "directions", "repeats", "weights", "attributes")
# `Graph.lost` has these, and `Graph.dropped`, on which programs branch, does not.
DETAILS = (
    "order of ends",
    "default weights",
    "default values",
    "descriptions",
    "graph attributes",
    "ids",
    "modes",
    "relations",
)

FILE_COLUMN = "file"  # of a graph that is one file of several
IMAGINARY_COLUMN = "imaginary"  # beside "weight", in a complex matrix
MODE_COLUMN = "bipartite"  # where only attributes can tell the modes, as in NetworkX
KEY_COLUMN = "networkx_key"  # tells parallel edges apart, and so is kept with them


def keep_words(keep: Keep) -> frozenset[str]:
    """The words meant by None, "all", "names,weights" or a list of such."""
    items = [keep] if isinstance(keep, str) else () if keep is None else keep
    if not isinstance(items, Iterable):
        raise GraphcodeError(f"--keep takes all, or some of: {', '.join(KEEP_WORDS)}.")
    words = {word.strip().lower() for item in items for word in str(item).split(",")} - {""}
    for word in sorted(words - {*KEEP_WORDS, "all"}):
        raise GraphcodeError(f"--keep has no '{word[:40]}'. {suggest(word, [*KEEP_WORDS, 'all'])}")
    return frozenset(KEEP_WORDS if "all" in words else words)
