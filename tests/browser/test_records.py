from playwright.sync_api import expect

from tests.support.people import cell, follow, open_example, press, saved


def test_a_release_is_frozen_approved_compared_and_printed(page):
    project = open_example(page, "radio")
    page.goto(f"{project}releases/")
    page.get_by_label("Ana", exact=True).check()
    page.get_by_label("Why release it all the same").fill("The actions follow")
    press(page, "Freeze a release")
    press(page, "Approve release 1")
    expect(page.get_by_text("Approved", exact=True)).to_be_visible()
    with page.expect_download() as download:
        press(page, "PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")

    follow(page, "Worksheet")
    cell(page, 3, "mode").click()
    page.keyboard.type("boot sector")
    expect(page.locator("#suggestions")).to_contain_text("Boot sector corruption")
    page.keyboard.press("Alt+ArrowDown")
    page.keyboard.press("Enter")
    saved(page)
    page.goto(f"{project}releases/compare/")
    expect(page.locator("#differences .line td")).to_have_text(
        ["Failure mode", "High distortion", "Boot sector corruption"]
    )
    follow(page, "Changes")
    page.get_by_role("button", name="Restore").first.click()
    follow(page, "Compare")
    expect(page.get_by_text("No differences")).to_be_visible()


def test_the_api_reference_needs_no_other_server(page, browsers):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/v1/docs/")
    page.get_by_text("/api/v1/methods/", exact=True).click()
    expect(page.get_by_text("Every scoring method.")).to_be_visible()
    assert all(url.startswith((browsers.site.url, "data:")) for url in asked)
