"""Elements, functions and characteristics, and the flat texts that follow them."""

import pytest

from tests.support.teams import example_content, project_file


def test_a_second_function_does_not_overwrite_the_first(on_file):
    content = project_file({"name": "Crack"})
    content["processes"][0] |= {"function": "Hold", "requirement": "5 kN"}
    team = on_file(content)
    step = team.project.processes.get()
    team.do("add", f"element:{step.pk}", kind="function", values={"name": "Seal"})
    shown = team.send("get", f"processes/{step.pk}/")
    assert (shown["function"], shown["requirement"]) == ("Hold\nSeal", "5 kN")
    assert team.project.modes.get().function == shown["functions"][0]["key"]
    team.send("post", "undo/")
    assert (team.project.structured, team.project.processes.get().function) == (False, "Hold")


def test_the_flat_fields_of_an_element_answer_and_take_writes(net):
    lifter = net.send("get", net.route("lifter"))
    assert (lifter["item"], lifter["requirement"]) == ("Door", "Within 4 s\nAt most 100 N")
    assert net.send("patch", net.route("lifter"), lifter) == lifter
    changed = net.send("patch", net.route("lifter"), {"function": "Lift\nSense\nLock"})
    assert [each["name"] for each in changed["functions"]] == ["Lift", "Sense", "Lock"]
    assert net.send("get", net.route("motor"))["item_function"] == "Lift\nSense\nLock"
    assert net.ask("patch", net.route("lifter"), {"function": "One"}).json()["field"] == "function"
    net.send("patch", net.route("lifter"), {"item": "Rear door"})
    assert net.project.processes.get(key="door").name == "Rear door"
    assert net.send("patch", net.route("motor"), {"item": "Rear door"})["parent"] == "door"


def test_only_a_focus_element_has_rows(net):
    assert (
        "would have M1" in net.ask("patch", net.route("motor"), {"focus": False}).json()["detail"]
    )
    net.send("patch", net.route("door"), {"focus": True})
    assert len(net.refs()) == 7
    net.send("post", "undo/")
    assert len(net.refs()) == 5
    moved = net.ask("post", f"causes/{net.row('L2').pk}/move/", {"to": int(net.at("open")[8:])})
    assert (moved.status_code, len(net.refs())) == (400, 5)


def test_parts_move_with_what_they_hold(net):
    net.do("move", "function:count", to=net.at("lifter"))
    assert (net.column("process")["M2"], net.column("severity")["M2"]) == ("Lifter", 10)
    net.do("move", "characteristic:spring", to="function:raise")
    net.do("move", net.at("motor"), direction="out")
    tree = net.send("get", "structure/")["elements"]
    assert [(each["name"], each["depth"]) for each in tree] == [
        ("Door", 0),
        ("Lifter", 1),
        ("Motor", 1),
    ]
    net.do("delete", "function:raise")
    assert (net.row("M1").characteristic_key, net.project.modes.get(key="stuck").function) == (
        "",
        "",
    )
    assert net.send("get", net.route("motor"))["functions"][0]["serves"] == []


def test_two_people_do_not_overwrite_each_other(net):
    net.do("change", "function:raise", net.ben, values={"name": "Lift"})
    net.do("change", "function:sense", net.cy, values={"name": "Feel"})
    stale = {"values": {"name": "Hoist"}, "seen": {"name": "Raise the glass"}}
    reply = net.ask("post", "structure/", {"do": "change", "at": "function:raise", **stale})
    assert (reply.status_code, net.send("get", net.route("lifter"))["function"]) == (
        409,
        "Lift\nFeel",
    )


