from playwright.sync_api import expect

from tests.support.grid import (
    drag,
    keys,
    says,
    shows,
)
from tests.support.people import cell, press


def test_a_cause_is_dragged_to_another_failure_mode_with_its_ratings_and_action(desk):
    desk.send("post", "actions/", {"name": "Degrease", "rows": [{"ref": "R2"}]})
    page = desk.open()
    cell(page, 1, "ref").hover()
    drag(page, page.locator("#cell-1-ref .grip"), page.locator("#cell-3-cause"), 0.8)
    says(page, "R2 takes its new failure mode's S: 4, not 8.")
    shows(page, "ref", *"R1 R3 R4 R2 R5".split())
    expect(cell(page, 3, "rpn")).to_have_text(str(4 * 4 * 5))
    mode, actions = desk.stored("failure_mode", "actions")[3]
    assert (mode, actions[0]["name"]) == ("Run", "Degrease")
    keys(page, "Control+z")
    shows(page, "rpn", 48, 160, 30, 168, 175)


def test_a_failure_mode_is_dragged_to_another_step(desk):
    page = desk.open()
    cell(page, 0, "mode").hover()
    drag(page, page.locator("#cell-0-mode .grip"), page.locator("#cell-4-mode"), 0.2)
    shows(page, "rpn", 30, 168, 48, 160, 175)
    assert desk.stored("process") == ["Weld", *["Paint"] * 4]


def test_both_move_by_keyboard(desk):
    page = desk.open()
    for column, wanted, refs in (
        ("cause", "peel", "R2 R3 R4 R5 R1"),
        ("process", "paint", "R3 R4 R5 R1 R2"),
    ):
        cell(page, 0, column).click()
        keys(page, "F9")
        page.keyboard.type(wanted)
        expect(page.locator("#move option")).to_have_count(1)
        expect(page.get_by_role("button", name="Move", exact=True)).to_be_enabled()
        keys(page, "Enter")
        shows(page, "ref", *refs.split())
    assert desk.stored("process", "failure_mode")[3:] == [("Paint", "Peel"), ("Paint", "Crack")]


def test_editing_a_shared_cell_says_so_and_offers_a_split_or_a_move(desk):
    page = desk.open()
    cell(page, 1, "cause").click()
    keys(page, *["ArrowLeft"] * 3)
    page.keyboard.type("Inclusion")
    expect(page.locator("#sharing")).to_contain_text("changes all 2 rows of this failure mode")
    press(page, "Only R2 (F8)")
    shows(page, "mode", "Crack", "Inclusion", "Pore", "Run", "Peel")
    shows(page, "rpn", 48, 160, 30, 168, 175)
    keys(page, "Control+z")
    shows(page, "mode", "Crack", "Pore", "Run", "Peel")

    cell(page, 1, "cause").click()
    keys(page, *["ArrowLeft"] * 3)
    page.keyboard.type("Pore")
    press(page, "Move R2… (F9)")
    expect(page.locator("#move option")).to_have_count(1)
    press(page, "Move")
    shows(page, "ref", *"R1 R3 R2 R4 R5".split())
    assert desk.stored("failure_mode")[:3] == ["Crack", "Pore", "Pore"]
