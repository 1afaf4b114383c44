"""Choices, fallbacks, no buildings and rehousing through the command. The values were worked out independently."""

import csv
import json

import pytest

from allocation.management.allocating import main
from tests.campuses import ROOT

CAMPUSES = ROOT / "tests" / "data" / "campuses"
CEILING = "--method", "ceiling"


@pytest.fixture
def allocate(capsys):
    def run(name, *arguments):
        main([str(CAMPUSES / name), *map(str, arguments)])
        output = capsys.readouterr().out
        return json.loads(output) if "--json" in arguments else " ".join(output.split())

    return run


def expected(name):
    with (CAMPUSES / f"{name}.expected.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "flags", "fell_back", "revenue"),
    [("choices", [], 120, 574_080), ("upgrades", ["--protect-holders"], 118, 565_800)],
)
def test_json_has_each_persons_type_and_choice(allocate, name, flags, fell_back, revenue):
    data = allocate(name, *CEILING, "--by-choice", *flags, "--json")
    assert data["people"] == [
        {key: value or None for key, value in row.items()} | {"choice": int(row["choice"] or 0) or None}
        for row in expected(name)
    ]
    assert (sum(each["fell_back"] for each in data["permit_types"]), data["revenue"]) == (fell_back, revenue)
    assert not [warning for warning in data["warnings"] if "choices" in warning]


def test_json_counts_a_fallback_with_the_type_given(allocate):
    assert allocate("tiers", *CEILING, "--json")["permit_types"] == [
        {"permit_type": "Gold", "placed": 50, "waiting": 0, "fell_back": 30, "revenue": 48_000},
        {"permit_type": "Blue", "placed": 60, "waiting": 20, "fell_back": 0, "revenue": 32_400},
    ]


def test_json_without_buildings(allocate):
    data = allocate("lots-only", *CEILING, "--json")
    assert (data["total_walk"], data["waiting"]) == (0, 137)
    assert [section["limit"] for section in data["sections"]] == [243, 120]
    assert allocate("anywhere", "--json")["total_walk"] == 1150


def test_choices_that_are_not_asked_for_get_one_line(allocate):
    data = allocate("choices", *CEILING, "--json")
    assert [warning for warning in data["warnings"] if "choices" in warning] == [
        "People's choices were not used. To follow them, add --by-choice."
    ]
    assert {person["choice"] for person in data["people"]} == {None}


def test_rehousing_takes_its_ceiling_whatever_the_method(allocate):
    data = allocate("closure", "--rehouse", "--method", "published", "--max-risk", "0.05", "--json")
    assert (data["moved"], data["placed"], data["waiting"], data["warnings"]) == (80, 310, 20, [])
    assert allocate("closure", "--rehouse", "--max-risk", "0.4", "--json")["moved"] < 80
