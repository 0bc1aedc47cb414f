import pytest

from apps.exchange.control_plan import control_plan
from apps.exchange.loading import load_document
from tests.support.teams import example_content, project_file


def step(name, function, *modes):
    flat = {"item": "Brake", "item_function": "Stop"}
    return {"name": name, "function": function, **flat, "failure_modes": list(modes)}


def mode(ref, effect, severity, **cause):
    row = {"ref": ref, "name": f"Cause of {ref}", "occurrence": 2, "detection": 3, **cause}
    return {"name": f"Mode {ref}", "effect": effect, "severity": severity, "causes": [row]}


@pytest.fixture
def flat(on_file):
    machine = {"work_element": "Machine", "work_element_function": "Hold the part"}
    steps = [
        step("Drill", "Make the hole", mode("R1", "No braking", 10, **machine, sample="5 an hour")),
        step("Drill", "Leave no burr", mode("R2", "no braking.", 7, **machine)),
        step("Wash", "Clean", mode("R3", "Noise", 3, reaction_plan="Stop"), mode("R4", "Noise", 3)),
    ]
    return on_file(project_file(processes=steps))


def adopt(team, **choices):
    revision = team.send("get", "structure/proposal/")["revision"]
    return team.send("post", "structure/proposal/", {"revision": revision, **choices})


def test_it_proposes_what_the_rows_say_and_one_undo_takes_it_back(flat):
    def without_keys(content):
        return [{name: value for name, value in each.items() if name != "key"} for each in content]

    before, found = flat.content(), flat.send("get", "structure/proposal/")
    assert [(e["name"], e["severities"]) for e in found["effects"]] == [
        ("No braking", [10, 7]),
        ("Noise", [3]),
    ]
    tree = adopt(flat)["elements"]
    assert [(e["name"], e["depth"], e["focus"], len(e["functions"])) for e in tree] == [
        ("Brake", 0, False, 1),
        ("Drill", 1, True, 2),
        ("Machine", 2, False, 1),
        ("Wash", 1, True, 1),
    ]
    assert flat.column("severity") == {"R1": 10, "R2": 10, "R3": 3, "R4": 3}
    top = flat.project.effects.get(mode__name="Noise")
    flat.send("patch", f"effects/{top.pk}/", {"severity": 5})
    assert flat.column("severity") == {"R1": 10, "R2": 10, "R3": 5, "R4": 5}
    assert not any(flat.send("get", "structure/proposal/")[n] for n in ("effects", "parents"))
    for _ in range(2):
        assert flat.send("post", "undo/")["kept"] == 0
    assert (without_keys(flat.content()), flat.project.structured) == (before, False)
    flat.send("post", "redo/")
    assert (flat.column("severity")["R2"], flat.project.structured) == (10, True)


def test_differing_severities_are_the_facilitators_decision(flat):
    effect = flat.send("get", "structure/proposal/")["effects"][0]["id"]
    adopt(flat, severities={effect: "apart"})
    assert flat.column("severity") == {"R1": 10, "R2": 7, "R3": 3, "R4": 3}
    adopt(flat, severities={effect: 7})
    assert flat.column("severity") == {"R1": 7, "R2": 7, "R3": 3, "R4": 3}
    assert flat.listed("changes/?verb=agree")[0]["old"] == 10
    assert flat.ask("post", "structure/proposal/", {"revision": 1}).status_code == 409


def test_an_effect_with_an_open_safety_concern_is_left_as_it_is(flat):
    flat.send("post", "ratings/", [{"ref": "R3", "factor": "severity", "belief": "10"}], flat.ben)
    adopt(flat)
    assert flat.column("safety_concern") == {"R1": False, "R2": False, "R3": True, "R4": False}


def test_what_was_worded_in_the_control_plan_is_carried_over_whole(flat):
    old = {line["ref"]: line for line in control_plan(load_document(flat.id))}
    adopt(flat)
    lines = flat.send("get", "control-plan/")
    assert [line["guards"] for line in lines] == ["R1", "R3"]
    for line in lines:
        was = old[line["guards"]]
        assert line["product"] == was["characteristic"]
        for name in ("specification", "measurement", "sample", "control_method", "reaction_plan"):
            assert line[name] == was[name]


def test_a_papers_case_study_keeps_every_score_where_its_effects_agree(on_file):
    team = on_file(example_content("radio"))
    before, found = team.column("scores"), team.send("get", "structure/proposal/")["effects"]
    adopt(team, severities={e["id"]: "apart" for e in found if len(e["severities"]) > 1})
    assert team.column("scores") == before


def test_a_row_with_a_special_class_never_leaves_the_control_plan(flat):
    flat.send("patch", f"failure-modes/{flat.row('R4').mode_id}/", {"classification": "CC"})
    assert len(flat.send("get", "control-plan/")) == 4
    flat.do(
        "add",
        f"element:{flat.row('R1').mode.process_id}",
        kind="characteristic",
        values={"name": "Bore"},
    )
    assert [line["guards"] for line in flat.send("get", "control-plan/")] == ["", "R1", "R3", "R4"]
    adopt(flat)
    assert flat.send("get", "control-plan/")[-1]["class"] == "CC"
