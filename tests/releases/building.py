"""Projects that use everything, built through a running release's own API.

A new feature adds its data here, so that the next release's fixtures hold it.
"""

from tests.support.processes import ROOT

EXAMPLES = ROOT / "apps/exchange/examples"
PEOPLE = ("ana", "ben", "cy", "vic", "dörte")


class Builder:
    def __init__(self, clients, example):
        self.clients = clients
        self.url = f"projects/{clients['ana'].upload(EXAMPLES / f'{example}.json')}/"
        self.rows = {row["ref"]: row for row in self.send("get", "causes/")["results"]}

    def send(self, method, route, body=None, by="ana"):
        url = route.removeprefix("/") if route.startswith("/") else self.url + route
        reply = self.clients[by].request(method, url, json=body)
        assert reply.ok, reply.text
        return reply.json() if reply.content else None

    def post(self, route, body=None, by="ana"):
        return self.send("post", route, body, by)

    def change_row(self, ref, **values):
        self.send("patch", f"causes/{self.rows[ref]['id']}/", values)

    def session(self, **options):
        return f"/sessions/{self.post('sessions/', options)['id']}/"

    def vote(self, session, by, *ratings):
        self.send("put", f"{session}ratings/", [given(text) for text in ratings], by)

    def action(self, name, expected, **values):
        rows = [{"ref": ref, "expected": ratings} for ref, ratings in expected.items()]
        return self.post("actions/", {"name": name, "rows": rows, **values})


def given(text, **more):
    """From "R1 occurrence 6-8 / a reason"."""
    rating, _, reason = text.partition(" / ")
    ref, factor, belief = rating.split(" ", 2)
    return {"ref": ref, "factor": factor, "belief": belief.strip("_"), "reason": reason, **more}


def _header_and_team(project):
    header = {
        "kind": "process",
        "description": "Zweite Fassung\n扭矩 = <b>torque</b>",
        "number": "PF-017",
        "item": "Radio R&D",
        "customer": "Acme",
        "responsibility": "Plant 2",
        "prepared_by": "Ana",
        "start_date": "2020-01-02",
        "key_date": "2020-06-30",
        "revision_date": "2021-03-04",
        "currency": "EUR",
        "criteria": {"economy": list("abcdefghij")},
        "settings": {
            "xi": 0.4,
            "cut_rule": "top",
            "cut_value": 3,
            "cost_unit": 2,
            "pd_table": [0.999, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.2, 0.1],
        },
    }
    project.send("patch", "", header)
    team = {
        "ben": {"username": "ben", "weight": 2, "department": "Quality"},
        "cy": {"username": "cy"},
        "vic": {"username": "vic", "role": "viewer"},
        "dörte": {"username": "dörte"},
        "operator": {"name": "Operator", "weight": 0.5},
    }
    seats = {name: project.post("members/", values)["id"] for name, values in team.items()}
    project.post("invitations/", {"seat": seats["operator"]})
    return seats


def _worksheet(project):
    step = {"number": "90", "name": "Packing", "function": "Protect", "requirement": "No dents"}
    step = project.post("processes/", step | {"item": "Line 4", "item_function": "Ship radios"})
    project.post("processes/", {"name": "No failures yet"})
    mode = {"name": "Dented", "classification": "SC", "effect": "Returned", "severity": 4}
    mode = project.post("failure-modes/", mode | {"process": step["id"]})["id"]
    recall = {"name": "Recall", "affects": "end_user", "severity": 9}
    project.post("effects/", recall | {"failure_mode": mode})
    texts = "work_element work_element_function prevention_control detection_control filter_code"
    texts += " remarks characteristic specification measurement sample control_method reaction_plan"
    cause = {"ref": "P1", "name": "=Dropped", "occurrence": 3, "detection": 6, "economy": 5}
    project.post("causes/", cause | {"failure_mode": mode} | {t: f"A {t}" for t in texts.split()})
    inputs = [{"period": "production", "element": "Labour", "month": 1, "amount": 6}]
    project.change_row(
        "R1",
        internal_cost={"scrap": 2.5, "rework": 1},
        external_cost=40,
        units=1000,
        p_occurrence=0.02,
        p_detection=0.8,
        after_p_detection=0.95,
        economy_figures={"units": 9, "unit_price": 2, "best": 3, "inputs": inputs},
        extra={"Supplier": "Acme"},
    )
    project.change_row("R2", no_action_reason="Accepted by the customer")
    project.post(f"causes/{project.rows['R21']['id']}/duplicate/")
    project.post(f"causes/{project.rows['R2']['id']}/move/", {"direction": "up"})
    project.post("ratings/", [given("R22 occurrence 5-6")], by="ben")
    project.send("delete", f"causes/{project.rows['R22']['id']}/")


