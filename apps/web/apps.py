from django.apps import AppConfig


def _ring_for_mail(**signal: object) -> None:
    from apps.comments.tasks import mail_mentions
    from apps.scoring import doorbell

    doorbell.ring(mail_mentions)


class WebConfig(AppConfig):
    name = "apps.web"

    def ready(self) -> None:
        from apps.comments.operations import mail_due

        mail_due.connect(_ring_for_mail)
