import csv
import io
from datetime import timedelta

import openpyxl
import pytest
from django.utils import timezone

from apps.accounts.models import User
from apps.actions.digest import send_digests
from apps.ratings.operations import agree
from tests.support.teams import Team, project_file

TODAY = timezone.localdate()


@pytest.fixture
def propose(team, api):
    def proposal(user, ref="R2", expected=None, **values):
        body = {"name": "Lock the mode", "rows": [{"ref": ref, "expected": expected}], **values}
        return api(user).post(f"{team.api}actions/", body, format="json")

    return proposal


def patch(team, client, action, **values):
    return client.patch(f"{team.api}actions/{action['id']}/", values, format="json")


def test_raters_propose_and_update_their_own_and_facilitators_choose(team, api, propose):
    assert propose(team.vic).status_code == propose(team.ben, chosen=True).status_code == 403
    action = propose(team.ben).json()
    assert patch(team, api(team.cy), action, cost=5).status_code == 403
    assert patch(team, api(team.ben), action, status="completed").status_code == 403
    patch(team, api(team.ana), action, chosen=True, owner=team.seat(team.cy).pk)
    done = patch(team, api(team.cy), action, status="completed").json()
    assert done["completed_on"] == str(TODAY)


def test_an_unchanged_rating_is_stored_unset_and_a_re_rating_flags_the_action(team, propose):
    action = propose(team.ben, expected={"severity": 7, "occurrence": 1}, feasibility=2).json()
    assert action["rows"] == [{"ref": "R2", "expected": {"occurrence": 1}}]
    with team.edit() as edit:
        agree(edit, team.place("R2", "severity"), 8)
    [found] = team.result("R2")["actions"]
    assert (found["outdated"], found["delta_rpn"], found["ratio"]) == (True, 8 * 3 * 6, 72)


def test_a_rows_actions_must_use_the_same_dimensions(team, propose):
    propose(team.ben, expected={"detection": 1}, dimensions={"cost": 2, "time": 8})
    assert propose(team.ben, dimensions={"cost": 3}).json()["field"] == "dimensions"
    assert team.result("R2")["actions"][0]["feasibility"] == 4


def test_lowering_severity_without_a_redesign_draws_a_warning(team, propose, pages):
    propose(team.ben, expected={"severity": 3})
    assert (
        "Only a redesign"
        in pages(team.vic).get(f"{team.url}actions/rows/{team.row('R2').pk}/").text
    )


def test_two_editors_of_an_action_keep_each_others_text(team, propose, pages):
    url = f"{team.url}actions/{propose(team.ben).json()['id']}/"
    form = {"do": "track", "status": "open", "initial-status": "open", "initial-evidence": ""}
    pages(team.ben).post(url, form | {"evidence": "Report 7"})
    pages(team.ana).post(url, form | {"owner_name": "Kim", "initial-owner_name": ""})
    assert (
        "changed this to “Report 7”" in pages(team.ana).post(url, form | {"evidence": "Mine"}).text
    )
    assert team.project.actions.filter(evidence="Report 7", owner_name="Kim").exists()


def test_the_plan_calls_out_undecided_rows_and_filters(team, propose, pages):
    def refs(query=""):
        return [
            row["ref"] for row in pages(team.vic).get(f"{team.url}actions/?{query}").context["rows"]
        ]

    assert refs("show=undecided") == ["R10", "R5", "R15", "R20", "R19", "R1"]
    late = {"chosen": True, "due_date": str(TODAY - timedelta(1)), "owner": team.seat(team.cy).pk}
    propose(team.ana, "R1", **late)
    pages(team.ana).post(
        f"{team.url}actions/rows/{team.row('R5').pk}/",
        {"do": "excuse", "no_action_reason": "Dropped."},
    )
    assert refs("show=undecided") == ["R10", "R15", "R20", "R19"]
    assert refs("show=overdue") == refs(f"owner={late['owner']}") == refs("status=open") == ["R1"]
    assert refs("process=RF+transmit+path&method=rav") == ["R20", "R19"]


def test_an_owner_gets_one_digest_a_week_until_they_turn_it_off(
    team, propose, pages, settings, mailoutbox
):
    settings.MAIL_IS_SET_UP = True
    User.objects.update(email="someone@example.com")
    for name, days in (("Late one", -2), ("Far off", 30)):
        propose(
            team.ana,
            name=name,
            chosen=True,
            owner=team.seat(team.cy).pk,
            due_date=str(TODAY + timedelta(days)),
        )
    send_digests()
    send_digests()
    [mail] = mailoutbox
    assert "(overdue)  Communication device: Late one" in mail.body
    assert "Far off" not in mail.body
    assert "Far off" in pages(team.cy).get("/actions/").text
    pages(team.cy).post("/actions/", {"digest": "off"})
    User.objects.update(digest_sent_on=None)
    send_digests()
    assert len(mailoutbox) == 1


