"""Unknown names, rows left out, lost zeros and remembered answers, through the preview."""

import json
import zipfile

import pytest

from allocation import models
from allocation.planning.inputs.campus import Building, PermitType
from allocation.services.campus import zones
from allocation.services.campus.erasing import erase_person
from allocation.services.installation.backups import write_backup
from allocation.services.storage.database import editing
from allocation.services.storage.loading import load_campus
from allocation.services.storage.storing import rename
from allocation.tables.detect.meanings import TABLE_LABELS
from tests.campuses import campus_of
from tests.commands.test_backup import tables_of
from tests.tables.misread import files_in
from tests.web.helpers import Import, stored, url, words_of

HEADER = "id,building,permit_type"


def college(buildings=("Computer Science", "Arts", "Main Library")):
    types = [PermitType("Staff", show_up=0.7), PermitType("Student", show_up=0.5)]
    sections = [("North", "Staff;Student", 50), ("South", "Staff;Student", 100)]
    return campus_of(types, sections, {name: {"Staff": 5} for name in buildings}, [100, 200] * len(buildings))


@pytest.fixture
def campus(db):
    return stored(college())


@pytest.fixture
def upload(admin_client, campus):
    def start(*lines, name="people.csv"):
        return Import(admin_client, campus, (name, "\n".join(lines).encode()))

    return start


def preview(upload):
    return upload.page.context["preview"]


def asked(upload):
    return {each["key"]: each for each in preview(upload)["questions"] if each["group"] != "rest"}


def answer(upload, answers, **more):
    names = {each["key"]: name for name, each in upload.page.context["form"].asked.items()}
    return upload.send(**{names[key]: value for key, value in answers.items()}, **more)


def places(campus):
    return {person.id: person.building for person in load_campus(campus).people}


def test_each_unknown_name_is_one_question_and_no_suggestion_is_assumed(upload, campus):
    started = upload(
        f"{HEADER},current_lot",
        *("1,Comp Sci,Staff,", "2,comp sci,Staf,Old", "3,Annex,Staff,", "4,Remote,Staff,", "5,Arts,Visitor,"),
    )
    question = asked(started)["building:comp sci"]
    assert (question["help"], question["suggested"], question["answer"]) == (
        "2 rows",
        "=Computer Science",
        "",
    )
    assert preview(started)["unanswered"] == 6
    assert "Apply the import" not in started.words
    answers = {"building:annex": "add", "building:remote": "leave", "lot:old": "leave", "type:visitor": "add"}
    answer(started, answers, settle="suggestions")
    assert "4 rows read; skipped 1 by your choice" in started.words
    assert 'Row 5 4 There is no building called "Remote"' in started.words
    started.apply()
    assert [(p.id, p.building, p.permit_type, p.current_lot) for p in load_campus(campus).people] == [
        ("1", "Computer Science", "Staff", None),
        ("2", "Computer Science", "Staff", None),
        ("3", "Annex", "Staff", None),
        ("5", "Arts", "Visitor", None),
    ]
    change = campus.changes.first()
    assert change.action == "Imported files, leaving out 1 row"
    assert change.details.get(action="left out").subject == "4"


def test_names_in_distances_lots_headcounts_and_permits_out(admin_client, campus):
    files = {
        "distances.csv": "building,North,Sth,East,Gone\nComp Sci,1,2,3,4\nRemote,5,6,7,8\nArts,9,10,11,12",
        "lots.csv": "lot,permit_types,spaces\nNorth,Staf;Student,60",
        "buildings.csv": "building,permit_type,headcount\nArts,Studnet,7",
        "issued.csv": "lot,Staff\nSth,20\nNorth,10",
    }
    started = Import(admin_client, campus, *((name, text.encode()) for name, text in files.items()))
    answer(started, {"lot:east": "add", "lot:sth": "=South"}, settle="suggestions").send(
        settle="leave"
    ).apply()
    after = load_campus(campus)
    walks = {
        lot: [after.distances[after.building_index[name], at] for name in ("Computer Science", "Arts")]
        for lot, at in after.lot_index.items()
    }
    assert walks == {"North": [1, 9], "South": [2, 10], "East": [3, 11]}
    assert [s.spaces for s in after.sections if s.lot == "North"] == [60]
    assert Building("Arts", {"Staff": 5, "Student": 7}) in after.buildings
    assert sorted(models.PermitsOutLine.objects.values_list("lot__name", flat=True)) == ["North", "South"]


