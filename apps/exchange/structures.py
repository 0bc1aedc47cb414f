"""A document's structure: as the structure app reads it, checked, and under new keys."""

from collections.abc import Iterable, Iterator
from typing import Any

from apps.exchange.document import Document, Fields
from apps.structure import mirror
from apps.structure.model import FIELDS, Record, Structure, unknown_key
from apps.worksheets.structure_fields import new_key

USUAL: Fields = {"focus": True, "functions": []}
_KEYS = {"key", "parent", "link", "characteristic_key", "failure"}


def _parts(document: Document) -> Iterator[tuple[str, Any, Fields]]:
    """Numbered from 1 within their kind, they have the ids that they have in a study."""
    modes = 0
    for step, process in enumerate(document.processes, 1):
        yield "process", process, {}
        for mode in process.modes:
            modes += 1
            yield "failure_mode", mode, {"process": step}
            yield from (("effect", effect, {"mode": modes}) for effect in mode.effects)
            yield from (
                ("cause", cause, {"mode": modes, "ref": cause.ref}) for cause in mode.causes
            )


def has_structure(document: Document) -> bool:
    steps, modes = [step.fields for step in document.processes], [m for _, m in document.modes()]
    return (
        any(s.get("parent") or s.get("functions") or not s.get("focus", True) for s in steps)
        or any(effect.fields.get("link") for mode in modes for effect in mode.effects)
        or any(cause.fields.get("link") for mode in modes for cause in mode.causes)
    )


def structure_of(document: Document) -> Structure:
    """Each record has its part of the document under `part`."""
    records: dict[str, list[Record]] = {entity: [] for entity in FIELDS}
    for entity, part, place in _parts(document):
        own = {name: part.fields.get(name, USUAL.get(name, "")) for name in FIELDS[entity]}
        about = {"entity": entity, "id": len(records[entity]) + 1, "part": part}
        records[entity].append(own | place | about)
    return Structure(records)


def check_structure(structure: Structure) -> None:
    structure.check_keys()
    for loose in structure.loose_ends():
        raise unknown_key(loose)
    structure.check_cycles()


def mirror_texts(structure: Structure, written: Iterable[tuple[Record, str]] = ()) -> None:
    """Takes what was written to flat texts into the structure, and puts all of them in step."""
    for record, field, text in [(record, field, record[field]) for record, field in written]:
        mirror.take_write(structure, record, field, text)
    for record, field, text in list(mirror.stale_texts(structure)):
        structure.put(record, field, text)
    for record in (*structure.elements, *structure.effects, *structure.causes):
        record["part"].fields |= structure.changed.get((record["entity"], record["id"]), {})


def mirror_mark(entity: str, fields: Fields) -> str:
    """A digest of a part's flat texts, by which a file shows whether they were edited."""
    follows = ("functions", "parent") if entity == "process" else ("characteristic_key",)
    texts = (fields.get(name, "") for name in mirror.WRITABLE[entity])
    return mirror.digest(texts) if any(map(fields.get, follows)) else ""


def give_new_keys(document: Document) -> None:
    """Before it joins a project, which may have come from the same file."""
    keys: dict[str, str] = {"": ""}

    def renamed(key: str) -> str:
        return keys.setdefault(key, new_key())

    structure = structure_of(document)
    nested = (*structure.all_functions(), *structure.all_characteristics(), *structure.all_lines())
    for own, _, _ in nested:
        own["key"] = renamed(own["key"])
        if "serves" in own:
            own["serves"] = list(map(renamed, own["serves"]))
    owners = [(entity, part.fields) for entity, part, _ in _parts(document)]
    for entity, fields in (*owners, *(("action", action.fields) for action in document.actions())):
        names = _KEYS | ({"function"} if entity == "failure_mode" else set())
        fields |= {name: renamed(fields[name]) for name in names & fields.keys()}
