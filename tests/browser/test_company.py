"""A real server behind a provider, from the invitation to a refused release."""

from playwright.sync_api import expect

from tests.support.company import provider_running
from tests.support.grid import enter
from tests.support.people import PHONE, Browsers, cell, follow, open_example, press


def at_the_provider(page, subject):
    page.locator("input[name=sub]").first.fill(subject)
    page.locator("input[name=sub]").first.press("Enter")
    page.wait_for_url("http://127.0.0.1:*/**")


def test_an_invited_approver_and_an_auditor_come_in_by_company_login(chromium, install):
    with provider_running() as provider:
        provider.knows("u-1", name="Ben Roth", preferred_username="ben")
        provider.knows("u-2", name="Ida Lund", preferred_username="ida", groups=["Auditors"])
        site = install(**provider.environment)
        site.serve()
        browsers = Browsers(chromium, site)
        ana, ben, ida = browsers.first_account(), browsers.open(PHONE), browsers.open()
        for page in (ben, ida):  # the provider's page asks for styles from elsewhere
            page.route("https://**", lambda route: route.abort())
        project, api = open_example(ana, "radio"), site.api()

        ben.goto(api.post("projects/1/invitations/", json={}).json()["link"])
        ben.get_by_role("link", name="company login").click()
        at_the_provider(ben, "u-1")
        ben.get_by_role("button", name="Join").click()
        ben.wait_for_url(f"**{project}**")

        ana.goto(f"{project}releases/")
        expect(ana.locator("#still-open")).to_contain_text("with no decision")
        ana.get_by_label("Ben Roth").check()
        press(ana, "Freeze a release")
        expect(ana.get_by_text("Say why it is released")).to_be_visible()
        ana.get_by_label("Why release it all the same").fill("The audit is tomorrow")
        press(ana, "Freeze a release")

        ben.goto("/")
        follow(ben, "Approve or refuse release 1")
        expect(ben.get_by_text("Reason: The audit is tomorrow")).to_be_visible()
        ben.get_by_label("Comment").fill("R1 needs an action")
        press(ben, "Refuse")
        ana.goto("/")
        follow(ana, "Release 1 was refused")
        expect(ana.locator("blockquote")).to_have_text("R1 needs an action")

        ida.goto("/portfolio/risks/")
        follow(ida, "Use company login")
        at_the_provider(ida, "u-2")
        assert ida.url.endswith("/portfolio/risks/")
        assert ida.goto(project).status == 404
        ana.goto(f"{project}team/")
        press(ana, "Give the role")
        assert ida.goto(project).ok
        expect(ida.locator(".grid-body")).not_to_be_empty()
        assert "Ida Lund" not in api.get("projects/1/members/").text
        browsers.close()
    assert not browsers.faults
    assert "Traceback" not in site.server.output


def test_a_rater_who_takes_a_seat_by_editing_is_not_their_own_colleague(desk):
    group = desk.office.api.post("groups/", json={"name": "Welders", "members": ["ben"]}).json()
    desk.id = desk.office.api.upload(desk.folder / "project.json")  # Ben has no seat in this one
    desk.send("post", "groups/", {"group": group["id"], "role": "rater"})
    ben = desk.open("ben")
    enter(ben, 0, "cause", "Arc")
    ana = desk.open()
    expect(ana.locator("#here")).to_contain_text("ben")
    cell(ana, 1, "cause").click()
    expect(ben.locator("#here button")).to_have_text(["Ana"])
    desk.office.api.delete(f"groups/{group['id']}/")
