"""A new project that follows another from its newest release."""

from dataclasses import replace

from django.db import transaction

from apps.accounts.models import User
from apps.exchange.document import Document
from apps.exchange.storing import import_project
from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.settings import changed_settings
from apps.methods.study import Settings
from apps.projects.editing import editing
from apps.projects.models import Project
from apps.records.reuse import OF_THE_ORIGINAL
from apps.reviews import deciding, following
from apps.reviews.applying import apply
from apps.reviews.preparing import changes_of, of_opened_release
from apps.reviews.projections import FAMILY, MSR


def _without_rows(source: Document, name: str, purpose: str) -> Document:
    header = {n: v for n, v in source.fields.items() if n not in (*OF_THE_ORIGINAL, "archived")}
    header["name"] = name
    if purpose == FAMILY:
        return Document(header, source.settings, source.criteria, source.extra_columns)
    if purpose == MSR:
        return Document(header, changed_settings(Settings(), {"profile": "msr"}))
    usual = source.profile.has_response
    settings = Settings() if usual else replace(source.settings, po_table=None, pd_table=None)
    return Document(header | {"kind": "process"}, settings)


def start_following(
    user: User, source: Project, name: object, with_ratings: bool, purpose: object, steps: object
) -> tuple[Project, list[str]]:
    """Returns the project, and what its team should know."""
    with at("name"):
        title = inputs.name(name)
    release = following.newest_release(source)
    document = release.document
    wanted, _ = following.check_choice(document, purpose, steps)
    with transaction.atomic():
        project = import_project(
            user, _without_rows(document, title, wanted), "a source's settings"
        )
        with editing(user, project.pk) as edit:
            edit.undoable = False
            follow = following.follow_release(edit, release, wanted, steps)
            review = of_opened_release(edit.seat, follow, release)
            apply(edit, review, deciding.in_force(changes_of(review), {}), with_ratings)
    return edit.project, review.warnings
