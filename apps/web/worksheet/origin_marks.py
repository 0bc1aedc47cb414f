"""Marking a follower's cells as inherited or as its own."""

from apps.methods.scale import BEFORE
from apps.reviews.origins import INHERITED, OWN, Origins
from apps.reviews.state import EXTRA
from apps.web.worksheet.cells import Column, Extra, Rated, Shown, Text
from apps.web.worksheet.window import RowView

_HINTS = {INHERITED: "Inherited from the source", OWN: "Changed here; the source has another"}


def _origins(origins: Origins, column: Column, row: RowView, cells: list[Shown]) -> list[str]:
    parts = row.effects if column.per_effect else [row.cause]
    if isinstance(column, Rated) and column.stage == BEFORE:
        pairs = zip(parts, cells, strict=False)
        return [origins.of(part, column.factor, cell.get("value")) for part, cell in pairs]
    if isinstance(column, Extra):
        return [origins.of(row.cause, EXTRA + column.title, row.cause.extra.get(column.title))]
    if isinstance(column, Text):
        owners = parts if column.per_effect else [column.part(row.cause)]
        return [origins.of(part, column.field, getattr(part, column.field)) for part in owners]
    return []


def with_origin(origins: Origins, column: Column, row: RowView) -> Shown:
    shown = column.read(row)
    cells = shown.get("parts", [shown])
    for cell, origin in zip(
        cells, _origins(origins, column, row, cells) if origins else (), strict=False
    ):
        if origin:
            cell["origin"], cell["hint"] = origin, cell.get("hint") or _HINTS[origin]
    return shown
