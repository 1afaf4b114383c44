import json
import math
import random
import sqlite3
import struct
import zipfile
from contextlib import suppress

import pytest
import shapely
from pyproj import CRS

from allocation.geo import features
from allocation.geo.capacity import is_open_air
from allocation.geo.descriptions import attributes_in
from allocation.geo.errors import MapError, UnstatedSystemError
from allocation.geo.files import read_map_file
from allocation.geo.routing import Router
from allocation.geo.systems import stated_system
from tests.geo.gis_files import CAISTER, CAISTER_DEGREES, geopackage, shapefile_parts, square, zip_of
from tests.geo.riverside import at
from tests.tables.misread import MISREAD

RINGS = [square(*CAISTER, 100), square(CAISTER[0] + 20, CAISTER[1], 20)[::-1]]
WITH_A_HOLE = shapely.Polygon(RINGS[0], RINGS[1:])


def only(name, content, **options):
    [layer] = read_map_file(name, content, **options).layers
    [feature] = layer.features
    return feature


def sample(name):
    return read_map_file(name, (MISREAD / "maps" / name).read_bytes())


def names(found):
    return [feature.properties.get("name") for layer in found.layers for feature in layer.features]


@pytest.mark.parametrize(
    ("code", "position", "degrees"),
    [  # the origins that define these systems
        (2248, (400_000 * 3937 / 1200, 0.0), (37 + 2 / 3, -77)),
        (32610, (500_000.0, 0.0), (0, -123)),
        (2154, (700_000.0, 6_600_000.0), (46.5, 3)),
        (2056, (2_600_000.0, 1_200_000.0), (46.95108, 7.43863)),
        (3857, (779236.4356, 5621521.4862), (45, 7)),
        (27700, CAISTER, CAISTER_DEGREES),
        (4326, (7.0, 45.0), (45, 7)),
    ],
)
def test_a_shapefile_is_placed_by_its_prj(code, position, degrees):
    content = zip_of(shapefile_parts([("Alder", 60, position)], code))
    assert only("gis.zip", content).location == pytest.approx(degrees, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.zip", zip_of(shapefile_parts([("Alder", 60, RINGS)]))),
        ("a.gpkg", geopackage(WITH_A_HOLE.wkb)),
        (
            "a.zip",
            zip_of({"a.gpkg": geopackage(shapely.to_wkb(shapely.force_3d(WITH_A_HOLE), flavor="iso"))}),
        ),
        (
            "a.json",
            json.dumps(
                {"spatialReference": {"wkid": 27700}, "features": [{"geometry": {"rings": RINGS}}]}
            ).encode(),
        ),
    ],
    ids=["shapefile", "geopackage", "with heights", "esri"],
)
def test_an_outline_has_its_place_and_its_area_less_holes(name, content):
    feature = only(name, content)
    assert feature.location == pytest.approx(CAISTER_DEGREES, abs=5e-5)
    assert feature.area == pytest.approx(100**2 - 20**2, rel=0.01)


def test_a_curved_outline_is_read():
    arcs = struct.pack("<BII10d", 1, 8, 5, *(value for point in RINGS[0] for value in point))
    feature = only("a.gpkg", geopackage(struct.pack("<BII", 1, 10, 1) + arcs))
    assert feature.location == pytest.approx(CAISTER_DEGREES, abs=5e-5)


X, Y = CAISTER
EAST, NORTH, WEST = [X + 30, Y], [X, Y + 30], [X - 30, Y]


@pytest.mark.parametrize(
    ("points", "share"), [([EAST, WEST, EAST], 1), ([EAST, NORTH, WEST, [X, Y], EAST], 0.5)]
)
def test_a_round_lot_in_a_geopackage_has_its_area(points, share):
    arcs = struct.pack(f"<BII{2 * len(points)}d", 1, 8, len(points), *(v for point in points for v in point))
    feature = only("a.gpkg", geopackage(struct.pack("<BII", 1, 10, 1) + arcs))
    assert feature.area == pytest.approx(share * math.pi * 30**2, rel=0.01)


