"""One draw of the paper's experiment: how well each method recovers a known graph."""

import math
from collections.abc import Sequence

from graphcode_core import registry
from graphcode_core.coding.length import graph_bits
from graphcode_core.graph import Graph
from graphcode_core.protocols.selection import Estimator, Fit
from graphcode_core.selection.driver import DEFAULT_CODER, select_graph
from graphcode_core.selection.samples import Samples, arrange, one_thread
from graphcode_core.selection.search import Outcome, search
from graphcode_core.selection.trial import Problem, graph_of
from graphcode_tasks.experiment.generators import Draw, f1_score

PAPER_GLASSO = {"glasso": {"step": 0.01}}
PAPER_MDL = {"mdl": {"pseudo_rows": 0.0, "blocks": 10, "stride": 1, "patience": 10}}

_WIDE_FLOOR = 0.1  # the paper's least penalty when there are fewer rows than columns
_CV_TOLERANCE = 2e-3
_HOPELESS_DEGREE = 30  # only cross-validation ever wants a graph of greater mean degree


def methods(coders: Sequence[str]) -> list[str]:
    """The names under which `compare` gives its scores."""
    return ["optimum", "cv", "bic", "ebic", *coders, "default"]


def compare(drawn: Draw, coders: Sequence[str]) -> dict[str, float]:
    """The F1 of each method. All but the default share one glasso path and its data bits."""
    with one_thread():
        samples, columns, _ = arrange(drawn.samples, seed=0)
        problem = Problem(samples, coder=DEFAULT_CODER, labelled=False, seed=0)
        glasso = registry.resolve("estimator", PAPER_GLASSO)
        floor = _WIDE_FLOOR if samples.rows < samples.columns else 0.0
        grid = [penalty for penalty in glasso.penalties(samples) if penalty >= floor]
        path = _StoredPath(glasso, samples, grid)
        bic, ebic, mdl = (
            search(problem, [path], registry.resolve("criterion", criterion))
            for criterion in ("bic", "ebic", PAPER_MDL)
        )
        cv = _cross_validate(problem, [each for each in grid if each <= bic.chosen.penalty])

    def f1_of(graph: Graph) -> float:
        return f1_score(Graph(drawn.graph.vertices, columns[graph.edges]), drawn.graph)

    graphs = {penalty: graph_of(fit.adjacency) for penalty, fit in path.fits.items()}
    return {
        "optimum": max(map(f1_of, graphs.values())),
        "cv": f1_of(graph_of(cv.adjacency)),
        "bic": f1_of(graphs[bic.chosen.penalty]),
        "ebic": f1_of(graphs[ebic.chosen.penalty]),
        **{coder: f1_of(_shortest(mdl, graphs, coder)) for coder in coders},
        "default": f1_score(select_graph(drawn.samples).graph, drawn.graph),
    }


def _cross_validate(problem: Problem, grid: Sequence[float]) -> Outcome:
    """It wants denser graphs than the BIC, so the grid may start there, and its curve is smooth."""
    glasso = registry.resolve("estimator", {"glasso": {"grid": grid, "tolerance": _CV_TOLERANCE}})
    return search(problem, [glasso], registry.resolve("criterion", {"cv": {"patience": 1}}))


def _shortest(outcome: Outcome, graphs: dict[float, Graph], coder: str) -> Graph:
    """The graph that wins under another coder. Many lose on their data bits alone."""
    least, best = math.inf, outcome.chosen.penalty
    for data_bits, penalty in sorted(
        (each.data_bits or 0.0, each.penalty) for each in outcome.candidates
    ):
        if data_bits >= least:
            break
        total = data_bits + graph_bits(graphs[penalty], coder, labelled=False)
        least, best = min((least, best), (total, penalty))
    return graphs[best]


class _StoredPath(Estimator):
    """An estimator's fits of one table, down to where they become hopelessly dense."""

    name = "glasso"

    def __init__(self, estimator: Estimator, samples: Samples, grid: Sequence[float]) -> None:
        self.fits: dict[float, Fit] = {}
        fit = None
        for penalty in grid:
            fit = estimator.fit(samples, penalty, fit)
            if not fit.adjacency.sum() > samples.columns:
                self.fits.clear()  # of the empty graphs, the last fits best
            self.fits[penalty] = fit._replace(state=None)
            if fit.adjacency.sum() > _HOPELESS_DEGREE * samples.columns:
                break

    def penalties(self, samples: Samples) -> Sequence[float]:
        return list(self.fits)

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        return self.fits[penalty]
