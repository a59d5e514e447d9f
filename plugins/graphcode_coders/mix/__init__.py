"""The `mix` coder: small networks that learn a graph's habits while they code it."""

from graphcode_coders.mix.model import starting_model, trained_model
from graphcode_coders.mix.session import MixSession
from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import Marker, Session, Statistics, WholeCoder


class Mix(WholeCoder):
    """Predicts each edge with a small network that learns while it codes."""

    name = "mix"
    takes_contexts = True

    def start(self, statistics: Statistics | None, marker: Marker | None) -> Session:
        model = starting_model() if statistics is None else trained_model(statistics)
        return MixSession(model, marker)


@hookimpl
def graphcode_coder() -> Mix:
    return Mix()
