"""A sheet may class each row, but here a class belongs to a failure mode."""

from collections.abc import Sequence

from apps.exchange.document import CauseDoc, ModeDoc
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.notices import Harm
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.values import is_nothing
from apps.methods.errors import quoted


def _classes(texts: Sequence[str]) -> set[str]:
    return {line for text in texts for line in text.split("\n") if line and not is_nothing(line)}


class ShownClasses:
    """Reports each row that ends up with a class that none of its lines shows."""

    def __init__(self, cells: CellReader) -> None:
        self.cells = cells
        self.rows: dict[CauseDoc, tuple[Record, ModeDoc, list[str]]] = {}

    def note(self, record: Record, mode: ModeDoc, cause: CauseDoc) -> None:
        if "classification" in self.cells.columns and not record.structure:
            shown = self.rows.setdefault(cause, (record, mode, []))[2]
            shown.append(self.cells.said(record, "classification"))

    def finish(self) -> None:
        for record, mode, shown in self.rows.values():
            given = mode.fields["classification"]
            if given and given not in shown and (unseen := _classes([given]) - _classes(shown)):
                message = (
                    f"the row gets the class {quoted(', '.join(sorted(unseen)))}, which it does "
                    "not show: a class holds for all rows of a failure mode."
                )
                self.cells.warn(record, "classification", message, Harm.ROLES)
