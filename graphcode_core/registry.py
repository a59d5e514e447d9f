"""Finding plugins by entry point, and importing each when it is first asked for."""

import dataclasses
import inspect
import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import metadata
from itertools import groupby
from typing import Any, get_type_hints

import pluggy

from graphcode_core.errors import GraphcodeError, PluginError, suggest
from graphcode_core.feedback import notice
from graphcode_core.protocols.plugin import KINDS, Hooks, Plugin

DISTRIBUTION = "graphcode-core"

# A name, {name: {option: value}}, or the plugin itself.
PluginChoice = str | Mapping[str, Mapping[str, Any] | None] | Plugin

_VALID_NAME = re.compile(r"[a-z][a-z0-9_-]{0,63}")
_RESERVED = {("coder", "auto"), ("coder", "best")}
_registered: dict[tuple[str, str], Plugin] = {}


@dataclasses.dataclass(frozen=True)
class PluginInfo:
    """One row of `graphcode plugins`. `problem` is None for a plugin that works."""

    kind: str
    name: str
    package: str | None
    summary: str
    problem: str | None


class PluginList(list[PluginInfo]):
    """The result of `plugins`."""

    def to_dict(self) -> dict[str, Any]:
        return {"plugins": [dataclasses.asdict(row) for row in self]}

    def __str__(self) -> str:
        width = max((len(row.name) for row in self), default=0)
        lines = []
        for kind, rows in groupby(self, lambda row: row.kind):
            lines.append(kind)
            for row in rows:
                origin = "" if row.package == DISTRIBUTION else f" [{row.package or 'registered'}]"
                lines.append(f"  {row.name:{width}}  {row.problem or row.summary}{origin}")
        return "\n".join(lines)


def register(plugin: Plugin) -> None:
    """Add a plugin to this process without packaging it, replacing one added before."""
    _validate(plugin)
    if plugin.name in _entry_points(plugin.kind):
        owner = package_of(plugin.kind, plugin.name)
        raise PluginError(f"The {plugin.kind} name '{plugin.name}' is taken by {owner}.")
    _registered[plugin.kind, plugin.name] = plugin


def plugins() -> PluginList:
    """Every installed or registered plugin, the broken ones with their problem."""
    rows = PluginList()
    for kind in KINDS:
        for name in names(kind):
            try:
                summary, problem = get(kind, name).summary, None
            except PluginError as error:
                summary, problem = "", str(error)
            rows.append(PluginInfo(kind, name, package_of(kind, name), summary, problem))
            rows += [
                PluginInfo(kind, name, _package(entry), "", f"The name '{name}' is already taken.")
                for entry in _entry_points(kind).get(name, [])[1:]
            ]
    return rows


def names(kind: str) -> list[str]:
    """The names of one kind's plugins. None is imported."""
    return sorted({*_entry_points(kind), *(name for own, name in _registered if own == kind)})


def package_of(kind: str, name: str) -> str | None:
    """The distribution that supplies a plugin, or None if it was only registered."""
    entries = _entry_points(kind).get(name)
    return _package(entries[0]) if entries else None


def get(kind: str, name: str) -> Any:
    """One plugin, with its default options."""
    if (kind, name) in _registered:
        return _registered[kind, name]
    if name not in _entry_points(kind):
        raise PluginError(f"There is no {kind} '{name}'. {suggest(name, names(kind))}")
    return _load(kind, name)


def working(kind: str) -> Iterator[Any]:
    """The plugins of one kind that load. The others draw a notice."""
    for name in names(kind):
        try:
            yield get(kind, name)
        except PluginError as error:
            notice(str(error))


