"""What the networks are told about a decision. Inputs should stay within about -2 to 2."""

from typing import NamedTuple

import numpy as np

from graphcode_coders.mix.containers import wide
from graphcode_coders.mix.contexts import lift
from graphcode_coders.mix.items import CERTAIN
from graphcode_coders.mix.model import Model
from graphcode_coders.mix.near import UNIT, witnesses
from graphcode_coders.mix.network import Network, add_inputs, join, set_contexts
from graphcode_coders.mix.state import (
    BANDS,
    FRESH,
    GRADES,
    OLD,
    RECENT,
    SPARSE,
    UNREACHED,
    Item,
    Names,
    Node,
    Nodes,
    State,
    Turn,
)
from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import log2

_SUREST_PRIOR = 8.0
_MOST_TRIES = 30_000  # fits 16 bits


class Stake(NamedTuple):
    """The weight of what is asked about, the weight of all that follows, and its vertices."""

    weight: float
    later: float
    room: int


@compiled(inline=True)
def scaled(value: float) -> float:
    """The usual input for a positive amount."""
    return 0.25 * log2(value)


@compiled(inline=True)
def _rough(count: int) -> int:
    """A count from 0 up, exact if small and in half octaves if not."""
    return int(2.0 * log2(count + 1.0))


@compiled(inline=True)
def _prior(turn: Turn, weight: float, later: float) -> float:
    """The log-odds of a hit if the edges left fell by weight."""
    prior = log2(turn.left * weight / (later + 1.0))
    return prior if prior < _SUREST_PRIOR else _SUREST_PRIOR


@compiled(inline=True)
def _add_level(network: Network, state: State, pivot: Node, stake: Stake) -> None:
    turn, answers = state.turn, state.answers
    known = pivot.degree - turn.needed + 0.01
    inputs = (
        1.0,
        scaled(np.float64(pivot.degree)) - 0.75,
        scaled(known + 0.5) - 0.5,
        scaled(np.float64(turn.left)) - 0.5,
        turn.left / turn.needed - 0.5,
        1.0 if turn.left == 1 else 0.0,
        0.25 * turn.neighbour_degrees / known - 1.0,
        2.0 * state.search.best_likeness - 0.5,
        turn.shared_with_previous / known - 0.5,
        state.totals.coded / state.layout.edges - 0.5,
        scaled((turn.needed - turn.left + 0.5) / (answers.decisions + 1.0)) + 0.5,
        scaled(answers.misses + 1.0) - 0.25,
        answers.surprise,
        answers.drift,
        0.5 * scaled(stake.weight / CERTAIN) + 0.5,
        0.5 * scaled((stake.later / CERTAIN + 0.01) / turn.left),
        1.0 / (1.0 + stake.room - turn.left),
    )
    add_inputs(network, inputs)


@compiled(inline=True)
def describe_group(
    model: Model, state: State, nodes: Nodes, lists: Names, node: Node, stake: Stake, hits: int
) -> float:
    """Ask "is one more member a neighbour, after `hits`?", and give prior log-odds."""
    network, pivot = model.group, nodes[state.turn.pivot]
    _set_group_contexts(network, state, pivot, node, hits)
    _add_level(network, state, pivot, stake)
    _add_pair(network, state, pivot, node)
    _add_witnesses(network, state.turn, nodes, lists, node)
    size = wide(node.members) - hits
    prior = _prior(state.turn, stake.weight * size / (node.members * (hits + 1.0)), stake.later)
    share = stake.weight / (stake.weight + stake.later)
    expected = (state.turn.left + hits) * share
    shortfall = (expected - hits) / np.sqrt(expected * (1.0 - share) + 0.5)
    inputs = (
        0.25 * prior + 0.5,
        2.0 * shortfall / (2.0 + abs(shortfall)) - 0.25,
        scaled(np.float64(size)),
        scaled(hits + 1.0),
        1.0 if hits else 0.0,
        1.0 if state.listing.rounds > 1 else 0.0,
        0.5 * scaled(lift(model.context_tallies, node.context)) if node.context else 0.0,
        0.25 * node.distance - 1.0 if node.distance else 0.0,
        1.0 if node.distance else 0.0,
    )
    add_inputs(network, inputs)
    return 0.5 * prior


