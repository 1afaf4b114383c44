import json

import pytest
from django.core.management import call_command

from allocation.planning.inputs.campus import Campus, Point
from allocation.planning.inputs.differences import differences, point_text
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.geo.riverside import ACROSS, ALONG, HALL, TO_ACROSS, TO_ALONG, at, extract
from tests.geo.test_routing import riverside
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of


@pytest.fixture
def campus(admin_client):
    campus = stored(riverside())
    Import(admin_client, campus, ("map.osm", extract())).apply()
    return campus


def move(client, campus, lot, text):
    place = f"lots:{campus.lots.get(name=lot).pk}"
    return client.post(url("map_move", campus), {"place": place, "location": text}).json()


def walks(campus):
    return pytest.approx(load_campus(campus).walks[0].tolist(), abs=0.1)


def test_an_extract_matches_places_by_name_and_routes_them(admin_client, campus):
    assert not differences(riverside(), load_campus(campus)).listed
    assert walks(campus) == [TO_ACROSS, TO_ALONG]
    assert admin_client.get(url("distances", campus)).context["grid"].hints == [["→ 900", "→ 320"]]
    admin_client.post(url("paths_delete", campus))
    assert admin_client.get(url("distances", campus)).context["grid"].hints == [["≈ 135", "≈ 405"]]


def test_the_features_to_keep_can_be_chosen(admin_client):
    campus = stored(Campus())
    importing = Import(admin_client, campus, ("map.osm", extract()))
    assert "1 of 2 features kept" in importing.words
    importing.send(**{"keep-0": [1], "keep-1": [0, 1]}).apply()
    imported = load_campus(campus)
    assert (list(imported.lot_index), list(imported.building_index)) == (
        ["Along"],
        ["Building by Hall", "Hall"],
    )


def test_moving_a_place_refreshes_its_walks_but_never_a_typed_one(admin_client, campus):
    cell = [str(campus.buildings.get().pk), str(campus.lots.get(name="Across").pk)]
    edit_grid(admin_client, campus, "distances", [*cell, "55", ""])
    move(admin_client, campus, "Across", point_text(at(300, 100)))
    answer = move(admin_client, campus, "Along", point_text(at(-100, -20)))
    assert answer["sources"] == "Distances: 1 typed and 1 routed along paths."
    assert walks(campus) == [55, 10 + 100 + 30]

    form = {"name": "Hall", "location": point_text(at(100, 0)), f"type_{campus.permit_types.get().pk}": 5}
    admin_client.post(url("buildings_edit", campus, cell[0]), form)
    assert walks(campus) == [55, 10 + 200 + 30]


@pytest.mark.parametrize(
    ("text", "words"), [("-123.2, 49.3", "look swapped"), ("north", "in degrees"), ("91, 200", "between")]
)
def test_wrong_coordinates_are_explained(admin_client, campus, text, words):
    assert words in move(admin_client, campus, "Along", text)["problem"]


def test_coordinates_are_pasted_in_pairs(admin_client, campus):
    lot = str(campus.lots.get(name="Along").pk)
    latitude, longitude = [lot, "latitude", "", "45"], [lot, "longitude", "", str(ALONG.longitude)]
    assert (
        "both latitude and longitude"
        in edit_grid(admin_client, campus, "lot_coordinates", latitude)[0]["message"]
    )
    assert edit_grid(admin_client, campus, "lot_coordinates", latitude, longitude) == []
    assert "Fill in the distance from Hall to Along" in words_of(admin_client.get(url("campus", campus)))


def test_a_swapped_place_is_noticed_and_corrected(admin_client, campus):
    move(admin_client, campus, "Along", point_text(Point(*ALONG[::-1])))
    assert "look wrong" in words_of(admin_client.get(url("campus", campus)))
    assert "look swapped" in words_of(admin_client.get(url("map", campus)))
    admin_client.post(url("map_fix", campus), {"fix": "lots:Along"})
    assert walks(campus) == [TO_ACROSS, TO_ALONG]


