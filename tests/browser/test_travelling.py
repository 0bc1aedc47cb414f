import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.reviews.travelling import Sheet, welding
from tests.support.grid import enter, keys, shows
from tests.support.people import DESKTOP, PHONE, cell, follow, press


def fit_to_show(page, name):
    for viewport in (PHONE, DESKTOP):
        page.set_viewport_size(viewport)
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"], name
    found = Axe().run(page).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert not [(each["id"], each["nodes"][0]["html"]) for each in serious], name


def line(page, words):
    return page.locator("table.changes tbody tr").filter(has_text=words)


@pytest.fixture
def tank(desk):
    return desk.load(welding())


def test_a_workbook_goes_to_the_customer_and_its_changes_are_reviewed(tank):
    page = tank.open()
    follow(page, "Files")
    expect(page.get_by_label("Costs and feasibility")).to_be_hidden()
    page.get_by_label("A customer").check()
    expect(page.get_by_label("Costs and feasibility")).to_be_visible()
    fit_to_show(page, "files")
    with page.expect_download() as download:
        press(page, "Classic form")
    sheet = Sheet(download.value.path().read_bytes(), fill=True)
    assert not any("cost" in str(title).lower() for title in sheet.titles)
    sheet["R1"] = {"Cause": "Cold weld at the seam"}
    sheet["R2"], sheet["R3"] = {"Occurrence (O)": 8}, {"Severity (S)": 2}
    sheet.lines.reverse()
    row = tank.send("get", "causes/?ref=R2")["results"][0]["id"]
    tank.send("patch", f"causes/{row}/", {"occurrence": 2})

    follow(page, "Import into this project")
    file = {"name": "back.xlsx", "mimeType": "application/zip", "buffer": sheet.saved()}
    page.get_by_label("File", exact=True).set_input_files(file)
    fit_to_show(page, "upload")
    press(page, "Review its changes")
    expect(line(page, "R1 · Cause").locator("mark")).to_have_text("at the seam")
    expect(line(page, "Conflict")).to_contain_text("RPN 108")
    expect(line(page, "Conflict")).to_contain_text("RPN 432")
    fit_to_show(page, "review")
    line(page, "Conflict").get_by_label("Take theirs").check()
    line(page, "R3").get_by_label("Take theirs").check()
    press(page, "Apply these decisions")
    expect(page.get_by_role("alert")).to_contain_text("Give a reason")
    expect(line(page, "Conflict").get_by_label("Take theirs")).to_be_checked()
    page.get_by_label("Reason for R3").fill("Cosmetic only")
    press(page, "Apply these decisions")
    shows(page, "rpn", 9 * 3 * 4, 9 * 8 * 6, 2 * 7 * 2, 7 * 6 * 2)
    cell(page, 0, "cause").click()
    keys(page, "Control+z")
    shows(page, "rpn", 9 * 3 * 4, 9 * 2 * 6, 3 * 7 * 2, 7 * 6 * 2)


def test_a_follower_takes_a_release_and_sends_a_lesson_back(tank):
    tank.send("post", "releases/", {})
    page = tank.open()
    follow(page, "Files")
    follow(page, "Sources and followers")
    follow(page, "Start a follower")
    page.get_by_label("Name of the new project").fill("Small tank")
    page.get_by_label("10 Weld").check()
    fit_to_show(page, "start")
    press(page, "Start the project")
    shows(page, "cause", "Cold weld", "Wet gas", "Dirty nozzle")
    enter(page, 1, "cause", "Wet gas from an open bottle")
    expect(page.locator("#cell-0-cause")).not_to_have_css("background-image", "none")
    expect(page.locator("#cell-1-cause")).to_have_css("background-image", "none")
    expect(page.locator("#cell-1-cause")).to_have_attribute("title", re.compile("Changed here"))
    worksheet = page.url

    row = tank.send("get", "causes/?ref=R1")["results"][0]["id"]
    tank.send("patch", f"causes/{row}/", {"occurrence": 5})
    tank.send("post", "releases/", {})
    page.goto("/")
    expect(page.get_by_text("Tank has a newer release (2)")).to_be_visible()
    fit_to_show(page, "home")
    page.goto(worksheet)
    expect(cell(page, 0, "ref")).not_to_be_empty()
    fit_to_show(page, "worksheet")
    page.goto(f"{worksheet}family/")
    expect(page.get_by_text("1 release behind")).to_be_visible()
    fit_to_show(page, "family")
    press(page, "Review release 2")
    press(page, "Apply these decisions")
    shows(page, "occurrence", 5, 5, 7)

    page.goto(f"{worksheet}family/")
    follow(page, "Propose a lesson")
    page.get_by_label("R2").check()
    page.get_by_label("What did you learn?").fill("Bottles are left open.")
    fit_to_show(page, "lesson")
    press(page, "Propose")
    follow(page, "Tank")
    expect(page.get_by_text("In step with release 2")).to_be_visible()
    fit_to_show(page, "source")
    follow(page, "A lesson of Small tank")
    expect(page.get_by_text("Bottles are left open.")).to_be_visible()
    press(page, "Apply these decisions")
    shows(page, "cause", "Cold weld", "Wet gas from an open bottle", "Dirty nozzle", "Thin paint")
