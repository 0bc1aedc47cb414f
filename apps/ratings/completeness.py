"""What a worksheet lacks, and where it contradicts itself."""

from collections.abc import Iterator
from typing import NamedTuple

from apps.methods.arrays import numbers_or_none
from apps.methods.scale import BEFORE
from apps.methods.stages import cell_groups
from apps.projects.models import Project
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_study
from apps.ratings.sources import analysed_below, own_effects
from apps.worksheets.links import all_links

KINDS = {
    "detection": "Good detection, no control",
    "severity": "Same effect, different severity",
    "unrated": "Unrated",
    "text": "Missing mode, effect or cause",
    "control": "Missing control",
}
GOOD_UP_TO_GRADE = 2
_NOTHING = {"", "-", "–", "none", "n/a", "no control", "nil"}


class Finding(NamedTuple):
    kind: str
    row: int
    ref: str
    failure_mode: str
    column: str
    message: str


def findings(project: Project) -> list[Finding]:
    """The likeliest errors first, then in worksheet order."""
    return sorted(_findings(project), key=lambda finding: list(KINDS).index(finding.kind))


def _findings(project: Project) -> Iterator[Finding]:
    with snapshot():
        study = load_study(project)
        own = own_effects(project.effects.all(), all_links(project))
        effects, elsewhere = list(own.values_list("pk", "mode", "name")), analysed_below(project)
        factors = project.profile.factors[1:]
        rows = list(project.causes.values_list("mode", *(factor.control for factor in factors)))
    groups, labels = cell_groups(study, BEFORE), study.labels
    ratings = {factor: numbers_or_none(group.working_rating) for factor, group in groups.items()}
    of_mode: dict[int, list[tuple[str, float | None]]] = {}
    severities: dict[str, set[float]] = {}
    rated = dict(zip(study.effect_ids.tolist(), ratings["severity"], strict=True))
    for pk, mode, name in effects:
        rating = rated.get(pk)
        of_mode.setdefault(mode, []).append((" ".join(name.split()), rating))
        if rating and name.strip():
            severities.setdefault(" ".join(name.casefold().split()), set()).add(rating)

    for i, (mode, *controls) in enumerate(rows):
        found = []
        for number, (name, rating) in enumerate(of_mode.pop(mode, ())):
            if not number and not labels.failure_mode[i].strip():
                found.append(("text", "mode", "The failure mode has no name."))
            if not name:
                found.append(("text", "effect", "The effect is not described."))
            if rating is None:
                found.append(("unrated", "severity", "Severity is not rated."))
            elif others := sorted(severities.get(name.casefold(), set()) - {rating}):
                listed = " and ".join(map(str, others))
                found.append(
                    (
                        "severity",
                        "severity",
                        f"“{name[:80]}” is rated {rating} here and {listed} elsewhere.",
                    )
                )
        if not labels.cause[i].strip():
            found.append(("text", "cause", "No cause is given."))
        found += [
            ("unrated", factor.key, f"{factor.name} is not rated.")
            for factor in factors
            if not ratings[factor.key][i] and labels.id[i] not in elsewhere
        ]
        for factor, control in zip(
            factors, controls * (labels.id[i] not in elsewhere), strict=False
        ):
            rating = ratings[factor.key][i]
            good = rating and factor.scale.grade_of(rating) <= GOOD_UP_TO_GRADE
            if good and factor.key == "detection" and control.strip().casefold() in _NOTHING:
                said = (
                    f"{factor.name} is rated {factor.scale.named(rating)}, but no control is named."
                )
                found.append(("detection", factor.control, said))
            elif not control.strip():
                title = factor.control_title[0].lower() + factor.control_title[1:]
                found.append(("control", factor.control, f"No {title} is given."))
        for kind, column, message in found:
            yield Finding(
                kind, labels.id[i], labels.ref[i], labels.failure_mode[i], column, message
            )
