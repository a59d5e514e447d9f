"""One selection, refitted and cut down to what comparing and resampling need."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from graphcode_core.coding.length import graph_bits
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.graph import Graph
from graphcode_core.selection.completion import complete
from graphcode_core.selection.driver import Selection, select_graph
from graphcode_core.selection.predictive import PSEUDO_ROWS
from graphcode_core.selection.samples import one_thread
from graphcode_core.wording import counted
from graphcode_tables.scores import Samples, standardised

Method = Mapping[str, Any]  # the keyword arguments of `select_graph`

_TRACE_OF_A_ROW = 0.01  # of independent columns, so that the likeliest fit always exists


class Model(NamedTuple):
    """A selected graph with its likeliest Gaussian, small enough to send by the thousand.

    The selection's own fit is shrunk, to predict well. That would bias what is reported here,
    and the more the fewer the rows, so halves and small groups could not be compared with wholes.
    """

    correlations: csr_array  # partial, above the diagonal, with an entry for each edge
    bits: float  # of the graph, its weights and the rows
    notices: list[str]


def select_model(samples: Samples, method: Method) -> tuple[Selection, Model]:
    """The selection with its model. The notices are kept in the model, not given."""
    with collect_notices() as notices:
        selection = select_graph(samples, **method)
        model = fitted_model(samples, selection.graph, method, selection.chosen.graph_bits)
    return selection, model._replace(notices=notices)


def resampled_model(samples: Samples, method: Method) -> Model:
    """The model of some of the rows, in which a column may have turned constant."""
    constant = np.ptp(samples, axis=0) == 0
    if constant.all():
        model = fitted_model(samples, Graph(samples.shape[1]), method)
    else:
        _, model = select_model(samples, method)
    if constant.any():
        return model._replace(notices=["A column turned constant and got no edges."])
    return model


def sum_up_notices(models: list[Model], what: str) -> None:
    """One notice for all the resamples that drew any."""
    if troubled := [model for model in models if model.notices]:
        where = f"{len(troubled):,} of {counted(len(models), what)}"
        notice(f"{where} drew a notice, such as: {troubled[0].notices[0]}")


def fitted_model(
    samples: Samples, graph: Graph, method: Method, stated: float | None = None
) -> Model:
    """The model of a given graph. `stated` is the graph's bits, if they are known."""
    if stated is None:
        stated = graph_bits(graph, method["coder"], method["graph_cost"] == "labelled")
    rows, size = samples.shape
    with one_thread():
        precision = _likeliest_precision(standardised(samples), graph)
        log_determinant = np.linalg.slogdet(precision).logabsdet
    # A two-part code. The predictive one swings by thousands of bits with the row at which an
    # outlier arrives, which cancels between graphs on the same rows but not between groups.
    bits = (
        stated
        + len(graph.edges) * math.log2(rows) / 2
        + rows * (size * math.log(2 * math.pi * math.e) - log_determinant) / math.log(4)
    )
    one, other = graph.edges.T
    roots = np.sqrt(np.diag(precision))
    partial = -precision[one, other] / (roots[one] * roots[other])
    return Model(csr_array((partial, (one, other)), (size, size)), float(bits), [])


def _likeliest_precision(scores: Samples, graph: Graph) -> NDArray[np.float64]:
    adjacency, scatter = graph.to_scipy().toarray().astype(bool), scores.T @ scores

    def completed(pseudo_rows: float) -> NDArray[np.float64]:
        moments = scatter / (len(scores) + pseudo_rows)
        np.fill_diagonal(moments, 1.0)
        return complete(moments, adjacency)

    try:
        return completed(_TRACE_OF_A_ROW)
    except ArithmeticError:
        notice("The columns are all but collinear, so the partial correlations were shrunk.")
        return completed(PSEUDO_ROWS)
