"""conftest.py holds SQLite to 999 parameters in a statement, as its oldest usable version does."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.projects.models import Project
from apps.worksheets.models import Cause
from tests.support.teams import Team, project_file

ROWS = 1100


def test_a_project_is_made_without_the_returning_clause_that_old_sqlite_lacks(
    ana, api, monkeypatch
):
    old = connection.vendor == "sqlite"
    if old:
        monkeypatch.setattr(connection.features, "can_return_columns_from_insert", False)
    with CaptureQueriesContext(connection) as queries:
        team = Team.on_example(ana, "sealer")
        assert api(ana).post(f"{team.api}sessions/", {}, format="json").status_code == 201
    assert team.result("FM1")["scores"]["grp"]["value"]
    assert any("RETURNING" in query["sql"] for query in queries) != old


@pytest.mark.sqlite
def test_no_statement_grows_with_the_project(ana, api):
    done = {"name": "Guard", "key": "A", "status": "completed", "expected": {"occurrence": 1}}
    cause = {"occurrence": 4, "detection": 2, "after": {"occurrence": 1}, "actions": [done]}
    team = Team.on_file(ana, project_file(*[{"severity": 5, "causes": [cause]}] * ROWS))

    def send(method, url, body=None):
        reply = getattr(api(ana), method)(url, body, format="json")
        assert reply.status_code < 300, reply.json()
        return reply.json() if reply.content else None

    rows = {"rows": team.refs()}
    session = f"/api/v1/sessions/{send('post', f'{team.api}sessions/', rows)['id']}/"
    ratings = [{"ref": ref, "factor": "detection", "belief": "3"} for ref in rows["rows"]]
    send("put", f"{session}ratings/", ratings)
    assert send("post", f"{session}reveal/", rows) == {"cells": 3 * ROWS}
    send("post", f"{session}close/")
    assert send("post", f"{session}accept/", rows) == {"cells": ROWS}
    assert len(send("get", f"{team.api}causes/?page_size=1000")["results"]) == 1000
    send("delete", f"{team.api}processes/{team.project.processes.get().pk}/")
    send("post", f"{team.api}changes/{team.project.changes.get(verb='delete').pk}/restore/")
    assert len(send("post", f"{team.api}roll-forward/")["rolled"]) == ROWS
    send("delete", f"{team.api}?name=Test")
    assert not Project.objects.exists()
    assert not Cause.with_deleted.exists()


def test_a_long_list_finds_what_a_short_one_does(team):
    refs, ids = [f"R{n}" for n in range(3, 2000)], [team.row("R2").pk, *range(10**6, 10**6 + 2000)]
    assert team.project.causes.filter(ref__in=[*refs, '"', "扭"]).count() == 20
    assert team.project.causes.exclude(ref__in=refs).exclude(pk__in=ids).get().ref == "R1"
    assert team.project.cells.filter(cause__in=ids).count() == 2
