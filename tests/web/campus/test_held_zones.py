"""Which zone a holder has is remembered where their lot does not say."""

import pytest

from allocation import models
from allocation.planning.inputs.campus import PermitType
from allocation.services.campus.people import find_people
from allocation.services.campus.zones import remove_zone
from allocation.services.storage.loading import load_campus
from tests.campuses import campus_of, with_people
from tests.web.helpers import Import, run, stored, url

BOTH = ["Gold", "Green"]


def zones_held(campus):
    return sorted(person.current_zone for person in load_campus(campus).people)


@pytest.fixture
def campus(admin_client):
    types = [PermitType(name, reserved=True) for name in ("Dean", "Chair")]
    lots = [
        ("Garage", names, 1, None, None, None, zone)
        for names, zone in zip(("Dean", "Dean;Chair"), BOTH, strict=True)
    ]
    campus = stored(with_people(campus_of(types, lots, {"Hall": {"Dean": 2}}, [10])))
    run(admin_client, campus)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    return campus


@pytest.mark.slow
def test_publishing_remembers_it_and_an_export_carries_it(admin_client, campus):
    assert zones_held(campus) == BOTH
    assert find_people(campus, zone="Gold").count() == 1
    other = models.Campus.objects.create(name="Other")
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert load_campus(other).people == load_campus(campus).people


def test_a_file_may_name_the_zone_in_either_column(admin_client, campus):
    for heading, first, second in ("current_lot", "Green", "Gold"), ("Current zone", "gold", "green"):
        Import(
            admin_client, campus, ("people.csv", f"id,{heading}\n0001,{first}\n0002,{second}".encode())
        ).apply()
        held = [(person.current_lot, person.current_zone) for person in load_campus(campus).people]
        assert held == [("Garage", first.title()), ("Garage", second.title())]


def test_it_goes_with_the_permit_and_with_the_zone(admin_client, admin_user, campus):
    remove_zone(campus=campus, name="Gold", actor=admin_user)
    assert zones_held(campus) == ["(no zone)", "Green"]
    Import(admin_client, campus, ("people.csv", b"id,current_lot\n0001,\n0002,")).apply()
    assert zones_held(campus) == ["", ""]