def _ratings(project, seats):
    importance = {"stage": "importance", "factor": "severity", "belief": "H"}
    project.post("ratings/", [importance, importance | {"ref": "R1"}], by="ben")
    project.post("ratings/", [given("R7 detection ?"), given("R8 severity 10 / Burns")], by="cy")
    project.post("ratings/", [given("R7 detection 9")], by="dörte")
    project.send("delete", f"members/{seats['dörte']}/?keep_ratings=false")
    project.post(f"ratings/?member={seats['operator']}", [given("R4 severity VH")])
    project.post("cells/dismiss/", [{"ref": "R4", "factor": "severity", "reason": "No contact"}])
    gauge = {"ref": "R6", "factor": "detection", "value": 2, "reason": "Gauge"}
    project.post("cells/agree/", [gauge])

    closed = project.session(name="First meeting", rows=["R5", "R6"], hide_names=True)
    project.vote(closed, "ben", "R5 occurrence 6-8 / Seen twice", "R6 occurrence 2")
    project.vote(closed, "cy", "R5 occurrence L:0.4 M:0.6", "R5 detection _")
    for step in ("reveal", "rounds"):
        project.post(f"{closed}{step}/", {"rows": ["R5"]})
    project.vote(closed, "cy", "R5 occurrence 7")
    project.post(f"{closed}close/")
    project.post(f"{closed}accept/", {"rows": ["R5"]})
    project.vote(project.session(blind=False, factors=["economy"]), "ben", "R1 economy H")


def _actions_and_releases(project, seats):
    done = {"status": "completed", "action_taken": "Fitted", "completed_on": "2021-02-03"}
    project.action("Add a filter", {"R15": {"occurrence": 2}}, **done)
    after = project.session(name="After the filter", stage="after", rows=["R15"])
    project.vote(after, "ben", "R15 occurrence 2")
    project.vote(after, "cy", "R15 occurrence 2-3")
    project.post(f"{after}close/")
    approvers = [seats["ben"], seats["vic"]]
    first = project.post("releases/", {"note": "PPAP", "approvers": approvers})
    project.post(f"releases/{first['id']}/approve/", by="ben")
    assert project.post("roll-forward/")["rolled"] == ["R15"]

    promise = {"occurrence": 1, "p_detection": 0.9}
    diode = {"cost": 300, "dimensions": {"cost": 2}, "owner": seats["cy"], "evidence": "Report 7"}
    project.action("Add a diode", {"R1": promise, "R3": promise}, **diode, **done)
    project.post("ratings/", [given("R1 occurrence 2", stage="after")], by="ben")
    late = {"chosen": True, "due_date": "2020-05-06", "owner_name": "A supplier", "cost": 900}
    project.action("Foam insert", {"P1": {"severity": 4}}, kind="redesign", feasibility=3, **late)
    project.action("X-ray", {"P1": {"detection": 1}}, kind="detection", objection="Radiation")
    project.post("releases/", {"note": "Second"})


def _comments(project):
    def comment(ref, text, by):
        return project.post("comments/", {"cause": project.rows[ref]["id"], "text": text}, by)

    first = comment("R1", "@Ben is the gauge calibrated?", "ana")
    comment("R1", "Yes, in May.\n扭矩 <b>too</b>.", "ben")
    project.post(f"threads/{first['thread']}/resolve/", by="cy")
    second = comment("R1", "@ana and @vic: the supplier has changed.", "ben")
    project.post(f"comments/{second['id']}/dismiss/", by="vic")
    comment("R3", "Is this the same cause as R1?", "cy")


