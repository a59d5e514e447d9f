"""Running a context model from a compiled level loop, be it compiled or plain Python."""

import time
from collections.abc import Callable, Hashable
from types import FunctionType
from typing import Any, ClassVar, Protocol

from graphcode_core.coding.level import MAX_CONTEXTS, Level
from graphcode_core.errors import PluginError
from graphcode_core.feedback import progress
from graphcode_core.jit import Kernel

# Levels, edges and marks that a kernel gets through before Python can see a Ctrl-C. A mark may
# cost any number of steps, so the budget also follows the clock. It has no effect on the bytes.
_FIRST_BUDGET, _MOST_BUDGET = 500, 100_000
_PATIENCE = 0.1  # seconds

_OPTIONS = (int, float, str)
_kernels: dict[Hashable, Kernel] = {}


class _Marking(Protocol):
    """What a level loop needs of a context model."""

    compiled: ClassVar[bool]

    @staticmethod
    def mark_cells(level: Level) -> None: ...


class Marker:
    """A context model, made ready for a level loop."""

    def __init__(self, model: _Marking) -> None:
        self.model = model
        self.contexts: int = getattr(model, "contexts", 0)
        if not (isinstance(self.contexts, int) and 1 <= self.contexts <= MAX_CONTEXTS):
            raise PluginError(f"`contexts` must be an int from 1 to {MAX_CONTEXTS}")

    def run(
        self, level: Level, levels: int, advance: Callable[[Any, int], int], label: str
    ) -> None:
        """Call `advance(mark_cells, budget)` until it reports `levels` levels done.

        `advance` finds a level open. It calls `mark_cells(level)`, codes the level and opens
        the next, and repeats that until its work reaches `budget`. A budget of 1 means one
        level. `mark_cells` has one type for all models, so a loop is compiled only once.
        """
        model, done, budget = self.model, 0, _FIRST_BUDGET
        function = model.mark_cells if model.compiled else _leave_unmarked
        mark_cells = _kernel_of(function).first_class(level)
        with progress(label, levels) as report:
            while done < levels:
                if not model.compiled:
                    model.mark_cells(level)
                deadline = time.monotonic() + _PATIENCE
                done = advance(mark_cells, budget if model.compiled else 1)
                in_time = time.monotonic() < deadline
                budget = min(2 * budget, _MOST_BUDGET) if in_time else budget // 4 + 1
                report(done)


def _leave_unmarked(level: Level) -> None:
    pass


def _kernel_of(mark_cells: Any) -> Kernel:
    """One kernel for each code and closure, since a model with options makes its function anew."""
    identity: Hashable = mark_cells
    if isinstance(mark_cells, FunctionType) and mark_cells.__closure__:
        held = (cell.cell_contents for cell in mark_cells.__closure__)
        values = [repr(value) if isinstance(value, _OPTIONS) else id(value) for value in held]
        identity = mark_cells.__code__, mark_cells.__defaults__, *values
    return _kernels.setdefault(identity, Kernel(mark_cells, _nrt=False, boundscheck=True))
