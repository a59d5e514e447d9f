"""The level loop: one kernel that encodes, decodes and counts."""

from typing import Any, NamedTuple

from graphcode_coders.mix.contexts import learn_contexts, take_contexts
from graphcode_coders.mix.edges import code_edges
from graphcode_coders.mix.frontier import (
    age_groups,
    join_pivot,
    next_group,
    take_pivot,
)
from graphcode_coders.mix.near import find_near, forget_near
from graphcode_coders.mix.source import Numbers, Source, choose_vertex, move_hits, reveal_hits
from graphcode_coders.mix.state import OLD, RECENT, Frontier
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
    model: Any,
    frontier: Frontier,
    source: Source,
    result: Result,
    shadow: Level | None,
    mark_cells: Any,
    budget: int,
) -> int:
    """Code levels until their edges and marks reach `budget`, and give the edges coded in all.

    `shadow` is the same graph as a context model sees it, with the next level open. Without
    one, Numba leaves out all that concerns it.
    """
    state = frontier.state
    while budget > 0 and state.coded < state.edges:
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
            for hit in range(state.level_start, state.hits_made):
                split_cell(shadow, frontier.history[hit].group, frontier.history[hit].count)
            close_level(shadow)
        forget_near(frontier)
        _end_level(channel, frontier, source, result)
        if shadow is not None:  # noqa: SIM102 (Numba prunes only a bare test)
            if state.coded < state.edges:
                open_level(shadow, next_group(frontier))
        budget -= frontier.nodes[state.pivot].degree
    return state.coded


@compiled(inline=True)
def _begin_level(channel: Channel, frontier: Frontier, source: Source, result: Result) -> None:
    group = next_group(frontier)
    take_pivot(frontier, group)
    result.ties[frontier.state.pivot] = group - frontier.state.pivot + 1
    if not is_decoding(channel):
        choose_vertex(source, group, frontier.state.pivot)


@compiled(inline=True)
def _end_level(channel: Channel, frontier: Frontier, source: Source, result: Result) -> None:
    state = frontier.state
    if not is_decoding(channel):
        move_hits(source, frontier.nodes)
    for hit in range(state.level_start, state.hits_made):
        join_pivot(frontier, hit)
        if is_decoding(channel):
            entry = frontier.history[hit]
            for back in range(entry.count):
                result.edges[state.coded - 1 - back, 0] = state.pivot
                result.edges[state.coded - 1 - back, 1] = entry.group - back
    for hit in range(state.level_start, state.hits_made):
        age_groups(frontier, hit - state.fresh_span, RECENT)
        age_groups(frontier, hit - state.recent_span, OLD)
