import json
from dataclasses import replace

import pytest

from allocation import models
from allocation.geo.files import read_map_file
from allocation.planning.inputs.campus import Building, Campus, Lot, Point
from allocation.services.imports.map_sheets import KeptLayer, map_sheet, outlines
from allocation.services.storage.loading import load_campus
from tests.geo.gis_files import CAISTER, CAISTER_DEGREES, shapefile_parts, square, zip_of
from tests.geo.riverside import HALL, at
from tests.tables.misread import allocate, files_in
from tests.web.campus.test_maps import points
from tests.web.helpers import Import, stored

X, Y = CAISTER
NEAR_CAISTER = pytest.approx(CAISTER_DEGREES, abs=5e-5)


def answer(importing, words, value):
    [name] = (name for name, each in importing.page.context["form"].asked.items() if words in each["label"])
    return importing.send(**{name: value})


def spaces(campus):
    return {section.lot: section.spaces for section in load_campus(campus).sections}


def test_a_table_in_descriptions_gives_the_spaces(admin_client):
    campus = stored(Campus())
    Import(admin_client, campus, *files_in("kml-description-dropped")).apply()
    assert spaces(campus) == {"Alder": 60, "Birch": 40}


@pytest.mark.parametrize(
    "files",
    [
        shapefile_parts([("Alder", 60, CAISTER)], None),
        {"lots.csv": f"Lot,Spaces,POINT_X,POINT_Y\nAlder,60,{X},{Y}".encode()},
        {"lots.csv": f"WKT,Lot,Spaces\nPOINT ({X} {Y}),Alder,60".encode()},
    ],
    ids=["loose parts", "columns", "wkt"],
)
def test_an_unstated_system_is_asked_about_until_it_fits(admin_client, files):
    campus = stored(Campus())
    importing = Import(admin_client, campus, *files.items())
    assert "Apply the import" not in importing.words
    assert "outside the area" in answer(importing, "EPSG", "4326").words
    answer(importing, "EPSG", "27700").apply()
    assert (load_campus(campus).lots[0].location, spaces(campus)) == (NEAR_CAISTER, {"Alder": 60})


def write_campus(folder, lot_columns, lot_cells):
    (folder / "permit_types.csv").write_text("permit_type,kind,show_up\nS,shared,0.7")
    (folder / "lots.csv").write_text(f"lot,permit_types,spaces,{lot_columns}\nAlder,S,9,{lot_cells}")
    (folder / "buildings.csv").write_text("building,S,lat,lon\nHall,1,52.65888,1.71605")  # 100 m north


@pytest.mark.parametrize(
    ("columns", "cells", "flags"),
    [
        ("Easting,Northing", f"{X},{Y}", ["--crs", "EPSG:27700"]),
        ("X,Y", "1.71605,52.65798", []),
        ("X,Y,lat,lon", f"{X},{Y},52.65798,1.71605", []),
        ("the_geom", f"SRID=27700;POINT({X} {Y})", []),
        (
            "Location",
            '"POLYGON (({}))"'.format(", ".join(f"{x} {y}" for x, y in square(1.71605, 52.65798, 1e-3))),
            [],
        ),
    ],
)
def test_the_command_reads_gis_columns(tmp_path, columns, cells, flags):
    write_campus(tmp_path, columns, cells)
    assert allocate(tmp_path, *flags)["total_walk"] == pytest.approx(135, abs=4)


def test_the_command_needs_a_system_unless_the_walks_are_typed(tmp_path, capsys):
    write_campus(tmp_path, "X,Y", f"{X},{Y}")
    with pytest.raises(SystemExit) as refusal:
        allocate(tmp_path)
    assert "--crs" in str(refusal.value) + capsys.readouterr().err
    (tmp_path / "distances.csv").write_text("building,Alder\nHall,70")
    assert allocate(tmp_path)["total_walk"] == 70
    write_campus(tmp_path, "WKT", "POLYGON ((1 52")
    assert allocate(tmp_path)["total_walk"] == 70


