"""Totals, and results that no real campus has."""

import pytest

from allocation.management import allocating
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.common_sense import surprises, totals
from allocation.tables.load import read_campus
from tests.tables.helpers import SMALL, WESTVILLE, small


def walks(*metres):
    return "building,North,South\nArts,{},{}\nLaw,{},{}".format(*metres)


# On one meridian, where a thousandth of a degree is 111 m: the straight lines are 111, 222, 222 and 333 m.
LOCATED = {
    "lots": "lot,permit_types,spaces,lat,lon\nNorth,Staff,40,50.002,8\nSouth,Student,90,50.003,8",
    "buildings": "building,Staff,Student,lat,lon\nArts,20,30,50.001,8\nLaw,10,60,50,8",
}


def test_totals():
    assert totals(small().campus) == (135, 2, 123, 2, 200)
    assert totals(Campus()) == (0, 0, 0, 0, None)


def test_ordinary_campuses_hold_no_surprise():
    for campus in Campus(), read_campus(WESTVILLE).campus, small(**LOCATED).campus:
        assert surprises(campus) == surprises(campus, Campus()) == surprises(campus, campus) == []


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"distances": walks(0.1, 0.3, 0.3, 0.4)}, "0.3 m or less"),
        ({"distances": walks(100_000, 200_000, 300_000, 400_000)}, "typically 200 km"),
        ({**LOCATED, "distances": walks(445, 890, 890, 1335)}, "4.0 times the straight line"),
        ({**LOCATED, "distances": walks(40, 80, 80, 120)}, "only 36% of the straight line"),
        ({"lots": "lot,permit_types,spaces\nNorth,Staff,2\nSouth,Student,3"}, "5 spaces for 123 people"),
        ({"lots": "lot,permit_types,spaces\nNorth,Staff,2026\nSouth,Student,2026"}, "4,052 spaces for"),
    ],
)
def test_oddities_are_said_once(tables, says):
    campus = small(**tables).campus
    assert [says in each for each in surprises(campus)] == [True]
    assert surprises(campus, campus) == []


def test_an_update_that_changes_a_total_several_fold():
    after = small(distances=walks(328, 656, 984, 1312), buildings="building,Staff\nArts,20\nLaw,10").campus
    assert surprises(after, small().campus) == [
        "The number of people falls from 123 to 30.",
        "The typical walk rises from 200 m to 656 m.",
    ]


def test_the_command_says_both(tmp_path, capsys):
    for name, text in {**SMALL, "distances": walks(1, 2, 3, 4)}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    allocating.main([str(tmp_path)])
    text = capsys.readouterr().out
    assert (
        "Campus: 135 spaces in 2 lots, 123 people in 2 buildings; typically 2 m to the nearest lot." in text
    )
    assert "Warning: Half of all walks are 2.5 m or less" in text
