import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.people import DESKTOP, PHONE
from tests.support.teams import EXAMPLES

OF_PROJECT = """
    ?column=severity flow/ rate/ sessions/new/ sessions/1/ sessions/1/card/ sessions/1/discuss/
    ranking/ ranking/methods/ ranking/compare/ ranking/rows/5/?method=grp_sod ranking/sure/
    ranking/complete/ actions/ actions/1/ actions/rows/5/ actions/budget/?budget=900 before-after/
    team/ team/invite/ history/ releases/ releases/compare/ control-plan/ export/ settings/
    settings/tables/ settings/project/ settings/scales/ settings/weights/ ranking/criticality/
    structure/proposal/ gatherings/new/ gatherings/1/ gatherings/1/card/ gatherings/2/
    sessions/2/minutes/
"""
PAGES = ["/", "/login/", "/actions/", "/account/", "/account/tokens/", "/projects/import/"]
PAGES += ["/projects/new/", "/waiting/", "/projects/1/releases/1/"]
PAGES += [f"/portfolio/{route}" for route in ("", "risks/", "overdue/", "search/?q=solder")]
OF_PEOPLE = ("", "1/", "groups/", "groups/1/", "folders/", "folders/1/", "facilitators/", "log/")
PAGES += [f"/people/{route}" for route in OF_PEOPLE]
PAGES += [f"/projects/1/{route}" for route in OF_PROJECT.split()]
OF_STRUCTURE = """
    structure/?at=function:cut structure/failures/?after structure/functions/ structure/steps/
    control-plan/?at=line:groove-1
"""
PAGES += [f"/projects/2/{route}" for route in OF_STRUCTURE.split()]


@pytest.mark.parametrize(
    ("scheme", "viewport"), [("light", DESKTOP), ("dark", PHONE)], ids=["light", "dark"]
)
def test_no_main_page_has_a_serious_violation_or_scrolls_sideways(page, browsers, scheme, viewport):
    api = browsers.site.api()
    api.upload(EXAMPLES / "radio.json")
    api.upload(EXAMPLES / "brake-process.json")
    api.patch("projects/1/", json={"settings": {"matrix": ["LLLLLMMMHH"] * 10}})
    figures = {"failure_rate": 2, "mode_ratio": 1, "effect_probability": 1, "operating_time": 1}
    api.patch("projects/1/failure-modes/1/", json=figures)
    api.post("projects/1/sessions/", json={})
    api.post("projects/1/invitations/", json={})
    api.put("sessions/1/ratings/", json=[{"ref": "R1", "factor": "severity", "belief": "8-10"}])
    api.post("sessions/1/reveal/", json={"rows": ["R1"]})
    api.patch(
        "projects/1/actions/1/",
        json={"chosen": True, "cost": 500, "owner": 1, "due_date": "2020-01-01"},
    )
    api.post("projects/1/releases/", json={"approvers": [1]})
    api.patch("projects/1/causes/1/", json={"occurrence": 2})
    api.post("groups/", json={"name": "Auditors", "members": ["ana"]})
    api.post("folders/", json={"name": "Plant 2", "groups": [{"group": 1}]})
    api.patch("projects/1/", json={"folder": "Plant 2", "review_months": 12})
    for pk in (1, 2):
        api.post("projects/1/gatherings/", json={"process": 1})
        api.post(f"projects/1/gatherings/{pk}/ideas/", json=[{"failure_mode": "No current"}] * 2)
    api.post("projects/1/gatherings/2/reveal/")
    api.post("projects/1/sessions/", json={"rows": ["R2"]})
    api.post("sessions/2/close/")
    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size(viewport)
    faults = []
    for url in PAGES:
        assert page.goto(url).ok, url
        expect(
            page.locator(".chart:not(:has(svg)), [data-working], .grid-body:empty")
        ).to_have_count(0)
        for found in Axe().run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                faults.append(f"{url}: {found['id']} at {found['nodes'][0]['html'][:120]}")
        if page.evaluate("document.documentElement.scrollWidth") > viewport["width"]:
            faults.append(f"{url} scrolls sideways")
    assert not faults, "\n".join(faults)
