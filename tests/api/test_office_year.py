"""An invented office's year through the API alone, after one import in the browser."""

import csv
from datetime import date, timedelta

import pytest

from allocation import models
from tests.api.script import Script, ok, refusal
from tests.campuses import ROOT
from tests.web.helpers import Import, url

OFFICE = ROOT / "tests" / "data" / "office"
AUGUST, NOVEMBER = OFFICE / "PermitExport_20260815.csv", OFFICE / "PermitExport_20261101.csv"
CAMPUS = [OFFICE / name for name in ("Space Inventory.csv", "Building Codes.csv", "Permit Rates.csv")]
CEILING = {"method": "ceiling", "max_risk": 0.05, "by_choice": True}


def rows_of(file):
    with file.open(encoding="utf-8-sig") as lines:
        return {row.get("Customer UID") or row["ID"]: row for row in csv.DictReader(lines)}


def permits(rows):
    return {row["id"]: (row["permit_type"], row["lot"]) for row in rows if row["lot"]}


@pytest.mark.slow
def test_the_year(admin_client):
    campus = models.Campus.objects.create(name="Harbor City")
    Import(admin_client, campus, AUGUST, *CAMPUS).send(**{"meaning-0-6": "kept_columns"}).apply()
    script = Script.of("editor", campus)

    # August: the same export changes nothing, and the offers bear the office's own numbers and codes.
    assert ok(script.send(AUGUST, remove_unlisted=True))["changes"] == {}
    autumn, offers, august = script.run_and_publish(**CEILING), script.csv(), rows_of(AUGUST)
    assert len(permits(offers)) == autumn["placed"] > 0
    assert {row["id"]: (row["permit_number"], row["building_code"]) for row in offers} == {
        code: (row["Permit Number"], row["Primary Bldg"]) for code, row in august.items()
    }

    # September: four weeks of counts, which the Learn page can use.
    spaces = {section["lot"]: section["spaces"] for section in autumn["sections"]}
    for day in (date(2026, 9, 7) + timedelta(days) for days in range(28) if days % 7 < 5):
        counts = [
            {"lot": lot, "time": f"{day}T11:00", "cars": n * (5 + day.day % 3) // 10}
            for lot, n in spaces.items()
        ]
        assert ok(script.post("/counts", counts))["added"] == len(spaces)
    assert admin_client.get(url("counts", campus)).status_code == 200

    # November: cancelled permits go to those who wait, and the permit system hears only of the changes.
    cancelled = {code for code, row in rows_of(NOVEMBER).items() if row["Status"] == "Cancelled"}
    assert ok(script.send(NOVEMBER))["changes"]["people"]["removed"] == len(cancelled) > 0
    assert ok(script.send(NOVEMBER))["changes"] == {}
    script.run_and_publish(**CEILING, protect_holders=True)
    held, changed = permits(script.csv()), script.csv(since=1)
    assert held.keys() >= permits(offers).keys() - cancelled
    assert {row["id"] for row in changed if not row["lot"]} == cancelled & permits(offers).keys()
    untouched = {code: each for code, each in permits(offers).items() if code not in cancelled}
    assert untouched | permits(changed) == held

    # February: a lot closes, and its holders are rehoused.
    script.run_and_publish(rehouse=True, close=["Lot 10 - Admin"])
    rehoused = permits(script.csv())
    assert rehoused.keys() == held.keys()
    assert "Lot 10 - Admin" in {lot for _, lot in held.values()} - {lot for _, lot in rehoused.values()}

    # Next year's list. This one is of other people, so it is refused until the script says that it is meant.
    next_year = OFFICE / "PermitExport_FY28.csv"
    assert refusal(script.send(next_year, remove_unlisted=True)) == (422, "large_removal")
    ok(script.send(next_year, remove_unlisted=True, allow_large_removal=True))
    script.run_and_publish(**CEILING, keep_current=True, name="FY28")
    assert {row["id"] for row in script.csv()} == rows_of(next_year).keys()
    assert ok(script.get())["plan_in_force"]["name"] == "FY28"
