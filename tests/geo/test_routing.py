from dataclasses import replace

import numpy as np
import osmium
import pytest

from allocation.geo.files import read_map_file
from allocation.geo.routing import Router, with_routes
from allocation.planning.inputs.campus import Building, Lot, PermitType, Point
from allocation.planning.inputs.locations import suspects
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import campus_of
from tests.geo.riverside import ACROSS, ALONG, HALL, TO_ACROSS, TO_ALONG, at, extract


def paths(**options):
    return read_map_file("map.osm", extract(**options)).paths


def riverside(**changes):
    types, sections = [PermitType("S", show_up=0.7)], [("Across", "S", 10), ("Along", "S", 10)]
    campus = campus_of(types, sections, {"Hall": {"S": 5}}, [np.nan, np.nan])
    places = {
        "lots": (Lot("Across", ACROSS), Lot("Along", ALONG)),
        "buildings": (Building("Hall", {"S": 5}, HALL),),
    }
    return replace(campus, **places | changes)


def test_an_estimate_is_the_straight_line_times_the_detour_factor():
    assert riverside().walks[0] == pytest.approx([135, 405], abs=0.1)
    assert riverside(unit="ft", detour_factor=1).walks[0] == pytest.approx([328.1, 984.3], abs=0.1)


def test_a_detour_round_the_river_changes_the_chosen_lot():
    assert [row.lot for row in make_plan(riverside(), Options()).assignments] == ["Across"]
    routed = with_routes(riverside(), paths())
    assert routed.walks[0] == pytest.approx([TO_ACROSS, TO_ALONG], abs=0.1)
    assert [row.lot for row in make_plan(routed, Options()).assignments] == ["Along"]


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ("highway=steps", True),
        ("highway=service access=private foot=yes", True),
        ("highway=motorway", False),
        ("highway=footway foot=no", False),
        ("highway=service access=no", False),
        ("waterway=river", False),
    ],
)
def test_only_ways_open_to_pedestrians_are_used(tags, is_open):
    [[walk]] = Router(paths(shortcut=tags)).walks([HALL], [ACROSS])
    assert walk == pytest.approx(10 + 300 + 80 + 300 + 10 if is_open else TO_ACROSS, abs=0.1)


def test_a_typed_distance_wins_and_a_place_outside_the_extract_is_estimated():
    lots = Lot("Across", ACROSS), Lot("Along", at(0, -2000))
    campus = with_routes(riverside(lots=lots, distances=np.array([[77, np.nan]])), paths())
    assert campus.walks[0] == pytest.approx([77, 2700], abs=0.1)
    assert campus.source_counts() == {"typed": 1, "routed": 0, "estimated": 1, "missing": 0}
    assert "no route for 1 distance" in make_plan(campus, Options()).warnings[0]


def test_a_binary_extract_gives_the_same_walks(tmp_path):
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(extract(), "osm")):
            writer.add(item)
    binary = read_map_file("map.osm.pbf", (tmp_path / "map.osm.pbf").read_bytes())
    assert Router(binary.paths).walks([ACROSS, ALONG], [HALL])[:, 0] == pytest.approx(
        [TO_ACROSS, TO_ALONG], abs=0.1
    )


@pytest.mark.parametrize(
    ("point", "words", "fix"),
    [
        (Point(0, 0), "Atlantic", None),
        (Point(7.001, 45.001), "swapped", (45.001, 7.001)),
        (Point(45.001, -7.001), "minus sign", (45.001, 7.001)),
        (Point(46, 7), "111 km from the rest", None),
    ],
)
def test_odd_coordinates_are_noticed_with_a_fix(point, words, fix):
    assert suspects(riverside()) == []
    [suspect] = suspects(riverside(buildings=(Building("Hall", {}, HALL), Building("Odd", {}, point))))
    assert (suspect.name, words in suspect.message, suspect.fix) == ("Odd", True, fix)
