"""The paper's experiment on learned coding: train on random graphs, then code fresh ones."""

import random
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from json import dumps
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, Literal, NamedTuple, get_args

from graphcode_core.protocols import Graph, GraphcodeError, suggest
from graphcode_core.protocols.engine import compose, learn, structure_bits
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    Scheduler,
    check_output,
    parallel_map,
    resolve,
    write_bytes,
)
from graphcode_tasks._layout import aligned
from graphcode_tasks.compression.choice import PAPER_CODERS

Family = Literal["erdos-renyi", "barabasi-albert", "watts-strogatz"]

_VERTICES_PER_DEGREE = 50


class _Setting(NamedTuple):
    family: Family
    vertices: int
    degree: int


@dataclass(frozen=True)
class Point:
    """Mean learned bits and edges of the test graphs; `sweep` is "size" or "degree"."""

    family: str
    sweep: str
    vertices: int
    degree: int
    edges: float
    bits: dict[str, float]


@dataclass(frozen=True)
class LearningCurves:
    """The result of `learning_experiment`."""

    points: list[Point]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        rows = [
            (
                point.family,
                str(point.vertices),
                str(point.degree),
                *(f"{bits / point.edges:.3f}" for bits in point.bits.values()),
            )
            for point in self.points
        ]
        return aligned([("bits per edge", "vertices", "degree", *self.points[0].bits), *rows])


def learning_experiment(
    output: Annotated[FilePath, Option(metavar="DIR", path="output folder")],
    *,
    families: Annotated[Sequence[Family], Option("--family")] = get_args(Family),
    sizes: Annotated[Sequence[int], Option("--size")] = (200, 400, 600, 800, 1000),
    degrees: Annotated[Sequence[int], Option("--degree")] = (10, 20, 50, 100, 200),
    vertices: int = 1000,
    rewiring: float = 0.1,
    coders: Annotated[Sequence[str], Option("--coder", check=compose)] = PAPER_CODERS,
    training_graphs: int = 50,
    test_graphs: int = 5,
    seed: int = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: bool = False,
) -> LearningCurves:
    """Compare trained coders on random graphs; write `learning.json` and `learning.png`.

    Args:
        output: the folder to write to.
        families: of random graphs: erdos-renyi, barabasi-albert or watts-strogatz.
        sizes: numbers of vertices n to try, at the even mean degree nearest to n / 50.
        degrees: even mean degrees to try on graphs of `vertices` vertices.
        rewiring: the chance that a Watts–Strogatz edge is moved.
        vertices: of the graphs on which the degrees are tried.
        coders: those to train.
        training_graphs, test_graphs: how many to draw for each setting.
        seed: for all draws.
        jobs, scheduler: the local processes or the Dask cluster to use.
        force: overwrite existing files.

    Examples:
        >>> curves = gc.learning_experiment(
        ...     "curves", families=["erdos-renyi"], sizes=[50], degrees=[], coders=["iid"]
        ... )
        >>> curves.points[0].vertices
        50
    """
    if unknown := [family for family in families if family not in get_args(Family)]:
        hint = suggest(unknown[0], get_args(Family))
        raise GraphcodeError(f"There is no family '{unknown[0]}'. {hint}")
    shapes = [("size", size, max(2 * round(size / _VERTICES_PER_DEGREE / 2), 2)) for size in sizes]
    shapes += [("degree", vertices, degree) for degree in degrees]
    if not (families and shapes and coders) or min(training_graphs, test_graphs) < 1:
        raise GraphcodeError("Give at least one family, size or degree, coder and graph.")
    if any(degree % 2 or not 0 < degree < size for _, size, degree in shapes):
        raise GraphcodeError("A mean degree must be even, positive and below the vertices.")
    table, picture = Path(output, "learning.json"), Path(output, "learning.png")
    for path in table, picture:
        check_output(path, force)
    wanted = [(sweep, _Setting(family, *shape)) for family in families for sweep, *shape in shapes]
    settings = list(dict.fromkeys(setting for _, setting in wanted))
    work = partial(_learned_bits, coders, training_graphs, test_graphs, rewiring, seed)
    outcomes = parallel_map(work, settings, jobs=jobs, scheduler=scheduler, label="Settings")
    found = dict(zip(settings, outcomes, strict=True))
    result = LearningCurves(
        [
            Point(each.family, sweep, each.vertices, each.degree, *found[each])
            for sweep, each in wanted
        ]
    )
    write_bytes(table, dumps(result.to_dict(), indent=2).encode(), force)
    drawn = resolve("report", "learning-plot").render(result.to_dict(), picture)
    write_bytes(picture, drawn[picture.name], force)
    return result


def _learned_bits(
    coders: Sequence[str], training: int, tests: int, rewiring: float, seed: int, setting: _Setting
) -> tuple[float, dict[str, float]]:
    chance = random.Random(repr((seed, *setting)))
    graphs = [_draw(setting, rewiring, chance) for _ in range(training + tests)]
    bits = {}
    for coder in coders:
        learned = learn(graphs[:training], compose(coder))
        bits[coder] = fmean(
            structure_bits([each], compose(coder), learned) for each in graphs[training:]
        )
    return fmean(len(graph.edges) for graph in graphs[training:]), bits


def _draw(setting: _Setting, rewiring: float, chance: random.Random) -> Graph:
    """A random graph, renumbered at random so that ties tell nothing of how it was made."""
    import networkx

    family, vertices, degree = setting
    if family == "erdos-renyi":
        graph = networkx.fast_gnp_random_graph(vertices, degree / (vertices - 1), chance)
    elif family == "barabasi-albert":
        graph = networkx.barabasi_albert_graph(vertices, degree // 2, chance)
    else:
        graph = networkx.watts_strogatz_graph(vertices, degree, rewiring, chance)
    numbers = chance.sample(range(vertices), vertices)
    return Graph(vertices, [(numbers[one], numbers[other]) for one, other in graph.edges])
