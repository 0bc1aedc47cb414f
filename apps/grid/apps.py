from django.apps import AppConfig


class GridConfig(AppConfig):
    name = "apps.grid"

    def ready(self) -> None:
        from apps.grid.acts import record
        from apps.projects.editing import edit_logged

        edit_logged.connect(record)
