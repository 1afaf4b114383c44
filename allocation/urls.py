from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path

from allocation import models
from allocation.models.campus import Named
from allocation.views import (
    access,
    accounts,
    administration,
    campuses,
    grids,
    history,
    imports,
    jobs,
    maps,
    people,
    publishing,
    records,
    run_tabs,
    runs,
    scenarios,
    versus,
)
from allocation.views.common import View


def record_pages(prefix: str, model: type[Named], view: View) -> list[URLPattern]:
    name = records.PAGES[model]
    return [
        path(f"{prefix}/new/", view, name=f"{name}_new"),
        path(f"{prefix}/<int:pk>/", view, name=f"{name}_edit"),
        path(f"{prefix}/<int:pk>/delete/", records.delete, {"model": model}, name=f"{name}_delete"),
    ]


run_pages = [
    path("", run_tabs.summary, name="run"),
    path("allocation/", run_tabs.allocation, name="run_allocation"),
    path("map/", run_tabs.on_map, name="run_map"),
    path("overflow/", run_tabs.risk, name="run_risk"),
    path("waiting/", run_tabs.waiting, name="run_waiting"),
    path("walks/", run_tabs.walks, name="run_walks"),
    path("policy/", run_tabs.policy, name="run_policy"),
    path("more-spaces/", run_tabs.spaces, name="run_spaces"),
    path("more-spaces/try/", runs.try_more_spaces, name="run_try_spaces"),
    path("with-ceiling/", runs.with_ceiling, name="run_with_ceiling"),
    path("people/", run_tabs.people, name="run_people"),
    path("report.xlsx", runs.file, {"ending": "xlsx"}, name="run_xlsx"),
    path("report.pdf", runs.file, {"ending": "pdf"}, name="run_pdf"),
    path("allocation.csv", runs.file, {"ending": "csv"}, name="run_csv"),
    path("people.csv", runs.people_file, name="run_people_csv"),
    path("per-building.zip", runs.lists, {"per": "building"}, name="run_building_lists"),
    path("per-lot.zip", runs.lists, {"per": "lot"}, name="run_lot_lists"),
    path("put-back/", history.put_back, name="run_put_back"),
    path("publish/", publishing.publish, name="run_publish"),
    path("delete/", runs.delete, name="run_delete"),
]

campus_pages: list[URLPattern | URLResolver] = [
    path("", campuses.overview, name="campus"),
    path("settings/", campuses.settings, name="campus_settings"),
    path("delete/", campuses.delete, name="campus_delete"),
    path("access/", access.index, name="access"),
    path("access/change/", access.change_role, name="access_change"),
    path("access/<int:pk>/withdraw/", access.withdraw, name="access_withdraw"),
    path("history/", history.index, name="history"),
    path("history/<int:pk>/", history.detail, name="history_detail"),
    path("permit-types/", records.permit_types, name="permit_types"),
    *record_pages("permit-types", models.PermitType, records.permit_type),
    path("lots/", grids.grid, {"name": "lots"}, name="lots"),
    *record_pages("lots", models.Lot, records.lot),
    path("buildings/", grids.grid, {"name": "buildings"}, name="buildings"),
    *record_pages("buildings", models.Building, records.building),
    path("distances/", grids.grid, {"name": "distances"}, name="distances"),
    path("distances/<int:pk>/", records.building_distances, name="distances_edit"),
    path("map/", maps.index, name="map"),
    path("map/move/", maps.move, name="map_move"),
    path("map/fix/", maps.fix, name="map_fix"),
    path("map/lots/", grids.grid, {"name": "lot_coordinates"}, name="lot_coordinates"),
    path("map/buildings/", grids.grid, {"name": "building_coordinates"}, name="building_coordinates"),
    path("map/paths/delete/", maps.remove_paths, name="paths_delete"),
    path("people/", people.index, name="people"),
    path("people/new/", people.edit, name="people_new"),
    path("people/erase/", people.erase, name="people_erase"),
    path("people/delete/", people.remove_everyone, name="people_clear"),
    path("people/<int:pk>/", people.edit, name="people_edit"),
    path("people/<int:pk>/delete/", people.remove, name="people_delete"),
    path("import/", imports.start, name="import"),
    path("import/<int:pk>/", imports.preview, name="import_preview"),
    path("export.xlsx", imports.export, name="export"),
    path("what-ifs/", scenarios.index, name="scenarios"),
    path("what-ifs/new/", scenarios.name, name="scenarios_new"),
    path("what-ifs/<int:pk>/", scenarios.detail, name="scenario"),
    path("what-ifs/<int:pk>/rename/", scenarios.name, name="scenarios_edit"),
    path("what-ifs/<int:pk>/add/<slug:kind>/", scenarios.add_change, name="scenario_add"),
    path("what-ifs/<int:pk>/remove/", scenarios.remove_change, name="scenario_remove"),
    path("what-ifs/<int:pk>/delete/", records.delete, {"model": models.Scenario}, name="scenarios_delete"),
    path("jobs/<int:pk>/", jobs.detail, name="job"),
    path("jobs/<int:pk>/status/", jobs.status, name="job_status"),
    path("jobs/<int:pk>/cancel/", jobs.cancel, name="job_cancel"),
    path("runs/", runs.index, name="runs"),
    path("runs/compare/", versus.compare, name="compare"),
    path("runs/compare.xlsx", versus.compare, {"as_workbook": True}, name="compare_xlsx"),
    path("runs/<int:number>/", include(run_pages)),
]

urlpatterns = [
    path("", campuses.home, name="home"),
    path("login/", accounts.sign_in, name="login"),
    path("sign-on/<slug:provider_id>/", accounts.sign_on, name="openid_connect_login"),
    path(
        "sign-on/<slug:provider_id>/callback/",
        accounts.sign_on,
        {"returning": True},
        name="openid_connect_callback",
    ),
    path("invitation/<token>/", access.invitation, name="invitation"),
    path("password/<uidb64>/<token>/", accounts.reset_password, name="password_reset"),
    path("account/", accounts.account, name="account"),
    path("accounts/", administration.index, name="accounts"),
    path("accounts/<int:pk>/", administration.detail, name="accounts_edit"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/<str:token>/", accounts.setup, name="setup"),
    path("template.xlsx", imports.template, name="import_template"),
    path("campuses/new/", campuses.new, name="campus_new"),
    path("campuses/example/", campuses.example, name="campus_example"),
    path("campuses/<int:campus_id>/", include(campus_pages)),
]
