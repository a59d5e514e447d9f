"""Writing a new plugin package from the files in `template`."""

import re
from dataclasses import asdict, dataclass, replace
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Annotated, Any

from graphcode_core.protocols import GraphcodeError
from graphcode_core.protocols.tasks import (
    FilePath,
    Option,
    check_output,
    package_of,
    unpack,
    write_bytes,
)

_DESTINATIONS = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "init.py.in": "$module/__init__.py",
    "coder.py.in": "$module/coder.py",
    "estimator.py.in": "$module/estimator.py",
    "test.py.in": "tests/test_conformance.py",
}
_TAKEN = {"auto", "best", "core", "coders", "criteria", "estimators", "formats", "reports"}
_TAKEN |= {"sections", "tables", "tasks"}


@dataclass(frozen=True)
class NewPlugin:
    """The result of `new_plugin`."""

    folder: str
    files: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        return (
            f"Wrote {self.folder}. Install and test it:\n"
            f"  pip install -e {Path(self.folder).absolute()} pytest\n  pytest {self.folder}"
        )


def new_plugin(
    name: str,
    output: Annotated[FilePath | None, Option(metavar="DIR", path="output folder")] = None,
    *,
    force: bool = False,
) -> NewPlugin:
    """Write the package `graphcode-NAME`, with a coder and an estimator called NAME, and tests.

    Args:
        name: lower-case letters, digits and hyphens.
        output: the folder to write to; by default graphcode-NAME.
        force: overwrite existing files.

    Examples:
        >>> "graphcode_rings/coder.py" in gc.new_plugin("rings").files
        True
    """
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 64:
        raise GraphcodeError(
            f"'{name}' cannot name a plugin. Use lower-case letters, digits and hyphens, "
            "and start with a letter."
        )
    owners = {package_of(kind, name) for kind in ("coder", "estimator")}
    package = f"graphcode-{name}"
    if name in _TAKEN or owners - {None, package}:
        raise GraphcodeError(f"The name '{name}' is taken. Choose another.")
    words = {
        "name": name,
        "package": package,
        "module": package.replace("-", "_"),
        "title": re.sub("[-_]", "", name.title()),
    }
    template = files(__name__) / "template"
    contents = {
        Template(destination).substitute(words): (
            Template((template / source).read_text("utf-8")).substitute(words).encode()
        )
        for source, destination in _DESTINATIONS.items()
    }
    # A payload does not depend on its coder's name, so the stored file only needs a new header.
    stored = unpack((template / "stored.gcz").read_bytes())
    renamed = replace(stored, coder=(stored.coder[0]._replace(name=name, package=package),))
    contents[f"tests/fixtures/{name}-v1.gcz"] = renamed.pack()
    folder = Path(output or package)
    for path in contents:
        check_output(folder / path, force)
    for path, content in contents.items():
        write_bytes(folder / path, content, force)
    return NewPlugin(str(folder), list(contents))