def resolve(kind: str, choice: PluginChoice) -> Any:
    """The plugin that a user's choice stands for, with its options checked and set."""
    if isinstance(choice, str):
        return get(kind, choice)
    if isinstance(choice, Plugin) and choice.kind == kind:
        return choice
    if isinstance(choice, Mapping) and len(choice) == 1:
        [(name, options)] = choice.items()
        if isinstance(options, Mapping | None):
            return _configured(get(kind, name), options or {})
    raise GraphcodeError(f"Give the {kind} as NAME or {{NAME: {{OPTION: VALUE}}}}, not {choice!r}.")


def options_of(plugin: Plugin) -> dict[str, Any]:
    """A plugin's options with their present values."""
    return dataclasses.asdict(plugin) if dataclasses.is_dataclass(plugin) else {}


def _configured(plugin: Any, options: Mapping[str, Any]) -> Any:
    from pydantic import TypeAdapter, ValidationError

    known, checked = options_of(plugin), {}
    subject = f"The {plugin.kind} '{plugin.name}'"
    for option, value in options.items():
        if option not in known:
            hint = suggest(str(option), known) if known else "It takes none."
            raise GraphcodeError(f"{subject} has no option '{option}'. {hint}")
        try:
            expected = get_type_hints(type(plugin), include_extras=True)[option]
            checked[option] = TypeAdapter(expected).validate_python(value)
        except ValidationError as error:
            reason = error.errors()[0]["msg"]
            raise GraphcodeError(f"{subject} cannot take {option}={value!r}. {reason}.") from None
    return dataclasses.replace(plugin, **checked) if checked else plugin


@cache
def _entry_points(kind: str) -> dict[str, list[metadata.EntryPoint]]:
    found: dict[str, list[metadata.EntryPoint]] = {}
    for entry in _all_entry_points().select(group=f"graphcode.{kind}"):
        found.setdefault(entry.name, []).append(entry)
    for entries in found.values():
        if len(entries) > 1:
            entries.sort(key=lambda entry: (_package(entry) != DISTRIBUTION, _package(entry)))
    return found


@cache
def _all_entry_points() -> Any:
    return metadata.entry_points()


@cache
def _name_of(distribution: metadata.Distribution) -> str:
    return distribution.name


def _package(entry: metadata.EntryPoint) -> str:
    return _name_of(entry.dist) if entry.dist else entry.module


@cache
def _load(kind: str, name: str) -> Plugin:
    entry, *rivals = _entry_points(kind)[name]
    if rivals:
        owners = " and ".join(map(_package, [entry, *rivals]))
        clash = f"The {kind} name '{name}' is claimed by {owners}."
        if _package(entry) != DISTRIBUTION:
            raise PluginError(f"{clash} Uninstall all but one.")
        notice(f"{clash} The built-in one is used.")
    try:
        manager = pluggy.PluginManager("graphcode")
        manager.add_hookspecs(Hooks)
        manager.register(entry.load(), name)
        manager.check_pending()
        plugin = getattr(manager.hook, f"graphcode_{kind}")()
        if plugin is None:
            raise PluginError(f"it has no @hookimpl graphcode_{kind}() that returns the plugin")
        _validate(plugin)
        if (plugin.kind, plugin.name) != (kind, name):
            raise PluginError(f"its hook returns the {plugin.kind} '{plugin.name}'")
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
        raise PluginError(f"The {kind} '{name}' of {_package(entry)} is broken: {cause}") from error
    return plugin


def _validate(plugin: Any) -> None:
    if inspect.isclass(plugin):
        raise PluginError(f"Give an instance, {plugin.__name__}(), not the class.")
    if not isinstance(plugin, Plugin) or getattr(plugin, "kind", None) not in KINDS:
        raise PluginError(f"{plugin!r} does not extend a class of graphcode_core.protocols.")
    name = getattr(plugin, "name", "")
    if not _VALID_NAME.fullmatch(str(name)) or (plugin.kind, name) in _RESERVED:
        raise PluginError(
            f"{type(plugin).__name__} cannot be named {name!r}. A name has up to 64 lower-case "
            "letters, digits, '-' and '_', starts with a letter, and is not 'auto' or 'best'."
        )
