import copy
import json
import random

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.exchange.downloads import Wanted, export
from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import import_project
from apps.methods.errors import Invalid
from apps.methods.formulas import costs
from apps.projects.models import Project
from apps.ratings.models import Ballot
from apps.worksheets.models import Cause
from tests.exchange.test_project_file import without_ids


def send(client, url, body=None, method="post"):
    return getattr(client, method)(url, body, format="json")


def test_a_project_with_everything_in_it_survives_export_and_import(full, api):
    client = api(full.ana)
    first = client.get(f"{full.api}export.json").content
    made = client.post(
        "/api/v1/projects/import/", {"file": SimpleUploadedFile("p.json", first)}
    ).json()
    other = f"/api/v1/projects/{made['id']}/"
    assert made["warnings"] == []
    assert client.get(f"{other}export.json").json() == json.loads(first)
    for stage in ("before", "expected", "after"):
        old, new = (
            client.get(f"{url}results/?wait=true&stage={stage}").json()["rows"]
            for url in (full.api, other)
        )
        assert without_ids(old) == without_ids(new)
    assert [len(json.loads(first)[part]) for part in ("sessions", "releases")] == [1, 1]
    assert list(
        Ballot.objects.filter(member__project=made["id"])
        .order_by("belief")
        .values_list("belief", flat=True)
    ) == ["", "6-8", "9"]
    row = Cause.objects.get(project=made["id"], ref="R5").pk
    assert client.get(f"{other}changes/?cause={row}&verb=rate").json()["count"] == 2


def test_a_damaged_record_in_a_file_is_refused_or_harmless(full, pages):
    content, chance, refused = json.loads(export(full.project, Wanted("json"))), random.Random(3), 0
    browser = pages(full.ana)
    for part in ("sessions", "releases", "history") * 20:
        changed = copy.deepcopy(content)
        holder, key = changed, part
        while isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.93:
            holder = holder[key]
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = chance.choice([None, "x", "\0", -1, 10**30, 0.5, float("nan"), [], {}, True])
        try:
            project = import_project(full.ana, read_project(changed), "test")
        except Invalid:
            refused += 1
            continue
        for route in ("history/", "releases/", "releases/compare/", "rate/"):
            assert browser.get(f"/projects/{project.pk}/{route}").status_code == 200
    assert 20 < refused < 60


def test_a_release_never_changes(full, api, monkeypatch):
    client, release = api(full.ana), f"{full.api}releases/{full.project.releases.get().pk}/"

    def frozen():
        return [
            client.get(url).content
            for url in (
                f"{release}results/?method=rpn_c2",
                f"{full.api}export.csv?release=1",
                f"{full.api}export.json?release=1",
            )
        ]

    before = frozen()
    send(client, full.api, {"settings": {"leading_method": "rav", "pd_table": [0.5] * 10}}, "patch")
    send(client, f"{full.api}members/{full.seat(full.ben).pk}/", {"weight": 90}, "patch")
    send(
        client,
        f"{full.api}causes/{full.row('R1').pk}/",
        {"occurrence": 1, "name": "Other"},
        "patch",
    )
    monkeypatch.setattr(costs, "cost_per_failure", lambda rows: rows.internal_cost)
    assert frozen() == before
    assert json.loads(before[0])["rows"][0]["scores"]["rpn_c2"]["value"] == pytest.approx(
        6 * 3 * (0.9 * 2.5 + 0.1 * 40)
    )
    assert (
        send(client, release, {"note": "x"}, "patch").status_code
        == client.delete(release).status_code
        == 405
    )


def test_a_release_is_approved_once_all_who_are_named_approve(full, api):
    url = f"{full.api}releases/{full.project.releases.get().pk}/"
    assert not api(full.cy).get(url).json()["approved"]
    assert send(api(full.cy), f"{url}approve/").status_code == 403
    assert send(api(full.vic), f"{url}approve/").json()["approved"]


def test_a_release_is_compared_with_today_row_by_row(full, api):
    client, url = api(full.ana), f"{full.api}releases/{full.project.releases.get().pk}/compare/"
    assert client.get(url).json() == {"project": [], "rows": []}
    send(client, f"{full.api}causes/{full.row('R8').pk}/", {"detection": 2}, "patch")
    send(client, f"{full.api}causes/{full.row('R21').pk}/duplicate/")
    client.delete(f"{full.api}causes/{full.row('R9').pk}/")
    rows = client.get(url).json()["rows"]
    assert [(row["ref"], row["state"]) for row in rows] == [
        ("R8", "changed"),
        ("R23", "added"),
        ("R9", "removed"),
    ]
    assert [tuple(found.values()) for found in rows[0]["differences"]] == [
        ("Detection (D)", "1", "2"),
        ("RPN", "24", "48"),
    ]


