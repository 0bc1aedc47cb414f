"""Administrators, groups, and a company's login provider on loopback."""

from contextlib import contextmanager
from urllib.parse import urlsplit

import oidc_provider_mock
import requests

from apps.company.groups import add_group, add_to_group
from apps.projects.sharing import grant
from tests.support.teams import make_user


def administrator():
    admin = make_user("root")
    admin.is_admin = True
    admin.save()
    return admin


def group_of(admin, *users):
    group = add_group(admin, " and ".join(map(str, users)))
    for user in users:
        add_to_group(admin, group, user.username)
    return group


def let_in(team, role, *users):
    """A new group of these users gets the role in the team's project."""
    group = group_of(administrator(), *users)
    with team.edit() as edit:
        grant(edit, {"group": group.pk, "role": role})
    return group


class Provider:
    def __init__(self, port):
        self.url, self.http = f"http://localhost:{port}", requests.Session()
        self.http.trust_env = False

    @property
    def environment(self):
        return {
            "FMEA_OIDC_ISSUER": self.url,
            "FMEA_OIDC_CLIENT_ID": "quorum",
            "FMEA_OIDC_CLIENT_SECRET": "secret",
        }

    def knows(self, subject, **claims):
        self.http.put(f"{self.url}/users/{subject}", json=claims).raise_for_status()

    def answer(self, client, subject, start="/login/sso/", **form):
        """The path on our site that the provider sends this browser back to."""
        there = client.get(start).url
        assert there.startswith(self.url)
        reply = self.http.post(there, {"sub": subject, **form}, allow_redirects=False)
        return urlsplit(reply.headers["Location"])._replace(scheme="", netloc="").geturl()

    def log_in(self, client, subject, start="/login/sso/"):
        return client.get(self.answer(client, subject, start))


@contextmanager
def provider_running(**options):
    with oidc_provider_mock.run_server_in_thread(require_nonce=True, **options) as server:
        yield Provider(server.server_port)
