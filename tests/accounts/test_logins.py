from datetime import timedelta

from django.contrib.sessions.backends import db as django_own
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.accounts.logins import SessionStore


def test_a_session_that_django_stored_is_read_until_it_expires(db):
    stored = django_own.SessionStore()
    stored["user"] = "7"
    stored.create()
    for seconds, content, key in ((60, {"user": "7"}, stored.session_key), (-1, {}, None)):
        Session.objects.update(expire_date=timezone.now() + timedelta(seconds=seconds))
        read = SessionStore(stored.session_key)
        assert (read.load(), read.session_key) == (content, key)
