"""How the review page reads, and what it remembers."""

import pytest
from django.urls import reverse

from apps.web.reviews.marked_words import marked
from tests.reviews.travelling import CUSTOMER, D, O, Office, Sheet


@pytest.fixture
def sheet(tank):
    return Sheet(tank.export(CUSTOMER), fill=True)


def address(office, sheet):
    return reverse("review", args=[office.team.id, office.review(sheet.saved())["id"]])


def test_lines_follow_the_worksheet_and_use_plain_words(tank, sheet, pages):
    sheet["R1"]["Recommended action"] = "Preheat"
    sheet["R4"]["Status"] = "Not implemented"
    sheet["R3"] = {"Ref": None, "Failure mode": "Pore", "Cause": "Draught", O: 2, D: 2}
    sheet.lines.remove(sheet["R2"])
    page = pages(tank.team.ana).get(address(tank, sheet))
    assert [(line["where"], *line["priority"]) for line in page.context["lines"]] == [
        ("R1 · Action",),
        ("R2 · Row", "RPN 270, High", "→ no longer ranked"),
        ("R3 · Row", "RPN 42, Low", "→ no longer ranked"),
        ("R4 · Status of the action",),
        ("Row", "RPN 12, Low"),
    ]
    assert "<mark>Not implemented</mark>" in page.text


def test_a_mark_begins_at_the_first_changed_word():
    assert marked("Cold weld at the seam", "Cold weld") == [
        ("Cold weld ", False),
        ("at the seam", True),
    ]


def test_decisions_outlast_a_colleagues_edit_unless_it_touches_them(tank, sheet, pages, api):
    for ref in ("R2", "R3", "R4"):
        sheet[ref][O] = 1
    sheet["R1"][D] = 9
    url, browser, team = address(tank, sheet), pages(tank.team.ana), tank.team
    compared = browser.get(url).context["review"].revision
    tank.do("patch", f"members/{team.seat(team.ben).pk}/", {"role": "facilitator"})
    ben = Office(team, api(team.ben))
    ben.agree("R1", "detection", 9)
    ben.agree("R4", "occurrence", 2)
    choices = {"change-2": "keep", "change-3": "take", "change-4": "take"}
    browser.post(url, {"compared": compared, "do": "apply", **choices})
    assert browser.get(url).context["stale"]
    lines = browser.post(url, {"do": "compare"}, follow=True).context["lines"]
    taken = {line["change"].ref: line["decision"].taken for line in lines}
    assert taken == {"R2": False, "R3": True, "R4": False}
