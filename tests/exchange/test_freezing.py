import io
import json
import zipfile
import zlib

import pytest

from apps.exchange import freezing
from apps.exchange.downloads import Wanted, export
from apps.exchange.frozen import freeze
from apps.exchange.loading import load_document
from apps.exchange.project_file import nodes, packing
from apps.methods.errors import Invalid


def test_a_release_packed_in_slices_is_the_same_to_the_byte(full, monkeypatch):
    monkeypatch.setattr(freezing, "ROWS_AT_ONCE", 5)
    monkeypatch.setattr(packing, "SLICE", 3)
    whole = freeze(load_document(full.id))
    assert len(whole["results"]) > 1
    packed = freezing.frozen_and_packed(load_document(full.id))
    assert zlib.decompress(packed) == json.dumps(whole, separators=(",", ":")).encode()


def test_a_zip_written_in_pieces_holds_each_release_as_it_is_stored(full, monkeypatch):
    monkeypatch.setattr(packing, "PIECE", 100)
    release = full.project.releases.first()
    with zipfile.ZipFile(io.BytesIO(export(full.project, Wanted("zip")))) as archive:
        assert archive.read(f"releases/{release.number}.json") == zlib.decompress(release.content)


def test_values_are_counted_over_all_pieces_of_a_part(full, monkeypatch):
    monkeypatch.setattr(packing, "PIECE", 100)
    monkeypatch.setattr(nodes, "MAX_VALUES", 3000)
    with pytest.raises(Invalid, match=r"releases/1\.json.*more values"):
        export(full.project, Wanted("zip"))


@pytest.mark.parametrize(
    "value",
    [{}, [], None, {"a": {}, 'ü"': [[], {}]}, {"a": {1: 2}}, {"a": (1, 2)}, list(range(1001))],
)
def test_json_in_pieces_is_json(value):
    assert "".join(packing.json_pieces(value)) == json.dumps(value, separators=(",", ":"))
