"""One failure mode with two rows, worked on through the API as a team would."""

from tests.support.teams import Team, project_file


class Bracket(Team):
    """R1 and R2 share a severity. R3 has a failure mode of its own."""

    @classmethod
    def rated(cls, ana, api, severity=9, r1=(6, 5), r2=(3, 4)):
        def cause(ref, ratings):
            return {"ref": ref, "name": ref, "occurrence": ratings[0], "detection": ratings[1]}

        crack = {"name": "Crack", "causes": [cause("R1", r1), cause("R2", r2)]}
        dent = {"name": "Dent", "severity": 3, "causes": [cause("R3", (2, 2))]}
        team = cls.on_file(ana, project_file(crack | {"severity": severity}, dent))
        team.client = api
        return team

    def ask(self, method, route, body=None, by=None):
        url = f"/api/v1{route}" if route.startswith("/") else self.api + route
        return getattr(self.client(by or self.ana), method)(url, body, format="json")

    def send(self, method, route, body=None, by=None):
        reply = self.ask(method, route, body, by)
        assert reply.status_code < 300, reply.json()
        return reply.json() if reply.content else None

    def listed(self, route):
        found = self.send("get", route)
        return found.get("results", found.get("rows"))

    def agree(self, ref, factor, value, stage="before", reason=""):
        cell = {"ref": ref, "factor": factor, "stage": stage}
        self.send("post", "cells/agree/", [cell | {"value": value, "reason": reason}])

    def action(self, ref, expected, **values):
        rows = [{"ref": ref, "expected": expected}]
        return self.send("post", "actions/", {"name": "Guard", "rows": rows, **values})["id"]

    def complete(self, action):
        self.send("patch", f"actions/{action}/", {"status": "completed"})

    def session(self, **options):
        return f"/sessions/{self.send('post', 'sessions/', options)['id']}/"

    def page_of(self, session):
        return self.url + session.removeprefix("/")

    def vote(self, session, by, *ratings):
        body = [dict(zip(("ref", "factor", "belief"), r.split(), strict=True)) for r in ratings]
        self.send("put", f"{session}ratings/", body, by)

    def delete(self, route):
        """Returns the route that undoes it."""
        self.send("delete", route)
        return f"changes/{self.listed('changes/?verb=delete')[0]['id']}/restore/"