def test_a_lot_added_in_a_what_if_is_routed_too(admin_client, campus):
    change = {"kind": "add", "id": "1", "name": "New", "spaces": 9, "location": at(200, 0)}
    change["permit_types"] = [campus.permit_types.get().pk]
    run(admin_client, campus, scenario=campus.scenarios.create(name="S", key="s", changes=[change]).pk)
    assert load_report(campus.runs.get()).plan.average_walk == pytest.approx(220, abs=0.1)


@pytest.mark.slow
def test_an_export_keeps_its_routed_walks(admin_client, campus):
    other = stored(Campus())
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert walks(other) == [TO_ACROSS, TO_ALONG]
    move(admin_client, other, "Along", point_text(at(-100, 0)))
    assert walks(other) == [TO_ACROSS, 135]


def test_the_command_routes_with_an_extract(tmp_path, capsys):
    files = {
        "permit_types.csv": "permit_type,kind,show_up\nS,shared,0.7",
        "lots.csv": f"lot,permit_types,spaces,lat,lon\nAcross,S,9,{point_text(ACROSS)}\nAlong,S,9,{point_text(ALONG)}",
        "buildings.csv": f"building,S,latitude,longitude\nHall,1,{point_text(HALL)}",
        "map.osm": extract().decode(),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    call_command("allocate", tmp_path, "--json", "--osm", tmp_path / "map.osm", "--unit", "ft")
    plan = json.loads(capsys.readouterr().out)
    assert plan["total_walk"] == pytest.approx(TO_ALONG / 0.3048, abs=0.3)
    assert plan["distances"] == {"typed": 0, "routed": 2, "estimated": 0}


def test_an_extract_wanted_for_its_routes_adds_no_places(admin_client):
    campus = stored(riverside())
    campus.lots.get(name="Across").delete()
    Import(admin_client, campus, ("map.osm", extract())).apply()
    assert walks(campus) == [TO_ALONG]


def test_an_import_that_only_brings_paths_is_in_the_history(admin_client, campus):
    Import(admin_client, campus, ("map.osm", extract())).apply()
    assert [change.action for change in campus.changes.all()[:2]] == ["Imported files"] * 2


def points(*features):
    items = [
        {"geometry": {"type": "Point", "coordinates": at[::-1]}, "properties": props}
        for at, props in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": items}).encode()


def test_unnamed_features_of_two_files_are_different_places(admin_client):
    campus = stored(Campus())
    Import(admin_client, campus, ("north_lots.geojson", points((ACROSS, {"capacity": 40})))).apply()
    Import(admin_client, campus, ("south_lots.geojson", points((ALONG, {})))).apply()
    Import(admin_client, campus, ("lots.geojson", points((HALL, {"capacity": 5, "descr": "Main"})))).apply()
    imported = load_campus(campus)
    assert list(imported.lot_index) == ["Car park 1 (north_lots)", "Car park 1 (south_lots)", "Main"]
    assert [section.spaces for section in imported.sections] == [40, 5]


def test_putting_back_keeps_the_paths_in_use_and_a_renamed_lot_itself(admin_client):
    campus = stored(riverside())
    run(admin_client, campus)
    Import(admin_client, campus, ("map.osm", extract())).apply()
    lot = campus.lots.get(name="Along").pk
    edit_grid(
        admin_client, campus, "lots", [str(lot), "name", "Renamed", "Along"], ["new-1", "name", "along", ""]
    )
    admin_client.post(url("run_put_back", campus, 1))
    assert (campus.lots.get(name="Along").pk, walks(campus)) == (lot, [TO_ACROSS, TO_ALONG])


def test_however_small_a_map_file_is_it_goes_to_the_worker(admin_client, settings):
    settings.QUICK_JOB_SIZE = 30_000
    assert "Waiting to start" in Import(admin_client, stored(Campus()), ("map.osm", extract())).words
