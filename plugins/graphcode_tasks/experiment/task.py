"""The paper's Tables II and III, with the default method beside them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, NamedTuple

from graphcode_core.protocols import GraphcodeError, collect_notices, notice
from graphcode_core.protocols.engine import compose
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    Scheduler,
    atomic_write,
    check_output,
    parallel_map,
)
from graphcode_tasks.compression.choice import PAPER_CODERS
from graphcode_tasks.experiment.comparison import compare, methods
from graphcode_tasks.experiment.generators import Model, draw


@dataclass(frozen=True)
class Setting:
    """One line of the table: the mean F1 of each method over the draws of one model and size."""

    model: str
    columns: int
    rows: int
    f1: dict[str, float]


@dataclass(frozen=True)
class Experiment:
    """The mean F1 of each method in each setting. It prints as a Markdown table."""

    draws: int
    seed: int
    settings: list[Setting]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        header = ["model", "p", "N", *self.settings[0].f1]
        body = [
            [line.model, str(line.columns), str(line.rows), *map("{:.2f}".format, line.f1.values())]
            for line in self.settings
        ]
        widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
        lines = [header, ["-" * width for width in widths], *body]
        return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


class _Case(NamedTuple):
    model: Model
    columns: int
    rows: int
    seed: int


def experiment(
    output: Annotated[FilePath, Option(metavar="DIR", path="output folder")],
    *,
    models: Annotated[Sequence[Model], Option("--model")] = ("cycle", "ar1", "er", "hub"),
    sizes: Annotated[Sequence[tuple[int, int]], Option("--size", metavar="P,N")] = (
        (100, 200),
        (200, 400),
        (100, 50),
        (200, 100),
    ),
    coders: Annotated[Sequence[str], Option("--coder", check=compose)] = PAPER_CODERS,
    draws: int = 50,
    seed: int = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: bool = False,
) -> Experiment:
    """Measure how well each method recovers the graphs of known models.

    Each draw is added to `draws.jsonl` in the folder `output` as it ends, and a later run into
    that folder does only the draws that are missing. The means go to `table.md`.

    Args:
        output: the folder to write to.
        models: the families to draw from.
        sizes: pairs of p, the columns, and N, the rows.
        coders: each is tried in the paper's procedure.
        draws: how many for each model and size.
        seed: that of the first draw; the others count up from it.
        jobs, scheduler: the local processes or the Dask cluster to use.
        force: discard the draws already in the folder.

    Examples:
        >>> table = gc.experiment("tables", models=["cycle"], sizes=[(10, 400)], coders=[], draws=1)
        >>> max(table.settings[0].f1.values())
        1.0
    """
    if not (models and sizes and draws >= 1):
        raise GraphcodeError("An experiment needs at least one model, one size and one draw.")
    for coder in coders:
        compose(coder)
    seeds = range(seed, seed + draws)
    settings = [(model, columns, rows) for (columns, rows), model in product(sizes, models)]
    cases = dict.fromkeys(_Case(*setting, each) for each in seeds for setting in settings)

    log, table = Path(output) / "draws.jsonl", Path(output) / "table.md"
    check_output(table, force or log.exists())
    done = {} if force else _read_log(log)
    names = methods(coders)
    missing = [case for case in cases if not done.get(case, {}).keys() >= set(names)]
    work = partial(_run, coders=tuple(coders))
    results = parallel_map(work, missing, jobs=jobs, scheduler=scheduler, label="Draws")
    for case, scores in zip(missing, results, strict=True):
        # Only once a draw has succeeded, so that a bad option does not cost the old ones.
        if case == missing[0]:
            with atomic_write(log, force=True) as stream:  # without a line that a crash cut short
                stream.writelines(_line(*each) for each in done.items())
        done[case] = scores
        with log.open("ab") as appended:
            appended.write(_line(case, scores))

    lines = []
    for setting in settings:
        drawn = [done[_Case(*setting, each)] for each in seeds]
        lines.append(Setting(*setting, {name: fmean(f1[name] for f1 in drawn) for name in names}))
    result = Experiment(draws, seed, lines)
    with atomic_write(table, force=True) as stream:
        stream.write(f"{result}\n".encode())
    return result


def _run(case: _Case, coders: Sequence[str]) -> dict[str, float]:
    with collect_notices() as notices:
        scores = compare(draw(*case), coders)
    for message in notices:
        notice(f"{case.model}, p = {case.columns}, N = {case.rows}, seed {case.seed}: {message}")
    return scores


def _line(case: _Case, scores: dict[str, float]) -> bytes:
    return json.dumps(case._asdict() | {"f1": scores}).encode() + b"\n"


def _read_log(log: Path) -> dict[_Case, dict[str, float]]:
    if not log.exists():
        return {}
    try:
        *lines, unfinished = log.read_bytes().split(b"\n")
        if unfinished[:1] not in b"{":
            raise ValueError("it is no log of draws")
        records = map(json.loads, lines)
        return {_Case(*(row[key] for key in _Case._fields)): dict(row["f1"]) for row in records}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise GraphcodeError(
            f"Cannot resume from {log}: {type(error).__name__}: {error}. Use --force to start anew."
        ) from None
