"""Turning the bytes of a text file into text, however it was saved."""

import codecs
import re

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice

_MARKS = {  # UTF-32 comes first, since its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""")
_ESCAPED = re.compile("[\udc80-\udcff]")
_REMEDY = "Give the right one with --encoding, or save the file as UTF-8."


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark and with "\\n" for every line end.

    Without an `encoding`, Unicode is recognised, and a code page is guessed with a notice.
    """
    text = _decode(data, encoding) if encoding else _decode_unknown(data)
    if "\0" in text:
        raise GraphcodeError("The file holds binary data, not text.")
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    if "\r" in text:  # from an old Mac, or the "\r\r\n" of line ends translated twice
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Joining files leaves marks at the start of lines, and DOS ends a file with Ctrl-Z.
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise GraphcodeError(f"Line {line} is not in the encoding {encoding}. {_REMEDY}") from None
    except (LookupError, ValueError):
        raise GraphcodeError(
            f"There is no text encoding '{encoding}'. Common ones are utf-8, utf-16 and cp1252."
        ) from None


def _decode_unknown(data: bytes) -> str:
    if encoding := _wide_or_marked(data):
        return _decode(data, encoding)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        if b"\0" in data:
            raise GraphcodeError("The file holds binary data, not text.") from None
        first = error.start
    if declared := _XML_ENCODING.match(data):
        return _decode(data, declared[1].decode())
    line = data.count(b"\n", 0, first) + 1
    mixed = data.decode(errors="surrogateescape")
    if 2 * len(_ESCAPED.findall(mixed)) <= len(re.findall("[\x80-\ud7ff]", mixed)):
        notice(f"Line {line} has bytes that are not UTF-8 like the rest. They were read as cp1252.")
        return _ESCAPED.sub(lambda byte: _western(byte[0].encode(errors="surrogateescape")), mixed)
    encoding = _guess_code_page(data, first)
    notice(
        f"Line {line} is not UTF-8, so the file was read as {encoding}. "
        "If names look wrong, give the right encoding with --encoding."
    )
    return _decode(data, encoding)


def _western(byte: bytes) -> str:
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")


def _wide_or_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In wide text without a mark, separators and line ends show as zero bytes at fixed places.
    head = data[:4096]
    if head.count(0) <= max(1, len(head) // 32):
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = head.decode(encoding, "replace")
        if "\0" not in text and "\ufffd" not in text[:-1] and re.search(r"[\s,;]", text, re.ASCII):
            return encoding
    return None


def _guess_code_page(data: bytes, first: int) -> str:
    lines = data[data.rfind(b"\n", 0, first) + 1 :][: 1 << 20]
    sample = b"\n".join([line for line in lines.splitlines() if not line.isascii()][:500])
    # Other scripts make long runs of high bytes. Lone accents are too little to guess from.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if 3 * in_runs > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
