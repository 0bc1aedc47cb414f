"""The keys of a project file that give it a structure."""

from apps.exchange.document import Document, Fields
from apps.exchange.project_file.nodes import Node
from apps.exchange.structures import (
    check_structure,
    has_structure,
    mirror_mark,
    mirror_texts,
    structure_of,
)
from apps.methods import inputs
from apps.structure import mirror
from apps.structure.model import Fault, Record, Structure
from apps.worksheets.structure_fields import PUBLIC_LINK, STRUCTURE_FIELDS

MARK = "texts_digest"
_KEYED = ("process", "failure_mode")


def _bare(value: object) -> object:
    if isinstance(value, dict):
        return {name: _bare(item) for name, item in value.items() if item}
    return list(map(_bare, value)) if isinstance(value, list) else value


def written(entity: str, fields: Fields) -> Fields:
    """A part's fields as a file has them."""
    if not fields.keys() & STRUCTURE_FIELDS[entity].keys():
        return fields
    public = {PUBLIC_LINK if n == "link" else n: v for n, v in fields.items() if n != "focus"}
    if "functions" in public:
        public["functions"] = _bare(public["functions"])
    return public | ({MARK: mirror_mark(entity, fields)} if entity in mirror.WRITABLE else {})


class StructureReader:
    def __init__(self) -> None:
        self.paths: dict[int, str] = {}  # by the identity of a part's fields
        self.marks: dict[int, str] = {}

    def read(self, node: Node, entity: str, fields: Fields) -> Fields:
        """Adds the part's structure to its other fields."""
        checks = {"key": inputs.label} if entity in _KEYED else {}
        for name, check in STRUCTURE_FIELDS[entity].items():
            checks[PUBLIC_LINK if name == "link" else name] = check  # type: ignore[assignment]
        if found := node.fields(checks):
            fields |= {"link" if name == PUBLIC_LINK else name: v for name, v in found.items()}
            self.paths[id(fields)] = node.path
        if entity in mirror.WRITABLE and (mark := node.take(MARK, inputs.label, "")):
            self.marks[id(fields)] = mark
        return fields

    def _edited(self, structure: Structure) -> list[tuple[Record, str]]:
        """The flat texts that count as written: those that are not as they were exported."""
        found = []
        for record in (*structure.elements, *structure.causes):
            entity, fields = record["entity"], record["part"].fields
            mark, following = self.marks.get(id(fields)), mirror.texts_of(structure, record)
            if mark is None and "characteristic" in following:
                mirror.carry_wording(structure, record)
            elif mark != mirror_mark(entity, fields):
                given = (name for name in mirror.WRITABLE[entity] if mark or name in fields)
                found += [(record, n) for n in given if following.get(n, record[n]) != record[n]]
        return found

    def finish(self, document: Document) -> None:
        if not self.paths:
            return
        structure = structure_of(document)
        try:
            check_structure(structure)
            if has_structure(document):
                mirror_texts(structure, self._edited(structure))
                structure.check_cycles()
            for line, _, characteristic in structure.all_lines():
                rows = structure.guarded.get(characteristic["key"], ())
                line["worded_for"] = line["worded_for"] or mirror.controls_digest(rows)
        except Fault as fault:
            fault.field = PUBLIC_LINK if fault.field == "link" else fault.field
            raise fault.inside(self.paths.get(id(fault.record["part"].fields), "")) from None
