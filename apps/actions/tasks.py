from celery import shared_task

from apps.actions import digest


@shared_task
def send_digests() -> None:
    digest.send_digests()
