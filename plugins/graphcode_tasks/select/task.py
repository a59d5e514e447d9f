"""The function behind `graphcode select`."""

import json
import os
import platform
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from numbers import Integral, Real
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from graphcode_core.protocols import GraphcodeError, Plugin, collect_notices, notice
from graphcode_core.protocols.engine import compose
from graphcode_core.protocols.selector import GraphCost, Method
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    PluginChoice,
    Scheduler,
    inheriting,
    options_of,
    package_of,
    parallel_map,
    resolve,
)
from graphcode_tables.names import plain_text
from graphcode_tables.pipeline import Pipeline, Transform
from graphcode_tables.reading import read_table
from graphcode_tables.steps.rows import Missing
from graphcode_tasks.select.analysis import analyse
from graphcode_tasks.select.files import chosen_reports, planned_files, write_study
from graphcode_tasks.select.result import Study

DecimalMark = Literal[".", ","]

_METHOD, _CHECKS, _TABLE, _FILE = "Method", "Groups and stability", "Table", "File"
_DESIGN = "Time, subjects and covariates"
_LIBRARIES = ("graphcode-core", "numba", "numpy", "pandas", "scikit-learn", "scipy")


def select(
    source: Annotated[Any, Option(metavar="TABLE")],
    output: Annotated[FilePath | None, Option(metavar="DIR", path="output folder")] = None,
    *,
    estimators: Annotated[
        Sequence[PluginChoice] | None, Option("--estimator", kind="estimator", panel=_METHOD)
    ] = None,
    criterion: Annotated[PluginChoice | None, Option(kind="criterion", panel=_METHOD)] = None,
    fdr: Annotated[float | None, Option(metavar="Q", panel=_METHOD)] = None,
    coder: Annotated[str | None, Option(metavar="NAME", check=compose, panel=_METHOD)] = None,
    graph_cost: Annotated[GraphCost | None, Option(panel=_METHOD)] = None,
    group: Annotated[str | None, Option(metavar="COLUMN", panel=_CHECKS)] = None,
    permutations: Annotated[int, Option(metavar="K", panel=_CHECKS)] = 0,
    bootstrap: Annotated[int, Option(metavar="K", panel=_CHECKS)] = 0,
    columns: Annotated[Sequence[str], Option("--column", metavar="NAME", panel=_TABLE)] = (),
    exclude: Annotated[Sequence[str], Option(metavar="NAME", panel=_TABLE)] = (),
    missing: Annotated[Missing, Option(panel=_TABLE)] = "em",
    missing_code: Annotated[Sequence[str | float], Option(metavar="VALUE", panel=_TABLE)] = (),
    levels: Annotated[Sequence[str], Option(metavar="A<B<C", panel=_TABLE)] = (),
    transform: Annotated[Transform, Option(panel=_TABLE)] = "auto",
    screen: Annotated[bool, Option(panel=_TABLE)] = False,
    steps: Annotated[Sequence[PluginChoice], Option("--step", kind="step", panel=_TABLE)] = (),
    series: Annotated[bool, Option(panel=_DESIGN)] = False,
    within: Annotated[Sequence[str], Option(metavar="COLUMN", panel=_DESIGN)] = (),
    adjust: Annotated[Sequence[str], Option(metavar="COLUMN", panel=_DESIGN)] = (),
    transpose: Annotated[bool, Option(panel=_FILE)] = False,
    reader: Annotated[PluginChoice | None, Option(kind="table-reader", panel=_FILE)] = None,
    header: Annotated[bool | None, Option(panel=_FILE)] = None,
    decimal: Annotated[DecimalMark | None, Option(panel=_FILE)] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", panel=_FILE)] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", panel=_FILE)] = None,
    reports: Annotated[Sequence[PluginChoice], Option("--report", "--no-report", kind="report")] = (
        "html",
    ),
    seed: Annotated[int, Option(panel=_METHOD)] = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: bool = False,
) -> Study:
    """Find which variables of a table depend on each other directly.

    Args:
        source: rows of samples by columns of variables. The path of a CSV, xlsx, SPSS, Stata,
            Parquet or .npy file, "-" for standard input, a data frame, an array, or a name like
            "sklearn:wine".
        output: a folder for edges.csv, graph.graphml, result.json and the reports.
        estimators: the plugins that propose graphs. By default the criterion's own choice.
        criterion: the plugin that judges them. By default "average", which gives each pair a
            probability, or "mdl" if an estimator, a coder or a graph cost is named.
        fdr: take the most edges whose expected share of false ones is at most this, in place of
            those with a probability above one half.
        coder: the graph coder that gives a graph's bits.
        graph_cost: whether a graph pays for its vertices' labels or only for its structure.
        group: a column whose values part the rows into groups, which are then compared.
        permutations: how many shuffles test whether the groups differ.
        bootstrap: how many random halves of the rows give each edge's frequency and interval.
        columns: use only these, even if they look like ids or are mostly empty.
        exclude: leave these out. Both take names, or patterns with * and ?.
        missing: "em" uses every row. The others drop the rows with a missing cell, or fill in
            the column's mean.
        missing_code: a number or word that stands for a missing cell. COLUMN=VALUE limits it.
        levels: the words of a scale in their order, as "low<mid<high".
        transform: "auto" models columns that are not normal through latent normal scores,
            "rank" ranks them all, and "log-ratio" is for counts of uneven depth and for shares.
        screen: keep only the columns that are near normal.
        steps: more step plugins, such as "common-factor", which takes one hidden cause out.
        series: the rows follow each other in time. Relate what their past does not predict.
        within: the column that names each row's subject. Relate the changes within subjects,
            and resample whole subjects.
        adjust: take out what this column of numbers or categories explains.
        transpose: the file has its variables in rows.
        reader: the plugin that reads the file. By default this is detected.
        header: whether the file's first row holds names. By default this is detected.
        decimal: the file's decimal mark. By default this is detected.
        encoding: the file's text encoding. By default this is detected.
        sheet: the sheet of a workbook. By default the visible one with the most numbers.
        reports: the report plugins that add files to `output`.
        seed: for the sampling, the shuffles and the halves.
        jobs: how many processes to use; -1 is one per core. The result does not depend on it.
        scheduler: the address of a Dask scheduler to do the work on.
        force: overwrite existing files.

    Examples:
        >>> import numpy as np
        >>> chain = np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1)
        >>> edges = gc.select(chain).to_pandas()
        >>> sorted(zip(edges.source, edges.target)), bool(edges.probability.min() > 0.99)
        ([('V1', 'V2'), ('V2', 'V3')], True)
    """
    _check_counts(permutations=permutations, bootstrap=bootstrap, seed=seed)
    _check_choices(missing=(missing, Missing), transform=(transform, Transform))
    _check_choices(decimal=(decimal or ".", DecimalMark))
    if permutations and group is None:
        raise GraphcodeError("--permutations tests whether groups differ. Name them with --group.")
    renderers = chosen_reports(_as_list(reports))
    method: dict[str, Any] = {
        "estimators": estimators if estimators is None else _as_list(estimators),
        "criterion": criterion,
        "coder": coder,
        "graph_cost": graph_cost,
        "seed": seed,
        "fdr": fdr,
    }
    probable = Method(**method).gives_probabilities
    files = (
        [] if output is None else planned_files(Path(output), renderers, force, probable, source)
    )

    added = [resolve("step", choice) for choice in _as_list(steps)]
    parser = None if reader is None else resolve("table-reader", reader)
    plugins = {"steps": list(map(_as_choice, added)), "reader": parser and _as_choice(parser)}
    header = None if header is None else bool(header)
    reading: dict[str, Any] = {"header": header, "encoding": encoding, "sheet": sheet}
    cleaning: dict[str, Any] = {
        "group": group,
        "columns": _as_texts(columns),
        "exclude": _as_texts(exclude),
        "decimal": decimal,
        "missing": missing,
        "transform": transform,
        "screen": bool(screen),
        "series": bool(series),
        "within": _as_texts(within),
        "adjust": _as_texts(adjust),
        "transpose": bool(transpose),
        "missing_code": _as_texts(missing_code),
        "levels": _as_texts(levels),
    }
    draws = {"permutations": int(permutations), "bootstrap": int(bootstrap)}
    notices: list[str] = []
    with _recording(notices):
        named = [*_as_texts(group), *cleaning["within"], *cleaning["adjust"], *cleaning["columns"]]
        cells = read_table(source, reader=parser, named=named, transposed=transpose, **reading)
        table = Pipeline(**cleaning, steps=added).prepare(cells)
    with _recording(notices):
        run = partial(parallel_map, jobs=jobs, scheduler=scheduler)
        analysis = analyse(table, method, run=run, **draws)
    options = analysis.method | draws | cleaning | reading | plugins | {"group": table.group}
    study = Study(
        source=os.fspath(source) if isinstance(source, str | os.PathLike) else None,
        variables=list(table.variables),
        set_aside=table.set_aside,
        rows_read=table.rows_read,
        rows_used=sum(network.rows for network in analysis.networks),
        networks=analysis.networks,
        comparison=analysis.comparison,
        notices=notices,
        options=options,
        versions=_versions(options),
        files=files,
        labels=table.labels,
    )
    if output is not None:
        with inheriting(source):
            write_study(study, Path(output), renderers, force)
    return study


