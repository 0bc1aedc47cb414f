import pytest

from tests.support.teams import project_file


@pytest.fixture
def bonding(on_file):
    """R1 and R2 are causes of a CC failure, each with a CC characteristic. R3 has no class."""

    def row(ref, key=""):
        return {"ref": ref, "name": ref, "characteristic_key": key}

    special = [{"key": key, "name": key.title(), "class": "CC"} for key in ("dose", "heat")]
    modes = [
        {"name": "Weak", "classification": "CC", "causes": [row("R1", "dose"), row("R2", "heat")]},
        {"name": "Reversed", "causes": [row("R3")]},
        {"name": "Chipped", "causes": [row("R4"), row("R5")]},
    ]
    functions = [{"key": "bond", "name": "Bond", "characteristics": special}]
    step = {"name": "Bonding", "functions": functions, "failure_modes": modes}
    return on_file(project_file(processes=[step]))


def classify(team, key, text):
    team.do("change", f"characteristic:{key}", values={"class": text})


def guard(team, ref, key):
    team.send("patch", f"causes/{team.row(ref).pk}/", {"characteristic_key": key})


def on_form(team, ref):
    return team.row(ref).mode.classification


def complaints(team):
    steps = team.send("get", "structure/steps/")
    return [f["message"] for s in steps for f in s["findings"] if "FMEA form" in f["message"]]


def test_the_checks_and_the_plan_name_the_rows_whose_class_differs(bonding):
    assert complaints(bonding) == []
    classify(bonding, "heat", "SC")
    guard(bonding, "R4", "heat")
    assert (on_form(bonding, "R2"), on_form(bonding, "R4")) == ("CC", "")
    instead = "FMEA form has CC for R2; no class for R4."
    assert complaints(bonding) == [f"“Heat” has the class SC, but the {instead}"]
    assert [line["note"] for line in bonding.send("get", "control-plan/")] == [
        "No control is planned yet.",
        f"No control is planned yet. The {instead}",
    ]


def test_a_failure_mode_may_list_the_classes_of_all_its_characteristics(bonding):
    classify(bonding, "heat", "SC")
    route = f"failure-modes/{bonding.row('R1').mode_id}/"
    bonding.send("patch", route, {"classification": "sc, CC"})
    assert complaints(bonding) == []
    bonding.send("patch", route, {"classification": ""})
    assert len(complaints(bonding)) == 2


def test_the_form_follows_once_all_rows_have_the_class_and_undo_takes_both_back(bonding):
    classify(bonding, "heat", "SC")
    classify(bonding, "dose", "SC")
    assert (on_form(bonding, "R1"), complaints(bonding)) == ("SC", [])
    bonding.send("post", "undo/")
    assert on_form(bonding, "R1") == "CC"
    assert [line["class"] for line in bonding.send("get", "control-plan/")] == ["CC", "SC"]


def test_a_failure_mode_without_a_class_takes_that_of_its_only_row(bonding):
    guard(bonding, "R3", "dose")
    assert (on_form(bonding, "R3"), complaints(bonding)) == ("CC", [])


def test_the_form_never_loses_a_class_by_itself(bonding):
    for key in ("dose", "heat"):
        classify(bonding, key, "")
    assert on_form(bonding, "R1") == "CC"
    assert complaints(bonding)[0] == "“Dose” has no class, but the FMEA form has CC for R1."
