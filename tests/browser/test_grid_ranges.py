from playwright.sync_api import expect

from tests.support.grid import (
    clipboard,
    drag,
    enter,
    keys,
    paste,
    says,
    shows,
)
from tests.support.people import cell, press


def test_a_range_by_shift_is_copied_for_a_spreadsheet(desk):
    page = desk.open()
    enter(page, 1, "cause", "=1+1 <b>")
    cell(page, 0, "cause").click()
    keys(page, "F2", "Alt+Enter", "x", "Enter", "ArrowUp")
    keys(page, "Shift+ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight", "Control+c")
    expect(page.locator("[aria-selected]")).to_have_count(6)
    assert clipboard(page) == '"Cold weld\nx"\t\t2\n\'=1+1 <b>\t\t4'
    assert "=1+1 &lt;b&gt;</td>" in clipboard(page, "text/html")


def test_a_range_by_mouse_is_cut_pasted_and_cleared(desk):
    page = desk.open()
    drag(page, cell(page, 0, "cause"), cell(page, 1, "occurrence"))
    keys(page, "Control+x")
    shows(page, "occurrence", "", "", 3, 6, 5)
    cell(page, 3, "cause").click()
    keys(page, "Control+v")
    shows(page, "cause", "", "", "Wet gas", "Cold weld", "Dirty joint")
    shows(page, "rpn", "", "", 5 * 3 * 2, 4 * 2 * 7, 7 * 4 * 5)
    cell(page, 2, "detection").click()
    cell(page, 3, "detection").click(modifiers=["Shift"])
    keys(page, "Delete")
    shows(page, "detection", 3, 5, "", "", 5)


def test_one_value_is_pasted_or_typed_over_a_range_and_filled_down(desk):
    page = desk.open()
    drag(page, cell(page, 0, "detection"), cell(page, 2, "detection"))
    paste(page, "9\r\n")
    shows(page, "detection", 9, 9, 9, 7, 5)
    page.keyboard.type("1")
    keys(page, "Control+Enter")
    shows(page, "detection", 1, 1, 1, 7, 5)
    cell(page, 4, "detection").click()
    keys(page, "Control+d")
    shows(page, "detection", 1, 1, 1, 7, 7)


def test_a_paste_in_the_middle_can_insert_rows(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    paste(page, "Arc\nSlag\n", "Control+Shift+v")
    shows(page, "ref", *"R1 R6 R7 R2 R3 R4 R5".split())
    cell(page, 4, "cause").click()
    paste(page, "Draught\nLeaky hose\n")
    press(page, "Insert as new rows instead")
    says(page, "2 of them new")
    assert desk.stored("failure_mode", "cause") == [
        *(("Crack", cause) for cause in ("Cold weld", "Arc", "Slag", "Dirty joint")),
        *(("Pore", cause) for cause in ("Wet gas", "Draught", "Leaky hose")),
        ("Run", "Thin paint"),
        ("Peel", "Oily part"),
    ]


def test_whole_rows_are_copied_into_another_project(desk):
    page = desk.open()
    names = ("process", "failure_mode", "cause", "severity", "occurrence", "detection")
    original = desk.stored(*names)
    keys(page, "Control+a", "Control+c")
    says(page, "Copied 60 cells.")
    desk.id = desk.office.api.post("projects/", json={"name": "Blank"}).json()["id"]
    page.goto(f"/projects/{desk.id}/")
    expect(page.get_by_text("No rows yet")).to_be_visible()
    keys(page, "Control+v")
    says(page, "Pasted 5 rows, 5 of them new.")
    assert desk.stored(*names) == original
    expect(page.locator("#cell-4-effect .effect-line")).to_have_text(["Rust", "Complaint"])


def test_replacing_shows_each_match_first_and_is_one_step(desk):
    page = desk.open()
    keys(page, "Control+h")
    page.get_by_label("Find", exact=True).fill("weld")
    page.get_by_label("Replace with").fill("braze")
    expect(page.locator("#replace del")).to_have_text(["Weld", "weld"])
    assert desk.stored("cause")[0] == "Cold weld"
    page.get_by_role("checkbox", name="R1, Process step").uncheck()
    press(page, "Replace")
    expect(cell(page, 0, "cause")).to_have_text("Cold braze")
    shows(page, "process", "Weld", "Paint")
    keys(page, "Control+z")
    expect(cell(page, 0, "cause")).to_have_text("Cold weld")


def test_earlier_entries_are_offered_and_never_put_in_unasked(desk):
    page = desk.open()
    cell(page, 2, "cause").click()
    for taking in ((), ("Alt+ArrowDown",)):
        page.keyboard.type("dirty j" if taking else "Cold")
        expect(page.locator("#suggestions p:visible")).to_have_count(1)
        keys(page, *taking, "Enter")
    shows(page, "cause", "Cold weld", "Dirty joint", "Cold", "Dirty joint", "Oily part")


def test_line_breaks_come_from_the_table_where_calc_leaves_them_out_of_its_text(desk):
    page = desk.open()
    cell(page, 0, "cause").click()
    table = "<tr><td><font>R&amp;D<br>lab</font></td><td><br></td></tr><tr><td>B</td><td></td></tr>"
    page.evaluate(
        "both => navigator.clipboard.write([new ClipboardItem(both)])",
        {"text/plain": "R&D lab\t\nB\t\n", "text/html": f"<table>{table}</table>"},
    )
    keys(page, "Control+v")
    says(page, "Pasted 2 rows.")
    assert desk.stored("cause")[:2] == ["R&D\nlab", "B"]


def test_a_cut_moves_its_cells_unless_a_rating_would_stay_behind(desk):
    page = desk.open()
    cell(page, 2, "cause").click()
    cell(page, 2, "detection").click(modifiers=["Shift"])
    keys(page, "Control+x")
    says(page, "Cut 1 row.")
    cell(page, 3, "cause").click()
    keys(page, "Control+v")
    says(page, "Pasted 1 row.")
    moved = [("", None, None), ("Wet gas", 3, 2)]
    assert desk.stored("cause", "occurrence", "detection")[2:4] == moved

    page.get_by_label("Rate as").select_option(label="Myself")
    with page.expect_response("**/rows?*as=me*"):
        page.get_by_label("Search").fill("gas")
    shows(page, "cause", "Wet gas")
    expect(page.locator("#status")).not_to_contain_text("deleted")
    cell(page, 0, "cause").click()
    cell(page, 0, "detection").click(modifiers=["Shift"])
    keys(page, "Control+x")
    says(page, "Nothing is cut")
    assert desk.stored("cause", "occurrence", "detection")[2:4] == moved
