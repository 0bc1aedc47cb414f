import io

import pytest

FOUR = {"severity": [1, 2, 3, 4], "occurrence": [0.5, 1, 3], "detection": [1, 2]}
OWN = {"profile": "own", "scales": FOUR}
MAPPING = {
    "severity": dict(zip(range(1, 11), (1, 1, 1, 2, 2, 2, 3, 3, 4, 4), strict=True)),
    "occurrence": dict(zip(range(1, 11), (0.5, 0.5, 1, 1, 1, 3, 3, 3, 3, 3), strict=True)),
    "detection": dict(zip(range(1, 11), (1, 1, 1, 1, 2, 2, 2, 2, 2, 2), strict=True)),
}
CHANGE = {"settings": OWN, "mapping": MAPPING}


def ratings(team):
    rows = sorted(team.listed("results/?wait=1"), key=lambda row: row["ref"])
    return [(row["severity"], row["occurrence"], row["detection"]) for row in rows]


@pytest.fixture
def team(bracket):
    """R1 is 9, 6, 5; R2 is 9, 3, 4; R3 is 3, 2, 2."""
    return bracket()


def test_other_levels_are_refused_without_a_mapping_that_is_whole_and_keeps_the_order(team):
    assert "mapping" in team.ask("patch", "", {"settings": OWN}).json()["detail"]
    for severity, field in (
        (None, "mapping.severity"),
        ({1: 1}, "mapping.severity"),
        (MAPPING["severity"] | {10: 1}, "mapping.severity.10"),
        (MAPPING["severity"] | {10: 5}, "mapping.severity.10"),
    ):
        mapping = {k: v for k, v in (MAPPING | {"severity": severity}).items() if v}
        assert team.ask("post", "scales/", CHANGE | {"mapping": mapping}).json()["field"] == field
    assert ratings(team) == [(9, 6, 5), (9, 3, 4), (3, 2, 2)]


def test_a_preview_changes_nothing_and_names_the_flags_that_would_go(team):
    file, lower = team.send("get", "export.json"), MAPPING["severity"] | {9: 3}
    body = {"settings": OWN, "mapping": {"severity": lower}, "preview": True}
    found = team.send("post", "scales/", body)
    assert (found["safety_lost"], found["counts"]["safety"]) == (["R1", "R2"], [2, 0])
    assert found["mapping"]["detection"]["10"] == 2
    assert team.send("get", "export.json") == file


def test_every_rating_moves_and_a_release_stays(team):
    session = team.session(rows=["R3"])
    team.vote(session, team.ben, "R3 occurrence 2-6", "R3 severity VH")
    assert team.ask("post", "scales/", CHANGE).status_code == 409
    team.send("post", f"{session}close/")
    team.action("R1", {"occurrence": 2, "severity": 10}, chosen=True)
    team.agree("R1", "occurrence", 4, stage="after")
    release = team.send("post", "releases/", {})
    frozen = team.send("get", "export.json?release=1")
    bring_back = team.delete(f"causes/{team.row('R2').pk}/")

    team.send("post", "scales/", CHANGE)
    team.send("post", bring_back)
    assert ratings(team) == [(4, 3, 2), (4, 1, 1), (1, 0.5, 1)]
    assert team.result("R3")["safety_concern"]
    for route in ("ratings/", f"{session}ratings/"):
        assert {each["belief"] for each in team.listed(route)} == {"0.5-3", "4"}
    [action] = team.result("R1")["actions"]
    assert (action["delta_rpn"], action["outdated"]) == (4 * 3 * 2 - 4 * 0.5 * 2, False)
    assert team.listed("cells/?stage=after")[0]["agreed"] == 1
    assert team.send("get", "export.json?release=1") == frozen
    differences = team.send("get", f"releases/{release['id']}/compare/")
    assert "Levels of severity" in str(differences)
    file = io.BytesIO(team.ask("get", "export.json").content)
    file.name = "again.json"
    assert team.client(team.ana).post("/api/v1/projects/import/", {"file": file}).status_code == 201


def test_neither_undo_nor_the_history_puts_an_old_level_back(team):
    team.agree("R3", "occurrence", 3)
    team.agree("R3", "occurrence", 8)
    [last, _] = team.listed("changes/?verb=agree")
    team.send("post", "scales/", CHANGE)
    assert (
        "levels have changed" in team.ask("post", f"changes/{last['id']}/restore/").json()["detail"]
    )
    assert team.ask("post", "undo/").status_code == 409
    assert ratings(team)[2] == (1, 3, 1)


def test_detection_can_be_dropped_and_its_ratings_stay_in_the_history(team):
    team.action("R1", {"detection": 1, "occurrence": 3})
    ten = list(range(1, 11))
    scales = {"severity": ten, "occurrence": ten, "detection": None}
    team.send("post", "scales/", {"settings": {"profile": "own", "scales": scales}})
    assert ratings(team) == [(9, 6, None), (9, 3, None), (3, 2, None)]
    assert team.result("R1")["actions"][0]["delta_rpn"] == 9 * 6 - 9 * 3
    assert sorted(change["old"] for change in team.listed("changes/?verb=agree")) == [2, 4, 5]
    cell = {"ref": "R1", "factor": "detection"}
    for route, body in (
        ("ratings/", [cell | {"belief": "3"}]),
        ("sessions/", {"factors": ["detection"]}),
    ):
        assert "does not rate detection" in team.ask("post", route, body).json()["detail"]


