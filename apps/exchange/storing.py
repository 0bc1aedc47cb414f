"""Document → database, all or nothing."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from apps.accounts.models import User
from apps.actions.models import Action, Expectation
from apps.actions.owners import seats_by_name
from apps.exchange.arrivals import arriving
from apps.exchange.document import ActionDoc, Cells, Document
from apps.exchange.gathering_storage import store_gatherings
from apps.exchange.record_storage import store_records
from apps.exchange.structures import give_new_keys, has_structure
from apps.exchange.thread_storage import store_threads
from apps.methods.errors import Invalid
from apps.methods.folding import fold
from apps.methods.profile import Profile
from apps.methods.scale import FACTORS
from apps.projects.bulk import insert
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.projects.operations import first_edit
from apps.projects.team import seat_user
from apps.projects.turns import Turns
from apps.ratings.models import Rating
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Process
from apps.worksheets.operations import add_extra_columns, check_steps, require_room
from apps.worksheets.order import all_processes, all_rows, last_position
from apps.worksheets.refs import free_refs


def import_project(
    user: User, document: Document, source: str, finish: Callable[[Project], None] | None = None
) -> Project:
    """`finish` runs in the transaction that makes the project whole, and may still refuse it."""
    project = Project(
        **document.fields,
        settings=document.settings.stored(),
        own_criteria=document.criteria,
        extra_columns=document.extra_columns,
        structured=has_structure(document),
        revision=max((change.fields["revision"] for change in document.history), default=0),
    )
    with arriving(project) as turns:
        edit = first_edit(user, project, _seats(user, project, document))
        seats = {member.key: member.pk for member in project.members.all()}
        ids = _store_worksheet(edit, document, seats, turns)
        store_records(project, document, seats, ids, turns)
        store_threads(project, document.threads, seats, ids, turns)
        store_gatherings(project, turns.paced(document.gatherings), seats, ids)
        edit.log("import", project, new=f"{source[:200]}, {len(document.causes()):,} rows")
        edit.finish()
        if finish:
            finish(project)
    return project


def _seats(user: User, project: Project, document: Document) -> list[Member]:
    """A file lets nobody in. Only the user who imports it takes the seat that bears their name."""
    seats = [
        Member(project=project, key=member.key, former_username=member.username, **member.fields)
        for member in document.members
    ]
    for seat in seats:
        if user.answers_to(seat.former_username) and not seat.removed:
            seat.user, seat.role = user, FACILITATOR
            break
    return seats


def require_same_levels(theirs: Profile, ours: Profile) -> None:
    for key in FACTORS:
        if theirs.scale(key).values != ours.scale(key).values:
            file, project = (each.scale(key).in_words or "not at all" for each in (theirs, ours))
            alike = len({*theirs.levels.values()}) == 1
            what = "is rated" if alike and ours.scale(key) else f"rates {key}"
            raise Invalid(f"The file {what} {file}, the project {project}.")
    if theirs.has_response != ours.has_response:
        raise Invalid(f"The file's profile is “{theirs.name}”, the project's “{ours.name}”.")


def append_rows(edit: Edit, document: Document, source: str) -> None:
    """Add the document's rows at the end. What had to give way is added to its warnings."""
    edit.require(FACILITATOR)
    project, causes = edit.project, document.causes()
    require_same_levels(document.profile, project.profile)
    require_room(edit, len(causes))
    add_extra_columns(edit, document.extra_columns)
    _avoid_taken_names(project, document)
    give_new_keys(document)
    if document.sessions or document.gatherings or document.releases or document.history:
        document.warnings.append("The file's sessions, releases and history were left out.")
    if document.threads:
        document.warnings.append("The file's comments were left out.")
    if document.cells:
        document.warnings.append("The file's factor importance for the whole project was left out.")
        document.cells = {}
    # Ratings from a file go to seats of their own, never into the name of someone with an account.
    unclaimed = {seat.name: seat for seat in project.members.filter(user=None, removed=False)}
    seats = {}
    for member in document.members:
        seat = unclaimed.pop(member.fields["name"], None)
        if seat is None:
            seat = seat_user(edit, None, member.fields)
        seats[member.key] = seat.pk
    with Turns() as whole:  # inside the edit's transaction, so it never pauses
        ids = _store_worksheet(edit, document, seats, whole)
    check_steps(edit)
    steps = {"steps": [ids[step] for step in document.processes]}
    edit.log("append", project, new=f"{source}, {len(causes):,} rows", detail=steps)


