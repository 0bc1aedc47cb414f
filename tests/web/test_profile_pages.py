import html
import re

import pytest

from tests.methods.random_profiles import PROFILES, random_profile_project
from tests.support.teams import Team

PAGES = """
    . worksheet/outline ranking/ ranking/methods/ ranking/compare/ ranking/sure/ ranking/complete/
    ranking/criticality/ ranking/rows/{row}/ actions/?show=all actions/rows/{row}/ actions/{action}/
    actions/budget/?budget=20 before-after/ rate/ sessions/new/ sessions/{session}/
    sessions/{session}/card/ sessions/{session}/card/questions sessions/{session}/discuss/ history/
    releases/compare/ settings/scales/ settings/scoring/ settings/criteria/ settings/tables/ export/
    worksheet/panel/{row}/occurrence worksheet/rows?groups=actions,costs,criticality,details
""".split()
# These say why a method is missing, or let a team add detection.
NAMING_IT = ("ranking/methods/", "settings/scales/")


@pytest.mark.parametrize("profile", ["hfmea", "msr", "own"])
def test_every_page_follows_the_profile(ana, api, pages, profile):
    team = Team.on_file(ana, random_profile_project(PROFILES.index(profile)))
    client, browser, project = api(ana), pages(ana), team.project
    client.post(f"{team.api}releases/", {}, format="json")
    session = client.post(f"{team.api}sessions/", {}, format="json").json()["id"]
    vote = {"ref": "R1", "factor": "occurrence", "belief": project.profile.occurrence.values[-1]}
    assert (
        client.put(f"/api/v1/sessions/{session}/ratings/", [vote], format="json").status_code == 200
    )
    client.post(f"/api/v1/sessions/{session}/reveal/", {}, format="json")
    ids = {"row": team.row("R1").pk, "session": session, "action": project.actions.first().pk}
    for route in PAGES:
        reply = browser.get(team.url + route.format(**ids).removeprefix("."))
        assert reply.status_code == 200, route
        if profile != "own" and route not in NAMING_IT and "json" not in reply["Content-Type"]:
            seen = html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", reply.text))
            assert not re.findall(r"\b[OD]\b|\bOccurrence\b", seen), route
            assert profile == "msr" or "etection" not in seen, route


def test_the_picker_leads_with_what_suits_and_folds_away_what_cannot_score(ana, pages):
    team = Team.on_file(ana, random_profile_project(PROFILES.index("mil-1629a")))
    page = pages(ana).get(f"{team.url}ranking/methods/").text
    shown, _, folded = page.partition('id="unable"')
    assert re.findall(r"\?method=(\w+)", shown) == ["rpn", "matrix", "criticality"]
    assert "15 more cannot score" in folded
    assert "It needs detection, which this project does not rate." in folded


def test_pairwise_comparisons_set_the_weights_and_the_rules_can_be_edited(team, pages):
    browser = pages(team.ana)
    pairs = {"severity:occurrence": 3, "severity:detection": 5, "occurrence:detection": 3}
    assert "0.637" in browser.get(f"{team.url}settings/weights/", pairs).text
    assert team.project.scoring.factor_weights is None
    browser.post(f"{team.url}settings/weights/", pairs | {"do": "use"})
    assert team.project.scoring.factor_weights["detection"] == pytest.approx(0.105, abs=5e-4)
    browser.post(f"{team.url}settings/rules/", {f"fuzzy_rules[{n}]": 2 for n in range(27)})
    assert team.result("R1")["scores"]["fuzzy"]["value"] == pytest.approx(2)
