import io
import zipfile

import pytest

from apps.comments.tasks import mail_mentions
from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import append_rows
from apps.methods.errors import Invalid
from tests.stateful.world import upload
from tests.support.teams import project_file

WHEN = "2030-01-02T08:00:00Z"
COMMENT = {"author": "qa", "at": WHEN, "text": "Why?"}
THREAD = {"ref": "W1", "comments": [COMMENT]}


def file_with(*threads):
    return project_file({"causes": [{"ref": "W1"}]}, members=[{"key": "qa"}], threads=[*threads])


def with_comment(**values):
    return THREAD | {"comments": [COMMENT | values]}


@pytest.mark.parametrize("extension", ["json", "zip"])
def test_comments_survive_export_and_import_and_send_no_mail(
    team, api, mailing, say, mailoutbox, extension
):
    client, first = api(team.ana), say(team.ben, "扭矩\n<b>@Vic</b>")
    api(team.vic).post(f"{team.api}comments/{first['id']}/dismiss/")
    client.post(f"{team.api}threads/{first['thread']}/resolve/")
    say(team.cy, "@Ana @Ben again")
    mailoutbox.clear()
    file = upload(client.get(f"{team.api}export.{extension}").content, f"project.{extension}")
    made = (
        f"/api/v1/projects/{client.post('/api/v1/projects/import/', {'file': file}).json()['id']}/"
    )
    exported = client.get(f"{made}export.json").json()
    assert exported == client.get(f"{team.api}export.json").json()
    assert exported["threads"][0]["resolved_by"] == "ana"
    assert exported["threads"][0]["comments"][0]["mentions"] == [
        {"member": "vic", "dismissed": True}
    ]
    comments = client.get(f"{made}comments/").json()["results"]
    assert [(c["author_name"], c["from_file"]) for c in comments] == [("Ben", True), ("Cy", True)]
    mail_mentions()
    assert not mailoutbox


@pytest.mark.parametrize(
    ("threads", "path"),
    [
        ([THREAD | {"ref": "W2"}], "threads[0].ref"),
        ([THREAD | {"comments": []}], "threads[0].comments"),
        ([THREAD | {"resolved_by": "qa"}], "threads[0].resolved_at"),
        ([THREAD, THREAD], "threads[1]"),
        (
            [THREAD | {"resolved_at": WHEN, "comments": [COMMENT] * 500}, THREAD],
            "threads[1].comments",
        ),
        ([with_comment(author="nobody")], "threads[0].comments[0].author"),
        ([with_comment(at="today")], "threads[0].comments[0].at"),
        ([with_comment(text="x" * 4001)], "threads[0].comments[0].text"),
        (
            [with_comment(mentions=[{"member": "qa"}] * 2)],
            "threads[0].comments[0].mentions[1].member",
        ),
    ],
)
def test_a_fault_in_a_thread_names_its_path(threads, path):
    with pytest.raises(Invalid) as refusal:
        read_project(file_with(*threads))
    assert refusal.value.field == path


def test_appending_a_file_leaves_its_comments_out_and_says_so(team):
    document = read_project(file_with(THREAD))
    with team.edit() as edit:
        append_rows(edit, document, "more.json")
    assert document.warnings == ["The file's comments were left out."]
    assert not team.project.threads.exists()


def test_releases_copies_and_spreadsheets_hold_no_comments(team, api, say):
    say(team.ben, "Between ourselves")
    client = api(team.ana)
    client.post(f"{team.api}releases/", {}, format="json")
    copy = client.post(f"{team.api}copy/", {"name": "Copy"}, format="json").json()["id"]
    urls = [f"{team.api}export.json?release=1", f"{team.api}export.csv"]
    replies = [client.get(url) for url in (*urls, f"/api/v1/projects/{copy}/export.json")]
    assert {reply.status_code for reply in replies} == {200}
    book = zipfile.ZipFile(io.BytesIO(client.get(f"{team.api}export.xlsx").content))
    contents = [*(reply.content for reply in replies), *map(book.read, book.namelist())]
    assert not any(b"Between ourselves" in content for content in contents)
