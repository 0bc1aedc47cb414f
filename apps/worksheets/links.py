"""Reading the links of the failure net: all of them, or those around some failure modes."""

from collections.abc import Collection
from itertools import count
from typing import Any

from django.db.models import QuerySet

from apps.methods.net import Link
from apps.projects.bulk import read
from apps.projects.models import Project
from apps.worksheets.models import Cause, Effect, FailureMode, Process
from apps.worksheets.structure_fields import new_key

LEVEL_BY_LEVEL = 8  # in a deeper net, one look at all links costs less


def _links(project: Project, effects: QuerySet[Effect], causes: QuerySet[Cause]) -> list[Link]:
    ups = read(effects.exclude(link="").order_by().values_list("link", "mode", "name", "pk"))
    names = ("position", "link", "mode", "mode__name", "pk")
    # Sorted here, or SQLite would walk the index of positions and not that of links.
    downs = [
        row[1:] for row in sorted(read(causes.exclude(link="").order_by().values_list(*names)))
    ]
    if not (keys := {record[0] for record in (*ups, *downs)}):
        return []
    modes = project.modes.exclude(key="") if len(keys) > 500 else project.modes.filter(key__in=keys)
    ids: dict[str, int] = dict(read(modes.values_list("key", "pk")))
    return [
        *(Link(mode, ids[key], name, pk, 0) for key, mode, name, pk in ups if key in ids),
        *(Link(ids[key], mode, name, 0, pk) for key, mode, name, pk in downs if key in ids),
    ]


def all_links(project: Project) -> list[Link]:
    if not project.structured:
        return []
    return _links(project, project.effects.all(), project.causes.all())


def next_links(project: Project, modes: Collection[int], up: bool) -> list[Link]:
    """Those that lead from these failure modes one step up, or down."""
    if not (project.structured and modes):
        return []
    keys: Any = FailureMode.objects.filter(pk__in=modes).exclude(key="").values_list("key")
    own, pointing = {"mode__in": modes}, {"link__in": [key for (key,) in keys], "project": project}
    effects, causes = (own, pointing) if up else (pointing, own)
    return _links(project, Effect.objects.filter(**effects), Cause.objects.filter(**causes))


def _end(link: Link, up: bool) -> int:
    return link.upper if up else link.lower


def links_beyond(project: Project, modes: Collection[int], up: bool) -> list[Link]:
    """All on the way from these failure modes to the top of the net, or to its bottom."""
    seen, frontier, found = set(modes), set(modes), list[Link]()
    starting: dict[int, list[Link]] = {}
    for level in count():
        if level == LEVEL_BY_LEVEL:
            for link in all_links(project):
                starting.setdefault(_end(link, not up), []).append(link)
        if level < LEVEL_BY_LEVEL:
            links = next_links(project, frontier, up)
        else:
            links = [link for mode in frontier for link in starting.get(mode, ())]
        found += links
        if not (frontier := {_end(link, up) for link in links} - seen):
            break
        seen |= frontier
    return found


def with_those_beyond(project: Project, modes: Collection[int], up: bool) -> set[int]:
    return {*modes, *(_end(link, up) for link in links_beyond(project, modes, up))}


class Uppers:
    """For any failure mode, itself and all above it."""

    def __init__(self, links: Collection[Link]) -> None:
        self.next: dict[int, list[int]] = {}
        for link in links:
            self.next.setdefault(link.lower, []).append(link.upper)

    def of(self, mode: int, skipping: Collection[int] = ()) -> list[int]:
        """Nearest first. The way up ends at those that are skipped."""
        found, seen = [mode] * (mode not in skipping), {mode}
        for lower in found:
            for upper in self.next.get(lower, ()):
                if upper not in seen and upper not in skipping:
                    seen.add(upper)
                    found.append(upper)
        return found


def key_of(part: Process | FailureMode) -> str:
    """Call it inside an edit that goes on to use the key: a part gets one when it needs one."""
    if not part.key:
        type(part).objects.filter(pk=part.pk, key="").update(key=new_key())
        part.refresh_from_db(fields=["key"])
    return part.key
