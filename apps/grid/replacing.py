"""Finding a text in the worksheet, and replacing it once the user has seen where."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from apps.grid.writing import Writes
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.editing import Conflict, Edit
from apps.projects.models import Project
from apps.structure.linking import far_end
from apps.worksheets.deleting import PARTS
from apps.worksheets.limits import MAX_ROWS
from apps.worksheets.models import Cause
from apps.worksheets.operations import CHECKS

MAX_CELLS = 20_000
EXTRA = "extra."
_MODELS = {model.entity: model for model in PARTS}
# As "failure_mode.name". A column of the team's own is "extra." and its name.
TEXT_FIELDS = [
    f"{entity}.{name}"
    for entity, checks in CHECKS.items()
    for name, check in checks.items()
    if check is inputs.text
]


class Match(NamedTuple):
    field: str
    part: int
    row: int  # the first that shows this cell
    ref: str
    old: str
    new: str

    @property
    def key(self) -> str:
        return f"{self.field} {self.part}"


def _list_of(check: inputs.Check) -> inputs.Check:
    def check_all(value: object) -> list[Any]:
        if not isinstance(value, list) or len(value) > MAX_ROWS:
            raise Invalid(f"This must be a list of at most {MAX_ROWS:,} entries.")
        return list(map(check, value))

    return inputs.or_none(check_all)


@dataclass(frozen=True)
class Search:
    find: str
    replace: str = ""
    match_case: bool = False
    whole_cell: bool = False
    fields: list[str] | None = None  # None: all that hold text
    rows: list[int] | None = None

    @classmethod
    def read(cls, values: Mapping[str, object]) -> "Search":
        checks: dict[str, inputs.Check] = {
            **dict.fromkeys(("find", "replace"), inputs.text),
            **dict.fromkeys(("match_case", "whole_cell"), inputs.flag),
            "fields": _list_of(inputs.text),
            "rows": _list_of(lambda pk: int(inputs.amount(pk))),
        }
        search = cls(**inputs.checked({"find": "", **values}, checks))
        if not search.find:
            raise Invalid("Type what to look for.", "find")
        return search

    def pieces(self, text: str) -> list[str]:
        """The text cut at its matches, which are every second piece."""
        pattern = f"({re.escape(self.find)})"
        flags = 0 if self.match_case else re.IGNORECASE
        return re.split(rf"\A{pattern}\Z" if self.whole_cell else pattern, text, flags=flags)


def _texts(project: Project, field: str) -> list[tuple[int, int, str]]:
    """Each part's id, the id that leads to its rows, and its text."""
    if field.startswith(EXTRA):
        rows = project.causes.values_list("pk", "extra")
        return [(pk, pk, extra.get(field.removeprefix(EXTRA), "")) for pk, extra in rows]
    entity, _, name = field.partition(".")
    parts: Any = _MODELS[entity].objects.filter(**{"project": project}).exclude(**{name: ""})
    return list(parts.values_list("pk", "mode" if entity == "effect" else "id", name))


def matches(project: Project, search: Search) -> list[Match]:
    """In worksheet order. A cell that rows share is one match."""
    fields, row_ids = search.fields, search.rows
    known = [*TEXT_FIELDS, *(EXTRA + name for name in project.extra_columns)]
    if unknown := {*(fields or ())} - {*known}:
        raise Invalid(f"{quoted(min(unknown))} is no field of text.", "fields")
    rows = project.causes.all() if row_ids is None else project.causes.filter(pk__in=row_ids)
    first: dict[tuple[str, int], tuple[int, int, str]] = {}
    listed = rows.values_list("pk", "mode", "mode__process", "ref")
    for place, (pk, mode, step, ref) in enumerate(listed):
        for owner in (("cause", pk), ("failure_mode", mode), ("process", step)):
            first.setdefault(owner, (place, pk, ref))
    found = []
    for field in known if fields is None else dict.fromkeys(fields):
        entity = field.partition(".")[0]
        level = {"effect": "failure_mode", "extra": "cause"}.get(entity, entity)
        for pk, owner_id, text in _texts(project, field):
            if (row := first.get((level, owner_id))) and len(pieces := search.pieces(text)) > 1:
                new = search.replace.join(pieces[::2])
                found.append((row[0], Match(field, pk, row[1], row[2], text, new)))
    return [match for _, match in sorted(found, key=lambda pair: pair[0])]


def stamp_of(found: list[Match]) -> str:
    return hashlib.sha256(json.dumps(found).encode()).hexdigest()[:32]


def replace_all(edit: Edit, found: list[Match], stamp: object, skip: object = None) -> int:
    """`stamp` is the preview's, so that nothing is replaced unseen. Returns in how many cells."""
    if stamp != stamp_of(found):
        raise Conflict("The worksheet has changed since the preview. Look at it again.", "stamp")
    with at("skip"):
        skipped = set(_list_of(inputs.text)(skip) or ())
    chosen = [match for match in found if match.key not in skipped and match.new != match.old]
    if len(chosen) > MAX_CELLS:
        raise Invalid(f"Replace in at most {MAX_CELLS:,} cells at a time.")
    writes, edit.title = Writes(edit), "replacement"
    for field in dict.fromkeys(match.field for match in chosen):
        entity, _, name = field.partition(".")
        of_field = [match for match in chosen if match.field == field]
        parts = _MODELS.get(entity, Cause).objects.in_bulk([match.part for match in of_field])
        for match in of_field:
            try:
                if field.startswith(EXTRA) and isinstance(row := parts[match.part], Cause):
                    writes.extra(row, name, match.new)
                else:
                    part = parts[match.part]
                    # A linked effect or cause shows a failure's name, so that is what changes.
                    far = far_end(edit.project, part) if name == "name" else None
                    writes.field(far or part, name, match.new)
            except Invalid as error:
                raise Invalid(f"Nothing was replaced. {match.ref}: {error.message}") from None
    writes.save()
    return len(chosen)
