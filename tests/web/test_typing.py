import re
from datetime import UTC, datetime

import pytest


def type_cost(team, browser, text):
    body = {"row": team.row("R1").pk, "column": "external_cost", "text": text}
    return browser.post(f"{team.url}worksheet/cell", body, content_type="application/json")


@pytest.mark.parametrize(
    ("typed", "large", "small"),
    [("12,500", 12500, 12.5), ("12.500", 12500, 12.5), ("1.234", 1234, 1.234)],
)
def test_a_page_queries_both_spellings_and_each_suggestion_means_what_it_says(
    team, pages, typed, large, small
):
    browser = pages(team.ben)
    message = type_cost(team, browser, typed).json()["error"]
    suggested = re.search(r"write (\S+) or (\S+)\.$", message).groups()
    for text, meant in zip(suggested, (large, small), strict=True):
        assert type_cost(team, browser, text).status_code == 200
        assert team.row("R1").external_cost == meant
    shown = browser.get(f"{team.url}worksheet/rows?groups=costs&count=1").json()
    again = shown["rows"][0]["cells"]["external_cost"]["text"]
    assert type_cost(team, browser, again).status_code == 200
    assert team.row("R1").external_cost == small


def test_for_a_program_a_point_is_a_decimal_point(team, api):
    url = f"{team.api}causes/{team.row('R1').pk}/"
    assert api(team.ben).patch(url, {"units": "12.500"}, format="json").json()["units"] == 12.5


def test_a_lot_with_no_defect_counts_as_half_a_defect(team, api, pages):
    figures = {"kind": "defects", "defects": 0, "lot": 10}
    found = api(team.vic).post(f"{team.api}calculators/occurrence/", figures, format="json").json()
    # 1 in 20 is nearest to 1 in 25, which rates 8. The interval ends at 1 − 0.025^(1/10).
    assert (found["rate"], found["rating"], found["rating_span"]) == (0.05, 8, [1, 10])
    panel = f"{team.url}worksheet/panel/{team.row('R1').pk}/occurrence"
    page = " ".join(pages(team.ben).post(panel, figures | {"do": "calculate"}).text.split())
    assert "between 0 and 0.3085, which spans the ratings 1 to 10" in page


@pytest.mark.parametrize(
    ("zone", "shown", "on_the_31st"),
    [("Asia%2FTokyo", "2031-01-01 05:30 JST", False), ("../../x", "2030-12-31 20:30 UTC", True)],
)
def test_times_and_days_are_the_readers(team, pages, zone, shown, on_the_31st):
    team.project.changes.update(at=datetime(2030, 12, 31, 20, 30, tzinfo=UTC))
    browser = pages(team.vic)
    browser.cookies["zone"] = zone
    assert shown in browser.get(f"{team.url}history/").text
    assert bool(browser.get(f"{team.url}history/?until=2030-12-31").context["lines"]) == on_the_31st
