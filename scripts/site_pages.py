"""A MkDocs hook: adds the pages at the project's root, and the reference from the docstrings."""

import importlib
import inspect
import pkgutil
from pathlib import Path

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
    pages["reference.md"] = "# Reference\n\n" + _entries(graphcode_core, level=2)
    names = [
        each.name for each in pkgutil.iter_modules(protocols.__path__, f"{protocols.__name__}.")
    ]
    modules = map(importlib.import_module, [protocols.__name__, *names, "graphcode_core.testing"])
    pages["protocols.md"] = "# Plugin protocols\n\n" + "".join(
        f"## `{module.__name__}`\n\n{inspect.getdoc(module)}\n\n{_entries(module, level=3)}"
        for module in modules
        if hasattr(module, "__all__")
    )
    files.append(File.generated(config, "LICENSE", abs_src_path=str(ROOT / "LICENSE")))
    for page, content in pages.items():
        files.append(File.generated(config, page, content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return markdown.replace("](../CONTRIBUTING.md", "](CONTRIBUTING.md")


def _entries(module: object, level: int) -> str:
    values = (inspect.unwrap(getattr(module, name)) for name in module.__all__)
    return "".join(
        f"::: {value.__module__}.{value.__name__}\n    options: {{heading_level: {level}}}\n\n"
        for value in values
        if (inspect.isfunction(value) or inspect.isclass(value))
        and value.__module__.startswith("graphcode")
    )
