"""Telling the measurements from the text, the ids and the records of a survey's software."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, counted, listed, notice
from graphcode_tables.cells import decimal_mark, is_number, numbers_of
from graphcode_tables.names import plain_text
from graphcode_tables.scores import Matrix, Vector

_ID_NAME = re.compile(
    r"(?i:(.*[ _.-])?(id|nr|no\.)|id[ _.-].*|index|row|#|unnamed: 0|\(row names\))|.*[a-z]I[Dd]"
)
_UNIT_NAME = re.compile(
    r"(participant|subject|subj|sub|respondent|resp|patient|person|case|record|sample|user|student"
    r"|animal|household|obs|observation|serial)[ _.-]?(id|no|nr|num|number|code)?"
    r"|row[ _.]?names?|rowid|[psu]id|uuid|seqn|ppn|ppt|idno|idnum|mrn",
    re.IGNORECASE,
)
_FEATURE_NAME = re.compile(
    r"#? ?(gene|probe|transcript|protein|peptide|metabolite|otu|asv|taxon|taxa|feature|variable)s?"
    r"([ _.-]?(id|name|symbol)s?)?|id_ref|(ensembl|entrez).*",
    re.IGNORECASE,
)
# What Qualtrics, SurveyMonkey and LimeSurvey add to the answers.
_SURVEY_MARK = re.compile(r"responseid|collectorid|startlanguage|duration\(inseconds\)")
_SURVEY_RECORD = re.compile(
    r"(start|end|recorded|submit)date|datestamp|status|ipaddr(ess)?|progress|finished|lastpage|seed"
    r"|(response|respondent|collector)id|recipient\w+|external(data)?reference|interviewtime"
    r"|location(latitude|longitude|accuracy)|distributionchannel|(user|start)language"
    r"|duration\(inseconds\)|q(recaptcha|relevantid)\w+|.*(firstclick|lastclick|pagesubmit|clickcount)"
)
_LIMIT = re.compile(r" *(?:[<>]=?|[≤≥])(.+)")
_NO_LABEL = {"", "NA", "N/A", "NaN", "nan", "#N/A", "NULL", "?"}
_SHORTEST_COUNTER = 10
_FEWEST_UNITS = 5  # with fewer values, "patient" or "case" is a yes or a no
_FEWEST_CORRELATED = 4


def labels_of(cells: pd.DataFrame, name: str) -> pd.Series:
    """A column as text, with the file's words for its codes, and None where it is missing."""
    words = cells.attrs.get("value_labels", {}).get(name, {})
    words = {plain_text(code): plain_text(word) for code, word in words.items()}
    if len(set(words.values())) < len(words):  # which would merge groups
        words = {}
    labels = ("" if pd.isna(cell) is True else plain_text(cell) for cell in cells[name])
    known = [None if label in _NO_LABEL else words.get(label, label) for label in labels]
    return pd.Series(known, cells.index, object, name)


def joint_labels(cells: pd.DataFrame, names: list[str]) -> pd.Series:
    """A number for each combination of the columns' labels, and NaN where one is missing."""
    labels = pd.concat([labels_of(cells, name) for name in names], axis="columns")
    return labels.groupby(names).ngroup().rename(" and ".join(names))


