from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.api import errors, files, members, results, sessions

PROJECT = "projects/<int:project_id>"

router = SimpleRouter(use_regex_path=False)
router.register("sessions", sessions.Sessions, "sessions")
for name, collection in {
    "members": members.Members,
    "invitations": members.Invitations,
    "sessions": sessions.ProjectSessions,
}.items():
    router.register(f"{PROJECT}/{name}", collection, f"project-{name}")

app_name = "api"
urlpatterns = [
    path("methods/", results.Methods.as_view(), name="methods"),
    path("template.xlsx", files.Template.as_view(), name="template"),
    path("projects/import/", files.Import.as_view(), name="import"),
    path(f"{PROJECT}/results/", results.ProjectResults.as_view(), name="results"),
    path(f"{PROJECT}/export.<slug:extension>", files.Export.as_view(), name="export"),
    *router.urls,
    re_path("", errors.no_route, name="no_route"),
]
