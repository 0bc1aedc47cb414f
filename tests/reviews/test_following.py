"""Foundations, families, lessons, and a design's process FMEA."""

import pytest
from django.urls import reverse

from apps.exchange.examples import EXAMPLES
from apps.projects.models import Project
from apps.reviews.following import OUT_OF_REACH
from tests.reviews.travelling import Office, listed, welding
from tests.support.teams import Team


@pytest.fixture
def variant(tank):
    tank.release()
    return tank.follower()


def test_only_releases_can_be_followed_and_work_in_progress_stays_behind(tank):
    refused = tank.ask("post", "copy/", {"name": "Variant", "follow": True})
    assert (refused.status_code, Project.objects.count()) == (409, 1)
    released = tank.rows()
    tank.release()
    tank.agree("R1", "occurrence", 9)
    variant = tank.follower()
    assert list(variant.rows().items()) == list(released.items())
    assert variant.review()["changes"] == []
    assert not variant.team.project.actions.exists()


def test_a_refused_release_is_not_offered(tank, variant):
    tank.agree("R1", "occurrence", 2)
    made = tank.do("post", "releases/", {"approvers": [tank.team.seat(tank.team.ana).pk]})
    assert len(variant.review()["changes"]) == 1
    tank.do("post", f"releases/{made['id']}/refuse/", {"comment": "Not proven"})
    assert [source["behind"] for source in variant.do("get", "sources/")] == [0]
    assert variant.review()["changes"] == []


@pytest.mark.parametrize("key", EXAMPLES)
def test_a_follower_of_any_example_scores_as_its_source_does(ana, api, key):
    source = Office(Team.on_example(ana, key), api(ana))
    source.release()
    follower = source.follower()
    assert list(follower.rows().items()) == list(source.rows().items())
    assert follower.team.project.structured == source.team.project.structured
    source.release()
    assert follower.review()["changes"] == []


def test_a_newer_release_is_told_reviewed_and_not_offered_again(tank, variant, pages):
    tank.agree("R1", "occurrence", 2)
    tank.agree("R2", "occurrence", 2)
    tank.add("R3", "Long arc")
    tank.delete("R4")
    variant.agree("R2", "occurrence", 8)
    assert variant.add("R1", "Our own") == "R5"
    tank.release()
    assert [(s["release"], s["behind"]) for s in variant.do("get", "sources/")] == [(1, 1)]
    assert [(f["name"], f["behind"]) for f in tank.do("get", "followers/")] == [("Variant", 1)]
    for url in ("/", variant.team.url):
        assert "Tank has a newer release (2)" in pages(tank.team.ana).get(url).text
    review = variant.review()
    states = [("R1", "changed"), ("R2", "conflict"), ("R4", "removed"), ("R5", "added")]
    assert listed(review, "ref", "state") == states
    variant.apply(review)
    rows = variant.rows()
    assert [(ref, row[3], row[5]) for ref, row in rows.items()] == [
        ("R1", "Cold weld", 2),
        ("R2", "Wet gas", 8),
        ("R5", "Our own", None),
        ("R3", "Dirty nozzle", 7),
        ("R6", "Long arc", None),
        ("R4", "Thin paint", 6),
    ]
    assert variant.review()["changes"] == []

    tank.agree("R2", "occurrence", 3)
    tank.edit("R5", name="Arc too long")
    tank.release()
    assert listed(variant.review()) == [
        ("R2", "occurrence", "conflict", 2, 8, 3),
        ("R6", "cause", "changed", "Long arc", "Long arc", "Arc too long"),
    ]


def test_an_undone_review_is_offered_again_and_a_redone_one_is_not(tank, variant):
    tank.add("R3", "Long arc")
    tank.release()
    variant.apply(variant.review())
    variant.do("post", "undo/")
    assert (len(variant.rows()), variant.do("get", "sources/")[0]["behind"]) == (4, 1)
    assert listed(variant.review(), "state") == [("added",)]
    variant.do("post", "redo/")
    assert (len(variant.rows()), variant.review()["changes"]) == (5, [])


def test_two_sources_rows_with_one_ref_are_never_confused(tank, variant, ana, api):
    other = Office.on(ana, api, welding(name="Frame"))
    other.release()
    source = variant.do("post", "sources/", {"project": other.team.id, "steps": ["20"]})
    variant.apply(variant.review())
    assert list(variant.rows()) == ["R1", "R2", "R3", "R4", "R5"]
    other.do(
        "patch",
        f"processes/{other.team.row('R4').mode.process_id}/",
        {"name": "Coat", "number": "25"},
    )
    other.agree("R4", "detection", 9)
    other.agree("R1", "detection", 9)
    other.release()
    review = variant.do("post", "reviews/", {"source": source["id"]})
    assert listed(review, "ref", "field") == [
        ("R5", "number"),
        ("R5", "process"),
        ("R5", "detection"),
    ]


