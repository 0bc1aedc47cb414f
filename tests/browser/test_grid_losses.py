"""Nothing that is typed or pasted is lost or misplaced, also on a poor connection."""

from playwright.sync_api import expect

from tests.support.grid import (
    keys,
    paste,
    says,
    slow_down,
)
from tests.support.people import cell, press, saved, type_cells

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
    says(ana, "R2 has been deleted")
    ana.keyboard.type(" layer\n")
    says(ana, "You typed “Oxide layer”")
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


def test_typing_works_after_each_dialog(desk):
    page = desk.open()

    def replace():
        keys(page, "Control+h")
        page.keyboard.type("Weld")
        expect(page.locator("#replace del").first).to_be_visible()
        press(page, "Close")

    def comment():
        keys(page, "Shift+F2")
        page.get_by_role("heading", name="Comments on").click()
        keys(page, "Escape")

    def move():
        keys(page, "F9")
        press(page, "Cancel")

    cell(page, 0, "cause").click()
    for dialog in (replace, comment, move):
        dialog()
        expect(page.locator("dialog[open]")).to_have_count(0)
        page.keyboard.type(dialog.__name__)
        keys(page, "Enter")
    saved(page)
    assert desk.stored("cause")[:3] == ["replace", "comment", "move"]


def test_on_a_slow_link_keys_follow_an_undo_and_a_move(desk):
    page = desk.open()
    cell(page, 0, "occurrence").click()
    slow_down(page)
    keys(page, "9", "Enter", "Control+z", "7")
    keys(page, "Tab", "Shift+Tab", "Alt+ArrowDown", "ArrowDown", "1", "Enter")
    saved(page)
    assert desk.stored("ref", "occurrence")[:3] == [("R2", 4), ("R1", 7), ("R3", 1)]


def test_an_edit_of_a_text_that_a_paste_is_replacing_shows_both(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    slow_down(page)
    paste(page, "Arc\nSlag\n")
    keys(page, "F2", "s", "Enter")
    expect(page.locator("#theirs")).to_have_value("Arc")
    expect(page.locator("#mine")).to_have_value("Cold welds")


def test_a_conflict_waits_for_the_next_cell_to_be_typed(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    page.keyboard.type("Arc")
    desk.send("patch", f"causes/{desk.stored('id')[0]}/", {"name": "Slag"})
    keys(page, "Enter")
    page.keyboard.type("Oxide layer", delay=100)
    keys(page, "Enter")
    press(page, "Save mine")
    saved(page)
    assert desk.stored("cause")[:2] == ["Arc", "Oxide layer"]


def test_a_list_that_is_typed_past_the_last_row_adds_rows(desk):
    page = desk.open()
    cell(page, 4, "cause").click()
    page.keyboard.type("Wax\nDust\nGrit\n")
    saved(page)
    assert desk.stored("failure_mode", "cause")[4:] == [
        ("Peel", c) for c in ("Wax", "Dust", "Grit")
    ]


def test_enter_in_the_last_row_leads_on_to_a_new_one(desk):
    page = desk.open()
    cell(page, 4, "cause").click()
    page.keyboard.type(f"{CAUSES[4]}\nLow gas")  # the first changes nothing
    keys(page, "Tab", "Tab")
    page.keyboard.type("7\nDraught\n")
    saved(page)
    assert desk.stored("cause") == [*CAUSES, "Low gas", "Draught"]
    assert desk.stored("occurrence")[4:] == [5, 7, None]
