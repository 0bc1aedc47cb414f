from django.urls import path, re_path
from rest_framework.routers import SimpleRouter

from apps.api import (
    actions,
    analysis,
    comments,
    company,
    docs,
    errors,
    files,
    gatherings,
    grid,
    members,
    portfolio,
    profiles,
    projects,
    ratings,
    records,
    results,
    reviews,
    sessions,
    structure,
    worksheet,
)

PROJECT = "projects/<int:project_id>"

router = SimpleRouter(use_regex_path=False)
router.register("projects", projects.Projects, "project")
router.register("sessions", sessions.Sessions, "session")
router.register("groups", company.Groups, "group")
router.register("folders", company.Folders, "folder")
for name, collection in {
    "groups": members.Grants,
    "members": members.Members,
    "invitations": members.Invitations,
    "processes": worksheet.Processes,
    "failure-modes": worksheet.FailureModes,
    "effects": worksheet.Effects,
    "causes": worksheet.Causes,
    "cells": ratings.Cells,
    "ratings": ratings.Ratings,
    "sessions": sessions.ProjectSessions,
    "actions": actions.Actions,
    "comments": comments.Comments,
    "threads": comments.Threads,
    "gatherings": gatherings.Gatherings,
    "releases": records.Releases,
    "changes": records.Changes,
    "reviews": reviews.Reviews,
    "sources": reviews.Sources,
}.items():
    router.register(f"{PROJECT}/{name}", collection, name)

_VIEWS = {
    "methods/": results.Methods,
    "my-actions/": actions.MyActions,
    "my-mentions/": comments.MyMentions,
    "my-tasks/": portfolio.MyTasks,
    **portfolio.VIEWS,
    "facilitators/": company.Appoint,
    "site-log/": company.SiteLog,
    "suggestions/": analysis.Suggestions,
    "template.xlsx": files.Template,
    "profiles/": profiles.Standards,
    "saved-profiles/": profiles.SavedProfiles,
    "saved-profiles/<int:profile_id>/": profiles.OneSavedProfile,
    "projects/": projects.ProjectList,
    "projects/import/": files.Import,
    f"{PROJECT}/export.<slug:extension>": files.Export,
    f"{PROJECT}/followers/": reviews.Followers,
    f"{PROJECT}/open-items/": records.OpenItems,
    f"{PROJECT}/undo/": grid.Undo,
    f"{PROJECT}/redo/": grid.Redo,
    f"{PROJECT}/find/": grid.Find,
    f"{PROJECT}/replace/": grid.Replace,
    f"{PROJECT}/columns/": grid.Columns,
    f"{PROJECT}/results/": results.ProjectResults,
    f"{PROJECT}/certainty/": analysis.Sureness,
    f"{PROJECT}/agreement/": analysis.Agreement,
    f"{PROJECT}/before-after/": analysis.BeforeAfter,
    f"{PROJECT}/completeness/": analysis.Completeness,
    f"{PROJECT}/causes/<int:cause_id>/derivation/": analysis.Derivation,
    f"{PROJECT}/calculators/occurrence/": analysis.OccurrenceCalculator,
    f"{PROJECT}/calculators/economy/": analysis.EconomyCalculator,
    f"{PROJECT}/calculators/weights/": analysis.WeightsCalculator,
    f"{PROJECT}/risk-matrix/": analysis.RiskMap,
    f"{PROJECT}/scales/": profiles.Scales,
    f"{PROJECT}/structure/": structure.Tree,
    f"{PROJECT}/structure/steps/": structure.Steps,
    f"{PROJECT}/structure/proposal/": structure.Proposing,
    f"{PROJECT}/control-plan/": structure.ControlPlan,
    f"{PROJECT}/budget-plan/": actions.Planning,
    f"{PROJECT}/budget-plan/adopt/": actions.Adopt,
}

app_name = "api"
urlpatterns = [
    path("schema/", docs.schema, name="schema"),
    path("docs/", docs.browser, name="docs"),
    *(path(route, view.as_view(), name=view.__name__) for route, view in _VIEWS.items()),
    *router.urls,
    re_path("", errors.no_route, name="no_route"),
]
