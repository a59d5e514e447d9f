"""What all plugins have in common, and the hooks through which packages supply them."""

import inspect
from typing import ClassVar

import pluggy

hookspec = pluggy.HookspecMarker("graphcode")
hookimpl = pluggy.HookimplMarker("graphcode")

KINDS = ("coder", "estimator", "criterion", "format", "report")


class Plugin:
    """The base of every kind of plugin.

    A subclass sets `name`, and the first line of its docstring is shown by `graphcode plugins`.
    If it is a dataclass, its fields are the options that recipes may set.
    """

    kind: ClassVar[str]
    name: ClassVar[str]

    @property
    def summary(self) -> str:
        return inspect.cleandoc(type(self).__doc__ or "").partition("\n")[0]


class Hooks:
    """The module behind the entry point `NAME` of group `graphcode.KIND` implements one."""

    @hookspec(firstresult=True)
    def graphcode_coder(self) -> Plugin | None:
        """Return a `ContextModel`, a `Wrapper` or a `WholeCoder`."""

    @hookspec(firstresult=True)
    def graphcode_estimator(self) -> Plugin | None:
        """Return an `Estimator`."""

    @hookspec(firstresult=True)
    def graphcode_criterion(self) -> Plugin | None:
        """Return a `Criterion`."""

    @hookspec(firstresult=True)
    def graphcode_format(self) -> Plugin | None:
        """Return a `Format`."""

    @hookspec(firstresult=True)
    def graphcode_report(self) -> Plugin | None:
        """Return a `Report`."""