@pytest.mark.parametrize(
    ("steps", "share"),
    [
        ([{"a": [EAST, [X, Y], 0, 1]}], 1),
        ([{"c": [EAST, WEST]}], 1),
        ([{"a": [WEST, [X, Y], 0, 1]}, {"a": [EAST, [X, Y], 0, 1]}], 1),
        ([{"a": [EAST, [X, Y], 0, 1, 0, 30, 0.5]}], 0.5),  # an ellipse
        ([{"a": [NORTH, [X, Y], 0, 1]}, [X, Y], EAST], 0.75),
        ([{"a": [NORTH, [X, Y], 1, 0]}, [X, Y], EAST], 0.25),
        ([{"c": [NORTH, WEST]}, [X, Y], EAST], 0.75),
    ],
)
def test_a_round_lot_in_esri_json_has_its_area(steps, share):
    lot = {"attributes": {"name": "Oval"}, "geometry": {"curveRings": [[EAST, *steps]]}}
    feature = only("a.json", json.dumps({"spatialReference": {"wkid": 27700}, "features": [lot]}).encode())
    assert feature.area == pytest.approx(share * math.pi * 30**2, rel=0.01)


@pytest.mark.parametrize(
    ("said", "encoding", "name"),
    [
        ("SJIS", "cp932", "髙島①駐車場"),
        ("GB2312", "gbk", "镕園停车场"),
        ("EUC-KR", "cp949", "똠 주차장"),
        ("Windows-874", "cp874", "ลานจอดรถ"),
        ("28592", "iso8859-2", "Śródmieście"),
        ("88592", "iso8859-2", "Śródmieście"),
        ("65001", "utf-8", "Śródmieście"),
    ],
)
def test_a_cpg_file_names_an_encoding_as_windows_does(said, encoding, name):
    files = shapefile_parts([(name, 60, CAISTER)], encoding=encoding) | {"lots.cpg": said}
    assert only("a.zip", zip_of(files)).properties["NAME"] == name


@pytest.mark.parametrize(("byte", "encoding", "name"), [(0x4D, "gbk", "学校"), (0x03, "utf-8", "Café")])
def test_a_tables_own_code_page_beats_utf_8_unless_it_is_only_the_default(byte, encoding, name):
    files = shapefile_parts([(name, 60, CAISTER)], encoding=encoding)
    name.encode(encoding).decode("utf-8")  # which both happen to be
    files["lots.dbf"] = files["lots.dbf"][:29] + bytes([byte]) + files["lots.dbf"][30:]
    assert only("a.zip", zip_of(files)).properties["NAME"] == name


def test_an_sqlite_that_cannot_open_bytes_gets_a_sentence(monkeypatch):
    content = geopackage(shapely.Point(CAISTER).wkb)
    monkeypatch.setattr(sqlite3, "Connection", type("Connection", (), {}))
    with pytest.raises(MapError, match="cannot open a GeoPackage in memory"):
        read_map_file("a.gpkg", content)


def test_a_zip_may_hold_folders_layers_litter_and_deleted_records():
    files = shapefile_parts(
        [("Gone", 1, (1.0, 1.0)), ("Žižkov", 60, CAISTER)], stem="GIS/a/Lots", encoding="cp1250"
    )
    table = bytearray(files.pop("GIS/a/Lots.dbf"))
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    files |= {"GIS/a/LOTS.DBF": table, "GIS/a/Lots.cpg": "ANSI 1250", "__MACOSX/GIS/a/._Lots.shp": "x"}
    files |= shapefile_parts([("Café", None, CAISTER)], stem="GIS/b/Halls")
    layers = read_map_file("gis.zip", zip_of(files)).layers
    assert [(layer.name, [f.properties["NAME"] for f in layer.features]) for layer in layers] == [
        ("Lots", ["Žižkov"]),
        ("Halls", ["Café"]),
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.zip", zip_of(shapefile_parts([("A", 1, RINGS)], None))), ("a.gpkg", geopackage(WITH_A_HOLE.wkb, 0))],
    ids=["shapefile", "geopackage"],
)
def test_an_unstated_system_must_be_given_and_must_fit(name, content):
    for code, words in ("", "not degrees"), ("4326", "outside the area"), ("+init=x", "not the EPSG code"):
        with pytest.raises(UnstatedSystemError, match=words):
            read_map_file(name, content, code)
    assert only(name, content, crs="EPSG:27700").location == pytest.approx(CAISTER_DEGREES, abs=5e-5)


def test_a_site_plans_small_numbers_are_not_degrees():
    with pytest.raises(UnstatedSystemError):
        read_map_file(
            "a.zip", zip_of(shapefile_parts([("A", 1, (10.0, 20.0)), ("B", 1, (80.0, 60.0))], None))
        )


