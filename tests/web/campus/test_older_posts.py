"""A post with only release 1.0's fields leaves the newer ones alone, while a page's unticked box still clears."""

from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import PermitType
from allocation.services.storage.loading import load_campus
from tests.campuses import campus_of
from tests.web.campus.test_editing import lot_form
from tests.web.campus.test_zones import Form
from tests.web.helpers import Import, run, stored, url, words_of


@pytest.fixture
def campus(db):
    types = [
        PermitType("Staff", show_up=0.7, also_uses=("Student",), price=300, accessible=True),
        PermitType("Student", show_up=0.5, priority=2),
    ]
    sections = [("North", "Staff", 50), ("South", "Student", 50)]
    inputs = campus_of(types, sections, {"Arts": {"Staff": 60, "Student": 60}}, [20, 30])
    north = replace(inputs.sections[0], turnout=1.1, swing=0.2, permit_zone="Green")
    return stored(
        replace(
            inputs,
            swing=0.1,
            time_zone="America/Chicago",
            ada_check=True,
            lots=(replace(inputs.lots[0], shuttle_minutes=12), inputs.lots[1]),
            sections=(north, inputs.sections[1]),
        )
    )


def test_the_settings(admin_client, campus):
    address = url("campus_settings", campus)
    admin_client.post(address, {"name": "Renamed", "unit": "m", "detour_factor": 1.5, "notes": ""})
    campus.refresh_from_db()
    assert (campus.name, campus.swing, campus.time_zone) == ("Renamed", 0.1, "America/Chicago")
    assert campus.ada_check

    form = Form(admin_client, address)
    del form.shown["ada_check"]
    form.send()
    campus.refresh_from_db()
    assert not campus.ada_check


def test_a_permit_type(admin_client, campus):
    def staff():
        found = load_campus(campus).type_by_name["Staff"]
        return found.show_up, found.price, found.accessible, found.also_uses

    address = url("permit_types_edit", campus, campus.permit_types.get(name="Staff").pk)
    old = {"name": "Staff", "reserved": "shared", "show_up": 60, "priority": 1, "max_walk": ""}
    admin_client.post(address, old)
    assert staff() == (0.6, 300, True, ("Student",))

    form = Form(admin_client, address)
    del form.shown["accessible"], form.shown["also_uses"]
    form.send(price="")
    assert staff() == (0.6, None, False, ())

    admin_client.post(address, old | {"accessible": "on"})
    assert staff() == (0.6, None, True, ())


def test_a_lot(admin_client, campus):
    form = lot_form("North", ([campus.permit_types.get(name="Staff")], 55, ""))
    admin_client.post(url("lots_edit", campus, campus.lots.get(name="North").pk), form)
    inputs = load_campus(campus)
    north = inputs.sections[0]
    assert (north.spaces, north.turnout, north.swing, north.permit_zone) == (55, 1.1, 0.2, "Green")
    assert inputs.lots[0].shuttle_minutes == 12


@pytest.mark.slow
def test_a_run_has_only_the_options_that_it_asks_for(admin_client, campus):
    campus.by_priority = True  # as on a new campus
    campus.save()
    run(admin_client, campus)
    assert not campus.runs.get().by_priority


def test_an_import_keeps_the_answers_that_its_preview_assumed(admin_client, campus):
    people = b"id,building,permit_type\n1,Arts,Staff\n2,Gym,Staff"
    upload = Import(admin_client, campus, ("people.csv", people)).send(settle="leave")
    form = upload.page.context["form"]
    assert any(form[name].value() for name in form.asked)
    old = {f.name: f.value() for f in form if f.value() is not None and f.name not in form.asked}
    page = admin_client.post(
        upload.path, old | {"apply": upload.page.context["preview"]["token"]}, follow=True
    )
    assert [person.id for person in load_campus(campus).people] == ["1"], words_of(page)
