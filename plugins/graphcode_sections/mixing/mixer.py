"""A predictor of yes-or-no decisions that mixes what hashed contexts have seen, learning online.

A context gives two opinions: the share of yeses in its slot, and what has followed the slot's
last few answers in other slots. A linear layer, chosen by a gate, weighs them together with any
real-valued features, and one hidden layer corrects the sum.
"""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple, SupportsInt

import numpy as np
from numpy.typing import NDArray

from graphcode_coders._layer import HIDDEN, Single, Singles, clamp, correction, descend
from graphcode_core.protocols import Record, compiled
from graphcode_core.protocols.coders import Channel, code_bit, exp2, log2

MOST_CONTEXTS = 28
GATES = 32
STRIDE = 1 << 15  # values that a kernel codes before it returns, so that Ctrl-C works

_INPUTS = 96  # the features, two for each context, the prior and a constant
HISTORIES = 128  # up to six answers behind a leading one
_FEWEST_SLOT_BITS, _MOST_SLOT_BITS = 8, 20
_KEY_MASK = 0x7FFFFFFF
_GOLDEN = 0x9E3779B1
_SUREST, _SUREST_OPINION = 20.0, 12.0  # log-odds are in bits throughout
_INPUT_SCALE = 0.25
_LONGEST_MEMORY, _LONGEST_HISTORY_MEMORY = 255, 1000.0
_NEGLIGIBLE_ERROR = 1 / 1024
_LINEAR_RATE, _GATED_RATE = 0.1, 0.06
_FIRST_TRUST, _SPREAD = 2.0, 0.3  # of the untrained linear and hidden weights
_DOUBT, _HISTORY_DOUBT = 0.5, 6.0  # in answers
_RETAINED = np.float32(0.9998)
_ZERO = np.float32(0)
_LEAST_ENERGY, _TRICKLE = np.float32(0.3), np.float32(1e-9)

# A small field is widened before any arithmetic. Numba would do that itself, and NumPy would not.
wide: Callable[[SupportsInt], int] = np.int64  # type: ignore[assignment]


class Network(Record):
    """The weights, and the decision at hand."""

    weights: Annotated[Singles, Single, (_INPUTS, HIDDEN)]
    output: Annotated[Singles, Single, HIDDEN]
    linear: Annotated[Singles, Single, (GATES + 1, _INPUTS)]  # the last row is for every gate
    energy: Annotated[Singles, Single, (GATES + 1, _INPUTS)]  # recent squared gradients
    followed: Annotated[Singles, Single, (MOST_CONTEXTS, HISTORIES)]  # the share of yeses
    occurred: Annotated[Singles, Single, (MOST_CONTEXTS, HISTORIES)]
    inputs: Annotated[Singles, Single, _INPUTS]
    terms: Annotated[Singles, Single, _INPUTS]
    hidden: Annotated[Singles, Single, HIDDEN]
    blames: Annotated[Singles, Single, HIDDEN]
    keys: Annotated[NDArray[np.int64], np.int64, MOST_CONTEXTS]
    places: Annotated[NDArray[np.int64], np.int64, MOST_CONTEXTS]
    features: int
    used: int  # inputs, rounded up to a multiple of 8
    steps: int  # of the hidden layer, which slow its learning
    shift: int  # from a hash of 32 bits to a slot


class Slot(Record):
    """What one value of a context has seen."""

    chance: Annotated[Single, Single]
    check: Annotated[int, np.int16]
    count: Annotated[int, np.uint8]
    history: Annotated[int, np.uint8]


class Mixer(NamedTuple):
    """The weights, and a row of slots for each context."""

    network: Network
    slots: NDArray[Any]


