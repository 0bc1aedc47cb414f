"""A gathering in a team's project, through the API."""

from apps.worksheets.operations import add_process

IDEAS = {
    "ben": [
        ("Weld cracks", "Frame breaks", "Cold weld"),
        ("Torque too low", "Rattles", "Worn bit"),
    ],
    "cy": [("cracked weld", "frame breaks", "Damp gas"), ("Torque too high", "", "")],
}


class Round:
    def __init__(self, team, api, **values):
        self.team, self.api = team, api
        if "process" not in values:
            with team.edit() as edit:
                values["process"] = add_process(edit, {"name": "Welding"}).pk
        self.step = values["process"]
        self.id = api(team.ana).post(f"{team.api}gatherings/", values, format="json").json()["id"]
        self.url, self.page = (f"{base}gatherings/{self.id}/" for base in (team.api, team.url))

    def ask(self, route, body=None, by="ana", method="post"):
        client = self.api(getattr(self.team, by))
        return getattr(client, method)(self.url + route, body, format="json")

    def do(self, route, body=None, **options):
        reply = self.ask(route, body, **options)
        assert reply.status_code < 300, reply.content
        return reply.json()

    def send(self, by, *ideas):
        names = ("failure_mode", "effect", "cause", "key")
        return self.do("ideas/", [dict(zip(names, idea, strict=False)) for idea in ideas], by=by)

    def filled(self):
        for by, ideas in IDEAS.items():
            self.send(by, *ideas)
        return self

    def revealed(self):
        self.filled().do("reveal/")
        return self

    def proposals(self, by="ana"):
        return {each["failure_mode"]: each for each in self.do("proposals/", by=by, method="get")}

    def rows(self):
        rows = self.team.project.causes.filter(mode__process=self.step)
        return list(rows.values_list("mode__name", "name", "remarks"))
