"""Make the starting weights of `mix` from generated graphs: python scripts/train_mix.py

Each graph is coded from the weights so far and otherwise from nothing, as a user's graph will
be, and the weights then move part of the way to where that coding left them. This is Reptile
(Nichol, Achiam and Schulman 2018). It finds weights that adapt quickly, not that fit one graph.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from mix_training_graphs import training_graphs

from graphcode_coders.mix.effort import Order
from graphcode_coders.mix.model import NETWORKS, STARTING_WEIGHTS, blank_model, learned_arrays
from graphcode_coders.mix.session import MixSession
from graphcode_core.coding.channel import counter
from graphcode_core.graph import Graph

Weights = dict[str, np.ndarray]


class AnyOrder(MixSession):
    """Skips the trial of the pivot orders, so that the weights get to know them all."""

    def choose_order(self, graph: Graph, counts: np.ndarray, orders: Sequence[Order]) -> int:
        return len(graph.edges) % len(orders)


def random_weights(seed: int) -> Weights:
    rng, arrays = np.random.default_rng(seed), learned_arrays(blank_model())
    names = [f"{network}_{part}" for network in NETWORKS for part in ("weights", "output")]
    return {name: rng.normal(0, 0.2, arrays[name].shape).astype(np.float32) for name in names}


def adapted(weights: Weights, graph: Graph) -> Weights:
    """The weights after coding one graph."""
    model = blank_model()
    arrays = learned_arrays(model)
    for name, values in weights.items():
        arrays[name][:] = values
    AnyOrder(model, None).encode(counter(), graph)
    return {name: arrays[name] for name in weights}


def train(graphs: int, seed: int) -> Weights:
    weights = random_weights(seed)
    for done, graph in enumerate(training_graphs(graphs, seed)):
        stride = np.float32(min(1, 0.03 + 1.2 * (1 - done / graphs) ** 2))
        for name, values in adapted(weights, graph).items():
            weights[name] += stride * (values - weights[name])
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=1500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=STARTING_WEIGHTS)
    options = parser.parse_args()
    np.savez(options.output, **train(options.graphs, options.seed))


if __name__ == "__main__":
    main()
