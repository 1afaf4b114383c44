"""What a number means can lie in its format, its heading or the column beside it."""

from pathlib import Path

import pytest

from allocation.tables.formats.files import read_sheets
from tests.tables.helpers import problems_of, small


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_zeros_and_units_shown_by_a_format_are_read(ending):
    """The files were saved by LibreOffice."""
    file = Path(__file__).with_name(f"formats.{ending}")
    assert read_sheets(file.name, file.read_bytes())[0].rows[1] == ["00007", "1250.5 ft", "4 min"]


@pytest.mark.parametrize(
    "table",
    [
        {"distances": "From,To,Walk (min)\nArts,North,3\nArts,South,4\nLaw,North,5\nLaw,South,6"},
        {"distances": "Walking time in minutes\nbuilding,North,South\nArts,1,2\nLaw,3,4"},
        {
            "permit_types": "name,kind,show_up,Max walk (min)\nDean,reserved,,5\nStaff,shared,1,5\nStudent,shared,1,"
        },
    ],
)
def test_minutes_are_not_taken_for_metres(table):
    [problem] = problems_of(small, **table)
    assert "these are times" in problem.message


def test_a_name_beside_a_surname_is_the_first_name():
    people = "ID,Name,Surname,Building,Permit type\n1,Jo,Doe,Arts,Staff"
    assert small(people=people).campus.people[0].name == "Jo Doe"
