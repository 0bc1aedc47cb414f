from playwright.sync_api import expect

from tests.support.people import follow, open_example, press


def test_the_radio_example_shows_the_ratios_and_priorities_of_table_4(page):
    page.goto(f"{open_example(page, 'radio')}actions/")
    printed = {  # Bluvband, Grabov and Nakar round to whole numbers
        "R10": [(80, 1), (60, 2), (44, 3)],
        "R5": [(350, 1), (80, 2)],
        "R15": [(160, 1), (150, 2), (150, 2)],
        "R20": [(160, 1)],
        "R19": [(93, 1)],
    }
    for ref, figures in printed.items():
        page.locator("#plan").get_by_text(ref, exact=True).click()
        expect(page.locator("[data-figure=priority] td")).to_have_text([str(p) for _, p in figures])
        ratios = page.locator("[data-figure=ratio] td").all_inner_texts()
        assert [round(float(ratio)) for ratio in ratios] == [ratio for ratio, _ in figures]
        page.go_back()


def test_from_a_critical_row_through_choosing_and_completing_to_the_comparison(page):
    open_example(page, "radio")
    page.locator("#first tbody tr").first.get_by_role("link", name="Actions").click()
    expect(page.locator(".best")).to_contain_text("Sample-test each batch")
    page.get_by_role("button", name="Choose").first.click()
    expect(page.locator("#stages")).to_have_text("Expected RPN: 240. Not yet re-rated.")

    follow(page, "Before/after")
    expect(page.locator("#stages tbody tr").first).to_contain_text("Not yet re-rated")
    expect(page.locator(".big")).to_have_text(["3,449", "3,129", "3,449"])

    follow(page, "Actions")
    follow(page, "Sample-test each batch at the vendor")
    page.get_by_label("Owner", exact=True).select_option(label="Ana")
    page.get_by_label("Status").select_option("completed")
    page.get_by_label("What was done").fill("Five boards from each batch")
    press(page, "Save progress")
    follow(page, "Re-rate R10")
    page.get_by_label("O after").fill("4")
    press(page, "Save re-rating")
    follow(page, "Actions")
    expect(page.locator("#plan tbody").first).to_contain_text("RPN now 320")  # 8 × 4 × 10

    follow(page, "Before/after")
    expect(page.locator(".big")).to_have_text(["3,449", "3,129", "3,209"])
    expect(page.locator("#short")).to_contain_text("R10: 320, not 240")
    expect(page.locator(".chart svg title").last).to_contain_text("after: 320")


def test_saving_one_part_of_an_action_keeps_what_was_typed_into_another(page):
    page.goto(f"{open_example(page, 'radio')}actions/")
    follow(page, "Sample-test each batch at the vendor")
    page.get_by_label("Cost").first.fill("400")
    page.get_by_label("Status").select_option("completed")
    press(page, "Save action")
    expect(page.get_by_label("Status")).to_have_value("completed")
    expect(page.locator("form", has_text="not saved yet")).to_contain_text("Progress")
    press(page, "Save progress")
    expect(page.get_by_text("not saved yet")).to_have_count(0)
    expect(page.get_by_label("Cost").first).to_have_value("400")
    expect(page.get_by_text("The work is done.")).to_be_visible()
