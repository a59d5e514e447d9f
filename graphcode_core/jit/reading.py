"""What each line of a function refers to, read from its bytecode."""

import builtins
import dis
import linecache
import math
from collections.abc import Iterator, Mapping
from types import CodeType, ModuleType
from typing import NamedTuple

_DISPLAYS = {
    "BUILD_MAP": dict,
    "BUILD_CONST_KEY_MAP": dict,
    "BUILD_LIST": list,
    "BUILD_SET": set,
}


class Place(NamedTuple):
    """A line of source."""

    file: str
    line: int

    @classmethod
    def of(cls, code: CodeType) -> "Place":
        """Where a function begins, below any decorators."""
        line = code.co_firstlineno
        while linecache.getline(code.co_filename, line).lstrip().startswith("@"):
            line += 1
        return cls(code.co_filename, line)

    def __str__(self) -> str:
        text = linecache.getline(self.file, self.line).partition("  #")[0].strip()
        return f"{self.file}, line {self.line}" + (f", `{text}`" if text else "")


class Use(NamedTuple):
    """A name such as `np.zeros` with its value. `{}` is a use of `dict`, and `** 1.5` of `pow`."""

    place: Place
    name: str
    value: object


def uses(code: CodeType, namespace: Mapping[str, object]) -> Iterator[Use]:
    """The uses of names that are not local, in inner functions too. Unknown values are None."""
    known = {**vars(builtins), **namespace}
    use, previous = None, None
    for instruction in dis.get_instructions(code):
        operation, name = instruction.opname, instruction.argval
        if use and isinstance(use.value, ModuleType) and operation in ("LOAD_ATTR", "LOAD_METHOD"):
            use = Use(use.place, f"{use.name}.{name}", getattr(use.value, name, None))
        elif operation != "EXTENDED_ARG":
            if use:
                yield use
            line = getattr(instruction.positions, "lineno", None) or code.co_firstlineno
            place, use = Place(code.co_filename, line), None
            if operation in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF"):
                use = Use(place, name, known.get(name))
            elif operation in _DISPLAYS:
                use = Use(place, _DISPLAYS[operation].__name__, _DISPLAYS[operation])
            elif instruction.argrepr in ("**", "**=") and isinstance(previous, float):
                use = Use(place, "**", math.pow) if previous % 1 else None
            elif isinstance(name, CodeType):
                yield from uses(name, namespace)
            previous = name


def in_core(module: str | None) -> bool:
    """Whether a module is the framework's own, and so not where a plugin's mistake lies."""
    return (module or "").partition(".")[0] == __name__.partition(".")[0]