def test_results_worksheet_and_exports_carry_the_same_stages(team, api, pages, propose):
    propose(team.ana, expected={"occurrence": 1}, chosen=True)
    with team.edit() as edit:
        agree(edit, team.place("R2", "occurrence", "after"), 2)
    client, stages = api(team.vic), [7 * 4 * 6, 7 * 1 * 6, 7 * 2 * 6]
    replies = [
        client.get(f"{team.api}results/?wait=true&stage={s}").json()
        for s in ("before", "expected", "after")
    ]
    assert [
        next(r for r in reply["rows"] if r["ref"] == "R2")["scores"]["rpn"]["value"]
        for reply in replies
    ] == stages
    first, second = (
        pages(team.vic).get(f"{team.url}worksheet/rows?groups=actions&count=2").json()["rows"]
    )
    assert [
        int(second["cells"][key]["shown"]) for key in ("rpn", "expected_rpn", "after_rpn")
    ] == stages
    assert first["cells"]["after_rpn"]["shown"] == ""
    line = list(csv.DictReader(io.StringIO(client.get(f"{team.api}export.csv").text)))[1]
    assert [int(line[key]) for key in ("RPN", "Expected RPN", "RPN after")] == stages
    sheet = list(
        openpyxl.load_workbook(io.BytesIO(client.get(f"{team.api}export.xlsx").content))[
            "Before and after"
        ].values
    )
    assert (sheet[4][3:6], list(sheet[5][3:6])) == ((126, None, "not re-rated"), stages)


@pytest.fixture
def shop(ana):
    def row(ref, severity, *actions):
        cause = {"ref": ref, "occurrence": 6, "detection": 5, "actions": list(actions)}
        return {
            "severity": severity,
            "causes": [
                cause | {"internal_cost": 0, "external_cost": 1000 * len(ref), "units": 1000}
            ],
        }

    def action(name, cost, occurrence, **more):
        return {
            "key": name,
            "name": name,
            "cost": cost,
            "expected": {"occurrence": occurrence},
            **more,
        }

    return Team.on_file(
        ana,
        project_file(
            row(
                "A",
                4,
                action("shared", 100, 3),
                action("barred", 1, 1, feasibility=10),
                action("free?", None, 1),
            ),
            row(
                "B",
                5,
                action("shared", 100, 4),
                action("strong", 100, 1),
                action("old", 30, 5, chosen=True),
            ),
            row("SAFE", 9, action("guard", 150, 5)),
        ),
    )


@pytest.mark.parametrize(
    ("request_", "names", "delta", "cost"),
    [
        ({"budget": 100}, ["strong"], 125, 100),
        ({"budget": 200}, ["strong", "shared"], 125 + 60, 200),
        ({"budget": 130, "keep_chosen": True}, ["strong", "old"], 125, 130),
        ({"budget": 250, "cover_safety": True}, ["strong", "guard"], 125 + 45, 250),
        ({"budget": 150, "objective": "saving"}, ["guard"], 45, 150),
        ({"budget": 0}, [], 0, 0),
    ],
)
def test_the_budget_plan_route(shop, api, request_, names, delta, cost):
    revision = shop.project.revision
    plan = (
        api(shop.vic, read_only=True)
        .post(f"{shop.api}budget-plan/", request_, format="json")
        .json()
    )
    assert ([a["name"] for a in plan["actions"]], plan["delta_rpn"], plan["cost"]) == (
        names,
        delta,
        cost,
    )
    assert [action["name"] for action in plan["without_cost"]] == ["free?"]
    assert shop.project.revision == revision


def test_a_budget_too_small_for_safety_says_what_it_would_take_and_a_plan_is_adopted(shop, pages):
    browser, url = pages(shop.ana), f"{shop.url}actions/budget/"
    assert browser.get(f"{url}?budget=99&cover_safety=on").context["plan"].required_budget == 150
    [best] = browser.get(f"{url}?budget=100").context["plan"].actions
    browser.post(f"{url}adopt", {"actions": best.id})
    assert [action.name for action in shop.project.actions.filter(chosen=True)] == ["strong"]
    assert "100 removes 125" in browser.get(f"{url}curve?budget=100").text
