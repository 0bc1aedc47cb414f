"""Remembering what was exported, and finding it again when a file comes back."""

import io
import zipfile
from contextlib import suppress
from hashlib import blake2s

from django.utils import timezone

from apps.exchange.document import Document
from apps.exchange.dossier import Dossier
from apps.exchange.formats import Format
from apps.exchange.project_file.packing import packed, unpacked
from apps.exchange.sheets.own_headings import COPY_MARK
from apps.projects.models import Project
from apps.reviews import fields
from apps.reviews.from_document import state_of
from apps.reviews.matching import Rows, match
from apps.reviews.models import SentCopy
from apps.reviews.state import ROW, STEP, State

KEPT = {True: 500, False: 50}  # for customers, and for the team
TRIED = 5  # the newest, for a file that has lost its mark
_UNMARKED = (
    "The file does not say which export it is, so it was held against the likeliest of this "
    "project's. Check that it was exported from this project."
)
_PROPERTIES = ("docProps/custom.xml", "meta.xml")


def digest(content: bytes, salt: int) -> str:
    return blake2s(content + str(salt).encode(), digest_size=12).hexdigest()


def remember(project: Project, dossier: Dossier, wanted: Format, **signal: object) -> None:
    sent = state_of(dossier.document, fields.without(fields.IN_SHEETS, wanted.left_out))
    bare = {step.key for step in sent.of_kind(STEP) if step.key not in sent.children}
    content = packed(sent.only(sent.items.keys() - bare).stored())
    dossier.mark = f"quorum-copy-{digest(content, project.pk)}"
    copies, kind = project.sent_copies, dossier.for_customer
    new = SentCopy(project=project, mark=dossier.mark, for_customer=kind, content=content)
    if not copies.filter(mark=dossier.mark).update(sent_at=timezone.now()):
        SentCopy.objects.bulk_create([new], ignore_conflicts=True)
        newest = copies.filter(for_customer=kind).order_by("-sent_at").values_list("pk", flat=True)
        copies.filter(pk__in=list(newest[KEPT[kind] :])).delete()


def _mark_of(data: bytes, document: Document) -> str:
    """In a hidden heading of the customer's copy, and in the properties of any workbook."""
    texts = [column["heading"] for column in document.columns_read]
    if zipfile.is_zipfile(io.BytesIO(data)):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = {*archive.namelist()}.intersection(_PROPERTIES)
            texts += [archive.open(name).read(100_000).decode(errors="replace") for name in names]
    else:
        texts.append(data[-20_000:].replace(b"\0", b"").decode("ascii", "replace"))
    return next((found[0] for text in texts if (found := COPY_MARK.search(text))), "")


def _state(copy: SentCopy) -> State:
    return State.read(unpacked(copy.content))


def _differences(sheet: State, sent: State) -> int | None:
    """How many values differ. None if this is plainly another worksheet."""
    keys, rows = match(sheet, sent, Rows.BY_REF, scattered=True), sheet.of_kind(ROW)
    pairs = [(sheet.items[key], sent.items[other]) for key, other in keys.items()]
    alike = sum(
        one.name == other.name or sheet.items[one.parent].name == sent.items[other.parent].name
        for one, other in pairs
        if one.kind == ROW
    )
    if alike <= sum(bool(row.tag) for row in rows) / 2:
        return None
    unpaired = len(sheet.items) - len(keys) + len(sent.items.keys() - {*keys.values()})
    return unpaired + sum(
        one.values.get(name) != other.values.get(name)
        for one, other in pairs
        for name in one.values.keys() | (other.values.keys() & {*sheet.fields[one.kind]})
    )


def _likeliest(project: Project, sheet: State, warnings: list[str]) -> State | None:
    """Where the exports that it may come from disagree, the base is not sure."""
    copies = map(_state, project.sent_copies.order_by("-sent_at")[:TRIED])
    fitting = [(count, sent) for sent in copies if (count := _differences(sheet, sent)) is not None]
    if not fitting:
        return None
    count, best = min(fitting, key=lambda found: found[0])
    warnings += [_UNMARKED] * bool(count)
    for other in (sent for _, sent in fitting if count and sent is not best):
        for key, twin in match(best, other, Rows.BY_REF).items():
            item, values = best.items[key], other.items[twin].values
            names = (item.values.keys() | values.keys()) & {*other.fields[item.kind]}
            if unsure := {name for name in names if item.values.get(name) != values.get(name)}:
                item.notes["unsure"] = sorted(unsure.union(item.notes.get("unsure", ())))
    return best


def base_of(project: Project, data: bytes, document: Document, sheet: State) -> State | None:
    """None for a file that this project did not export, or did so too long ago."""
    if mark := _mark_of(data, document):
        copy = project.sent_copies.filter(mark=mark).first()
        return _state(copy) if copy else None
    ours = any(column["role"] == "structure" for column in document.columns_read)
    return _likeliest(project, sheet, document.warnings) if ours else None
