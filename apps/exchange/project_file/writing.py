"""Document → project file. Empty values are left out."""

import json
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any

from apps.exchange.document import (
    CauseDoc,
    Cells,
    Document,
    ExpectationDoc,
    Fields,
    ModeDoc,
    ProcessDoc,
    ReleaseDoc,
)
from apps.exchange.project_file import FORMAT, VERSION, structure
from apps.exchange.project_file.gatherings import gatherings_content
from apps.exchange.project_file.packing import json_pieces
from apps.exchange.project_file.records import records_content, release_content
from apps.exchange.project_file.threads import threads_content
from apps.methods.scale import AFTER, BEFORE, FACTORS, IMPORTANCE
from apps.worksheets.structure_fields import PUBLIC_LINK

# Indenting would triple a large file, and Python's fast encoder cannot do it.
INDENT_UP_TO_ROWS = 1000
_CELL_ORDER = [(stage, factor) for stage in (BEFORE, AFTER, IMPORTANCE) for factor in FACTORS]


def _filled(fields: Mapping[str, Any]) -> Fields:
    return {
        key: value.isoformat() if isinstance(value, date) else value
        for key, value in fields.items()
        if value is not False and value not in (None, "", {}, [])
    }


def _cells(cells: Cells) -> Fields:
    written: Fields = {}
    details = {}
    for stage, factor in _CELL_ORDER:
        if (cell := cells.get((stage, factor))) is None:
            continue
        if value := cell.agreed or cell.beliefs:
            (written if stage == BEFORE else written.setdefault(stage, {}))[factor] = value
        under = cell.beliefs if cell.agreed else None
        if more := _filled({"beliefs": under, "reasons": cell.reasons, **cell.notes}):
            details[factor if stage == BEFORE else f"{stage}.{factor}"] = more
    return written | _filled({"cells": details})


def _action(use: ExpectationDoc) -> Fields:
    action = use.action
    people = {"owner": action.owner, "proposer": action.proposer}
    expectation = {"expected": use.expected, "basis": use.basis}
    return _filled({"key": action.key, **action.fields, **people, **expectation})


def _cause(cause: CauseDoc) -> Fields:
    actions = [_action(use) for use in cause.actions]
    fields = structure.written("cause", cause.fields)
    return _filled({"ref": cause.ref, **fields, **_cells(cause.cells), "actions": actions})


def _mode(mode: ModeDoc) -> Fields:
    effects = [
        _filled(structure.written("effect", effect.fields)) | _cells(effect.cells)
        for effect in mode.effects
    ]
    written: Fields = {"effects": effects}
    if len(effects) == 1 and not effects[0].keys() & {"affects", PUBLIC_LINK}:
        written = {"effect": effects[0].pop("name", ""), **effects[0]}
    causes = [_cause(cause) for cause in mode.causes]
    return {"name": "", **_filled({**mode.fields, **written}), "causes": causes}


def _process(process: ProcessDoc) -> Fields:
    fields = _filled(structure.written("process", process.fields))
    focus = {} if process.fields.get("focus", True) else {"focus": False}
    return {"name": "", **fields, **focus, "failure_modes": [_mode(m) for m in process.modes]}


def project_content(
    document: Document,
    write_release: Callable[[ReleaseDoc], object] = release_content,
    collect: Callable[[Iterator[Fields]], object] = list,
) -> Fields:
    members = [
        _filled({"key": member.key, **member.fields, "username": member.username})
        | {"ratings_count": member.fields.get("ratings_count", True)}
        for member in document.members
    ]
    processes = collect(map(_process, document.processes))
    head = {
        "format": FORMAT,
        "version": VERSION,
        **document.fields,
        "settings": document.settings.stored(),
        "criteria": document.criteria,
        "extra_columns": document.extra_columns,
        "members": members,
    }
    return {
        **_filled(head),
        **_cells(document.cells),
        "processes": processes,
        **threads_content(document),
        **gatherings_content(document),
        **records_content(document, write_release),
    }


def compact_json(
    document: Document, write_release: Callable[[ReleaseDoc], object]
) -> Iterator[bytes]:
    """In pieces, and each step is made only when its turn comes."""
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    return map(str.encode, json_pieces(project_content(document, write_release, iter), encode))


def write_project_file(document: Document) -> bytes:
    size = len(document.causes()) * (1 + len(document.releases)) + len(document.history) / 10
    indent = 1 if size <= INDENT_UP_TO_ROWS else None
    # The encoder asks for each release when it comes to it, so they are not all unpacked at once.
    content = project_content(document, lambda release: release)
    return json.dumps(content, ensure_ascii=False, indent=indent, default=release_content).encode()
