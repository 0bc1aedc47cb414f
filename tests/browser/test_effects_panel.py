from playwright.sync_api import expect

from tests.support.people import cell, open_example


def test_nothing_typed_into_the_effects_panel_is_dropped(page):
    page.goto(open_example(page, "radio"))
    cell(page, 0, "effect").click()
    panel, texts = page.locator("#panel"), page.locator("#panel textarea")
    panel.get_by_role("button", name="Add an effect").click()
    expect(texts).to_have_count(2)
    texts.nth(0).fill("No link")
    texts.nth(1).fill("Recall")
    panel.get_by_role("button", name="Save").nth(1).click()
    expect(panel.locator("[data-saved]:not(:has([data-dirty]))")).to_be_visible()
    expect(texts.nth(0)).to_have_value("No link")

    texts.nth(1).fill("Field recall")
    cell(page, 4, "cause").click()
    expect(panel.get_by_role("heading").first).to_contain_text("Cause")
    expect(page.locator("#grid")).to_contain_text("Field recall")
