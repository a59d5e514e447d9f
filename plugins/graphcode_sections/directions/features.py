"""What the mixers are told about an edge."""

from graphcode_core.protocols import compiled
from graphcode_sections.directions.state import (
    BOTH,
    IN,
    OPEN,
    OUT,
    WAYS,
    End,
    Walk,
    witness_entries,
)
from graphcode_sections.mixing.mixer import (
    Mixer,
    digits,
    join,
    scaled,
    set_feature,
    set_features,
    set_keys,
    wide,
)

CONTEXTS, FEATURES = 7, 32
HABITS = 1 << 14
_OF_PIVOT, _OF_OTHER, _OF_WITNESSES, _OF_NUMBERS = 0, 8, 16, 28  # where features begin


@compiled(inline=True)
def habit_of(walk: Walk) -> int:
    """A cheap context: each end's last three ways, and whether it has never had another."""
    near, far = walk.ends[walk.edge.pivot], walk.ends[walk.edge.other]
    return _habit(near) << 7 | _habit(far)


@compiled(inline=True)
def _habit(end: End) -> int:
    history = wide(end.history)
    return 2 * (history & 0x3F) + wide(end.counts[history % WAYS] == end.counts[OPEN])


@compiled(inline=True)
def describe(mixer: Mixer, walk: Walk) -> None:
    """Set the features and keys, once the witnesses have been heard."""
    edge, starts = walk.edge, walk.lists.starts
    near, far = walk.ends[edge.pivot], walk.ends[edge.other]
    degree = wide(starts[edge.pivot + 1] - starts[edge.pivot])
    other_degree = wide(starts[edge.other + 1] - starts[edge.other])
    _describe_end(mixer, _OF_PIVOT, near, degree)
    _describe_end(mixer, _OF_OTHER, far, other_degree)
    for way in range(OUT, WAYS):
        first = _OF_WITNESSES + WAYS * (way - OUT)
        set_feature(mixer, first, scaled(edge.votes[way]))
        for second in range(OUT, WAYS):
            set_feature(mixer, first + second, scaled(edge.paths[way, second]))
    start, stop = witness_entries(walk)
    latest = wide(walk.lists.neighbours[stop - 1]) if start < stop else edge.pivot
    witness, lag = walk.witnesses[latest], edge.pivot - latest
    gap, step = edge.other - edge.pivot, edge.other - edge.last_other
    numbers = (scaled(gap) - 2.0, scaled(step) - 1.0, scaled(lag) - 1.0)
    set_features(mixer, _OF_NUMBERS, (*numbers, edge.pivot / len(walk.ends)))
    history, other_history = wide(near.history), wide(far.history)
    lasts = WAYS * (history % WAYS) + other_history % WAYS
    hearsay = WAYS * wide(witness.likeness) + witness.way if lag else 0
    through = 3 * min(edge.paths[OUT, IN], 2) + min(edge.paths[IN, OUT], 2)
    keys = (
        join(join(degree, other_degree), lasts),
        join(edge.other, history % WAYS),
        join(join(gap, degree), history & 0xF),
        join(32 * digits(step) + digits(gap), history & 0x3F),
        join(32 * digits(lag) + lasts, hearsay),
        join(16 * digits(edge.paths[BOTH, BOTH]) + through, 8 * _seen(near) + _seen(far)),
        join(join(degree, wide(near.counts[OPEN])), history),
    )
    set_keys(mixer, keys)


@compiled(inline=True)
def _describe_end(mixer: Mixer, first: int, end: End, degree: int) -> None:
    coded = scaled(wide(end.counts[OPEN]))
    set_features(mixer, first, (coded - 0.5, scaled(degree) - 1.0))
    for way in range(OUT, WAYS):
        share = scaled(wide(end.counts[way])) - coded
        set_features(mixer, first + 2 * way, (share, end.recent[way] / 2.0))


@compiled(inline=True)
def _seen(end: End) -> int:
    """A bit for each way that an end has had."""
    seen = wide(0)
    for way in range(OUT, WAYS):
        seen = 2 * seen + wide(end.counts[way] > 0)
    return seen