def _avoid_taken_names(project: Project, document: Document) -> None:
    refs = set(all_rows(project).values_list("ref", flat=True))
    keys = set(project.actions.values_list("key", flat=True))
    causes, actions = document.causes(), document.actions()
    new_refs = free_refs(refs | {cause.ref for cause in causes})
    new_keys = free_refs(keys | {action.key for action in actions}, letter="A")
    renamed = []
    for cause in (cause for cause in causes if cause.ref in refs):
        old, cause.ref = cause.ref, next(new_refs)
        renamed += [] if cause.unnamed else [f"{old} → {cause.ref}"]
    for action in (action for action in actions if action.key in keys):
        action.key = next(new_keys)
    if renamed:
        document.warnings.append(f"These refs were taken and got new ones: {', '.join(renamed)}.")


def _store_worksheet(
    edit: Edit, document: Document, seats: dict[str, int], turns: Turns
) -> dict[object, int]:
    """Returns the database id that each part of the document was given."""
    project, ids = edit.project, dict[object, int]()

    def store(model: Any, records: Iterable[tuple[object, dict[str, Any]]]) -> None:
        parts: list[object] = []

        def own() -> Iterator[dict[str, Any]]:
            for part, record in turns.paced(records):
                parts.append(part)
                yield {"project_id": project.pk, **record}

        stored = insert(model, own())
        ids.update(zip(parts, stored, strict=True))

    steps = enumerate(document.processes, last_position(all_processes(project)) + 1)
    store(Process, ((step, {"position": at, **step.fields}) for at, step in steps))
    modes = [mode for _, mode in document.modes()]
    store(FailureMode, ((m, {"process_id": ids[p], **m.fields}) for p, m in document.modes()))
    store(Effect, ((e, {"mode_id": ids[m], **e.fields}) for m in modes for e in m.effects))
    rows = enumerate(document.rows(), last_position(all_rows(project)) + 1)
    store(
        Cause,
        (
            (c, {"mode_id": ids[m], "position": at, "ref": c.ref, **c.fields})
            for at, (_, m, c) in rows
        ),
    )

    causes = document.causes()
    owners: list[tuple[dict[str, int], Cells]] = [
        ({}, document.cells),
        *(({"effect_id": ids[e]}, e.cells) for mode in modes for e in mode.effects),
        *(({"cause_id": ids[cause]}, cause.cells) for cause in causes),
    ]
    store(
        Cell,
        (
            (cell, {**owner, "stage": stage, "factor": factor, "agreed": cell.agreed, **cell.notes})
            for owner, owned in owners
            for (stage, factor), cell in owned.items()
        ),
    )
    cells = [cell for _, owned in owners for cell in owned.values()]
    ratings = (
        {"cell_id": ids[cell], "member_id": seats[key], "belief": text, "reason": reason}
        for cell in turns.paced(cells)
        for key, text in cell.beliefs.items()
        for reason in [cell.reasons.get(key, "")]
    )
    insert(Rating, ratings)

    people: dict[ActionDoc, dict[str, object]] = {
        action: {"owner_id": seats.get(action.owner), "proposer_id": seats.get(action.proposer)}
        for action in document.actions()
    }
    if not document.members:  # as in a spreadsheet, which knows its owners only by name
        named = seats_by_name(project)
        for action, who in people.items():
            if owner := named.get(fold(action.fields.get("owner_name", ""))):
                who |= {"owner_id": owner.pk, "owner_name": ""}
    store(Action, ((a, {"key": a.key, **a.fields, **who}) for a, who in people.items()))
    expectations = [
        {"action_id": ids[u.action], "cause_id": ids[c], "expected": u.expected, "basis": u.basis}
        for c in causes
        for u in c.actions
    ]
    insert(Expectation, turns.paced(expectations))
    if cells or any(expectation["expected"] for expectation in expectations):
        edit.fix_scale()
    return ids
