from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.api import actions, errors, files, members, results, sessions

PROJECT = "projects/<int:project_id>"

router = SimpleRouter(use_regex_path=False)
router.register("sessions", sessions.Sessions, "sessions")
for name, collection in {
    "members": members.Members,
    "invitations": members.Invitations,
    "sessions": sessions.ProjectSessions,
    "actions": actions.Actions,
}.items():
    router.register(f"{PROJECT}/{name}", collection, f"project-{name}")

app_name = "api"
urlpatterns = [
    path("methods/", results.Methods.as_view(), name="methods"),
    path("template.xlsx", files.Template.as_view(), name="template"),
    path("projects/import/", files.Import.as_view(), name="import"),
    path(f"{PROJECT}/results/", results.ProjectResults.as_view(), name="results"),
    path(f"{PROJECT}/export.<slug:extension>", files.Export.as_view(), name="export"),
    path(f"{PROJECT}/budget-plan/", actions.Planning.as_view(), name="budget-plan"),
    path(f"{PROJECT}/budget-plan/adopt/", actions.Adopt.as_view(), name="adopt"),
    path("my-actions/", actions.MyActions.as_view(), name="my-actions"),
    *router.urls,
    re_path("", errors.no_route, name="no_route"),
]
