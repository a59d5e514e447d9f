"""Turning a coder's name, such as `degree+triangle`, into something that codes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from graphcode_core import registry
from graphcode_core.coding.container import CoderPart
from graphcode_core.coding.loop import IndependentCounts, TreeSession
from graphcode_core.coding.marker import Marker
from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError
from graphcode_core.protocols.coders import (
    Coder,
    ContextModel,
    Session,
    Statistics,
    WholeCoder,
    Wrapper,
)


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
    def parts(self) -> tuple[CoderPart, ...]:
        """How a file names this coder."""
        return tuple(
            CoderPart(plugin.name, plugin.version, registry.package_of("coder", plugin.name) or "")
            for plugin in self.plugins
        )

    def start(self, statistics: Statistics | None = None) -> Session:
        """A fresh session. Use it inside `blaming`."""
        marker = None if self.model is None else Marker(self.model)
        if isinstance(self.outer, WholeCoder):
            return self.outer.start(statistics, marker)
        assert marker is not None
        counts = IndependentCounts() if self.outer is None else self.outer.start(statistics)
        return TreeSession(marker, counts, statistics)

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turn whatever goes wrong in the coder into one line that names it."""
        try:
            yield
        except (DamagedFileError, MemoryError):
            raise
        except Exception as error:
            raise PluginError(f"The coder '{self.name}' failed: {_describe(error)}.") from error


def compose(name: str) -> Composition:
    """The coder that a user's name stands for."""
    match [registry.get("coder", part.strip()) for part in name.split("+")]:
        case [ContextModel() as model]:
            return Composition(None, model)
        case [WholeCoder() as whole]:
            return Composition(whole, None)
        case [Wrapper() | WholeCoder(takes_contexts=True) as outer, ContextModel() as model]:
            return Composition(outer, model)
        case [Wrapper()]:
            raise GraphcodeError(f"'{name}' wraps a context model. Write {name}+iid, for one.")
    raise GraphcodeError(
        f"'{name}' does not compose. Write a wrapper or mix, a plus sign and one context model, "
        "as in degree+triangle."
    )


def recorded(parts: tuple[CoderPart, ...]) -> Composition:
    """The coder that a file names, or an error that says what to install."""
    for part in parts:
        remedy = f"Install {part.package}" if part.package else "Register or install it"
        if part.name not in registry.names("coder"):
            raise PluginError(
                f"The file needs the coder '{part.name}', which is missing. {remedy}."
            )
        installed = registry.get("coder", part.name).version
        if installed != part.version:
            raise PluginError(
                f"The file needs version {part.version} of the coder '{part.name}', and version "
                f"{installed} is installed. {remedy} in a release that has it."
            )
    return compose("+".join(part.name for part in parts))


def installed() -> list[Composition]:
    """Every working coder and composition, the simplest first."""
    plugins = list(registry.working("coder"))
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


def _describe(error: Exception) -> str:
    if isinstance(error, GraphcodeError):
        return str(error).rstrip(".")
    if not type(error).__module__.startswith("numba"):
        return f"{type(error).__name__}: {error}".rstrip(".")
    lines = re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()
    cause = next((line for line in lines if line.strip() and "Failed in" not in line), "")
    places = re.findall(r'File "([^"]+)", line (\d+)', str(error))
    where = f" ({places[-1][0]}, line {places[-1][1]})" if places else ""
    return (
        f"it does not compile: {cause.strip()}{where}. "
        "A context model with `compiled = False` runs as plain Python"
    )