@compiled(inline=True)
def _set_group_contexts(network: Network, state: State, pivot: Node, node: Node, hits: int) -> None:
    turn = state.turn
    degree, listed, common = wide(node.degree), wide(node.listed), wide(node.common)
    own, size = wide(pivot.degree), wide(node.members) - hits
    known, distance = own - turn.needed, wide(node.distance)
    ordinal = (hits if hits < 3 else 3) + 4 * (size == 1)
    likeness = int(4.0 * node.similarity / (UNIT * state.search.likeness + 16.0))
    standing = (1 if common else 2 if node.resource else 0) + 4 * (listed > 0)
    waited = _rough(turn.level - node.last_level)
    history = join(ordinal, waited, _rough(state.answers.misses), 0)
    identity = join(wide(node.start), ordinal, 0, 0)
    keys = (
        join(own, degree, hits, standing),
        join(_rough(common), _rough(known - common), _rough(listed - common), ordinal),
        join(turn.left, degree - listed, common, join(size, hits, distance, 0)),
        join(wide(node.context), likeness, _rough(common), history),
        identity if degree > SPARSE else join(-1, distance, own, degree),
        join(join(own, known, turn.left, degree), listed, common, join(hits, size, likeness, 0)),
        join(turn.kin, degree, standing, ordinal),
        join(state.answers.last_degree - degree, own - degree, standing, ordinal),
    )
    set_contexts(network, keys)


@compiled(inline=True)
def _add_pair(network: Network, state: State, pivot: Node, node: Node) -> None:
    turn, listing = state.turn, state.listing
    degree, listed, common = np.float64(node.degree), np.float64(node.listed), node.common
    known, similarity = pivot.degree - turn.needed, node.similarity / UNIT
    waited = turn.level - node.last_level if node.listed else 0
    inputs = (
        scaled(degree) - 0.75,
        scaled(listed + 0.5) - 0.5,
        scaled(degree - listed) - 0.5,
        0.0 if node.listed else 1.0,
        1.0 if node.degree == pivot.degree else 0.0,
        1.0 if node.remaining == turn.needed else 0.0,
        2.0 * abs(scaled(degree / pivot.degree)) - 0.5,
        0.5 * scaled(waited + 1.0) - 0.5,
        1.0 if waited == 1 else 0.0,
        0.5 * scaled(abs(node.first_level - pivot.first_level) + 1.0) - 0.5,
        0.5 * scaled(abs(node.last_hit - pivot.last_hit) + 1.0) - 0.5,
        0.5 if common else -0.5,
        2.0 * scaled(common + 0.5),
        2.0 * common / (known + 0.01) - 0.5,
        2.0 * common / (listed + 0.01) - 0.5,
        scaled(node.resource / UNIT + 0.002) + 1.0,
        scaled(similarity + 0.01) + 0.75,
        2.0 * similarity / (state.search.likeness + 0.01 + 0.1 * similarity) - 0.5,
        0.5 if similarity >= state.search.best_likeness else -0.5,
        0.5 * scaled(turn.left * (degree - listed) / (state.totals.stubs + 1.0)) + 1.0,
        0.5 * scaled(listing.near - listing.at + 1.0 if listing.at < listing.near else 0.5) - 0.25,
    )
    add_inputs(network, inputs)


@compiled(inline=True)
def _add_witnesses(network: Network, turn: Turn, nodes: Nodes, lists: Names, node: Node) -> None:
    """What a group's coded neighbours are like, and how this level has gone for theirs."""
    first, end = witnesses(node)
    own = log2(np.float64(nodes[turn.pivot].degree))
    best = worst = agreed = paths = echo = degrees = unlike = urge = 0.0
    for index in range(first, end):
        witness = nodes[lists[index]]
        current, shared = witness.tried_level == turn.level, witness.last_level == turn.level
        hits, tries = witness.hits * current, witness.tries * current
        per_try, per_edge = 1.0 / (tries + 0.75), 1.0 / witness.degree
        rate, missed = hits * per_try, (tries - hits) * shared * per_try
        best, worst = rate if rate > best else best, missed if missed > worst else worst
        agreed += rate
        paths += witness.common * per_edge
        echo += hits * per_edge
        urge += witness.similarity * per_edge
        degree = log2(np.float64(witness.degree))
        degrees += degree
        unlike += abs(degree - own)
    each = 1.0 / (end - first + 0.01)
    usual = turn.neighbour_degrees / (nodes[turn.pivot].listed + 0.01)
    inputs = (
        2.0 * best - 0.5,
        2.0 * worst - 0.5,
        2.0 * agreed * each - 0.25,
        scaled(paths + 0.01) + 0.75,
        scaled(echo + 0.01) + 1.0,
        scaled(urge / UNIT + 0.001) + 1.5,
        0.25 * degrees * each - 1.0,
        0.5 * unlike * each - 0.75,
        abs(degrees * each - usual) * 0.5 - 0.5,
    )
    add_inputs(network, inputs)


