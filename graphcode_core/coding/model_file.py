"""A trained model: what a coder and its sections learned, in a file of plain numbers."""

import gzip
import hashlib
import json
import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from graphcode_core.coding.container import MODEL_HASH_BYTES, Entry
from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.files.output import FilePath
from graphcode_core.files.source import read_bytes
from graphcode_core.protocols.coders import Statistics
from graphcode_core.wording import counted

_MAGIC = b"GCM"
_VERSION = 2
_SECTION = "section\t"  # begins the name of a section's array, and another tab ends its title
_DIGEST_BYTES = 32
_NUMBER_TYPES = {
    np.dtype(f"<{code}").str
    for code in ["f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]
}


@dataclass(frozen=True, eq=False)
class Model:
    """What `train` learned. `data` is the model file, and `hash` is what names it in a `.gcz`."""

    graphs: int
    _coder: tuple[Entry, ...] = field(repr=False)
    _statistics: Statistics = field(repr=False)
    _path: str | None = field(default=None, repr=False)

    @property
    def coder(self) -> str:
        return "+".join(entry.title for entry in self._coder)

    @cached_property
    def data(self) -> bytes:
        return gzip.compress(self._content, mtime=0)

    @cached_property
    def _content(self) -> bytes:
        arrays = {
            name: np.asarray(array, array.dtype.newbyteorder("<"))
            for name, array in self._statistics.items()
        }
        layout = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
        if not {kind for kind, _ in layout.values()} <= _NUMBER_TYPES:
            raise GraphcodeError(f"The statistics of '{self.coder}' are not arrays of numbers.")
        # A model that version 1 can hold stays in it, since files know a model by its hash.
        has_options = any(entry.settings for entry in self._coder)
        is_new = has_options or any(name.startswith(_SECTION) for name in arrays)
        coder = [entry if is_new else entry[:-1] for entry in self._coder]
        header = json.dumps({"coder": coder, "graphs": self.graphs, "arrays": layout})
        body = _MAGIC + bytes([_VERSION if is_new else 1]) + header.encode() + b"\n"
        body += b"".join(array.tobytes() for array in arrays.values())
        return body + hashlib.sha256(body).digest()

    @property
    def hash(self) -> str:
        return self._content[-_DIGEST_BYTES:][:MODEL_HASH_BYTES].hex()

    def to_dict(self) -> dict[str, Any]:
        return {"coder": self.coder, "graphs": self.graphs, "hash": self.hash}

    def __str__(self) -> str:
        return f"Model {self.hash}: {self.coder}, trained on {counted(self.graphs, 'graph')}"


def learned_by_coder(model: Model | None) -> Statistics | None:
    """What the model's coder has learned, if there is a model."""
    if model is None:
        return None
    return {name: each for name, each in model._statistics.items() if not name.startswith(_SECTION)}


def learned_by_section(model: Model | None, section: Entry) -> dict[str, Any]:
    """A copy of what one section has learned, for it to go on learning in."""
    prefix, statistics = section_prefix(section), model._statistics if model else {}
    return {
        name.removeprefix(prefix): array.copy()
        for name, array in statistics.items()
        if name.startswith(prefix)
    }


def section_prefix(section: Entry) -> str:
    """What the names of a section's arrays begin with."""
    return f"{_SECTION}{section.title}\t"


def load_model(model: "Model | FilePath") -> Model:
    """The model in a file, or the one given."""
    if isinstance(model, Model):
        return model
    data, path = read_bytes(model), Path(model)
    body = data[:-_DIGEST_BYTES]
    if not body.startswith(_MAGIC) or len(body) == len(_MAGIC):
        raise GraphcodeError(f"{path} is not a model file. `graphcode train` makes one.")
    if body[len(_MAGIC)] > _VERSION:
        raise GraphcodeError(
            f"{path} has model format version {body[len(_MAGIC)]}, and this release reads up to "
            f"{_VERSION}. Upgrade graphcode-core."
        )
    if hashlib.sha256(body).digest() != data[-_DIGEST_BYTES:]:
        raise DamagedFileError(f"The model {path} is damaged: its checksum does not match.")
    try:
        return _parse(body[len(_MAGIC) + 1 :], str(path))
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise DamagedFileError(f"The model {path} is not valid: {error}.") from error


def _parse(content: bytes, path: str) -> Model:
    line, _, numbers = content.partition(b"\n")
    header, statistics, offset = json.loads(line), {}, 0
    for name, (kind, shape) in header["arrays"].items():
        if kind not in _NUMBER_TYPES:
            raise ValueError(f"'{name}' is not an array of numbers")
        array = np.frombuffer(numbers, kind, math.prod(shape), offset).reshape(shape)
        if not np.isfinite(array).all():
            raise ValueError(f"'{name}' holds a number that is not finite")
        statistics[name], offset = array.copy(), offset + array.nbytes
    coder = tuple(Entry(*part) for part in header["coder"])
    return Model(header["graphs"], coder, statistics, path)
