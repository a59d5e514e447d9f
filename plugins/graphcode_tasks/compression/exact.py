"""`--exact`: finding the shortest file that gives the original's bytes back."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.engine import Composition, Packed, compose, decode, decoder, encode
from graphcode_core.protocols.tasks import unpack
from graphcode_sections.exact import Exact
from graphcode_sections.exact.general import MOST_MODELLED, lzma_within
from graphcode_sections.exact.guesses import guesses
from graphcode_sections.exact.stream import code_files
from graphcode_tasks.compression.choice import Packer
from graphcode_tasks.compression.keeping import to_keep
from graphcode_tasks.compression.originals import Files

_MOST_GUESSES = 3
# In bytes of input:
_MOST_FOR_GUESSES = 1 << 16  # above this, only the first guess is tried
_MOST_DECODED = 10**6  # above this, only --verify decodes the graph again, which doubles the time
_MOST_LAID_OUT = 1 << 28  # a layout takes tens of times as much memory


@dataclass(frozen=True)
class _Attempt:
    """A `.gcz` file, and the graph that its other sections were given."""

    packed: Packed
    graph: Graph

    def __len__(self) -> int:
        return len(self.packed.data)


def pack_exact(files: Files, packer: Packer) -> bytes:
    """The shortest `.gcz` file found from which `files` have been rebuilt and compared."""
    limit = math.inf
    with ThreadPoolExecutor(1) as beside:
        try:
            as_lzma = beside.submit(lzma_within, b"".join(files.values()), lambda: limit)
            best = _shortest(files, packer)
            limit = len(best) if best else math.inf
            packed = as_lzma.result()
        finally:
            limit = 0
    if packed is not None:
        floor = _general(files, packed)
        if (not best or len(floor) < len(best)) and _restores(floor, files, packer):
            best = floor
    if not best:
        raise GraphcodeError("The file does not decode to its original. Check the installation.")
    return best.packed.data


def _shortest(files: Files, packer: Packer) -> _Attempt | None:
    """The best of the layouts and the text model, if any of them applies."""
    attempts = list(_laid_out(files, packer._replace(verify=False)))
    if _size(files) <= (_MOST_FOR_GUESSES if attempts else MOST_MODELLED):
        attempts.append(_general(files, None))
    for attempt in sorted(attempts, key=len):
        if _restores(attempt, files, packer):
            return attempt
        notice("A layout did not give the same bytes back, and was not used. Please report this.")
    return None


def _laid_out(files: Files, packer: Packer) -> Iterator[_Attempt]:
    if _size(files) > _MOST_LAID_OUT:
        notice(
            f"Above {_MOST_LAID_OUT >> 20} MiB, --exact uses only LZMA. Parts would shrink more."
        )
        return
    sections = to_keep("all").sections
    try:
        for guess in islice(
            guesses(files), _MOST_GUESSES if _size(files) <= _MOST_FOR_GUESSES else 1
        ):
            graph = guess.graph()
            yield _Attempt(packer.pack(graph, [*sections, Exact(guess)], files), graph)
    except Exception as error:  # whatever fails here, memory included, costs only size
        notice(f"The layout could not be used, so the file may be larger than need be: {error!r}")


def _general(files: Files, packed: bytes | None) -> _Attempt:
    return _Attempt(encode(Graph(0), compose("iid"), [Exact(None, packed)], files=files), Graph(0))


def _restores(attempt: _Attempt, files: Files, packer: Packer) -> bool:
    """Whether the stream of the layout, or where time allows the whole file, gives `files`."""
    container = unpack(attempt.packed.data)
    plugins = packer.coder.plugins if isinstance(packer.coder, Composition) else ()
    try:
        if packer.verify or _size(files) <= _MOST_DECODED:
            return decode(container, packer.model, at_hand=plugins)[0].files == files
        graph = attempt.graph.renumbered(attempt.packed.orders[0]).sorted()
        return code_files(decoder(container.sections[-1].payload), {}, graph) == files
    except GraphcodeError:
        return False


def _size(files: Files) -> int:
    return sum(map(len, files.values()))
