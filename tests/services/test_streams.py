"""News that is pushed from one server process to another's pages."""

import json

import pytest

from tests.support.processes import Api, Visitor
from tests.support.teams import EXAMPLES, PASSWORD

LOG_IN = """
from django.test import Client
from apps.accounts.models import User
for user in User.objects.order_by("pk"):
    (client := Client()).force_login(user)
    print(user.username, client.cookies["sessionid"].value)
"""


class Stream:
    def __init__(self, site, cookie, path):
        http = Api(site.url, "")
        http.cookies["sessionid"] = cookie
        headers = {"Accept": "text/event-stream", "Authorization": None}
        self.reply = http.get(site.url + path, headers=headers, stream=True, timeout=30)
        self.lines = filter(None, self.reply.iter_lines(chunk_size=1))

    def __iter__(self):
        return (json.loads(line.removeprefix(b"data: ")) for line in self.lines)

    def until(self, condition):
        """Gives up after a few of the repeats that keep a stream open."""
        return any(condition(news) for news, _ in zip(self, range(8), strict=False))

    def ends(self):
        return len(list(zip(self, range(8), strict=False))) < 8


def logins(site):
    return dict(
        line.split() for line in site.run("shell", "-v", 0, "-c", LOG_IN).stdout.splitlines()
    )


@pytest.mark.parametrize("company", [False, True], ids=["SQLite", "PostgreSQL and Redis"])
def test_news_crosses_processes_and_ends_with_access(install, request, company):
    options = {}
    if company:
        options["DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
        options["REDIS_URL"] = request.getfixturevalue("redis").url
    site = install(**options)
    site.serve("--workers", 1)
    visitor = Visitor(site, PASSWORD)
    api, _, _ = (site.api(name) for name in ("ana", "ben", "cy"))
    api.upload(EXAMPLES / "cans.json")
    seat = api.post("projects/1/members/", json={"username": "ben"}).json()["id"]
    group = api.post("groups/", json={"name": "Auditors", "members": ["cy"]}).json()["id"]
    api.post("projects/1/groups/", json={"group": group}).raise_for_status()
    api.post("projects/1/sessions/", json={}).raise_for_status()
    cookies, writer = logins(site), site.server
    site.serve("--workers", 1)  # streams come from this second server, and writes go to the first
    if company:
        site.worker()

    ben, cy = (Stream(site, cookies[name], "/projects/1/pulse") for name in ("ben", "cy"))
    card = Stream(site, cookies["ben"], "/projects/1/sessions/1/pulse?only=steered")
    ana = Stream(site, visitor.cookies["sessionid"], "/projects/1/sessions/1/pulse")
    assert ben.reply.headers["Content-Type"] == "text/event-stream"
    assert ben.until(lambda news: news["scored"].endswith("-000"))
    api.put("sessions/1/ratings/", json=[{"ref": "C1", "factor": "detection", "belief": "3"}])
    assert ana.until(lambda news: news["voted"] == "1")
    api.post("sessions/1/reveal/").raise_for_status()
    revision = str(api.get("projects/1/").json()["revision"])
    assert card.until(lambda news: news == {"steered": f"{revision}-None"})
    assert cy.until(lambda news: news["changed"] == revision and news["scored"].endswith("-000"))

    api.delete(f"projects/1/members/{seat}/").raise_for_status()
    assert ben.ends()
    assert Stream(site, cookies["ben"], "/projects/1/pulse").reply.status_code == 404
    api.patch(f"groups/{group}/", json={"members": []}).raise_for_status()
    assert cy.ends()
    assert ana.until(lambda news: news["changed"] != revision)
    visitor.submit("/logout/")
    assert ana.ends()
    assert "Traceback" not in writer.output + site.server.output
