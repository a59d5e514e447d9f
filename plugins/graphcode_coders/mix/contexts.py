"""Taking in what a context model says, under `mix+NAME`.

A near group always gets its context as an input. A far one is better off in its pool, which knows
its degree, so it becomes near only while its context has many times the hits that chance gives.
"""

from graphcode_coders.mix.model import HITS, OFFERED, Tallies, count_hits
from graphcode_coders.mix.near import is_near
from graphcode_coders.mix.state import Frontier, Node, State, stubs_of
from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import Level, context_of, marked_cells

_TELLING_LIFT = 4.0
_LEAST_PEER = 256  # of `similarity`; following a hit adds only 1 to it


@compiled(inline=True)
def lift(tallies: Tallies, context: int) -> float:
    """A context's hits away from the pivot, over those that degrees suggest. It starts high."""
    return (tallies[context, HITS] + 2.0 * _TELLING_LIFT) / (tallies[context, OFFERED] + 1.0)


@compiled(inline=True)
def take_contexts(frontier: Frontier, shadow: Level, tallies: Tallies) -> None:
    state = frontier.state
    for group in marked_cells(shadow):
        node, context = frontier.nodes[group], context_of(shadow, group)
        if context > 0 and node.remaining > 0:
            if is_near(node) or lift(tallies, context) > _TELLING_LIFT:
                frontier.touched[state.search.touched] = group
                state.search.touched += not is_near(node)
                node.context = context
            if _is_long_shot(state, node):
                tallies[context, OFFERED] += _expected_hits(state, node)


@compiled(inline=True)
def learn_contexts(frontier: Frontier, shadow: Level, tallies: Tallies) -> None:
    for index in range(frontier.state.turn.first_hit, frontier.state.totals.hits):
        hit = frontier.history[index]
        context = context_of(shadow, hit.group)
        if context > 0 and _is_long_shot(frontier.state, frontier.nodes[hit.group]):
            count_hits(tallies, context, hit.count)


@compiled(inline=True)
def _expected_hits(state: State, node: Node) -> float:
    return stubs_of(node) * state.turn.needed / (state.totals.stubs + 1.0)


@compiled(inline=True)
def _is_long_shot(state: State, node: Node) -> bool:
    """Whether, but for its context, a group was far and unlikely when the level began."""
    is_far = node.common | node.distance == 0 and node.similarity < _LEAST_PEER
    return is_far and _expected_hits(state, node) * _TELLING_LIFT < 1.0
