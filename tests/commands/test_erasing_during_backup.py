"""On SQLite, a backup's reading keeps an erased person in the files until it ends."""

import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from django.db import connection

from allocation.planning.inputs.campus import Person
from allocation.services.campus.erasing import erase_person
from allocation.services.installation import backups
from allocation.services.storage.loading import load_campus
from tests.processes import wait_for
from tests.web.helpers import stored

pytestmark = [pytest.mark.sqlite_only("it is about SQLite's files"), pytest.mark.slow]


@pytest.fixture
def erase(transactional_db, example, admin_user):
    """Erases Zebedee as a request would, while a colleague saves again and again."""
    inputs = load_campus(example)
    person = Person("z1", inputs.buildings[0].name, inputs.permit_types[0].name)._replace(name="Zebedee")
    campus = stored(replace(inputs, people=(person,)))

    def request():
        try:
            return erase_person(campus=campus, code="z1", actor=admin_user)
        finally:
            connection.close()

    def erase():
        with ThreadPoolExecutor(1) as pool, closing(sqlite3.connect(database(), timeout=10)) as colleague:
            erasing = pool.submit(request)

            def save():
                with colleague:
                    colleague.execute("UPDATE auth_user SET first_name = random()")
                return erasing.done()

            wait_for(save, "the erasure")
            assert (erasing.result(), is_in_the_files()) == (True, True)

    return erase


def database():
    return Path(connection.settings_dict["NAME"])


def is_in_the_files():
    # In another process, since closing a file here would drop all of this one's locks on it.
    files = [file for file in (database(), Path(f"{database()}-wal")) if file.exists()]
    return subprocess.run(["grep", "-q", "Zebedee", *files]).returncode == 0


def test_saves_go_on_and_the_person_leaves_as_the_backup_ends(erase, tmp_path, monkeypatch):
    def write_table(archive, model, write=backups._write_table):
        written = write(archive, model)
        if model._meta.label == "allocation.Campus":
            erase()
        return written

    monkeypatch.setattr(backups, "_write_table", write_table)
    backups.write_backup(tmp_path / "backup.zip")
    assert not is_in_the_files()


def test_the_worker_finishes_it_after_any_other_reader(erase, start_worker):
    with closing(sqlite3.connect(database())) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM auth_user").fetchall()
        erase()
    assert is_in_the_files()
    start_worker()
    wait_for(lambda: not is_in_the_files(), "the person to leave the files")
