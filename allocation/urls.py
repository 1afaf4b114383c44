from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path

from allocation import models
from allocation.models.campus import Named
from allocation.views import accounts, campuses, grids, health, records, runs
from allocation.views.common import View


def record_pages(prefix: str, model: type[Named], view: View) -> list[URLPattern]:
    name = records.PAGES[model]
    return [
        path(f"{prefix}/new/", view, name=f"{name}_new"),
        path(f"{prefix}/<int:pk>/", view, name=f"{name}_edit"),
        path(f"{prefix}/<int:pk>/delete/", records.delete, {"model": model}, name=f"{name}_delete"),
    ]


run_pages = [
    path("", runs.summary, name="run"),
    path("allocation/", runs.allocation, name="run_allocation"),
    path("policy/", runs.policy, name="run_policy"),
    path("report.xlsx", runs.report_file, {"extension": "xlsx"}, name="run_xlsx"),
    path("allocation.csv", runs.report_file, {"extension": "csv"}, name="run_csv"),
    path("delete/", runs.delete, name="run_delete"),
]

campus_pages: list[URLPattern | URLResolver] = [
    path("", campuses.overview, name="campus"),
    path("settings/", campuses.settings, name="campus_settings"),
    path("delete/", campuses.delete, name="campus_delete"),
    path("permit-types/", records.permit_types, name="permit_types"),
    *record_pages("permit-types", models.PermitType, records.permit_type),
    path("lots/", grids.grid, {"name": "lots"}, name="lots"),
    *record_pages("lots", models.Lot, records.lot),
    path("buildings/", grids.grid, {"name": "buildings"}, name="buildings"),
    *record_pages("buildings", models.Building, records.building),
    path("distances/", grids.grid, {"name": "distances"}, name="distances"),
    path("distances/<int:pk>/", records.building_distances, name="distances_edit"),
    path("runs/", runs.index, name="runs"),
    path("runs/<int:number>/", include(run_pages)),
]

urlpatterns = [
    path("", campuses.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("login/", accounts.sign_in, name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/<str:token>/", accounts.setup, name="setup"),
    path("campuses/new/", campuses.new, name="campus_new"),
    path("campuses/example/", campuses.example, name="campus_example"),
    path("campuses/<int:campus_id>/", include(campus_pages)),
]
