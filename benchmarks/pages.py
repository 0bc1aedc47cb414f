"""Pages and saves over HTTP, on projects that ten members have rated."""

import json
from itertools import count

from benchmarks import generated
from benchmarks.browser import Browser
from benchmarks.harness import DATABASES, inside, installation, p95, report, seconds

SIZES, REPEATS = (1000, 10_000), 60
PAGES = {
    "Worksheet (page and rows)": ("", "worksheet/rows?start=500&count=64"),
    "Ranking": ("ranking/",),
    "Action plan": ("actions/",),
}


class Project:
    def __init__(self, site, api, rows):
        self.site, self.api, self.number = site, api, count()
        self.id = api.upload(generated.project_file(site.folder, rows, 10))
        [self.cookie] = inside(site, "log_in", self.id, 0)
        self.browser, self.url = Browser(site, self.cookie), f"/projects/{self.id}/"
        self.row = self.fresh()["rows"][0]["id"]

    def fresh(self):
        results = self.api.get(f"projects/{self.id}/results/?wait=true&page_size=1").json()
        assert not results["stale"]
        return results

    def view(self, routes):
        for route in routes:
            self.browser.call(self.url + route)

    def edit(self):
        return {
            "row": self.row,
            "column": "detection",
            "text": str(next(self.number) % 9 + 1),
            "as": "me",
        }

    def save(self):
        self.browser.call(f"{self.url}worksheet/cell", self.edit())

    def queries(self, routes):
        self.fresh()
        if routes:
            return sum(
                inside(self.site, "queries", self.cookie, self.url + route) for route in routes
            )
        return inside(
            self.site, "queries", self.cookie, f"{self.url}worksheet/cell", json.dumps(self.edit())
        )


def _compare(what, projects, times, routes, limit=None):
    small, large = map(p95, times)
    asked = [project.queries(routes) for project in projects]
    figure = f"{small * 1000:.0f} ms at 1,000 rows, "
    figure += f"{large * 1000:.0f} ms ({large / small:.1f}×) at 10,000; "
    figure += f"{asked[0]} and {asked[1]} queries"
    met = small < (limit or 1) and large <= 2 * small and asked[0] == asked[1]
    report(what, figure, "150 ms; 2×" if limit else "2×", met)


def run():
    for database in DATABASES:
        with installation(database) as site:
            site.serve()
            api = site.api()
            projects = [Project(site, api, rows) for rows in SIZES]
            for title, routes in PAGES.items():
                turns = [
                    [seconds(lambda p=p, r=routes: p.view(r)) for p in projects]
                    for _ in range(REPEATS + 3)
                ]
                _compare(
                    f"{title}, {database}", projects, zip(*turns[3:], strict=True), routes, 0.15
                )
            saves = []
            for (
                project
            ) in projects:  # each save follows the last at once, so they meet the rescoring
                saves.append([seconds(project.save) for _ in range(3 * REPEATS)])
                project.fresh()
            _compare(f"One cell's save, {database}", projects, saves, ())
            small = projects[0]
            taken = p95([seconds(lambda p=small: (p.save(), p.fresh())) for _ in range(20)])
            report(
                f"One rating to a fresh ranking, 1,000 rows × 10 members, {database}",
                f"{taken:.2f} s",
                "1 s",
                taken < 1,
            )
