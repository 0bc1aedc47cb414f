"""How often a project is to be looked at again, and when that is due."""

from django.utils import timezone

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, REVIEW_FIELDS
from apps.projects.models import Project

VERBS = ("schedule", "reviewed")
NOTICE_DAYS = 30


def set_interval(edit: Edit, months: object) -> None:
    """It counts from the last review or release, or else from today."""
    edit.require(FACILITATOR)
    project = edit.project
    with at("review_months"):
        wanted = REVIEW_FIELDS["review_months"](months)
    if wanted == project.review_months:
        return
    edit.log("schedule", project, old=project.review_months, new=wanted)
    frozen = project.releases.values_list("frozen_at", flat=True).last()
    days = filter(None, (project.reviewed_on, frozen and timezone.localdate(frozen)))
    project.review_months, project.reviewed_on = wanted, max(days, default=timezone.localdate())
    project.save(update_fields=["review_months", "reviewed_on"])


def start_interval(project: Project) -> None:
    if project.review_months:
        project.reviewed_on = timezone.localdate()
        project.save(update_fields=["reviewed_on"])


def mark_reviewed(edit: Edit, note: object = None) -> None:
    """For a review that found nothing to release."""
    edit.require(FACILITATOR)
    if not edit.project.review_months:
        raise Invalid("This project has no review interval.", "review_months")
    start_interval(edit.project)
    with at("note"):
        edit.log("reviewed", edit.project, reason=inputs.reason(note))
