"""What people do in a browser."""

from playwright.sync_api import expect

from tests.support.teams import PASSWORD

DESKTOP, PHONE = {"width": 1366, "height": 800}, {"width": 360, "height": 740}


class Browsers:
    def __init__(self, chromium, site):
        self.chromium, self.site, self.contexts, self.faults = chromium, site, [], []

    def open(self, viewport=DESKTOP, **options):
        context = self.chromium.new_context(viewport=viewport, base_url=self.site.url, **options)
        self.contexts.append(context)
        context.on("weberror", lambda fault: self.faults.append(fault.error))
        context.on(
            "console", lambda line: "Content Security" in line.text and self.faults.append(line)
        )
        return context.new_page()

    def first_account(self):
        page = self.open()
        page.goto(self.site.setup_link)
        sign_up(page, "Ana", "Create account")
        return page

    def close(self):
        for context in self.contexts:
            context.close()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def sign_up(page, name, button):
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Username").fill(name.lower())
    page.get_by_label("Password").fill(PASSWORD)
    press(page, button)


def open_example(page, key):
    """Returns the project's path."""
    page.goto("/")
    page.locator(f"form[action$='/{key}/'] button").click()
    page.wait_for_url("**/ranking/*")
    return f"/projects/{page.url.split('/')[4]}/"


def cell(page, row, column):
    return page.locator(f"#cell-{row}-{column} > span")


def type_cells(page, *texts):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Tab")


def saved(page):
    expect(page.locator("#status")).to_have_text("All changes saved.")