def test_definitions_that_name_files_never_reach_proj(tmp_path, monkeypatch):
    plain, grid = CRS(27700).to_wkt("WKT1_ESRI"), tmp_path / "grid"
    monkeypatch.setattr(CRS, "__init__", lambda *_: pytest.fail("PROJ was asked"))
    for text in (
        f"+proj=longlat +nadgrids={grid}",
        f"+init={grid}:1",
        f'{plain[:-1]},EXTENSION["PROJ4_GRIDS","{grid}"]]',
        f'{plain[:-1]},PARAMETERFILE["a","{grid}"]]',
        plain.replace("Transverse_Mercator", "PROJ tmerc"),
    ):
        assert stated_system(text) is None


ENDLESS = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT n AS geom FROM r"
REFUSED = [
    ("a.shp", shapefile_parts([("A", 1, CAISTER)])["lots.shp"], "a.dbf, which holds the names, is missing"),
    ("a.dbf", b"x", "one part of a Shapefile"),
    ("a.zip", zip_of({"campus.gdb/a00000001.gdbtable": "x"}), "File Geodatabase"),
    ("a.zip", zip_of({"lots.csv": "x"}), "unzip it"),
    ("a.zip", zip_of({"a.geojson": "{}"}, zipfile.ZIP_BZIP2), "unusual method"),
    ("a.gpkg", geopackage(b"", script=f"DROP TABLE lots; CREATE VIEW lots AS {ENDLESS}"), "view or a link"),
    (
        "a.gpkg",
        geopackage(b"", script="DROP TABLE lots; CREATE VIRTUAL TABLE lots USING rtree(a, b, c)"),
        "view",
    ),
    ("a.gpkg", geopackage(struct.pack("<BII", 1, 7, 1) * 5000), "faulty geometry"),
    ("a.gpkg", geopackage(struct.pack("<BII", 1, 3, 2**32 - 1)), "faulty geometry"),
]


@pytest.mark.parametrize(("name", "content", "words"), REFUSED, ids=[each[2] for each in REFUSED])
def test_what_cannot_be_read_gets_advice(name, content, words):
    with pytest.raises(MapError, match=words):
        read_map_file(name, content)


@pytest.mark.parametrize(
    ("limit", "most"), [("MAX_FEATURES", 1), ("MAX_VERTICES", 15), ("MAX_UNPACKED_BYTES", 1200)]
)
def test_limits_hold_over_all_the_layers_of_a_zip(monkeypatch, limit, most):
    monkeypatch.setattr(features, limit, most)
    one = shapefile_parts([("A", 1, RINGS)])
    assert read_map_file("a.zip", zip_of(one)).layers
    with pytest.raises(MapError, match="more than"):
        read_map_file("a.zip", zip_of(one | shapefile_parts([("A", 1, RINGS)], stem="more")))


@pytest.mark.slow
def test_damaged_files_are_read_or_refused_and_never_crash():
    chance, refused = random.Random(1), 0
    parts = shapefile_parts([("A", 1, [square(7, 45, 0.01)]), ("B", 2, [square(7, 45.1, 0.01)])], None)
    parts["lots.gpkg"] = geopackage(shapely.Polygon(square(7, 45, 0.01)).wkb, 4326)
    for _ in range(300):
        name = chance.choice(["lots.shp", "lots.dbf", "lots.gpkg"])
        content = bytearray(parts[name])
        for place in chance.sample([n for n, byte in enumerate(content) if byte or n < 400], 3):
            content[place] = chance.choice([0, 127, 255, chance.randrange(256)])
        refused += 1
        with suppress(MapError):
            read_map_file("a.zip", zip_of(parts | {name: content}))
            refused -= 1
    assert 0 < refused < 300


@pytest.mark.parametrize(
    "description",
    [
        "<table><tr><td>Alder</td></tr><tr><td><table><tr><td>SPACES</td><td>60</td></tr>"
        "<tr><td>NOTE</td><td>&lt;Null&gt;</td></tr></table></td></tr></table><script>a = 1</script>",
        "<b>SPACES:</b> 60<br>NOTE:<br>See https://example.org",
        "SPACES = 60\nNOTE = ",
        "<table><tr><th>SPACES<th>NOTE<tr><td>60<td></table>",
        "<table><tr><th>Field<th>Value<tr><th>SPACES<td>60<tr><th>NOTE<td></table>",
    ],
)
def test_descriptions_give_attributes(description):
    assert attributes_in(description) == {"SPACES": "60", "NOTE": ""}


