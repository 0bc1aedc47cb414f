from django.urls import path

from apps.api import views

urlpatterns = [
    path("projects/import/", views.import_file),
    path("projects/<int:project_id>/results/", views.results),
    path("projects/<int:project_id>/export.<slug:extension>", views.export),
]