def test_a_column_for_an_unknown_type_can_be_left_out(upload, campus):
    started = upload("lot,Staff,Studnt", "West,10,20", name="lots.csv")
    answer(started, {"type:studnt": "leave"}).apply()
    assert [(s.permit_types, s.spaces) for s in load_campus(campus).sections if s.lot == "West"] == [
        (("Staff",), 10)
    ]


@pytest.mark.slow
def test_people_left_out_are_never_removed_as_not_listed(upload, campus):
    upload(HEADER, *(f"{code},Arts,Staff" for code in ("1", "2", "003", "4"))).apply()
    started = upload(f"{HEADER},rank", "1,Main Library,Staff,1", "2,Remote,Staff,2", "3,Arts,Staff,soon")
    answer(started, {"building:remote": "leave", "people.csv: zeros": "same"}, remove_missing="on")
    assert "Leave out 1 row" in started.words
    started.send(settle="faulty")
    assert "A large share of people.csv is left out: 2 of 3 rows" in started.words
    started.apply()
    assert places(campus) == {"1": "Main Library", "2": "Arts", "003": "Arts"}


@pytest.mark.parametrize(("name", "left"), [("Bo", {"1", "2"}), ("Somebody", {"1", "2", "3"})])
def test_a_row_without_an_id_spares_whoever_it_may_be(upload, campus, name, left):
    upload(f"{HEADER},name", "1,Arts,Staff,Al", "2,Arts,Staff,Bo", "3,Arts,Staff,Cy").apply()
    started = upload(f"{HEADER},name", "1,Arts,Staff,Al", f",Arts,Staff,{name}")
    started.send(settle="faulty", remove_missing="on").apply()
    assert set(places(campus)) == left


def test_a_lot_left_out_stays_as_it_is(upload, campus):
    lines = "lot,permit_types,spaces", "North,Staff;Student,many", "South,Staff;Student,90"
    started = upload(*lines, name="lots.csv").send(settle="faulty", remove_missing="on")
    assert "Nothing is removed from the lots" in started.words
    started.apply()
    assert [(s.lot, s.spaces) for s in load_campus(campus).sections] == [("North", 50), ("South", 90)]


@pytest.mark.slow
def test_a_match_is_remembered_follows_a_renaming_and_yields_to_a_real_name(upload, campus):
    upload(HEADER, "1,Comp Sci,Staff").send(settle="suggestions").apply()
    with editing(campus):
        rename(models.Building, {campus.buildings.get(name="Computer Science").pk: "Turing Hall"})
    second = upload(HEADER, "2,COMP SCI,Staff")
    assert "Remembered" in second.words
    second.apply()
    upload("building", "Comp Sci", name="buildings.csv").apply()
    upload(HEADER, "3,Comp Sci,Staff").apply()
    assert places(campus) == {"1": "Turing Hall", "2": "Turing Hall", "3": "Comp Sci"}
    campus.buildings.filter(name="Turing Hall").delete()
    assert not campus.remembered_answers.exclude(answer__in=TABLE_LABELS).exists()


@pytest.mark.slow
def test_a_match_can_be_changed_or_forgotten_but_only_by_applying(upload, campus):
    upload(HEADER, "1,Comp Sci,Staff").send(settle="suggestions").send(discard="")
    assert not campus.remembered_answers.exclude(answer__in=TABLE_LABELS).exists()
    upload(HEADER, "1,Comp Sci,Staff").send(settle="suggestions").apply()
    answer(upload(HEADER, "1,Comp Sci,Staff"), {"building:comp sci": "=Arts"}).apply()
    started = upload(HEADER, "1,Comp Sci,Staff")
    assert asked(started)["building:comp sci"]["answer"] == "=Arts"
    assert preview(started.send(forget="building:comp sci"))["unanswered"] == 1
    started.send(settle="leave").apply()
    assert not campus.remembered_answers.exclude(answer__in=TABLE_LABELS).exists()


