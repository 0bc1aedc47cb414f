from playwright.sync_api import expect

from tests.support.people import cell, follow, open_example


def test_a_point_of_a_chart_names_its_row_and_leads_to_its_derivation(page):
    open_example(page, "wire")
    follow(page, "Compare methods")
    expect(page.locator("#moves p").first).to_contain_text(
        "Scratching is 12th by RPN and 2nd by RPN_C2"
    )
    follow(page, "What to fix first")
    page.locator("#chart-scree path", has_text="W10 Cut: 72").click()
    expect(page.locator(".working")).to_have_text("RPN = S × O × D = 8 × 3 × 3 = 72")


def test_a_finding_leads_to_its_cell(page):
    open_example(page, "radio")
    follow(page, "Is it complete")
    follow(page, "No detection control is given.")
    expect(cell(page, 3, "detection_control").locator("..")).to_have_attribute(
        "aria-selected", "true"
    )
