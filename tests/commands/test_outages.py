"""A full disk and a database that is out of reach are named, and outlived."""

import resource
import shutil
import sys
import uuid
from contextlib import contextmanager

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from allocation.services.storage.database import empty_sqlite_log
from tests.campuses import ROOT, WESTVILLE
from tests.processes import POSTGRES, no_room
from tests.visitor import PASSWORD, Visitor
from tests.web.helpers import run, words_of

FULL = "The server’s disk is full"
on_postgres = pytest.mark.skipif(not POSTGRES, reason="it is about PostgreSQL")
on_sqlite = pytest.mark.sqlite_only("it is about SQLite's files")


def log_in(server):
    visitor = Visitor(server.url)
    page = visitor.get("/login/")
    return visitor.post("/login/", username="admin", password=PASSWORD) if page.status == 200 else page


def health(server):
    answer = Visitor(server.url).get("/healthz")
    return answer.status, answer.text


@contextmanager
def refusing(execute, table, when="INSERT OR UPDATE"):
    """PostgreSQL's own error for a full disk, which a test has no right to fill."""
    execute(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;"
        f"CREATE TRIGGER no_room BEFORE {when} ON {table} EXECUTE FUNCTION no_room()"
    )
    try:
        yield
    finally:
        execute("DROP FUNCTION no_room CASCADE")


@contextmanager
def cut_off(name):
    with psycopg.connect(POSTGRES, autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        admin.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name]
        )
        try:
            yield
        finally:
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


@on_sqlite
def test_a_full_disk_is_named_everywhere_until_there_is_room(installation):
    server = installation.serve("--no-worker")
    admin = Visitor(server.url)
    admin.set_up(server)
    with no_room(server):
        for page in log_in(server), admin.post("/campuses/example/"):
            assert (page.status, FULL in page.text, str(installation.data) in page.text) == (503, True, False)
        assert health(server) == (503, "disk full\n")
    assert f"{FULL}. Make room on the disk that holds the data folder, {installation.data}." in server.output
    assert "OperationalError" not in server.output
    assert health(server) == (200, "ok\n")
    assert "Log out" in log_in(server).text
    assert "229,160" in admin.run_example().text


@on_postgres
def test_postgresql_full_or_out_of_reach_is_named_until_it_is_back(installation):
    server, address = installation.serve(), installation.environment["DATABASE_URL"]
    admin = Visitor(server.url)
    admin.set_up(server)
    server.wait_for_output("worker is ready")
    with psycopg.connect(address, autocommit=True) as database:
        for when in "INSERT", "UPDATE":  # a login does both, and Django reports the second as a bad request
            with refusing(database.execute, "django_session", when):
                page = log_in(server)
                assert (page.status, FULL in page.text) == (503, True)
    assert "Make room on the disk that holds PostgreSQL's data" in server.output
    with cut_off(address.rpartition("/")[2]):
        for page in log_in(server), admin.get("/"):
            assert (page.status, "The database cannot be reached" in page.text) == (503, True)
        held = admin.post("/campuses/example/", typed_by="1:7")
        assert (held.status, "held-7=database-unreachable" in held.headers["Set-Cookie"]) == (204, True)
        assert health(server) == (503, "database unreachable\n")
        server.wait_for_output("The worker cannot use the database.*cannot be reached")
    assert "OperationalError" not in server.output
    assert health(server) == (200, "ok\n")
    assert "229,160" in admin.run_example().text


@pytest.mark.sqlite_only("it is about the temporary folder")
def test_an_upload_with_no_room_is_named_and_a_cleaned_folder_is_made_again(installation, tmp_path):
    def upload(size):
        token = next(cookie.value for cookie in admin.cookies if cookie.name == "csrftoken")
        part = b'--b\r\nContent-Disposition: form-data; name="other"; filename="a.csv"\r\n\r\n'
        headers = {"X-CSRFToken": token, "Content-Type": "multipart/form-data; boundary=b"}
        return admin.get("/campuses/1/import/", part + b"a" * size + b"\r\n--b--\r\n", headers)

    (temporary := tmp_path / "temporary").mkdir()
    server = installation.serve("--no-worker", TMPDIR=str(temporary))
    admin = Visitor(server.url)
    admin.set_up(server)
    admin.post("/campuses/example/")
    with no_room(server, 2**20):
        page = upload(3 * 2**20)
    assert (page.status, "disk for temporary files is full" in page.text) == (503, True)
    assert f"Make room in {temporary}" in server.output
    shutil.rmtree(temporary)
    assert upload(3 * 2**20).status == 200


def test_a_job_with_no_room_for_its_result_says_so(admin_client, example, transactional_db, monkeypatch):
    def store():
        if POSTGRES:
            connection.cursor().execute("DO $$ BEGIN RAISE disk_full; END $$")
        connection.cursor().execute("PRAGMA max_page_count = 1")  # no more than it has
        example.runs.update(result=bytes(50 * 2**20))

    monkeypatch.setattr("allocation.services.work.STEPS", {"run": lambda *_: store})
    try:
        assert FULL in words_of(run(admin_client, example))
    finally:
        connection.close()
    monkeypatch.undo()
    assert "229,160" in words_of(run(admin_client, example, "published"))


@on_sqlite
def test_commands_name_a_full_disk(installation):
    def with_room_for(size, *arguments):
        limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
        installation.command = [sys.executable, "-c", f"{limit}; from parking_admin.cli import main; main()"]
        result = installation.run(*arguments, PYTHONPATH=str(ROOT))
        assert (result.returncode > 0, "Traceback" in result.stderr) == (True, False)
        return result.stderr

    assert "Its disk is full" in with_room_for(0, "serve", "--port", 0)  # for the secret key
    assert FULL in with_room_for(40_000, "serve", "--port", 0)
    assert "Its disk is full" in with_room_for(100, "allocate", WESTVILLE, "--output", "plan.csv")


@on_sqlite
def test_a_backup_with_no_room_leaves_nothing_behind(transactional_db, example, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # or a first import leaves it cut short
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    empty_sqlite_log()
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
    try:
        with pytest.raises(CommandError, match="was not written: its disk is full"):
            call_command("backup", tmp_path / "backup.zip")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert list(tmp_path.iterdir()) == []


@on_postgres
def test_a_user_who_may_not_create_tables_is_told_the_grant_that_works(installation):
    address, user = installation.environment["DATABASE_URL"], f"Parking-{uuid.uuid4().hex}"
    with psycopg.connect(address, autocommit=True) as admin:
        admin.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # as it is from PostgreSQL 15 on
        admin.execute(f"CREATE ROLE \"{user}\" LOGIN PASSWORD 'secret'")
        try:
            theirs = f"postgresql://{user}:secret@{address.partition('@')[2]}"
            refused = installation.run("serve", "--port", 0, DATABASE_URL=theirs)
            assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
            admin.execute(refused.stderr.partition("and run: ")[2])
            assert installation.run("migrate", DATABASE_URL=theirs).returncode == 0
        finally:
            admin.execute(f'DROP OWNED BY "{user}"; DROP ROLE "{user}"')
