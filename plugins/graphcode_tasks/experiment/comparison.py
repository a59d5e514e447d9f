"""One draw of the paper's experiment: how well each method recovers a known graph."""

import math
from collections.abc import Sequence

from graphcode_core.protocols import Graph
from graphcode_core.protocols.selection import Estimator, Fit, Samples
from graphcode_core.protocols.selector import Selection, arrange, graph_bits, select_graph
from graphcode_core.protocols.tasks import resolve
from graphcode_tasks.experiment.generators import Draw, f1_score, graph_of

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
    samples, columns, _ = arrange(drawn.samples, seed=0)
    glasso = resolve("estimator", PAPER_GLASSO)
    floor = _WIDE_FLOOR if samples.rows < samples.columns else 0.0
    grid = [penalty for penalty in glasso.penalties(samples) if penalty >= floor]
    path = _StoredPath(glasso, samples, grid)
    bic, ebic, mdl = (
        select_graph(drawn.samples, estimators=[path], criterion=criterion, graph_cost="structure")
        for criterion in ("bic", "ebic", PAPER_MDL)
    )
    cv = _cross_validate(drawn, [each for each in grid if each <= bic.chosen.penalty])

    def f1_of(graph: Graph) -> float:
        return f1_score(Graph(drawn.graph.vertices, columns[graph.edges]), drawn.graph)

    graphs = {penalty: graph_of(fit.adjacency) for penalty, fit in path.fits.items()}
    return {
        "optimum": max(map(f1_of, graphs.values())),
        "cv": f1_score(cv.graph, drawn.graph),
        "bic": f1_score(bic.graph, drawn.graph),
        "ebic": f1_score(ebic.graph, drawn.graph),
        **{coder: f1_of(_shortest(mdl, graphs, coder)) for coder in coders},
        "default": f1_score(select_graph(drawn.samples).graph, drawn.graph),
    }


def _cross_validate(drawn: Draw, grid: Sequence[float]) -> Selection:
    """It wants denser graphs than the BIC, so the grid may start there, and its curve is smooth."""
    glasso = {"glasso": {"grid": grid, "tolerance": _CV_TOLERANCE}}
    return select_graph(drawn.samples, estimators=[glasso], criterion={"cv": {"patience": 1}})


def _shortest(outcome: Selection, graphs: dict[float, Graph], coder: str) -> Graph:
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
