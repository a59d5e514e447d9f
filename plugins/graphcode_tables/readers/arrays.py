"""NumPy arrays, in memory or in a file."""

import io
from typing import Any

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.tables import Source, TableReader


class Npy(TableReader):
    """A NumPy .npy file of shape (rows, columns), or of records with names."""

    name = "npy"
    signatures = (b"\x93NUMPY",)

    def read(self, source: Source) -> pd.DataFrame:
        try:
            array = np.load(io.BytesIO(source.data), allow_pickle=False)
        except Exception as error:  # a damaged header raises many kinds
            raise GraphcodeError(
                f"The .npy file cannot be read: {error}. Save a plain array of numbers."
            ) from error
        return frame_of_array(array)


def frame_of_array(source: Any) -> pd.DataFrame:
    """The array as a data frame, whose columns are nameless unless it holds records."""
    try:
        array = np.asanyarray(source)
    except ValueError:
        raise GraphcodeError("The rows of the table differ in length.") from None
    if array.dtype.names and array.ndim == 1:
        return pd.DataFrame(array)
    if array.ndim != 2:
        raise GraphcodeError(
            "A table is a path, a data frame or an array of shape (rows, columns), "
            f"not a {type(source).__name__} of shape {array.shape}."
        )
    return pd.DataFrame(array, columns=[""] * array.shape[1])


@hookimpl
def graphcode_table_reader() -> TableReader:
    return Npy()
