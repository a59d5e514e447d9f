"""From a coder or section to the entry that names it in a file, and back."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from graphcode_core import registry
from graphcode_core.coding.container import Entry
from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError


def entry_of(plugin: Any) -> Entry:
    """A plugin's name and version, with its options, so that a new default changes no file."""
    settings = []
    for option, value in registry.options_of(plugin).items():
        if value is None and _is_none_by_default(plugin, option):
            continue
        try:
            text = json.dumps({option: value}, separators=(",", ":"))
            settings.append(text[1:-1].replace("\x7f", r"\u007f"))
        except TypeError:
            _refuse_unless_default(plugin, option, value)
    package = registry.package_of(plugin.kind, plugin.name) or ""
    return Entry(plugin.name, plugin.version, package, ",".join(settings))


def plugin_of(kind: str, entry: Entry, at_hand: Sequence[Any] = ()) -> Any:
    """The plugin that a file names, or an error that says what to install.

    `at_hand` are plugins that need not be registered.
    """
    remedy = f"Install {entry.package}" if entry.package else "Register or install it"
    found = [each for each in at_hand if (each.kind, each.name) == (kind, entry.name)]
    if not found and entry.name not in registry.names(kind):
        raise PluginError(f"The file needs the {kind} '{entry.name}', which is missing. {remedy}.")
    plugin = found[0] if found else registry.get(kind, entry.name)
    if plugin.version != entry.version:
        raise PluginError(
            f"The file needs version {entry.version} of the {kind} '{entry.name}', and version "
            f"{plugin.version} is installed. {remedy} in a release that has it."
        )
    unstored = [name for name in registry.options_of(plugin) if _is_none_by_default(plugin, name)]
    blank = replace(plugin, **dict.fromkeys(unstored)) if unstored else plugin
    return registry.configured(blank, entry.options)


@contextmanager
def blaming(kind: str, name: str) -> Iterator[None]:
    """Turn whatever goes wrong in a plugin into one line that names it."""
    try:
        yield
    except (DamagedFileError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"The {kind} '{name}' failed: {_describe(error)}.") from error


def _is_none_by_default(plugin: Any, option: str) -> bool:
    """Such an option is not stored while it is None, which keeps a header short."""
    return getattr(type(plugin), option, ...) is None


def _refuse_unless_default(plugin: Any, option: str, value: Any) -> None:
    is_known = plugin.name in registry.names(plugin.kind)
    if is_known and value is not getattr(registry.get(plugin.kind, plugin.name), option, None):
        raise PluginError(
            f"The option '{option}' of the {plugin.kind} '{plugin.name}' is a "
            f"{type(value).__name__}, which a file cannot store. Use numbers, text or lists."
        ) from None


def _describe(error: Exception) -> str:
    if isinstance(error, GraphcodeError):
        return str(error).rstrip(".")
    return f"{type(error).__name__}: {error}".rstrip(".")
