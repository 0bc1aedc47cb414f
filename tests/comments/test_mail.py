from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.utils import timezone

from apps.comments import mail
from apps.comments.models import Mention
from apps.comments.tasks import mail_mentions
from apps.projects.team import remove_member
from apps.scoring import doorbell


@pytest.fixture
def sweep(monkeypatch):
    def run_after(**span):
        later = timezone.now() + timedelta(**span)
        with monkeypatch.context() as patch:
            patch.setattr(timezone, "now", lambda: later)
            mail_mentions()

    return run_after


def test_a_mention_is_mailed_once_with_a_link(team, mailing, say, mailoutbox, sweep):
    comment = say(team.ana, "@Ben and @ben, @Cy:\nis Öl right?")
    sweep(hours=1)
    [sent] = mailoutbox
    assert sent.to == ["ben@example.com"]
    assert sent.subject == f"Ana mentioned you on R1 in {team.project.name}"
    assert "> is Öl right?" in sent.body
    assert f"https://fmea.example.com{team.url}?row={comment['cause']}&comments" in sent.body


def test_nothing_is_due_where_mail_is_not_set_up(team, mailing, settings, say):
    settings.MAIL_IS_SET_UP = False
    say(team.ana, "@Ben")
    assert Mention.objects.get().mail_due_at is None


def test_a_person_turns_the_mail_off_and_on(team, mailing, pages, say, mailoutbox, waiting):
    browser, form = pages(team.ben), {"do": "profile", "email": "ben@example.com"}
    assert "Mail me when a comment mentions me" in browser.get("/account/").text
    browser.post("/account/", form)
    say(team.ana, "@Ben")
    assert (mailoutbox, waiting(team.ben)) == ([], ["@Ben"])
    browser.post("/account/", form | {"wants_mention_mail": "on"})
    say(team.ana, "@Ben again")
    assert len(mailoutbox) == 1


@pytest.mark.parametrize("fault", [ConnectionRefusedError(), SMTPRecipientsRefused({})])
def test_a_failed_mail_is_tried_again(team, mailing, say, mailoutbox, monkeypatch, sweep, fault):
    def fail(*mail):
        raise fault

    with monkeypatch.context() as patch:
        patch.setattr(mail, "send_mail", fail)
        say(team.ana, "@Ben")
    sweep(minutes=1)
    assert not mailoutbox
    sweep(minutes=6)
    sweep(minutes=12)
    assert len(mailoutbox) == 1


def test_after_a_lost_ring_the_sweep_mails_those_who_still_have_access(
    team, mailing, say, mailoutbox, monkeypatch, settings
):
    monkeypatch.setattr(doorbell, "ring", lambda *lost: None)
    say(team.ana, "@Ben @Vic")
    assert not mailoutbox
    with team.edit() as edit:
        remove_member(edit, team.seat(team.ben), keep_ratings=True)
    assert mail_mentions.name in {each["task"] for each in settings.CELERY_BEAT_SCHEDULE.values()}
    mail_mentions()
    assert [sent.to for sent in mailoutbox] == [["vic@example.com"]]


def test_a_mail_is_given_up_after_a_day(team, mailing, say, mailoutbox, monkeypatch, sweep):
    monkeypatch.setattr(doorbell, "ring", lambda *lost: None)
    say(team.ana, "@Ben")
    sweep(hours=25)
    assert (mailoutbox, Mention.objects.get().mail_due_at) == ([], None)
