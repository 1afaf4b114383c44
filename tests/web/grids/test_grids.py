import pytest

from allocation.services.storage.loading import load_campus
from allocation.tables.cells.typed import typed_count, typed_distance
from tests.web.helpers import edit_grid, url


def key(records, name):
    return str(records.get(name=name).pk)


@pytest.mark.parametrize(
    ("text", "count"), [("1,200", 1200), ("1 200", 1200), ("12.0", 12), ("-", None), ("007", 7)]
)
def test_counts_are_read_as_people_type_them(text, count):
    assert typed_count(text, 5000) == count


@pytest.mark.parametrize(
    "text", ["2.5", "1.200", "1.000", "-1", "nan", "inf", "1e9", "12 cars", "5%", "#REF!"]
)
def test_what_is_no_count_is_refused(text):
    with pytest.raises(ValueError, match=r"Type|typo"):
        typed_count(text, 5000)


@pytest.mark.parametrize(
    ("text", "metres"), [("391,9", 391.9), ("1,250", 1250), ("0.2 km", 200), ("225 m", 225)]
)
def test_distances_are_read_as_people_type_them(text, metres):
    assert typed_distance(text, "m") == metres


def test_one_wrong_cell_saves_nothing(admin_client, example):
    building, staff = key(example.buildings, "Building 1"), key(example.permit_types, "Unreserved")
    problems = edit_grid(
        admin_client,
        example,
        "buildings",
        [building, staff, "5", "101"],
        ["new-1", staff, "3", ""],
        ["new-2", "name", "building  2", ""],
    )
    assert [(problem["row"], problem["message"]) for problem in problems] == [
        ("new-1", "Give this building a name."),
        ("new-2", "There is already a building called building 2."),
    ]
    assert load_campus(example).demand["Building 1", "Unreserved"] == 101


def test_two_rows_may_swap_names(admin_client, example):
    first, second = key(example.lots, "Lot 1"), key(example.lots, "Lot 2")
    edits = [first, "name", "Lot 2", "Lot 1"], [second, "name", "Lot 1", "Lot 2"]
    assert edit_grid(admin_client, example, "lots", *edits) == []
    assert load_campus(example).walk("Building 1", "Lot 1") == 270


def test_an_emptied_cell_removes_the_section(admin_client, example):
    column = "types:" + key(example.permit_types, "Reserved")
    assert edit_grid(admin_client, example, "lots", [key(example.lots, "Lot 1"), column, "", "40"]) == []
    assert load_campus(example).sections[0].label == "Lot 1 (Unreserved)"


def test_the_second_editor_of_a_cell_is_shown_the_conflict(admin_client, example):
    place = [key(example.buildings, "Building 1"), key(example.lots, "Lot 1")]
    assert edit_grid(admin_client, example, "distances", [*place, "300", "225"]) == []
    [conflict] = edit_grid(admin_client, example, "distances", [*place, "400", "225"])
    assert "from 225 to 300" in conflict["message"]
    assert edit_grid(admin_client, example, "distances", [*place, "400", conflict["current"]]) == []
    assert load_campus(example).distances[0, 0] == 400


def test_a_row_that_is_gone_is_named(admin_client, example):
    [problem] = edit_grid(admin_client, example, "distances", ["0", key(example.lots, "Lot 1"), "1", ""])
    assert "deleted" in problem["message"]


@pytest.mark.parametrize("body", ["", "[]", '{"edits": [[1, 2, 3, 4]]}', '{"edits": [["a"]]}'])
def test_a_garbled_request_is_a_400(admin_client, example, body):
    assert admin_client.post(url("lots", example), body, content_type="application/json").status_code == 400


def test_a_distance_that_could_be_thousands_is_refused():
    with pytest.raises(ValueError, match=r"Type 1250, or 1\.2500"):
        typed_distance("1.250", "m")


def test_distances_typed_before_a_change_of_unit_are_not_saved(admin_client, example):
    edits = {"edits": [[key(example.buildings, "Building 1"), key(example.lots, "Lot 1"), "300", "225"]]}
    response = admin_client.post(
        url("distances", example) + "?unit=ft", edits, content_type="application/json"
    )
    assert (response.status_code, load_campus(example).distances[0, 0]) == (409, 225)
