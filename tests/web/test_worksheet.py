import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.web.worksheet.columns import GROUPS, columns_of
from tests.support.teams import Team, project_file


def type_into(browser, team, ref, column, text, **more):
    body = {"row": team.row(ref).pk, "column": column, "text": text, **more}
    return browser.post(f"{team.url}worksheet/cell", body, content_type="application/json")


def window(browser, team, query=""):
    return [row["cells"] for row in browser.get(f"{team.url}worksheet/rows?{query}").json()["rows"]]


def panel(team, ref, column):
    return f"{team.url}worksheet/panel/{team.row(ref).pk}/{column}?as=agreed"


def test_rpn_and_priority_follow_a_typed_rating_without_a_scoring_run(team, pages):
    browser = pages(team.ana)
    type_into(browser, team, "R3", "detection", "9", **{"as": "agreed"})
    row = window(browser, team, "start=2&count=1")[0]
    assert (row["rpn"]["shown"], row["ap"]["shown"]) == (str(7 * 4 * 9), "H")


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("occurrence", "11", "off the 1–10 scale"),
        ("severity", "L:0.7 M:0.7", "add up to 1.4"),
        ("internal_cost", "-3", "negative"),
        ("external_cost", "1,250", "two ways"),
        ("p_detection", "95", "between 0 and 1"),
        ("rpn", "1", "worked out"),
    ],
)
def test_a_wrong_value_is_refused_with_its_reason(team, pages, column, text, message):
    reply = type_into(pages(team.ben), team, "R1", column, text)
    assert reply.status_code == 400
    assert message in reply.json()["error"]


def test_a_row_of_another_project_cannot_be_reached_through_ones_own(team, blank, pages):
    body = {"row": team.row("R1").pk, "column": "cause", "text": "x", "command": "delete"}
    for route in ("cell", "command"):
        reply = pages(team.ana).post(
            f"{blank.url}worksheet/{route}", body, content_type="application/json"
        )
        assert reply.status_code == 400
    assert team.row("R1").name == "ESD damage to U5201"


def test_search_and_filters_narrow_the_rows(team, pages):
    def refs(query):
        return [row["ref"]["shown"] for row in window(pages(team.vic), team, query)]

    type_into(pages(team.ben), team, "R2", "remarks", "ÜBERLAST")
    assert refs("q=überlast") == ["R2"]
    assert refs("q=dropped+assembly") == ["R16", "R19"]
    assert refs("show=high") == ["R1", "R5", "R10", "R15", "R19", "R20"]


def test_a_window_takes_as_many_queries_for_one_row_as_for_many(ana, pages):
    counts = []
    for size in (1, 40):
        team = Team.on_file(
            ana, project_file(*[{"severity": 3, "causes": [{"detection": 2}]}] * size)
        )
        browser = pages(ana)
        with CaptureQueriesContext(connection) as queries:
            assert len(window(browser, team, f"groups={','.join(GROUPS)}")) == size
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_every_column_has_a_panel(team, pages):
    for browser in (pages(team.ana), pages(team.vic)):
        for key in columns_of(team.project):
            assert "R5" in browser.get(panel(team, "R5", key)).text


def test_the_occurrence_calculator_sets_the_rating_and_the_probability(team, pages):
    data = {"do": "use", "kind": "defects", "defects": "9", "lot": "4500"}
    pages(team.ana).post(panel(team, "R1", "occurrence"), data)
    assert (team.result("R1")["occurrence"], team.row("R1").p_occurrence) == (5, 1 / 500)


def test_cost_items_add_up_and_a_second_editor_is_warned(team, pages):
    browser, url = pages(team.ben), panel(team, "R1", "internal_cost")
    browser.post(url, {"scrap": "12,5", "rework": "7.5", "seen": "null"})
    assert window(browser, team, "groups=costs")[0]["internal_cost"]["text"] == "20"
    assert "changed this to “20”" in browser.post(url, {"scrap": "1", "seen": "null"}).text


def test_the_economy_calculator_keeps_its_figures_and_proposes_a_rating(team, pages):
    browser, url = pages(team.ben), f"{team.url}rows/{team.row('R1').pk}/economy/"
    data = {"do": "save", "units": 100, "unit_price": 30, "best": 4, "period1": "production"}
    assert "amount1" in browser.post(url, data | {"amount1": "lots"}).context["form"].errors
    browser.post(url, data | {"amount1": "1500"})
    browser.post(url, {"use": "mine"})
    assert team.result("R1")["economy"] == 5  # E = 2, which is half of the best


def test_project_importance_sets_the_factor_weights(team, pages):
    pages(team.ben).post(f"{team.url}rate/importance/", {"severity": "VH", "detection": "L"})
    weights = team.outcome().stages["before"].scores["grp_sod"].reference
    assert (weights["severity"], weights["detection"]) == pytest.approx((0.5, 0.2))


def test_settings_pages_save_and_show_a_fault_at_its_field(team, pages):
    browser = pages(team.ana)
    for name in ("", "scoring/", "criteria/", "tables/"):
        url = f"{team.url}settings/{name}"
        data = {field.name: field.value() or "" for field in browser.get(url).context["form"]}
        assert browser.post(url, data).status_code == 302
    assert team.project.scoring.po[1] == 1 / 16_000
    assert "pd_table[3]" in browser.post(url, data | {"pd_table[3]": "7"}).context["form"].errors
