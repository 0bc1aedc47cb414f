from playwright.sync_api import expect

from tests.support.people import DESKTOP, PHONE, follow, open_example, press
from tests.support.teams import PASSWORD


def open_session(page, refs):
    open_example(page, "cans")
    follow(page, "Rate")
    follow(page, "New session")
    page.get_by_label("Or only these refs").fill(refs)
    press(page, "Open session")
    press(page, "Show a link and QR code")
    expect(page.locator(".qr")).to_be_visible()
    return page.locator("#join-link").inner_text()


def join(browsers, link, name, viewport=DESKTOP):
    member = browsers.open(viewport)
    member.goto(link)
    member.get_by_label("Your name").fill(name)
    member.get_by_label("Choose a password").fill(PASSWORD)
    press(member, "Join")
    expect(member.locator("#ask")).to_have_text("How severe is the effect?")
    return member


def tap(member, *values):
    for value in values:
        member.locator(f"#scale [value='{value}']").click()


def test_three_members_join_rate_blind_converge_in_a_second_round_and_are_ranked(page, browsers):
    link = open_session(page, "C1, C3")
    ben, cy, dee = (join(browsers, link, *who) for who in (("Ben",), ("Cy",), ("Dee", PHONE)))
    ben.keyboard.type("824" + "537")
    cy.keyboard.type("8r684" + "53?")
    tap(dee, 8)
    press(dee, "Add a reason")
    dee.get_by_label("Reason (optional)").fill("Seen daily on nights")
    tap(dee, "VH", 4, 5, 3)
    press(dee, "Split")
    dee.locator("#split-H").fill("60")
    press(dee, "Save")
    assert dee.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    occurrence = page.locator("[data-factor=occurrence]")
    expect(page.locator("aside").get_by_text("6/6")).to_have_count(3)
    expect(occurrence).to_contain_text("3 of 4 have answered")
    expect(page.get_by_text("Seen daily")).to_have_count(0)
    press(page, "Reveal the whole round")
    expect(page.locator("#topics tbody tr").first).to_contain_text("Action Priority L to H")
    expect(dee.get_by_text("The round is revealed")).to_be_visible()
    press(page, "C1")
    expect(occurrence).to_contain_text("Seen daily on nights")
    expect(occurrence.locator(".big")).to_have_text("6")  # (2 + 7 + 9.5) / 3

    press(page, "Rate this row again")
    for member, keys in ((ben, "874"), (cy, "874"), (dee, "8h4")):
        expect(member.locator("#place")).to_contain_text("round 2")
        member.keyboard.type(keys)
    expect(page.locator("aside").get_by_text("3/3")).to_have_count(3)
    press(page, "Reveal this row")
    expect(occurrence).to_contain_text("Converged")
    follow(page, "Discuss first")
    press(page, "Accept every revealed row")
    follow(page, "See the ranking")
    # C1: 8 × (7 + 7 + 7.5) / 3 × 4. C3: 5 × 3 × (7 + 0.6·7.5) / 1.6. C2 and C4 were not rated.
    expect(page.locator("#ranking .value")).to_have_text(["320", "224", "175", "105"])


def test_a_rating_made_offline_is_kept_and_sent_later_and_a_late_one_is_refused(page, browsers):
    member = join(browsers, open_session(page, "C1, C2"), "Ben", PHONE)
    member.context.set_offline(True)
    tap(member, 7, 3)
    expect(member.locator("#sent")).to_contain_text("2 unsent")
    card = member.url
    member.close()
    member.context.set_offline(False)
    member = member.context.new_page()
    member.goto(card)
    expect(page.locator("aside").get_by_text("2/6")).to_be_visible()

    expect(member.locator("#ask")).to_have_text("How hard is it to detect?")
    member.context.set_offline(True)
    tap(member, 5)
    press(page, "Reveal this row")
    member.context.set_offline(False)
    expect(member.locator("#refused")).to_contain_text("closed before this arrived")


def test_a_member_follows_the_facilitator_and_can_go_back(page, browsers):
    member = join(browsers, open_session(page, "C1, C2, C3"), "Ben")
    member.keyboard.type("6")
    member.keyboard.press("ArrowLeft")
    expect(member.locator("#hint")).to_have_text("Your answer: 6.")
    press(page, "Next")
    expect(member.locator("#mode")).to_have_text("Holed or torn cup")
    member.wait_for_timeout(500)
    member.keyboard.type("123")
    press(member, "Go on at my own pace")
    expect(member.locator("#tally")).to_have_text("4 of 9 answered")
