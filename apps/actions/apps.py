from django.apps import AppConfig


class ActionsConfig(AppConfig):
    name = "apps.actions"

    def ready(self) -> None:
        from apps.actions.operations import check_dimensions
        from apps.actions.owners import hand_to_newcomers
        from apps.projects.editing import edit_settling
        from apps.worksheets.deleting import rows_returned

        rows_returned.connect(check_dimensions)
        edit_settling.connect(hand_to_newcomers)
