"""Running a context model from a compiled level loop, be it compiled or plain Python."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from graphcode_core.coding.coder import ContextModel
from graphcode_core.coding.level import MAX_CONTEXTS, Level, new_level
from graphcode_core.errors import DamagedFileError, PluginError
from graphcode_core.feedback import progress
from graphcode_core.jit import Kernel

# Levels, edges and marks that a kernel gets through before Python can see a Ctrl-C.
_BUDGET = 100_000


class Marker:
    """A context model, made ready for a level loop."""

    def __init__(self, model: ContextModel) -> None:
        self.model = model
        self.contexts: Any = getattr(model, "contexts", None)
        if not (isinstance(self.contexts, int) and 1 <= self.contexts <= MAX_CONTEXTS):
            raise self._blamed(f"`contexts` must be an int from 1 to {MAX_CONTEXTS}")

    def run(
        self, level: Level, levels: int, advance: Callable[[Any, int], int], label: str
    ) -> None:
        """Call `advance(mark_cells, budget)` until it reports `levels` levels done.

        `advance` finds a level open. It calls `mark_cells(level)`, codes the level and opens
        the next, and repeats that until its work reaches `budget`. A budget of 1 means one
        level. `mark_cells` has one type for all models, so a loop is compiled only once.
        """
        with self._blaming():
            function = self.model.mark_cells if self.model.compiled else _leave_unmarked
            mark_cells = _first_class(function)
        done = 0
        with progress(label, levels) as report:
            while done < levels:
                if not self.model.compiled:
                    with self._blaming():
                        self.model.mark_cells(level)
                with self._blaming():
                    done = advance(mark_cells, _BUDGET if self.model.compiled else 1)
                report(done)

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except (DamagedFileError, MemoryError):
            raise
        except Exception as error:
            raise self._blamed(describe_failure(error)) from error

    def _blamed(self, cause: str) -> PluginError:
        return PluginError(f"The context model '{self.model.name}' failed: {cause}.")


def describe_failure(error: Exception) -> str:
    """A plugin's exception in one line, even if it is a page of compiler output."""
    if isinstance(error, PluginError):
        return str(error).rstrip(".")
    if not type(error).__module__.startswith("numba"):
        return f"{type(error).__name__}: {error}".rstrip(".")
    lines = re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()
    cause = next((line for line in lines if line.strip() and "Failed in" not in line), "").strip()
    places = re.findall(r'File "([^"]+)", line (\d+)', str(error))
    where = f" ({places[-1][0]}, line {places[-1][1]})" if places else ""
    return f"it does not compile: {cause}{where}. With `compiled = False` it runs as plain Python"


def _leave_unmarked(level: Level) -> None:
    pass


@cache
def _first_class(function: Callable[[Level], None]) -> Any:
    import numba

    signature = numba.none(numba.typeof(new_level(0, 0, 1)))
    return Kernel(function, signature, _nrt=False, boundscheck=True).first_class()