def _check_counts(**counts: int) -> None:
    for option, count in counts.items():
        if not isinstance(count, Integral) or count < 0:
            raise GraphcodeError(f"--{option} must be a whole number from 0 up, not {count!r}.")


def _check_choices(**choices: tuple[str, Any]) -> None:
    for option, (value, literal) in choices.items():
        if value not in get_args(literal):
            allowed = " or ".join(map(repr, get_args(literal)))
            raise GraphcodeError(f"--{option} must be {allowed}, not {value!r}.")


def _as_list(values: Any) -> list[Any]:
    is_one = isinstance(values, str | Mapping | Plugin | Real)
    return [values] if is_one else [] if values is None else list(values)


def _as_texts(values: Any) -> list[str]:
    return list(map(plain_text, _as_list(values)))


def _as_choice(plugin: Plugin) -> PluginChoice:
    options = json.loads(json.dumps(options_of(plugin), default=str))
    return {plugin.name: options} if options else plugin.name


@contextmanager
def _recording(notices: list[str]) -> Iterator[None]:
    """Give the block's notices when it ends, however it ends, and keep them for the report."""
    try:
        with collect_notices() as collected:
            yield
    finally:
        notices += collected
        for message in collected:
            notice(message)


def _versions(options: dict[str, Any]) -> dict[str, str]:
    used = [("criterion", options["criterion"]), ("table-reader", options["reader"])]
    used += [("estimator", choice) for choice in options["estimators"] or ()]
    used += [("coder", name) for name in (options["coder"] or "").split("+")]
    used += [("step", choice) for choice in options["steps"]]
    owners = (
        package_of(kind, choice if isinstance(choice, str) else next(iter(choice)))
        for kind, choice in used
        if choice
    )
    packages = dict.fromkeys([*_LIBRARIES, *filter(None, owners)])
    return {"python": platform.python_version()} | {n: metadata.version(n) for n in packages}
