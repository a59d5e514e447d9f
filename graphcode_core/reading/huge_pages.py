"""Reading a large file into huge pages, which NumPy asks for and Python does not.

With small pages, the page faults take five times as long as the copy.
"""

import ctypes
import io
import mmap

_LARGE = 1 << 22


def read_whole(stream: io.BufferedIOBase, expected_size: int) -> bytes:
    """The rest of a stream, whatever its size turns out to be."""
    advice = getattr(mmap, "MADV_HUGEPAGE", None)  # Linux alone has it
    if advice is None or expected_size < _LARGE:
        return stream.read()
    content = io.BytesIO(bytes(expected_size))  # takes and gives back its bytes without a copy
    with content.getbuffer() as view:
        address = ctypes.addressof(ctypes.c_char.from_buffer(view))
        page = ctypes.c_void_p(address - address % mmap.PAGESIZE)
        ctypes.CDLL(None).madvise(page, ctypes.c_size_t(expected_size), advice)
        content.seek(stream.readinto(view))
    content.write(stream.read())
    content.truncate()
    return content.getvalue()
