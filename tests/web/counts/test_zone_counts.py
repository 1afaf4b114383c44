"""Zones on the pages of counts and of permits out."""

import re

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import Section
from allocation.services.counts.issued import load_issued, store_issued
from allocation.services.counts.readings import store_series
from allocation.services.grids.issued import PermitsOut
from allocation.services.storage.loading import load_campus
from tests.counts.test_zones import BLUE, OUT, campus_of, counts, parked, zone
from tests.web.helpers import edit_grid, stored, url, words_of


def test_the_grid_takes_a_zones_permits_once(admin_client):
    loose = Section("Far", ("Student",), 20), Section("Centre", ("Visitor",), 80)
    green = [
        *zone("Green", "Staff", Field=300),
        Section("Far", ("Staff", "Student"), 100, permit_zone="Green"),
    ]
    campus = stored(campus_of(*BLUE, *green, *loose))
    grid = PermitsOut(None).load(campus)
    rows, columns = ({each.label: each.key for each in part} for part in (grid.rows, grid.columns))
    assert (list(rows), list(columns)) == (["Blue", "Green", "Far"], ["Staff", "Student"])

    def edit(*cells):
        return edit_grid(
            admin_client, campus, "counts_issued", *([rows[r], columns[c], *v] for r, c, *v in cells)
        )

    assert not edit(("Blue", "Staff", "600", ""), ("Green", "Staff", "40", ""), ("Far", "Student", "9", ""))
    staff = {("Near", "Staff"): 180, ("Middle", "Staff"): 180, ("Far", "Staff"): 250, ("Field", "Staff"): 30}
    assert load_issued(campus) == [Issued(None, staff | {("Far", "Student"): 9})]
    assert not edit(("Blue", "Staff", "500", "600"))
    assert campus.changes.first().summary == "1 row of permits out changed"
    assert [row[0] for row in PermitsOut(None).load(campus).cells] == ["500", "40", ""]
    assert "Blue has no spaces for Student" in str(edit(("Blue", "Student", "5", "")))
    assert "belong to Blue and Green" in str(edit(("Far", "Staff", "5", "")))


def test_the_pages_show_a_zone_as_one(admin_client):
    inputs = campus_of(*BLUE)
    campus = stored(inputs)
    store_series(campus, counts(parked(inputs), skip=["Far"]))
    store_issued(campus, OUT[0], "typed")
    assert "count all the cars in Far" in words_of(admin_client.get(url("counts", campus)))
    store_series(campus, counts(parked(inputs)))
    page = words_of(admin_client.get(url("counts", campus)))
    assert ("120 readings in 3 lots" in page, "Blue 3 lots added up" in page, "Near" in page) == (
        True,
        True,
        False,
    )
    near, far = (campus.lots.get(name=name).pk for name in ("Near", "Far"))
    assert "Near 150 of 150 40 40" in words_of(admin_client.get(url("counts_lot", campus, far)))

    page = words_of(
        admin_client.post(url("counts_day", campus), {"day": "2025-09-03", "lot_id": near}, follow=True)
    )
    assert "Wed 3 Sep 2025 Blue Left out by your office" in page
    admin_client.post(url("counts_day", campus), {"day": "2025-09-03", "lot_id": far, "is_used": "true"})
    learn = admin_client.get(url("counts_learn", campus))
    assert "Learnt from 40 days of counts in 1 zone" in words_of(learn)
    admin_client.post(url("counts_learn", campus), {"shown": learn.context["shown"]})
    ((turnout, swing),) = {(s.turnout, s.swing) for s in load_campus(campus).sections}
    assert re.search(rf"Blue (\S+% ){{3}}{turnout:.1%}", words_of(learn))
    assert 0.03 < swing < 0.09
