"""From the first idea to the minutes, and pages that stay live without asking."""

from playwright.sync_api import expect

from tests.support.people import DESKTOP, PHONE, follow, press
from tests.support.teams import EXAMPLES, PASSWORD


def send(card, *texts):
    for label, text in zip(("Failure mode", "Effect", "Cause"), texts, strict=False):
        card.get_by_label(f"{label}:").fill(text)
    card.get_by_role("button", name="Send", exact=True).click()


def test_a_meeting_from_gathering_to_minutes(page, browsers):
    api = browsers.site.api()
    api.post("projects/", json={"name": "Frame"})
    page.goto("/projects/1/rate/")
    follow(page, "Gather failures")
    page.get_by_label("Step").fill("Welding")
    press(page, "Start gathering")
    press(page, "Show a link and QR code")
    cards = [browsers.open(PHONE) for _ in range(2)]
    for card, name in zip(cards, ("Ben", "Cy"), strict=True):
        card.goto(page.locator("#join-link").inner_text())
        card.get_by_label("Your name").fill(name)
        card.get_by_label("Password").fill(PASSWORD)
        card.get_by_role("button", name="Join").click()
        card.wait_for_url("**/gatherings/1/card/")
    ben, cy = cards
    send(ben, "Weld cracks", "Frame breaks", "Cold weld")
    send(ben, "Spatter")
    expect(ben.locator("#sent")).to_have_text("2 sent")
    ben.get_by_role("button", name="Take back").first.click()
    expect(ben.locator("#sent")).to_have_text("1 sent")
    ben.reload()
    expect(ben.get_by_label("Failure mode:")).to_have_value("Spatter")

    cy.route("**/send", lambda route: route.abort())
    send(cy, "cracked weld", "", "Damp gas")
    cy.reload()
    expect(cy.locator("#sent")).to_have_text("1 unsent, kept on this device")
    cy.unroute("**/send")
    expect(page.locator("#total")).to_have_text("2")
    assert "weld" not in page.locator("main").inner_text().replace("Welding", "")

    press(page, "Reveal the ideas")
    page.get_by_label("Failure mode", exact=True).fill("Crack")
    page.set_viewport_size({"width": 1366, "height": 200})
    press(page, "Set aside")
    expect(page.get_by_role("heading", name="Crack Set aside")).to_be_attached()
    expect(page.get_by_role("heading", level=1)).not_to_be_in_viewport()
    page.set_viewport_size(DESKTOP)
    press(page, "Bring back")
    press(page, "Take all 1 into the worksheet")
    press(page, "Start rating 2 rows")
    for card, score in ((ben, "3"), (cy, "8")):
        card.get_by_role("link", name="Start rating").click()
        expect(card.locator("#mode")).to_have_text("Crack")
        card.get_by_role("button", name="Add a reason").click()
        card.locator("#reason").fill(f"Because of {score}")
        card.locator(f"#scale .score[value='{score}']").click()
        expect(card.locator("#sent")).to_contain_text("Saved")
    for step in ("reveal", "rounds"):
        api.post(f"sessions/1/{step}/")
    ben.reload()
    expect(ben.locator("#earlier-own")).to_have_text("You said 3: Because of 3")
    expect(ben.locator("#earlier-spread li")).to_have_text(["1 said 3", "1 said 8"])
    expect(ben.locator("#earlier-reasons")).to_have_text("8: Because of 8")

    press(page, "Reveal all and close")
    expect(ben.locator("#resting")).to_contain_text("This session is closed")
    follow(page, "Read the minutes")
    expect(page.get_by_role("row", name="Crack · Damp gas Cy")).to_be_visible()


def test_pages_hear_news_by_stream_or_by_polling_and_after_a_restart(page, browsers):
    site, api, polls = browsers.site, browsers.site.api(), []
    api.upload(EXAMPLES / "cans.json")

    def hears_of(name):
        api.post("projects/1/sessions/", json={"name": name}).raise_for_status()
        expect(page.get_by_role("heading", name=name)).to_be_visible()

    def stops_polling():
        for _ in range(20):
            polls.clear()
            page.wait_for_timeout(1200)
            if not polls:
                return True
        return False

    page.on("request", lambda sent: sent.url.endswith("/pulse") and polls.append(sent))
    page.goto("/projects/1/rate/")
    assert stops_polling()
    hears_of("Pushed")
    assert not polls

    site.server.kill()
    expect(page.locator("#offline")).to_be_visible()
    site.server.start()
    site.wait_until_up()
    hears_of("Restarted")
    assert stops_polling()
    expect(page.locator("#offline")).to_be_hidden()

    page.route("**/pulse?page=*", lambda route: None)  # as a proxy that holds the stream back
    page.reload()
    hears_of("Polled")
    assert polls


def test_many_windows_leave_a_connection_for_saving(page, browsers):
    browsers.site.api().upload(EXAMPLES / "cans.json")
    for _ in range(7):
        (last := page.context.new_page()).goto("/projects/1/rate/")
    assert last.evaluate("fetch('/healthz', {signal: AbortSignal.timeout(10000)}).then(r => r.ok)")
