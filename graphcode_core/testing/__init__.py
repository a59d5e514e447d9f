"""The conformance kit: `graphcode check NAME`, and a pytest class to subclass."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Annotated, Any, ClassVar, Literal

from graphcode_core import registry
from graphcode_core.errors import PluginError, suggest
from graphcode_core.files.output import FilePath
from graphcode_core.protocols.tasks import Option
from graphcode_core.testing.coders import coder_checks
from graphcode_core.testing.estimators import estimator_checks

__all__ = ["Conformance", "check"]

_STORED = "stored file"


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
) -> CheckReport:
    """Run the kit on the coder and the estimator of this name, whichever exist.

    Args:
        name: of the plugin.
        fixtures: the folder of the coder's stored file, which every release must decode.
        store: write that file if it is missing.
    """
    if store and fixtures is None:
        raise PluginError("--store needs the folder to write to. Name it with --fixtures.")
    findings = []
    for title, run in _checks(name, fixtures, store).items():
        if title == _STORED and fixtures is None:
            findings.append(Finding(title, "skipped", "name its folder with --fixtures"))
            continue
        try:
            run()
            findings.append(Finding(title, "passed"))
        except Exception as error:
            findings.append(Finding(title, "failed", str(error) or type(error).__name__))
    return CheckReport(name, findings)


class Conformance:
    """Subclass it as `TestSomething`, set the attributes, and pytest runs each check.

    Attributes:
        name: of an installed or registered coder or estimator.
        fixtures: the folder of a coder's stored file. A missing file fails.
    """

    name: ClassVar[str]
    fixtures: ClassVar[FilePath | None] = None

    def pytest_generate_tests(self, metafunc: Any) -> None:
        if "conformance_check" in metafunc.fixturenames:
            checks = _checks(self.name, self.fixtures, store=False)
            metafunc.parametrize("conformance_check", checks.values(), ids=list(checks))

    def test_conforms(self, conformance_check: Callable[[], None]) -> None:
        conformance_check()


def _checks(name: str, fixtures: FilePath | None, store: bool) -> dict[str, Callable[[], None]]:
    coders, estimators = registry.names("coder"), registry.names("estimator")
    if name not in coders + estimators:
        hint = suggest(name, coders + estimators)
        raise PluginError(f"There is no coder or estimator '{name}'. {hint}")
    checks = coder_checks(name, fixtures, store) if name in coders else {}
    return checks | (estimator_checks(name) if name in estimators else {})
