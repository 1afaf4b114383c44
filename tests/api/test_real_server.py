"""The API of a real server and worker on loopback."""

import csv
import json
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from tests.campuses import ROOT, people_csv, westville, with_people
from tests.commands.test_outages import cut_off
from tests.processes import POSTGRES, clean_environment, no_room
from tests.visitor import Visitor


@pytest.fixture
def server(installation):
    """With the example campus, and a token for it."""
    server = installation.serve()
    visitor = Visitor(server.url)
    visitor.set_up(server)
    visitor.post("/campuses/example/")
    server.token = installation.run("token", "admin", "--campus", 1, "--write").stdout.strip()
    server.campus = f"{server.url}/api/v1/campuses/1"
    return server


def ask(server, path, body=None):
    response = Visitor(server.url).get(
        server.campus + path, body, {"Authorization": f"Bearer {server.token}"}
    )
    return response.status, json.loads(response.content)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_manuals_nightly_script(server, tmp_path):
    [script] = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.S)
    people = with_people(westville()).people
    (tmp_path / "export.csv").write_bytes(people_csv(people))  # large enough to need the worker
    (tmp_path / "counts.json").write_text('[{"lot": "Lot 1", "time": "2026-03-02T10:30", "cars": 120}]')

    def night():
        environment = clean_environment(CAMPUS=server.campus, TOKEN=server.token, no_proxy="127.0.0.1")
        return subprocess.run(
            ["sh", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
        )

    first = night()
    assert (first.returncode, first.stderr) == (0, "")
    with (tmp_path / "offers.csv").open(encoding="utf-8-sig") as file:
        offers = list(csv.DictReader(file))
    assert {row["id"] for row in offers} == {person.id for person in people}
    assert sum(bool(row["lot"]) for row in offers) == ask(server, "")[1]["plan_in_force"]["placed"] > 0
    assert "/imports 202" in server.output

    (tmp_path / "export.csv").write_bytes(people_csv(people[:20]))  # cut short
    second = night()
    assert (second.returncode, json.loads(second.stderr)["code"]) == (1, "large_removal")
    assert server.token[15:] not in server.output


def test_a_body_that_the_web_server_refuses_a_full_disk_and_a_lost_database(server, installation):
    connection = HTTPConnection(server.url.removeprefix("http://"), timeout=30)
    connection.request("POST", "/api/v1/campuses/1/imports", headers={"Content-Length": str(200 * 2**20)})
    with connection.getresponse() as response:
        assert (response.status, json.load(response)["code"]) == (413, "too_large")
    counts = json.dumps(
        [{"lot": "Lot 1", "time": "2026-03-02T10:30", "cars": 1}] * (20_000 if POSTGRES else 1)
    )
    with no_room(server):
        status, error = ask(server, "/counts", counts.encode())
    assert (status, error["code"]) == (503, "temporary_disk_full" if POSTGRES else "disk_full")
    assert ask(server, "/counts", counts.encode())[1]["added"] == 1
    if POSTGRES:
        with cut_off(installation.environment["DATABASE_URL"].rpartition("/")[2]):
            status, error = ask(server, "")
        assert (status, error["code"]) == (503, "database_unreachable")


@pytest.mark.slow
def test_neither_allocate_nor_a_jobs_process_loads_ninja(tmp_path):
    code = (
        "import sys, django, allocation.management.allocating; django.setup(); import allocation.services.work;"
        "print([name for name in ('ninja', 'pydantic') if name in sys.modules])"
    )
    environment = clean_environment(
        DJANGO_SETTINGS_MODULE="parking_admin.settings", PARKING_DATA_DIR=str(tmp_path)
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert result.stdout == "[]\n", result.stderr
