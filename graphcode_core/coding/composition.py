"""Turning a coder's name, such as `degree+triangle`, into something that codes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from graphcode_core import registry
from graphcode_core.coding.container import Entry
from graphcode_core.coding.entries import entry_of, plugin_of
from graphcode_core.coding.loop import IndependentCounts, TreeSession
from graphcode_core.coding.marker import Marker
from graphcode_core.coding.model_file import Model
from graphcode_core.errors import GraphcodeError
from graphcode_core.protocols.coders import (
    Coder,
    ContextModel,
    Session,
    Statistics,
    WholeCoder,
    Wrapper,
)
from graphcode_core.protocols.plugin import PluginChoice

# "degree+NAME:OPTION=VALUE", any other choice of one plugin, or a list of the two.
CoderChoice = PluginChoice | Sequence[PluginChoice]


@dataclass(frozen=True)
class Composition:
    """A context model or a whole coder, alone or as `outer+model`."""

    outer: Wrapper | WholeCoder | None
    model: ContextModel | None

    @property
    def plugins(self) -> list[Coder]:
        return [plugin for plugin in (self.outer, self.model) if plugin is not None]

    @property
    def name(self) -> str:
        return "+".join(plugin.name for plugin in self.plugins)

    @property
    def title(self) -> str:
        """The name with any options."""
        return "+".join(entry.title for entry in entries_of(self))

    def start(self, statistics: Statistics | None = None) -> Session:
        """A session for one file, which starts from what a model has learned, if anything."""
        marker = None if self.model is None else Marker(self.model)
        if isinstance(self.outer, WholeCoder):
            return self.outer.start(statistics, marker)
        assert marker is not None
        counts = IndependentCounts() if self.outer is None else self.outer.start(statistics)
        return TreeSession(marker, counts, statistics)


def compose(choice: CoderChoice | Model) -> Composition:
    """The coder that a user's choice stands for, with its options set, or that of a model."""
    if isinstance(choice, Model):
        return recorded(choice._coder)
    plugins = [registry.resolve("coder", part) for part in _parts(choice)]
    name = "+".join(plugin.name for plugin in plugins)
    match plugins:
        case [ContextModel() as model]:
            return Composition(None, model)
        case [WholeCoder() as whole]:
            return Composition(whole, None)
        case [Wrapper() | WholeCoder(takes_contexts=True) as outer, ContextModel() as model]:
            return Composition(outer, model)
        case [Wrapper()]:
            raise GraphcodeError(f"'{name}' wraps a context model. Write {name}+{_plainest()}.")
    raise GraphcodeError(
        f"'{name}' does not compose. Write a wrapper or a whole coder that takes contexts, "
        "a plus sign and one context model."
    )


def entries_of(coder: Composition) -> tuple[Entry, ...]:
    """How a file names a coder."""
    return tuple(map(entry_of, coder.plugins))


def recorded(entries: tuple[Entry, ...], at_hand: Sequence[object] = ()) -> Composition:
    """The coder that a file names, or an error that says what to install."""
    return compose([plugin_of("coder", entry, at_hand) for entry in entries])


def _plainest() -> str:
    return next((each.name for each in compositions() if each.outer is None), "MODEL")


def _parts(choice: CoderChoice) -> Sequence[PluginChoice]:
    if isinstance(choice, str):
        return re.split(r"\+(?!\d)", choice)  # but not within a number such as 1e+3
    if isinstance(choice, Mapping) and len(choice) == 1:
        [(name, options)] = choice.items()
        *outer, last = str(name).split("+")
        return [*outer, {last: options}]
    return choice if isinstance(choice, Sequence) else [choice]


def compositions() -> list[Composition]:
    """Every working coder and composition, the simplest first."""
    plugins = registry.installed("coder")
    models = [plugin for plugin in plugins if isinstance(plugin, ContextModel)]
    models.sort(key=lambda model: (model.reach, getattr(model, "contexts", 0)))
    wrappers = [plugin for plugin in plugins if isinstance(plugin, Wrapper)]
    wholes = [plugin for plugin in plugins if isinstance(plugin, WholeCoder)]
    return [
        *(Composition(outer, model) for outer in [None, *wrappers] for model in models),
        *(Composition(whole, None) for whole in wholes),
        *(
            Composition(whole, model)
            for whole in wholes
            for model in models
            if whole.takes_contexts and model.contexts != 1  # one context tells it nothing
        ),
    ]