def test_counts_share_the_matches_of_other_tables(upload):
    answer(upload(f"{HEADER},current_lot", "1,Arts,Staff,Gym"), {"lot:gym": "=South"}).apply()
    counts = upload("lot,time,cars", "Gym,2026-04-01 08:00,9", name="counts.csv")
    assert asked(counts)["lot:gym"]["answer"] == "=South"


@pytest.mark.slow
def test_a_match_to_a_zone_follows_the_zone(upload, campus):
    lots = (
        "lot,permit_types,spaces,permit_zone",
        "North,Staff;Student,50,Blue",
        "South,Staff;Student,100,Blue",
    )
    upload(*lots, name="lots.csv").apply()
    lines = f"{HEADER},current_lot", "1,Arts,Staff,BL"
    answer(upload(*lines), {"lot:bl": "=Blue"}).apply()
    assert load_campus(campus).people[0].current_lot in ("North", "South")
    zones._rename(campus, "Blue", "Navy")
    assert asked(upload(*lines))["lot:bl"]["answer"] == "=Navy"
    upload(f"{HEADER},current_zone", "2,Arts,Staff,Nvy").send(settle="suggestions").apply()
    assert campus.people.get(code="2").current_lot


@pytest.mark.slow
def test_columns_are_remembered_but_leave_our_own_format_alone(upload, campus):
    header = "Badge,Sits in,Permit type,Rank"
    first = upload(header, "1,Arts,Staff,3")
    first.send(**{"meaning-0-0": "id", "meaning-0-1": "building", "meaning-0-3": ""}).apply()
    second = upload(header, "2,Arts,Staff,4", name="march.csv")
    assert "columns remembered" in second.words
    second.apply()
    upload(f"{HEADER},rank,Sits in", "3,Main Library,Staff,5,Arts").apply()
    assert [(p.id, p.building, p.rank) for p in load_campus(campus).people] == [
        ("1", "Arts", None),
        ("2", "Arts", None),
        ("3", "Main Library", 5),
    ]
    forgetting = upload(header, "2,Arts,Staff,4").send(forget="table-0")
    assert forgetting.page.context["form"]["meaning-0-3"].value() == "rank"


def test_erasure_reaches_rows_left_out_and_a_backup_has_the_answers(
    transactional_db, upload, campus, admin_user, tmp_path
):
    started = upload(f"{HEADER},name", "E77,Pat Example,Staff,Pat Example", "E78,Comp Sci,Staff,Sam")
    answer(started, {"building:pat example": "leave"}, settle="suggestions").apply()
    assert erase_person(campus=campus, code="E77", actor=admin_user)
    assert write_backup(tmp_path / "all.zip")["allocation.rememberedanswer"] == 3  # with the table
    with zipfile.ZipFile(tmp_path / "all.zip") as backup:
        held = b" ".join(map(backup.read, backup.namelist())).lower()
    assert b"pat example" not in held
    assert b'"e77"' not in held


def test_the_history_names_rows_left_out_even_if_nothing_else_changed(upload, campus, admin_client):
    upload(HEADER, "1,Remote,Staff").send(settle="leave").apply()
    assert "leaving out 1 row" in words_of(admin_client.get(url("history", campus)))


@pytest.mark.slow
def test_hundreds_of_unknown_names_keep_the_page_small(admin_client, db):
    campus = stored(college([f"Science Block {number}" for number in range(400)]))
    rows = [f"{number},Sci Blk {number},Staff" for number in range(300)]
    started = Import(admin_client, campus, ("people.csv", "\n".join([HEADER, *rows]).encode()))
    assert started.page.text.count("<option") < 3000
    assert len(json.dumps(preview(started))) < 300_000
    answer(started, {"building:sci blk 0": "=Science Block 399"}, settle="suggestions").apply()
    assert places(campus) == {str(number): f"Science Block {number or 399}" for number in range(300)}