def test_unnamed_lots_are_named_by_a_building_and_keep_their_names(admin_client):
    campus = stored(Campus(buildings=(Building("Science Hall", {}, HALL),)))
    north, south = (at(0, 80), {}), (at(0, -80), {})
    Import(admin_client, campus, ("lots.geojson", points(south, north))).apply()
    before = {lot.name: lot.location for lot in load_campus(campus).lots}
    assert before == {"Car park by Science Hall (1)": north[0], "Car park by Science Hall (2)": south[0]}
    again = Import(admin_client, campus, ("new_lots.geojson", points((at(0, 120), {}), north, south)))
    again.send(**{"keep-0": [0, 1, 2]}).apply()
    after = {lot.name: lot.location for lot in load_campus(campus).lots}
    assert after == before | {"Car park by Science Hall (3)": at(0, 120)}


def test_a_lot_that_was_named_by_its_number_still_matches(admin_client):
    campus = stored(Campus(lots=(Lot("Car park 1466123122"),), buildings=(Building("Hall", {}, HALL),)))
    lot = {"type": "node", "id": 1466123122, "lat": 45.001, "lon": 7, "tags": {"amenity": "parking"}}
    Import(admin_client, campus, ("map.json", json.dumps({"elements": [lot]}).encode())).apply()
    assert load_campus(campus).lots == (Lot("Car park 1466123122", (45.001, 7)),)


@pytest.mark.slow
def test_spaces_are_estimated_on_request_for_surface_lots_that_have_none(admin_client):
    campus = stored(Campus())
    Import(admin_client, campus, ("lots.csv", b"lot,spaces\nTyped,7\nOpen,")).apply()
    rows = [
        ("Open", None, [square(X, Y, 60), square(X, Y, 30)[::-1]]),
        ("Typed", None, [square(X + 100, Y, 60)]),
        ("West Garage", None, [square(X + 200, Y, 60)]),
    ]
    importing = Import(admin_client, campus, ("lots.zip", zip_of(shapefile_parts(rows))))
    assert "estimated" not in importing.send(**{"keep-0": [0, 1, 2]}).words.split("What will change")[1]
    assert "estimated from the outline" in answer(importing, "Estimate", "yes").words
    importing.apply()
    assert spaces(campus) == {"Typed": 7, "Open": (60**2 - 30**2) / 30}
    assert models.ChangeDetail.objects.filter(after__contains="estimated from the outline").count() == 1


def test_permit_types_may_be_called_x_and_y(tmp_path):
    (tmp_path / "permit_types.csv").write_text("permit_type,kind,show_up\nX,shared,0.7\nY,shared,0.7")
    (tmp_path / "lots.csv").write_text("lot,X,Y\nNorth,9,9")
    (tmp_path / "buildings.csv").write_text("building,X,Y\nHall,2.0,3.0")
    (tmp_path / "distances.csv").write_text("building,North\nHall,70")
    assert allocate(tmp_path)["total_walk"] == 5 * 70


def test_a_line_of_a_description_does_not_replace_the_names(admin_client):
    placemarks = "".join(
        f"<Placemark><name>{name}</name><description>Lot: {code}&lt;br&gt;Spaces: 9</description>"
        f"<Point><coordinates>7,45.00{code}</coordinates></Point></Placemark>"
        for code, name in enumerate(("Alder", "Birch"), 1)
    )
    campus = stored(Campus())
    Import(admin_client, campus, ("lots.kml", f"<kml>{placemarks}</kml>".encode())).apply()
    assert spaces(campus) == {"Alder": 9, "Birch": 9}


@pytest.mark.parametrize(
    ("names", "rings"), [(["Alder"], {"Alder": 2}), (["Alder", "Alder (2)"], {"Alder": 1, "Alder (2)": 1})]
)
def test_polygons_of_one_name_are_one_outline_unless_they_were_numbered(names, rings):
    rows = [("Alder", 60, [square(X - 40, Y, 30)]), ("Alder", 40, [square(X + 40, Y, 30)])]
    [layer] = read_map_file("lots.zip", zip_of(shapefile_parts(rows))).layers
    sheet = replace(map_sheet("lots.zip", layer)[0], labels=["Alder", "Alder"])
    places = [each.location for each in layer.features] if len(names) > 1 else [Point(*CAISTER_DEGREES)]
    campus = Campus(lots=tuple(map(Lot, names, places)))
    drawn = outlines(campus, [KeptLayer(sheet, sheet.guess(Campus(), "lots"), [0, 1])])
    assert {name: len(outline) for name, outline in drawn["lots"].items()} == rings
