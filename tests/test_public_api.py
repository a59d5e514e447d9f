"""The public names, signatures, flags and recipe keys, against the list of those promised.

Run this file to print the present list.
"""

import dataclasses
import importlib
import inspect
import pkgutil
from pathlib import Path
from typing import get_args, get_type_hints

import typer

import graphcode_core
from graphcode_core import plugins, protocols, registry
from graphcode_core.cli import application
from graphcode_core.protocols.tasks import Container

MODULES = [
    "graphcode_core",
    "graphcode_core.testing",
    "graphcode_core.protocols",
    *(each.name for each in pkgutil.iter_modules(protocols.__path__, f"{protocols.__name__}.")),
]
OPAQUE = {"Channel", "Level"}


def described(name, function):
    """One line for each argument, so that a new argument only adds a line."""
    yield f"{name}()"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if parameter.name != "self":
            yield f"{name}({where}: {parameter.name}{default})"


def members(name, kind):
    yield name
    own = [base for base in kind.__mro__ if base.__module__.startswith("graphcode")]
    for member in {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}:
        value = getattr(kind, member, None)
        generated = dataclasses.is_dataclass(kind) and kind.__dataclass_params__.init
        generated = generated or getattr(kind, "_is_protocol", False)
        private = member.startswith("_") or member.endswith("_request")  # scikit-learn adds these
        if private and (member != "__init__" or generated):
            continue
        yield from (
            described(f"{name}.{member}", value)
            if inspect.isfunction(value)
            else [f"{name}.{member}"]
        )


def results(name, hint, depth=3):
    """The attributes of what a function gives, whose classes need not be exported."""
    for argument in get_args(hint):
        yield from results(name, argument, depth)
    own = inspect.isclass(hint) and hint.__module__.startswith("graphcode")
    if depth and own and hint.__name__ not in {*graphcode_core.__all__, *OPAQUE}:
        yield from members(name, hint)
        yield from fields(name, hint, depth - 1)
        for base in getattr(hint, "__orig_bases__", ()):
            yield from results(f"{name}[]", base, depth - 1)


def fields(name, kind, depth):
    for field, hint in get_type_hints(kind).items():
        if not field.startswith("_"):
            yield from results(f"{name}.{field}", hint, depth)


def surface():
    for name in graphcode_core.__all__:
        value = getattr(graphcode_core, name)
        if inspect.isfunction(value):
            yield from results(f"result of {name}", get_type_hints(value)["return"])
        elif dataclasses.is_dataclass(value):
            yield from fields(f"graphcode_core.{name}", value, 3)
    for module in map(importlib.import_module, MODULES):
        for name in getattr(module, "__all__", ()):
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and name not in OPAQUE:
                yield from members(full, value)
                if value is Container:  # whose parts are not exported
                    yield from fields(full, value, 3)
            else:
                yield from described(full, value) if inspect.isfunction(value) else [full]
    tasks = list(registry.installed("task"))
    for name, command in typer.main.get_command(
        application(registry.names("task"))
    ).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            yield from (f"command {name} {flag}" for flag in parameter.opts if flag[0] == "-")
    yield from (f"task {task.name} calls {task.load().__name__}" for task in tasks)
    for row in plugins():
        if row.package == "graphcode-core":
            yield f"{row.kind} {row.name}"
            options = registry.options_of(registry.get(row.kind, row.name))
            yield from (f"{row.kind} {row.name} option {option}" for option in options)


def test_the_public_surface_is_the_promised_one():
    promised = Path(__file__).with_name("public_api.txt").read_text().splitlines()
    assert sorted(set(surface())) == promised


def test_every_public_function_and_class_says_what_it_is():
    values = [
        getattr(module, name)
        for module in map(importlib.import_module, MODULES)
        for name in getattr(module, "__all__", ())
    ]
    own = [
        value
        for value in values
        if (inspect.isfunction(value) or inspect.isclass(value))
        and value.__module__.startswith("graphcode")
    ]
    # A dataclass or a named tuple without a docstring is given its signature.
    bare = [each for each in own if (each.__doc__ or "").partition("(")[0] in ("", each.__name__)]
    assert own and not bare


if __name__ == "__main__":
    print("\n".join(sorted(set(surface()))))
