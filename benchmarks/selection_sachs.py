"""Each method's graph of the Sachs table against its 20 consensus edges, without directions.

The peers get the same scores as the default. Needs Rscript with qgraph and BDgraph.

    GRAPHCODE_DATA=FOLDER python benchmarks/selection_sachs.py
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from selection_peers import in_r

from graphcode_core.feedback import collect_notices
from graphcode_core.selection.driver import select_graph
from graphcode_tables.pipeline import Pipeline
from graphcode_tasks.experiment.generators import graph_of

TREATMENTS = {"All rows": [], "--adjust condition": ["condition"]}


def main() -> None:
    folder = Path(os.environ["GRAPHCODE_DATA"], "tables")
    cells = pd.read_csv(folder / "sachs_with_condition.csv")
    consensus = set(map(frozenset, pd.read_csv(folder / "sachs_consensus_edges.csv").to_numpy()))
    print(f"| Table | Method | Edges | In the consensus | F1 |\n{'|---' * 5}|")
    for treatment, adjust in TREATMENTS.items():
        table = Pipeline(adjust=adjust).prepare(cells)
        values, pair_rows = table.complete(table.groups[None])
        graphs = {
            criterion: select_graph(values, pair_rows=pair_rows, criterion=criterion).graph
            for criterion in ("average", "mdl")
        }
        with tempfile.TemporaryDirectory() as scratch:
            for peer in ("ggmModSelect", "BDgraph"):
                graphs[peer] = graph_of(in_r(peer, values, Path(scratch, "table.csv"))[1])
        for method, graph in graphs.items():
            edges = set(map(frozenset, np.array(table.variables)[graph.edges]))
            shared = len(edges & consensus)
            f1 = 2 * shared / (len(edges) + len(consensus))
            print(f"| {treatment} | {method} | {len(edges)} | {shared} | {f1:.2f} |")


if __name__ == "__main__":
    with collect_notices():
        main()
