"""What the formats of NumPy, SciPy and MATLAB share. Nothing is ever unpickled."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, notice
from graphcode_core.protocols.formats import IMAGINARY_COLUMN, Format, array_graph
from graphcode_formats._writing import is_complete, mode_sizes

_WIDEST = 1000  # columns that are made of one array


class MatrixFormat(Format):
    """A format that is written from `Graph.to_scipy`."""

    holds: ClassVar[tuple[str, ...]] = (
        "isolated vertices",
        "loops",
        "directions",
        "weights",
        "modes",
    )

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        sizes = mode_sizes(graph)
        lacks = {"modes"} if sizes is None or sizes[0] == sizes[1] else set()
        if is_complex(graph):
            return {*self.holds, "edge attributes"} - lacks
        weights = graph.edge_columns.get(graph.weight_name or "")
        numbers = None if weights is None else weights.as_numbers()
        if numbers is not None and not numbers.values.all():  # an entry of zero is no edge
            lacks.add("weights")
        return {*self.holds} - lacks

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        return column.is_weight and column.kind != "decimal"


def is_complex(graph: Graph) -> bool:
    """Whether the weights are the two parts of complex numbers."""
    weights = {name: column for name, column in graph.edge_columns.items() if column.is_weight}
    return list(weights) == ["weight", IMAGINARY_COLUMN] and all(map(is_complete, weights.values()))


@contextmanager
def refusing(what: str, saver: str) -> Iterator[None]:
    """Give one message for the many ways in which libraries refuse malformed arrays."""
    try:
        yield
    except GraphcodeError:
        raise
    except Exception as error:
        raise GraphcodeError(
            f"It is not a valid {what} ({error!s:.100}). Save it with {saver}."
        ) from None


def load_array(stream: IO[bytes], name: str) -> NDArray[Any]:
    """An array in NumPy's format, which gets no more memory than it has bytes."""
    first_version = np.lib.format.read_magic(stream) == (1, 0)
    header = (
        np.lib.format.read_array_header_1_0
        if first_version
        else np.lib.format.read_array_header_2_0
    )
    shape, fortran_order, dtype = header(stream)
    if dtype.hasobject:
        raise GraphcodeError(
            f"The array {name!r:.40} is pickled, which is unsafe. Save plain arrays."
        )
    return np.frombuffer(stream.read(), dtype).reshape(shape, order="F" if fortran_order else "C")


def check_compressed(matrix: Any) -> None:
    """Refuse a matrix of compressed rows or columns whose indices lead out of it."""
    if (np.diff(matrix.indptr) < 0).any():  # SciPy skips this test when there are no entries
        raise ValueError("its row pointers decrease")
    matrix.check_format(full_check=True)


def named_columns(name: str, array: NDArray[Any], length: int) -> dict[str, Column]:
    """The columns of an array with `length` rows, numbered if there are several. Else none."""
    if array.ndim not in (1, 2) or len(array) != length or array.dtype.kind not in "biufU":
        return {}
    if array.ndim == 1 or array.shape[1] == 1:
        return {name: Column.from_values(array.ravel())}
    parts = list(array.T) if array.shape[1] <= _WIDEST else []
    return {f"{name}_{number}": Column.from_values(part) for number, part in enumerate(parts, 1)}


def matrix_graph(
    matrix: Any, keep: frozenset[str], labels: NDArray[Any] | None = None, **parts: Any
) -> Graph:
    """`array_graph` for a sparse matrix, with the labels for names if they are distinct."""
    height, width = matrix.shape
    if height != width:
        notice(
            f"The matrix is not square, so it is a bipartite graph: column 0 is vertex {height}."
        )
    if labels is not None:
        texts = list(map(str, labels.tolist()))
        modes = np.arange(len(texts)) >= height if "attributes" in keep else [False] * len(texts)
        if len(set(zip(texts, modes, strict=True))) == len(texts):
            numbers = Column.from_texts(texts)
            plain = numbers.kind == "integer" and not numbers.missing.any()
            parts["names"] = numbers.values if plain else texts
        else:
            parts["dropped"] = [*parts.get("dropped", ()), "labels"]
    return array_graph(matrix, keep, **parts)
