import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.people import DESKTOP, PHONE, press
from tests.support.teams import EXAMPLES, PASSWORD


@pytest.fixture
def client(page, browsers):
    """Ana's API client, with the radio example as project 1."""
    api = browsers.site.api()
    api.upload(EXAMPLES / "radio.json")
    return api


def join(browsers, client, name, role="rater"):
    page = browsers.open()
    page.goto(client.post("projects/1/invitations/", json={"role": role}).json()["link"])
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Join")
    return page


def open_comments(page):
    page.evaluate(
        """async () => {
            const { openComments } = await import("/static/js/comments/dialog.js");
            openComments(1, () => { window.closings = (window.closings ?? 0) + 1; });
        }"""
    )
    dialog = page.locator("dialog.comments")
    expect(dialog.get_by_role("heading")).to_have_text("Comments on R1")
    return dialog


def worksheet_with_comments(page):
    page.goto("/projects/1/")
    return open_comments(page)


def violations(page, within):
    found = Axe().run(page, context=within).response["violations"]
    return [f"{each['id']} at {each['nodes'][0]['html'][:120]}" for each in found]


def test_two_people_mention_reply_and_resolve(page, browsers, client):
    ben, vic = join(browsers, client, "Ben"), join(browsers, client, "Vic", "viewer")
    client.patch("projects/1/members/2/", json={"name": "Ben Öztürk"})
    dialog = worksheet_with_comments(page)
    box = dialog.get_by_label("Your comment")
    expect(box).to_be_focused()
    page.keyboard.type("ana@")
    expect(dialog.get_by_role("option")).to_have_count(0)
    box.fill("")
    page.keyboard.type("@")
    expect(dialog.get_by_role("option")).to_have_count(2)
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    page.keyboard.type("and @OZT")
    dialog.get_by_role("option", name="Ben Öztürk").click()
    page.keyboard.type("is <b>4</b> right?")
    page.keyboard.press("Control+Enter")
    expect(dialog.locator("li p")).to_have_text("@Vic and @Ben Öztürk is <b>4</b> right?")
    expect(dialog.locator(".mention")).to_have_text(["@Vic", "@Ben Öztürk"])
    expect(box).to_have_value("")

    ben.goto("/")
    link = ben.get_by_role("region", name="You were mentioned").get_by_role("link")
    expect(link).to_have_attribute("href", "/projects/1/?row=1&comments")
    page.keyboard.type("Half a thought")
    theirs = worksheet_with_comments(ben)
    ben.keyboard.type("Yes, measured.")
    press(ben, "Send")
    expect(dialog.locator("li p").last).to_have_text("Yes, measured.")
    expect(box).to_have_value("Half a thought")

    read_only = worksheet_with_comments(vic)
    expect(read_only.get_by_label("Your comment")).to_be_hidden()
    expect(read_only.get_by_role("button", name="Close")).to_be_focused()
    vic.goto("/")
    vic.get_by_role("button", name="Dismiss the mention").click()
    expect(vic.get_by_text("You were mentioned")).to_have_count(0)

    press(page, "Resolve")
    expect(theirs.get_by_text("Yes, measured.")).to_be_hidden()
    theirs.get_by_text("Resolved by Ana · 2 comments").click()
    press(ben, "Reopen")
    expect(dialog.get_by_text("Yes, measured.")).to_be_visible()
    ben.goto("/")
    expect(ben.get_by_text("You were mentioned")).to_have_count(0)


def test_a_draft_outlives_closing_reloading_a_lost_reply_and_a_refusal(page, client):
    dialog = worksheet_with_comments(page)
    box = dialog.get_by_label("Your comment")
    page.keyboard.type("Öl 扭矩")
    page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    assert page.evaluate("window.closings") == 1
    open_comments(page)
    expect(box).to_have_value("Öl 扭矩")
    worksheet_with_comments(page)
    expect(box).to_have_value("Öl 扭矩")

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route("**/comments/add", lose_the_reply, times=1)
    page.keyboard.press("Control+Enter")
    expect(dialog).to_contain_text("No connection to the server. Your text is kept.")
    held = []
    page.route("**/comments/add", lambda route: held.append(route), times=1)
    page.keyboard.press("Control+Enter")
    page.keyboard.type(" and more")
    expect(dialog.get_by_role("status")).to_have_text("Saving…")
    held[0].continue_()
    expect(box).to_have_value("and more")
    assert [c["text"] for c in client.get("projects/1/comments/").json()["results"]] == ["Öl 扭矩"]

    client.delete("projects/1/causes/1/")
    page.keyboard.press("Control+Enter")
    expect(dialog.locator(".problem")).to_contain_text("This row has been deleted")
    expect(box).to_have_value("and more")


def test_the_dialog_and_the_mentions_pass_axe_and_fit_the_screen(page, browsers, client):
    ben = browsers.site.api("ben")
    client.post("projects/1/members/", json={"username": "ben", "name": "Ben Öztürk"})
    for text in ("Is the gauge calibrated?", None, "W" * 200, "@Ana please check.\n" * 12):
        route, body = (
            ("comments/", {"cause": 1, "text": text}) if text else ("threads/1/resolve/", {})
        )
        ben.post(f"projects/1/{route}", json=body).raise_for_status()
    for scheme, viewport in (("light", DESKTOP), ("dark", PHONE)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(viewport)
        page.goto("/")
        assert violations(page, ".mentions") == []
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        dialog = worksheet_with_comments(page)
        dialog.locator("summary").click()
        dialog.get_by_label("Your comment").fill("@")
        expect(dialog.get_by_role("option")).to_be_in_viewport(ratio=1)
        expect(dialog.get_by_role("button", name="Send")).to_be_in_viewport(ratio=1)
        assert violations(page, "dialog.comments") == []
        page.keyboard.press("Escape")
        expect(dialog.get_by_role("option")).to_have_count(0)
        expect(dialog).to_be_visible()
