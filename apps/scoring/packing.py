"""Turns an outcome into bytes and back: JSON for its structure, raw bytes for its arrays."""

import dataclasses
import json
import zlib
from typing import Any

import numpy as np

from apps.methods.certainty import Certainty, Variant
from apps.methods.cut import Cut
from apps.methods.evaluation import Outcome, Scores, StageOutcome
from apps.methods.rows import Rows
from apps.methods.study import Labels, Settings

# Raise it when a stored class or a formula changes: every result is then computed again.
LAYOUT = 6

_CLASSES = {
    cls.__name__: cls
    for cls in (Certainty, Variant, Cut, Labels, Outcome, Rows, Scores, Settings, StageOutcome)
}


def pack(value: object) -> bytes:
    buffer = bytearray()
    stored: dict[int, list[Any]] = {}  # stages share most of their arrays

    def encode(item: Any) -> Any:
        if not isinstance(item, np.ndarray):
            fields = {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
            return {"__class__": type(item).__name__, **fields}
        if id(item) not in stored:
            stored[id(item)] = [item.dtype.str, item.shape, len(buffer), item.size]
            buffer.extend(item.tobytes() + bytes(-item.nbytes % 8))
        return {"__array__": stored[id(item)]}

    structure = json.dumps(value, default=encode, separators=(",", ":")).encode()
    return zlib.compress(len(buffer).to_bytes(8) + buffer + structure, 1)


def unpack(data: bytes) -> Any:
    """The arrays come back read-only, so one copy can serve many requests."""
    raw = zlib.decompress(data)

    def decode(item: dict[str, Any]) -> Any:
        if "__array__" in item:
            dtype, shape, offset, size = item["__array__"]
            return np.frombuffer(raw, dtype, size, 8 + offset).reshape(shape)
        return _CLASSES[item.pop("__class__")](**item) if "__class__" in item else item

    return json.loads(raw[8 + int.from_bytes(raw[:8]) :], object_hook=decode)
