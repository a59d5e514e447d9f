"""A MkDocs hook: adds the pages at the project's root, and the reference from the docstrings."""

import importlib
import inspect
import pkgutil
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import graphcode_core
from graphcode_core import protocols

ROOT = Path(__file__).parents[1]
AT_ROOT = {
    "index.md": "README.md",
    "CHANGELOG.md": "CHANGELOG.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {
        page: (ROOT / source).read_text("utf-8").replace("](docs/", "](")
        for page, source in AT_ROOT.items()
    }
    shown: set[Any] = set()
    pages["reference.md"] = "# Reference\n\n" + _entries(graphcode_core, 2, shown)
    names = [
        each.name for each in pkgutil.iter_modules(protocols.__path__, f"{protocols.__name__}.")
    ]
    modules = map(importlib.import_module, [protocols.__name__, *names, "graphcode_core.testing"])
    pages["protocols.md"] = "# Plugin protocols\n\n" + "".join(
        f"## `{module.__name__}`\n\n{inspect.getdoc(module)}\n\n{_entries(module, 3, shown)}"
        for module in modules
        if hasattr(module, "__all__")
    )
    files.append(File.generated(config, "LICENSE", abs_src_path=str(ROOT / "LICENSE")))
    for page, content in pages.items():
        files.append(File.generated(config, page, content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The source is not part of the site, so a link into it becomes its text."""
    markdown = markdown.replace("](../CONTRIBUTING.md", "](CONTRIBUTING.md")
    return re.sub(
        r"\[([^\]]+)\]\((?:\.\./)+(?:examples|plugins)/(?![^)]*\.md)[^)]+\)", r"\1", markdown
    )


def _entries(module: Any, level: int, shown: set[Any]) -> str:
    """The module's functions and classes that are not yet `shown`."""
    entries = []
    for value in (inspect.unwrap(getattr(module, name)) for name in module.__all__):
        is_own = inspect.isfunction(value) or inspect.isclass(value)
        if is_own and value.__module__.startswith("graphcode") and value not in shown:
            shown.add(value)
            path = f"{value.__module__}.{value.__name__}"
            entries.append(f"::: {path}\n    options: {{heading_level: {level}}}\n\n")
    return "".join(entries)