def test_layers_linked_inside_a_kmz_are_read_once_and_other_links_are_named(tmp_path):
    assert (names(sample("gdal-libkml.kmz")), names(sample("partly-linked.kmz"))) == (["A"], ["Main", "B"])

    def kml(name, *addresses):
        links = "".join(f"<NetworkLink><Link><href>{each}</href></Link></NetworkLink>" for each in addresses)
        point = "<Point><coordinates>7,45</coordinates></Point>"
        return f"<kml><Placemark><name>{name}</name>{point}</Placemark>{links}</kml>"

    (outside := tmp_path / "outside.kml").write_text(kml("Outside"))
    files = {"doc.kml": kml("A", "in/b%20c.kml", outside), "in/b c.kml": kml("B", "../doc.kml")}
    found = read_map_file("a.kmz", zip_of(files))
    assert names(found) == ["A", "B"]
    assert str(outside) in found.warnings[0]


def test_what_editors_and_overpass_write_is_understood():
    assert names(sample("josm-deleted.osm")) == []
    assert names(sample("overpass-out-geom.osm")) == ["A"]
    assert "cut the extract short" in sample("overpass-timeout.osm").warnings[0]
    centred = {"type": "way", "id": 1, "center": {"lat": 45, "lon": 7}, "tags": {"amenity": "parking"}}
    assert only("a.json", json.dumps({"elements": [centred]}).encode()).location == (45, 7)


def test_an_underground_garage_stands_at_its_entrances():
    [garage] = sample("underground.osm").layers[0].features
    assert (garage.properties["name"], garage.properties["capacity"]) == ("Library Garage", "400")
    assert (garage.location, garage.area) == ((49, -123.0025), 0)


def test_no_walk_passes_a_fence_a_wall_or_a_locked_gate():
    assert sample("fence.osm").paths.lengths.sum() == pytest.approx(222.4, abs=0.1)  # from fence to gate


@pytest.mark.parametrize(
    ("node", "fence", "metres"),
    [
        ("", (), 100),
        ("barrier=gate", (6, 2, 7), 100),
        ("barrier=stile", (6, 2, 7), 100),
        ("barrier=entrance", (6, 7), 100),
        ("barrier=lift_gate locked=yes", (), 100),
        ("", (6, 2), 100),
        ("barrier=gate locked=yes", (), 300),
        ("barrier=wall", (), 300),
        ("", (6, 2, 7), 300),
        ("", (8, 9), 300),
    ],
)
def test_a_barrier_sends_walkers_round_unless_it_has_an_opening(node, fence, metres):
    places = [(0, 0), (50, 0), (100, 0), (100, 100), (0, 100), (50, -9), (50, 9), (70, -9), (70, 9)]
    tags = "".join('<tag k="{}" v="{}"/>'.format(*pair.split("=")) for pair in node.split())
    text = "".join(
        '<node id="{}" lat="{}" lon="{}">{}</node>'.format(number, *at(*place), tags * (number == 2))
        for number, place in enumerate(places, 1)
    )
    for number, nodes, tag in (
        (1, (1, 2, 3, 4, 5, 1), 'k="highway" v="path"'),
        (2, fence, 'k="barrier" v="fence"'),
    ):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{n}"/>' for n in nodes) + f"<tag {tag}/></way>"
    paths = read_map_file("a.osm", f'<osm version="0.6">{text}</osm>'.encode()).paths
    assert Router(paths).walks([at(0, 0)], [at(100, 0)])[0, 0] == pytest.approx(metres, abs=0.2)


def test_only_lots_in_the_open_are_measured():
    built = [
        {"amenity": "parking", "parking": "rooftop"},
        {"NAME": "West Parkade"},
        {"NUM_LEVELS": 4},
        {"GARAGE": "Y"},
    ]
    assert not any(map(is_open_air, built))
    assert is_open_air({"TYPE": "Surface", "LEVELS": 1, "GARAGE": "N", "NOTE": None})


def test_nothing_in_a_geopackage_runs_or_grows(monkeypatch):
    script = """
        ALTER TABLE lots ADD COLUMN bomb AS (zeroblob(900000000));
        CREATE TRIGGER wipe AFTER UPDATE ON lots BEGIN DELETE FROM lots; END;
    """
    content = geopackage(WITH_A_HOLE.wkb, script=script)
    in_wal_mode = content[:18] + b"\2\2" + content[20:]
    assert only("a.gpkg", in_wal_mode).properties == {"name": "Alder"}

    monkeypatch.setattr(features, "MAX_UNPACKED_BYTES", 20_000)
    script = (
        "INSERT INTO lots SELECT NULL, 1 FROM lots;" * 6 + f"ALTER TABLE lots ADD pad DEFAULT '{'x' * 999}'"
    )
    with pytest.raises(MapError, match="bytes in its tables"):
        read_map_file("a.gpkg", geopackage(WITH_A_HOLE.wkb, script=script))
