"""`graphcode compile`: building kernels ahead of use, by putting each plugin to work once."""

import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from graphcode_core import registry
from graphcode_core.coding.composition import compose, compositions
from graphcode_core.coding.encoding import encode
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.files.detection import defines
from graphcode_core.graph.words import keep_words
from graphcode_core.jit import store
from graphcode_core.parallel import parallel_map
from graphcode_core.protocols.plugin import KINDS, Plugin
from graphcode_core.protocols.tasks import Jobs
from graphcode_core.selection.driver import select_graph
from graphcode_core.testing import samples
from graphcode_core.testing.base import reason
from graphcode_core.testing.files import last_written
from graphcode_core.testing.sections import section_coding
from graphcode_core.tree import build_tree
from graphcode_core.wording import counted


@dataclass(frozen=True)
class Compiled:
    """How many kernels are ready, the folder that takes new ones, and each plugin's failure."""

    kernels: int
    folder: str
    failures: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        return f"{counted(self.kernels, 'kernel')} ready. The cache is {self.folder}."


class _Job(NamedTuple):
    """A plugin, or a coder in one composition."""

    kind: str
    name: str


def compile(*, jobs: Jobs = -1) -> Compiled:
    """Build the kernels of every installed plugin, so that no later command has to.

    Args:
        jobs: how many processes to use; -1 is one per core.
    """
    folder = store.writable_folder()
    if folder is None:
        raise GraphcodeError("No cache folder is writable. Set NUMBA_CACHE_DIR to one that is.")
    work, kernels, failures = list(_jobs()), set[str](), []
    outcomes = parallel_map(_perform, work, jobs=jobs, label="Compiling")
    for done, (job, (names, failure)) in enumerate(zip(work, outcomes, strict=True), 1):
        if names - kernels and not sys.stderr.isatty():  # a terminal has the bar
            notice(f"[{done}/{len(work)}] {job.kind} {job.name}")
        kernels |= names
        failures += [f"{job.kind} {job.name}: {failure}"] if failure else []
    return Compiled(len(kernels), str(folder), failures)


def _jobs() -> Iterator[_Job]:
    """Jobs that share kernels are kept apart, so that two cores seldom build the same."""
    families: dict[object, list[_Job]] = {}
    for coder in compositions():
        family = coder.outer and coder.outer.name, coder.model is None
        families.setdefault(family, []).append(_Job("coder", coder.name))
    for kind in KINDS:
        if kind != "coder":
            families[kind] = [_Job(kind, plugin.name) for plugin in registry.installed(kind)]
    return filter(None, chain.from_iterable(zip_longest(*families.values())))


def _perform(job: _Job) -> tuple[set[str], str | None]:
    """The kernels that this process has now, and what went wrong if anything did."""
    from graphcode_core.jit import building

    building.announced.set()
    store.faults.clear()
    failure = None
    try:
        with collect_notices():
            for plugin in _exercised(job):
                plugin.warm_up()
    except Exception as error:
        failure = reason(error)
    if store.faults:
        raise GraphcodeError(min(store.faults))
    return {dispatcher.__qualname__ for dispatcher in building.built}, failure


def _exercised(job: _Job) -> list[Plugin]:
    """Run a job's plugins on the kit's samples, and give them."""
    if job.kind == "coder":
        coder = compose(job.name)
        graphs = [graph.without_loops() for graph in samples.sample_graphs()]
        encode(graphs, coder, verify=True)
        if coder.outer is None:
            build_tree(graphs[3], coder=job.name)  # the path of a model in plain Python
        return [*coder.plugins]
    plugin = registry.get(job.kind, job.name)
    match job.kind:
        case "section":
            coding = section_coding(plugin, samples.rich_graphs(), keep_words("all"))
            coding.round_trips()
            coding.trains()
        case "format" if defines(plugin, "read") and defines(plugin, "write"):
            plugin.read(*last_written(plugin))
        case "estimator":
            _select(estimators=[plugin])
        case "criterion":
            _select(criterion=plugin)
    return [plugin]


def _select(**choices: Any) -> object:
    """Fit a ring, whose Gaussian takes iterations that a chain's does not."""
    ring = samples.chain()
    ring[:, -1] += ring[:, 0]
    return select_graph(ring, **choices).precision
