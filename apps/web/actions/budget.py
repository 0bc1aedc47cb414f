"""The best plan for a budget."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.actions.operations import adopt_plan, displaced_by
from apps.actions.planning import OBJECTIVES, Planner, Request
from apps.exchange.charts.action_charts import budget_curve
from apps.methods import inputs
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member
from apps.web import forms
from apps.web.charting import chart, width_of
from apps.web.pages import page, project_edit, project_view, succeeds


class BudgetForm(forms.Form):
    budget = forms.figure("Budget")
    objective = forms.choice("Lower most", OBJECTIVES)
    keep_chosen = forms.tick("Keep what is already chosen")
    cover_safety = forms.tick("Require an action on every safety row")

    def request(self) -> Request:
        return Request.read(
            {name: value for name, value in self.cleaned_data.items() if value != ""}
        )


@project_view()
def budget(request: HttpRequest, seat: Member) -> HttpResponse:
    form = BudgetForm(request.GET if "budget" in request.GET else None)
    if not succeeds(form, form.request):
        return page(request, seat, "actions/budget.html", form=form)
    wanted, planner = form.request(), Planner(seat.project)
    plan = planner.plan(wanted)
    return page(
        request,
        seat,
        "actions/budget.html",
        form=form,
        plan=plan,
        wanted=wanted,
        lines=[(c, sum(c.delta_rpn.values()), sum(c.saving.values())) for c in plan.actions],
        displaced=displaced_by(seat.project.actions.all(), {c.id for c in plan.actions}),
        knows_money=any(any(c.saving.values()) for c in planner.candidates.values()),
    )


@project_view()
def curve(request: HttpRequest, seat: Member) -> HttpResponse:
    form = BudgetForm(request.GET)
    form.is_valid()
    wanted, currency = form.request(), seat.project.currency
    plans = Planner(seat.project).curve(wanted)
    points = [(plan.cost, getattr(plan, wanted.objective)) for plan in plans]
    titles = f"Budget {currency}".strip(), f"{OBJECTIVES[wanted.objective]} removed"
    svg = budget_curve(points, wanted.budget, titles, width_of(request))
    rough = any(plan.gap for plan in plans)
    return chart(request, svg, "actions/curve.html", points=points, titles=titles, rough=rough)


@project_edit(FACILITATOR)
def adopt(request: HttpRequest, edit: Edit) -> HttpResponse:
    adopt_plan(edit, [int(inputs.amount(pk)) for pk in request.POST.get("actions", "").split()])
    messages.success(request, "The plan's actions are chosen.")
    return redirect("plan", edit.project.pk)
