"""The names of columns: making them, and finding those that the user means."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any

from graphcode_core.protocols import GraphcodeError, listed, notice, suggest

ROW_NAMES = "(row names)"  # for a first column without a name

_NOT_IN_A_NAME = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


def column_names(labels: Iterable[Any]) -> list[str]:
    """Distinct one-line names. A column without a label is called V and its number."""
    wanted = [plain_text(label) or f"V{place}" for place, label in enumerate(labels, 1)]
    names: dict[str, str] = {}
    taken = set(wanted)
    for label in wanted:
        name, copy = label, 1
        while name in names or (copy > 1 and name in taken):
            copy += 1
            name = f"{label} ({copy})"
        names[name] = label
    if renamed := [name for name, label in names.items() if name != label]:
        notice(f"Some columns share a name. The later ones are now called {listed(renamed)}.")
    return list(names)


def plain_text(cell: Any) -> str:
    """A label on one line, without the control characters that XML forbids."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else unicodedata.normalize("NFC", str(cell))
    return _NOT_IN_A_NAME.sub(" ", text).strip()


def matching(patterns: Sequence[str], names: Iterable[str]) -> list[str]:
    """The names that are among the patterns, or match one with * and ?, in their own order."""
    names, found = list(names), set()
    for pattern in map(plain_text, patterns):
        matches = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        if not matches:
            hint = suggest(pattern, names)
            hint = hint if hint.endswith("?") else f"It has {listed(names)}."
            raise GraphcodeError(f"The table has no column '{pattern}'. {hint}")
        found.update(matches)
    return [name for name in names if name in found]


def flags(flag: str, values: Iterable[str]) -> str:
    """An option with each of the values, as it would be typed."""
    return " ".join(
        f"{flag} {value}" if re.fullmatch(r"[\w.=-]+", value) else f'{flag} "{value}"'
        for value in values
    )
