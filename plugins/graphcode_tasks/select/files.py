"""The folder that `select` writes."""

import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, PluginError, listed, notice
from graphcode_core.protocols.reports import Report
from graphcode_core.protocols.tasks import PluginChoice, atomic_write, check_output, resolve
from graphcode_tasks.select.result import Study

_OWN_FILES = ("edges.csv", "graph.graphml", "result.json", "weights.csv")
_PROBABILITY_FILES = ("probabilities.csv", "near_misses.csv")
_PROBABILITY_DECIMALS = 4
_FORMULA = re.compile(r"[=+\-@](?![\d.]*$)")


def chosen_reports(choices: Sequence[PluginChoice]) -> list[Report]:
    """The report plugins, each fit to show a selection."""
    reports = [resolve("report", choice) for choice in choices]
    for report in reports:
        if report.task != "select":
            raise GraphcodeError(f"The report '{report.name}' is for {report.task}, not select.")
        if not report.files or any(Path(name).name != name for name in report.files):
            raise PluginError(f"The report '{report.name}' must list plain file names in `files`.")
    return reports


def planned_files(
    folder: Path, reports: list[Report], force: bool, probabilities: bool, source: object
) -> list[str]:
    """The paths that will be written. Fails now, before the work, if one may not be."""
    nearest = next(path for path in [folder, *folder.absolute().parents] if path.exists())
    if not nearest.is_dir():
        raise GraphcodeError(f"{nearest} is a file. Name a folder for the output.")
    if not os.access(nearest, os.W_OK):
        raise GraphcodeError(f"You may not write to {nearest}. Name another folder for the output.")
    own = _OWN_FILES + _PROBABILITY_FILES * probabilities
    names = Counter([*own, *(name for report in reports for name in report.files)])
    for name, writers in names.items():
        if writers > 1:
            raise GraphcodeError(f"{name} would be written twice. Leave out one of the reports.")
        check_output(folder / name, force, source)
    return [str(folder / name) for name in names]


def write_study(study: Study, folder: Path, reports: list[Report], force: bool) -> None:
    """Write the results first, so that a report that fails does not cost them."""
    result = study.to_dict()
    text = json.dumps(result, indent=2, allow_nan=False) + "\n"
    groups = [network.group for network in study.networks if network.group is not None]
    if formulas := [name for name in (*study.variables, *groups) if _FORMULA.match(name)]:
        notice(
            f"In the CSV files, a leading ' stops a spreadsheet from running {listed(formulas)}."
        )
    contents = (
        _edge_list(study.to_pandas()),
        _graphml(study),
        text.encode(),
        _matrix(study.weights()),
    )
    _write(folder, dict(zip(_OWN_FILES, contents, strict=True)), force)
    if study.networks[0].probabilities is not None:
        more = (
            _matrix(study.probabilities().round(_PROBABILITY_DECIMALS)),
            _edge_list(study.near_misses()),
        )
        _write(folder, dict(zip(_PROBABILITY_FILES, more, strict=True)), force)
    elif stale := [name for name in _PROBABILITY_FILES if (folder / name).exists()]:
        notice(f"This criterion gives no probabilities. Left from an earlier run: {listed(stale)}.")
    for report in reports:
        try:
            files = report.render(result, folder / report.files[0])
            if set(files) != set(report.files):
                raise PluginError(f"it gave {listed(files)}, not the files that it lists")
        except Exception as error:
            raise PluginError(
                f"The report '{report.name}' failed ({type(error).__name__}: {error}). "
                f"The results themselves are in {folder}."
            ) from error
        _write(folder, files, force)


def _write(folder: Path, files: dict[str, bytes], force: bool) -> None:
    for name, content in files.items():
        with atomic_write(folder / name, force) as stream:
            stream.write(content)


def _edge_list(edges: pd.DataFrame) -> bytes:
    text = edges.columns.intersection(["source", "target", "group"])
    edges[text] = edges[text].map(_as_text)
    return str(edges.to_csv(index=False, lineterminator="\n")).encode()


def _matrix(matrix: pd.DataFrame) -> bytes:
    """Most cells of a wide matrix are zero, and pandas would take minutes to format them all."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([*matrix.index.names, *map(_as_text, matrix.columns)])
    for names, row in zip(matrix.index.to_frame().to_numpy(), matrix.to_numpy(), strict=True):
        cells = np.full(len(row), "0", object)
        cells[row != 0] = row[row != 0]
        writer.writerow([*map(_as_text, names), *cells])
    return stream.getvalue().encode()


def _as_text(name: str) -> str:
    return f"'{name}" if _FORMULA.match(name) else name


def _graphml(study: Study) -> bytes:
    import networkx

    stream = io.BytesIO()
    networkx.write_graphml_xml(study.to_networkx(), stream, named_key_ids=True)
    return stream.getvalue()
