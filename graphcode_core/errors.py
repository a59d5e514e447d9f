"""The errors that a user can cause and mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize


class GraphcodeError(ValueError):
    """Bad input. The message gives the cause and, where there is one, the remedy."""


class DamagedFileError(GraphcodeError):
    """A stored file is not what was written."""


class PluginError(GraphcodeError):
    """A plugin is missing, or broke its contract. The message names it."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest valid one."""
    choices = sorted(known)
    plain = {_plain(choice): choice for choice in choices}
    if nearest := get_close_matches(_plain(name), plain, n=1, cutoff=0.5):
        return f"Did you mean '{plain[nearest[0]]}'?"
    return f"Choose from: {', '.join(choices)}."


def _plain(name: str) -> str:
    return normalize("NFKC", name).casefold()
