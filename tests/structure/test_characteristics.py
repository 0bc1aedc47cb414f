import pytest

from tests.structure.test_proposal import adopt
from tests.support.teams import project_file


def row(ref, element="", does=""):
    work = {"work_element": element, "work_element_function": does}
    return {"ref": ref, "name": f"Cause of {ref}", "detection_control": f"Check {ref}", **work}


def mode(name, special, *rows):
    return {"name": name, "classification": special, "effect": "No assist", "causes": list(rows)}


@pytest.fixture
def motor(on_file):
    weak = mode(
        "Weak",
        "CC",
        row("R1", "Machine: Oven", "Cures at 150 ± 5 °C"),
        row("R2", "Material: Adhesive", "Within shelf life"),
        row("R3", "Machine: Dispenser"),
    )
    loose, pinched = (
        mode("Loose", "CC", row("R4")),
        mode("Pinched", "SC", row("R5", "Seal", "Seals")),
    )
    steps = [
        {"name": "Bond", "function": "Shear strength > 8 MPa", "failure_modes": [weak]},
        {"name": "Close", "function": "Tighten 4 screws", "failure_modes": [loose, pinched]},
        {
            "name": "Press",
            "function": "Seat the bearing",
            "requirement": "12 mm deep",
            "failure_modes": [mode("Shallow", "SC", row("R6"))],
        },
    ]
    item = {"item": "Motor", "item_function": "Assist"}
    return on_file(project_file(processes=[step | item for step in steps]))


def test_characteristics_are_named_from_the_function_columns(motor):
    adopt(motor)
    names = ("product", "process", "specification", "class", "machine", "measurement", "guards")
    lines = motor.send("get", "control-plan/")
    assert [tuple(line[name] for name in names) for line in lines] == [
        ("", "Cures at 150 ± 5 °C", "150 ± 5 °C", "CC", "Oven", "Check R1", "R1"),
        ("Shear strength > 8 MPa", "", "> 8 MPa", "CC", "", "Check R2", "R2, R3"),
        ("Shear strength > 8 MPa", "", "> 8 MPa", "CC", "Dispenser", "Check R3", "R2, R3"),
        ("Loose: Cause of R4", "", "", "CC", "", "Check R4", "R4"),
        ("", "Seals", "", "SC", "", "Check R5", "R5"),
        ("Seat the bearing", "", "12 mm deep", "SC", "", "Check R6", "R6"),
    ]
    assert not any(line["note"] for line in lines)


def test_the_proposal_shows_them_before_they_are_made(motor, pages):
    text = pages(motor.ana).get(f"{motor.url}structure/proposal/").text
    assert text.count("<b>Shear strength &gt; 8 MPa</b>") == 1
    assert all(each in text for each in ("R2, R3", "Cures at 150 ± 5 °C", "Process, in Bond"))


def test_a_new_top_failure_belongs_to_its_elements_function(motor):
    adopt(motor)
    top = motor.project.modes.get(name="No assist")
    assert [(f["name"], f["key"]) for f in top.process.functions] == [("Assist", top.function)]
