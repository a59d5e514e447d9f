"""Numbering integer ids from 0, in memory that does not depend on how large they are."""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.jit import kernel

Ids = NDArray[np.integer]

_MANY = 1 << 20  # fewer ids are not worth compiling for
_FIRST_ROOM = 1 << 16  # for distinct ids
_MULTIPLIER = 0x2545F4914F6CDD1D  # odd, and stirs the low bits of an id into the high ones
_EMPTY = _FULL = -1


def number_ids(ids: Ids) -> tuple[Ids, Ids]:
    """The rank of each id among the distinct ones, and those in order."""
    if ids.size and ids.min() >= 0 and (highest := int(ids.max())) < 4 * ids.size:
        present = np.zeros(highest + 1, np.bool_)
        present[ids] = True
        if present.all():
            return ids, np.arange(highest + 1)
        return (present.cumsum(dtype=np.int32) - 1)[ids], np.flatnonzero(present)
    if ids.size < _MANY:
        return np.unique(ids, return_inverse=True)[::-1]
    wide, numbers = ids.astype(np.int64), np.empty(ids.size, np.int32)
    room, count = _FIRST_ROOM, _FULL
    while count == _FULL:
        names = np.empty(room, np.int64)
        count = _number_as_seen(wide, np.full(2 * room, _EMPTY, np.int32), names, numbers)
        room *= 4
    ordered, ranks = np.unique(names[:count].astype(ids.dtype), return_inverse=True)
    return ranks.astype(np.int32)[numbers], ordered


@kernel
def _number_as_seen(ids: Ids, slots: Ids, names: Ids, numbers: Ids) -> int:
    """Fill `names` and `numbers` through the hash table `slots`, and count the names."""
    mask, count = len(slots) - 1, 0
    for index in range(len(ids)):
        slot = (int(ids[index]) * _MULTIPLIER >> 32) & mask
        while slots[slot] != _EMPTY and names[slots[slot]] != ids[index]:
            slot = (slot + 1) & mask
        if slots[slot] == _EMPTY:
            if count == len(names):
                return _FULL
            slots[slot], names[count] = count, ids[index]
            count += 1
        numbers[index] = slots[slot]
    return count
