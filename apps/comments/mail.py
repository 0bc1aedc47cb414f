"""The mail about a mention. What is due is in the database, so a lost ring loses no mail."""

import logging
from datetime import timedelta
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone
from django.utils.text import Truncator

from apps.accounts.models import User
from apps.comments.mentions import link_to, open_mentions
from apps.comments.models import Comment, Mention

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)
GIVE_UP_AFTER = timedelta(days=1)


def gets_mail(user: User | None) -> bool:
    reachable = settings.MAIL_IS_SET_UP and user and user.is_active and user.email
    return bool(reachable and user and user.wants_mention_mail)


def _line(text: str, length: int = 200) -> str:
    return Truncator(" ".join(text.split())).chars(length)


def _subject(comment: Comment) -> str:
    thread = comment.thread
    return _line(f"{comment.author} mentioned you on {thread.row.ref} in {thread.project}")


def _text(comment: Comment) -> str:
    row = comment.thread.row
    about = " · ".join(_line(part) for part in (row.ref, row.mode.name, row.name) if part)
    quote = [f"> {line}" for line in comment.text.splitlines()]
    where = "The thread is linked from your home page in Quorum FMEA."
    if settings.BASE_URL:
        where = f"Open the thread: {settings.BASE_URL}{link_to(comment.thread)}"
    ending = "You can turn this mail off under My account."
    return "\n".join([about, "", f"{comment.author} wrote:", *quote, "", where, ending])


def _send(mention_id: int) -> None:
    """Access and wishes count as they are now, not as they were when the comment was written."""
    fresh = open_mentions().filter(comment__at__gt=timezone.now() - GIVE_UP_AFTER)
    mention = fresh.select_related("member__user").filter(pk=mention_id).first()
    if mention and (user := mention.member.user) and gets_mail(user):
        send_mail(_subject(mention.comment), _text(mention.comment), None, [user.email])


def send_due_mail() -> None:
    due = Mention.objects.filter(mail_due_at__lte=timezone.now())
    for pk in list(due.order_by("mail_due_at", "pk").values_list("pk", flat=True)):
        # Putting it off first keeps two processes from both sending, and is the retry's date.
        if not due.filter(pk=pk).update(mail_due_at=timezone.now() + RETRY_AFTER):
            continue
        try:
            _send(pk)
        except (SMTPRecipientsRefused, ValueError) as error:  # the fault of this one address
            logger.warning("A mention could not be mailed: %s", type(error).__name__)
        except OSError as error:  # each of the others would wait for the same mail server
            logger.warning("Mail about mentions is put off: %s", type(error).__name__)
            return
        else:
            Mention.objects.filter(pk=pk).update(mail_due_at=None)