def _grid(project):
    project.post("columns/", {"name": "Lot"})
    project.post(f"causes/{project.rows['R7']['id']}/split/")
    project.post(f"causes/{project.rows['R12']['id']}/move/", {"after": project.rows["R10"]["id"]})
    for remarks in ("Can be undone", "Can be redone"):
        project.change_row("R13", remarks=remarks)
    project.post("undo/")


def _profiles(clients):
    project = Builder(clients, "cans")
    often = [{"value": 0.5, "label": "Rare"}, {"value": 2, "label": "Often"}]
    settings = {"profile": "own", "scales": {"severity": [1, 3, 9], "occurrence": often}}
    settings["matrix"] = ["LL", "LM", "MH"]
    project.post("releases/", {"note": "On the standard form"})
    proposed = project.post("scales/", {"settings": settings, "preview": True})["mapping"]
    project.post("scales/", {"settings": settings, "mapping": proposed})
    project.post("ratings/", [given("C1 occurrence Rare-Often")])
    figures = {"failure_rate": 7, "mode_ratio": 0.3, "effect_probability": 1, "operating_time": 2}
    project.send("patch", f"failure-modes/{project.rows['C1']['failure_mode']}/", figures)
    project.post("/saved-profiles/", {"name": "Plant", "settings": settings})


def _structure(clients):
    project = Builder(clients, "brake-process")
    project.post("structure/", {"do": "unlink", "at": "function:wet", "to": "function:fit"})
    project.change_row("P4", **{"is": ""})
    project.post("sessions/", {"rows": ["P1"]})
    project.post("releases/", {"note": "With a net"})


def _family(clients):
    source = Builder(clients, "wire")
    source.post("releases/", {"note": "The foundation"})
    made = source.post("copy/", {"name": "A thinner wire", "follow": True})["id"]
    ref = next(iter(source.rows))
    source.change_row(ref, prevention_control="A new die")
    source.post("releases/", {"note": "Not taken yet"})
    [follow] = source.send("get", f"/projects/{made}/sources/")
    source.post(f"/projects/{made}/sources/{follow['id']}/lessons/", {"rows": [ref]})


def _company(clients):
    project = Builder(clients, "radio")
    group = project.post("/groups/", {"name": "Auditors", "members": ["vic"]})["id"]
    project.post("/folders/", {"name": "Plant 2", "groups": [{"group": group}]})
    project.send("patch", "", {"folder": "Plant 2", "review_months": 12})
    raters = project.post("/groups/", {"name": "Process engineers", "members": ["cy"]})["id"]
    project.post("groups/", {"group": raters, "role": "rater"})
    project.post("ratings/", [given("R1 occurrence 4")], by="cy")
    ben = project.post(
        "/facilitators/", {"project": project.send("get", "")["id"], "username": "ben"}
    )
    release = project.post("releases/", {"approvers": [ben["id"]], "reason": "For the audit"})
    project.post(f"releases/{release['id']}/refuse/", {"comment": "R1 needs an action"}, by="ben")


def _meeting(clients):
    project = Builder(clients, "cans")
    step = project.post("processes/", {"name": "Palletising"})["id"]
    done, hidden = (
        f"gatherings/{project.post('gatherings/', {'process': step})['id']}/" for _ in "ab"
    )
    ideas = [{"failure_mode": "Stack tips", "cause": "No wrap"}, {"failure_mode": "Tipped stack"}]
    for gathering in (done, hidden):
        project.post(f"{gathering}ideas/", ideas)
    for verb in ("reveal", "take", "rate"):
        project.post(f"{done}{verb}/")


def build(clients):
    """`clients` has an API client for each of PEOPLE."""
    project = Builder(clients, "radio")
    seats = _header_and_team(project)
    _worksheet(project)
    _ratings(project, seats)
    _actions_and_releases(project, seats)
    _comments(project)
    _grid(project)
    still_blind = project.session(name="Still blind", rows=["R9"])
    project.vote(still_blind, "ben", "R9 occurrence 3-4 / Not yet revealed")

    Builder(clients, "sealer").send("patch", "", {"archived": True})
    _profiles(clients)
    _structure(clients)
    _family(clients)
    _company(clients)
    _meeting(clients)
