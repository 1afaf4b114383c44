"""Every public module, function, class and method of a release still imports, and takes the same calls."""

import re
from dataclasses import replace
from importlib import import_module

import pytest

from allocation.geo.osm import Extract
from allocation.planning.inputs.campus import Campus
from allocation.released.moves import MODULES
from allocation.services.imports.map_sheets import MapSheet
from allocation.tables.detect.ambiguities import Ambiguity
from allocation.tables.detect.layout import Layout
from allocation.tables.formats.sheet import Merged, Sheet
from allocation.tables.formats.workbook_scan import Findings
from allocation.tables.readers.draft import Draft, Options
from tests.campuses import ROOT
from tests.released_names import fault_in
from tests.releases import RELEASES

# These take other things in the same places than 1.1's do, which no signature can show. Each is called below.
TOLD_BY_TYPE = ("Extract(", "Draft(base", "Findings(", "MapSheet.labels(")


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_every_released_name_still_works(release):
    lines = (release / "names.txt").read_text().splitlines()
    if release.name == "1.0":
        lines = [line for line in lines if not line.partition(":")[2].startswith(TOLD_BY_TYPE)]
    assert len(lines) > 1_000
    assert {line: fault for line in lines if (fault := fault_in(line))} == {}


@pytest.mark.parametrize(
    "line",
    [
        "allocation.planning.gone",
        "allocation.planning.plan:Gone",
        "allocation.planning.plan:Plan.gone",
        "allocation.planning.planner:make_plan(options, campus)",
        "allocation.planning.planner:make_plan(campus)",
        "allocation.planning.planner:make_plan(campus, options, *, gone=)",
    ],
)
def test_a_name_or_call_that_no_longer_works_is_noticed(line):
    assert fault_in(line)


def test_an_old_path_gives_the_very_module_that_moved():
    for old, new in [*MODULES.items(), ("tables.reports.totals", "tables.formatted.totals")]:
        module = import_module(f"allocation.{old}")
        assert module is import_module(f"allocation.{new}")
        assert module.__spec__.name == f"allocation.{new}"


def test_the_project_itself_uses_no_old_path():
    old = re.compile(rf"allocation\.({'|'.join(map(re.escape, MODULES))})\b")
    folders = ["allocation", "parking_admin", "benchmarks", "tests", "docs"]
    files = [file for folder in folders for end in ("py", "md") for file in (ROOT / folder).rglob(f"*.{end}")]
    kept = ROOT / "tests" / "data"
    assert [str(file) for file in files if kept not in file.parents and old.search(file.read_text())] == []


def test_a_renamed_field_is_made_read_and_replaced_by_its_old_name():
    first, second = Ambiguity("lot", [0, 1], "one"), Ambiguity("lot", [1, 0], "two")
    layout = Layout("lots", 1, ("lot",), doubts=(first,))
    assert (layout.doubts, layout.ambiguities) == ((first,), (first,))
    assert replace(layout, doubts=(second,)).ambiguities == (second,)


def test_an_extract_takes_the_calls_of_1_0():
    places = [("w", 7, [7], {"amenity": "parking"})]
    for extract in Extract({}, {}, [7], {3}, places), Extract(walkable=[7], barriers={3}, places=places):
        assert (extract.walkable, extract.barriers, extract.places) == ([7], {3}, places)
        assert (extract.walkways.walkable, extract.walkways.closed) == ([7], {3})
    assert Extract({}, {}, {("w", 7): "item"}).places == {("w", 7): "item"}


def test_findings_take_the_calls_of_1_0():
    for findings in (
        Findings({}, [(2, 4, 1)], {(0, 0): "000"}),
        Findings(None, [(2, 4, 1)], formats={(0, 0): "000"}),
    ):
        assert (findings.merged, findings.formats) == ([Merged(2, 4, 1, 1)], {(0, 0): "000"})
    assert Findings(merged_down=[(2, 4, 1)]).merged_down == [(2, 4, 1)]
    assert Findings({}, [Merged(2, 4, 1, 3)], [range(3)]).hidden_rows == [range(3)]


def test_a_draft_takes_the_calls_of_1_0():
    base = Campus()
    draft = Draft(
        base,
        Options(*[False] * 5),
        set(),
        "North",
        "m",
        "m",
        1.5,
        "",
        {},
        {},
        {},
        {},
        (),
        base.distances,
        True,
    )
    assert (draft.detour_factor, draft.campus().detour_factor, draft.every_row_is_data) == (1.5, 1.5, True)
    draft.detour_factor = 1.2
    assert draft.campus().detour_factor == 1.2


def test_a_map_sheets_labels_are_both_a_list_and_the_method_of_1_0():
    class Feature:
        reference = "12"

    sheet = MapSheet(Sheet("", "map.kml", [["name"], ["Alder"], [""]]), [Feature(), Feature()], "lots")
    assert sheet.labels(Layout("lots", 1, ("lot",))) == ["Alder", "Car park 12"]
    assert replace(sheet, labels=["Ash", "Elm"]).labels == ["Ash", "Elm"]
