"""Counts and permits out, through the pages that bring them in and take them away."""

from datetime import date

import pytest
from django.core.management import call_command

from allocation import models
from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import Campus, PermitType
from allocation.services.counts.issued import load_issued, now_at, permits_out_now
from allocation.services.counts.readings import load_series
from allocation.services.imports import importing
from allocation.services.installation.backups import restore_backup, write_backup
from allocation.services.storage.loading import load_campus
from tests.campuses import campus_of, readings_of, real_file
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of

LOG = b"lot,time,cars\nNorth,2026-03-31 08:00,30\nNorth,2026-04-01 08:00,full\nSouth,2026-04-01 08:00,7\n"
LOGGED = [
    ("North", "", "2026-03-31 08:00", 30),
    ("North", "", "2026-04-01 08:00", "full"),
    ("South", "", "2026-04-01 08:00", 7),
]


def two_lots():
    sections = [("North", "Staff", 50), ("South", "Staff", 100)]
    return campus_of([PermitType("Staff", show_up=0.7)], sections, {"Arts": {"Staff": 20}}, [10, 500])


@pytest.fixture
def campus(db):
    return stored(two_lots())


@pytest.fixture
def counted(admin_client, campus):
    Import(admin_client, campus, ("log.csv", LOG)).apply()
    return campus


def held(campus):
    return readings_of(load_series(campus))


def answer(upload, answers):
    names = {question["key"]: name for name, question in upload.page.context["form"].asked.items()}
    return upload.send(**{names[key]: value for key, value in answers.items()})


def people(*lots):
    rows = (f"{number},Arts,Staff,{lot}" for number, lot in enumerate(lots))
    return "people.csv", "\n".join(["id,building,permit_type,current_lot", *rows]).encode()


@pytest.mark.slow
def test_uploading_again_adds_what_is_new_and_doubles_nothing(admin_client, counted, monkeypatch):
    monkeypatch.setattr(importing, "COMPRESSED_FROM", 0)
    more = b"South,2026-04-01 08:00,9\nSouth,2026-04-02 08:00,5\nSouth,2026-04-02 08:00,5\n"
    more += b"\nSouth,x,1\nSouth,2026-04-03 08:00,"
    again = Import(admin_client, counted, ("log.csv", LOG + more))
    assert (
        "9 rows: 4 read, 1 repeated, 1 overruled by a later row for the same minute, 1 unreadable, 2 empty"
        in again.words
    )
    assert (
        "1 reading added 1 reading replaced 2 readings already there 1 unreadable reading set aside"
        in again.words
    )
    assert held(counted) == LOGGED
    again.apply()
    assert held(counted) == [
        *LOGGED[:2],
        ("South", "", "2026-04-01 08:00", 9),
        ("South", "", "2026-04-02 08:00", 5),
    ]
    assert counted.changes.first().action.startswith("Imported counts: 1 reading added")


@pytest.mark.slow
def test_the_preview_asks_and_imports_nothing_until_it_is_answered(admin_client, campus):
    text = b"Time,N. Deck,<b>East</b>,Depot\n03/04/2026 14:00Z,10,20,30\n"
    upload = Import(admin_client, campus, ("export.csv", text))
    assert "Month first: 4 March 2026 Day first: 3 April 2026" in upload.words
    assert "<b>East" not in upload.page.text and "Apply the import" not in upload.words
    upload.send(apply=upload.page.context["preview"]["token"])
    assert held(campus) == []
    answers = {"order-0": "day", "measure-0": "free", "zone": "Europe/London", "lot:n. deck": "=North"}
    answer(upload, answers | {"lot:depot": "leave", "other-lots": "add"})
    assert "Apply the import" not in upload.words
    answer(upload, {"spaces:<b>east</b>": "80"}).apply()
    assert held(campus) == [
        ("<b>East</b>", "", "2026-04-03 15:00", 60),
        ("North", "", "2026-04-03 15:00", 40),
    ]
    assert load_campus(campus).time_zone == "Europe/London"


