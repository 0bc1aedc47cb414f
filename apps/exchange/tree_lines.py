"""The structure tree as a table: a line for each function of each element."""

from collections.abc import Iterator

from apps.exchange.flattening import Flattened
from apps.methods.report import shown
from apps.structure.wording import characteristic_in_words

HEADINGS = {
    "element": "Element",
    "function": "Function",
    "requirement": "Requirement",
    "serves": "Serves",
    "characteristics": "Characteristics",
    "failures": "Failures",
}
DEEPEST_INDENT = 6


def tree_lines(flattened: Flattened, indent: str) -> Iterator[dict[str, str]]:
    structure, failures = flattened.structure, dict[tuple[int, str], list[str]]()
    for failure in structure.failures:
        severity = shown(flattened.severities[failure["id"]].value)
        named = f"{failure['name'] or '(unnamed)'}{severity and f' (S {severity})'}"
        failures.setdefault((failure["process"], failure["function"]), []).append(named)
    for depth, element in structure.tree():
        about = (
            element["number"],
            element["name"],
            element["category"] and f"({element['category']})",
        )
        name = indent * min(depth, DEEPEST_INDENT) + " ".join(filter(None, about))
        functions = list(element["functions"])
        if not functions or (element["id"], "") in failures:
            own = {} if functions else element
            flat = {"name": own.get("function", ""), "requirement": own.get("requirement", "")}
            functions.append(flat | {"key": "", "serves": [], "characteristics": []})
        for number, function in enumerate(functions):
            yield {
                "element": "" if number else name,
                "function": function["name"],
                "requirement": function["requirement"],
                "serves": "\n".join(structure.function[k].own["name"] for k in function["serves"]),
                "characteristics": "\n".join(
                    map(characteristic_in_words, function["characteristics"])
                ),
                "failures": "\n".join(failures.get((element["id"], function["key"]), ())),
            }
