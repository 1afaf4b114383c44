import shutil
from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import FORBIDDEN, Campus, PermitType, Point, Section
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.load import read_campus
from allocation.tables.merge import Options, merge
from tests.tables.helpers import DATA, ROOT, WESTVILLE, contents, merged, places, problems_of

UBC = ROOT.parent / "shared" / "real" / "ubc"
needs_ubc = pytest.mark.skipif(not UBC.exists(), reason="UBC's open data is not beside the project")


def test_westville_has_the_papers_figures():
    imported = read_campus(WESTVILLE)
    campus = imported.campus
    assert imported.warnings == []
    assert campus.permit_types == (PermitType("Reserved", True), PermitType("Unreserved", False, 0.7, 2))
    assert sum(section.spaces for section in campus.sections) == 1047
    assert sum(campus.demand.values()) == 1290
    assert campus.walk("Building 9", "Lot 6") == 90


def test_mixed_campus_has_shared_sections_limits_and_forbidden_pairs():
    imported = read_campus(DATA / "mixed")
    assert imported.warnings == []
    assert imported.campus.sections[4] == Section("L2", ("Staff", "Student"), 7)
    assert imported.campus.sections[6] == Section("L4", ("Student",), 58, 50)
    assert imported.campus.distances[0, [1, 5]].tolist() == [391.9, FORBIDDEN]


@pytest.mark.parametrize("folder", ["european-excel", "typed-by-hand", "long-distances"])
def test_messy_westville_is_westville(folder):
    clean, messy = read_campus(WESTVILLE).campus, read_campus(DATA / "messy" / folder).campus
    assert messy.permit_types == clean.permit_types
    assert [replace(section, lot=section.lot.title()) for section in messy.sections] == list(clean.sections)
    assert [each.headcounts for each in messy.buildings] == [each.headcounts for each in clean.buildings]
    assert messy.distances.tolist() == clean.distances.tolist()
    assert messy.buildings[2].name == ("Bâtiment Génie" if folder == "european-excel" else "Building 3")


def test_every_row_of_a_hand_typed_sheet_is_accounted_for():
    accounts = read_campus(DATA / "messy" / "typed-by-hand").accounts
    lots = next(account for account in accounts if account.table == "lots")
    assert lots.skipped == {"title": (1,), "empty": (2, 6), "header": (3,), "total": (11,)}
    assert str(lots) == "lots.csv: 6 rows read; skipped 1 title, 2 empty, 1 total."


def test_several_problems_are_reported_at_once_and_nothing_else():
    assert places(problems_of(read_campus, DATA / "messy" / "bad-several")) == [
        ("lots", 6, "spaces", "-99"),
        ("buildings", 5, "Reserved", "nineteen"),
        ("distances", 8, "Lot 1", ""),
    ]


def test_a_misspelt_type_gets_a_suggestion():
    [problem] = problems_of(read_campus, DATA / "messy" / "bad-name")
    assert str(problem).startswith('lots, row 8, column "permit_types", value "Unreserverd": ')
    assert 'did you mean "Unreserved"?' in str(problem)


def test_stray_files_are_named_and_change_nothing(tmp_path):
    shutil.copytree(WESTVILLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "lots last year.csv").write_text("lot,permit_types,spaces\nOld,Reserved,1")
    (tmp_path / "map.pdf").write_bytes(b"%PDF")
    (tmp_path / "notes.txt").write_text("")
    (tmp_path / "~$lots.xlsx").write_bytes(b"\x00" * 9)
    imported = read_campus(tmp_path)
    assert contents(imported.campus) == contents(read_campus(WESTVILLE).campus)
    for name, warning in zip(["notes.txt", "map.pdf", "lots last year.csv"], imported.warnings, strict=True):
        assert name in warning


def test_a_missing_table_is_one_problem(tmp_path):
    shutil.copytree(WESTVILLE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "lots.csv").unlink()
    assert places(problems_of(read_campus, tmp_path)) == [("lots", None, "", "")]


def test_a_missing_path_or_empty_folder_is_a_problem(tmp_path):
    assert "cannot be opened" in str(problems_of(read_campus, tmp_path / "nothing.xlsx")[0])
    assert "No table was found" in str(problems_of(read_campus, tmp_path)[0])


def test_the_unit_labels_plain_distances_and_converts_those_that_state_theirs(tmp_path):
    shutil.copytree(WESTVILLE, tmp_path, dirs_exist_ok=True)
    assert read_campus(tmp_path, "ft").campus.distances[0, 0] == 225
    (tmp_path / "campus.csv").write_text("name,unit\nWest,ft")
    assert (read_campus(tmp_path).campus.unit, read_campus(tmp_path).campus.name) == ("ft", "West")
    assert read_campus(tmp_path, "m").campus.distances[0, 0] == pytest.approx(68.58)


@needs_ubc
def test_ubc_buildings_import_with_the_fix_offered():
    sheets = read_sheets("ubcv_buildings_simple.csv", (UBC / "ubcv_buildings_simple.csv").read_bytes())
    assert [problem.fix for problem in problems_of(merged, sheets)] == ["swap_coordinates"]
    imported = merged(sheets, swap_coordinates=True)
    assert len(imported.campus.buildings) == imported.accounts[0].rows_read == 443
    assert imported.campus.buildings[0].location == Point(49.253131, -123.232799)


@needs_ubc
def test_ubc_lots_import_with_a_permit_column_marked_by_hand():
    sheets = read_sheets("ubcv_parking_facilities.csv", (UBC / "ubcv_parking_facilities.csv").read_bytes())
    [layout] = guess_layouts(sheets, Campus())
    assert len(merge(Campus(), sheets, [layout], Options(number_duplicates=True)).campus.lots) == 294
    marked = [heading == "FAC_FSPERMIT" for heading in sheets[0].headers(1)]
    layout = replace(
        layout,
        meanings=tuple("accepts" if mark else old for mark, old in zip(marked, layout.meanings, strict=True)),
        type_names=tuple("Staff" if mark else "" for mark in marked),
    )
    campus = merge(Campus(), sheets, [layout], Options(number_duplicates=True)).campus
    assert (len(campus.lots), campus.lots[0].name) == (294, "Salmo Court")
    assert [section.permit_types for section in campus.sections] == [("Staff",)] * 20