def test_rolling_forward_makes_the_after_ratings_the_ratings_and_keeps_the_trail(full, api):
    client, after = api(full.ana), full.result("R1", "after")
    assert send(client, f"{full.api}roll-forward/").json() == {
        "rolled": ["R1"],
        "not_re_rated": ["R3"],
    }
    now = full.result("R1")
    assert (now["occurrence"], now["re_rated"], now["actions"]) == (2, False, [])
    assert now["p_occurrence"] == pytest.approx(0.02 * 100 / 16_000)
    assert now["scores"]["rpn_c3"]["value"] == after["scores"]["rpn_c3"]["value"]
    assert full.row("R1").prevention_control == "Add a diode"
    assert [action["name"] for action in full.result("R3")["actions"]] == ["Add a diode"]
    trail = full.project.changes.get(reason="Rolled forward", verb="agree")
    assert (trail.label, trail.old, trail.new) == ("R1", 6, None)


def test_the_history_is_filtered_and_an_earlier_value_restored(full, pages):
    browser, url = pages(full.ana), f"{full.url}history/"

    def lines(query):
        return browser.get(f"{url}?{query}").context["lines"]

    assert [
        (line["what"], line["new"]) for line in lines(f"ref=R5&member={full.seat(full.cy).pk}")
    ] == [("Rated detection of row R5", "9")]
    assert lines("until=2001-01-01") == lines("ref=none") == []
    [agreed] = [line for line in lines("ref=R6") if line["change"].reason == "Gauge"]
    assert (agreed["what"], agreed["old"], agreed["new"]) == (
        "Agreed detection of row R6",
        "3",
        "2",
    )
    for change in (
        agreed["change"],
        full.project.changes.filter(verb="delete").first(),
        full.project.changes.get(field="xi"),
    ):
        browser.post(f"{url}{change.pk}/restore")
    assert (full.result("R6")["detection"], full.refs()[-1], full.project.scoring.xi) == (
        3,
        "R22",
        0.5,
    )
    assert lines("")[0]["change"].reason == "Restored from the history"


def test_an_archived_project_is_read_only_and_deleting_asks_for_the_name(full, api):
    client = api(full.ana)
    send(client, full.api, {"archived": True}, "patch")
    assert send(client, f"{full.api}processes/", {}).status_code == 409
    assert client.get(f"{full.api}results/").status_code == 200
    assert client.delete(f"{full.api}?name=Other").json()["field"] == "name"
    assert client.delete(f"{full.api}?name=Communication+device").status_code == 204
    left = {
        model.__name__
        for model in apps.get_models()
        if model._meta.app_label not in ("auth", "contenttypes") and model._base_manager.exists()
    }
    assert left == {"User", "Token", "SiteEvent"}


def test_a_copy_starts_from_the_worksheet_alone(full, api):
    made = Project.objects.get(
        pk=send(api(full.vic), f"{full.api}copy/", {"name": "Next"}).json()["id"]
    )
    assert list(made.members.values_list("user__username", "role")) == [("vic", "facilitator")]
    assert (made.causes.count(), made.actions.count(), made.releases.count()) == (21, 0, 0)
    assert made.cells.get(cause__ref="R5", factor="occurrence").agreed == 7


def test_failure_modes_are_suggested_only_from_projects_that_the_user_may_see(team, pages):
    assert (
        pages(team.vic).get("/suggestions?q=flash+coruption").json()["modes"][0]["name"]
        == "Flash corruption"
    )
    assert pages(team.outsider).get("/suggestions?q=flash+coruption").json()["modes"] == []


def test_the_control_plan_follows_the_worksheet(full, pages):
    _, line = pages(full.vic).get(f"{full.url}control-plan/").context["lines"][0]
    assert (line["step"], line["measurement"], line["sample"]) == (
        "RS 232",
        "ESD test after the pilot run",
        "5 an hour",
    )


def test_rolling_forward_warns_while_no_release_holds_todays_state(full, pages):
    def warned():
        return "Go on without a new release" in pages(full.ana).get(f"{full.url}releases/").text

    assert not warned()
    full.rate(full.ben, "R2", "occurrence", "2")
    assert warned()
