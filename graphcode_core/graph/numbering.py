"""Numbering integer ids from 0, in memory that does not depend on how large they are."""

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.integer]

_MANY = 1 << 20  # fewer ids are sorted in less time than pandas takes to import


def number_ids(ids: Ids) -> tuple[Ids, Ids]:
    """The rank of each id among the distinct ones, and those in order."""
    if ids.size and ids.min() >= 0 and (highest := int(ids.max())) < 4 * ids.size:
        present = np.zeros(highest + 1, np.bool_)
        present[ids] = True
        return (present.cumsum(dtype=np.int32) - 1)[ids], np.flatnonzero(present)
    if ids.size < _MANY:
        return np.unique(ids, return_inverse=True)[::-1]
    import pandas

    ranks, names = pandas.factorize(ids, sort=True)
    return ranks.astype(np.int32), names
