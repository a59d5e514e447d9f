"""Sparse matrices as SciPy's `save_npz` stores them. Nothing is ever unpickled."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, array_graph, build_graph
from graphcode_formats._arrays import (
    MatrixFormat,
    check_compressed,
    load_array,
    matrix_graph,
    named_columns,
    refusing,
)
from graphcode_formats._writing import name_texts

_PARTS = {
    "csr": ("data", "indices", "indptr"),
    "csc": ("data", "indices", "indptr"),
    "bsr": ("data", "indices", "indptr"),
    "dia": ("data", "offsets"),
    "coo": ("data", "row", "col"),
}
_PREFIXES = ("", "adj_", "adj_matrix.")  # the last two are usual in data sets for graph learning


class Npz(MatrixFormat):
    """A SciPy sparse matrix with an edge for each entry but zero, or an array of edges."""

    name = "npz"
    extensions = (".npz",)
    holds = (*MatrixFormat.holds, "names")

    def match(self, source: Source) -> Match:
        packed = source.data.startswith(b"PK") and b".npy" in source.data[:1000]
        return Match.SIGNATURE if packed else super().match(source)

    def read(self, source: Source) -> Graph:
        with (
            refusing("sparse matrix", "scipy.sparse.save_npz"),
            zipfile.ZipFile(io.BytesIO(source.data)) as archive,
        ):
            return _graph(_Arrays(archive), source.keep)

    def write(self, graph: Graph, extension: str) -> Iterator[bytes]:
        matrix = graph.to_scipy()
        arrays = {part: getattr(matrix, part) for part in (*_PARTS["csr"], "shape")}
        if graph.names is not None:
            worded = graph.names.dtype == object
            arrays["names"] = np.array(name_texts(graph)) if worded else graph.names
        content = io.BytesIO()
        np.savez_compressed(content, format=b"csr", _is_array=True, **arrays)
        yield content.getvalue()


class _Arrays:
    """The arrays of an archive, loaded on demand and never larger than their bytes."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.unread = {name.removesuffix(".npy") for name in archive.namelist()} - {"_is_array"}

    def load(self, name: str) -> NDArray[Any]:
        self.unread.discard(name)
        with self.archive.open(f"{name}.npy") as stream:
            return load_array(stream, name)

    def take_columns(self, length: int, prefix: str = "") -> dict[str, Column]:
        """The unread arrays that have a row for each of `length` things."""
        columns = {}
        for name in sorted(self.unread):
            if name.startswith(prefix) and not name.startswith("attr_"):
                found = named_columns(name.removeprefix(prefix), self._peek(name), length)
                columns.update(found)
                self.unread -= {name} if found else set()
        return columns

    def _peek(self, name: str) -> NDArray[Any]:
        try:
            return self.load(name)
        except GraphcodeError:  # pickled
            return np.empty(())
        finally:
            self.unread.add(name)


def _graph(arrays: _Arrays, keep: frozenset[str]) -> Graph:
    if "edge_index" in arrays.unread:
        return _from_edge_index(arrays, keep)
    prefix = next((prefix for prefix in _PREFIXES if f"{prefix}shape" in arrays.unread), None)
    if prefix is None and len(arrays.unread) == 1:
        from scipy.sparse import coo_array

        array = arrays.load(*arrays.unread)
        return array_graph(coo_array(array) if array.shape == (2, 2) else array, keep)
    if prefix is None:
        raise GraphcodeError(
            "It holds no adjacency matrix and no edge_index. Save one with scipy.sparse.save_npz."
        )
    matrix = _matrix(arrays, prefix)
    height, width = matrix.shape
    count = height if height == width else height + width
    names = arrays.load("names") if "names" in arrays.unread else None
    if names is not None and names.shape != (count,):
        raise GraphcodeError(f"There are {names.size} names for {count} vertices.")
    columns = arrays.take_columns(count) if "attributes" in keep else {}
    dropped = _rest(arrays, keep)
    return matrix_graph(matrix, keep, names, vertex_columns=columns, dropped=dropped)


def _from_edge_index(arrays: _Arrays, keep: frozenset[str]) -> Graph:
    """The arrays as PyTorch Geometric names them."""
    ends = arrays.load("edge_index")
    if ends.ndim != 2 or 2 not in ends.shape or ends.dtype.kind not in "iu":
        raise GraphcodeError(f"edge_index should be integers of shape (2, m), not {ends.shape}.")
    pairs = ends.T if len(ends) == 2 else ends
    counts = [int(arrays.load("num_nodes").item())] if "num_nodes" in arrays.unread else []
    if not counts and "x" in arrays.unread:
        counts = list(arrays.load("x").shape[:1])
        arrays.unread.add("x")
    wanted = bool({"weights", "attributes"} & keep)
    of_edges = arrays.take_columns(len(pairs), "edge_") if wanted else {}
    of_vertices = arrays.take_columns(counts[0]) if counts and "attributes" in keep else {}
    dropped = ["weights"] * ("edge_weight" in arrays.unread)
    arrays.unread.discard("edge_weight")
    return build_graph(
        pairs.astype(np.int64),
        range(counts[0]) if counts else (),
        directed=True,
        mirrored=True,
        dropped=dropped + _rest(arrays, keep),
        keep=keep,
        edge_columns=of_edges,
        vertex_columns=of_vertices,
    )


def _rest(arrays: _Arrays, keep: frozenset[str]) -> list[str]:
    return ["other arrays" if "attributes" in keep else "attributes"] * bool(arrays.unread)


def _matrix(arrays: _Arrays, prefix: str) -> Any:
    """The archive's matrix as a `coo_array`."""
    from scipy import sparse

    height, width = map(int, arrays.load(f"{prefix}shape"))
    check_limit("vertices", max(height, width))
    layout = arrays.load("format").astype(str).item() if "format" in arrays.unread else "csr"
    data, *indices = (arrays.load(prefix + part) for part in _PARTS[layout])
    if any(index.dtype.kind not in "iu" for index in indices):
        raise ValueError("its indices are not integers")
    parts = (data, tuple(indices)) if layout == "coo" else (data, *indices)
    matrix = getattr(sparse, f"{layout}_array")(parts, shape=(height, width), copy=True)
    if "indptr" in _PARTS[layout]:
        check_compressed(matrix)
    return matrix.tocoo()


@hookimpl
def graphcode_format() -> Format:
    return Npz()