@pytest.mark.slow
@pytest.mark.sqlite_only("it is about reading the files")
@pytest.mark.parametrize(
    ("name", "account", "readings", "lots"),
    [
        ("cleveland.csv", "46,235 rows: 46,235 read.", 46_235, 5),
        ("birmingham.csv", "35,717 rows: 35,501 read, 216 repeated.", 35_501, 30),
        ("barcelona.csv", "4,319 rows: 4,319 read. 43,190 cells: 38,814 read, 4,376 empty.", 38_814, 10),
        ("san-diego-week.xlsx", "16 rows: 16 read. 320 cells: 316 read, 4 empty.", 316, 16),
    ],
)
def test_public_counts_import_with_every_row_accounted_for(admin_client, name, account, readings, lots):
    campus = stored(Campus())
    upload = Import(admin_client, campus, real_file(f"counts/{name}"))
    is_unsaid = name.startswith(("barcelona", "san-diego"))
    assert (
        "measure-0" in [q["key"] for q in upload.page.context["preview"]["questions"] if q["refusal"]]
    ) == is_unsaid
    answer(upload, {"other-lots": "add"} | ({"measure-0": "free"} if is_unsaid else {}))
    if name.startswith(("cleveland", "barcelona")):
        answer(upload, {"other-spaces": "most"})
    assert account in upload.words
    upload.apply()
    series = load_series(campus)
    assert (sum(len(each.cars) for each in series), len(series)) == (readings, lots)


def test_a_count_is_typed(admin_client, campus):
    north, south = (lot.pk for lot in campus.lots.order_by("name"))
    typed = {"day": "2026-04-01", "time": "10:15", "measure": "free", f"full-{north}": "on"}
    page = admin_client.post(url("counts_add", campus), typed | {f"lot-{south}": "101"})
    assert "only 100 spaces" in words_of(page)
    page = admin_client.post(url("counts_add", campus), typed | {"measure": ""})
    assert "cars or free spaces" in words_of(page) and held(campus) == []
    admin_client.post(url("counts_add", campus), typed | {f"lot-{south}": "12"})
    assert held(campus) == [("North", "", "2026-04-01 10:15", "full"), ("South", "", "2026-04-01 10:15", 88)]


@pytest.mark.slow
def test_an_export_imports_back_after_a_rename(admin_client, counted):
    survey = b"lot,time,permit_type,percent_full\nSouth,Tue 8am,Staff,33.3\nSouth,Week 2 Tue 8am,,10"
    Import(admin_client, counted, ("counts.csv", survey)).apply()
    edit_grid(
        admin_client, counted, "lots", [str(counted.lots.get(name="North").pk), "name", "=1+1", "North"]
    )
    before, exported = held(counted), admin_client.get(url("counts_export", counted)).getvalue()
    assert b"\n'=1+1,2026-03-31 08:00,30,50," in exported
    assert "5 readings already there" in Import(admin_client, counted, ("a.csv", exported)).words
    models.CountMonth.objects.all().delete()
    Import(admin_client, counted, ("a.csv", exported)).apply()
    assert held(counted) == before


def test_counts_are_deleted_by_date_and_lot(admin_client, counted):
    address = f"{url('counts_delete', counted)}?first=2026-04-01&lot={counted.lots.get(name='North').pk}&confirm=yes"
    assert "Delete 1 reading of North from 1 April 2026?" in words_of(admin_client.get(address))
    admin_client.post(address, {"readings": "2"})
    assert held(counted) == LOGGED
    admin_client.post(address, {"readings": "1"})
    assert held(counted) == [LOGGED[0], LOGGED[2]]
    assert counted.changes.first().action == "Deleted 1 reading of North from 1 April 2026"


@pytest.mark.slow
def test_nothing_takes_counts_away_without_saying_so(admin_client, campus):
    run(admin_client, campus)
    Import(admin_client, campus, ("lots.csv", b"lot,permit_types,spaces\nWest,Staff,9")).apply()
    removal = Import(admin_client, campus, ("lots.csv", b"lot\nNorth\nSouth")).send(remove_missing="on")
    Import(admin_client, campus, ("log.csv", LOG.replace(b"North", b"West"))).apply()
    assert "Nothing was imported yet" in removal.apply().words
    assert "also deletes 2 readings of West" in removal.words
    assert "deletes 2 readings of West" in words_of(admin_client.get(url("run_put_back", campus, 1)))
    west = campus.lots.get(name="West").pk
    assert "2 readings of lot counts" in words_of(admin_client.get(url("lots_delete", campus, west)))
    admin_client.post(url("run_put_back", campus, 1))
    assert held(campus) == LOGGED[2:]
    assert campus.changes.first().action.endswith("deleting 2 readings of West")


