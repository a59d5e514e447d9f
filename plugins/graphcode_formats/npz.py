"""Sparse matrices as SciPy's `save_npz` stores them. Nothing is ever unpickled."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._writing import name_texts

_PARTS = {
    "csr": ("data", "indices", "indptr"),
    "csc": ("data", "indices", "indptr"),
    "bsr": ("data", "indices", "indptr"),
    "dia": ("data", "offsets"),
    "coo": ("data", "row", "col"),
}
_PREFIXES = ("", "adj_", "adj_matrix.")  # the last two are usual in data sets for graph learning


class Npz(Format):
    """A SciPy sparse matrix, with an edge for each entry but zero."""

    name = "npz"
    extensions = (".npz",)
    holds = ("names", "isolated vertices", "loops")

    def match(self, source: Source) -> Match:
        packed = source.data.startswith(b"PK") and b".npy" in source.data[:1000]
        return Match.SIGNATURE if packed else super().match(source)

    def read(self, source: Source) -> Graph:
        try:
            with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
                return _graph(_Arrays(archive))
        except GraphcodeError:
            raise
        except Exception as error:  # NumPy and SciPy refuse malformed arrays in many ways
            raise GraphcodeError(
                f"It is not a valid sparse matrix ({error}). Save it with scipy.sparse.save_npz."
            ) from None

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
            first_version = np.lib.format.read_magic(stream) == (1, 0)
            header = (
                np.lib.format.read_array_header_1_0
                if first_version
                else np.lib.format.read_array_header_2_0
            )
            shape, fortran_order, dtype = header(stream)
            if dtype.hasobject:
                raise GraphcodeError(
                    f"The array '{name}' is pickled, which is unsafe. Save plain arrays."
                )
            return np.frombuffer(stream.read(), dtype).reshape(
                shape, order="F" if fortran_order else "C"
            )


def _graph(arrays: _Arrays) -> Graph:
    matrix = _matrix(arrays)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    height, width = matrix.shape
    pairs = np.column_stack([matrix.row, matrix.col]).astype(np.int64)
    names = arrays.load("names") if "names" in arrays.unread else None
    dropped = ["weights"] * bool((matrix.data != 1).any()) + ["attributes"] * bool(arrays.unread)
    if height != width:
        notice(
            f"The matrix is not square, so it is a bipartite graph: column 0 is vertex {height}."
        )
        pairs[:, 1] += height
    count = height if height == width else height + width
    if names is not None and names.shape != (count,):
        raise GraphcodeError(f"There are {names.size} names for {count} vertices.")
    labels = [] if names is None else list(map(str, names.tolist()))
    return build_graph(
        pairs, range(count), labels=labels, directed=height == width, dropped=dropped
    )


def _matrix(arrays: _Arrays) -> Any:
    """The archive's matrix as a `coo_array`."""
    from scipy import sparse

    prefix = next((prefix for prefix in _PREFIXES if f"{prefix}shape" in arrays.unread), None)
    if prefix is None:
        dense = arrays.load(*arrays.unread) if len(arrays.unread) == 1 else np.empty(0)
        if dense.ndim != 2 or dense.shape[0] != dense.shape[1]:
            raise GraphcodeError(
                "It holds no adjacency matrix. Save one with scipy.sparse.save_npz."
            )
        return sparse.coo_array(dense.astype(np.float32))
    height, width = map(int, arrays.load(f"{prefix}shape"))
    check_limit("vertices", max(height, width))
    layout = arrays.load("format").astype(str).item() if "format" in arrays.unread else "csr"
    data, *indices = (arrays.load(prefix + part) for part in _PARTS[layout])
    if any(index.dtype.kind not in "iu" for index in indices):
        raise ValueError("its indices are not integers")
    parts = (data, tuple(indices)) if layout == "coo" else (data, *indices)
    matrix = getattr(sparse, f"{layout}_array")(parts, shape=(height, width), copy=True)
    if "indptr" in _PARTS[layout]:
        if (np.diff(matrix.indptr) < 0).any():  # SciPy skips this test when there are no entries
            raise ValueError("its row pointers decrease")
        matrix.check_format(full_check=True)
    return matrix.tocoo()


@hookimpl
def graphcode_format() -> Format:
    return Npz()
