"""“Discuss first”: a session's revealed rows, by how much their disagreement matters.

The order and the figures follow from the members' beliefs alone, so settling a topic moves nothing.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from apps.methods.arrays import Flags, indices, optional
from apps.methods.assembly import Tables, assemble
from apps.methods.beliefs import parse_belief
from apps.methods.disagreement import stakes
from apps.methods.evaluation import evaluate
from apps.methods.priorities import letter
from apps.methods.scale import AFTER, BEFORE, Scale
from apps.methods.stages import Stage, after_stage, before_stage
from apps.methods.study import Study
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_tables
from apps.ratings.minutes import Record
from apps.ratings.models import Minutes, Session
from apps.ratings.questions import rows_borne_on, shown_questions
from apps.worksheets.links import Uppers, all_links, key_of
from apps.worksheets.models import Cause

Owner = tuple[int | None, int | None]  # a row's id, or a failure mode's
# What the minutes keep of a topic. Its row goes by the ref, which a project file has too.
WRITTEN_DOWN = (
    "ref",
    "failure_mode",
    "cause",
    "priorities",
    "straddles_cut",
    "concern",
    "lowest_rpn",
    "highest_rpn",
    "gap",
)


@dataclass(frozen=True)
class Topic:
    id: int
    ref: str
    failure_mode: str
    cause: str
    priorities: tuple[str, ...]  # the lowest and highest that members would give, if they differ
    straddles_cut: bool
    concern: bool
    lowest_rpn: float | None
    highest_rpn: float | None
    gap: int  # the widest, between two members' ratings of one cell
    settled: bool
    resolved: bool = False  # in a closed session: each cell that they differed on is settled

    @property
    def matters(self) -> bool:
        return bool(self.priorities) or self.straddles_cut

    @property
    def disputed(self) -> bool:
        """Whom you ask changes the outcome."""
        return self.matters or self.concern

    @property
    def all_agree(self) -> bool:
        return self.gap == 0 and not self.disputed


def topics(session: Session) -> list[Topic]:
    return _topics(session, session.project.revision, session.project.updated_at)


@lru_cache(maxsize=8)
def _topics(session: Session, revision: int, changed_at: datetime) -> list[Topic]:
    """The last two arguments only key the cache: every screen in the room asks at once."""
    with snapshot():
        return _as_it_ended(session) if session.closed else _weighed(session)


def write_down_topics(session: Session) -> None:
    kept, inherited = [], _key_the_inherited(session)
    for topic in _weighed(session):
        kept.append({name: getattr(topic, name) for name in WRITTEN_DOWN})
        if keys := inherited.get(topic.id):
            kept[-1]["inherits"] = keys
    Minutes.objects.create(session=session, topics=kept)


def _key_the_inherited(session: Session) -> dict[int, list[str]]:
    """For each row, the keys of the failures above it whose severity the session has shown.

    One that is linked only through its causes has needed no key so far, and gets one.
    """
    if not (links := all_links(session.project)):
        return {}
    asked, uppers = {question.mode for question in _shown(session)}, Uppers(links)
    above = session.project.modes.filter(pk__in={link.upper for link in links} & asked)
    keys = {mode.pk: key_of(mode) for mode in above}
    return {
        pk: [keys[upper] for upper in uppers.of(mode)[1:] if upper in keys]
        for pk, mode in rows_borne_on(session).values_list("pk", "mode")
    }


class _Shown(NamedTuple):
    question: int
    cell: int
    factor: str
    cause: int | None
    mode: int | None
    settled: bool


def _shown(session: Session) -> list[_Shown]:
    names = ("pk", "cell", "cell__factor", "cell__cause", "cell__effect__mode", "cell__settled")
    return [_Shown(*values) for values in shown_questions(session).values_list(*names)]


def _gaps(tables: Tables, scales: dict[int, Scale]) -> dict[int, int]:
    """In levels, for those of the cells in `scales` where somebody has stated a belief."""
    counted, wanted = {member[0] for member in tables.members}, indices(list(scales))
    places: dict[int, set[int]] = {}
    for member, text, rated in tables.ratings:
        for cell in rated[np.isin(rated, wanted)].tolist() if member in counted else ():
            if rating := parse_belief(text, scales[cell]).working_rating:
                places.setdefault(cell, set()).add(scales[cell].place_of(rating))
    return {cell: max(given) - min(given) for cell, given in places.items()}


def _stage(study: Study, session: Session) -> Stage:
    before = before_stage(study)
    return after_stage(study, before) if session.stage == AFTER else before


def _concerns(stage: Stage) -> Flags:
    return stage.groups["severity"].concern & ~stage.severe


def _weighed(session: Session, tables: Tables | None = None) -> list[Topic]:
    shown, settings = _shown(session), session.project.scoring
    if not shown:
        return []
    tables = tables or load_tables(session.project)
    gaps = _gaps(tables, {q.cell: settings.in_force.scale(q.factor, session.stage) for q in shown})
    owned: dict[Owner, list[tuple[int, bool]]] = {}
    for _, cell, _, cause, mode, settled in shown:
        if cell in gaps:
            owned.setdefault((cause, mode), []).append((gaps[cell], settled))
    concern = _concerns(_stage(assemble(settings, tables), session))
    unsettled = [
        (*c[:5], None, False, "", False, *c[9:]) if c[0] in gaps else c for c in tables.cells
    ]
    study = assemble(settings, tables._replace(cells=unsettled))
    at_stake = stakes(study, evaluate(study, only=()), AFTER if session.stage == AFTER else BEFORE)
    voiced, labels = _stage(study, session).groups["severity"].concern, study.labels
    place = {pk: index for index, pk in enumerate(labels.id)}
    found, uppers = [], Uppers(tables.links)
    for pk, mode in rows_borne_on(session).values_list("pk", "mode"):
        severities = [cell for each in uppers.of(mode) for cell in owned.get((None, each), ())]
        if cells := owned.get((pk, None), []) + severities:
            i = place[pk]
            low, high = at_stake.lowest_priority[i], at_stake.highest_priority[i]
            topic = Topic(
                pk,
                labels.ref[i],
                labels.failure_mode[i],
                labels.cause[i],
                priorities=(letter(low), letter(high)) if low < high else (),
                straddles_cut=bool(at_stake.straddles_cut[i]),
                concern=bool(concern[i]),
                lowest_rpn=optional(at_stake.lowest_rpn[i]),
                highest_rpn=optional(at_stake.highest_rpn[i]),
                gap=max(gap for gap, _ in cells),
                settled=all(settled for _, settled in cells),
            )
            found.append(topic)

    def urgency(topic: Topic) -> tuple[object, ...]:
        spread = (topic.highest_rpn or 0) - (topic.lowest_rpn or 0)
        return not topic.matters, not voiced[place[topic.id]], -spread, -topic.gap

    return sorted(found, key=urgency)


def _with_its_ratings(session: Session, record: Record) -> Tables:
    """Today's project, with the session's cells holding what they held then."""
    tables, ended = load_tables(session.project), record.standings.values()
    cells = indices([standing.cell.pk for standing in ended])
    others = [(*who, rated[~np.isin(rated, cells)]) for *who, rated in tables.ratings]
    own: dict[tuple[int, str], list[int]] = {}
    for standing in ended:
        for voice in standing.voices:
            own.setdefault((voice.member.pk, voice.belief.text), []).append(standing.cell.pk)
    return tables._replace(ratings=others + [(*who, indices(ids)) for who, ids in own.items()])


def _modes_then(session: Session, found: list[Topic]) -> dict[int, int]:
    """Each row's failure mode when the session closed. The row may have been moved or split off.

    The history tells, except in a copy. There, a row whose failure mode was never asked about goes
    with the rows of its step for which the same name was written down.
    """
    changes, rows = session.project.changes, session.project.causes
    today = {pk: place for pk, *place in rows.values_list("pk", "mode", "mode__process")}
    asked = set(session.questions.values_list("cell__effect__mode", flat=True))
    named = {
        (today[t.id][1], t.failure_mode): today[t.id][0] for t in found if today[t.id][0] in asked
    }
    modes = {}
    for topic in found:
        mode, step = today[topic.id]
        modes[topic.id] = mode if mode in asked else named.get((step, topic.failure_mode), mode)
    if closing := changes.filter(verb="close", entity=session.entity, entity_id=session.pk).first():
        moves = changes.filter(pk__gt=closing.pk, verb="move", entity=Cause.entity).order_by("-pk")
        modes |= {
            pk: it["from"][0] for pk, it in moves.values_list("entity_id", "detail") if pk and it
        }
    return modes


def _as_it_ended(session: Session) -> list[Topic]:
    """With what the closed session has settled since."""
    record = Record(session, shown_questions(session))
    rows = dict(session.project.causes.values_list("ref", "pk"))
    if minutes := Minutes.objects.filter(session=session).first():
        kept = [
            t | {"priorities": tuple(t["priorities"])} for t in minutes.topics if t["ref"] in rows
        ]
        inherited = {rows[t["ref"]]: t.pop("inherits", []) for t in kept}
        found = [Topic(rows[t["ref"]], **t, settled=False) for t in kept]
    else:
        found, inherited = _weighed(session, _with_its_ratings(session, record)), {}
    owned: dict[Owner, list[Any]] = {}
    for pk, _, _, cause, mode, _ in _shown(session):
        if record.standings[pk].group_rating:
            owned.setdefault((cause, mode), []).append(record.standings[pk])

    keyed = dict(session.project.modes.exclude(key="").values_list("key", "pk"))
    own = _modes_then(session, found)

    def settled_since(topic: Topic) -> Topic:
        above = [keyed[key] for key in inherited.get(topic.id, ()) if key in keyed]
        modes = [own[topic.id], *above]
        severities = [standing for mode in modes for standing in owned.get((None, mode), ())]
        concern = topic.concern
        if severities:
            concern = any(s.concerned for s in severities) and all(
                s.below_top_grade for s in severities
            )
        cells = severities + owned.get((topic.id, None), [])
        return replace(
            topic,
            concern=concern,
            settled=all(s.cell.settled for s in cells),
            resolved=any(s.cell.settled for s in cells)
            and all(s.cell.settled or len({v.belief.text for v in s.voices}) < 2 for s in cells),
        )

    return list(map(settled_since, found))
