"""What each score means, until a project words it for itself. Lowest score first."""

from apps.methods.profile import Profile
from apps.methods.standards import BY_SCALE, OWN
from apps.projects.profile_criteria import OF_PROFILES

_SEVERITY = {
    "process": (
        "Nobody would notice.",
        "A slight nuisance to the operator, or a blemish that few users see.",
        "Some parts are touched up at the station; many users see a blemish.",
        "The whole run is touched up at the station; most users are annoyed.",
        "Some parts are reworked off the line; a convenience works less well.",
        "The whole run is reworked off the line; a convenience stops working.",
        "Some parts are scrapped or the line slows; the main function is weakened.",
        "The run is scrapped or shipping stops; the main function is lost.",
        "A law or regulation is broken, or someone is put in danger after a warning.",
        "Someone can be hurt without warning.",
    ),
    "design": (
        "The user cannot tell.",
        "A flaw of look, sound or feel that only a keen user finds.",
        "A flaw of look, sound or feel that many users find.",
        "A flaw of look, sound or feel that most users object to.",
        "A secondary function works less well.",
        "A secondary function is lost.",
        "The main function works less well.",
        "The main function is lost, with no danger.",
        "A law or regulation is broken, or someone is put in danger after a warning.",
        "Someone can be hurt without warning.",
    ),
    "service": (
        "The customer cannot tell.",
        "A slip that the customer shrugs off.",
        "A short wait or a small extra step for the customer.",
        "The customer has to ask for something to be put right.",
        "Part of the service is late or must be done again.",
        "Part of the service fails and the customer complains.",
        "The service is badly degraded; the customer loses time or money.",
        "The service fails altogether; the customer is likely to leave.",
        "A law or regulation is broken, or someone is put in danger after a warning.",
        "Someone can be hurt without warning.",
    ),
}
_OCCURRENCE = (
    "Prevented by design; not expected ever to happen.",
    "Not seen in long experience of the same work.",
    "Seen in isolated cases of similar work.",
    "Seen now and then; prevention is proven.",
    "Happens occasionally; prevention mostly works.",
    "Happens regularly; prevention works only in part.",
    "Happens often; prevention is weak.",
    "Happens again and again, or the work is new and little is known.",
    "Happens most days; prevention barely helps.",
    "Close to certain; nothing prevents it.",
)
_DETECTION = {
    "process": (
        "A faulty part cannot be made or cannot pass.",
        "The cause is caught automatically before a faulty part is made.",
        "The fault is caught automatically at the station, and the part is held.",
        "The fault is caught automatically at a later station.",
        "Every part is measured with a proven gauge.",
        "Every part gets a go/no-go check by hand.",
        "Every part is checked by eye, ear or touch.",
        "Samples are checked.",
        "Only an audit might find it.",
        "Nothing checks for it.",
    ),
    "design": (
        "A proven design rule leaves no room for it to go unseen.",
        "Validated analysis or simulation shows it early.",
        "A proven test tracks degradation before the design is frozen.",
        "A proven test to failure runs before the design is frozen.",
        "A proven pass/fail test runs before the design is frozen.",
        "A proven test runs, but only after the design is frozen.",
        "A new, unproven test is planned.",
        "Only a design review or a general test might show it.",
        "No planned test is aimed at it.",
        "Nothing checks for it.",
    ),
    "service": (
        "The work cannot go on while the error stands.",
        "The system catches the cause before the error is made.",
        "The system catches the error at once.",
        "The system catches the error before the customer is served.",
        "A second person checks every case.",
        "The person doing the work follows a checklist.",
        "The person doing the work might notice.",
        "Samples are reviewed afterwards.",
        "Only an audit might find it.",
        "The customer is the first to know.",
    ),
}
_ECONOMY = (
    "The output is worth no more than its inputs.",
    *(
        f"Output over input is up to {share}% of the industry's best."
        for share in (10, 25, 40, 55, 70, 85, 95)
    ),
    "Output over input is just short of the industry's best.",
    "Output over input equals the industry's best.",
)
_ECONOMY_IN_GRADES = (
    *(_ECONOMY[score - 1] for score in (1, 3, 6, 8)),
    "Output over input is above 95% of the industry's best.",
)


def _usual(kind: str, scale: int) -> dict[str, list[str]]:
    kept = range(1, 11) if scale == 10 else (1, 3, 5, 8, 10)
    texts = {"severity": _SEVERITY[kind], "occurrence": _OCCURRENCE, "detection": _DETECTION[kind]}
    criteria = {factor: [wording[score - 1] for score in kept] for factor, wording in texts.items()}
    return criteria | {"economy": list(_ECONOMY if scale == 10 else _ECONOMY_IN_GRADES)}


def default_criteria(kind: str, profile: Profile) -> dict[str, list[str]]:
    """Levels that a team has made up have no wording until it gives them one."""
    found = {}
    for key, factor in profile.by_key.items():
        scale, own = factor.scale, OF_PROFILES.get(profile.key, {}).get(key)
        if own and scale.values == BY_SCALE[10][profile.key].scale(key).values:
            found[key] = list(own)
        elif scale.graded and not own and not (profile.key == OWN and scale.labels):
            found[key] = _usual(kind, len(scale))[key]
        else:
            found[key] = [""] * len(scale)
    return found