def test_more_unknown_names_than_are_listed_can_still_be_left_out(upload, campus, monkeypatch):
    monkeypatch.setattr("allocation.tables.cleaning.unknown.MOST_ASKED", 3)
    started = upload(HEADER, "x,Arts,Staff", *(f"{number},Place {number},Staff" for number in range(9)))
    assert "more unknown names than can be listed" in started.words
    started.send(settle="leave").apply()
    assert places(campus) == {"x": "Arts"}


def test_a_renewal_whose_ids_lost_their_zeros(admin_client, db):
    campus = models.Campus.objects.create(name="New")
    Import(admin_client, campus, *files_in("renewal-leading-zeros")).apply()
    renewal = Import(admin_client, campus, *files_in("renewal-leading-zeros/then"))
    assert preview(renewal)["unanswered"] == 1
    answer(renewal, {"people 2027.csv: zeros": "same"}, remove_missing="on").apply()
    assert [(p.id, p.current_lot) for p in load_campus(campus).people] == [
        ("00123", "Birch"),
        ("00456", "Alder"),
    ]


def test_zeros_are_matched_either_way_but_only_where_one_person_fits(upload, campus):
    upload(HEADER, *(f"{code},Arts,Staff" for code in ("7", "08", "008", "09"))).apply()
    started = upload(HEADER, *(f"{code},Main Library,Staff" for code in ("007", "8", "9", "09")))
    answer(started, {"people.csv: zeros": "same"}).apply()
    moved = {code for code, building in places(campus).items() if building == "Main Library"}
    assert moved == {"7", "8", "9", "09"}


def test_an_id_with_and_without_zeros_in_one_upload_is_one_person(admin_client, campus):
    files = {
        "day people.csv": "007,Arts,Staff\n1,Arts,Staff",
        "more people.csv": "7,Arts,Staff\n2,Arts,Staff",
    }
    started = Import(admin_client, campus, *((n, f"{HEADER}\n{rows}".encode()) for n, rows in files.items()))
    answer(started, {"more people.csv: zeros": "same"})
    assert "already in row 2 of day people.csv" in started.words
    started.send(settle="faulty").apply()
    assert set(places(campus)) == {"007", "1", "2"}


def test_an_encoding_is_remembered_for_a_file_of_another_name(admin_client, campus):
    def turkish(name, row):
        return Import(admin_client, campus, (name, f"{HEADER},name\n{row}".encode("cp1254")))

    first = turkish("people.csv", "1,Arts,Staff,Işık Doğan")
    question = asked(first)["encoding: people.csv"]
    other = next(value for value, _ in question["choices"] if value != question["answer"])
    answer(first, {question["key"]: other}).apply()
    again = asked(turkish("people 2.csv", "2,Arts,Staff,Işık Doğan"))["encoding: people 2.csv"]
    assert (again["answer"], again["is_remembered"]) == (other, True)


def test_remembered_answers_are_restored(transactional_db, upload, installation, tmp_path):
    upload(HEADER, "1,Comp Sci,Staf").send(settle="suggestions").apply()
    write_backup(tmp_path / "all.zip")
    assert installation.run("restore", tmp_path / "all.zip").returncode == 0
    installation.run("backup", tmp_path / "again.zip")
    before, after = (
        tables_of(tmp_path / name)["allocation.rememberedanswer.jsonl"] for name in ("all.zip", "again.zip")
    )
    assert after == before
    assert len(after) == 3  # with the table


def test_a_campus_with_remembered_answers_can_be_deleted(upload, campus, admin_client):
    upload(HEADER, "1,Comp Sci,Staf").send(settle="suggestions").apply()
    admin_client.post(url("campus_delete", campus), {"name": campus.name, "confirm": campus.name})
    assert not models.Campus.objects.exists()
