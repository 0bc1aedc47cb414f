"""Nothing that is typed or pasted is lost or misplaced, also on a poor connection."""

from playwright.sync_api import expect

from tests.support.grid import (
    keys,
    paste,
    says,
    slow_down,
)
from tests.support.people import cell, saved, type_cells

CAUSES = ["Cold weld", "Dirty joint", "Wet gas", "Thin paint", "Oily part"]


def test_typing_ahead_stays_in_the_new_row_whatever_is_clicked_next(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    slow_down(page)
    keys(page, "Control+Enter")
    type_cells(page, "Low current", "", "9")
    page.get_by_role("gridcell", name="Thin paint").click()
    saved(page)
    expect(cell(page, 1, "rpn")).to_be_empty()
    expect(page.locator(".grid-row .active")).to_have_text("Thin paint")
    assert desk.stored("cause") == [CAUSES[0], "Low current", *CAUSES[1:]]
    assert desk.stored("occurrence") == [2, 9, 4, 3, 6, 5]


def test_ditto_marks_and_opening_quotes_keep_their_rows(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    slow_down(page)
    paste(page, 'Arc\t\t1\r\n"\t\t2\r\n"\t\t3\r\n"Hot" tip\t\t4\r\n"open\t5" pipe\t5\r\n')
    says(page, "Pasted 5 rows.")
    assert desk.stored("cause", "occurrence") == [
        ("Arc", 1),
        ('"', 2),
        ('"', 3),
        ('"Hot" tip', 4),
        ('"open', 5),
    ]


def test_an_input_method_starts_on_a_selected_cell(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    link = slow_down(page)

    def compose(*stages):
        for text in stages[:-1]:
            ends = {"selectionStart": len(text), "selectionEnd": len(text)}
            link.send("Input.imeSetComposition", {"text": text, **ends})
        link.send("Input.insertText", {"text": stages[-1]})

    compose("n", "niu ju", "扭矩")
    # Safari sends the confirming Enter after the composition has ended, with this code.
    confirming = {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229}
    link.send("Input.dispatchKeyEvent", confirming)
    page.keyboard.type(" low")
    keys(page, "Enter")
    compose("¨", "Ö")
    page.keyboard.type("l")
    keys(page, "Enter")
    saved(page)
    assert desk.stored("cause") == ["扭矩 low", "Öl", *CAUSES[2:]]


def test_a_command_whose_answer_is_lost_is_done_once(desk):
    page = desk.open()
    page.route("**/command", lambda route: (route.fetch(), route.abort()), times=1)
    cell(page, 2, "cause").click()
    keys(page, "Control+Enter")
    type_cells(page, "Draught")
    saved(page)
    assert desk.stored("cause") == [*CAUSES[:3], "Draught", *CAUSES[3:]]


def test_an_edit_stays_with_its_row_while_a_colleague_adds_one_above(desk):
    ana, ben = desk.open(), desk.open("ben")
    cell(ana, 3, "cause").click()
    ana.keyboard.type("Cold paint")
    cell(ben, 0, "cause").click()
    keys(ben, "Control+Enter")
    type_cells(ben, "Low current")
    expect(cell(ana, 1, "cause")).to_have_text("Low current")
    keys(ana, "Enter")
    saved(ana)
    assert desk.stored("ref", "cause")[4] == ("R4", "Cold paint")


def test_a_text_for_a_row_that_a_colleague_deleted_is_shown_back(desk):
    ana, ben = desk.open(), desk.open("ben")
    cell(ana, 1, "cause").click()
    ana.keyboard.type("Oxide")
    cell(ben, 1, "cause").click()
    keys(ben, "Control+Delete")
    says(ana, "You typed “Oxide”")
    assert desk.stored("cause") == [CAUSES[0], *CAUSES[2:]]


def test_settling_one_cell_of_the_board_keeps_what_is_typed_for_another(desk):
    session = desk.send("post", "sessions/", {"rows": ["R1"], "blind": False})["id"]
    ratings = [{"ref": "R1", "factor": f, "belief": "5"} for f in ("severity", "occurrence")]
    desk.office.api.put(f"sessions/{session}/ratings/", json=ratings)
    page = desk.open()
    page.goto(f"/projects/{desk.id}/sessions/{session}/")
    forms = page.locator("form[data-drafts]")
    for form, value in zip(forms.all(), "94", strict=True):
        form.get_by_text("Settle this cell").click()
        form.get_by_label("Agree another value").fill(value)
        form.get_by_label("Reason").fill("Field data")
    for form in forms.all():
        with page.expect_navigation():
            form.get_by_role("button", name="Agree", exact=True).click()
    assert desk.stored("severity", "occurrence")[0] == (9, 4)
