"""What `select` returns."""

from dataclasses import asdict, dataclass
from pathlib import PurePath
from statistics import fmean
from typing import Any, Literal

import pandas as pd

from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.selection.search import Candidate
from graphcode_core.wording import counted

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
    """

    source: str
    target: str
    partial_correlation: float
    found_in: Literal["all", "some", "one"] | None = None
    p_value: float | None = None
    frequency: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Network:
    """The graph of one group, or of the whole table if `group` is None.

    Attributes:
        edges: the strongest first.
        candidates: every graph that was scored, `chosen` among them.
    """

    group: str | None
    rows: int
    edges: list[Edge]
    chosen: Candidate
    candidates: list[Candidate]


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

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as in `result.json`."""
        plain = asdict(self)
        for network in plain["networks"]:
            network["edges"] = list(map(_known, network["edges"]))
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
        rows = [
            vars(edge) | {"group": network.group}
            for network in self._networks(group)
            for edge in network.edges
        ]
        return pd.DataFrame(rows, columns=columns)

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
            lines += _group_lines(self.networks, self.comparison)
        else:
            lines += _edge_lines(self.networks[0])
        if self.files:
            paths = list(map(PurePath, self.files))
            lines.append(f"Wrote to {paths[0].parent}: {', '.join(path.name for path in paths)}")
        return "\n".join(lines)


def _gain(bits: float) -> str:
    return f"{'save' if bits > 0 else 'lose'} {abs(bits):,.0f} bits"


def _known(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _edge_lines(network: Network) -> list[str]:
    lines = [f"{counted(len(network.edges), 'edge')}, from {network.chosen.estimator}"]
    lines += [
        f"  {edge.partial_correlation:+.3f}  {edge.source} -- {edge.target}"
        for edge in network.edges[:_EDGES_SHOWN]
    ]
    if len(network.edges) > _EDGES_SHOWN:
        lines.append(f"  and {len(network.edges) - _EDGES_SHOWN:,} weaker")
    return lines


def _group_lines(networks: list[Network], comparison: Comparison) -> list[str]:
    lines = [
        f"  {network.group}: {network.rows:,} rows, {counted(len(network.edges), 'edge')}, "
        f"{len(comparison.only_edges[str(network.group)]):,} in no other group"
        for network in networks
    ]
    shared = f"  every group: {counted(len(comparison.shared_edges), 'edge')}"
    return [*lines, shared, comparison.verdict]
