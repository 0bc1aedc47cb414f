import json
import zlib

import pytest

from apps.exchange import freezing
from apps.exchange.frozen import freeze
from apps.exchange.loading import load_document
from apps.exchange.project_file import packing


def test_a_release_packed_in_slices_is_the_same_to_the_byte(full, monkeypatch):
    monkeypatch.setattr(freezing, "ROWS_AT_ONCE", 5)
    monkeypatch.setattr(packing, "SLICE", 3)
    whole = freeze(load_document(full.id))
    assert len(whole["results"]) > 1
    packed = freezing.frozen_and_packed(load_document(full.id))
    assert zlib.decompress(packed) == json.dumps(whole, separators=(",", ":")).encode()


@pytest.mark.parametrize(
    "value",
    [{}, [], None, {"a": {}, 'ü"': [[], {}]}, {"a": {1: 2}}, {"a": (1, 2)}, list(range(1001))],
)
def test_json_in_pieces_is_json(value):
    assert "".join(packing.json_pieces(value)) == json.dumps(value, separators=(",", ":"))
