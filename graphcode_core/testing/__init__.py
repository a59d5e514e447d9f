"""The conformance kit: `graphcode check NAME`, and a pytest class to subclass."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated, Any, ClassVar, Literal

from graphcode_core import registry
from graphcode_core.errors import PluginError, suggest
from graphcode_core.feedback import collect_notices
from graphcode_core.files.output import FilePath
from graphcode_core.protocols.plugin import KINDS, Plugin
from graphcode_core.protocols.tasks import Option
from graphcode_core.testing.base import STORED, Checks, Material, Skipped, reason

__all__ = ["Conformance", "check"]

# Imported when needed, so that a check loads only the libraries of its own kind.
_CHECKS = {
    "coder": "coders:coder_checks",
    "section": "sections:section_checks",
    "format": "files:format_checks",
    "table-reader": "files:table_reader_checks",
    "step": "selection:step_checks",
    "estimator": "selection:estimator_checks",
    "criterion": "selection:criterion_checks",
    "report": "tasks:report_checks",
    "task": "tasks:task_checks",
}


@dataclass(frozen=True)
class Finding:
    """The outcome of one check, and for any but a pass the reason."""

    check: str
    status: Literal["passed", "failed", "skipped"]
    reason: str = ""


@dataclass(frozen=True)
class CheckReport:
    """The result of `check`."""

    name: str
    findings: list[Finding]

    @property
    def passed(self) -> bool:
        return all(finding.status != "failed" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"passed": self.passed}

    def __str__(self) -> str:
        return "\n".join(
            f"{finding.status:8} {finding.check}{finding.reason and ': ' + finding.reason}"
            for finding in self.findings
        )


def check(
    name: str,
    *,
    fixtures: Annotated[FilePath | None, Option(metavar="DIR", path="input")] = None,
    store: bool = False,
    examples: Annotated[
        Sequence[FilePath], Option(flag="--example", metavar="FILE", path="input")
    ] = (),
) -> CheckReport:
    """Run the kit on every plugin of this name, whatever its kind.

    Args:
        name: of the plugin, or NAME:OPTION=VALUE.
        fixtures: the folder of a coder's or section's stored file, which every release must decode.
        store: write that file if it is missing.
        examples: a graph for a coder or section, a file for a reader, or a JSON result for a
            report, to be tried beside the kit's own samples.

    Examples:
        >>> gc.check("graph6").passed
        True
    """
    if store and fixtures is None:
        raise PluginError("--store needs the folder to write to. Name it with --fixtures.")
    findings = []
    for title, run in _checks(name, fixtures, store, examples).items():
        try:
            if title.endswith(STORED) and fixtures is None:
                raise Skipped("name its folder with --fixtures")
            with collect_notices():
                run()
            findings.append(Finding(title, "passed"))
        except Skipped as lack:
            findings.append(Finding(title, "skipped", str(lack)))
        except Exception as error:
            findings.append(Finding(title, "failed", reason(error)))
    return CheckReport(name, findings)


class Conformance:
    """Subclass it as `TestSomething`, set the attributes, and pytest runs each check.

    Attributes:
        name, examples: as for `check`.
        fixtures: the folder of a coder's or section's stored file. A missing file fails.
    """

    name: ClassVar[str]
    fixtures: ClassVar[FilePath | None] = None
    examples: ClassVar[Sequence[FilePath]] = ()

    def pytest_generate_tests(self, metafunc: Any) -> None:
        if "conformance_check" in metafunc.fixturenames:
            checks = _checks(self.name, self.fixtures, False, self.examples)
            metafunc.parametrize("conformance_check", checks.values(), ids=list(checks))

    def test_conforms(self, conformance_check: Callable[[], object]) -> None:
        import pytest

        try:
            conformance_check()
        except Skipped as lack:
            pytest.skip(str(lack))


def _checks(
    choice: str, fixtures: FilePath | None, store: bool, examples: Sequence[FilePath]
) -> Checks:
    name = choice.partition(":")[0]
    kinds = [kind for kind in KINDS if name in registry.names(kind)]
    if not kinds:
        known = {each for kind in KINDS for each in registry.names(kind)}
        raise PluginError(f"There is no plugin '{name}'. {suggest(name, known)}")
    for path in examples:
        if not Path(path).exists():
            raise PluginError(f"The example {path} does not exist.")
    material = Material(None if fixtures is None else Path(fixtures), store, [*map(Path, examples)])
    checks: Checks = {}
    for kind in kinds:
        plugin = registry.resolve(kind, choice)
        _require_tuples(plugin)
        own = resolve_name(f"{__name__}.{_CHECKS[kind]}")(plugin, material)
        checks |= {f"{kind}: {title}" if title in checks else title: own[title] for title in own}
    return checks


def _require_tuples(plugin: Plugin) -> None:
    """A forgotten comma makes a string of a tuple, and each of its letters an item."""
    protocol = next(each for each in type(plugin).__mro__ if Plugin in each.__bases__)
    for name, default in vars(protocol).items():
        if isinstance(default, tuple) and isinstance(value := getattr(plugin, name), str | bytes):
            raise PluginError(
                f"`{name}` of the {plugin.kind} '{plugin.name}' must be a tuple. Write {(value,)}."
            )
