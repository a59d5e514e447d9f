"""What `select` returns."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import PurePath
from statistics import fmean
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, counted, suggest
from graphcode_core.protocols.selector import Candidate

LEVEL = 0.05
_EDGES_SHOWN = 10

Pair = tuple[str, str]


@dataclass(frozen=True)
class Edge:
    """Two variables that stay correlated when all others are held fixed.

    Attributes:
        found_in: with groups, whether "all", "some" or only "one" of them have the edge.
        p_value: with permutations, for its difference between groups, adjusted for all pairs.
        frequency: with bootstrap, the share of random halves of the rows that select it.
        lower, upper: with bootstrap, a 95% interval for the partial correlation.
        probability: that the pair is an edge, if the criterion gives one.
        interval: `lower` and `upper`, or without bootstrap Fisher's 95% interval given the graph.
    """

    source: str
    target: str
    partial_correlation: float
    found_in: Literal["all", "some", "one"] | None = None
    p_value: float | None = None
    frequency: float | None = None
    lower: float | None = None
    upper: float | None = None
    probability: float | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Network:
    """The graph of one group, or of the whole table if `group` is None.

    Attributes:
        edges: the strongest first.
        candidates: every graph that was scored, `chosen` among them.
        near_misses: the other pairs with a probability of 0.2 or more, the likeliest first. Their
            partial correlations are those that they get if all of them are added.
        predictability: the share of each variable's variance that its neighbours explain.
        expected_influence: the sum of each variable's partial correlations, with their signs.
        expected_false_edges: the sum over the edges of one less the probability.
        probabilities: of all pairs, in the order of the study's variables.
    """

    group: str | None
    rows: int
    edges: list[Edge]
    chosen: Candidate
    candidates: list[Candidate]
    near_misses: list[Edge] = field(default_factory=list)
    predictability: dict[str, float] = field(default_factory=dict)
    expected_influence: dict[str, float] = field(default_factory=dict)
    expected_false_edges: float | None = None
    probabilities: NDArray[np.float64] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Comparison:
    """Whether the groups depend in different ways. Means and variances do not count.

    Attributes:
        shared_bits: the code length of one graph, its weights and all rows under it.
        separate_bits: the sum of each group's own.
        bits_saved: the first less the second.
        shared_edges: those of every group.
        only_edges: for each group, those of no other.
        p_value: (exceedances + 1) / (permutations + 1), or None without permutations.
        shuffled_bits_saved: `bits_saved` after each shuffle of the rows among the groups.
        shuffled_edges: for each group, the mean edge count of a shuffled group of its size.
    """

    shared_bits: float
    separate_bits: float
    bits_saved: float
    shared_edges: list[Pair]
    only_edges: dict[str, list[Pair]]
    permutations: int
    exceedances: int
    p_value: float | None
    shuffled_bits_saved: list[float]
    shuffled_edges: dict[str, float]

    @property
    def verdict(self) -> str:
        """The finding in a sentence or two."""
        bits = f"Separate models {_gain(self.bits_saved)} against one shared model"
        if self.p_value is None and self.bits_saved > 0:
            return f"{bits}, so the groups seem to differ. --permutations tests that."
        if self.p_value is None:
            return f"{bits}. The groups may still differ a little; --permutations tests that."
        finding = "The groups differ" if self.p_value <= LEVEL else "No difference is shown"
        return (
            f"{finding} (p = {self.p_value:.3g}). {bits}; for shuffled groups they "
            f"{_gain(fmean(self.shuffled_bits_saved))} on average, and {self.exceedances:,} of "
            f"{counted(self.permutations, 'shuffle')} did as well as the true groups."
        )


@dataclass(frozen=True, repr=False)
class Study:
    """The dependency graph of a table, or one for each of its groups.

    Attributes:
        source: the file or `sklearn:` name; None for data in memory.
        variables: the columns that were modelled.
        set_aside: the reason for leaving out each other column.
        comparison: None without groups.
        notices: all that was said about the data and the run.
        options: keyword arguments of `select` that repeat the run.
        files: the paths that were written.
        labels: the longer labels that the file gives to variables.

    Examples:
        >>> import numpy as np
        >>> study = gc.select(np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1))
        >>> study.weights().round(1).loc["V2"].tolist()
        [0.6, 0.0, 0.7]
        >>> study.probabilities().round().loc["V1"].tolist(), len(study.near_misses())
        ([0.0, 1.0, 0.0], 0)
    """

    source: str | None
    variables: list[str]
    set_aside: dict[str, str]
    rows_read: int
    rows_used: int
    networks: list[Network]
    comparison: Comparison | None
    notices: list[str]
    options: dict[str, Any]
    versions: dict[str, str]
    files: list[str]
    labels: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as in `result.json`. The probabilities of all pairs are left out."""
        networks = [replace(network, probabilities=None) for network in self.networks]
        plain = asdict(replace(self, networks=networks))
        for network in plain["networks"]:
            del network["probabilities"]
            for edges in ("edges", "near_misses"):
                network[edges] = list(map(_known, network[edges]))
        if self.comparison:
            plain["comparison"] |= {
                "verdict": self.comparison.verdict,
                "shared_edges": list(map(list, self.comparison.shared_edges)),
                "only_edges": {
                    group: list(map(list, pairs))
                    for group, pairs in self.comparison.only_edges.items()
                },
            }
        return plain

    def to_pandas(self, group: str | None = None) -> pd.DataFrame:
        """The edges of one group or of all, as in `edges.csv`."""
        columns = ["source", "target", "partial_correlation"]
        if self.comparison:
            columns += ["group", "found_in"] + ["p_value"] * bool(self.comparison.permutations)
        if self.options["bootstrap"]:
            columns += ["frequency", "lower", "upper"]
        if self.networks[0].probabilities is not None:
            columns += ["probability"]
        return _frame({each.group: each.edges for each in self._networks(group)}, columns)

    def near_misses(self, group: str | None = None) -> pd.DataFrame:
        """The other pairs with a probability of 0.2 or more, as in `near_misses.csv`."""
        columns = ["source", "target", "partial_correlation"]
        columns += ["group"] * bool(self.comparison) + ["probability"]
        return _frame({each.group: each.near_misses for each in self._networks(group)}, columns)

    def weights(self, group: str | None = None) -> pd.DataFrame:
        """The matrix of partial correlations, zero off the graph. Groups are stacked."""
        places = {name: place for place, name in enumerate(self.variables)}
        matrices = {}
        for network in self._networks(group):
            matrices[network.group] = matrix = np.zeros((len(places), len(places)))
            for edge in network.edges:
                one, other = places[edge.source], places[edge.target]
                matrix[one, other] = matrix[other, one] = edge.partial_correlation
        return self._stacked(matrices)

    def probabilities(self, group: str | None = None) -> pd.DataFrame:
        """The matrix of every pair's probability of being an edge. Groups are stacked."""
        if self.networks[0].probabilities is None:
            raise GraphcodeError("This study's criterion gives no probabilities; the default does.")
        return self._stacked({each.group: each.probabilities for each in self._networks(group)})

    def to_networkx(self, group: str | None = None) -> Any:
        """A `networkx.Graph`, or for all groups at once a `MultiGraph`.

        Edges carry the columns of `to_pandas`, and as `weight` the partial correlation's size.
        """
        import networkx

        graph = networkx.MultiGraph() if len(self._networks(group)) > 1 else networkx.Graph()
        graph.add_nodes_from(self.variables)
        for number, edge in enumerate(self._weighted(group).to_dict("records")):
            # A key becomes the edge's id in GraphML, where it must be unique.
            key = [number] if graph.is_multigraph() else []
            graph.add_edge(edge.pop("source"), edge.pop("target"), *key, **edge)
        return graph

    def to_igraph(self, group: str | None = None) -> Any:
        """An `igraph.Graph` with the same edges and attributes as `to_networkx`."""
        import igraph

        edges = self._weighted(group).to_dict("list")
        graph = igraph.Graph(n=len(self.variables), vertex_attrs={"name": self.variables})
        graph.add_edges(list(zip(edges.pop("source"), edges.pop("target"), strict=True)), edges)
        return graph

    def _stacked(self, matrices: dict[str | None, Any]) -> pd.DataFrame:
        index = pd.Index(self.variables, name="variable")
        frames = [pd.DataFrame(matrix, index, self.variables) for matrix in matrices.values()]
        if len(frames) == 1:
            return frames[0]
        return pd.concat(frames, keys=list(matrices), names=["group"])

    def _weighted(self, group: str | None) -> pd.DataFrame:
        edges = self.to_pandas(group)
        return edges.assign(weight=edges["partial_correlation"].abs())

    def _networks(self, group: str | None) -> list[Network]:
        if group is None:
            return self.networks
        groups = {each.group: each for each in self.networks if each.group is not None}
        if str(group) not in groups:
            hint = suggest(str(group), groups) if groups else "The table was not grouped."
            raise GraphcodeError(f"There is no group '{group}'. {hint}")
        return [groups[str(group)]]

    def __repr__(self) -> str:
        edges = " + ".join(str(len(network.edges)) for network in self.networks)
        return f"<Study: {len(self.variables)} variables, {self.rows_used} rows, {edges} edges>"

    def __str__(self) -> str:
        lines = [
            f"{len(self.variables):,} variables, {self.rows_used:,} of {self.rows_read:,} rows"
        ]
        if self.comparison:
            lines += _group_lines(self.options["group"], self.networks, self.comparison)
        else:
            lines += _edge_lines(self.networks[0])
        if self.files:
            paths = list(map(PurePath, self.files))
            lines.append(f"Wrote to {paths[0].parent}: {', '.join(path.name for path in paths)}")
        return "\n".join(lines)


