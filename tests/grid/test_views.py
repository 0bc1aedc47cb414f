from datetime import timedelta

import pytest
from django.utils import timezone

from apps.grid.models import Presence
from apps.grid.presence import present_in
from apps.web.worksheet.columns import columns_of


def in_view(sheet, query):
    refs = dict(sheet.project.causes.values_list("pk", "ref"))
    return " ".join(refs[pk] for pk in sheet.read(f"outline?{query}")["ids"])


@pytest.mark.parametrize(
    ("query", "refs"),
    [
        ("sort=-rpn", "R5 R4 R2 R1 R3"),
        ("sort=severity", "R4 R3 R5 R1 R2"),
        ("sort=cause", "R1 R2 R5 R4 R3"),
        ("has.rpn=100-170", "R2 R4"),
        ("has.occurrence=<4&sort=-ref", "R3 R1"),
        ("has.effect=complaint", "R5"),
        ("has.process=WELD&has.detection=5", "R2"),
    ],
)
def test_sorting_and_filtering(sheet, query, refs):
    assert in_view(sheet, query) == refs


def test_blanks_sort_last_either_way_and_numbers_in_texts_as_numbers(sheet):
    sheet.paste("R2", "remarks", "Lot 10\nLot 9")
    assert in_view(sheet, "sort=remarks") == "R3 R2 R1 R4 R5"
    assert in_view(sheet, "sort=-remarks") == "R2 R3 R1 R4 R5"


def test_every_column_sorts_and_each_listed_value_finds_its_rows(full, pages):
    browser, url = pages(full.ana), f"{full.url}worksheet/"
    total = len(full.refs())
    for key in columns_of(full.project):
        choices = browser.get(f"{url}choices?column={key}").json()["choices"]
        assert sum(choice["count"] for choice in choices) == total, key
        view = browser.get(f"{url}outline?sort=-{key}&only.{key}={choices[0]['code']}").json()
        assert len(view["ids"]) == choices[0]["count"], key


def test_a_filter_that_is_no_figure_says_what_to_write(sheet):
    assert sheet.read("outline?has.rpn=high")["error"] == "To filter RPN, write 8, >= 100 or 4-6."


def test_a_layout_belongs_to_one_member_and_changes_no_revision(sheet):
    revision = sheet.project.revision
    sheet.script("layout", {"widths": {"cause": 300}}, by=sheet.vic)
    sheet.script("layout", {"widths": {"cause": -1}}, by=sheet.vic, ok=False)
    widths = [
        sheet.pages(user).get(sheet.url).context["config"]["layout"]["widths"]
        for user in (sheet.vic, sheet.ana)
    ]
    assert (widths, sheet.project.revision) == ([{"cause": 300}, {}], revision)


def test_a_page_that_falls_silent_is_no_longer_here(sheet):
    sheet.script("here", {"page": "a", "row": 7, "column": "cause"}, by=sheet.ben)
    assert [(p["name"], p["row"]) for p in present_in([sheet.project.pk])[sheet.project.pk]] == [
        ("Ben", 7)
    ]
    Presence.objects.update(seen_at=timezone.now() - timedelta(seconds=30))
    assert present_in([sheet.project.pk]) == {}
