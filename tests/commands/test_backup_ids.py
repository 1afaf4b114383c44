"""However a database was reached by backup and restore, no id is given out twice."""

import json
import zipfile

import pytest
from django.apps import apps
from django.db import connection
from django.db.models import IntegerField

from allocation import models
from allocation.services.installation import backups
from allocation.services.storage import database
from tests.commands.every_table import manifest_of
from tests.processes import POSTGRES, Installation
from tests.releases import RELEASES, put_database

# Release 1.0 wrote this from a PostgreSQL database that it had just restored. Every last id in it is 0.
FAULTY = RELEASES[0] / "backup-without-last-ids.zip"
# Deleted, and mentioned by an outline, a what-if and a run.
MENTIONED = {"allocation.lot": 21, "allocation.building": 30, "allocation.permittype": 12}


def last_ids(backup):
    return {label: table["last_id"] for label, table in manifest_of(backup)["tables"].items()}


def ids_in(backup, label):
    column = manifest_of(backup)["tables"][label]["columns"].index("id")
    with zipfile.ZipFile(backup) as archive:
        return [json.loads(line)[column] for line in archive.read(f"{label}.jsonl").splitlines()]


def passed_on(backup, folder, postgres):
    """Restores it and backs that up, then writes to every table. Returns the backup and the first new ids."""
    with Installation(folder, postgres=postgres) as installation:
        script = f"from tests.commands.every_table import pass_on; pass_on({str(backup)!r}, 'next.zip')"
        result = installation.run("shell", "--command", script)
    assert result.returncode == 0, result.stderr
    return folder / "next.zip", json.loads(result.stdout.splitlines()[-1])


@pytest.mark.postgres
@pytest.mark.slow
def test_a_chain_of_backups_through_both_databases_keeps_every_last_id(tmp_path):
    backup = tmp_path / "first.zip"
    with Installation(tmp_path / "first", postgres="") as first:
        put_database(RELEASES[0], first)
        first.serve("--no-worker")
        first.run("backup", backup)
    given = last_ids(backup)
    assert given.items() >= MENTIONED.items()
    assert given["allocation.job"] > max(ids_in(backup, "allocation.job"))  # a row that was left out
    for step, postgres in enumerate([POSTGRES, POSTGRES, "", POSTGRES] if POSTGRES else [""]):
        backup, first_ids = passed_on(backup, tmp_path / str(step), postgres)
        assert last_ids(backup).items() >= given.items(), step
        assert first_ids == {label: last + 1 for label, last in last_ids(backup).items()}, step


@pytest.mark.postgres
@pytest.mark.slow
def test_a_backup_without_last_ids_restores_above_every_id_that_it_holds_or_mentions(tmp_path):
    assert set(last_ids(FAULTY).values()) == {0}
    highest = {label: max(ids_in(FAULTY, label), default=0) for label in last_ids(FAULTY)}
    assert all(highest[label] < pk for label, pk in MENTIONED.items())
    backup = FAULTY
    for step, postgres in enumerate([POSTGRES, ""]):
        backup, first_ids = passed_on(backup, tmp_path / str(step), postgres)
        assert last_ids(backup).items() >= (highest | MENTIONED).items(), step
        assert first_ids == {label: last + 1 for label, last in last_ids(backup).items()}, step


def set_as_release_1_0_did(model, last):
    with connection.cursor() as cursor:
        table = model._meta.db_table
        if POSTGRES:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s, false)", [table, last + 1])
        else:
            cursor.execute("UPDATE sqlite_sequence SET seq = %s WHERE name = %s", [last, table])


@pytest.mark.parametrize("faulty", [False, True])
@pytest.mark.slow
def test_the_last_id_is_right_in_a_database_that_release_1_0_restored(db, faulty):
    highest = models.Campus.objects.create(name="Kept").pk
    set_as_release_1_0_did(models.Campus, 0 if faulty else highest + 5)
    last = database.last_id(models.Campus)
    database.set_last_id(models.Campus, last)  # PostgreSQL's sequences outlive the test's transaction
    assert last == (highest if faulty else highest + 5)


@pytest.mark.parametrize(
    ("change", "model"),
    [
        ({"lot": 900}, models.Lot),
        ({"beside": 900}, models.Lot),
        ({"permit_type": 900, "building": None}, models.PermitType),
        ({"to_type": 900}, models.PermitType),
        ({"permit_types": [900, 1]}, models.PermitType),
        ({"building": 900}, models.Building),
        ({"distances": [[900, 5000.0], [1, None]]}, models.Building),
    ],
)
@pytest.mark.slow
def test_every_way_that_a_what_if_mentions_a_record_counts(example, change, model):
    example.scenarios.create(name="Works", key="works", changes=[change | {"spaces": 7000}])
    mentioned = backups.highest_mentioned(apps)
    assert {label: pk for label, pk in mentioned.items() if pk} == {model._meta.label_lower: 900}


def test_a_migration_that_rebuilds_a_table_keeps_its_last_id(transactional_db):
    campus = models.Campus.objects.create(name="Test")
    deleted = campus.lots.create(name="Gone", key="gone").pk
    campus.lots.all().delete()
    field = IntegerField(default=0)
    field.set_attributes_from_name("added")
    field.model = models.Lot
    with database.keeping_last_ids(), connection.schema_editor() as editor:
        editor.add_field(models.Lot, field)
        editor.remove_field(models.Lot, field)
    assert campus.lots.create(name="New", key="new").pk == deleted + 1
