"""`--exact`: finding the shortest file that gives the original's bytes back."""

from collections.abc import Iterator, Mapping
from itertools import islice

from graphcode_core.protocols import Graph, GraphcodeError, notice
from graphcode_core.protocols.engine import Composition, compose, decode, encode
from graphcode_core.protocols.tasks import unpack
from graphcode_sections.exact import Exact
from graphcode_sections.exact.general import MOST_MODELLED, lzma_within
from graphcode_sections.exact.guesses import guesses
from graphcode_tasks.compression.choice import Packer
from graphcode_tasks.compression.keeping import to_keep

_SMALL = 1 << 16  # bytes up to which several guesses are tried
_MOST_GUESSES = 3
_MOST_LAID_OUT = 1 << 28  # bytes; a layout takes some thirty times as much memory


def pack_exact(files: Mapping[str, bytes], packer: Packer) -> bytes:
    """The shortest `.gcz` file found that has been decoded and compared with `files`."""
    size = sum(map(len, files.values()))
    attempts = list(_laid_out(files, packer._replace(verify=False), size))
    if size <= (_SMALL if attempts else MOST_MODELLED):
        attempts.append(_general(files, None))
    attempts.sort(key=len)
    while attempts and not _restores(attempts[0], files, packer):
        notice("A layout did not give the same bytes back, and was not used. Please report this.")
        del attempts[0]
    packed = lzma_within(b"".join(files.values()), min(map(len, attempts), default=float("inf")))
    if packed is not None:
        floor = _general(files, packed)
        if all(len(floor) < len(each) for each in attempts) and _restores(floor, files, packer):
            return floor
    if not attempts:
        raise GraphcodeError("The file does not decode to its original. Check the installation.")
    return attempts[0]


def _laid_out(files: Mapping[str, bytes], packer: Packer, size: int) -> Iterator[bytes]:
    if size > _MOST_LAID_OUT:
        notice(
            f"Above {_MOST_LAID_OUT >> 20} MiB, --exact uses LZMA alone. Parts would be smaller."
        )
        return
    sections = to_keep("all").sections
    try:
        for guess in islice(guesses(files), _MOST_GUESSES if size <= _SMALL else 1):
            yield packer.pack(guess.graph(), [*sections, Exact(guess)], files).data
    except Exception as error:  # whatever fails here, memory included, costs only size
        notice(f"The layout could not be used, so the file may be larger than need be: {error!r}")


def _general(files: Mapping[str, bytes], packed: bytes | None) -> bytes:
    return encode(Graph(0), compose("iid"), [Exact(None, packed)], files=files).data


def _restores(data: bytes, files: Mapping[str, bytes], packer: Packer) -> bool:
    plugins = packer.coder.plugins if isinstance(packer.coder, Composition) else ()
    try:
        return decode(unpack(data), packer.model, at_hand=plugins)[0].files == files
    except GraphcodeError:
        return False
