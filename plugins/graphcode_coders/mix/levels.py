"""The level loop: one kernel that encodes, decodes and counts."""

from collections.abc import Callable
from typing import NamedTuple

from graphcode_coders.mix.contexts import learn_contexts, take_contexts
from graphcode_coders.mix.edges import code_edges
from graphcode_coders.mix.frontier import (
    age_groups,
    join_pivot,
    next_group,
    take_pivot,
)
from graphcode_coders.mix.model import Model
from graphcode_coders.mix.near import find_near, forget_near
from graphcode_coders.mix.source import Numbers, Source, choose_vertex, move_hits, reveal_hits
from graphcode_coders.mix.state import (
    OLD,
    RECENT,
    Frontier,
)
from graphcode_core.protocols import compiled, kernel
from graphcode_core.protocols.coders import (
    Channel,
    Level,
    close_level,
    is_decoding,
    marked_cells,
    open_level,
    split_cell,
)


class Result(NamedTuple):
    """The decoder's edges, and for each pivot the size of the group that it came from."""

    edges: Numbers
    ties: Numbers


@kernel
def code_levels(
    channel: Channel,
    model: Model,
    frontier: Frontier,
    source: Source,
    result: Result,
    shadow: Level | None,
    mark_cells: Callable[[Level], None],
    budget: int,
) -> int:
    """Code levels until their edges and marks reach `budget`, and give the edges coded in all.

    `shadow` is the same graph as a context model sees it, with the next level open. Without
    one, Numba leaves out all that concerns it.
    """
    state, totals = frontier.state, frontier.state.totals
    while budget > 0 and totals.coded < state.layout.edges:
        _begin_level(channel, frontier, source, result)
        find_near(frontier)
        if shadow is not None:
            mark_cells(shadow)
            take_contexts(frontier, shadow, model.context_tallies)
            budget -= len(marked_cells(shadow))
        if not is_decoding(channel):
            reveal_hits(source, frontier)
        code_edges(channel, frontier, model)
        if shadow is not None:
            learn_contexts(frontier, shadow, model.context_tallies)
            for hit in range(state.turn.first_hit, totals.hits):
                split_cell(shadow, frontier.history[hit].group, frontier.history[hit].count)
            close_level(shadow)
        forget_near(frontier)
        _end_level(channel, frontier, source, result)
        if shadow is not None:  # noqa: SIM102 (Numba prunes only a bare test)
            if totals.coded < state.layout.edges:
                open_level(shadow, next_group(frontier))
        budget -= frontier.nodes[state.turn.pivot].degree
    return totals.coded


@compiled(inline=True)
def _begin_level(channel: Channel, frontier: Frontier, source: Source, result: Result) -> None:
    group = next_group(frontier)
    take_pivot(frontier, group)
    pivot = frontier.state.turn.pivot
    result.ties[pivot] = group - pivot + 1
    if not is_decoding(channel):
        choose_vertex(source, group, pivot)


@compiled(inline=True)
def _end_level(channel: Channel, frontier: Frontier, source: Source, result: Result) -> None:
    state = frontier.state
    turn, totals = state.turn, state.totals
    if not is_decoding(channel):
        move_hits(source, frontier.nodes)
    for hit in range(turn.first_hit, totals.hits):
        join_pivot(frontier, hit)
        if is_decoding(channel):
            entry = frontier.history[hit]
            for back in range(entry.count):
                row = totals.coded - 1 - back
                result.edges[row, 0], result.edges[row, 1] = turn.pivot, entry.group - back
    for hit in range(turn.first_hit, totals.hits):
        age_groups(frontier, hit - state.settings.fresh_span, RECENT)
        age_groups(frontier, hit - state.settings.recent_span, OLD)
