"""Making a review: of a returned file, or of a source's newest release. It changes nothing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction

from apps.exchange import jobs
from apps.exchange.document import Document
from apps.exchange.importing import corrections_for
from apps.exchange.loading import load_document
from apps.exchange.models import Job, JobFile
from apps.exchange.project_file.packing import packed, unpacked
from apps.exchange.sheets.cells import UNREAD
from apps.exchange.sheets.notices import first_of
from apps.exchange.storing import require_same_levels
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.projects.access import seat_in
from apps.projects.editing import Conflict, Edit, find
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot
from apps.reviews import deciding, fields, following
from apps.reviews.comparing import Change, compare
from apps.reviews.from_document import state_of
from apps.reviews.models import Follow, Review
from apps.reviews.offers import Offer, of_sheet
from apps.reviews.returned_files import read_returned
from apps.reviews.sent_copies import base_of
from apps.reviews.state import EXTRA, MODE, ROW, STEP, State
from apps.reviews.unread import has_cell_notes, note_unread_cells

JOB = "review"
KEPT = 20  # of a project's reviews of files and releases, the newest
Progress = Callable[[str, int], object]
_NO_BASE = (
    "This project has no record of exporting this file, so it cannot tell who changed what. Rows "
    "were matched by their ref and text, and every difference is a conflict."
)
_CELL_NOTES = "Some cells have notes or comments, which are not read. Open the file to see them."


def _silently(step: str, percent: int) -> None:
    """For a caller that only waits."""


def our_state(project: Project, offer: Offer) -> State:
    return state_of(
        load_document(project.pk), fields.IN_SHEETS if offer.from_sheet else fields.WHOLE
    )


def _of_other_sources(review: Review) -> set[str]:
    others = review.project.follows.exclude(pk=review.follow_id or 0)
    if review.kind != Review.RELEASE:
        return set()
    return {key for follow in others for key in following.base_state(follow).items}


def _compare(review: Review, offer: Offer) -> None:
    with snapshot():
        project = review.project = Project.objects.get(pk=review.project_id)
        ours, reserved = our_state(project, offer), _of_other_sources(review)
    offer = offer.aligned(ours, reserved)
    changes = compare(offer.base, ours, offer.theirs, project.profile)
    outcome = {
        "changes": [vars(change) for change in changes],
        "theirs": offer.theirs.stored(),
        "here": [key for key in offer.theirs.items if key in ours.items],
        "functions": {
            s.key: s.notes["function"] for s in ours.of_kind(STEP) if "function" in s.notes
        },
    }
    review.outcome, review.revision = packed(outcome), project.revision


def changes_of(review: Review) -> list[Change]:
    return (
        [Change(**each) for each in unpacked(review.outcome)["changes"]] if review.outcome else []
    )


def _require_facilitator(seat: Member) -> None:
    Edit(seat).require(FACILITATOR)


def _new(seat: Member, offer: Offer, **about: Any) -> Review:
    review = Review(project=seat.project, made_by=seat.name, **about)
    review.offer = packed({**offer.stored(), "levels": seat.project.profile.levels})
    _compare(review, offer)
    return review


def _keep(review: Review) -> Review:
    own = review.project.reviews.exclude(kind=Review.LESSON)
    with transaction.atomic():
        review.save()
        own.filter(pk__in=list(own.order_by("-pk").values_list("pk", flat=True)[KEPT:])).delete()
    return review


def _unsent_columns(document: Document, sheet: State, offer: Offer) -> list[str]:
    """Those that are filled in, though what they hold cannot be a change."""
    filled = {(item.kind, name) for item in sheet.items.values() for name in item.values}
    roles = {
        role
        for kind, name in filled
        if name not in offer.theirs.fields[kind] and name in sheet.fields[kind]
        for role in fields.roles_of(kind, name)
    }
    headed = [column["heading"] for column in document.columns_read if column["role"] in roles]
    return [
        *dict.fromkeys(headed + sorted(r.removeprefix(EXTRA) for r in roles if r.startswith(EXTRA)))
    ]


def _of_file(
    seat: Member, data: bytes, name: str, options: Mapping[str, object], tell: Progress
) -> Review:
    _require_facilitator(seat)
    project = seat.project
    tell("Reading the file", 10)
    document = read_returned(data, name, replace(corrections_for(options, project), flat=True))
    require_same_levels(document.profile, project.profile)
    tell(f"Matching {len(document.causes()):,} rows", 50)
    roles = {column["role"] for column in document.columns_read}
    document.extra_columns = [column for column in document.extra_columns if column != UNREAD]
    sheet = state_of(document, fields.in_columns(roles) if roles else fields.IN_SHEETS, "sheet.")
    note_unread_cells(sheet, document)
    if not sheet.of_kind(ROW):
        raise Invalid("The file has no rows to compare.", "file")
    sent = base_of(project, data, document, sheet)
    warnings = [_NO_BASE] * (sent is None)
    offer = of_sheet(sheet, sent, project.profile.severity.values, warnings)
    warnings += [_CELL_NOTES] * has_cell_notes(data) + document.warnings
    if unsent := _unsent_columns(document, sheet, offer):
        warnings.append(
            f"Columns that were not sent are no change: {first_of([*map(quoted, unsent)])}."
        )
    tell("Comparing with the worksheet", 70)
    title = inputs.label(name[: inputs.MAX_NAME])
    return _new(seat, offer, kind=Review.SHEET, title=title, warnings=warnings)


def review_file(seat: Member, data: bytes, name: str, options: Mapping[str, object]) -> Review:
    return _keep(_of_file(seat, data, name, options, _silently))


def chosen_follow(seat: Member, follow_id: object) -> Follow:
    """Without an id: the first source that is ahead, or else the first."""
    if follow_id is not None:
        return find(seat.project.follows.all(), follow_id, "source", "source")
    assert seat.user is not None
    if not (standings := following.sources_of(seat.user, [seat.project])):
        raise Invalid("This project follows no other. Send a file to review that.", "file")
    return max(standings, key=lambda each: (bool(each.behind), bool(each.other))).follow


def _lost_flags(release: following.Released, offer: Offer) -> list[str]:
    taken = {row.tag for row in offer.theirs.of_kind(ROW)}
    taken.update(*(mode.notes.get("anchors", ()) for mode in offer.theirs.of_kind(MODE)))
    refs = [ref for ref in release.concerns if ref in taken]
    said = "In the source, a member's own rating raises a safety concern about"
    return [f"{said} {first_of(refs)}. Members' ratings do not travel."] * bool(refs)


def of_release(seat: Member, follow: Follow, tell: Progress = _silently) -> Review:
    _require_facilitator(seat)
    assert seat.user is not None
    tell("Opening the release", 10)
    release = following.newest_release(following.source_of(seat.user, follow))
    tell("Comparing with the worksheet", 50)
    return of_opened_release(seat, follow, release)


def of_opened_release(seat: Member, follow: Follow, release: following.Released) -> Review:
    following.check_fit(release.document, seat.project, follow.purpose)
    offer = following.offer_of(follow, release)
    about = {"follow": follow, "release": release.number, "warnings": _lost_flags(release, offer)}
    return _new(
        seat, offer, kind=Review.RELEASE, title=f"release {release.number} of a source", **about
    )


def review_release(seat: Member, follow: Follow) -> Review:
    return _keep(of_release(seat, follow))


def require_access(seat: Member, review: Review) -> None:
    """A source's release is shown only to those who may see the source."""
    if review.kind == Review.RELEASE:
        assert seat.user is not None
        if review.follow is None:
            raise Conflict(following.OUT_OF_REACH)
        following.source_of(seat.user, review.follow)


