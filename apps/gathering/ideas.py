"""Opening a gathering, sending ideas to it, and revealing them."""

from collections import Counter
from collections.abc import Mapping, Sequence

from django.db.models import Count, F, Q, QuerySet
from django.utils.crypto import get_random_string

from apps.gathering.fields import IDEA_FIELDS, MAX_IDEAS, TEXTS
from apps.gathering.likeness import distinct, grouped
from apps.gathering.models import Gathering, Idea, Proposal
from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.projects.editing import Conflict, Edit, find
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Member


def open_gathering(edit: Edit, values: Mapping[str, object]) -> Gathering:
    edit.require(FACILITATOR)
    checks: dict[str, inputs.Check] = {"process": lambda pk: pk}
    checks |= dict.fromkeys(("function", "name"), inputs.label)
    pk, key, name = inputs.checked(dict.fromkeys(checks) | dict(values), checks).values()
    step = find(edit.project.processes.all(), pk, "step", "process")
    if not step.focus:
        raise Invalid("This element has no rows. Pick one that is analysed.", "process")
    functions = {function["key"]: function["name"] for function in step.functions}
    if key and key not in functions:
        raise Invalid("This step has no such function.", "function")
    about = " ".join(": ".join(filter(None, (step.name, functions.get(key)))).split())
    gathering = edit.project.gatherings.create(
        process=step, function=key, name=name or about[: inputs.MAX_NAME] or "Unnamed step"
    )
    edit.log("create", gathering)
    return gathering


def visible_ideas(gathering: Gathering, seat: Member) -> QuerySet[Idea]:
    return gathering.ideas.filter(Q(member=seat.pk) | Q(proposal__isnull=False))


def sent_by_each(gathering: Gathering) -> dict[int, int]:
    return dict(gathering.ideas.order_by().values_list("member").annotate(Count("pk")))


def _put_together(gathering: Gathering, ideas: Sequence[Idea]) -> Proposal:
    """Its failure mode has the wording that most have used, or else the first."""
    wordings = Counter(idea.failure_mode for idea in ideas)
    proposal = gathering.proposals.create(
        failure_mode=max(wordings, key=wordings.__getitem__),
        effects=distinct(idea.effect for idea in ideas),
        causes=distinct(idea.cause for idea in ideas),
    )
    gathering.ideas.filter(pk__in=[idea.pk for idea in ideas]).update(proposal=proposal)
    return proposal


def propose_alone(idea: Idea) -> Proposal:
    return _put_together(idea.gathering, [idea])


def _send(edit: Edit, gathering: Gathering, values: Mapping[str, object]) -> None:
    checks = {"key": inputs.label, **IDEA_FIELDS}
    texts = inputs.checked(dict.fromkeys(checks) | dict(values), checks)
    key, own = texts.pop("key"), gathering.ideas.filter(member=edit.seat)
    if not (key or any(texts.values())):
        raise Invalid("Write a failure mode, an effect or a cause.")
    if old := own.filter(key=key).first():
        if texts == {name: getattr(old, name) for name in TEXTS}:
            return
        if old.proposal_id:
            raise Conflict("This was revealed before your change arrived, and stays as it was.")
        old.delete()
    if any(texts.values()):
        if gathering.ideas.count() >= MAX_IDEAS:
            raise Invalid(f"A gathering takes at most {MAX_IDEAS} ideas.")
        idea = gathering.ideas.create(member=edit.seat, key=key or get_random_string(12), **texts)
        if gathering.revealed:
            propose_alone(idea)
            edit.log("suggest", gathering, new=str(idea))


def send_ideas(edit: Edit, gathering: Gathering, ideas: Sequence[Mapping[str, object]]) -> None:
    """One with a known `key` replaces it; with no text, it takes it back.

    One that comes after the reveal is kept too, and is seen at once.
    """
    edit.require(RATER)
    for index, values in enumerate(ideas):
        with at(f"[{index}]"):
            _send(edit, gathering, values)
    Gathering.objects.filter(pk=gathering.pk).update(counter=F("counter") + 1)


def reveal_ideas(edit: Edit, gathering: Gathering) -> None:
    """The failures that most have named come first. Revealing again changes nothing."""
    edit.require(FACILITATOR)
    if gathering.revealed:
        return
    ideas = list(gathering.ideas.all())
    named = [idea for idea in ideas if idea.failure_mode]
    groups = [[named[i] for i in group] for group in grouped([it.failure_mode for it in named])]
    groups.sort(key=lambda group: -len({idea.member_id for idea in group}))
    for group in groups + [[idea] for idea in ideas if not idea.failure_mode]:
        _put_together(gathering, group)
    gathering.revealed = True
    gathering.save(update_fields=["revealed"])
    edit.log("reveal", gathering, new=f"{len(ideas)} idea{'s' * (len(ideas) != 1)}")
