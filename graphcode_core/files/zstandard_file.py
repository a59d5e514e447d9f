"""Zstandard streams, opened as `gzip.open` opens its own."""

import io
from typing import Any, BinaryIO

_BITE = 1 << 10  # of packed bytes, which can swell 30,000 times


class _Reader(io.RawIOBase):
    """Reads frame after frame. The library's own reader takes a cut file for a whole one."""

    def __init__(self, file: BinaryIO) -> None:
        import zstandard

        self._file, self._error = file, zstandard.ZstdError
        self._decompressor = zstandard.ZstdDecompressor(max_window_size=2**31)
        self._frame = self._decompressor.decompressobj()
        self._ready = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            packed = (self._frame.unused_data if self._frame.eof else b"") or self._file.read(_BITE)
            if not packed and self._frame.eof:
                return 0
            if not packed:
                raise EOFError("it ends within a Zstandard frame")
            if self._frame.eof:
                self._frame = self._decompressor.decompressobj()
            try:
                self._ready = memoryview(self._frame.decompress(packed))
            except self._error as error:
                raise OSError(str(error)) from None
        count = min(len(buffer), len(self._ready))
        buffer[:count], self._ready = self._ready[:count], self._ready[count:]
        return count


def open(file: BinaryIO, mode: str = "rb") -> Any:
    """A stream that unpacks from `file` or, with the mode "wb", packs into it."""
    if mode == "rb":
        return io.BufferedReader(_Reader(file))
    import zstandard

    return zstandard.ZstdCompressor(write_checksum=True).stream_writer(file, closefd=False)