def titled(column: str | None, group: str | None) -> str:
    """A group as people would name it, such as "gender = 1"."""
    return f"{column} = {group}" if column else str(group)


def _frame(edges: dict[str | None, list[Edge]], columns: list[str]) -> pd.DataFrame:
    rows = [vars(edge) | {"group": group} for group in edges for edge in edges[group]]
    return pd.DataFrame(rows, columns=columns)


def _gain(bits: float) -> str:
    return f"{'save' if bits > 0 else 'lose'} {abs(bits):,.0f} bits"


def _known(fields: dict[str, Any]) -> dict[str, Any]:
    known = {name: value for name, value in fields.items() if value is not None}
    return known | ({"interval": list(known["interval"])} if "interval" in known else {})


def _edge_lines(network: Network) -> list[str]:
    count = counted(len(network.edges), "edge")
    if network.expected_false_edges is None:
        count += f", from {network.chosen.estimator}"
    elif network.edges:
        count += f", of which {network.expected_false_edges:.1f} are expected to be false"
    if network.near_misses:
        count += f"; {counted(len(network.near_misses), 'other pair')} came close"
    lines = [count]
    for edge in network.edges[:_EDGES_SHOWN]:
        sure = "" if edge.probability is None else f"  (probability {edge.probability:.2f})"
        lines.append(f"  {edge.partial_correlation:+.3f}  {edge.source} -- {edge.target}{sure}")
    if len(network.edges) > _EDGES_SHOWN:
        lines.append(f"  and {len(network.edges) - _EDGES_SHOWN:,} weaker")
    return lines


def _group_lines(column: str | None, networks: list[Network], comparison: Comparison) -> list[str]:
    lines = [
        f"  {titled(column, network.group)}: {network.rows:,} rows, "
        f"{counted(len(network.edges), 'edge')}, "
        f"{len(comparison.only_edges[str(network.group)]):,} in no other group"
        for network in networks
    ]
    shared = f"  every group: {counted(len(comparison.shared_edges), 'edge')}"
    return [*lines, shared, comparison.verdict]