def test_the_worksheet_tells_inherited_cells_from_its_own(variant, pages):
    variant.edit("R1", name="Ours")
    variant.agree("R1", "detection", 2)
    variant.add("R1", "New")
    rows = pages(variant.team.ana).get(f"{variant.team.url}worksheet/rows").json()["rows"]
    keys = ("mode", "severity", "cause", "occurrence", "detection")
    marks = [[row["cells"][key].get("origin") for key in keys] for row in rows]
    assert marks[0] == ["inherited", "inherited", "own", "inherited", "own"]
    assert marks[2][2:] == [None] * 3


def test_a_lesson_reaches_the_source_and_comes_back_as_nothing_new(tank, variant):
    tank.add("R4", "Meanwhile")
    variant.agree("R2", "detection", 3)
    variant.edit("R3", name="Not proposed")
    new = variant.add("R1", "Rusty wire")
    source = variant.do("get", "sources/")[0]["id"]
    variant.do("post", f"sources/{source}/lessons/", {"rows": ["R2", new], "note": "Seen in May"})
    (waiting,) = tank.do("get", "reviews/?state=open")["results"]
    assert (waiting["title"], waiting["note"]) == ("a lesson of Variant", "Seen in May")
    review = tank.do("get", f"reviews/{waiting['id']}/")
    assert listed(review, "ref", "field", "state") == [
        ("R2", "detection", "changed"),
        ("", "row", "added"),
    ]
    tank.apply(review)
    assert tank.rows()["R6"][:4] == ("Weld", "Crack", "Leak", "Rusty wire")
    tank.release()
    assert listed(variant.review(), "ref", "state") == [("R5", "added")]


@pytest.mark.parametrize("gone", ["deleted", "forbidden"])
def test_a_source_out_of_reach_gives_a_plain_message_and_nothing_else(
    tank, variant, api, pages, gone
):
    team, source = variant.team, variant.do("get", "sources/")[0]["id"]
    tank.do("patch", "", {"name": "Secret name"})
    tank.add("R1", "Secret cause")
    tank.release()
    review = variant.review()
    variant.do("patch", f"members/{team.seat(team.ben).pk}/", {"role": "facilitator"})
    if gone == "deleted":
        tank.do("delete", "?name=Secret+name")
    else:
        tank.do("delete", f"members/{tank.team.seat(team.ben).pk}/")
    ben, browser = Office(team, api(team.ben)), pages(team.ben)
    refused = [
        ben.ask("post", "reviews/", {}),
        ben.ask("get", f"reviews/{review['id']}/"),
        ben.ask("post", f"reviews/{review['id']}/apply/", {}),
        ben.ask("post", f"reviews/{review['id']}/compare/"),
        ben.ask("post", f"sources/{source}/lessons/", {"rows": ["R1"]}),
    ]
    assert {(reply.status_code, reply.json()["detail"]) for reply in refused} == {
        (409, OUT_OF_REACH)
    }
    shown = [ben.ask("get", route) for route in ("sources/", "reviews/", "changes/", "export.json")]
    urls = ("", "family/", "history/", f"reviews/{review['id']}/", f"family/{source}/lesson/")
    shown += [browser.get("/"), *(browser.get(team.url + url) for url in urls)]
    assert not any(b"Secret" in reply.content for reply in shown)
    assert OUT_OF_REACH in browser.get(f"{team.url}family/").text
    assert ben.do("get", "sources/")[0]["newest"] is None


def test_a_source_does_not_name_a_follower_that_its_reader_may_not_see(tank, variant, api):
    variant.do("delete", f"members/{variant.team.seat(tank.team.cy).pk}/")
    (follower,) = Office(tank.team, api(tank.team.cy)).do("get", "followers/")
    assert (follower["project"], follower["name"], follower["release"]) == (None, None, 1)


def test_a_source_on_other_levels_is_refused(tank, ana, api):
    tank.release()
    other = Office.on(ana, api, {**welding(), "processes": [], "settings": {"scale": 5}})
    reply = other.ask("post", "sources/", {"project": tank.team.id})
    assert (reply.status_code, reply.json()["detail"]) == (
        409,
        "The source is rated 1–10, the project 1–5.",
    )


