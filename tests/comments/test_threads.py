import pytest

from apps.comments import fields
from apps.comments.threads import open_counts, rows_with_open_threads
from apps.projects.operations import set_archived
from apps.worksheets.deleting import delete_part, undo_deletion


def test_a_row_has_one_open_thread_and_keeps_the_resolved_ones(team, api, say):
    client, first = api(team.cy), say(team.ana, "One")["thread"]
    assert say(team.ben, "Two")["thread"] == first
    resolved = client.post(f"{team.api}threads/{first}/resolve/").json()
    assert (resolved["resolved"], resolved["resolved_by"]) == (True, team.seat(team.cy).pk)
    second = say(team.ben, "Three")["thread"]
    assert client.post(f"{team.api}threads/{first}/reopen/").status_code == 409
    client.post(f"{team.api}threads/{second}/resolve/")
    assert client.post(f"{team.api}threads/{first}/reopen/").json()["resolved"] is False
    for flag, texts in (("false", ["One", "Two"]), ("true", ["Three"])):
        found = api(team.vic).get(f"{team.api}comments/?ref=R1&resolved={flag}").json()["results"]
        assert [comment["text"] for comment in found] == texts


def test_open_threads_are_counted_in_one_query(team, api, say, django_assert_num_queries):
    api(team.ana).post(f"{team.api}threads/{say(team.ana, 'Done', 'R2')['thread']}/resolve/")
    for ref in ("R1", "R1", "R3"):
        say(team.ben, "Open", ref)
    one, two, three = (team.row(ref).pk for ref in ("R1", "R2", "R3"))
    with django_assert_num_queries(1):
        assert open_counts([one, two, *range(10_000, 12_000)]) == {one: 2}
    assert rows_with_open_threads(team.project) == {one, three}


def test_each_act_is_in_the_rows_history_and_text_stays_text(team, api, pages, say):
    comment = say(team.ben, "@Vic <script>x</script>")
    assert "&lt;script&gt;x" in pages(team.vic).get("/").text
    api(team.vic).post(f"{team.api}comments/{comment['id']}/dismiss/")
    for verb in ("resolve", "resolve", "reopen"):
        api(team.ana).post(f"{team.api}threads/{comment['thread']}/{verb}/")
    history = pages(team.vic).get(f"{team.url}history/?ref=R1")
    assert [line["what"] for line in history.context["lines"]] == [
        "Reopened the comments on row R1",
        "Resolved the comments on row R1",
        "Dismissed a mention on row R1",
        "Commented on row R1",
    ]
    assert "&lt;script&gt;x" in history.text


def test_a_comment_that_is_sent_again_with_its_key_is_added_once(team, say):
    first = say(team.ben, "Hello", request_key="k")
    assert say(team.ben, "Hello", request_key="k") == first
    assert say(team.ana, "Hello", request_key="k")["id"] != first["id"]
    assert say(team.ben, "Hello")["id"] != first["id"]


@pytest.mark.parametrize("text", [" \n", None, ["x"], "x" * 4001], ids=range(4))
def test_a_comment_must_be_a_text_within_the_limit(team, say, text):
    assert say(team.ben, text, status=400)["field"] == "text"
    assert not team.project.threads.exists()


def test_a_row_takes_a_limited_number_of_comments(team, say, monkeypatch):
    monkeypatch.setattr(fields, "MAX_PER_ROW", 1)
    say(team.ben, "One")
    assert "at most 1 comments" in say(team.ben, "Two", status=400)["detail"]


def test_an_archived_projects_comments_can_only_be_read(team, api, pages, say, waiting):
    comment = say(team.ben, "@Ana look")
    with team.edit() as edit:
        set_archived(edit, True)
    say(team.ana, "More", status=409)
    for route in (f"threads/{comment['thread']}/resolve/", f"comments/{comment['id']}/dismiss/"):
        assert api(team.ana).post(team.api + route).status_code == 409
    shown = pages(team.ana).get(f"{team.url}rows/{comment['cause']}/comments").json()
    assert "archived" in shown["read_only"]
    assert shown["threads"][0]["comments"][0]["pieces"] == ["", "@Ana", " look"]
    assert waiting(team.ana) == []


def test_comments_go_and_return_with_their_row(team, api, say, waiting):
    row = say(team.ben, "@Ana look")["cause"]

    def seen():
        client = api(team.ana)
        counts = [client.get(team.api + r).json()["count"] for r in ("comments/", "threads/")]
        in_file = "threads" in client.get(f"{team.api}export.json").json()
        return counts, in_file, waiting(team.ana), open_counts([row])

    with team.edit() as edit:
        deletion = delete_part(edit, team.row("R1"))
    assert seen() == ([0, 0], False, [], {})
    with team.edit() as edit:
        undo_deletion(edit, deletion)
    assert seen() == ([1, 1], True, ["@Ana look"], {row: 1})


def test_a_project_with_comments_can_be_deleted(team, api, say, waiting):
    say(team.ben, "@Ana look")
    assert api(team.ana).delete(f"{team.api}?name={team.project.name}").status_code == 204
    assert waiting(team.ana) == []
