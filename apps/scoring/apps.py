from django.apps import AppConfig


class ScoringConfig(AppConfig):
    name = "apps.scoring"

    def ready(self) -> None:
        from apps.projects.editing import project_changed
        from apps.scoring.results import on_project_changed

        project_changed.connect(on_project_changed)