def new_mixer(contexts: int, features: int, decisions: int) -> Mixer:
    """A mixer with tables for about so many decisions. Without features it has no hidden layer."""
    inputs = features + 2 * contexts + 2
    if contexts > MOST_CONTEXTS or inputs > _INPUTS:
        raise ValueError(f"A mixer has no room for {contexts} contexts and {features} features.")
    bits = min(max(int(decisions).bit_length() - 1, _FEWEST_SLOT_BITS), _MOST_SLOT_BITS)
    network = _untrained().copy()[0]
    network.features, network.used, network.shift = features, -(-inputs // 8) * 8, 32 - bits
    network.linear[GATES, features : features + 2 * contexts] = _FIRST_TRUST / contexts
    return Mixer(network, np.zeros((contexts, 1 << bits), np.int64).view(Slot.dtype))


@cache
def _untrained() -> NDArray[Any]:
    networks = np.zeros(1, Network.dtype)
    noise = join(join(1, np.arange((_INPUTS + 1) * HIDDEN)), 1) / _KEY_MASK - 0.5
    networks["weights"] = noise[HIDDEN:].reshape(_INPUTS, HIDDEN) * _SPREAD
    networks["output"] = noise[:HIDDEN] * _SPREAD
    for history in range(1, HISTORIES):
        answers = history.bit_length() - 1
        networks["followed"][..., history] = (history.bit_count() - 0.5) / (answers + 1)
    return networks


@compiled(inline=True)
def join(key: Any, value: Any) -> Any:
    """Hash a number below 2**62 into a key of 31 bits. It takes int64 arrays too."""
    mixed = ((key * 1_000_003 + value) & _KEY_MASK) * _GOLDEN
    return (mixed ^ (mixed >> 29)) & _KEY_MASK


@compiled(inline=True)
def digits(number: int) -> int:
    """The binary digits of a number from 0 up, rounded like a float where they are over 24."""
    return int(log2(number + 0.5) + 1.0)


@compiled(inline=True)
def scaled(count: float) -> float:
    """A count or a distance as a feature."""
    return log2(count + 1.0) / 3.0


@compiled(inline=True)
def set_key(mixer: Mixer, context: int, key: int) -> None:
    """Say what one context is for the next decision, by any number below 2**62."""
    mixer.network.keys[context] = key


@compiled(inline=True)
def set_keys(mixer: Mixer, keys: tuple[int, ...]) -> None:
    """Say what all the contexts are."""
    context = 0
    for key in keys:
        mixer.network.keys[context] = key
        context += 1  # noqa: SIM113 (enumerate compiles slowly)


@compiled(inline=True)
def set_feature(mixer: Mixer, feature: int, value: float) -> None:
    """Give one feature, which should stay within about ±2."""
    mixer.network.inputs[feature] = value


@compiled(inline=True)
def set_features(mixer: Mixer, feature: int, values: tuple[float, ...]) -> None:
    """Give several features, from this one on."""
    for value in values:
        mixer.network.inputs[feature] = value
        feature += 1


@compiled
def decide(channel: Channel, mixer: Mixer, answer: bool, gate: int, prior: float) -> bool:
    """Code an answer, given the keys, the features and its prior odds, and learn from it."""
    network, start = mixer.network, clamp(log2(prior), _SUREST_OPINION)
    _find_slots(mixer, prior / (1.0 + prior))
    _gather_opinions(mixer, start)
    logit = start + _linear_sum(network, gate)
    if network.features:
        logit += correction(network)
    odds = exp2(clamp(logit, _SUREST))
    answer = code_bit(channel, answer, odds, 1.0)
    error = (1.0 if answer else -odds) / (1.0 + odds)
    _update_slots(mixer, answer)
    if abs(error) > _NEGLIGIBLE_ERROR:
        _update_linear(network, gate, np.float32(error), np.float32(_GATED_RATE))
        _update_linear(network, GATES, np.float32(error), np.float32(_LINEAR_RATE))
        if network.features:
            network.steps += 1
            descend(network, error)
    return answer


@compiled(inline=True)
def _find_slots(mixer: Mixer, chance: float) -> None:
    network = mixer.network
    for context in range(len(mixer.slots)):
        mixed = (network.keys[context] & _KEY_MASK) * _GOLDEN
        place, check = (mixed & 0xFFFFFFFF) >> network.shift, (mixed >> 32) & 0x7FFF | 1
        network.places[context] = place
        slot = mixer.slots[context, place]
        # Without a branch, the cache misses of all the contexts overlap.
        kept = wide(slot.check == check)
        slot.chance = kept * np.float64(slot.chance) + (1 - kept) * chance
        slot.check, slot.count = check, kept * wide(slot.count)
        slot.history = kept * wide(slot.history) + 1 - kept


@compiled(inline=True)
def _gather_opinions(mixer: Mixer, start: float) -> None:
    network = mixer.network
    at = network.features
    for context in range(len(mixer.slots)):
        slot = mixer.slots[context, network.places[context]]
        count = np.float64(slot.count)
        trust = _INPUT_SCALE * count / (count + _DOUBT)
        network.inputs[at] = trust * (_log_odds(slot.chance) - start)
        followed = _log_odds(network.followed[context, slot.history]) - start
        network.inputs[at + 1] = _INPUT_SCALE * followed * np.float64(count > 0.0)
        at += 2
    network.inputs[at], network.inputs[at + 1] = _INPUT_SCALE * start, 0.5


@compiled(inline=True)
def _log_odds(chance: Single) -> float:
    yes = np.float64(chance)
    return log2(yes) - log2(1.0 - yes)


@compiled(inline=True)
def _update_slots(mixer: Mixer, answer: bool) -> None:
    network, outcome = mixer.network, 1 if answer else 0
    for context in range(len(mixer.slots)):
        slot = mixer.slots[context, network.places[context]]
        count, history = wide(slot.count), wide(slot.history)
        slot.chance = _moved(slot.chance, outcome, count + 2.0)
        slot.count = min(count + 1, _LONGEST_MEMORY)
        longer = 2 * history + outcome
        slot.history = longer if longer < HISTORIES else longer % HISTORIES | HISTORIES // 2
        occurred = np.float64(network.occurred[context, history])
        followed = network.followed[context, history]
        network.followed[context, history] = _moved(followed, outcome, occurred + _HISTORY_DOUBT)
        network.occurred[context, history] = clamp(occurred + 1.0, _LONGEST_HISTORY_MEMORY)


@compiled(inline=True)
def _moved(chance: Single, outcome: int, memory: float) -> float:
    """It aims just short of certainty, so that it never becomes a slow, subnormal number."""
    return np.float64(chance) + (outcome * 0.9998 + 0.0001 - np.float64(chance)) / memory


@compiled(inline=True)
def _linear_sum(network: Network, gate: int) -> float:
    terms, linear = network.terms, network.linear
    for row in range(_INPUTS):
        terms[row] = network.inputs[row] * (linear[gate, row] + linear[GATES, row])
    early = late = _ZERO
    for row in range(0, network.used, 4):
        early += terms[row] + terms[row + 1]
        late += terms[row + 2] + terms[row + 3]
    return np.float64(early + late)


@compiled(inline=True)
def _update_linear(network: Network, gate: int, error: Single, rate: Single) -> None:
    for row in range(network.used):
        gradient = error * network.inputs[row]
        energy = network.energy[gate, row] * _RETAINED + (gradient * gradient + _TRICKLE)
        network.energy[gate, row] = energy
        network.linear[gate, row] += rate * gradient / np.sqrt(energy + _LEAST_ENERGY)
