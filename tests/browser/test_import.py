from playwright.sync_api import expect

from tests.exchange.sheets.making import saved, workbook
from tests.support.people import cell, follow, press

SHEET = """Line 4 review

Step;Failure mode;Cause;Severity;Occurrence;Q7
Weld;Crack;Cold;8;2;3
;;Dirt;;4;x
"""


def test_a_file_is_imported_with_one_corrected_column_and_pasted_into(page):
    follow(page, "Import a spreadsheet")
    file = {"name": "line4.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Upload")
    expect(page.get_by_label("Warnings")).to_contain_text("No column was found for detection")
    page.get_by_label("Role of column F").select_option("detection")
    expect(page.get_by_label("Warnings")).to_contain_text("F5: “x” is not a rating")
    press(page, "Import")
    follow(page, "Open the worksheet")
    expect(cell(page, 0, "rpn")).to_have_text("48")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cell(page, 1, "occurrence").click()
    page.evaluate("navigator.clipboard.writeText('5\\tGauge\\t6\\n7\\t\\t1\\n')")
    page.keyboard.press("Control+v")
    expect(cell(page, 1, "rpn")).to_have_text(str(8 * 5 * 6))
    expect(cell(page, 2, "rpn")).to_have_text(str(8 * 7 * 1))

    follow(page, "Files")
    with page.expect_download() as download:
        press(page, "Classic form")
    assert download.value.suggested_filename == "line4.xlsx"


def test_sheets_are_picked_words_are_rated_and_the_scale_is_turned_in_the_preview(page):
    head = "Problem|Severity|Occurrence|Detection\n"
    book = workbook(
        Pump=f"Severity: 1 = worst, 5 = mildest\n{head}Leak|1|3|High\nDent|4|2|Low",
        Frame=f"{head}Crack|2|2|Low",
        Example=f"{head}Rust|3|4|Low",
    )
    follow(page, "Import a spreadsheet")
    file = {"name": "pump.xlsx", "mimeType": "application/zip", "buffer": saved(book)}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Upload")
    expect(page.get_by_text("A guess", exact=True)).to_have_count(1)
    page.get_by_label("Frame").uncheck()
    expect(page.get_by_text("2 rows")).to_be_visible()
    press(page, "Turn the scale round")
    expect(page.get_by_label("Warnings")).to_contain_text("1 in the file is 5 here")
    page.get_by_label("High").fill("two")
    press(page, "Use these ratings")
    expect(page.get_by_role("alert")).to_contain_text("two")
    page.get_by_label("High").fill("2")
    page.get_by_label("Low").fill("9")
    press(page, "Use these ratings")
    press(page, "Import")
    follow(page, "Open the worksheet")
    expect(cell(page, 0, "rpn")).to_have_text(str(5 * 3 * 2))
    expect(cell(page, 1, "rpn")).to_have_text(str(2 * 2 * 9))
