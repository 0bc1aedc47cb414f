"""The form header, from the cells above the table."""

import re

from apps.exchange.document import Fields
from apps.exchange.sheets.grid import Value, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.notices import Harm, Notices
from apps.exchange.sheets.own_headings import OF_DESIGN, STEP_HEADINGS
from apps.exchange.sheets.values import find_date
from apps.exchange.sheets.vocabulary import folded, lookup
from apps.methods import inputs
from apps.methods.errors import quoted
from apps.projects.fields import KINDS

_DESIGN = re.compile(r"\b(dfmea|design fmea|design failure|konstruktions)|设计|設計|설계")


OWN_LABELS = {
    "Company": "company",
    "Location": "location",
    "Model year": "model_year",
    "Confidentiality": "confidentiality",
}


def _label(value: Value, own: bool = False) -> tuple[str | None, str]:
    """The field that a cell labels, and the value that follows its colon."""
    label, _, rest = trimmed(value).replace("：", ":").partition(":")
    ours = OWN_LABELS.get(label) if own else None
    return ours or lookup("title").get(folded(label[:60])), rest.strip(" _\n")


def read_title_block(table: Table, fallback_name: str, order: str, notices: Notices) -> Fields:
    """Text that labels no field is kept as the description."""
    fields: Fields = {}
    other = []
    own = "structure" in table.by_role
    ends = {(top, left): right for top, left, _, right in table.grid.merges if top < table.top}
    for row, line in table.grid.lines.items():
        cells, kept = list(line.items()) if row < table.top else [], []
        while cells:
            column, first = cells.pop(0)
            name, rest = _label(first, own)
            value: Value = rest
            if name and not rest and cells and cells[0][0] <= column + 6:
                following = trimmed(cells[0][1])
                unlabelled = own or not _label(following)[0]
                # On our form, the cell right beside a label is its value whatever it says.
                beside = table.own and cells[0][0] == ends.get((row, column), column) + 1
                if beside or (unlabelled and not following.endswith((":", "："))):
                    column, value = cells.pop(0)
            if name and not value:
                continue
            read = _value(name, value, order) if name and name not in fields else None
            if name and read:
                fields[name] = read
                continue
            kept.append(
                trimmed(first) if rest or not name else f"{trimmed(first)} {trimmed(value)}"
            )
            if name and name.endswith("_date") and find_date(value, order).ambiguous:
                message = f"the date {quoted(trimmed(value))} can be day/month or month/day"
                notices.at(Harm.CELLS, table.place(row, column), f"{message}; it is left empty.")
        other += [" · ".join(kept)] if kept else []
    words = (
        " ".join([fallback_name, table.grid.name, *table.grid.titles[:1], *other[:3]])
        .casefold()
        .replace("_", " ")
    )
    if table.own and (step := table.by_role.get("process")):
        kinds = {heading: kind for kind, heading in STEP_HEADINGS.items()}
        kinds[OF_DESIGN["process"]] = "design"
        fields.setdefault("kind", kinds.get(step.label, "process"))
    fields.setdefault("kind", "design" if _DESIGN.search(words) else "process")
    fields.setdefault("name", inputs.label(fallback_name[: inputs.MAX_NAME]) or "Imported FMEA")
    description = "" if own else inputs.text("\n".join(other)[: inputs.MAX_TEXT])
    return fields | {"description": description}


def _value(name: str, value: Value, order: str) -> object:
    text = trimmed(value)
    if name.endswith("_date"):
        return find_date(value, order).day
    if name == "kind":
        return next((kind for kind in KINDS if kind in text.casefold()), None)
    return inputs.label(text) if len(text) <= inputs.MAX_NAME else None
