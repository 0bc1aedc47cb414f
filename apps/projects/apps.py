from django.apps import AppConfig

from apps.projects import long_lists


class ProjectsConfig(AppConfig):
    name = "apps.projects"

    def ready(self) -> None:
        long_lists.register()