def compare_again(seat: Member, review: Review) -> None:
    """With the worksheet as it is now. A decision lapses unless its change is the same."""
    _require_facilitator(seat)
    require_access(seat, review)
    if review.state != Review.OPEN:
        raise Conflict(f"This review has been {review.state}.")
    earlier, decided = changes_of(review), review.decisions
    if review.follow and review.kind == Review.RELEASE:
        fresh = of_release(seat, review.follow)
        for name in ("title", "release", "warnings", "offer", "outcome", "revision"):
            setattr(review, name, getattr(fresh, name))
    else:
        stored = unpacked(review.offer)
        if stored.pop("levels") != {k: [*v] for k, v in seat.project.profile.levels.items()}:
            raise Conflict("The project's scales have changed since, so this cannot be compared.")
        _compare(review, Offer.read(stored))
    review.decisions = deciding.carried_over(earlier, decided, changes_of(review))
    review.save(
        update_fields=["title", "release", "warnings", "offer", "outcome", "revision", "decisions"]
    )


def opened(seat: Member, review: Review) -> Review:
    """A lesson is compared when it is first looked at."""
    require_access(seat, review)
    if review.revision is None and review.state == Review.OPEN and seat.may_facilitate:
        compare_again(seat, review)
    return review


def work(job: Job) -> None:
    """In the background, with progress."""
    seat = seat_in(job.user, job.project_id or 0)

    def tell(step: str, percent: int) -> bool:
        return jobs.note(job, step=step, percent=percent)

    if "source" in job.options:
        review = of_release(seat, chosen_follow(seat, job.options["source"]), tell)
    else:
        review = _of_file(seat, bytes(job.file.data), job.name, job.options, tell)
    with transaction.atomic():
        if jobs.note(job, state=Job.DONE, percent=100):
            Job.objects.filter(pk=job.pk).update(options={"review": _keep(review).pk})
            JobFile.objects.filter(job=job).delete()