@compiled(inline=True)
def tell_witnesses(level: int, nodes: Nodes, lists: Names, node: Node, hit: bool) -> None:
    """Record the outcome for a group with the coded neighbours that speak for it."""
    first, end = witnesses(node)
    for index in range(first, end):
        witness = nodes[lists[index]]
        current = witness.tried_level == level
        current &= witness.tries < _MOST_TRIES
        witness.hits, witness.tries = witness.hits * current + hit, witness.tries * current + 1
        witness.tried_level = level


@compiled(inline=True)
def describe_block(
    network: Network, state: State, pivot: Node, stake: Stake, first: Item, last: Item, stubs: int
) -> float:
    """Ask "is there a hit in these items, or in these `stubs` of a pool?"; give prior log-odds."""
    turn, listing, answers = state.turn, state.listing, state.answers
    # Near items are told apart by grade, as negative numbers, and far ones by pool.
    is_far, own = listing.at >= listing.near, wide(pivot.degree)
    what = wide(first.name) if is_far else -1 - wide(first.tally) % GRADES
    last_pool = wide(last.name) if is_far else -1
    keys = (
        join(what, own, _rough(answers.misses), 0),
        join(what, _rough(turn.left), _rough(turn.needed - turn.left), last_pool),
        join(join(what, own, turn.needed, turn.left), answers.near_hits, 0, 0),
        join(what, wide(pivot.first_level), 0, 0),
        join(what, turn.level >> 4, 0, 0),
        join(what // BANDS if is_far else -1, turn.level, 0, 0),
        join(what, turn.kin, own, 0),
        join(what, answers.last_degree, 0, 0),
    )
    set_contexts(network, keys)
    prior = _prior(state.turn, stake.weight, stake.later)
    _add_level(network, state, pivot, stake)
    _add_pools(network, state, pivot, what, last_pool)
    inputs = (
        0.25 * prior + 0.5,
        0.5 * scaled(turn.left * stubs / (state.totals.stubs + 1.0)) + 0.5 if stubs else 0.0,
        1.0 if stubs else 0.0,
        1.0 if listing.rounds > 1 else 0.0,
        scaled(listing.near_weight / CERTAIN / turn.needed + 0.01) + 0.5,
        answers.near_hits / turn.needed,
        scaled(turn.needed - turn.left - answers.near_hits + 1.0),
        0.5 * scaled(listing.near + 1.0) - 0.5,
        0.5 * scaled(turn.level - pivot.last_level + 1.0) - 0.5,
        scaled(state.search.likeness + 0.05) + 0.25,
        0.0 if answers.misses else 1.0,
        0.0 if pivot.listed else 1.0,
        0.5 * scaled(first.room - last.room + 1.0),
    )
    add_inputs(network, inputs)
    return prior


@compiled(inline=True)
def _add_pools(network: Network, state: State, pivot: Node, what: int, last_pool: int) -> None:
    is_far, age, band = what >= 0, what // BANDS, what % BANDS
    inputs = (
        1.0 if age == UNREACHED else 0.0,
        1.0 if age == FRESH else 0.0,
        1.0 if age == RECENT else 0.0,
        1.0 if age == OLD else 0.0,
        0.0 if is_far else 1.0,
        0.0 if is_far else -0.1 * what - 2.5,
        0.2 * band - 1.5 if is_far else 0.0,
        0.2 * (last_pool % BANDS) - 1.5 if is_far else 0.0,
        0.2 * abs(band - pivot.band) - 0.5 if is_far else 0.0,
        2.0 - 2.0 * state.far.stubs[what] / state.totals.pool_stubs[what] if is_far else 0.0,
    )
    add_inputs(network, inputs)
