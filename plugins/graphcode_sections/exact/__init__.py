"""The section that gives back the bytes of the original files, from the graph and a layout.

`split` finds a text's fields, `tabulate` types them into a table, and the other sections code that
as a graph. This one codes the order of the rows, the layout and a hash.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import Channel, encoder, is_decoding
from graphcode_core.protocols.sections import Part, Section
from graphcode_sections.exact.guesses import Guess, guesses
from graphcode_sections.exact.layout import rebuild
from graphcode_sections.exact.stream import code_files


@dataclass(frozen=True, eq=False)
class Exact(Section):
    """The original files, byte for byte; `compress --exact` adds it."""

    name, stage = "exact", 1000

    _guess: Guess | None = field(default=None, repr=False)  # None for the general coder
    _packed: bytes | None = field(default=None, repr=False)  # or the files as LZMA

    def plan(self, parts: Sequence[Part]) -> Sequence[Section]:
        return [self] if parts and parts[0].files else []

    def code(
        self, channel: Channel, parts: Sequence[Part], statistics: dict[str, Any]
    ) -> list[Part]:
        first, *rest = parts
        if is_decoding(channel):  # the encoder's own instance may be checking what it wrote
            files = code_files(channel, {}, first.known)
        else:
            files = code_files(channel, first.files, first.known, self._guess, self._packed)
        return [replace(first, files=files), *rest]

    def warm_up(self) -> None:
        files = {"": b"".join(b"%d %d\n" % (row * 7 % 11, row * 3 % 13) for row in range(40))}
        guess, channel = next(guesses(files)), encoder(1 << 12)
        code_files(channel, files, guess.graph(), guess)
        rebuild(guess.layout, guess.table, len(files[""]))


@hookimpl
def graphcode_section() -> Section:
    return Exact()
