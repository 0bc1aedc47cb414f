"""Importing a file as a new project, or at the end of one."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from apps.accounts.models import User
from apps.exchange.document import Document
from apps.exchange.files import read_file
from apps.exchange.sheets.roles import Corrections, read_corrections
from apps.exchange.storing import append_rows, import_project
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects.editing import editing
from apps.projects.models import Project


def corrections_for(options: Mapping[str, object], target: Project | None) -> Corrections:
    corrections = read_corrections(options)
    return replace(corrections, into=target.scoring) if target else corrections


def read_import(
    data: bytes, name: str, options: Mapping[str, object], target: Project | None
) -> Document:
    document = read_file(data, name, corrections_for(options, target))
    with at("name"):
        document.fields["name"] = inputs.label(options.get("name")) or document.fields["name"]
    return document


def store_import(
    user: User,
    document: Document,
    name: str,
    target: Project | None,
    finish: Callable[[Project], None] | None = None,
) -> Project:
    """`finish` runs in the transaction that makes the rows count, and may still refuse them."""
    source = inputs.label(name[: inputs.MAX_NAME])
    if target is None:
        return import_project(user, document, source, finish)
    with editing(user, target.pk) as edit:
        append_rows(edit, document, source)
        if finish:
            finish(edit.project)
    return edit.project
