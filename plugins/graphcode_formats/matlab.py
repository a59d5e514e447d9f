"""MATLAB files up to version 7, through SciPy."""

import io
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphcode_core.protocols import (
    Column,
    Graph,
    GraphcodeError,
    hookimpl,
    listed,
    notice,
    suggest,
)
from graphcode_core.protocols.formats import Format, Match, Source, array_graph
from graphcode_formats._arrays import (
    MatrixFormat,
    check_compressed,
    matrix_graph,
    named_columns,
    refusing,
)

_USUAL_NAMES = ("a", "adj", "adjacency", "network", "problem.a")
_DESCRIPTION = b"MATLAB 5.0 MAT-file".ljust(116)  # without the time, for equal files
_LOADER = """
import io, pickle, sys, scipy.io
file = io.BytesIO(sys.stdin.buffer.read())
pickle.dump(scipy.io.loadmat(file, spmatrix=False), sys.stdout.buffer)
"""


@dataclass(frozen=True)
class Matlab(MatrixFormat):
    """A MATLAB file with an adjacency matrix or an array of edges.

    Attributes:
        variable: the one that holds the graph, such as "A" or "Problem.A".
    """

    name = "matlab"
    extensions = (".mat",)

    variable: str | None = None

    def match(self, source: Source) -> Match:
        if source.data.startswith(b"MATLAB ") and b"MAT-file" in source.data[:30]:
            return Match.SIGNATURE
        # A text file of this name is a matrix or a list of edges.
        return super().match(source) if b"\0" in source.data[:20] else Match.NONE

    def read(self, source: Source) -> Graph:
        if source.data.startswith(b"MATLAB 7.3"):
            raise GraphcodeError("Version 7.3 is not read. Save it in MATLAB with '-v7'.")
        with refusing("MATLAB file", "scipy.io.savemat"):
            loaded = {name: one for name, one in _load(source.data).items() if name[:2] != "__"}
            variables = dict(_flattened(loaded))
            return _graph(variables.pop(self._chosen(variables)), variables, source.keep)

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        rounded = column.kind == "integer" and (abs(column.values) > 2**53).any()
        return not rounded and super().can_hold_column(owner, name, column, extension)

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        from scipy.io import savemat

        content, matrix = io.BytesIO(), graph.to_scipy()
        doubles = matrix.astype(np.result_type(matrix.dtype, np.float64))  # MATLAB has no others
        savemat(content, {self.variable or "A": doubles}, do_compression=True)
        yield _DESCRIPTION + content.getvalue()[len(_DESCRIPTION) :]

    def _chosen(self, variables: dict[str, Any]) -> str:
        if self.variable is not None:
            if self.variable not in variables:
                hint = suggest(self.variable, list(variables)[:50])
                raise GraphcodeError(f"It has no variable {self.variable!r:.40}. {hint}")
            return self.variable
        possible = [name for name, value in variables.items() if _may_be_graph(value)]
        best = [name for name in possible if name.lower() in _USUAL_NAMES] or possible
        if not best:
            raise GraphcodeError("It holds no square or sparse matrix and no array of edges.")
        if len(best) > 1:
            raise GraphcodeError(
                f"The graph could be {listed(best)}. Say which with --format matlab:variable=NAME."
            )
        if len(possible) > 1:
            notice(f"The graph was read from {best[0]}.")
        return best[0]


def _load(data: bytes) -> dict[str, Any]:
    """The variables, read in a process of its own because SciPy crashes on some damaged files."""
    import pickle
    import subprocess

    command = [sys.executable, "-P", "-c", _LOADER]
    result = subprocess.run(command, input=data, capture_output=True, check=False)
    if result.returncode:
        *_, last = ["it is damaged", *result.stderr.decode(errors="replace").splitlines()]
        raise ValueError(last)
    return dict(pickle.loads(result.stdout))


def _flattened(variables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The variables, with each field of a structure as one of its own."""
    for name, value in variables.items():
        if value.dtype.names and value.size == 1:
            fields = {f"{name}.{field}": value[field].item() for field in value.dtype.names}
            yield from _flattened(fields)
        else:
            yield name, value


def _may_be_graph(value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return True
    shaped = value.ndim == 2 and (2 in value.shape or value.shape[0] == value.shape[1])
    return shaped and min(value.shape) > 1 and value.dtype.kind in "biufc"


def _graph(value: Any, others: dict[str, Any], keep: frozenset[str]) -> Graph:
    is_matrix = not isinstance(value, np.ndarray) or value.shape[0] == value.shape[1] != 2
    columns = {}
    if is_matrix and "attributes" in keep and value.shape[0] == value.shape[1]:
        for name, other in list(others.items()):
            if isinstance(other, np.ndarray):
                rows = other.T if len(other) == 1 else other
                if found := named_columns(name, rows, value.shape[0]):
                    columns.update(found)
                    del others[name]
    dropped = ["other variables" if "attributes" in keep else "attributes"] * bool(others)
    if not is_matrix:
        return array_graph(value, keep, dropped=dropped)
    if hasattr(value, "indptr"):
        check_compressed(value)
    return matrix_graph(value, keep, vertex_columns=columns, dropped=dropped)


@hookimpl
def graphcode_format() -> Format:
    return Matlab()
