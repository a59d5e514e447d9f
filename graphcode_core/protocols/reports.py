"""What report plugins may use."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from graphcode_core.protocols.plugin import Plugin

__all__ = ["Report"]


class Report(Plugin, ABC):
    """Turns a result into files for people to look at. The core does the writing.

    Attributes:
        task: the command whose result it shows, such as "select" or "measure".
        files: the names of the files that it adds to the folder of `select`, the main one first.
            They are checked before the work starts, so that nothing is overwritten or lost.
    """

    kind = "report"
    task: ClassVar[str] = "select"
    files: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def render(self, result: Mapping[str, Any], path: Path) -> dict[str, bytes]:
        """The contents of the files, by their names in the folder of `path`.

        Args:
            result: plain data, as the command prints it with `--json`. Its names and notices
                come from the user's files, so escape them.
            path: where the main file will go.
        """
