"""The mail that asks for an approval. The home page asks too, so one that fails is only retried."""

import logging
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.urls import reverse

from apps.projects.models import Approval
from apps.records.releases import awaited_approvals

logger = logging.getLogger(__name__)


def _send(approval: Approval) -> None:
    release, user = approval.release, approval.member.user
    if not (user and user.is_active and user.email):
        return
    asked = f"approve release {release.number} of {release.project.name}"
    where = "It waits on your home page in Quorum FMEA."
    if settings.BASE_URL:
        path = reverse("release", args=[release.project_id, release.number])
        where = f"See what changed, and approve or refuse it: {settings.BASE_URL}{path}"
    parts = (f"{release.frozen_by} asks you to {asked}.", release.note, where)
    subject = " ".join(f"Please {asked}".split())
    send_mail(subject, "\n\n".join(filter(None, parts)), None, [user.email])


def send_due_mail() -> None:
    due = Approval.objects.filter(mail_due=True)
    for pk in list(due.values_list("pk", flat=True)):
        # Marking it first keeps two processes from both sending.
        if not due.filter(pk=pk).update(mail_due=False):
            continue
        try:
            for approval in awaited_approvals().filter(pk=pk, member__removed=False):
                _send(approval)
        except (OSError, ValueError) as error:  # the second for an address that is none
            logger.warning("An approver could not be mailed: %s", type(error).__name__)
            if not isinstance(error, SMTPRecipientsRefused | ValueError):
                Approval.objects.filter(pk=pk).update(mail_due=True)
                return
