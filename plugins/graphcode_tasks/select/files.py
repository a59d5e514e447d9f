"""The folder that `select` writes."""

import io
import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.feedback import notice
from graphcode_core.files.output import atomic_write, check_writable
from graphcode_core.protocols.reports import Report
from graphcode_core.registry import PluginChoice
from graphcode_core.wording import listed
from graphcode_tasks.select.result import Study

_OWN_FILES = ("edges.csv", "graph.graphml", "result.json")
_FORMULA = re.compile(r"[=+\-@](?![\d.]*$)")


def chosen_reports(choices: Sequence[PluginChoice]) -> list[Report]:
    """The report plugins, each fit to show a selection."""
    reports = [registry.resolve("report", choice) for choice in choices]
    for report in reports:
        if report.task != "select":
            raise GraphcodeError(f"The report '{report.name}' is for {report.task}, not select.")
        if not report.files or any(Path(name).name != name for name in report.files):
            raise PluginError(f"The report '{report.name}' must list plain file names in `files`.")
    return reports


def planned_files(folder: Path, reports: list[Report], force: bool) -> list[str]:
    """The paths that will be written. Fails now, before the work, if one may not be."""
    nearest = next(path for path in [folder, *folder.absolute().parents] if path.exists())
    if not nearest.is_dir():
        raise GraphcodeError(f"{nearest} is a file. Name a folder for the output.")
    if not os.access(nearest, os.W_OK):
        raise GraphcodeError(f"You may not write to {nearest}. Name another folder for the output.")
    names = Counter([*_OWN_FILES, *(name for report in reports for name in report.files)])
    for name, writers in names.items():
        if writers > 1:
            raise GraphcodeError(f"{name} would be written twice. Leave out one of the reports.")
        check_writable(folder / name, force)
    return [str(folder / name) for name in names]


def write_study(study: Study, folder: Path, reports: list[Report], force: bool) -> None:
    """Write the results first, so that a report that fails does not cost them."""
    result = study.to_dict()
    text = json.dumps(result, indent=2, allow_nan=False) + "\n"
    contents = _edge_list(study), _graphml(study), text.encode()
    _write(folder, dict(zip(_OWN_FILES, contents, strict=True)), force)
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


def _edge_list(study: Study) -> bytes:
    edges = study.to_pandas()
    text = edges.columns.intersection(["source", "target", "group"])
    formulas = [name for name in dict.fromkeys(edges[text].to_numpy().flat) if _FORMULA.match(name)]
    if formulas:
        notice(f"In edges.csv, a leading ' stops a spreadsheet from running {listed(formulas)}.")
        edges[text] = edges[text].replace({name: f"'{name}" for name in formulas})
    return str(edges.to_csv(index=False, lineterminator="\n")).encode()


def _graphml(study: Study) -> bytes:
    import networkx

    stream = io.BytesIO()
    networkx.write_graphml_xml(study.to_networkx(), stream, named_key_ids=True)
    return stream.getvalue()
