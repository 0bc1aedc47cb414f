from celery import shared_task

from apps.comments import mail


@shared_task
def mail_mentions() -> None:
    mail.send_due_mail()
