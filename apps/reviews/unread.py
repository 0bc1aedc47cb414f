"""What a returned file says that cannot be read. It must not pass for an emptied cell."""

import io
import re
import zipfile

from apps.exchange.document import Document
from apps.exchange.sheets.cells import UNREAD
from apps.reviews.fields import roles_of
from apps.reviews.state import ACTION, EFFECT, ROW, State

_NOTES = re.compile(r"xl/.*comments?\d*\.xml", re.IGNORECASE)


def has_cell_notes(data: bytes) -> bool:
    """Told for .xlsx only."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return any(map(_NOTES.fullmatch, archive.namelist()))
    except zipfile.BadZipFile:
        return False


def note_unread_cells(sheet: State, document: Document) -> None:
    """Each item gets the texts of such cells in its notes, by field."""
    roles = {column["heading"]: column["role"] for column in document.columns_read}
    for row, cause in zip(sheet.of_kind(ROW), document.causes(), strict=True):
        if not (kept := cause.fields.get("extra", {}).get(UNREAD)):
            continue
        lines = (line.partition(": ") for line in kept.split("\n"))
        texts = {roles[heading]: text for heading, _, text in lines if heading in roles}
        beside = (*sheet.under(row.parent, EFFECT), *sheet.under(row.key, ACTION))
        for item in (row, sheet.items[row.parent], *beside):
            for name in sheet.fields[item.kind]:
                text = texts.get(roles_of(item.kind, name)[0])
                if text and (item.get(name) is None or name == "status"):  # which counts as open
                    item.notes.setdefault("unread", {})[name] = text
