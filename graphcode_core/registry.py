"""Finding plugins by entry point, and importing each when it is first asked for."""

import dataclasses
import inspect
import json
import re
import threading
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from itertools import groupby
from types import UnionType
from typing import Any, get_args, get_type_hints

import pluggy

from graphcode_core.errors import GraphcodeError, PluginError, suggest
from graphcode_core.feedback import notice
from graphcode_core.protocols.plugin import KINDS, Hooks, Plugin, PluginChoice

DISTRIBUTION = "graphcode-core"

_VALID_NAME = re.compile(r"[a-z][a-z0-9_-]{0,63}")
_RESERVED = {("coder", "auto"), ("coder", "best")}
_registered: dict[tuple[str, str], Plugin] = {}
loaded_third_parties: set[str] = set()

_manager, _checking = pluggy.PluginManager("graphcode"), threading.Lock()
_manager.add_hookspecs(Hooks)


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
    """Add a plugin to this process without packaging it, replacing one added before.

    Examples:
        >>> from graphcode_core.protocols.formats import Format, build_graph
        >>> class Arrows(Format):
        ...     name, extensions = "arrows", (".arrows",)
        ...
        ...     def read(self, source):
        ...         return build_graph(source.text.replace("->", " ").split())
        >>> gc.register(Arrows())
        >>> _ = Path("a.arrows").write_text("a->b b->c")
        >>> gc.read("a.arrows").vertex_names()
        ['a', 'b', 'c']
    """
    _validate(plugin)
    if plugin.name in entry_points(plugin.kind):
        owner = package_of(plugin.kind, plugin.name)
        raise PluginError(f"The {plugin.kind} name '{plugin.name}' is taken by {owner}.")
    _registered[plugin.kind, plugin.name] = plugin


def plugins() -> PluginList:
    """Every installed or registered plugin, the broken ones with their problem.

    Examples:
        >>> all(row.problem is None for row in gc.plugins() if row.package == "graphcode-core")
        True
    """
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
                for entry in entry_points(kind).get(name, [])[1:]
            ]
    return rows


def names(kind: str) -> list[str]:
    """The names of one kind's plugins. None is imported."""
    return sorted({*entry_points(kind), *(name for own, name in _registered if own == kind)})


def package_of(kind: str, name: str) -> str | None:
    """The distribution that supplies a plugin, or None if it was only registered."""
    entries = entry_points(kind).get(name)
    return _package(entries[0]) if entries else None


def get(kind: str, name: str) -> Any:
    """One plugin, with its default options."""
    if (kind, name) in _registered:
        return _registered[kind, name]
    if name not in entry_points(kind):
        raise PluginError(f"There is no {kind} '{name}'. {suggest(name, names(kind))}")
    return _load(kind, name)


def installed(kind: str) -> list[Any]:
    """The plugins of one kind that load. The others draw a notice."""
    working = []
    for name in names(kind):
        try:
            working.append(get(kind, name))
        except PluginError as error:
            notice(str(error))
    return working


def resolve(kind: str, choice: PluginChoice) -> Any:
    """The plugin that a user's choice stands for, with its options checked and set."""
    if isinstance(choice, str):
        name, _, settings = choice.partition(":")
        return configured(get(kind, name.strip()), _parsed(settings))
    if isinstance(choice, Plugin) and choice.kind == kind:
        return choice
    if isinstance(choice, Mapping) and len(choice) == 1:
        [(name, options)] = choice.items()
        if isinstance(options, Mapping | None):
            return configured(get(kind, name), options or {})
    raise GraphcodeError(f"Give the {kind} as NAME or {{NAME: {{OPTION: VALUE}}}}, not {choice!r}.")


def options_of(plugin: Plugin) -> dict[str, Any]:
    """A plugin's options with their present values."""
    fields: Any = dataclasses.fields(plugin) if dataclasses.is_dataclass(plugin) else ()
    return {
        field.name: getattr(plugin, field.name)
        for field in fields
        if field.init and not field.name.startswith("_")
    }


