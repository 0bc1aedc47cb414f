from playwright.sync_api import expect

from tests.support.grid import (
    drag,
    enter,
    keys,
    paste,
    says,
    shows,
)
from tests.support.people import cell, press


def test_every_kind_of_act_is_one_step_back_and_one_forward(desk):
    page = desk.open()
    names = ("ref", "failure_mode", "cause", "severity", "occurrence", "detection")
    states = [desk.stored(*names)]

    def done(words):
        says(page, words)
        states.append(desk.stored(*names))
        assert states[-1] != states[-2]

    enter(page, 0, "cause", "Arc")
    done("saved")
    enter(page, 0, "severity", "9")
    done("saved")
    cell(page, 4, "cause").click()
    paste(page, "Wax\t\t1\nDust\t\t2\n")
    done("Pasted 2 rows, 1 of them new.")
    drag(page, cell(page, 0, "detection"), cell(page, 2, "detection"))
    keys(page, "Control+d")
    done("Filled 2 rows.")
    cell(page, 1, "cause").click()
    keys(page, "Control+Delete")
    done("R2 is deleted.")

    for chord, verb, order in (("Control+z", "undone", -1), ("Control+y", "redone", 1)):
        titles = ["edit", "rating", "paste", "fill", "deletion"][::order]
        for title, state in zip(titles, states[::order][1:], strict=True):
            keys(page, chord)
            says(page, f"Your {title} is {verb}.")
            assert desk.stored(*names) == state
    page.goto(f"/projects/{desk.id}/history/")
    expect(page.get_by_text("Undone: paste").first).to_be_visible()


def test_two_people_undo_across_each_others_edits(desk):
    ana, ben = desk.open(), desk.open("ben")
    cell(ana, 0, "occurrence").click()
    paste(ana, "7\n8\n9\n")
    shows(ben, "occurrence", 7, 8, 9, 6, 5)
    enter(ben, 1, "occurrence", "1")
    enter(ben, 3, "cause", "Cold paint")
    enter(ana, 4, "cause", "Wax")

    keys(ana, "Control+z", "Control+z")
    says(ana, "Your paste is undone, but 1 part stays because ben has worked on R2")
    shows(ben, "occurrence", 2, 1, 3, 6, 5)
    shows(ben, "cause", "Cold weld", "Dirty joint", "Wet gas", "Cold paint", "Oily part")
    expect(ana.get_by_role("button", name="Undo")).to_be_disabled()

    keys(ben, "Control+z")
    expect(cell(ana, 3, "cause")).to_have_text("Thin paint")
    enter(ben, 4, "cause", "Grease")
    press(ana, "Redo")
    shows(ben, "occurrence", 7, 1, 9, 6, 5)
    press(ana, "Redo")
    says(ana, "Your edit was not redone")
    assert desk.stored("cause")[4] == "Grease"


def test_the_undo_list_outlasts_the_page(desk):
    page = desk.open()
    enter(page, 3, "detection", "1")
    page.reload()
    press(page, "Undo")
    expect(cell(page, 3, "rpn")).to_have_text(str(4 * 6 * 7))
    expect(page.locator("#cell-3-detection")).to_contain_class("active")
