"""Running a rating session: open, reveal, accept, another round, close."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.db import connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import BEFORE, FACTORS
from apps.projects.bulk import insert
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Project
from apps.ratings import minutes
from apps.ratings.cells import CELL_STAGES, of_effect
from apps.ratings.discussion import write_down_topics
from apps.ratings.models import Question, Session
from apps.ratings.operations import Vote, accept_cells, count_votes, log_vote
from apps.ratings.questions import current_ballots, questions_of, shown_questions
from apps.ratings.sources import analysed_below, own_effects
from apps.worksheets.links import Uppers, all_links
from apps.worksheets.models import Cause, Cell

Rows = Collection[Cause] | None  # None: all of the session's


def rows_named(project: Project, refs: object) -> list[Cause]:
    if not isinstance(refs, list):
        raise Invalid("This must be a list of refs.", "rows")
    wanted = {inputs.label(ref) for ref in refs}
    rows = [row for row in project.causes.only("ref", "mode", "project") if row.ref in wanted]
    if unknown := wanted - {row.ref for row in rows}:
        raise Invalid(f"This project has no row {quoted(min(unknown))}.", "rows")
    return rows


def _factors(value: object, project: Project) -> list[str]:
    if not isinstance(value, list) or not value:
        raise Invalid("Pick at least one factor.")
    chosen = [inputs.one_of(FACTORS)(factor) for factor in value]
    for factor in chosen:
        project.profile.scale(factor).require_levels()
    return [factor for factor in FACTORS if factor in chosen]


def usual_factors(project: Project) -> list[str]:
    with_economy = project.cells.filter(factor="economy", stage=BEFORE).exists()
    return list(project.profile.by_key if with_economy else project.profile.keys)


def open_session(edit: Edit, values: Mapping[str, object], rows: Rows = None) -> Session:
    edit.require(FACILITATOR)
    checks: dict[str, inputs.Check] = {
        "name": inputs.label,
        "stage": inputs.one_of(CELL_STAGES),
        "blind": inputs.flag,
        "hide_names": inputs.flag,
        "factors": lambda value: _factors(value, edit.project),
    }
    chosen, project = inputs.checked(values, checks), edit.project
    factors = chosen.pop("factors", None) or usual_factors(project)
    chosen["name"] = chosen.get("name") or f"Session of {timezone.localdate():%Y-%m-%d}"
    asked = list(project.causes.only("mode", "project") if rows is None else rows)
    if not asked:
        raise Invalid("There are no rows to rate.", "rows")
    session = project.sessions.create(**chosen)
    _ask(session, asked, factors)
    edit.fix_scale()
    how = "blind" if session.blind else "open"
    edit.log(
        "create",
        session,
        new=f"{how}, {len(asked):,} row{'s' * (len(asked) != 1)}: {', '.join(factors)}",
    )
    return session


def _ask(session: Session, rows: Sequence[Cause], factors: Sequence[str]) -> None:
    project, stage = session.project, session.stage
    effects: dict[int, list[int]] = {}
    links, elsewhere = all_links(project), analysed_below(project)
    for pk, mode in own_effects(project.effects.all(), links).values_list("pk", "mode"):
        effects.setdefault(mode, []).append(pk)
    asked: dict[tuple[int | None, int | None, str], int] = {}
    # A severity is asked with a row of its own failure mode, or else with the first beneath it.
    uppers, own, reached = Uppers(links), {row.mode_id for row in rows}, set[int]()
    for row in rows:
        above = uppers.of(row.mode_id, skipping=reached)
        modes = [row.mode_id, *(mode for mode in above if mode not in own)]
        reached.update(above)
        for factor in factors:
            if of_effect(stage, factor):
                for effect in (effect for mode in modes for effect in effects.get(mode, ())):
                    asked.setdefault((effect, None, factor), row.pk)
            elif row.pk not in elsewhere:
                asked[None, row.pk, factor] = row.pk
    stored = project.cells.filter(stage=stage).values_list("effect", "cause", "factor", "pk")
    cells: dict[tuple[int | None, int | None, str], int] = {
        (effect, cause, factor): pk for effect, cause, factor, pk in stored
    }
    new = [place for place in asked if place not in cells]
    common = {"project_id": project.pk, "stage": stage}
    records = ({**common, "effect_id": e, "cause_id": c, "factor": f} for e, c, f in new)
    cells.update(zip(new, insert(Cell, records), strict=True))
    insert(
        Question,
        ({"session_id": session.pk, "cell_id": cells[p], "row_id": asked[p]} for p in asked),
    )


def touch(session: Session) -> None:
    with connection.cursor() as cursor:  # plain SQL, as it runs at every save
        table = Session._meta.db_table
        cursor.execute(f"UPDATE {table} SET counter = counter + 1 WHERE id = %s", [session.pk])


def _lead(edit: Edit, session: Session) -> None:
    edit.require(FACILITATOR)
    if session.closed:
        raise Conflict("This session is closed.")


def update_session(edit: Edit, session: Session, values: Mapping[str, object]) -> None:
    edit.require(FACILITATOR)
    edit.change(session, {"name": inputs.name, "hide_names": inputs.flag}, values)


def go_to_row(edit: Edit, session: Session, row: Cause | None) -> None:
    """Members who follow the facilitator move there. It changes no record, so it is not logged."""
    edit.require(FACILITATOR)
    if row and not questions_of(session, [row]).exists():
        raise Invalid(f"{row.ref} is not in this session.", "current_row")
    session.current_row = row
    session.save(update_fields=["current_row"])


def _scope(rows: Rows) -> str:
    return "all rows" if rows is None else ", ".join(row.ref for row in rows)[:2000]


def _set(questions: QuerySet[Question], **values: object) -> int:
    return Question.objects.filter(pk__in=questions.values("pk")).update(**values)


def _count_ballots(edit: Edit, waiting: QuerySet[Question]) -> None:
    members = {member.pk: member for member in edit.project.members.all()}
    asked = Cell.objects.filter(questions__in=waiting.order_by()).select_related("effect", "cause")
    cells = {cell.pk: cell for cell in asked}
    ballots = current_ballots(waiting).exclude(belief="").order_by("given_at", "question", "member")
    names = ("question__cell", "member", "belief", "reason", "entered_by", "given_at", "superseded")
    votes = []
    for cell, seat, belief, reason, by, at, superseded in ballots.values_list(*names):
        vote = Vote(cells[cell], members[seat], belief, reason, members[by or seat], at, anew=True)
        if superseded:
            log_vote(edit, "supersede", vote)
        else:
            votes.append(vote)
    count_votes(edit, votes)


def reveal_round(edit: Edit, session: Session, rows: Rows = None) -> int:
    """End the round for these rows; their ballots count from now. Returns for how many cells."""
    edit.require(FACILITATOR)
    # With all rows go the deleted ones: their ballots must count if the deletion is undone.
    questions = session.questions.all() if rows is None else questions_of(session, rows)
    waiting = questions.filter(revealed=False)
    if session.blind:
        _count_ballots(edit, waiting)
    if ended := _set(waiting, revealed=True):
        edit.log("reveal", session, new=f"round {session.round}, {_scope(rows)}")
    return ended


def _still_its_own(session: Session, questions: QuerySet[Question]) -> QuerySet[Question]:
    if not session.closed:
        return questions
    return questions.exclude(pk__in=minutes.Record(session, questions).moved_on)


def _agreed_since_reveal(questions: QuerySet[Question]) -> QuerySet[Question]:
    # Counting a ballot unsettles its cell, so a settled value is a later one too.
    return questions.filter(Q(agreed_since=True) | Q(cell__settled=True), cell__agreed__gt=0)


def standing_agreements(session: Session, rows: Rows = None) -> int:
    """In how many revealed cells an agreed value stands that accepting in bulk leaves alone."""
    return _agreed_since_reveal(shown_questions(session, rows)).count()


def accept_revealed(edit: Edit, session: Session, rows: Rows = None) -> int:
    """A value agreed since its cell's reveal stands; only accepting that very cell drops it."""
    edit.require(FACILITATOR)
    shown = shown_questions(session, rows)
    if not shown.exists() and questions_of(session, rows).filter(revealed=False).exists():
        raise Conflict("There is nothing to accept until ratings have been revealed.")
    standing = _agreed_since_reveal(shown).values("pk")
    ids = list(_still_its_own(session, shown).exclude(pk__in=standing).values_list("pk", flat=True))
    cells = Cell.objects.filter(questions__in=ids).select_related("effect", "cause")
    with settling(edit, session, session.questions.filter(pk__in=ids)):
        return accept_cells(edit, list(cells))


