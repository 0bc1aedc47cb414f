import pytest


@pytest.fixture
def say(team, api, django_capture_on_commit_callbacks):
    """Comments through the API, and runs what follows the commit."""

    def comment(user, text, ref="R1", status=201, **more):
        body = {"cause": team.row(ref).pk, "text": text, **more}
        with django_capture_on_commit_callbacks(execute=True):
            reply = api(user).post(f"{team.api}comments/", body, format="json")
        assert reply.status_code == status, reply.content
        return reply.json()

    return comment


@pytest.fixture
def waiting(api):
    """The texts of a user's open mentions."""

    def texts(user):
        mentions = api(user).get("/api/v1/my-mentions/").json()["results"]
        return [mention["comment"]["text"] for mention in mentions]

    return texts


@pytest.fixture
def mailing(settings, team):
    settings.MAIL_IS_SET_UP, settings.BASE_URL = True, "https://fmea.example.com"
    for user in (team.ana, team.ben, team.vic):
        user.email = f"{user.username}@example.com"
        user.save()
