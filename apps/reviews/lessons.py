"""Proposing to a source what a follower has learnt."""

from collections.abc import Collection
from dataclasses import replace

from apps.exchange.loading import load_document
from apps.exchange.project_file.packing import packed
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.reviews import fields, following
from apps.reviews.from_document import state_of
from apps.reviews.models import Follow, Review
from apps.reviews.offers import Offer
from apps.reviews.projections import FAMILY
from apps.reviews.state import EFFECT, POINTERS, ROW, Item, State

MOST_WAITING = 100


def _around(state: State, row: Item) -> list[Item]:
    mode = state.items[row.parent]
    return [state.items[mode.parent], mode, *state.under(mode.key, EFFECT), row]


def _differing(item: Item, base: State, names: Collection[str]) -> set[str]:
    sent, follows = base.items[item.key], item.notes.get("follows", ())
    return {name for name in names if item.get(name) != sent.get(name) and name not in follows}


def _dropped_effects(base: State, ours: State, row: Item) -> set[str]:
    return {effect.key for effect in base.under(row.parent, EFFECT)} - ours.items.keys()


def _states(follow: Follow) -> tuple[State, State]:
    """The base, and the follower as it is now."""
    if follow.purpose != FAMILY:
        raise Conflict(
            "A lesson goes back to a foundation. A design has other rows than this FMEA."
        )
    base, ours = (
        following.base_state(follow),
        state_of(load_document(follow.project_id), fields.WHOLE),
    )
    return base, State(ours.items, fields.with_columns(fields.FLAT, follow.project.extra_columns))


def own_rows(follow: Follow) -> list[tuple[Item, Item, list[str]]]:
    """The rows that differ from the source's, each with its failure mode and what differs."""
    (base, ours), profile, found = _states(follow), follow.project.profile, []
    for row in ours.of_kind(ROW):
        told = ["A new row"]
        if row.key in base.items:
            told = [
                fields.title(item.kind, name, profile)
                for item in _around(ours, row)
                for name in (
                    sorted(_differing(item, base, ours.fields[item.kind]))
                    if item.key in base.items
                    else [""]
                )
            ] + ["Effect"] * bool(_dropped_effects(base, ours, row))
        if told:
            found.append((row, ours.items[row.parent], [*dict.fromkeys(told)]))
    return found


def _leaving(item: Item, base: State) -> Item:
    """Without its links, and under the ref that it has in the source, if any."""
    values = {n: value for n, value in item.values.items() if n not in POINTERS.get(item.kind, ())}
    sent = base.items.get(item.key)
    notes = {"follows": item.notes["follows"]} if sent and "follows" in item.notes else {}
    return replace(item, values=values, tag=sent.tag if sent else "", notes=notes)


def propose_lesson(edit: Edit, follow: Follow, refs: object, note: object) -> Review:
    edit.require(FACILITATOR)
    assert edit.seat.user is not None
    source = following.source_of(edit.seat.user, follow)
    if source.archived:
        raise Conflict("The source is archived, so nobody there could take the lesson.")
    if source.reviews.filter(kind=Review.LESSON, state=Review.OPEN).count() >= MOST_WAITING:
        raise Conflict(f"The source has {MOST_WAITING} lessons waiting already.")
    with at("note"):
        text = inputs.reason(note)
    base, ours = _states(follow)
    rows = {row.tag: row for row in ours.of_kind(ROW)}
    with at("rows"):
        if not (wanted := inputs.several(inputs.label, 10_000)(refs)):
            raise Invalid("Name at least one row.")
        for ref in (ref for ref in wanted if ref not in rows):
            raise Invalid(f"This project has no row {quoted(ref)}.")
    keys = {item.key for ref in wanted for item in _around(ours, rows[ref])}
    offered = {key: _leaving(item, base) for key, item in ours.items.items() if key in keys}
    # The whole base goes along, by which the source knows its steps and failure modes again.
    foreign = {key: key.replace(":", "#ours.", 1) for key in (*base.items, *offered)}
    dropped = {key for ref in wanted for key in _dropped_effects(base, ours, rows[ref])}
    theirs = State(base.items | offered, ours.fields).only(foreign.keys() - dropped)
    offer = Offer(base.renamed(foreign), theirs.renamed(foreign), adrift=True)
    edit.log("lesson", edit.project, new=", ".join(wanted)[:200], reason=text)
    return Review.objects.create(
        project=source,
        kind=Review.LESSON,
        title=f"a lesson of {edit.project.name}",
        note=text,
        made_by=edit.seat.name,
        offer=packed({**offer.stored(), "levels": edit.project.profile.levels}),
    )
