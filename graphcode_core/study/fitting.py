"""One selection, cut down to what comparing and resampling need."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphcode_core.coding.length import graph_bits
from graphcode_core.feedback import collect_notices, notice
from graphcode_core.selection.driver import Selection, select_graph
from graphcode_core.selection.predictive import data_bits
from graphcode_core.tables.scores import Samples
from graphcode_core.tables.wording import counted

Method = Mapping[str, Any]  # the keyword arguments of `select_graph`

_BITS_OF_A_LONE_VALUE = math.log2(2 * math.pi * math.e) / 2


class Model(NamedTuple):
    """A selected graph, small enough to send between processes by the thousand."""

    correlations: csr_array  # partial, above the diagonal, with an entry for each edge
    bits: float  # of the graph and the rows under it
    notices: list[str]


def select_model(samples: Samples, method: Method) -> tuple[Selection, Model]:
    """The selection with its model. The notices are kept in the model, not given."""
    with collect_notices() as notices:
        selection = select_graph(samples, **method)
        bits = _bits(samples, selection, method)
    ends = tuple(selection.graph.edges.T)
    partial = selection.partial_correlations
    return selection, Model(csr_array((partial[ends], ends), partial.shape), bits, notices)


def _bits(samples: Samples, selection: Selection, method: Method) -> float:
    graph, chosen = selection.graph, selection.chosen
    if chosen.graph_bits is not None and chosen.data_bits is not None:
        return chosen.graph_bits + chosen.data_bits
    labelled = method["graph_cost"] == "labelled"
    return graph_bits(graph, method["coder"], labelled) + data_bits(samples, graph, method["seed"])


def resampled_model(samples: Samples, method: Method) -> Model:
    """The model of some of the rows, in which a column may have turned constant."""
    size = samples.shape[1]
    constant = np.count_nonzero(np.ptp(samples, axis=0) == 0)
    model = Model(csr_array((size, size)), 0.0, [])
    if constant < size:
        _, model = select_model(samples, method)
    if not constant:
        return model
    # Coding a constant column for free would make this resample look far better than the rest.
    bits = model.bits + constant * len(samples) * _BITS_OF_A_LONE_VALUE
    return Model(model.correlations, float(bits), ["A column turned constant and got no edges."])


def sum_up_notices(models: list[Model], what: str) -> None:
    """One notice for all the resamples that drew any."""
    if troubled := [model for model in models if model.notices]:
        where = f"{len(troubled):,} of {counted(len(models), what)}"
        notice(f"{where} drew a notice, such as: {troubled[0].notices[0]}")
