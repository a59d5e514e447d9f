"""A MkDocs hook: adds the pages at the project's root, the reference, and a search from disk."""

import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path
from typing import Any

import griffe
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
# Constants and type aliases have no docstrings. A public one that is missing here stops the build.
MEANINGS = {
    "CERTAIN": "The `chance` of `code_chance` that would mean always.",
    "CoderChoice": 'A type: a `PluginChoice`, `"WRAPPER+MODEL"`, or a list of those two plugins.',
    "FilePath": "A type: a path, as text or an `os.PathLike`.",
    "GraphCost": 'A type: `"labelled"` or `"structure"`.',
    "ID_DTYPE": "The `dtype` of a column of a file's own ids, which a writer puts back as ids.",
    "IMAGINARY_COLUMN": "The edge column of the imaginary parts of complex weights.",
    "Jobs": "The type of a task's `jobs` argument: an `int`, the number of processes.",
    "KEY_COLUMN": "The edge column of a multigraph's keys.",
    "MAX_CONTEXTS": "The most contexts that a context model may use.",
    "PluginChoice": 'A type: `"NAME"`, `"NAME:OPTION=VALUE"`, `{NAME: OPTIONS}` or a plugin.',
    "Scheduler": "The type of a task's `scheduler` argument: a Dask scheduler's address, or None.",
    "Statistics": "A type: what a coder has learned, as a mapping from names to numeric arrays.",
    "hookimpl": "The decorator of a module's `graphcode_KIND` function, which returns its plugins.",
}


class SharedEntries(griffe.Extension):
    """Keeps "rows, columns: ..." in a docstring from being read as a name and its type."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"(?m)(?<=^    )\w+(, \w+)+:",
                lambda names: names[0].replace(" ", "\N{NO-BREAK SPACE}"),
                obj.docstring.value,
            )


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {
        page: (ROOT / source).read_text("utf-8").replace("](docs/", "](")
        for page, source in AT_ROOT.items()
    }
    shown: dict[Any, str] = {}
    pages["reference.md"] = (
        "# Reference\n\nEvery name here is imported from `graphcode_core`.\n\n"
        + _entries(graphcode_core, 2, shown)
    )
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
    files.append(File.generated(config, "site.css", abs_src_path=str(ROOT / "scripts/site.css")))
    for page, content in pages.items():
        files.append(File.generated(config, page, content=content))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The source is not part of the site, so a link into it becomes its text."""
    markdown = markdown.replace("](../CONTRIBUTING.md", "](CONTRIBUTING.md")
    return re.sub(
        r"\[([^\]]+)\]\((?:\.\./)+(?:examples|plugins)/(?![^)]*\.md)[^)]+\)", r"\1", markdown
    )


def on_post_build(config: MkDocsConfig) -> None:
    """Put the search index into a script, since a page opened from disk may not fetch it."""
    folder = Path(config.site_dir, "search")
    index = json.loads((folder / "search_index.json").read_bytes())["docs"]
    sections = [entry for entry in index if "#" in entry["location"]]  # the rest are whole pages
    script = (ROOT / "scripts/site_search.js").read_text("utf-8")
    (folder / "main.js").write_text(f"const sections = {json.dumps(sections)};\n{script}", "utf-8")


def _entries(module: Any, level: int, shown: dict[Any, str]) -> str:
    """The module's public names. What is `shown` already, under another path, gets a link."""
    entries, links = [], []
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        if not (inspect.isfunction(value) or inspect.isclass(value)):
            is_constant = isinstance(value, int | str)
            title = f"{name} = {value!r}" if is_constant else name
            entries.append(f"{'#' * level} `{title}` {{#{path}}}\n\n{MEANINGS[name]}\n\n")
        elif shown.setdefault(value := inspect.unwrap(value), path) == path:
            entries.append(f"::: {path}\n    options: {{heading_level: {level}}}\n\n")
        else:
            links.append(f"[`{name}`][{shown[value]}]")
    also = f"Also imported from here: {', '.join(links)}.\n\n" if links else ""
    return also + "".join(entries)
