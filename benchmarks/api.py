"""The API at large, against a real server and worker on loopback."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import requests

from allocation.planning.inputs.kept_columns import kept_text
from benchmarks import campuses
from benchmarks.measuring import show, timed
from tests.processes import Installation
from tests.visitor import Visitor

REPEATS = 5
# A row of readings that is nearly too long to join is the most work for a new one.
EARLIER_MINUTES = 1440, 490


def through_the_api() -> None:
    print(f"Through the API, large, on {'PostgreSQL' if os.environ.get('TEST_DATABASE_URL') else 'SQLite'}")
    campus, random = campuses.with_people(campuses.simple("large")), np.random.default_rng(0)
    people = (
        each._replace(kept_columns=kept_text({"Permit Number": f"P{each.id}"})) for each in campus.people
    )
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as site:
        server = site.serve()
        visitor, session = Visitor(server.url), requests.Session()
        visitor.set_up(server)
        visitor.post("/campuses/new/", name="Large", unit="m")
        token = site.run("token", "admin", "--campus", 1, "--write").stdout.strip()
        session.trust_env, session.headers["Authorization"] = False, f"Bearer {token}"

        def call(method: str, path: str, **options: Any) -> None:
            response = session.request(method, f"{server.url}/api/v1/campuses/1/{path}", **options)
            while response.status_code == 202:
                time.sleep(0.2)
                response = session.get(response.headers["Location"])
            response.raise_for_status()

        def measure(label: str, work: Callable[[], None], under: float | None = None) -> None:
            before = _processor_seconds(server.popen.pid)
            show(label, timed(work, REPEATS)[0], under=under)
            show("  the server's processor time", (_processor_seconds(server.popen.pid) - before) / REPEATS)

        minutes = (datetime(2026, 3, 1) + timedelta(minutes=each) for each in count())

        def send_counts(rounds: int = 1) -> None:
            counts = [
                {"lot": lot.name, "time": when, "cars": int(random.integers(200))}
                for when in [next(minutes).isoformat() for _ in range(rounds)]
                for lot in campus.lots
            ]
            call("POST", "counts", json=counts)

        files = campuses.write_csv_files(replace(campus, people=tuple(people)), Path(folder, "csv")).iterdir()
        call("POST", "imports", files=[("files", (file.name, file.read_bytes())) for file in files])
        call("POST", "runs")
        call("POST", "runs/1/publish")
        measure(f"{len(campus.people):,} permits as CSV", lambda: call("GET", "permits?format=csv"), under=2)
        measure("a page of 1,000 as JSON", lambda: call("GET", "permits"))
        for rounds in EARLIER_MINUTES:
            send_counts(rounds)
        measure(f"{len(campus.lots)} counts, after 32 hours of one a minute", send_counts, under=0.2)


def _processor_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
