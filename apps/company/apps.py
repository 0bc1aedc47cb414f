from django.apps import AppConfig


class CompanyConfig(AppConfig):
    name = "apps.company"

    def ready(self) -> None:
        from django.contrib.auth import signals

        from apps.company import watching
        from apps.projects.editing import edit_logged

        signals.user_logged_in.connect(watching.logged_in)
        signals.user_logged_out.connect(watching.logged_out)
        signals.user_login_failed.connect(watching.login_failed)
        edit_logged.connect(watching.access_changed)