def numeric_columns(
    cells: pd.DataFrame, decimal: str | None, read_limits: bool = True
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The columns that are mostly numbers, and the reason for leaving each of the others.

    With `read_limits`, a cell such as <0.5 among numbers counts as its limit. To take it as missing
    would cut off one end of the column.
    """
    mark = decimal or decimal_mark(cells)
    columns, reasons, unreadable, censored = {}, {}, [], {}
    for name, column in cells.items():
        values, strays = numbers_of(column, mark)
        limits = _limits(strays) if read_limits and not np.isnan(values).all() else {}
        if limits:
            column = column.astype(object)
            column.loc[list(limits)] = list(limits.values())
            values, strays = numbers_of(column, mark)
        count = np.count_nonzero(~np.isnan(values))
        if count <= len(strays):
            reasons[name] = "not numbers" if len(strays) else "empty"
            continue
        columns[name] = values
        if limits:
            censored[name] = len(limits)
        unreadable += [
            f"'{plain_text(cell)[:30]}' in {name}, {cells.index.name} {line}"
            for line, cell in strays.items()
        ]
    if unreadable:
        count_of_cells = counted(len(unreadable), "cell")
        places = listed(f"({place})" for place in unreadable)
        notice(f"Took {count_of_cells} without a finite number as missing: {places}.")
    if censored:
        places = listed(f"{name} ({count:,})" for name, count in censored.items())
        notice(f"Took the cells that lie beyond a limit, with < or >, as that limit: {places}.")
    return pd.DataFrame(columns, cells.index), reasons


def _limits(strays: dict[int, Any]) -> dict[int, str]:
    """By line, the numbers in the cells that give only a limit."""
    matches = {line: _LIMIT.fullmatch(cell) for line, cell in strays.items() if type(cell) is str}
    return {line: match[1] for line, match in matches.items() if match and is_number(match[1])}


def identifiers(numbers: pd.DataFrame) -> list[str]:
    """The columns of whole numbers that are called an id, or that count the rows."""
    whole = _whole_columns(numbers)
    counters = [name for name, values in whole.items() if is_counter(values)]
    if 2 * len(counters) > numbers.shape[1]:  # a table of ranks
        counters = []
    return [name for name in whole if name in counters or _ID_NAME.fullmatch(name)]


def unit_numbers(numbers: pd.DataFrame) -> list[str]:
    """The columns that number the people or things that they are named for."""
    named = numbers[[name for name in numbers if _UNIT_NAME.fullmatch(name)]]
    return [name for name, values in _whole_columns(named).items() if is_id(name, values)]


def is_id(name: str, values: Vector) -> bool:
    """Whether the column is named as an id, and has values enough to be one."""
    is_varied = len(np.unique(values[~np.isnan(values)])) >= _FEWEST_UNITS
    return bool(_ID_NAME.fullmatch(name) or (_UNIT_NAME.fullmatch(name) and is_varied))


def is_id_name(name: str) -> bool:
    return bool(_ID_NAME.fullmatch(name) or _UNIT_NAME.fullmatch(name))


def is_feature_name(name: str) -> bool:
    """Whether a column of this name lists what was measured, as genes or taxa."""
    return bool(_FEATURE_NAME.fullmatch(name))


def is_counter(values: Vector) -> bool:
    return len(values) >= _SHORTEST_COUNTER and bool((np.diff(np.sort(values)) == 1).all())


def _whole_columns(numbers: pd.DataFrame) -> dict[str, Vector]:
    columns = zip(numbers, numbers.to_numpy().T, strict=True)
    known = {name: column[~np.isnan(column)] for name, column in columns}
    return {name: values for name, values in known.items() if (values % 1 == 0).all()}


def survey_records(names: Iterable[str]) -> list[str]:
    """If the names are those of a survey's export, the ones that its software added."""
    keys = {name: re.sub(r"[\s_]", "", name).lower() for name in names}
    records = [name for name, key in keys.items() if _SURVEY_RECORD.fullmatch(key)]
    is_export = len(records) > 2 and any(_SURVEY_MARK.fullmatch(keys[name]) for name in records)
    return records if is_export else []


def refuse_matrix(numbers: pd.DataFrame) -> None:
    """Stop if the table is a symmetric matrix, whole or as one triangle, and not samples."""
    values = numbers.to_numpy()
    matrix = values[:, -len(values) :]  # a first column may number the rows
    if numbers.shape[1] - len(values) not in (0, 1) or not _is_symmetric(matrix):
        matrix = _correlations_in(values)
    if matrix.size:
        kind = "correlation" if np.allclose(np.diag(matrix), 1) else "covariance or other symmetric"
        raise GraphcodeError(
            f"The table is a {len(matrix)} x {len(matrix)} {kind} matrix, not samples. "
            "Graphs are judged on the rows, so give the table that the matrix came from."
        )


def _is_symmetric(matrix: Matrix) -> bool:
    if len(matrix) < 2 or np.isnan(np.diag(matrix)).any():
        return False
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    return np.allclose(matrix, matrix.T, rtol=1e-3, atol=0)


def _correlations_in(values: Matrix) -> Matrix:
    """A symmetric block with a diagonal of ones, among a few other rows or columns."""
    size = min(values.shape)
    if size < _FEWEST_CORRELATED or max(values.shape) > 2 * size:
        return np.empty((0, 0))
    for offset in range(-len(values) // 2, values.shape[1] // 2 + 1):
        places = np.flatnonzero(values.diagonal(offset) == 1)
        if len(places) >= max(_FEWEST_CORRELATED, size / 2):
            block = values[np.ix_(places + max(-offset, 0), places + max(offset, 0))]
            if _is_symmetric(block) and np.nanmax(abs(block)) <= 1 and (block % 1 > 0).any():
                return block
    return np.empty((0, 0))
