"""The order of a file's rows, given the rows: free if they are sorted by anything in them."""

from collections.abc import Sequence

import numpy as np

from graphcode_core.protocols import DamagedFileError
from graphcode_core.protocols.coders import Channel, code_uniform, is_decoding
from graphcode_sections.exact.order import keys as by
from graphcode_sections.exact.order.keys import Integers, Key, find_keys
from graphcode_sections.exact.order.pool import new_pool
from graphcode_sections.exact.order.walk import code_walk


def code_order(
    channel: Channel, ends: Integers, text_ranks: Integers, columns: Sequence[Integers]
) -> Integers:
    """Code the order of rows, and give the index of the file's first row, its second and so on.

    The encoder passes the rows in the order of the file, and the decoder in any order.

    Args:
        ends: the two vertices of each row, numbered by rank.
        text_ranks: each vertex's rank when names are sorted as text.
        columns: for each column, the rank of each row's value.
    """
    rows = len(ends)
    if rows < 2:
        return np.arange(rows)
    sources, targets = np.ascontiguousarray(ends.T)
    rankings = [sources, targets, text_ranks[sources], text_ranks[targets]]
    rankings += [np.minimum(sources, targets), np.maximum(sources, targets), *columns]
    keys = _code_keys(channel, [] if is_decoding(channel) else find_keys(rankings), len(rankings))
    lead = next(place for place, key in enumerate(keys) if key.index in by.ENDS)
    directed = [_directed(rankings[key.index], key.descending) for key in keys]
    blocks = _combined(directed[:lead], rows)
    whole = _combined([blocks, *directed[lead:], sources, targets, *columns], rows)
    ascending = np.argsort(whole, kind="stable")
    if code_uniform(channel, int((whole[1:] >= whole[:-1]).all()), 2):
        return ascending
    _, first_rows, items, counts = np.unique(whole, True, True, True)
    opposite = _directed(rankings[keys[lead].index ^ 1], keys[lead].descending, len(text_ranks))
    leads = _directed(rankings[keys[lead].index], keys[lead].descending, len(text_ranks))
    blocks = np.unique(blocks[first_rows], return_inverse=True)[1]
    code_walk(channel, new_pool(counts, blocks, leads[first_rows], opposite[first_rows]), items)
    return first_rows[items]


def _code_keys(channel: Channel, keys: list[Key], choices: int) -> list[Key]:
    coded = []
    for place in range(code_uniform(channel, len(keys), by.MOST_KEYS + 1)):
        key = keys[place] if keys else Key(0)
        index, descending = divmod(
            code_uniform(channel, 2 * key.index + key.descending, 2 * choices), 2
        )
        coded.append(Key(index, bool(descending)))
    if not any(key.index in by.ENDS for key in coded):
        raise DamagedFileError("The order of the rows is not valid.")
    return coded


def _directed(ranking: Integers, descending: bool, size: int | None = None) -> Integers:
    return (size or int(ranking.max()) + 1) - 1 - ranking if descending else ranking


def _combined(rankings: Sequence[Integers], rows: int) -> Integers:
    """One number for each row that sorts as the rankings do, the first deciding first."""
    combined, size = np.zeros(rows, np.int64), 1
    for ranking in rankings:
        choices = int(ranking.max()) + 1
        if size * choices >= 1 << 63:
            distinct, combined = np.unique(combined, return_inverse=True)
            if (size := len(distinct)) == rows:
                break
        combined, size = combined * choices + ranking, size * choices
    return combined
