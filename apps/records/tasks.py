from celery import shared_task

from apps.records import approval_mail


@shared_task
def mail_approvers() -> None:
    approval_mail.send_due_mail()
