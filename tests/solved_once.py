"""Hundreds of tests run the same few campuses, so a stored run's result is kept for later tests."""

import hashlib
from copy import deepcopy

import pytest

from allocation.services.plans import runs

# Every other column tells two runs apart, so one that is added later does too.
BOOKKEEPING = {
    "id",
    "campus",
    "number",
    "name",
    "author",
    "created_at",
    "scenario",
    "record_names",
    "last_change",
}
RESULTS = {}


def key_of(run):
    columns = [field for field in run._meta.concrete_fields if field.name not in BOOKKEEPING]
    return hashlib.sha256(repr([field.value_to_string(run) for field in columns]).encode()).digest()


@pytest.fixture(autouse=True)
def solved_once(request):
    """A test that patches something solves for itself, and so does one that repeats a run to compare the two."""
    solve, seen = runs.solved, set()

    def solved(run, progress, in_force=None):
        if in_force or "monkeypatch" in request.fixturenames:
            return solve(run, progress, in_force)
        if (key := key_of(run)) in seen or key not in RESULTS:
            RESULTS[key] = solve(run, progress)
        seen.add(key)
        return deepcopy(RESULTS[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runs, "solved", solved)
        yield
