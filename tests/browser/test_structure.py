from playwright.sync_api import expect

from tests.support.grid import enter, keys, says
from tests.support.people import cell, follow, press
from tests.support.teams import EXAMPLES, project_file


def item(page, name):
    return page.get_by_role("treeitem").filter(has=page.get_by_text(name, exact=True))


def add(page, under, key, *names):
    item(page, under).click()
    page.keyboard.press(key)
    for name in names:
        page.keyboard.type(name)
        page.keyboard.press("Enter")
    expect(item(page, names[-1])).to_be_visible()


def pick(page, name):
    item(page, name).click()
    expect(page.locator("#detail textarea").first).to_have_value(name)


def test_the_lowest_rows_priority_follows_the_top_severity(desk):
    page = desk.open()
    desk.load(project_file(processes=[], kind="design"))
    page.goto(f"/projects/{desk.id}/structure/")
    page.get_by_label("Its name").fill("Bicycle")
    page.keyboard.press("Enter")
    add(page, "Bicycle", "e", "Brake", "Caliper")
    item(page, "Caliper").click()
    keys(page, "Alt+ArrowRight")
    expect(item(page, "Caliper")).to_have_attribute("aria-level", "3")
    add(page, "Bicycle", "u", "Stop")
    pick(page, "Stop")
    page.get_by_role("button", name="lost").click()
    expect(page.get_by_label("New failure")).to_have_value("Stop: lost")
    page.keyboard.type("No braking")
    page.keyboard.press("Enter")
    add(page, "Brake", "f", "No force")
    add(page, "Caliper", "f", "Leaks")
    item(page, "No force").drag_to(item(page, "No braking"))
    expect(page.locator("[data-side=up] .linked").first).to_contain_text("No braking")
    pick(page, "No braking")
    page.get_by_label("Severity", exact=True).first.fill("3")
    pick(page, "No force")
    expect(item(page, "No force")).to_contain_text("S 3 from above")

    page.keyboard.press("Enter")
    page.locator("[data-side=down] .offers li").drag_to(page.locator(".box[aria-current]"))
    expect(page.locator(".box", has_text="Leaks")).to_contain_text("S 3")
    expect(page.locator("#net path.source")).to_have_count(1)
    follow(page, "Worksheet")
    for column, text in (("cause", "Seal is cut"), ("occurrence", "6"), ("detection", "5")):
        enter(page, 1, column, text)
    expect(cell(page, 1, "ap")).to_have_text("L")
    expect(cell(page, 0, "cause").locator("..")).to_contain_text("analysed below, in R2")

    other = desk.open("ben")
    follow(other, "Structure")
    pick(other, "No braking")
    other.get_by_label("Severity", exact=True).first.fill("10")
    other.keyboard.press("Enter")
    expect(cell(page, 1, "ap")).to_have_text("H")
    expect(cell(page, 1, "rpn")).to_have_text("300")
    follow(other, "Failure net")
    expect(other.locator("#net path.high")).not_to_have_count(0)


def test_typing_an_effect_links_it_and_a_proposal_can_be_undone(desk):
    page = desk.open()
    enter(page, 3, "effect", "Leak")
    follow(page, "Structure")
    follow(page, "Propose one from the worksheet")
    expect(page.locator("#differing option")).to_have_text(
        ["S 8 (1×)", "S 4 (1×)", "Leave them apart"]
    )
    press(page, "Make this structure")
    expect(item(page, "Run")).to_contain_text("S 8 from above")
    press(page, "Undo")
    expect(item(page, "Run")).to_contain_text("S 4")
    press(page, "Redo")
    expect(item(page, "Run")).to_contain_text("S 8")
    follow(page, "Worksheet")
    cell(page, 2, "effect").click()
    page.keyboard.type("le")
    expect(page.locator("#suggestions")).to_contain_text("links to Test")
    keys(page, "Alt+ArrowDown", "Enter")
    says(page, "Linked to this failure of “Test”")
    expect(cell(page, 2, "severity")).to_have_text("8")


def test_a_control_is_planned_and_a_conflict_keeps_what_was_typed(desk):
    page = desk.load(EXAMPLES / "brake-process.json").open()
    page.goto(f"/projects/{desk.id}/control-plan/?phase=pre_launch")
    follow(page, "Plan")
    page.get_by_label("Measuring technique").fill("Bore gauge")
    press(page, "Save")
    expect(page.locator("#control-plan")).to_contain_text("Bore gauge")
    follow(page, "Edit")
    page.get_by_label("Measuring technique").fill("Probe")
    [line, *_] = desk.send("get", "control-plan/?phase=pre_launch")
    theirs = {"do": "change", "at": f"line:{line['key']}", "values": {"measurement": "Caliper"}}
    desk.send("post", "structure/", theirs)
    press(page, "Save")
    expect(page.locator(".problem")).to_contain_text("Someone else changed this to “Caliper”")
    press(page, "Save")
    expect(page.locator("#control-plan")).to_contain_text("Probe")
