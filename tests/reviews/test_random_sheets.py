"""However a sheet is mangled, taking every change leaves the worksheet as the sheet shows it."""

import random

import pytest

from tests.reviews.travelling import CUSTOMER, D, O, Office, S, Sheet
from tests.support.teams import project_file

STEP, FAILURE = ("Process step",), ("Failure mode", "Effects", S)
SHOWN = (*STEP, *FAILURE[:2], "Cause", S, O, D)


def repetitive_project(chance):
    """As in real ones, failure modes and causes recur."""

    def mode(name):
        causes = [
            {"name": cause, "occurrence": chance.randint(1, 10), "detection": chance.randint(1, 10)}
            for cause in chance.sample(("Wear", "Operator error", "Heat"), chance.randint(1, 3))
        ]
        return {"name": name, "effect": "Harm", "severity": chance.randint(1, 10), "causes": causes}

    steps = [
        {"name": step, "failure_modes": [mode("Burr"), mode("Wrong part")]}
        for step in ("Cut", "Bend", "Pack")
    ]
    return project_file() | {"processes": steps}


def mangle(chance, sheet, number):
    lines = sheet.lines
    line, other = chance.sample(lines, 2)
    match chance.choice(("delete", "insert", "new mode", "move", "rate", "reword", "sort")):
        case "delete":
            lines.remove(line)
        case "insert":
            new = {title: other[title] for title in (*STEP, *FAILURE)}
            lines.insert(lines.index(line), new | {"Cause": f"New {number}", O: 2, D: 2})
        case "new mode":
            new = {"Failure mode": f"Mode {number}", "Effects": "Loss", S: 5, "Cause": "Wear"}
            lines.insert(lines.index(line), new | {STEP[0]: other[STEP[0]], O: 3, D: 3})
        case "move":
            line |= {title: other[title] for title in (*STEP, *FAILURE)}
        case "rate":
            line[chance.choice((O, D))] = chance.randint(1, 10)
        case "reword":
            line["Cause"] += f" {number}"
        case "sort":
            chance.shuffle(lines)


@pytest.mark.parametrize("seed", [*range(9), 20, 60, 82, 115])
@pytest.mark.sqlite
def test_taking_every_change_gives_the_sheets_rows(ana, api, seed):
    chance = random.Random(seed)
    office = Office.on(ana, api, repetitive_project(chance))
    sheet, before = Sheet(office.export(CUSTOMER), fill=True), office.rows()
    for number in range(5):
        mangle(chance, sheet, number)
    for number, line in enumerate(sheet.lines, 1) if seed % 3 else ():
        line["Ref"] = f"R{number}" if seed % 3 == 1 else None
    review = office.review(sheet.saved())
    office.apply(review, take=[change["id"] for change in review["changes"]], reason="Agreed")
    shown = [tuple(line[title] for title in SHOWN) for line in sheet.lines]
    assert sorted(office.rows().values()) == sorted(shown)
    office.do("post", "undo/")
    assert office.rows() == before
