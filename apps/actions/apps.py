from django.apps import AppConfig


class ActionsConfig(AppConfig):
    name = "apps.actions"

    def ready(self) -> None:
        from apps.actions.operations import check_dimensions
        from apps.worksheets.deleting import rows_returned

        rows_returned.connect(check_dimensions)