@pytest.fixture
def design(ana, api):
    content = welding(kind="design", item="Tank 44")
    crack, spatter = content["processes"][0]["failure_modes"]
    crack["classification"] = "CC"
    crack["causes"][0] |= {"characteristic": "Wall thickness", "specification": "2 ± 0.1 mm"}
    del spatter["effect"], spatter["severity"]
    spatter["effects"] = [{"name": "Rework", "severity": 3, "affects": "own_plant"}]
    office = Office.on(ana, api, content)
    office.release()
    return office


def test_a_process_fmea_takes_characteristics_and_end_user_effects_and_keeps_in_step(design, pages):
    process = design.follower(purpose="process")
    project = process.team.project
    (product,) = project.processes.all()
    (wall,) = product.functions[0]["characteristics"]
    assert (project.kind, product.name, product.focus) == ("process", "Tank 44", False)
    assert [wall[n] for n in ("name", "specification", "class")] == [
        "Wall thickness",
        "2 ± 0.1 mm",
        "CC",
    ]
    taken = project.cells.values_list("effect__name", "agreed")
    assert sorted(taken) == [("Complaint", 4), ("Leak", 9), ("Rust", 7)]

    step = process.do("post", "processes/", {"name": "Draw"})["id"]
    for name in ("Thin wall", "Scratch"):
        process.do("post", "failure-modes/", {"process": step, "name": name})
    thin, scratch = project.causes.all()
    leak = project.modes.get(name="Leak")
    process.do("patch", f"failure-modes/{leak.pk}/", {"key": "leak"})
    process.do("patch", f"effects/{thin.mode.effects.get().pk}/", {"is": "leak"})
    process.edit(scratch.ref, characteristic_key=wall["key"])
    process.agree(scratch.ref, "severity", 5)
    family = pages(process.team.ana).get(f"{process.team.url}family/")
    assert [(row.tag, s) for row, _, s in family.context["findings"]] == [(scratch.ref, 9)]

    effect = design.team.row("R1").mode.effects.get()
    design.do("patch", f"effects/{effect.pk}/", {"name": "Fuel leak"})
    design.agree("R1", "severity", 10)
    design.edit("R1", specification="2 ± 0.05 mm")
    design.release()
    review = process.review()
    assert {state for (state,) in listed(review, "state")} == {"changed"}
    process.apply(review)
    assert process.rows()[thin.ref][2:5:2] == ("Fuel leak", 10)
    assert process.team.row(scratch.ref).specification == "2 ± 0.05 mm"


def test_an_fmea_msr_takes_failures_and_severities_but_no_other_ratings(design):
    msr = design.follower(purpose="msr")
    assert msr.team.project.profile.key == "msr"
    assert msr.rows()["R1"] == ("Weld", "Crack", "Leak", "Cold weld", 9, None, None)
    msr.agree("R1", "occurrence", 2)
    design.agree("R1", "occurrence", 8)
    design.agree("R1", "severity", 10)
    design.release()
    assert listed(msr.review()) == [("R1", "severity", "changed", 9, 9, 10)]


@pytest.fixture
def brake(ana, api):
    office = Office(Team.on_example(ana, "brake"), api(ana))
    office.release()
    return office


def top_effect(office):
    return office.team.project.effects.get(mode__name="No braking at the front")


@pytest.mark.parametrize("options", [{"purpose": "msr"}, {"steps": ["Caliper"]}])
def test_an_inherited_severity_reaches_a_flat_follower(brake, options):
    brake.do("patch", f"effects/{top_effect(brake).pk}/", {"severity": 6})
    brake.release()
    follower = brake.follower(**options)
    assert follower.rows()["C1"][4] == 6
    brake.do("patch", f"effects/{top_effect(brake).pk}/", {"severity": 9})
    brake.release()
    follower.apply(follower.review())
    assert follower.rows()["C1"][4] == 9


@pytest.mark.parametrize("severity", [10, 8])
def test_a_cut_link_is_taken_undone_and_redone(brake, severity):
    follower, effect = brake.follower(), brake.team.row("B2").mode.effects.get()
    brake.do("patch", f"effects/{effect.pk}/", {"is": ""})
    brake.agree("B2", "severity", severity)
    brake.release()

    def state():
        return follower.rows()["B2"][4], bool(follower.team.row("B2").mode.effects.get().link)

    follower.apply(follower.review(), take=[1], reason="It has a second circuit")
    assert state() == (severity, False)
    follower.do("post", "undo/")
    assert state() == (10, True)
    follower.do("post", "redo/")
    assert state() == (severity, False)


