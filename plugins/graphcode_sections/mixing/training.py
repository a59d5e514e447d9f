"""What a mixer leaves in a trained model, and how another goes on from there."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError
from graphcode_core.protocols.coders import Channel, is_counting
from graphcode_sections.mixing.mixer import HISTORIES, Mixer, Slot

_STORED_SLOTS = 1 << 13
_NETWORK_FIELDS = ("weights", "output", "linear", "energy", "followed", "occurred")
_SLOT_FIELDS = ("chance", "check", "count", "history")


class Memory(NamedTuple):
    """The arrays of a section's `statistics` whose names begin with `topic`."""

    statistics: dict[str, NDArray[Any]]
    topic: str = ""

    def get(self, name: str) -> NDArray[Any] | None:
        return self.statistics.get(f"{self.topic}.{name}")

    def put(self, name: str, array: NDArray[Any]) -> None:
        self.statistics[f"{self.topic}.{name}"] = array

    def about(self, topic: str) -> "Memory":
        """A part of this memory."""
        return Memory(self.statistics, f"{self.topic}.{topic}")

    def store(self, channel: Channel, mixer: Mixer) -> None:
        """If the channel is that of `train`, keep the weights and the most used slots."""
        if not is_counting(channel):
            return
        contexts, size = mixer.slots.shape
        rivals = mixer.slots.reshape(contexts, min(size, _STORED_SLOTS), -1)
        best = np.take_along_axis(rivals, rivals["count"].argmax(axis=2, keepdims=True), axis=2)
        for name in _SLOT_FIELDS:
            self.put(name, best[name][..., 0])
        for name in _NETWORK_FIELDS:
            self.put(name, getattr(mixer.network, name))
        self.put("sizes", np.array([contexts, mixer.network.features, mixer.network.steps]))

    def resume(self, mixer: Mixer) -> Mixer:
        """A new mixer, made to go on from the stored one if there is one of its shape."""
        network, sizes = mixer.network, self.get("sizes")
        if sizes is None or sizes.tolist()[:2] != [len(mixer.slots), network.features]:
            return mixer
        try:
            for name in _NETWORK_FIELDS:
                getattr(network, name)[:] = self.statistics[f"{self.topic}.{name}"]
            stored = np.zeros(self.statistics[f"{self.topic}.count"].shape, Slot.dtype)
            for name in _SLOT_FIELDS:
                stored[name] = self.statistics[f"{self.topic}.{name}"]
            # A slot is found by the leading bits of its hash, so a larger table repeats each.
            copies = max(mixer.slots.shape[1] // stored.shape[1], 1)
            slots = np.repeat(stored, copies, axis=1).reshape(len(mixer.slots), -1)
            network.steps = max(sizes[2], 0)
        except (LookupError, ValueError, ZeroDivisionError) as error:
            raise DamagedFileError("The model's statistics do not fit its sections.") from error
        slots["history"] %= HISTORIES
        network.shift = 33 - slots.shape[1].bit_length()
        return Mixer(network, slots)
