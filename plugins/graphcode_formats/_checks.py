"""Checks and messages that several readers share."""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._rows import is_count

_FOREIGN = {
    "HTML or XML": r"(?i)\s*+<(\?xml|!doctype|html)",
    "a Git LFS pointer": r"version https://git-lfs",
    "UCINET DL": r"(?i)\s*+dl[\s,]++n[rc]?\s*=",
    "a list of tuples": r"\s*+[(\[][^])\n,]*+,[^])\n]*+[])]++(?! [^\s,])",
    "LEDA": r"(#.*\n)*+LEDA\.GRAPH",
    "a multiline adjacency list": r"(#.*\n)*+(\S++ [0-9]++\n)++\S++ \{('.*)?\}\n",
    "GUESS GDF": r"nodedef>",
}


def check_kind(head: str) -> None:
    """Refuse a text that would pass for lines of names, but is something else."""
    for kind, pattern in _FOREIGN.items():
        if re.match(pattern, head):
            raise GraphcodeError(
                f"This is {kind}, which no installed format reads. "
                "Save the graph as an edge list or as GraphML."
            )


def excerpt(fields: Sequence[str]) -> str:
    """The start of a row, quoted for a message."""
    text = " ".join(fields[:20])
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counts(fields: Sequence[str], line: int, meaning: str, needed: int = 0) -> list[int]:
    """The fields as whole numbers, of which there must be at least `needed`."""
    if len(fields) < needed or not all(map(is_count, fields)):
        found = [field for field in fields if not is_count(field)][:1] or fields
        raise GraphcodeError(f"Line {line} should give {meaning}, but has {excerpt(found)}.")
    return list(map(int, fields))


def check_count(what: str, declared: int, found: int) -> None:
    """Refuse a file with fewer entries than it declares, and tell of one with more."""
    message = f"The file declares {declared} {what} but has {found}."
    if found < declared:
        raise GraphcodeError(f"{message} If it was not cut short, correct the declared count.")
    if found > declared:
        notice(f"{message} All were read.")


def numbers(fields: Sequence[str], line: int) -> NDArray[np.float64]:
    """The fields as finite real numbers. Decimal commas and Fortran's 1D0 are understood."""
    try:
        values = np.array(fields, np.float64)
    except ValueError:
        values = np.array([_number(field) for field in fields])
    if not np.isfinite(values).all():
        field = fields[int(np.argmin(np.isfinite(values)))]
        raise GraphcodeError(
            f"Line {line} has {excerpt([field])} for a number. Write 0 for no edge."
        )
    return values


def number_columns(
    text: str, types: Sequence[type], separator: str | None = None
) -> list[NDArray[Any]] | None:
    """The columns of a table, at C's speed. None unless every row has just these types."""
    row = np.dtype([(str(place), kind) for place, kind in enumerate(types)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # NumPy only warns of an empty table or a rounded integer
        try:
            stream = io.BytesIO(text.encode("ascii"))
            table = np.loadtxt(stream, row, comments=None, delimiter=separator, ndmin=1)
        except (ValueError, Warning):
            return None
    return [np.ascontiguousarray(table[str(place)]) for place in range(len(types))]


def _number(field: str) -> float:
    spelled = {"": "0", "false": "0", "true": "1"}.get(field.lower(), field)
    try:
        return float(spelled.replace(",", ".").lower().replace("d", "e"))
    except ValueError:
        return np.nan