def test_labels_and_the_matrix_need_no_mapping_and_whole_values_stay_integers(team):
    team.send("post", "scales/", CHANGE)
    named = FOUR | {"detection": [{"value": 1, "label": "Seen"}, {"value": 2, "label": "Hidden"}]}
    team.send("patch", "", {"settings": {"scales": named, "matrix": ["LLL", "LLM", "LMH", "MHH"]}})
    team.agree("R3", "detection", "hidden")
    team.action("R3", {"detection": "Seen"}, cost=1, feasibility=1)
    cause = team.ask("get", f"causes/{team.row('R3').pk}/").content.decode()
    assert '"occurrence":0.5,"detection":2,' in cause
    assert team.send("post", "budget-plan/", {"budget": 1})["delta_rpn"] == 0.5
    squares = {(s["severity"], s["occurrence"]): s for s in team.send("get", "risk-matrix/")}
    assert (squares[4, 3]["level"], squares[4, 3]["refs"]) == ("H", ["R1"])
    made = team.send("post", "copy/", {"name": "Copy"})
    assert made["settings"] == team.send("get", "")["settings"]


def test_going_from_ten_to_five_takes_economy_and_importance_along(team):
    team.agree("R1", "economy", 8)
    team.send("post", "ratings/", [{"factor": "severity", "stage": "importance", "belief": "7-10"}])
    found = team.send("post", "scales/", {"settings": {"scale": 5}, "preview": True})
    team.send("post", "scales/", {"settings": {"scale": 5}, "mapping": found["mapping"]})
    assert (ratings(team)[0], team.result("R1")["economy"]) == ((5, 3, 3), 4)
    assert [each["belief"] for each in team.listed("ratings/")] == ["4-5"]


def test_a_saved_profile_starts_anyones_project_and_is_only_its_owners_to_change(team):
    body = {"name": "Plant", "settings": OWN, "criteria": {"detection": ["At once", "Never"]}}
    saved = team.send("post", "/saved-profiles/", body)
    made = team.send("post", "/projects/", {"name": "New", "saved_profile": saved["id"]}, team.ben)
    assert made["criteria"]["detection"] == ["At once", "Never"]
    assert [level["value"] for level in made["profile"]["factors"][1]["levels"]] == [0.5, 1, 3]
    assert (
        team.ask("post", "/saved-profiles/", body | {"name": "plant"}, team.ben).status_code == 400
    )
    assert team.ask("delete", f"/saved-profiles/{saved['id']}/", by=team.ben).status_code == 403
    team.send("delete", f"/saved-profiles/{saved['id']}/")
    assert team.send("get", f"/projects/{made['id']}/", by=team.ben)["settings"] == made["settings"]


def test_merged_levels_never_confirm_a_re_rating_that_waits_for_its_action(team):
    team.action("R1", {"detection": 2}, chosen=True, status="completed")
    team.action("R1", {"occurrence": 5}, chosen=True)
    team.agree("R1", "occurrence", 1, stage="after")
    merged = MAPPING | {"occurrence": MAPPING["occurrence"] | {5: 3}}
    two = {"profile": "own", "scales": FOUR | {"detection": None}}
    del merged["detection"]
    reply = team.ask("post", "scales/", {"settings": two, "mapping": merged})
    assert (reply.status_code, "re-rating of R1" in reply.json()["detail"]) == (409, True)
    assert ratings(team)[0] == (9, 6, 5)
    team.send("post", "scales/", CHANGE)
    assert team.result("R1")["unconfirmed"]


def test_a_label_that_moves_to_another_value_takes_its_ratings_along(team):
    def worded(*labels):
        levels = [{"value": value, "label": label} for value, label in enumerate(labels, 1)]
        return {"settings": {"profile": "own", "scales": FOUR | {"severity": levels}}}

    team.send("post", "scales/", worded("Nil", "Slight", "Serious", "Grave") | {"mapping": MAPPING})
    team.agree("R3", "severity", "Serious")
    shifted = worded("Slight", "Serious", "Grave", "Fatal")
    assert team.ask("patch", "", shifted).status_code == 400
    found = team.send("post", "scales/", shifted | {"preview": True})
    assert found["mapping"] == {"severity": {"1": 1, "2": 1, "3": 2, "4": 3}}
    assert found["safety_lost"] == ["R1", "R2"]
    team.send("post", "scales/", shifted | {"mapping": found["mapping"]})
    assert ratings(team)[2][0] == 2


def test_an_action_that_saves_nothing_for_lack_of_a_table_says_so(team):
    figures = {"p_occurrence": 0.04, "p_detection": 0.8, "internal_cost": 1, "external_cost": 9}
    team.send("patch", f"causes/{team.row('R1').pk}/", figures | {"units": 100})
    team.action("R1", {"occurrence": 2})
    team.send("post", "releases/", {})
    assert "Without a probability table" not in str(team.send("get", "results/?wait=1")["warnings"])
    team.send("post", "scales/", CHANGE)
    assert "Without a probability table" in str(team.send("get", "results/?wait=1")["warnings"])
