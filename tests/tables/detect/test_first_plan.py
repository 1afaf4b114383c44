"""Two invented offices' files, whose headings have next to nothing in common."""

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.questions import Asking
from tests.tables.helpers import DATA, merged, sheets_of

TABLES = {
    "harbor": ["buildings", "permit_types", "people", "lots"],
    "lakes": ["buildings", "permit_types", "lots", "people"],
}


def files_of(office):
    paths = sorted((DATA / "first_plan" / office).iterdir())
    return [sheet for path in paths for sheet in read_sheets(path.name, path.read_bytes())]


def layout_of(text, name="export"):
    [layout] = guess_layouts(sheets_of(**{name: text}), Campus())
    return layout


@pytest.mark.parametrize("office", TABLES)
def test_each_file_is_recognised_with_the_others_and_alone(office):
    sheets = files_of(office)
    assert [layout.table for layout in guess_layouts(sheets, Campus())] == TABLES[office]
    for base in Campus(), merged(sheets, asking=Asking()).campus:
        assert [guess_layouts([sheet], base)[0].table for sheet in sheets] == TABLES[office]


@pytest.mark.parametrize(
    ("office", "sold", "aside", "accessible"),
    [
        (
            "harbor",
            {
                "Gold": (960, ("Blue", "Economy")),
                "Blue": (540, ("Economy",)),
                "Economy": (210, ()),
                "Resident": (620, ()),
            },
            ["Visitor/Meter", "ADA", "EV", "Motorcycle", "Service"],
            "ADA",
        ),
        (
            "lakes",
            {
                "Faculty": (310, ("Commuter",)),
                "Commuter": (145, ()),
                "Residence Hall": (190, ()),
                "Reserved": (1100, ()),
            },
            ["Guest", "Handicap", "Fleet"],
            "Handicap",
        ),
    ],
)
def test_prices_tiers_and_kinds_are_read_and_the_queue_is_asked_about(office, sold, aside, accessible):
    sheets, asking = files_of(office), Asking()
    types = merged(sheets, asking=asking).campus.permit_types
    assert {t.name: (t.price, t.also_uses) for t in types if not t.set_aside} == sold
    assert [t.name for t in types if t.set_aside] == aside
    assert [t.name for t in types if t.accessible] == [accessible]
    asked = [each.meaning for layout in guess_layouts(sheets, Campus()) for each in layout.ambiguities]
    assert asked == ["also_uses", "rank"]


@pytest.mark.parametrize(
    "heading",
    ["Annual Fee", "Yearly cost ($)", "Fee per term", "Semester Rate", "Fee", "FY27 Rate", "Tariff"],
)
def test_a_rate_sheets_price_goes_by_many_headings(heading):
    layout = layout_of(f"Permit,Late fee,{heading}\nRed,20,300\nGreen,20,150")
    assert (layout.table, layout.meanings) == ("permit_types", ("permit_type", "", "price"))


@pytest.mark.parametrize(
    "text",
    [
        "Violation,Fee\nNo permit,40\nFire lane,90",
        "Type,Rate\nFirst hour,2\nAll day,12",
        "Permit Type,Fee\nRed,300\nRed,300\nGreen,150",
        "Employee ID,Permit Type,Fee\n71,Red,300\n72,Green,150",
        "Lot,Permit,Annual Fee\nNorth,Red,300\nSouth,Green,150",
        "Permit,Rate\nRed,70%\nGreen,0.55",
    ],
)
def test_other_lists_of_amounts_are_not_permit_types(text):
    assert layout_of(text, "Parking rates").table != "permit_types"


@pytest.mark.parametrize(
    ("red", "green", "is_taken", "is_asked"),
    [
        ("Red/Green", "Green", True, True),
        ("All lots", "Green", False, True),
        ("Lot 1", "Lot 2", False, False),
    ],
)
def test_where_a_permit_is_valid_is_taken_only_if_every_cell_lists_types(red, green, is_taken, is_asked):
    layout = layout_of(f"Permit,Annual fee,Good for\nRed,300,{red}\nGreen,150,{green}")
    assert ("also_uses" in layout.meanings, bool(layout.ambiguities)) == (is_taken, is_asked)


def test_a_chain_that_goes_beyond_what_a_row_lists_is_pointed_out():
    text = "Permit,Fee,Valid in\nRed,9,Red;Green\nGreen,6,Green;Grey\nGrey,3,Grey"
    assert any(
        "Red may use the spaces of Grey too" in each for each in merged(sheets_of(rates=text)).warnings
    )
