"""A campus with one of everything, and the address of every page for it."""

from dataclasses import replace

from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver, reverse

from allocation import models
from allocation.models import Role
from allocation.planning.inputs.campus import Period, Point
from allocation.services.campus.zones import zone_id
from allocation.services.installation import access, accounts, tokens
from allocation.services.plans.download_files import Wanted
from allocation.services.plans.downloads import request_download
from allocation.tasks import dispatch
from tests.campuses import people_csv, westville, with_people
from tests.web.helpers import Import, run, stored, url

PRIVATE = "private"  # in every person's id, name, email and pin reason


def routes(patterns=None, above=()):
    """The name of each URL pattern, and the names of its arguments."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        arguments = (*above, *pattern.pattern.regex.groupindex)
        if getattr(pattern, "namespace", None) == "api":  # see tests/api
            continue
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, arguments)
        else:
            yield pattern.name, arguments


def fill(client):
    """Returns the campus, and an address for each route. `client` is logged in as an administrator."""
    inputs = westville()
    located = {
        table: tuple(
            replace(p, location=Point(-29.81 - n / 900, 30.94 + step * (n % 4))) for n, p in enumerate(places)
        )
        for table, places, step in (("lots", inputs.lots, 0.002), ("buildings", inputs.buildings, 0.0013))
    }
    inputs = replace(inputs, periods=(Period("Day"), Period("Night", {"Unreserved": 0.1})))
    campus, admin = stored(replace(inputs, **located), "Hidden campus"), User.objects.get(username="admin")
    campus.memberships.create(user=admin, role=Role.OWNER)
    people = [
        person._replace(id=f"{PRIVATE}-{person.id}", name=f"{PRIVATE} name", email=f"{PRIVATE}@example.edu")
        for person in with_people(inputs).people
    ]
    file = "people.csv", people_csv(people)
    Import(client, campus, file).apply()
    campus.people.filter(code=people[0].id).update(
        pinned_lot=campus.lots.get(name="Lot 1"), pin_reason=PRIVATE
    )
    run(client, campus, "ceiling", max_risk=5)
    client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    scenario = campus.scenarios.create(name="Works", key="works")
    client.post(url("scenario_add", campus, scenario.pk, "close"), {"lot": campus.lots.get(name="Lot 3").pk})
    run(client, campus, scenario=scenario.pk, keep_current="on")
    Import(client, campus, file)
    models.Job.objects.filter(run__number=2).update(state="failed", messages=["An example of a failure."])
    models.Section.objects.filter(lot__campus=campus, lot__name__in=["Lot 1", "Lot 2"]).update(
        permit_zone="East"
    )
    wanted = Wanted("people", "People", "csv", Role.EDITOR, [1], {"search": {}})
    dispatch(request_download(campus=campus, wanted=wanted, size=0, author=admin))
    token = access.invite(campus=campus, role=Role.VIEWER, note="A colleague", actor=admin)
    tokens.make_token(campus=campus, user=admin, name="Sensors", may_write=True, actor=admin)
    other = User.objects.create_user("forgetful")

    records = {
        "permit_types": campus.permit_types,
        "periods": campus.periods,
        "lots": campus.lots,
        "counts_lot": campus.lots,
        "buildings": campus.buildings,
        "distances": campus.buildings,
        "people": campus.people,
        "scenario": campus.scenarios,
        "import": campus.uploads,
        "history": campus.changes.filter(action="Imported files"),
        "access_revoke": campus.tokens,
        "access": campus.invitations,
        "job_file": campus.jobs.filter(kind="download"),
        "job": campus.jobs.filter(run__number=2),
        "accounts": User.objects.filter(pk=other.pk),
    }
    known = {"campus_id": campus.pk, "number": 2, "kind": "add", "token": token, "provider_id": "university"}
    known["name"] = "residents"
    known["zone"] = zone_id("East")
    addresses = {"password_reset": accounts.reset_path(other), "run_signs": url("run_signs", campus, 1, 1)}
    addresses |= {"manual_page": "/manual/tables/", "manual_picture": "/manual/pictures/run.png"}
    for name, arguments in routes():
        known["pk"] = next((rows.first().pk for stem, rows in records.items() if name.startswith(stem)), None)
        if name not in addresses:
            addresses[name] = reverse(name, kwargs={argument: known[argument] for argument in arguments})
    return campus, addresses
