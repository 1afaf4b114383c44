"""The format of stored runs can grow, and earlier ones still open."""

from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Lot, PermitType, Person, Point, Section
from allocation.planning.inputs.differences import differences
from allocation.planning.plan import Assignment, Options, Placements, SectionResult, Waiting
from allocation.planning.planner import make_plan
from allocation.services.storage import packing
from tests.campuses import mixed, with_people
from tests.web.helpers import run, url, words_of


def test_inputs_and_a_plan_come_back_as_they_were():
    campus = with_people(mixed())
    campus = replace(campus, lots=(replace(campus.lots[0], location=Point(1, 2)), *campus.lots[1:]))
    again = packing.unpack_campus(packing.pack_campus(campus), packing.pack_people(campus.people))
    assert not differences(campus, again)
    assert (again.lots, again.sections, again.people) == (campus.lots, campus.sections, campus.people)
    plan = make_plan(campus, Options("ceiling"))
    assert packing.unpack_plan(packing.pack_plan(plan), plan.options) == plan


def test_what_was_packed_before_a_field_existed_takes_its_default():
    campus = with_people(mixed())
    inputs, people = (
        packing.unpack(packing.pack_campus(campus)),
        packing.unpack(packing.pack_people(campus.people)),
    )
    del inputs["detour_factor"], inputs["permit_types"]["priority"], people["rank"]
    again = packing.unpack_campus(packing.pack(inputs), packing.pack(people))
    assert (again.detour_factor, {t.priority for t in again.permit_types}) == (1.35, {1})
    assert again.people == tuple(person._replace(rank=None) for person in campus.people)


def test_format_1_is_read_by_position():
    inputs = {
        "name": "Old",
        "notes": "",
        "unit": "ft",
        "detour_factor": 1.2,
        "permit_types": [["Staff", False, 0.7, 2, 900.0]],
        "lots": [["North", [1.0, 2.0]]],
        "sections": [["North", ["Staff"], 5, 6]],
        "buildings": [["Arts", {}, None]],
        "counted": [["Arts", "Staff", 7]],
        "routes": None,
        "distances": "AAAAAAAAWUA=",
    }
    campus = packing.unpack_campus(packing.pack(inputs))
    assert campus.permit_types == (PermitType("Staff", False, 0.7, 2, 900),)
    assert (campus.lots, campus.sections) == (
        (Lot("North", Point(1, 2)),),
        (Section("North", ("Staff",), 5, 6),),
    )
    assert (campus.demand, np.ravel(campus.distances).tolist()) == ({("Arts", "Staff"): 7}, [100])
    named = packing.unpack_campus(packing.pack(inputs), packing.pack_people([Person("1", "Arts", "Staff")]))
    assert named.demand == {("Arts", "Staff"): 1}

    result = {
        "sections": [[6, {"Staff": 6}, 0.1, 0.2, 4.0]],
        "assignments": [["Arts", "Staff", "North", 0, 6, 100.0]],
        "waitlist": [["Arts", "Staff", 1, "full"]],
        "without_reserved": [],
        "psi": None,
        "placements": [[0, -1], [1, 2]],
        "moved": 0,
        "lost": 1,
        "warnings": ["Mind."],
    }
    plan = packing.unpack_plan(packing.pack(result), Options())
    assert plan.sections == (SectionResult(6, {"Staff": 6}, 0.1, 0.2, 4.0),)
    assert plan.assignments == (Assignment("Arts", "Staff", "North", 0, 6, 100),)
    assert (plan.waitlist, plan.warnings) == ((Waiting("Arts", "Staff", 1, "full"),), ("Mind.",))
    assert plan.placements == Placements((0, -1), (1, 2))


def test_a_run_from_a_later_release_is_refused_with_the_reason(admin_client, example):
    run(admin_client, example)
    example.runs.update(format_version=packing.FORMAT_VERSION + 1)
    shown = [admin_client.get(url(page, example, 1)) for page in ("run", "run_xlsx", "run_put_back")]
    asked = [admin_client.post(url(page, example, 1)) for page in ("run_with_ceiling", "run_try_spaces")]
    for response in shown + asked:
        assert (response.status_code, "needs a newer Parking Admin" in words_of(response)) == (409, True)
