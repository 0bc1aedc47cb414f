"""Holding releases compressed. Each is as large as its project, so only one is open at a time."""

import json
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from apps.exchange.document import Fields

CONTENT = ("project", "results")
SLICE = 500  # items of a list
PIECE = 2**18  # packed bytes
_compact = json.JSONEncoder(separators=(",", ":")).encode


class PackedContent(Mapping[str, Any]):
    """A release's content as the database has it. Every look-up unpacks it anew."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def __getitem__(self, name: str) -> Any:
        return unpacked(self.data)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(CONTENT)

    def __len__(self) -> int:
        return len(CONTENT)


@dataclass(frozen=True)
class Unread:
    """Stands in a parsed file for a release's content, until the reader comes to that release."""

    read: Callable[[], object]


def as_json(content: Mapping[str, Any]) -> bytes:
    if isinstance(content, PackedContent):
        return zlib.decompress(content.data)
    return _compact(content).encode()


def json_pieces(
    value: Any, encode: Callable[[Any], str] = _compact, depth: int = 4
) -> Iterator[str]:
    """The value's JSON. Near its top, lists come in slices and iterators item by item.

    One call of the encoder would hold the whole text twice, and keep all other threads waiting.
    """
    if depth and isinstance(value, dict) and all(isinstance(key, str) for key in value):
        yield "{"
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else ''}{encode(key)}:"
            yield from json_pieces(item, encode, depth - 1)
        yield "}"
    elif isinstance(value, list | Iterator):
        yield "["
        items, comma = iter(value), ""
        while some := list(islice(items, SLICE if isinstance(value, list) else 1)):
            yield comma + encode(some)[1:-1]
            comma = ","
        yield "]"
    else:
        yield encode(value)


def as_json_in_pieces(content: Mapping[str, Any]) -> Iterator[bytes]:
    if not isinstance(content, PackedContent):
        yield from map(str.encode, json_pieces(content))
        return
    stream = zlib.decompressobj()
    for start in range(0, len(content.data), PIECE):
        yield stream.decompress(content.data[start : start + PIECE])
    if not stream.eof:
        raise zlib.error("A release's content is cut short.")


def packed(content: Mapping[str, Any]) -> bytes:
    if isinstance(content, PackedContent):
        return content.data
    packer = zlib.compressobj()
    parts = list(map(packer.compress, as_json_in_pieces(content)))
    return b"".join([*parts, packer.flush()])


def unpacked(data: Any) -> Fields:
    content: Fields = json.loads(zlib.decompress(data))
    return content


def opened(content: Mapping[str, Any]) -> Mapping[str, Any]:
    return unpacked(content.data) if isinstance(content, PackedContent) else content


def set_aside(found: Fields) -> Fields:
    """If an object that has just been parsed is a release, its content gives way to an Unread."""
    if "frozen_at" in found and all(isinstance(found.get(name), dict) for name in CONTENT):
        data = zlib.compress(as_json({name: found.pop(name) for name in CONTENT}), 1)
        found["content"] = Unread(lambda: unpacked(data))
    return found
