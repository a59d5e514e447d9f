"""SPSS and Stata files, with their labels and declared missing values."""

import io
import tempfile
import warnings
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.tables import Match, Source, TableReader
from graphcode_tables.words import FEWEST_ITEMS


class Spss(TableReader):
    """An SPSS .sav or .zsav file."""

    name = "spss"
    signatures = (b"$FL2", b"$FL3")

    def read(self, source: Source) -> pd.DataFrame:
        try:
            import pyreadstat
        except ImportError:
            raise GraphcodeError(
                "SPSS files need pyreadstat. Install the 'stats' extra: pip install pyreadstat"
            ) from None
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.sav")
            path.write_bytes(source.data)
            try:
                frame, facts = pyreadstat.read_sav(str(path), encoding=source.encoding)
            except Exception as error:  # ReadStat raises many kinds
                raise _unreadable("SPSS", error) from error
        words = facts.variable_value_labels
        # SPSS calls many scales nominal by default. Items that share their labels are one.
        uses = Counter(tuple(labels.items()) for labels in words.values())
        for name, labels in words.items():
            is_scale = uses[tuple(labels.items())] >= FEWEST_ITEMS
            is_nominal = facts.variable_measure.get(name) == "nominal" and not is_scale
            if is_nominal and frame[name].nunique() > 2 and frame[name].dropna().isin(labels).all():
                frame[name] = frame[name].map(labels)
        return _with_labels(frame, facts.column_names_to_labels, words)


class Stata(TableReader):
    """A Stata .dta file."""

    name = "stata"
    extensions = (".dta",)
    signatures = (b"<stata_dta>",)

    def match(self, source: Source) -> Match:
        # Before Stata 13, a file starts with its version, byte order and type.
        start = source.data[:4]
        if start[1:] in (b"\1\1\0", b"\2\1\0") and 102 <= start[0] <= 115:
            return Match.SIGNATURE
        return super().match(source) if b"\0" in source.data[:256] else Match.NONE

    def read(self, source: Source) -> pd.DataFrame:
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                pd.read_stata(io.BytesIO(source.data), iterator=True) as reader,
            ):
                frame = reader.read(convert_categoricals=False)
                labels, sets = reader.variable_labels(), reader.value_labels()
                # pandas has no public way to tell which set of labels a variable uses.
                used = zip(frame, getattr(reader, "_lbllist", frame), strict=True)
        except Exception as error:  # pandas raises many kinds
            raise _unreadable("Stata", error) from error
        return _with_labels(frame, labels, {name: sets[key] for name, key in used if key in sets})


def _unreadable(program: str, error: Exception) -> GraphcodeError:
    return GraphcodeError(f"The {program} file cannot be read ({error}). Export the table as CSV.")


def _with_labels(
    frame: pd.DataFrame, labels: Mapping[str, str | None], words: Mapping[str, Mapping[Any, str]]
) -> pd.DataFrame:
    frame.attrs["labels"] = {name: label for name, label in labels.items() if label}
    frame.attrs["value_labels"] = dict(words)
    return frame


@hookimpl
def graphcode_table_reader() -> list[TableReader]:
    return [Spss(), Stata()]
