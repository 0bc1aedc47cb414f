from datetime import date
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

from apps.methods import report
from apps.methods.priorities import LEVEL_NAMES
from apps.portfolio.risks import DECISIONS
from apps.projects.models import Project
from apps.projects.release_states import APPROVED, AWAITING, REFUSED, STATES
from apps.web.forms import typed

register = template.Library()

register.filter("shown", report.shown)
register.filter("typed", typed)
register.filter("decision", lambda key: DECISIONS[key])


@register.filter
def percent(share: float | None) -> str:
    """A share from 0 to 1. Only certainty reads as 0% or 100%."""
    if share is None:
        return ""
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "<1%" if share < 0.5 else ">99%"
    return f"{share:.0%}"


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")


@register.filter
def factor_name(key: str, project: Project) -> str:
    return project.profile.name_of(key)


@register.filter
def has_criticality(project: Project) -> bool:
    return (
        project.profile.leads_with_criticality or project.modes.exclude(failure_rate=None).exists()
    )


@register.filter
def ap(letter: str | None) -> str:
    if letter not in LEVEL_NAMES:
        return ""
    return format_html(
        '<span class="ap ap-{0}" title="{1}">{0}</span>', letter, LEVEL_NAMES[letter]
    )


@register.simple_tag(takes_context=True)
def cell_url(context: Any, row_id: int, column: str = "cause") -> str:
    project: Project = context["project"]
    return f"{reverse('worksheet', args=[project.pk])}?row={row_id}&column={column}"


@register.simple_tag(takes_context=True)
def tab(context: Any, name: str, title: str, also: str = "") -> str:
    """A link to a project page, marked as current on that page and on those in `also`."""
    return _tab(context, reverse(name, args=[context["project"].pk]), title, (name, *also.split()))


def _tab(context: Any, url: str, title: str, pages: tuple[str, ...]) -> str:
    here = context["request"].resolver_match.url_name in pages
    link = '<a href="{}" aria-current="page">{}</a>' if here else '<a href="{}">{}</a>'
    return format_html(link, url, title)


@register.filter
def money(amount: float | None) -> str:
    if amount is None:
        return ""
    return report.shown(amount) if abs(amount) < 0.1 else f"{amount:,.2f}".removesuffix(".00")


@register.filter
def release_tag(state: str) -> str:
    colour = {APPROVED: "good", AWAITING: "warn", REFUSED: "risk"}.get(state, "")
    return format_html('<span class="tag {}">{}</span>', colour, STATES[state])


@register.filter
def passed(day: date) -> bool:
    return day < timezone.localdate()


@register.simple_tag(takes_context=True)
def site_tab(context: Any, name: str, title: str, also: str = "", query: str = "") -> str:
    """`tab`, for a page outside any project."""
    return _tab(context, reverse(name) + (query and f"?{query}"), title, (name, *also.split()))


@register.filter
def listed(texts: list[str], length: int) -> str:
    """Django's `join` escapes first, and cutting that short could break an entity."""
    return Truncator("; ".join(texts)).chars(length)
