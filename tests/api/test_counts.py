"""Counts that a sensor system sends."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest
from django.utils import timezone

from allocation import models
from allocation.counts.readings import Series
from allocation.services.counts import readings
from allocation.services.plans.download_files import Wanted
from allocation.services.plans.downloads import request_download
from tests.api.script import ok, refusal
from tests.web.helpers import Import
from tests.web.imports.test_cleaning import answer

TEN = "2026-03-02T10:00"


def stored(campus):
    return [
        (series.lot, str(np.datetime64(int(minute), "m")), cars)
        for series in readings.load_series(campus)
        for minute, cars in zip(series.minutes, series.cars, strict=True)
    ]


def tally(response):
    return [ok(response)[key] for key in ("added", "replaced", "already_there")]


def test_cars_and_free_spaces_are_stored_once(script, campus):
    counts = [{"lot": " near", "time": TEN, "cars": 2}, {"lot": "Far", "time": f"{TEN}:30", "free": 1}]
    assert [tally(script.post("/counts", counts)) for _ in range(2)] == [[2, 0, 0], [0, 0, 2]]
    assert tally(script.post("/counts", [counts[0] | {"cars": 0}])) == [0, 1, 0]
    assert tally(script.post("/counts", "[]")) == [0, 0, 0]
    assert stored(campus) == [("Far", TEN, 4), ("Near", TEN, 0)]


def test_every_hour_is_taken_as_it_is_written(script, campus):
    times = [f"2026-03-02T{hour:02}:00" for hour in range(24)]
    for time in times:
        ok(script.post("/counts", [{"lot": "Near", "time": time, "cars": 1}]))
    assert [time for _, time, _ in stored(campus)] == times


def test_a_time_with_an_offset_is_moved_to_the_campuss_clocks(script, campus):
    models.Campus.objects.update(time_zone="America/New_York")
    times = "2026-01-05T15:00:00Z", "2026-07-06T16:00:00+02:00", "2026-08-03T10:00:00"
    ok(script.post("/counts", [{"lot": "Near", "time": time, "cars": 1} for time in times]))
    assert [time for _, time, _ in stored(campus)] == [f"{time[:10]}T10:00" for time in times]


def test_an_unknown_lot_stores_nothing_until_the_browser_has_matched_it(script, campus, admin_client):
    counts = [{"lot": "Near", "time": TEN, "cars": 2}, {"lot": "GATE-7", "time": TEN, "cars": 3}]
    response = script.post("/counts", counts)
    [question] = response.json()["questions"]
    assert (refusal(response), question["code"], stored(campus)) == ((422, "unsettled"), "unknown_name", [])
    assert 'row 2: there is no lot called "GATE-7"' in question["message"]
    file = "counts.csv", b"lot,time,cars\nGATE-7,2026-03-01 10:00,1"
    answer(Import(admin_client, campus, file), {"lot:gate-7": "=Far"}).apply()
    ok(script.post("/counts", counts))
    assert ("Far", TEN, 3) in stored(campus)


@pytest.mark.parametrize(
    ("fault", "place"),
    [
        ({"cars": -1}, "body[1].cars"),
        ({"free": 1}, "body[1]"),
        ({"cars": None}, "body[1]"),
        ({"time": "3/4/2026"}, "body[1].time"),
        ({"time": "1970-01-01T00:00"}, "body[1].time"),
        ({"lot": " "}, "body[1].lot"),
        ({"spaces": 3}, "body[1].spaces"),
    ],
)
def test_a_faulty_count_is_named_by_its_place(script, campus, fault, place):
    count = {"lot": "Near", "time": TEN, "cars": 2}
    response = script.post("/counts", [count, count | fault])
    assert (refusal(response), response.json()["place"], stored(campus)) == ((422, "invalid"), place, [])


def test_counts_every_minute_make_one_line_a_day_and_no_run_stale(script, campus):
    ok(script.post("/runs"))
    before = campus.changes.count()
    for minute in range(6):
        if minute == 4:
            campus.changes.update(at=timezone.now() - timedelta(days=1))
        ok(script.post("/counts", [{"lot": "Near", "time": f"2026-03-02T10:0{minute}", "cars": minute}]))
    assert (campus.changes.count() - before, campus.changes.first().token_name) == (2, "Nightly")
    ok(script.post("/runs/1/publish"))


def test_a_large_export_is_made_again_after_new_counts(script, campus, admin_user):
    def job_after(time):
        ok(script.post("/counts", [{"lot": "Near", "time": time, "cars": 1}]))
        return request_download(
            campus=campus, wanted=Wanted("counts", "", "csv", 2), size=0, author=admin_user
        ).pk

    assert job_after(TEN) == job_after(TEN) != job_after("2026-03-02T10:01")


def test_a_new_minute_leaves_a_long_month_packed_as_it_is(script, campus):
    start = datetime(2026, 3, 1)
    times = [(start + timedelta(minutes=minute)).isoformat() for minute in range(700)]
    ok(script.post("/counts", [{"lot": "Near", "time": time, "cars": 1} for time in times[:-3]]))
    long = models.CountMonth.objects.get()
    for time in times[-3:]:
        ok(script.post("/counts", [{"lot": "Near", "time": time, "cars": 1}]))
    assert list(models.CountMonth.objects.order_by("pk").values_list("size", flat=True)) == [697, 3]
    assert models.CountMonth.objects.filter(pk=long.pk).exists()


@pytest.mark.seeds(10)
def test_readings_in_any_order_are_stored_as_a_dictionary_would(campus, monkeypatch, seed):
    monkeypatch.setattr(readings, "SHORT_ROW", 4)
    chance, expected = random.Random(seed), {}
    start = readings.minute_of(datetime(2026, 4, 1).date()) - 40  # across the end of a month
    for _ in range(30):
        near = chance.randrange(80)
        minutes = sorted({start + near + chance.randrange(12) for _ in range(chance.randint(1, 6))})
        cars = [float(chance.randrange(3)) for _ in minutes]
        size = len(minutes)
        series = Series(
            "Near", "", np.array(minutes), np.array(cars), np.full(size, 3.0), np.zeros(size, bool)
        )
        assert readings.store_series(campus, [series]).added == len(set(minutes) - set(expected))
        expected |= dict(zip(minutes, cars, strict=True))
    [found] = readings.load_series(campus)
    assert list(zip(found.minutes, found.cars, strict=True)) == sorted(expected.items())
