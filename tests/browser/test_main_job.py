import json

from playwright.sync_api import expect

from tests.support.people import cell, follow, open_example, press, saved, type_cells
from tests.support.teams import PASSWORD, project_file


def test_from_the_first_account_to_a_ranking_of_two_members_beliefs(page, browsers):
    page.goto("/people/")
    page.get_by_label("Username").fill("ben")
    press(page, "Add person")
    ben = browsers.open()
    ben.goto(page.get_by_label("Link").input_value())
    for field in ben.locator("[type=password]").all():
        field.fill(PASSWORD)
    press(ben, "Set password")

    follow(page, "Projects")
    follow(page, "New project")
    page.get_by_label("Name").fill("Bracket")
    press(page, "Create project")
    page.get_by_label("Rate as").select_option(label="Myself")
    press(page, "Add the first row")
    type_cells(page, "Welding", "Crack", "Bracket breaks", "6-8", "Cold weld", "", "2", "", "H")
    page.keyboard.press("Control+Enter")
    type_cells(page, "Dirty joint", "", "L:0.4 M:0.6", "", "3")
    saved(page)
    expect(cell(page, 0, "rpn")).to_have_text(str(7 * 2 * 8))

    follow(page, "Team")
    page.get_by_label("Username").fill("ben")
    page.get_by_label("Weight").fill("3")
    press(page, "Add member")
    expect(page.get_by_text("The member is added.")).to_be_visible()
    ben.reload()
    follow(ben, "Bracket")
    cell(ben, 0, "severity").click()
    expect(ben.locator("#panel")).to_contain_text("Someone can be hurt without warning.")
    type_cells(ben, "9", "", "", "6", "", "?")
    saved(ben)

    # S = (7 + 3·9) / 4 = 8.5 → 9. R1: O = (2 + 3·6) / 4 = 5, D = 7.5 → 8 (`?` does not count).
    # R2: O = 0.4·2.5 + 0.6·5 = 4, D = 3.
    follow(page, "Ranking")
    expect(page.locator("#ranking .value")).to_have_text(["360", "108"])
    expect(page.locator("#ranking tbody tr").first).to_contain_text("Safety")
    page.get_by_label("Method", exact=True).select_option("rpn_c2")
    expect(page.get_by_text("cannot score 2 rows")).to_contain_text(
        "an internal and an external cost"
    )


def test_two_editors_of_one_cell_both_keep_their_text(page):
    project = open_example(page, "cans")
    other = page.context.new_page()
    for each in (page, other):
        each.goto(project)
        cell(each, 0, "cause").click()
    page.keyboard.type("First")
    type_cells(other, "Second")
    saved(other)
    expect(cell(page, 0, "cause")).to_have_text("Second")
    expect(page.locator("#editor")).to_have_value("First")
    page.keyboard.press("Enter")
    expect(page.locator("#theirs")).to_have_value("Second")
    expect(page.locator("#mine")).to_have_value("First")
    page.locator("#mine").fill("First and second")
    press(page, "Save mine")
    expect(cell(other, 0, "cause")).to_have_text("First and second")


def test_a_refused_or_unsent_value_stays_in_its_cell(page):
    page.goto(open_example(page, "cans"))
    cell(page, 0, "occurrence").click()
    type_cells(page, "12")
    expect(page.locator("#cell-problem")).to_contain_text("12 is off the 1–10 scale")
    expect(cell(page, 0, "occurrence")).to_have_text("12")
    page.context.set_offline(True)
    page.keyboard.press("ArrowLeft")
    type_cells(page, "2")
    expect(page.locator("#status")).to_contain_text("1 unsent")
    page.context.set_offline(False)
    expect(cell(page, 0, "rpn")).to_have_text(str(8 * 2 * 4))


def test_rows_are_duplicated_moved_deleted_and_brought_back_by_keyboard(page):
    page.goto(open_example(page, "cans"))
    refs = page.locator(".grid-row .ref > span")
    cell(page, 0, "cause").click()
    for keys, expected in [
        ("Control+Shift+d", "C1 R1 C2 C3 C4"),
        ("Alt+ArrowUp", "R1 C1 C2 C3 C4"),
        ("Control+Delete", "C1 C2 C3 C4"),
        ("Control+z", "R1 C1 C2 C3 C4"),
    ]:
        page.keyboard.press(keys)
        expect(refs).to_have_text(expected.split())


def test_a_second_effect_is_added_and_rated_in_the_panel(page):
    page.goto(open_example(page, "cans"))
    cell(page, 2, "effect").click()
    press(page, "+ Add an effect")
    expect(page.locator("#panel textarea")).to_have_count(2)
    page.locator("#panel textarea").last.fill("Recall")
    page.get_by_role("button", name="Save", exact=True).last.click()
    expect(cell(page, 2, "effect")).to_contain_text("Recall")
    cell(page, 2, "severity").click()
    press(page, "Recall: unrated")
    expect(page.locator(".pills [aria-current]")).to_contain_text("Recall")
    for _ in range(2):  # showing the panel again reloads it
        page.locator("#toggle-panel").click()
    page.wait_for_timeout(600)
    page.locator(".criteria [value='10']").click()
    expect(cell(page, 2, "rpn")).to_have_text(str(10 * 6 * 7))


def test_ten_thousand_rows_are_drawn_a_window_at_a_time(page, browsers, tmp_path):
    causes = [{"occurrence": 2, "detection": 3}] * 10
    path = tmp_path / "large.json"
    path.write_text(json.dumps(project_file(*[{"severity": 4, "causes": causes}] * 1000)))
    page.goto(f"/projects/{browsers.site.api().upload(path)}/")
    cell(page, 0, "cause").click()
    page.keyboard.press("Control+ArrowDown")
    type_cells(page, "The last one", "", "9")
    expect(cell(page, 9999, "rpn")).to_have_text(str(4 * 9 * 3))
    expect(cell(page, 9999, "cause")).to_have_text("The last one")
    assert page.locator(".grid-row").count() < 30