def test_an_effect_that_each_side_adds_is_two_effects(tank, variant):
    for office, name, severity in ((tank, "Fire", 10), (variant, "Noise", 2)):
        effect = {"name": name, "severity": severity}
        office.do("post", "effects/", effect | {"failure_mode": office.team.row("R3").mode_id})
    tank.release()
    variant.apply(variant.review())
    assert variant.rows()["R3"][2:5:2] == ("Rework; Noise; Fire", 10)


def test_a_lesson_can_be_that_an_effect_does_not_occur(tank, variant):
    variant.do("delete", f"effects/{variant.team.project.effects.get(name='Complaint').pk}/")
    source = variant.do("get", "sources/")[0]["id"]
    variant.do("post", f"sources/{source}/lessons/", {"rows": ["R4"]})
    review = tank.do("get", f"reviews/{tank.team.project.reviews.get().pk}/")
    assert listed(review, "state", "ours") == [("removed", "Complaint · S 4")]


def test_a_process_fmea_is_told_of_a_safety_concern_that_stays_behind(design):
    design.agree("R1", "severity", 6)
    design.team.rate(design.team.ben, "R1", "severity", "10")
    design.release()
    (warning,) = design.follower(purpose="process").review()["warnings"]
    assert "safety concern about R1 and R2" in warning


def test_a_declined_severity_of_a_design_is_not_shown_to_those_who_may_not_see_it(design, pages):
    process = design.follower(purpose="process")
    team = process.team
    step = process.do("post", "processes/", {"name": "Draw"})["id"]
    process.do("post", "failure-modes/", {"process": step, "name": "Thin wall"})
    row = team.project.causes.get()
    process.do("patch", f"effects/{row.mode.effects.get().pk}/", {"name": "Leak", "severity": 9})
    design.agree("R1", "severity", 10)
    design.release()
    process.apply(process.review(), keep_all=["all"])
    design.do("delete", f"members/{design.team.seat(team.ben).pk}/")
    told = [pages(user).get(f"{team.url}family/").text for user in (team.ana, team.ben)]
    assert ["“Leak” S 10" in text for text in told] == [True, False]


def test_steps_that_were_ticked_before_a_process_fmea_was_chosen_do_not_count(design, pages):
    sent = {"name": "Drawing", "purpose": "process", "step": "10 Weld"}
    pages(design.team.ana).post(reverse("start_follower", args=[design.team.id]), sent)
    assert Project.objects.get(name="Drawing").follows.get().steps == []


def test_an_old_copy_can_join_the_family_without_doubling_its_rows(tank, ana, api):
    copy = Office.on(ana, api, welding(name="Copy"))
    copy.edit("R2", name="Wet gas bottle")
    assert copy.add("R3", "Draught") == tank.add("R3", "Long arc")
    tank.release()
    copy.do("post", "sources/", {"project": tank.team.id})
    review = copy.review()
    assert listed(review, "ref", "field", "state") == [
        ("R2", "cause", "conflict"),
        ("R5", "row", "added"),
    ]
    copy.apply(review)
    tank.agree("R2", "occurrence", 2)
    tank.release()
    assert listed(copy.review()) == [("R2", "occurrence", "changed", 5, 5, 2)]


@pytest.mark.parametrize(
    ("steps", "left"),
    [(["10"], "Weld"), (["10", "20"], "Paint")],
    ids=["the only one", "one of two"],
)
def test_a_followed_step_that_goes_brings_no_other_in_its_place(tank, steps, left):
    tank.release()
    variant = tank.follower(steps=steps)
    tank.do("delete", f"processes/{tank.team.project.processes.get(name=left).pk}/")
    step = tank.do("post", "processes/", {"name": "Pack"})["id"]
    tank.do("post", "failure-modes/", {"process": step, "name": "Dent"})
    tank.release()
    assert {state for (state,) in listed(variant.review(), "state")} == {"removed"}


def test_a_review_is_applied_and_undone_under_an_open_session(tank, variant, api):
    session = variant.do("post", "sessions/", {"rows": ["R2", "R3"]})["id"]
    tank.agree("R2", "occurrence", 1)
    tank.delete("R3")
    tank.release()
    before, review = variant.rows(), variant.review()
    ben, url = api(variant.team.ben), f"/api/v1/sessions/{session}/ratings/"
    blind = [{"ref": "R3", "factor": "occurrence", "belief": "9"}]
    assert ben.put(url, blind, format="json").status_code == 200
    assert variant.apply(review, take_all=["all"])["taken"] == 2
    variant.do("post", "undo/")
    assert variant.rows() == before
    assert ben.put(url, blind, format="json").status_code == 200
