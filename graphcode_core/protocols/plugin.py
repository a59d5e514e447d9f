"""What all plugins have in common, and the hooks through which packages supply them."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import pluggy

hookspec = pluggy.HookspecMarker("graphcode")
hookimpl = pluggy.HookimplMarker("graphcode")

KINDS = (
    "coder",
    "section",
    "format",
    "table-reader",
    "step",
    "estimator",
    "criterion",
    "report",
    "task",
)


class Plugin:
    """The base of every kind of plugin.

    A subclass sets `name`, and the first line of its docstring is shown by `graphcode plugins`.
    If it is a dataclass, its fields are its options, but for those that start with "_".
    """

    kind: ClassVar[str]
    name: ClassVar[str]

    @property
    def summary(self) -> str:
        return inspect.cleandoc(type(self).__doc__ or "").partition("\n")[0]

    def warm_up(self) -> None:
        """Call any kernel that the kit's samples would not reach, for `graphcode compile`."""


# "NAME", "NAME:OPTION=VALUE,OPTION=VALUE", {NAME: {OPTION: VALUE}}, or the plugin itself.
PluginChoice = str | Mapping[str, Mapping[str, Any] | None] | Plugin
_Supply = Plugin | Sequence[Plugin] | None


class Hooks:
    """The module behind the entry point `NAME` of group `graphcode.KIND` implements one.

    It returns the plugin, or a list if several entry points lead to the same module.
    """

    @hookspec
    def graphcode_coder(self) -> _Supply:
        """Return a `ContextModel`, a `Wrapper` or a `WholeCoder`."""

    @hookspec
    def graphcode_section(self) -> _Supply:
        """Return a `Section`."""

    @hookspec
    def graphcode_format(self) -> _Supply:
        """Return a `Format`."""

    @hookspec
    def graphcode_table_reader(self) -> _Supply:
        """Return a `TableReader`."""

    @hookspec
    def graphcode_step(self) -> _Supply:
        """Return a `Step`."""

    @hookspec
    def graphcode_estimator(self) -> _Supply:
        """Return an `Estimator`."""

    @hookspec
    def graphcode_criterion(self) -> _Supply:
        """Return a `Criterion`."""

    @hookspec
    def graphcode_report(self) -> _Supply:
        """Return a `Report`."""

    @hookspec
    def graphcode_task(self) -> _Supply:
        """Return a `Task`."""
