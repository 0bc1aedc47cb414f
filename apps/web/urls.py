from django.contrib.auth.views import LogoutView
from django.urls import include, path

from apps.web import (
    accounts,
    exports,
    flow,
    history,
    home,
    importance,
    imports,
    jobs,
    people,
    ranking,
    rate,
    settings,
    status,
    team,
)
from apps.web.worksheet import economy, grid, panel, paste

of_project = [
    path("", grid.worksheet, name="worksheet"),
    path("pulse", status.pulse, name="pulse"),
    path("worksheet/rows", grid.rows, name="rows"),
    path("worksheet/cell", grid.save_cell, name="save_cell"),
    path("worksheet/command", grid.command, name="command"),
    path("worksheet/panel/<int:row_id>/<slug:key>", panel.panel, name="panel"),
    path("rows/<int:row_id>/economy/", economy.economy, name="economy"),
    path("flow/", flow.flow, name="flow"),
    path("flow/<int:process_id>/", flow.change_step, name="change_step"),
    path("undo/<int:deletion>/", flow.undo, name="undo"),
    path("rate/", rate.rate, name="rate"),
    path("rate/importance/", importance.importance, name="importance"),
    path("ranking/", ranking.ranking, name="ranking"),
    path("team/", team.team, name="team"),
    path("team/<int:member_id>/", team.member, name="member"),
    path("team/<int:member_id>/remove/", team.remove, name="remove_member"),
    path("history/", history.history, name="history"),
    path("settings/", settings.header, name="settings"),
    path("settings/scoring/", settings.scoring, name="settings_scoring"),
    path("settings/criteria/", settings.criteria, name="settings_criteria"),
    path("settings/tables/", settings.tables, name="settings_tables"),
    path("export/", exports.exports, name="exports"),
    path("import/", imports.upload_to_append, name="append"),
    path("worksheet/paste", paste.paste, name="paste"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", status.healthz, name="healthz"),
    path("setup/<slug:code>/", accounts.setup, name="setup"),
    path("login/", accounts.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path(
        "password/<uidb64>/<token>/", accounts.SetPassword.as_view(), name="password_reset_confirm"
    ),
    path("account/", accounts.account, name="account"),
    path("people/", people.people, name="people"),
    path("projects/new/", home.new_project, name="new_project"),
    path("projects/import/", imports.upload, name="import"),
    path("imports/<int:job_id>/", imports.preview, name="preview"),
    path("jobs/<int:job_id>/", jobs.progress, name="job"),
    path("jobs/<int:job_id>/file", jobs.result, name="job_file"),
    path("template.xlsx", exports.template, name="template"),
    path("examples/<slug:key>/", home.open_example, name="open_example"),
    path("projects/<int:project_id>/", include(of_project)),
]
