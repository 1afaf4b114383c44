"""Saving the list of sections."""

from dataclasses import replace

import pytest

from allocation import models
from allocation.planning.inputs.campus import Campus, Lot, PermitType, Section
from allocation.services.grids.sections import typed_types
from allocation.services.storage.loading import load_spaces
from tests.web.helpers import edit_grid, stored, url, words_of

SHARED = Section("North", ("Staff", "Student"), 100, 130, 1.2, 0.15, "Gold")
RESERVED = Section("North", ("Dean",), 10, 8)


@pytest.fixture
def campus(db):
    types = PermitType("Dean", True), PermitType("Staff", show_up=0.7), PermitType("Student", show_up=0.5)
    inputs = Campus(permit_types=types, lots=(Lot("North"), Lot("South")), sections=(RESERVED, SHARED))
    return stored(replace(inputs, distances=inputs.distances.reshape(0, 2)))


def ids(campus, *types):
    return ",".join(str(each.pk) for each in campus.permit_types.filter(name__in=types).order_by("pk"))


def row(campus, lot, *types):
    return f"{campus.lots.get(name=lot).pk}:{ids(campus, *types)}"


def edit(client, campus, *edits):
    address = url("lots", campus) + "?view=sections"
    problems = client.post(address, {"edits": edits}, content_type="application/json").json()["problems"]
    return [(problem["column"], problem["message"]) for problem in problems]


def sections(campus):
    return set(load_spaces(campus).sections)


def test_only_a_campus_that_needs_the_list_gets_it(admin_client, campus, example):
    grid = admin_client.get(url("lots", campus)).context["grid"]
    assert grid.cells == [["Staff + Student", "100"], ["Dean", "10"], ["", ""]]
    assert "Show a row for each section" in words_of(admin_client.get(url("lots", campus) + "?view=types"))
    assert "each section" not in words_of(admin_client.get(url("lots", example)))


def test_a_very_long_list_is_only_offered(admin_client, campus, monkeypatch):
    monkeypatch.setattr("allocation.services.grids.sections.MOST_ROWS", 1)
    assert "Show a row for each section" in words_of(admin_client.get(url("lots", campus)))


def test_what_the_grid_does_not_show_survives_every_edit(admin_client, campus):
    key = row(campus, "North", "Staff", "Student")
    edits = (
        [key, "spaces", "90", "100"],
        [key, "types", "staff", "Staff + Student"],
        [key, "name", "Top", "North"],
    )
    assert edit(admin_client, campus, *edits) == []
    assert sections(campus) == {
        replace(RESERVED, lot="Top"),
        replace(SHARED, lot="Top", permit_types=("Staff",), spaces=90),
    }
    assert "Edited the grid of lots" in words_of(admin_client.get(url("history", campus)))


def test_a_released_edit_is_still_accepted(admin_client, campus):
    cell = [str(campus.lots.get(name="North").pk), f"types:{ids(campus, 'Staff', 'Student')}", "90", "100"]
    assert edit_grid(admin_client, campus, "lots", cell) == []
    assert sections(campus) == {RESERVED, replace(SHARED, spaces=90)}


def test_rows_are_added_filled_in_and_removed(admin_client, campus):
    new = [("north", "Student", "1"), ("West", "Staff", "2"), ("west", "Dean", "3")]
    edits = [
        [f"new-{number}", column, text, ""]
        for number, texts in enumerate(new)
        for column, text in zip(["name", "types", "spaces"], texts, strict=True)
    ]
    edits += [[row(campus, "South"), "types", "Staff", ""], [row(campus, "South"), "spaces", "4", ""]]
    assert edit(admin_client, campus, *edits, [row(campus, "North", "Dean"), "spaces", "", "10"]) == []
    assert {section.label: section.spaces for section in sections(campus)} == {
        "North (Staff + Student)": 100,
        "North (Student)": 1,
        "West (Staff)": 2,
        "West (Dean)": 3,
        "South (Staff)": 4,
    }


@pytest.mark.parametrize(
    ("column", "text", "was", "words"),
    [
        ("types", "Student, Staff", "Dean", "already has a row for Staff + Student"),
        ("types", "Dean + Staff", "Dean", "mixes"),
        ("types", "Deen", "Dean", "no permit type called “Deen”"),
        ("types", "", "Dean", "Type the permit types"),
        ("spaces", "7", "10", "The limit is under Details"),
        ("spaces", "12", "11", "Somebody else changed this from 11 to 10"),
        ("name", "south", "North", "already a lot called south"),
    ],
)
def test_a_wrong_cell_is_named_and_nothing_is_saved(admin_client, campus, column, text, was, words):
    edits = [row(campus, "North", "Dean"), column, text, was], ["new-9", "name", "West", ""]
    [(where, message)] = edit(admin_client, campus, *edits)
    assert (where, words in message) == (column, True)
    assert (sections(campus), campus.lots.count()) == ({RESERVED, SHARED}, 2)


@pytest.mark.parametrize("key", ["0:1", "nonsense"])
@pytest.mark.parametrize("column", ["name", "spaces"])
def test_a_row_that_is_gone_is_named(admin_client, campus, key, column):
    [(_, message)] = edit(admin_client, campus, [key, column, "1", ""])
    assert "deleted" in message


def test_a_name_may_hold_what_joins_names():
    types = {
        pk: models.PermitType(name=name) for pk, name in enumerate(["A", "A+", "Staff, senior", "Staff"])
    }
    assert typed_types("a+; staff, senior", types) == {1, 2}
    assert typed_types("A + Staff;", types) == {0, 3}
