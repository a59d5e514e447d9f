"""Bytes that no model can shorten, such as a hash or what LZMA has made."""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import kernel
from graphcode_core.protocols.coders import Channel, code_uniform, is_decoding

_STRIDE = 1 << 18


def code_raw(channel: Channel, data: bytes, size: int) -> bytes:
    """Code `size` bytes in eight bits each, and return them."""
    array = np.frombuffer(bytearray(size if is_decoding(channel) else data), np.uint8)
    for first in range(0, size, _STRIDE):
        _code_bytes(channel, array[first : first + _STRIDE])
    return array.tobytes()


@kernel
def _code_bytes(channel: Channel, data: NDArray[np.uint8]) -> None:
    for index in range(len(data)):
        data[index] = code_uniform(channel, int(data[index]), 256)
