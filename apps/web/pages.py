"""What every page shares: the access check, the edit, and how a refusal is shown."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from apps.accounts.models import User
from apps.methods.errors import Invalid
from apps.methods.inputs import typed_by_hand
from apps.projects.access import require, seat_in
from apps.projects.editing import Conflict, Edit, EditConflict, editing
from apps.projects.fields import VIEWER
from apps.projects.models import Member
from apps.web.forms import EditForm

View = Callable[..., HttpResponse]


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User)  # LoginRequiredMiddleware has seen to it
    return request.user


def shows_refusals(view: View) -> View:
    @wraps(view)
    def answering(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            with typed_by_hand():
                return view(request, **arguments)
        except Invalid as error:
            return _refusal(request, error)
        except PermissionDenied as error:
            if not _sends_json(request):
                raise
            return JsonResponse({"error": str(error)}, status=403)

    return answering


def project_view(role: str = VIEWER, methods: Sequence[str] = ("GET",)) -> Callable[[View], View]:
    """The view gets the user's seat in place of the project's id."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, project_id: int, **arguments: Any) -> HttpResponse:
            seat = seat_in(user_of(request), project_id, role)
            if (request.method or "").replace("HEAD", "GET") not in methods:
                return HttpResponseNotAllowed(methods)
            return view(request, seat, **arguments)

        return shows_refusals(checked)

    return decorate


def project_form(role: str = VIEWER) -> Callable[[View], View]:
    return project_view(role, ("GET", "POST"))


def project_edit(role: str, shared: bool = False) -> Callable[[View], View]:
    """For a button or a script's POST. The view gets an open edit, so it should render nothing."""

    def decorate(view: View) -> View:
        @wraps(view)
        def inside_edit(request: HttpRequest, project_id: int, **arguments: Any) -> HttpResponse:
            if request.method != "POST":  # before the edit, which would give a group's rater a seat
                seat_in(user_of(request), project_id, role)
                return HttpResponseNotAllowed(["POST"])
            # Read first: a slow sender must not hold the project's lock.
            _ = request.body if _sends_json(request) else request.POST
            with editing(user_of(request), project_id, shared) as edit:
                require(edit.seat, role)
                return view(request, edit, **arguments)

        return shows_refusals(inside_edit)

    return decorate


def _sends_json(request: HttpRequest) -> bool:
    return "application/json" in (request.content_type, request.headers.get("Accept"))


def _refusal(request: HttpRequest, error: Invalid) -> HttpResponse:
    status = 409 if isinstance(error, Conflict) else 400
    if _sends_json(request):
        return JsonResponse({"error": error.message, "field": error.field}, status=status)
    if request.method == "POST":
        messages.error(request, error.message)
        return back(request)
    return render(request, "400.html", {"message": error.message}, status=status)


def back(request: HttpRequest) -> HttpResponse:
    came_from = request.headers.get("Referer", "")
    ours = url_has_allowed_host_and_scheme(came_from, {request.get_host()})
    return redirect(came_from if ours else "home")


def json_body(request: HttpRequest) -> dict[str, Any]:
    try:
        body = json.loads(request.body)
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise Invalid("The request must be a JSON object.")
    return body


def whole_number(request: HttpRequest, name: str, default: int = 0) -> int:
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else default


def page(request: HttpRequest, seat: Member, template: str, **context: Any) -> HttpResponse:
    return render(request, template, {"seat": seat, "project": seat.project, **context})


def succeeds(
    form: forms.BaseForm, operation: Callable[[], object], also: forms.BaseForm | None = None
) -> bool:
    """Run the operation if the form was sent, and put a refusal beside the field that it names."""
    if not form.is_bound or not form.is_valid():
        return False
    try:
        operation()
    except Invalid as error:
        names = (error.field, error.field.rpartition(".")[2])
        places = [
            (each, name) for each in (form, also) for name in names if each and name in each.fields
        ]
        owner, field = places[0] if places else (form, None)
        if isinstance(error, EditConflict) and isinstance(owner, EditForm) and field:
            owner.conflict(field, error.current)
        else:
            owner.add_error(field, error.message)
        return False
    return True


def saves(
    form: forms.BaseForm,
    seat: Member,
    operation: Callable[[Edit], object],
    also: forms.BaseForm | None = None,
) -> bool:
    """`succeeds`, for an operation that changes the seat's project."""

    def in_edit() -> None:
        assert seat.user is not None
        with editing(seat.user, seat.project_id) as edit:
            operation(edit)

    saved = succeeds(form, in_edit, also)
    if saved:
        seat.project.refresh_from_db()
    return saved


def sent(request: HttpRequest, button: str | None = None) -> Any:
    """The POST data, if this is a POST (by the button `do=button`, on a page of several forms)."""
    pressed = request.method == "POST" and button in (None, request.POST.get("do"))
    return request.POST if pressed else None
