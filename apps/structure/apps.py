from django.apps import AppConfig


class StructureConfig(AppConfig):
    name = "apps.structure"

    def ready(self) -> None:
        from apps.projects.editing import edit_settling
        from apps.structure.cutting import join_again
        from apps.structure.rules import settle
        from apps.worksheets.deleting import deletion_undone

        edit_settling.connect(settle)
        deletion_undone.connect(join_again)
