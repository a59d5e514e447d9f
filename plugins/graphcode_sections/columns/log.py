"""A column as the clock of a log: for each of its values in turn, which records have it.

The records of one *tick* are found by walking the vertices from the most recently active down,
and asking of each whether it sends now. If it does, its arcs are walked in the same way. A walk
that goes on too long ends with a choice by the records that are left.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Record, Records, compiled, kernel, progress
from graphcode_core.protocols.coders import Channel, is_decoding, peek_slot, take_slots
from graphcode_sections._fenwick import item_at, new_sums, sum_before, take_one
from graphcode_sections._union import Pairs, find, pair_keys
from graphcode_sections.mixing.integers import Int64s
from graphcode_sections.mixing.mixer import (
    Mixer,
    decide,
    digits,
    join,
    new_mixer,
    scaled,
    set_feature,
    set_features,
    set_keys,
    wide,
)
from graphcode_sections.mixing.symbols import NOTHING
from graphcode_sections.mixing.training import Memory

_QUESTIONS = ("vertex", "arc", "more")
_CONTEXTS, _FEATURES, _ITEM_FEATURES = 8, 32, 8
_VERTICES_WALKED, _WALKED_PER_RECORD, _ARCS_WALKED = 40, 6, 48
_STRIDE = 1 << 12
_LONG_AGO = 1 << 30
_FADING = 0.97


class _Item(Record):
    """A vertex, an arc or the head of a circular list of them, which are numbered in that order."""

    following: Annotated[int, np.int32]
    preceding: Annotated[int, np.int32]
    head: Annotated[int, np.int32]
    target: Annotated[int, np.int32]  # of an arc
    reverse: Annotated[int, np.int32]  # of an arc
    wanted: Annotated[int, np.int32]  # its records in this tick, which only the encoder knows
    left: int
    done: int
    sent: int  # the last tick at which it had a record
    received: int  # the last at which the vertex was a target, or the reverse arc had a record
    history: int  # a bit for each tick up to `sent`
    activity: float  # its share of yeses when lately asked


class _State(Record):
    vertices: int
    heads: int  # the first lists the vertices, and one for each vertex its arcs
    left: int  # records in all
    tick: int
    done: int
    first: int  # the records of this tick are those from `first` up to `stop`
    stop: int
    last_source: int
    last_target: int
    newest: int  # the highest vertex so far. Many logs number them as they appear.


class _Log(NamedTuple):
    """`sums` is a Fenwick tree of the items' `left`, and `events` has each record's arc.

    `given` has them too for the encoder, ascending within each tick.
    """

    state: _State
    items: Records[_Item]
    sums: Int64s
    lowest_arcs: Int64s
    counts: Int64s
    clock: NDArray[np.float64]
    given: Int64s
    events: Int64s


def code_log(
    channel: Channel,
    arcs: Pairs,
    copies: Int64s,
    ticks: tuple[Int64s, NDArray[np.float64]],
    events: Int64s,
    memory: Memory,
) -> Int64s:
    """Code the arc of each record, tick by tick, and give them in the order of the decoder.

    Args:
        arcs, copies: sorted pairs of ends, and how many records each has.
        ticks: how many records each has, and its time, in ascending order.
        events: indices of `arcs`, ascending within each tick.
    """
    log = _new_log(arcs, copies, *ticks, events)
    memories = [memory.about(question) for question in _QUESTIONS]
    mixers = [each.resume(new_mixer(_CONTEXTS, _FEATURES, 2 * len(events))) for each in memories]
    with progress("Log", len(events)) as report:
        while log.state.done < len(events):
            _code_ticks(channel, *mixers, log, min(log.state.done + _STRIDE, len(events)))
            report(log.state.done)
    for each, mixer in zip(memories, mixers, strict=True):
        each.store(channel, mixer)
    return log.events - log.state.vertices


def _new_log(
    arcs: Pairs, copies: Int64s, counts: Int64s, clock: NDArray[np.float64], events: Int64s
) -> _Log:
    vertices, (sources, targets) = int(arcs.max()) + 1, arcs.T.astype(np.int64)
    heads = vertices + len(arcs)
    items = _Item.zeros(heads + 1 + vertices)
    items["left"][:heads] = np.concatenate([np.bincount(sources, copies, vertices), copies])
    items["head"][:] = (
        np.concatenate([np.zeros(vertices), 1 + sources, np.arange(1 + vertices)]) + heads
    )
    items["sent"][:] = items["received"][:] = -_LONG_AGO
    items["preceding"][:] = NOTHING
    reverse = find(pair_keys(sources, targets), pair_keys(targets, sources))
    items["reverse"][vertices:heads] = np.where(reverse >= 0, reverse + vertices, NOTHING)
    items["target"][vertices:heads] = targets
    listed = np.concatenate([np.arange(heads, len(items)), np.flatnonzero(items["left"])])
    listed = listed[np.argsort(items["head"][listed], kind="stable")]
    following = np.roll(listed, -1)
    following = np.where(following >= heads, items["head"][listed], following)
    items["following"][listed], items["preceding"][following] = following, listed
    lowest_arcs = vertices + np.searchsorted(sources, np.arange(vertices))
    state = _State(vertices=vertices, heads=heads, left=len(events))
    sums = new_sums(items["left"][:heads])
    return _Log(
        state, items, sums, lowest_arcs, counts, clock, events + vertices, np.zeros_like(events)
    )


@kernel
def _code_ticks(
    channel: Channel, vertex: Mixer, arc: Mixer, more: Mixer, log: _Log, stop: int
) -> None:
    state, items = log.state, log.items
    while state.done < stop:
        state.first, state.stop = state.done, state.done + log.counts[state.tick]
        if not is_decoding(channel):
            for event in range(state.first, state.stop):
                items[log.given[event]].wanted += 1
                items[_source_of(log, log.given[event])].wanted += 1
        _code_tick(channel, vertex, arc, more, log)
        _promote_busy(log)
        state.tick += 1


@compiled(inline=True)
def _promote_busy(log: _Log) -> None:
    state, items = log.state, log.items
    if state.newest + 1 < state.vertices:
        _promote(items, state.newest + 1)
    for event in range(state.stop - 1, state.first - 1, -1):
        arc = log.events[event]
        if items[arc].reverse != NOTHING:
            _promote(items, wide(items[arc].reverse))
        _promote(items, arc)
        _promote(items, wide(items[arc].target))
        _promote(items, _source_of(log, arc))


@compiled(inline=True)
def _source_of(log: _Log, arc: int) -> int:
    return log.items[arc].head - log.state.heads - 1


@compiled(inline=True)
def _first_arc(log: _Log, source: int) -> int:
    return wide(log.items[log.state.heads + 1 + source].following)


@compiled
def _promote(items: Records[_Item], index: int) -> None:
    """Move an item to the front of its list, or out of it if it has no record left."""
    item, head = items[index], items[items[index].head]
    if item.preceding != NOTHING:
        items[item.preceding].following = item.following
        items[item.following].preceding = item.preceding
        item.preceding = NOTHING
    if item.left > 0:
        item.following, item.preceding = head.following, item.head
        items[head.following].preceding = index
        head.following = index


@compiled(inline=True)
def _code_tick(channel: Channel, vertex: Mixer, arc: Mixer, more: Mixer, log: _Log) -> None:
    state, items = log.state, log.items
    following, rest, place = wide(items[state.heads].following), state.left, wide(0)
    most = _VERTICES_WALKED + _WALKED_PER_RECORD * (state.stop - state.first)
    lowest = state.vertices
    while state.done < state.stop:
        if place < most and rest > 0:
            source, item = following, items[following]
            following, rest, place = wide(item.following), rest - item.left, place + 1
            _describe(vertex, log, _first_arc(log, source), place)
            odds = (state.stop - state.done) * item.left / max(rest, 1)
            if rest > 0 and not _ask(channel, vertex, log, source, odds):
                continue
        else:
            lowest = _wanted_arc(channel, log, lowest)
            source = _code_item(channel, log, _source_of(log, lowest), wide(0), state.left)
        _code_arcs(channel, arc, more, log, source)


@compiled(inline=True)
def _code_arcs(channel: Channel, arc: Mixer, more: Mixer, log: _Log, source: int) -> None:
    """Code all the records that a vertex has in this tick, of which there is at least one.

    The walk stays at an arc that has one, since it may have another.
    """
    state, items, sender = log.state, log.items, log.items[source]
    index, misses = _first_arc(log, source), wide(0)
    unpassed, lowest = sender.left, log.lowest_arcs[source]
    while True:
        item = items[index]
        if misses < _ARCS_WALKED:
            found, rest = index, unpassed - item.left
            _describe(arc, log, index, misses)
            odds = item.left / max(rest, 1)
            if item.left == 0 or (rest > 0 and not _ask(channel, arc, log, index, odds)):
                index, unpassed, misses = wide(item.following), rest, misses + 1
                continue
        else:
            lowest = _wanted_arc(channel, log, lowest)
            found = _code_item(channel, log, lowest, log.lowest_arcs[source], sender.left)
        _happen(log, found)
        unpassed -= 1
        if state.done == state.stop or unpassed == 0:
            return
        is_spent = item.left == 0 and misses < _ARCS_WALKED
        _describe(more, log, wide(item.following) if is_spent else index, misses)
        gate = min(digits(state.stop - state.done), 7)
        if not decide(channel, more, sender.wanted > 0, gate, 1.0):
            return


@compiled(inline=True)
def _ask(channel: Channel, mixer: Mixer, log: _Log, index: int, odds: float) -> bool:
    item = log.items[index]
    gate = min(digits(log.state.tick - item.sent), 15)
    answer = decide(channel, mixer, item.wanted > 0, gate, odds)
    item.activity = _FADING * item.activity + (1.0 if answer else 1e-9)
    return answer


@compiled
def _wanted_arc(channel: Channel, log: _Log, lowest: int) -> int:
    """The first arc from `lowest` on that has a record to come in this tick."""
    if is_decoding(channel):
        return lowest
    first, last = log.state.first, log.state.stop
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if log.given[middle] < lowest else (first, middle)
    while log.items[log.given[first]].wanted == 0:
        first += 1
    return log.given[first]


@compiled
def _code_item(channel: Channel, log: _Log, index: int, first: int, records: int) -> int:
    """Code one of the items from `first` on, which have so many records left, by its share."""
    base = sum_before(log.sums, first)
    slot = 0 if is_decoding(channel) else sum_before(log.sums, index) - base
    index = item_at(log.sums, base + peek_slot(channel, slot, records))
    take_slots(channel, sum_before(log.sums, index) - base, log.items[index].left, records)
    return index


@compiled(inline=True)
def _happen(log: _Log, arc: int) -> None:
    state, items, source = log.state, log.items, _source_of(log, arc)
    for index in (arc, source):
        item = items[index]
        item.history = item.history << min(state.tick - item.sent, 16) & 0xFFFF | 1
        item.wanted, item.left, item.done = item.wanted - 1, item.left - 1, item.done + 1
        item.sent = state.tick
        take_one(log.sums, index)
    target = wide(items[arc].target)
    items[target].received = state.tick
    if items[arc].reverse != NOTHING:
        items[items[arc].reverse].received = state.tick
    log.events[state.done] = arc
    state.done, state.left = state.done + 1, state.left - 1
    state.last_source, state.last_target = source, target
    state.newest = max(state.newest, max(source, target))


@compiled
def _describe(mixer: Mixer, log: _Log, index: int, place: int) -> None:
    """Describe an arc and its two ends, at some place of a walk."""
    state, items, arc = log.state, log.items, log.items[index]
    source, target = _source_of(log, index), wide(arc.target)
    arc_key = _describe_item(mixer, 0, log, arc)
    source_key = _describe_item(mixer, _ITEM_FEATURES, log, items[source])
    target_key = _describe_item(mixer, 2 * _ITEM_FEATURES, log, items[target])
    due, size = state.stop - state.done, state.stop - state.first
    pause = _age(log, state.tick - 1)
    step = max(min(target - state.last_target, 3), -3) if source == state.last_source else 4
    novelty = 2 * wide(source == state.newest + 1) + wide(target == state.newest + 1)
    unanswered = items[arc.reverse].left - arc.left if arc.reverse != NOTHING else -arc.left
    walk = (scaled(place) - 1.0, scaled(due), scaled(size), pause, place / (size + 8.0) / 4.0)
    ahead = (step / 4.0, max(min(unanswered, 4), -4) / 4.0, state.done / len(log.events))
    set_features(mixer, 3 * _ITEM_FEATURES, walk + ahead)
    set_keys(
        mixer,
        (
            source,
            index,
            join(join(source, state.last_source), step),
            join(join(novelty, step), join(digits(place), digits(due))),
            join(arc_key, digits(place)),
            join(source_key, int(4.0 * pause)),
            join(join(_recent(log, arc), _recent(log, items[source]) & 7), target_key & 3),
            join(
                join(min(arc.left, 4), min(arc.done, 4)),
                join(max(min(unanswered, 2), -2), min(place, 2)),
            ),
        ),
    )


@compiled
def _describe_item(mixer: Mixer, feature: int, log: _Log, item: _Item) -> int:
    """Set an item's features, and give a key whose last two bits say if it is busy in this tick."""
    sent, received = log.state.tick - item.sent, log.state.tick - item.received
    ages = (_age(log, item.sent), _age(log, item.received), _freshness(sent), _freshness(received))
    counts = (scaled(item.left) - 1.0, scaled(item.done) - 1.0, scaled(4.0 * item.activity) - 0.5)
    set_features(mixer, feature, ages + counts)
    set_feature(mixer, feature + _ITEM_FEATURES - 1, 1.0 if item.sent > item.received else 0.0)
    return 4 * (32 * digits(sent) + digits(received)) + 2 * wide(sent == 0) + wide(received == 0)


@compiled(inline=True)
def _age(log: _Log, tick: int) -> float:
    """The time since a tick, as a feature."""
    return 2.0 if tick < 0 else scaled(log.clock[log.state.tick] - log.clock[tick]) / 2.0 - 0.5


@compiled(inline=True)
def _freshness(ticks: int) -> float:
    return 2.0 / (1.0 + ticks)


@compiled(inline=True)
def _recent(log: _Log, item: _Item) -> int:
    """A bit for each of the last few ticks at which an item had a record."""
    return item.history << min(log.state.tick - item.sent, 16) & 0x3F