@contextmanager
def settling(edit: Edit, session: Session, questions: QuerySet[Question]) -> Iterator[None]:
    """What is settled through a closed session becomes part of how it ended."""
    if session.closed and minutes.Record(session, questions).moved_on:
        raise Conflict("This cell has been rated again since. Settle it in the worksheet.")
    logged, edit.undoable = len(edit.changes), False
    yield
    if session.closed and len(edit.changes) > logged:
        minutes.write_down(session, questions)


def another_round(edit: Edit, session: Session, rows: Rows = None) -> int:
    """Ask again. Until the next reveal, the ratings of the last round stand."""
    _lead(edit, session)
    ended = questions_of(session, rows).filter(revealed=True)
    latest = max(ended.order_by().values_list("round", flat=True).distinct(), default=None)
    if latest is None:
        raise Conflict("Reveal this round before you start another.")
    asked = _set(ended, revealed=False, agreed_since=False, round=F("round") + 1)
    session.round = max(session.round, latest + 1)
    session.save(update_fields=["round"])
    edit.log("ask_again", session, new=f"round {latest + 1}, {_scope(rows)}")
    return asked


def close_session(edit: Edit, session: Session) -> None:
    """What is still hidden is revealed, so that no rating is lost."""
    _lead(edit, session)
    reveal_round(edit, session)
    minutes.write_down(session, session.questions.all())
    write_down_topics(session)
    session.closed = True
    session.save(update_fields=["closed"])
    edit.log("close", session)