def configured(plugin: Any, options: Mapping[str, Any]) -> Any:
    """A copy of a plugin with these options, each checked against its annotation."""
    known, checked = options_of(plugin), {}
    subject = f"The {plugin.kind} '{plugin.name}'"
    for option, value in options.items():
        if option not in known:
            hint = suggest(str(option), known) if known else "It takes none."
            raise GraphcodeError(f"{subject} has no option '{option}'. {hint}")
        expected = get_type_hints(type(plugin), include_extras=True)[option]
        plain = get_args(expected) if isinstance(expected, UnionType) else [expected]
        if type(value) in plain:  # which spares the slow import below
            checked[option] = value
            continue
        from pydantic import ConfigDict, TypeAdapter, ValidationError

        try:
            adapter = TypeAdapter(list[expected], config=ConfigDict(coerce_numbers_to_str=True))  # type: ignore[valid-type]
            [checked[option]] = adapter.validate_python([value])
        except ValidationError as error:
            reason = error.errors()[0]["msg"]
            raise GraphcodeError(f"{subject} cannot take {option}={value!r}. {reason}.") from None
    return dataclasses.replace(plugin, **checked) if checked else plugin


def _parsed(settings: str) -> dict[str, Any]:
    """`OPTION=VALUE,OPTION=VALUE`, where a value is JSON or else text."""
    options: dict[str, Any] = {}
    for setting in filter(None, re.split(r",(?=\w+=)", settings)):
        option, _, value = setting.partition("=")
        try:
            options[option] = json.loads(value)
        except ValueError:
            options[option] = value
    return options


@cache
def entry_points(kind: str) -> dict[str, list[metadata.EntryPoint]]:
    """The entry points of the group `graphcode.KIND` by name, the built-in one first."""
    found: dict[str, list[metadata.EntryPoint]] = {}
    for entry in _all_entry_points():
        if entry.group == f"graphcode.{kind}":
            found.setdefault(entry.name, []).append(entry)
    for entries in found.values():
        entries.sort(key=lambda entry: (_package(entry) != DISTRIBUTION, _package(entry)))
    return found


@cache
def _all_entry_points() -> list[metadata.EntryPoint]:
    """Package by package, since one malformed list of entry points must not hide the rest."""
    packages: dict[str, list[metadata.EntryPoint]] = {}
    for distribution in metadata.distributions():
        text = ""
        try:
            text = distribution.read_text("entry_points.txt") or ""
            if "[graphcode." in text:
                packages.setdefault(_name_of(distribution), list(distribution.entry_points))
        except (TypeError, ValueError, KeyError, OSError) as error:
            if text:
                notice(f"The entry points of {_name_of(distribution)} cannot be read: {error}")
    return [entry for entries in packages.values() for entry in entries]


@cache
def _name_of(distribution: metadata.Distribution) -> str:
    return distribution.name


def _package(entry: metadata.EntryPoint) -> str:
    return _name_of(entry.dist) if entry.dist else entry.module


@cache
def _load(kind: str, name: str) -> Plugin:
    entry, *rivals = entry_points(kind)[name]
    if rivals:
        owners = " and ".join(map(_package, [entry, *rivals]))
        clash = f"The {kind} name '{name}' is claimed by {owners}."
        if _package(entry) != DISTRIBUTION:
            raise PluginError(f"{clash} Uninstall all but one.")
        notice(f"{clash} The built-in one is used.")
    loaded_third_parties.update({_package(entry)} - {DISTRIBUTION})
    try:
        plugin = _supplied(entry.load(), kind, name)
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
        raise PluginError(f"The {kind} '{name}' of {_package(entry)} is broken: {cause}") from error
    return plugin


def _supplied(module: object, kind: str, name: str) -> Plugin:
    """The plugin of this name, among all that a module's hook gives."""
    hook = f"graphcode_{kind.replace('-', '_')}"
    results: list[Any] = [each.function() for each in _implementations(module, hook)]
    supplied = [
        plugin
        for result in results
        if result is not None
        for plugin in (result if isinstance(result, list | tuple) else [result])
    ]
    if not supplied:
        raise PluginError(f"it has no @hookimpl {hook}() that returns the plugin")
    for plugin in supplied:
        if (getattr(plugin, "kind", None), getattr(plugin, "name", None)) == (kind, name):
            _validate(plugin)
            return plugin
    _validate(supplied[0])
    raise PluginError(f"its hook returns the {supplied[0].kind} '{supplied[0].name}'")


def _implementations(module: object, hook: str) -> list[pluggy.HookImpl]:
    """Those of one hook, once pluggy has checked all the module's hooks."""
    with _checking:
        try:
            _manager.register(module)
            _manager.check_pending()
            return getattr(_manager.hook, hook).get_hookimpls()
        finally:
            _manager.unregister(module)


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
