"""Refusals that no view makes are JSON too."""

import errno
import re

import pytest
from django.db import OperationalError

from allocation.api import errors
from allocation.services.installation.outages import OUTAGES
from tests.api.script import ok, refusal
from tests.campuses import ROOT


def test_the_manual_gives_every_code_under_its_status():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([\d, ]+) \| (.*) \|$", manual, re.M)
    listed = {code: statuses for statuses, text in rows for code in re.findall(r"`(\w+)`", text)}
    codes = {code: cause.status for code, cause in errors.CAUSES.items()}
    codes |= {outage.key.replace(" ", "_"): 503 for outage in OUTAGES}
    assert listed.keys() == codes.keys()
    assert all(str(status) in listed[code] for code, status in codes.items())


@pytest.mark.parametrize("path", ["/nowhere", "/", "/runs/9", "/runs/x", f"/runs/{10**30}", "/imports/9"])
def test_a_wrong_address(script, path):
    assert refusal(script.get(path)) == (404, "not_found")


def test_a_wrong_method_host_or_body(script):
    deleting = script.client.delete(script.address)
    assert (refusal(deleting), deleting["Allow"]) == ((405, "method_not_allowed"), "GET")
    assert refusal(script.client.post("/api/v1/openapi.json")) == (405, "method_not_allowed")
    assert refusal(script.client.get(script.address, HTTP_HOST="elsewhere")) == (400, "bad_request")
    unbounded = script.client.post(f"{script.address}/imports", b"x", "multipart/form-data")
    assert refusal(unbounded) == (400, "bad_request")


def test_a_body_over_djangos_limit(script, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert refusal(script.post("/counts", f"[{' ' * 100}]")) == (413, "too_large")


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (OSError(errno.ENOSPC, "No space"), (503, "temporary_disk_full")),
        (KeyError("Ada"), (500, "server_fault")),
    ],
)
@pytest.mark.parametrize("where", ["api.bearer.role_in", "api.plans.totals"])
def test_a_fault_of_the_machine_or_the_program(script, monkeypatch, where, error, expected):
    def fail(*arguments):
        raise error

    monkeypatch.setattr(f"allocation.{where}", fail)
    script.client.raise_request_exception = False
    response = script.get()
    assert (refusal(response), "Ada" in response.text) == (expected, False)


def test_a_job_that_met_an_outage_says_so(script, monkeypatch):
    def fail(*arguments, **named):
        raise OSError(errno.ENOSPC, "No space")

    monkeypatch.setattr("allocation.services.plans.runs.make_plan", fail)
    response = script.post("/runs")
    assert (refusal(response), response["Retry-After"]) == ((503, "temporary_disk_full"), "60")


def test_reading_goes_on_while_nothing_can_be_written(script, monkeypatch):
    def fail(*arguments, **values):
        raise OperationalError

    monkeypatch.setattr("django.db.models.QuerySet.update", fail)
    ok(script.get())
