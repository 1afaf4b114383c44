"""A clean table in the dress of a report reads as the clean table, or a question names what is in doubt."""

import csv
import io
import random
import uuid

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.merge import Options, merge
from allocation.tables.questions import Asking
from tests.tables.helpers import sheets_of, xlsx

TYPES = "permit_type,kind,show_up\nStaff,shared,0.8\nStudent,shared,0.5"
NAMES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ivy"]
GROUPS = ["North Campus", "Riverside", "MEDICAL CENTRE"]
SUBTOTALS = ["Total {}", "{} Total", "Subtotal", "Sub-total: {}", "{} (all)", "Sum for {}", "{} together", ""]


def look_alikes(rng, table):
    def small():
        return rng.randint(0, 9)

    noun, counted = ("Lot", "Spaces") if table == "lots" else ("Building", "Staff")
    return {
        f"{counted} (ADA)": small,
        f"{counted} (EV)": small,
        f"% {counted}": lambda: rng.randint(1, 100),
        f"{counted} occupied": small,
        "% Capacity": lambda: f"{rng.randint(1, 100)}%",
        f"{noun} #": lambda: rng.randint(100, 999),
        f"{noun} code": lambda: f"X{rng.randint(100, 999)}",
        "GlobalID": lambda: str(uuid.UUID(int=rng.getrandbits(128))),
        "OBJECTID": lambda: rng.randint(1, 9999),
        "Year built": lambda: rng.randint(1950, 2020),
    }


def dressed(rng, table):
    """The rows of a report, and each place's numbers."""
    is_long = table == "lots" and rng.random() < 0.5
    name = rng.choice(["Lot", "Lot name", "Car park"] if table == "lots" else ["Building", "Building name"])
    counted = [rng.choice(["Spaces", "Total Spaces", "Capacity"])] if is_long else ["Staff", "Student"]
    headings = [name, *["Permits"] * is_long, *counted]
    extras = dict(rng.sample(list(look_alikes(rng, table).items()), rng.randint(0, 4)))
    for extra in extras:
        headings.insert(rng.randint(0, len(headings)), extra)
    clean = {each: [rng.randint(10, 400) for _ in counted] for each in NAMES[: rng.randint(6, 9)]}

    def summed(label, places):
        return {name: label} | {c: sum(clean[each][i] for each in places) for i, c in enumerate(counted)}

    records, wording = [], rng.choice(SUBTOTALS)
    has_headings, where = rng.random() < 0.5, rng.choice(["above", "below", "nowhere"])
    for index, group in enumerate(GROUPS):
        places = list(clean)[index::3]
        records += [{name: group}] * has_headings
        records += [summed(wording.format(group), places)] * (where == "above" and bool(wording))
        for place in places:
            records.append(
                summed(place, [place]) | {"Permits": "Staff"} | {e: make() for e, make in extras.items()}
            )
        records += [summed(wording.format(group), places)] * (where == "below") + [{}] * rng.randint(0, 1)
    records += [summed(rng.choice(["Total", "Grand Total", "Total, all areas"]), clean)] * rng.randint(0, 1)
    titles = [["Parking Services"], ["Inventory, fall 2026"], []][: rng.randint(0, 3)]
    return [*titles, headings, *([record.get(each, "") for each in headings] for record in records)], clean


def saved(rng, table, rows):
    if rng.random() < 0.3:
        return read_sheets("report.xlsx", xlsx(**{table: rows}))
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(rows)
    return read_sheets(f"{table}.csv", text.getvalue().encode())


@pytest.mark.parametrize("table", ["lots", "buildings"])
@pytest.mark.seeds(200)
def test_a_dressed_table_reads_as_the_clean_one(table, seed):
    rng = random.Random(seed)
    rows, clean = dressed(rng, table)
    sheets = sheets_of(permit_types=TYPES) + saved(rng, table, rows)
    layouts = guess_layouts(sheets, Campus())
    if open_doubts := [ambiguity for ambiguity in layouts[1].ambiguities if ambiguity.is_open]:
        assert all('"' in ambiguity.why for ambiguity in open_doubts)
        return
    campus = merge(Campus(), sheets, layouts, Options(), asking=Asking()).campus
    found = {lot.name: [s.spaces for s in campus.sections if s.lot == lot.name] for lot in campus.lots}
    found |= {building.name: list(building.headcounts.values()) for building in campus.buildings}
    assert found == clean, rows
