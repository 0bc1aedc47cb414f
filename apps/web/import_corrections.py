"""The corrections that the import's preview offers, and reading those that come back."""

from dataclasses import dataclass
from typing import Any

from django.http import QueryDict

from apps.exchange.models import Job
from apps.exchange.sheets.reading import Proposal
from apps.exchange.sheets.roles import MANY, OF_THE_SHEET
from apps.exchange.sheets.scale_notices import falling
from apps.methods import inputs
from apps.methods.scale import written
from apps.methods.standards import OWN, PROFILES, STANDARD
from apps.web import forms
from apps.web.home import SCALES

# Changing one of these gives other columns, so corrections to the old ones lapse.
LAYOUT = ("sheet", "header_row", "encoding", "transposed")
LISTS = ("sheet", "reverse")
_SCALES: dict[Any, str] = {
    "": "Detect",
    **SCALES,
    OF_THE_SHEET: "The sheet's own",
    **{top: f"1–{top}" for top in (3, 4, 6, 7)},
}
ENCODINGS = {
    "": "Detect",
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp874": "Thai",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}


class ReadingForm(forms.Form):
    header_row = forms.figure("Header row")
    transposed = forms.choice("Headings run", {"": "Detect", "no": "Across", "yes": "Down"})
    profile = forms.choice("Standard", {"": "Detect", **{k: p.name for k, p in PROFILES.items()}})
    scale = forms.choice("Rating scale", _SCALES)
    struck_rows = forms.choice("Struck-through rows", {"": "Leave out", "keep": "Import"})
    hidden_rows = forms.choice("Hidden rows", {"": "Import", "skip": "Leave out"})
    date_order = forms.choice(
        "Dates like 03/04/2030", {"": "Detect", "dmy": "Day first", "mdy": "Month first"}
    )
    decimal_mark = forms.choice(
        "Decimal mark", {"": "Detect", ".": "Point (1.5)", ",": "Comma (1,5)"}
    )
    encoding = forms.choice("Text encoding", ENCODINGS)


CORRECTABLE = (*ReadingForm.base_fields, *LISTS, "columns", "words")


@dataclass
class Tick:
    value: str
    title: str
    ticked: bool
    note: str = ""


def _prefixed(edited: dict[str, str], prefix: str) -> dict[str, str]:
    return {key.removeprefix(prefix): v for key, v in edited.items() if key.startswith(prefix)}


def corrected(options: dict[str, Any], sent: QueryDict) -> dict[str, Any]:
    """Each field comes with the value that was shown; only one that differs is a correction."""
    edited = {
        name: inputs.text(str(value)[:200])
        for name, value in sent.dict().items()
        if name not in LISTS and sent.get(f"shown_{name}", value) != value
    }
    changes: dict[str, Any] = {n: edited[n] for n in ReadingForm.base_fields if n in edited}
    for name in LISTS:
        if sent.getlist(name) != sent.getlist(f"shown_{name}"):
            changes[name] = [inputs.text(value[:200]) for value in sent.getlist(name)]
    match sent.get("take", "").partition(":"):
        case "scale", _, _:
            changes["scale"] = OF_THE_SHEET
        case "reverse", _, factors:
            changes["reverse"] = [*sent.getlist("reverse"), *factors.split(",")]
    roles, words = _prefixed(edited, "column_"), _prefixed(edited, "word_")
    columns = options.get("columns", {})
    kept = {c: role for c, role in columns.items() if role in MANY or role not in roles.values()}
    relaid = bool(changes.keys() & {*LAYOUT})
    options = options | changes | {"columns": {} if relaid else kept | roles}
    options["words"] = {} if relaid or roles else options.get("words", {}) | words
    if changes.keys() & {"sheet", "transposed"}:
        options.pop("header_row", None)
    return options


def reading_form(job: Job, proposal: Proposal | None) -> ReadingForm:
    shown, table = dict(job.options), proposal.table if proposal else None
    if proposal:
        shown.setdefault("header_row", table.bottom + 1 if table else "")
    form = ReadingForm(initial=shown)
    grids = [each.grid for each in proposal.choice.tables] if proposal else []
    told = bool(job.project or (table and table.profile_column))
    offered = {
        "encoding": not proposal or proposal.is_text,
        "profile": not told,
        "scale": not told,
        "struck_rows": any(grid.struck for grid in grids),
        "hidden_rows": any(grid.hidden_rows for grid in grids),
    }
    for name in (name for name in offered if not (offered[name] or job.options.get(name))):
        del form.fields[name]
    return form


def sheet_ticks(proposal: Proposal) -> list[Tick]:
    read = {table.grid.name for table in proposal.choice.tables} or {proposal.grid.name}
    why = proposal.choice.left_out
    ticks = [Tick(s.name, s.name, s.name in read, why.get(s.name, "")) for s in proposal.sheets]
    return ticks if len(ticks) > 1 else []


def scale_corrections(job: Job, proposal: Proposal) -> dict[str, Any]:
    """The words to give ratings to, the factors to turn round, and what the sheet suggests."""
    if not (scaling := proposal.scaling):
        return {}
    profile, typed = scaling.profile, job.options.get("words", {})
    worded = [
        {
            "name": profile.name_of(factor),
            "words": [
                {
                    "field": f"word_{factor}:{word.text}",
                    "word": word,
                    "rating": typed.get(f"{factor}:{word.text}")
                    or (written(word.rating) if word.rating else ""),
                }
                for word in usage.in_order()
            ],
        }
        for factor, usage in scaling.usages.items()
        if usage.words
    ]
    turned = [f for f in falling(scaling) if f in profile.keys]
    free = not (job.project or job.options.get("scale")) and profile.key in (STANDARD, OWN)
    return {
        "worded": worded,
        "reverse": [Tick(f, profile.name_of(f), f in scaling.turned) for f in scaling.usages],
        "falling": ",".join(turned),
        "narrower": free and bool(scaling.narrower()),
    }
