"""One selection, refitted and cut down to what comparing and resampling need."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphcode_core.protocols import Graph, collect_notices, counted, notice
from graphcode_core.protocols.selector import Selection, graph_bits, likeliest, select_graph
from graphcode_tables.prepared import Completed
from graphcode_tables.scores import Matrix, standardised

Options = Mapping[str, Any]  # of `select_graph`, with the defaults filled in


class Model(NamedTuple):
    """A selected graph with its likeliest Gaussian, small enough to send by the thousand.

    The selection's own fit is shrunk, to predict well. That would bias what is reported here,
    and the more the fewer the rows, so halves and small groups could not be compared with wholes.
    """

    correlations: csr_array  # partial, above the diagonal, with an entry for each edge
    explained: Matrix  # the share of each column's variance that its neighbours account for
    bits: float  # of the graph, its weights and the rows
    notices: list[str]

    def pairs(self) -> list[tuple[int, int]]:
        return [(one, other) for one, other in np.transpose(self.correlations.nonzero()).tolist()]


def select_model(rows: Completed, options: Options) -> tuple[Selection, Model]:
    """The selection with its model. The notices are kept in the model, not given."""
    with collect_notices() as notices:
        selection = select_graph(rows.values, pair_rows=rows.pair_rows, **options)
        model = fitted_model(rows, selection.graph, options, selection)
    return selection, model._replace(notices=notices)


def resampled_model(rows: Completed, options: Options) -> Model:
    """The model of some of the rows, in which a column may have turned constant."""
    constant = np.ptp(rows.values, axis=0) == 0
    if constant.all():
        model = fitted_model(rows, Graph(len(constant)), options)
    else:
        _, model = select_model(rows, options)
    if constant.any():
        return model._replace(notices=["A column turned constant and got no edges."])
    return model


def sum_up_notices(models: list[Model], what: str) -> None:
    """One notice for all the resamples that drew any."""
    if troubled := [model for model in models if model.notices]:
        where = f"{len(troubled):,} of {counted(len(models), what)}"
        notice(f"{where} drew a notice, such as: {troubled[0].notices[0]}")


def fitted_model(
    rows: Completed, graph: Graph, options: Options, selection: Selection | None = None
) -> Model:
    """The model of a given graph. Its `selection` may have done some of the work already."""
    stated = selection.chosen.graph_bits if selection else None
    if stated is None:
        stated = graph_bits(graph, options["coder"], options["graph_cost"] == "labelled")
    # A two-part code. The predictive one swings by thousands of bits with the row at which an
    # outlier arrives, which cancels between graphs on the same rows but not between groups.
    fitted = selection.fitted if selection else None
    precision, bits = fitted or likeliest(standardised(rows.values), graph, rows.pair_rows)
    one, other = graph.edges.T
    roots = np.sqrt(precision.diagonal())
    partial = -precision[one, other] / (roots[one] * roots[other])
    correlations = csr_array((partial, (one, other)), precision.shape)
    return Model(correlations, np.maximum(1 - roots**-2, 0), float(stated + bits), [])