def test_a_new_list_of_people_and_a_plan_leave_the_past_alone(admin_client, campus):
    today, last_term = now_at(campus).date(), Issued(None, {("South", "Staff"): 2})
    Import(admin_client, campus, people("South", "South", "")).apply()
    assert load_issued(campus) == [last_term]
    Import(admin_client, campus, people("South", "North", "")).apply()
    assert load_issued(campus) == [last_term, Issued(today, {("North", "Staff"): 1, ("South", "Staff"): 1})]
    run(admin_client, campus, "ceiling", max_risk=5)
    admin_client.post(url("run_publish", campus, 1), {"name": "Spring"})
    assert load_issued(campus) == [last_term, Issued(today, {("North", "Staff"): 3})]
    campus.people.first().delete()
    assert permits_out_now(campus) == {("North", "Staff"): 2}


def test_a_plan_from_headcounts_is_not_taken_for_the_days_before_it(admin_client, campus):
    run(admin_client, campus, "ceiling", max_risk=5)
    admin_client.post(url("run_publish", campus, 1), {"name": "Spring"})
    assert load_issued(campus) == [Issued(None, {}), Issued(now_at(campus).date(), {("North", "Staff"): 20})]
    assert "is not known" in words_of(admin_client.get(url("counts_issued", campus) + "?since=start"))


@pytest.mark.slow
def test_permits_out_are_typed_dated_exported_and_deleted(admin_client, campus):
    north, staff = str(campus.lots.get(name="North").pk), str(campus.permit_types.get().pk)
    Import(admin_client, campus, ("issued.csv", b"lot,Staff\nNorth,60\nSouth,120")).apply()
    address = url("counts_issued", campus) + "?since=2026-01-12"
    admin_client.post(address, {"edits": [[north, staff, "65", "60"]]}, content_type="application/json")
    records = [
        Issued(None, {("North", "Staff"): 60, ("South", "Staff"): 120}),
        Issued(date(2026, 1, 12), {("North", "Staff"): 65, ("South", "Staff"): 120}),
    ]
    assert load_issued(campus) == records
    other = stored(Campus())
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert load_issued(other) == records
    Import(admin_client, other, ("issued.csv", b"lot,Staff\nSouth,0")).apply()
    assert load_issued(other) == [*records, Issued(now_at(other).date(), {("North", "Staff"): 65})]
    admin_client.post(url("counts_issued_delete", campus) + "?since=2026-01-12")
    assert load_issued(campus) == records[:1]


@pytest.mark.slow
def test_a_backup_keeps_counts_and_permits_out(admin_client, transactional_db, counted, tmp_path):
    Import(admin_client, counted, ("issued.csv", b"lot,Staff,from\nNorth,60,2026-01-12")).apply()
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    restore_backup(tmp_path / "all.zip")
    assert held(counted) == LOGGED
    assert load_issued(counted) == [Issued(date(2026, 1, 12), {("North", "Staff"): 60})]


def test_rows_of_several_kinds_are_asked_about_once_and_the_result_is_shown(admin_client, campus):
    def log(day):
        rows = [f"North,{day} {at},{feed},{cars + extra}" for at, cars in times for feed, extra in feeds]
        return "log.csv", "\n".join(["lot,time,feed,cars", *rows]).encode()

    times, feeds = [("03:00", 40), ("11:00", 10), ("15:00", 5)], [("A", 0), ("B", 7)]
    upload = Import(admin_client, campus, log("2026-03-30"))
    assert 'The column "feed" tells them apart' in words_of(upload.page)
    assert "Apply the import" not in words_of(upload.page)
    answer(upload, {"only:counts:feed": ["0"]})
    page = words_of(upload.page)
    assert "North 30 March 2026, 03:00 40 50" in page
    assert "Busiest at 03:00" in page and "average 80% full" in page and "check the time zone" in page
    upload.apply()
    Import(admin_client, campus, log("2026-03-31")).apply()
    assert [row[3] for row in held(campus)] == [40, 10, 5] * 2
