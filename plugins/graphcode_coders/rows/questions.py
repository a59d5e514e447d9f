"""Asking of each vertex that is likely to be in a row whether it is."""

from typing import NamedTuple

from graphcode_coders.rows.block import (
    NONE,
    Block,
    add_target,
    entry_of,
    merge_row,
    reverse_row,
    row_length,
)
from graphcode_coders.rows.model import (
    REFERENCE,
    Model,
    code_flag,
    code_value,
    digits,
    half_digits,
)
from graphcode_core.protocols import compiled
from graphcode_core.protocols.coders import Channel, is_decoding

MOST_REFERENCES = 3

_BACK_LINKS = 0  # the turn before those of the references
_VOTERS = 8  # how many of the latest rows with a target are weighed as references
_NO_ANSWERS = 1


class _Question(NamedTuple):
    """`answers` are the latest of this turn. `place` and `origin` are contexts below 64."""

    vertex: int
    entry: int
    turn: int
    answers: int
    place: int
    origin: int


@compiled(inline=True)
def code_back_links(channel: Channel, model: Model, block: Block) -> None:
    """Ask about the rows that point at this one, the nearest first."""
    at, own = block.at, block.seen[entry_of(block, block.at.source)]
    arc = own.arc if own.count else NONE
    answers, place = _NO_ANSWERS, at.stop - 1
    while arc != NONE:
        vertex = block.sources[arc]
        while place > at.start and block.targets[place] > vertex:
            place -= 1
        wanted = not is_decoding(channel) and block.targets[place] == vertex
        if wanted:
            block.fresh[place - at.start] = NONE
        nearness = min(at.source - vertex, 8) + digits(at.source - vertex)
        length = half_digits(row_length(block, block.arcs[arc].row))
        question = _Question(
            vertex, entry_of(block, vertex), _BACK_LINKS, answers, nearness, length
        )
        answers = _with_answer(answers, _ask(channel, model, block, question, wanted))
        arc = block.arcs[arc].previous
    if is_decoding(channel):
        reverse_row(block)


@compiled(inline=True)
def code_reference(channel: Channel, model: Model, block: Block, turn: int) -> bool:
    """Name a similar row, if there is one more, and ask about its targets."""
    at, last = block.at, block.rows[block.at.row - 1]
    distance = 0 if is_decoding(channel) else _best_reference(block)
    known = (
        16 * turn + digits(last.distance),
        16 * turn + min(half_digits(at.found), 15),
        16 * turn + min(half_digits(at.start - last.start), 15),
        16 * turn + min(half_digits(last.below + last.above), 15),
        16 * turn + digits(last.skip),
    )
    distance = code_value(channel, model, REFERENCE, distance, last.distance, at.row, known)
    if distance and turn == 1:
        block.rows[at.row].distance, at.like = distance, at.row - distance
    if distance:
        _ask_about_row(channel, model, block, turn, distance)
    return distance > 0


@compiled(inline=True)
def _ask_about_row(channel: Channel, model: Model, block: Block, turn: int, distance: int) -> None:
    at = block.at
    first, length = block.rows[at.row - distance].start, row_length(block, at.row - distance)
    origin = 8 * min(digits(length), 7) + min(digits(distance), 3)
    answers, before = _NO_ANSWERS, at.found
    for arc in range(first, first + length):
        vertex, entry = block.targets[arc], block.arcs[arc].entry
        seen = block.seen[entry]
        if seen.asked != at.row:
            gap = vertex - block.targets[arc - 1] if arc > first else 0
            place = 4 * min(digits(abs(vertex - block.sources[arc])), 15) + min(digits(gap), 3)
            question = _Question(
                vertex, entry, turn, answers, place, origin + 4 * (at.found > before)
            )
            is_in = _ask(channel, model, block, question, seen.wanted == at.row)
            answers = _with_answer(answers, is_in)
    if is_decoding(channel):
        merge_row(block, before)


@compiled(inline=True)
def _ask(channel: Channel, model: Model, block: Block, question: _Question, wanted: bool) -> bool:
    at, seen = block.at, block.seen[question.entry]
    age = at.row - block.arcs[seen.arc].row if question.entry else 0
    fame = 8 * min(digits(age), 7) + min(digits(seen.count), 7)
    turn, answers = 64 * question.turn, question.answers
    known = (
        turn + answers,
        turn + seen.answers + 256 * (answers & 3),
        turn + question.place + 256 * (answers & 1),
        turn + question.origin + 256 * (answers & 1),
        turn + fame + 256 * min(digits(at.found), 7),
    )
    is_in = code_flag(channel, model, wanted, known)
    if question.entry:
        seen.asked, seen.taken = at.row, at.row * is_in
        seen.answers = _with_answer(max(seen.answers, _NO_ANSWERS), is_in)
    if is_in:
        add_target(block, question.vertex, is_decoding(channel))
    return is_in


@compiled(inline=True)
def _with_answer(answers: int, answer: bool) -> int:
    """The latest five answers or fewer, as the digits after a leading 1."""
    answers = 2 * answers + answer
    return answers if answers < 64 else 32 + (answers & 31)


@compiled(inline=True)
def _best_reference(block: Block) -> int:
    """How far back the row is that saves the most by a rough count; 0 if none does."""
    best = best_saving = 0
    for candidate in range(_vote(block)):
        number = block.spare[candidate]
        row, distance = block.rows[number], block.at.row - number
        length = row_length(block, number)
        misses = length - row.hits
        rare = min(row.hits, misses)
        asking = rare * (half_digits(length) - half_digits(rare) + 3) + misses // 4
        saving = 2 * row.votes - asking - 3 * digits(distance) - 6  # in half bits
        if saving > best_saving:
            best, best_saving = distance, saving
        row.votes = row.hits = 0
    return best


@compiled(inline=True)
def _vote(block: Block) -> int:
    """Credit rows with the bits of the open targets that they share. Gives how many there are."""
    at, candidates = block.at, 0
    for place in range(at.start, at.stop):
        seen = block.seen[block.arcs[place].entry]
        if seen.count == 0 or seen.asked == at.row:
            continue
        gap = abs(block.targets[place] - at.source)
        if place > at.start:
            gap = min(gap, block.targets[place] - block.targets[place - 1])
        worth, arc = 2 + digits(gap), block.arcs[seen.arc]
        for _ in range(min(seen.count, _VOTERS)):
            row = block.rows[arc.row]
            block.spare[candidates] = arc.row
            candidates += row.hits == 0
            row.votes += worth
            row.hits += 1
            arc = block.arcs[arc.previous]
    return candidates
