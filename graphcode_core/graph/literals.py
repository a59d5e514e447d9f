"""Mixed and nested Python values as JSON text that gives them back with their types.

What JSON lacks is an object of one entry whose key is a tag, such as `{"$tuple": [1, 2]}`.
"""

import json
import math
import re
import struct
import sys
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

import numpy as np

from graphcode_core.errors import GraphcodeError

_ARRAY_KINDS = "biufcU"
_MAKERS: dict[str, Callable[[Any], Any]] = {
    "$array": lambda parts: _array(*parts),
    "$bytes": bytes.fromhex,
    "$complex": lambda parts: complex(*parts),
    "$date": date.fromisoformat,
    "$datetime": datetime.fromisoformat,
    "$decimal": Decimal,
    "$dict": dict,
    "$float": lambda digits: struct.unpack(">d", bytes.fromhex(digits))[0],
    "$frozenset": frozenset,
    "$numpy_time": lambda parts: _numpy_time(*parts),
    "$pandas": lambda parts: _pandas_value(*parts),
    "$set": set,
    "$time": time.fromisoformat,
    "$timedelta": lambda parts: timedelta(*parts),
    "$tuple": tuple,
    "$uuid": lambda digits: _uuid(digits),
}


def to_literal(value: Any) -> str:
    """The text of a value. One that cannot be restored from text is refused."""
    try:
        return json.dumps(_tagged(value), ensure_ascii=False, separators=(",", ":"))
    except RecursionError:
        raise GraphcodeError("A value is nested too deeply, or holds itself. Flatten it.") from None


def from_literal(text: str) -> Any:
    """The value of a text from `to_literal`. Any other text gives a value or `ValueError`."""
    try:
        return json.loads(text, object_hook=_untagged)
    except (TypeError, ArithmeticError, RecursionError, struct.error) as error:
        raise ValueError(str(error)) from None


def decimal_text(value: Decimal) -> str:
    """`str`, whatever the decimal context says of capitals."""
    return str(value).replace("e", "E")


def _tagged(value: Any) -> Any:
    match value:
        case np.generic() if value.dtype.kind in "biufc" and value.dtype.char not in "gG":
            return _tagged(value.item())
        case float() if not math.isfinite(value):
            return {"$float": struct.pack(">d", value).hex()}
        case None | int() | float() | str():
            return value
        case list():
            return [_tagged(item) for item in value]
        case dict() if all(isinstance(key, str) and key not in _MAKERS for key in value):
            return {key: _tagged(item) for key, item in value.items()}
        case dict():
            return {"$dict": _tagged([list(entry) for entry in value.items()])}
        case tuple():
            return {"$tuple": _tagged(list(value))}
        case set() | frozenset():
            tag = "$set" if isinstance(value, set) else "$frozenset"
            return {tag: _tagged(sorted(value, key=to_literal))}
        case np.ndarray() if value.dtype.kind in _ARRAY_KINDS:
            kind = "U" if value.dtype.kind == "U" else value.dtype.name
            return {"$array": [kind, list(value.shape), _tagged(value.ravel().tolist())]}
    return _tagged_scalar(value)


def _tagged_scalar(value: Any) -> Any:
    match value:
        case Decimal():
            return {"$decimal": decimal_text(value)}
        case bytes():
            return {"$bytes": value.hex()}
        case complex():
            return {"$complex": _tagged([value.real, value.imag])}
        case datetime() if not getattr(value, "nanosecond", 0):
            return {"$datetime": value.isoformat()}
        case time():
            return {"$time": value.isoformat()}
        case np.datetime64() | np.timedelta64():
            return {"$numpy_time": [value.dtype.name, int(value.astype(np.int64))]}
        case date() if not isinstance(value, datetime):
            return {"$date": value.isoformat()}
        case timedelta() if not getattr(value, "nanoseconds", 0):
            return {"$timedelta": [value.days, value.seconds, value.microseconds]}
    # A library that is not imported yet cannot have made the value.
    if (uuid := sys.modules.get("uuid")) and isinstance(value, uuid.UUID):
        return {"$uuid": value.hex}
    if (pandas := sys.modules.get("pandas")) and (parts := _pandas_parts(pandas, value)):
        return {"$pandas": parts}
    raise GraphcodeError(
        f"A value of type {type(value).__name__} cannot be kept. "
        "Turn it into numbers or text, or remove it."
    )


def _pandas_parts(pandas: Any, value: Any) -> list[Any]:
    """For pandas' marks of absence, and its times that have nanoseconds."""
    if value is pandas.NA or value is pandas.NaT:
        return ["NA" if value is pandas.NA else "NaT"]
    if isinstance(value, pandas.Timestamp):
        seconds = None if value.tz is None else value.utcoffset() // timedelta(seconds=1)
        return ["Timestamp", int(value.value), seconds]
    return ["Timedelta", int(value.value)] if isinstance(value, pandas.Timedelta) else []


def _pandas_value(*parts: Any) -> Any:
    import pandas

    match parts:
        case ["NA" | "NaT" as name]:
            return getattr(pandas, name)
        case ["Timestamp", int(count), int() | None as offset]:
            zone = None if offset is None else timezone(timedelta(seconds=offset))
            return pandas.Timestamp(count, unit="ns", tz=zone)
        case ["Timedelta", int(count)]:
            return pandas.Timedelta(count, unit="ns")
    raise ValueError("not a value of pandas")


def _numpy_time(kind: str, count: int) -> Any:
    if not re.fullmatch(r"(datetime|timedelta)64(\[([1-9][0-9]{0,8})?[a-zA-Z]{1,2}\])?", kind):
        raise ValueError("not a type of time")
    return np.array(np.int64(count)).view(kind)[()]


def _uuid(digits: str) -> Any:
    from uuid import UUID

    return UUID(bytes=bytes.fromhex(digits))


def _untagged(entries: dict[str, Any]) -> Any:
    tag = next(iter(entries), "")
    return _MAKERS[tag](entries[tag]) if tag in _MAKERS else entries


def _array(kind: str, shape: list[int], items: list[Any]) -> Any:
    if kind != "U" and (kind not in np.sctypeDict or np.dtype(kind).kind not in _ARRAY_KINDS):
        raise ValueError("not a type of array")
    return np.array(items, kind).reshape(shape)
