from celery import shared_task

from apps.scoring import certainty, runs


@shared_task
def score_project(project_id: int) -> None:
    runs.run(project_id)


@shared_task
def assess_certainty(project_id: int) -> None:
    certainty.run(project_id)


@shared_task
def sweep() -> None:
    """Catches up on whatever a lost message or a killed process left due."""
    for project_id in list(runs.due_projects().values_list("pk", flat=True)):
        score_project(project_id)