def test_typing_in_the_worksheet_offers_and_links_the_failures_above_and_below(net, pages):
    asked = {"column": "cause", "q": "lost", "row": net.row("L2").pk}
    offered = pages(net.ana).get(f"{net.url}worksheet/entries", asked).json()["failures"]
    assert offered == [{"name": "Pulses are lost", "element": "Motor"}]
    assert "Linked" in net.type_in(pages, "M1", "effect", "hand is pinched")["message"]
    assert net.column("severity")["M1"] == 10
    assert (
        "S falls in M1. The safety flag goes from M1."
        in net.type_in(pages, "M1", "effect", "Window stays open")["message"]
    )
    assert "No longer linked" in net.type_in(pages, "L3", "effect", "Bruise")["message"]
    assert net.column("severity")["M2"] == 10


def test_the_worksheet_shows_each_failure_modes_own_function(net, pages):
    def cells(key):
        rows = pages(net.ana).get(f"{net.url}worksheet/rows", {"keys": key}).json()["rows"]
        return [row["cells"][key] for row in rows]

    assert [cell["text"] for cell in cells("requirement")][1:3] == ["Within 4 s", "At most 100 N"]
    assert (cells("severity")[3]["shown"], cells("effect")[3]["shown"]) == (
        "7",
        "Glass does not rise",
    )
    net.type_in(pages, "L3", "function", "raise the glass")
    net.type_in(pages, "L3", "function", "Reverse")
    functions = net.send("get", net.route("lifter"))["function"]
    assert functions == "Raise the glass\nSense the closing force\nReverse"


def findings(team):
    steps = team.send("get", "structure/steps/")
    return {(each["kind"], each["at"]) for step in steps for each in step["findings"]}


def test_each_check_finds_its_case(net):
    known = findings(net)
    assert {kind for kind, _ in known} == {
        *("planning", "no_release", "undecided", "management_review"),
        *("one_sided", "against_functions", "other_class"),
    }
    assert ("against_functions", net.at("pulses")) in known
    element = net.do("add", net.at("motor"), kind="element", values={"name": "Brush"})
    function = net.do("add", net.at("motor"), kind="function", values={"name": "Stay cool"})
    special = net.do("add", function, kind="characteristic", values={"name": "Gap", "class": "CC"})
    failure = net.do("add", net.at("door"), kind="failure", values={"name": "Rattles"})
    net.send("patch", "", {"kind": "process"})
    assert findings(net) - known == {
        ("no_function", element),
        ("no_failure", function),
        ("no_severity", failure),
        ("no_control", "characteristic:spring"),
        *((kind, special) for kind in ("no_specification", "special_no_failure", "no_control")),
    }


@pytest.mark.parametrize(
    ("specification", "two_sided"),
    [
        *((text, True) for text in ("5 +/-0.1", "20–25 Nm", "20-25", "4 to 6 bar", "8 +0.1/-0.2")),
        *((text, False) for text in ("At most 5", "ISO 2768-1", "-40 °C or warmer", "M6")),
    ],
)
def test_a_two_sided_tolerance_is_known_by_its_wording(net, specification, two_sided):
    net.do("change", "characteristic:spring", values={"specification": specification})
    assert (("one_sided", "characteristic:spring") in findings(net)) == two_sided


def test_a_control_plan_line_says_when_its_rows_controls_have_changed(on_file):
    team = on_file(example_content("brake-process"))

    def first(phase="production"):
        return team.send("get", f"control-plan/?phase={phase}")[0]

    assert (first()["product"], first()["guards"]) == ("Depth of the seal groove", "P1, P2")
    assert first("safe_launch")["note"] == "Temporary, until 2030-12-20."
    assert first("prototype")["note"] == "No control is planned yet."
    route = f"causes/{team.row('P2').pk}/"
    team.send("patch", route, {"detection_control": "Probe"})
    assert first()["outdated"]
    team.do("change", "line:groove-1", values={"measurement": "Probe"})
    assert (first()["outdated"], team.send("get", route)["measurement"]) == (False, "Probe")
    team.send("patch", route, {"sample": "5 parts"})
    assert (first()["sample"], team.row("P1").sample) == ("5 parts", "5 parts")
