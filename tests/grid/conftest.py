import pytest

from tests.support.bracket import Bracket
from tests.support.grid import welding


class Sheet(Bracket):
    """The welding worksheet, through the grid's own routes. Ana facilitates, Ben and Cy rate."""

    def script(self, route, body, by=None, ok=True):
        browser = self.pages(by or self.ana)
        reply = browser.post(f"{self.url}worksheet/{route}", body, content_type="application/json")
        assert (reply.status_code == 200) == ok, reply.content
        return reply.json()

    def read(self, route, by=None):
        return (
            self.pages(by or self.ana)
            .get(f"{self.url}worksheet/{route}", headers={"Accept": "application/json"})
            .json()
        )

    def type(self, ref, column, text, by=None, **more):
        body = {"row": self.row(ref).pk, "column": column, "text": text, "as": "agreed"}
        return self.script("cell", body | more, by)

    def paste(self, ref, columns, text, by=None, ok=True, **more):
        body = {"row": self.row(ref).pk, "columns": columns.split(), "text": text, "as": "agreed"}
        return self.script("paste", body | more, by, ok)

    def command(self, name, ref=None, /, by=None, **more):
        return self.script("command", {"command": name, "row": ref and self.row(ref).pk} | more, by)

    def undo(self, by=None):
        return self.send("post", "undo/", by=by)

    def redo(self, by=None):
        return self.send("post", "redo/", by=by)

    def column(self, name):
        return [self.result(ref)[name] for ref in self.refs()]

    def content(self):
        return self.send("get", "export.json")["processes"]


@pytest.fixture
def sheet(ana, api, pages):
    team = Sheet.on_file(ana, welding())
    team.client, team.pages = api, pages
    return team
