"""The flat worksheet's texts, kept in step with the structure.

A linked effect's name, a step's `function` and `item`, and a row's control-plan fields are stored
as text too. So search, cards, exports and older programs read them as ever, and what is written to
one of them is taken into the structure.
"""

import json
from collections.abc import Iterable, Iterator
from hashlib import blake2s

from apps.structure.model import Fault, Record, Structure
from apps.worksheets.structure_fields import FUNCTION_FIELDS, LINE_FIELDS, PRODUCTION, whole

OF_LINE = ("measurement", "sample", "control_method", "reaction_plan")
_OF_FUNCTION = {"function": "name", "requirement": "requirement"}
_OF_CHARACTERISTIC = {"characteristic": "name", "specification": "specification"}
OF_LINK = ("name", "work_element", "work_element_function")
FOLLOWING = {
    "functions": tuple(_OF_FUNCTION),
    "parent": ("item", "item_function"),
    "link": OF_LINK,
    "characteristic_key": (*_OF_CHARACTERISTIC, *OF_LINE),
}
WRITABLE = {
    "process": (*_OF_FUNCTION, "item", "item_function"),
    "cause": (*_OF_CHARACTERISTIC, *OF_LINE),
}


def digest(texts: Iterable[object]) -> str:
    return blake2s(json.dumps(list(texts)).encode(), digest_size=4).hexdigest()


def controls_digest(rows: Iterable[Record]) -> str:
    return digest(sorted((row["prevention_control"], row["detection_control"]) for row in rows))


def _joined(element: Record, field: str) -> str:
    """One line for each function."""
    texts = [function[_OF_FUNCTION[field]] for function in element["functions"]]
    if len(texts) < 2:
        return "".join(texts) if texts else str(element[field])
    return "\n".join(text.replace("\n", " ") for text in texts).rstrip("\n")


def _production_line(characteristic: Record) -> Record:
    lines = (line for line in characteristic["lines"] if line["phase"] == PRODUCTION)
    return next(lines, {})


def texts_of(structure: Structure, record: Record) -> Record:
    """Those of the part's texts that follow the structure."""
    texts: Record = {}
    if record["entity"] == "process":
        if record["functions"]:
            texts |= {field: _joined(record, field) for field in _OF_FUNCTION}
        if parent := structure.element_by_key.get(record["parent"]):
            texts |= {"item": parent["name"], "item_function": _joined(parent, "function")}
        return texts
    if far := structure.failure_by_key.get(record["link"]):
        texts["name"] = far["name"]
        if record["entity"] == "cause":
            texts["work_element"] = structure.element[far["process"]]["name"]
            texts["work_element_function"] = structure.function_of(far).get("name", "")
    if placed := structure.characteristic.get(record.get("characteristic_key", "")):
        texts |= {field: placed.own[own] for field, own in _OF_CHARACTERISTIC.items()}
        texts |= {field: _production_line(placed.own).get(field, "") for field in OF_LINE}
    return texts


def stale_texts(structure: Structure) -> Iterator[tuple[Record, str, str]]:
    for record in (*structure.elements, *structure.effects, *structure.causes):
        for field, text in texts_of(structure, record).items():
            if record[field] != text:
                yield record, field, text


def _write_functions(structure: Structure, element: Record, field: str, text: str) -> None:
    functions = element["functions"]
    if not functions:
        structure.put(element, field, text)
        return
    lines = text.split("\n") if len(functions) > 1 else [text]
    if field == "function" and len(lines) < len(functions):
        message = f"This element has {len(functions)} functions. Give one line for each."
        raise Fault(message, element, field)
    names = [function["name"].replace("\n", " ") for function in functions]
    if field == "function" and sorted(lines) == sorted(names):  # only their order is new
        functions.sort(key=lambda function: lines.index(function["name"].replace("\n", " ")))
    functions += [whole({}, FUNCTION_FIELDS) for _ in lines[len(functions) :]]
    for function, line in zip(functions, lines + [""] * len(functions), strict=False):
        if line != function[_OF_FUNCTION[field]].replace("\n", " "):
            function[_OF_FUNCTION[field]] = line
    structure.touch(element)


def _write_item(structure: Structure, element: Record, text: str) -> None:
    """It goes under the element of that name. A parent whose parts all say so is renamed."""
    named = (e for e in structure.elements if text and e["name"] == text and e["key"])
    siblings = (each for each in structure.elements if each["parent"] == element["parent"])
    if other := next((each for each in named if each is not element), None):
        structure.put(element, "parent", other["key"])
    elif text and all(sibling["item"] == text for sibling in siblings):
        structure.put(structure.element_by_key[element["parent"]], "name", text)
    else:
        structure.put(element, "parent", "")


def _add_line(structure: Structure, key: str, wording: Record) -> Record:
    rows, lines = structure.guarded.get(key, ()), structure.characteristic[key].own["lines"]
    lines.append(line := whole(wording | {"worded_for": controls_digest(rows)}, LINE_FIELDS))
    return line


def take_write(structure: Structure, record: Record, field: str, text: str) -> None:
    """`text` was written to one of the WRITABLE fields."""
    if texts_of(structure, record).get(field, text) == text:
        return
    if field in _OF_FUNCTION:
        _write_functions(structure, record, field, text)
    elif field == "item_function":
        _write_functions(structure, structure.element_by_key[record["parent"]], "function", text)
    elif field == "item":
        _write_item(structure, record, text)
    else:
        own, element, _ = structure.characteristic[record["characteristic_key"]]
        if field in OF_LINE:
            (_production_line(own) or _add_line(structure, own["key"], {}))[field] = text
        else:
            own[_OF_CHARACTERISTIC[field]] = text
        structure.touch(element)


def carry_wording(structure: Structure, row: Record) -> None:
    """A row has just got its characteristic. What it had worded for itself becomes a line."""
    own, element, _ = structure.characteristic[row["characteristic_key"]]
    wording = {field: row[field] for field in OF_LINE if row[field]}
    if wording and not any(wording.items() <= line.items() for line in own["lines"]):
        _add_line(structure, own["key"], wording)
        structure.touch(element)
    if row["specification"] and f"\n{row['specification']}\n" not in f"\n{own['specification']}\n":
        own["specification"] = f"{own['specification']}\n{row['specification']}".lstrip("\n")
        structure.touch(element)
