"""The general coder, for bytes that are no table: a text model for a few, and LZMA for many."""

import lzma
import math
from collections.abc import Callable

from graphcode_core.protocols.coders import Channel, is_decoding
from graphcode_sections.mixing.integers import code_flag, code_size, require
from graphcode_sections.mixing.raw import code_raw
from graphcode_sections.mixing.text import TextModel

MOST_MODELLED = 1 << 17  # bytes; the text model is some ten times slower than LZMA

# A raw stream does not say how large its dictionary is, so that is not left to the preset.
_AS_XZ = [{"id": lzma.FILTER_LZMA2, "preset": 9 | lzma.PRESET_EXTREME, "dict_size": 1 << 26}]
_BLOCK = 1 << 17


def lzma_within(data: bytes, limit: Callable[[], float] = lambda: math.inf) -> bytes | None:
    """What `xz -9e` makes of `data`, without its frame, unless it passes `limit()` bytes."""
    packer, packed = lzma.LZMACompressor(lzma.FORMAT_RAW, filters=_AS_XZ), bytearray()
    for first in range(0, len(data), _BLOCK):
        packed += packer.compress(data[first : first + _BLOCK])
        if len(packed) > limit():
            return None
    return bytes(packed + packer.flush())


def code_general(channel: Channel, data: bytes, size: int, packed: bytes | None = None) -> bytes:
    """Code `data`, whose `size` the decoder knows. `packed` is its LZMA form, if that is to go."""
    if packed is None and len(data) > MOST_MODELLED:
        packed = lzma_within(data)
    if not code_flag(channel, packed is not None):
        require(size <= MOST_MODELLED)
        return TextModel(size).code(channel, data, size) if size else b""
    packed = packed or b""
    packed = code_raw(channel, packed, code_size(channel, len(packed), len(channel.buffer)))
    if is_decoding(channel):
        try:
            data = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_AS_XZ).decompress(packed, size)
        except lzma.LZMAError:
            data = b""
        require(len(data) == size)
    return data
