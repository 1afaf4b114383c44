"""How parking.sqlite3.gz was filled. It is a record, and runs only in a checkout of release 1.0:

python manage.py migrate && python manage.py shell < fill_database.py
"""

import json
from dataclasses import replace

from allocation.planning.campus import PermitType
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.test.utils import setup_test_environment

from allocation import models
from tests.campuses import campus_of, mixed, people_csv, with_people
from tests.visitor import PASSWORD
from tests.web.helpers import Import, run, stored, url

admin = User.objects.create_superuser("admin", password=PASSWORD)
setup_test_environment()
settings.QUICK_JOB_SIZE = 10**9  # there is no worker
client = Client()
client.force_login(admin)


def post(route, campus, *arguments, **fields):
    response = client.post(url(route, campus, *arguments), fields)
    assert response.status_code == 302, (route, response.status_code)


def owned(inputs, name):
    campus = stored(replace(inputs, name=name), name)
    campus.memberships.create(user=admin, role=models.Role.OWNER)
    return campus


def imported(campus, name, content):
    Import(client, campus, (name, content.encode() if isinstance(content, str) else content)).apply()


# 1. Westville by every method, and edited since.
client.post("/campuses/example/")
westville = models.Campus.objects.get()
for method in "published", "equal-risk", "ceiling":
    run(client, westville, method, max_risk=5)
imported(westville, "distances.csv", "building,lot,distance\nBuilding 1,Lot 1,255")

# 2 and 3. Sections shared by types with different show-up rates.
types = [PermitType("Staff", show_up=0.75, priority=1), PermitType("Commuter", show_up=0.45, priority=2)]
hierarchy = campus_of(
    types,
    [("Gold", "Staff", 100), ("Blue", "Staff;Commuter", 500)],
    {"Hall": {"Staff": 100, "Commuter": 1000}},
    [[100, 400]],
)
for campus in owned(mixed(), "Mixed"), owned(hierarchy, "Hierarchy"):
    run(client, campus, "ceiling", max_risk=5)
    run(client, campus, "equal-risk")

# 4. Named people, a published plan, and a renewal under a what-if.
college = campus_of(
    [PermitType("Dean", reserved=True, priority=1), *(replace(t, priority=t.priority + 1) for t in types)],
    [("North", "Dean", 2), ("North", "Staff", 8), ("South", "Staff;Commuter", 16), ("Far", "Commuter", 6)],
    {"Arts": {"Dean": 1, "Staff": 9, "Commuter": 16}, "Science": {"Dean": 1, "Staff": 8, "Commuter": 15}},
    [[80, 220, 600], [310, 140, 450]],
)
people, college = with_people(college).people, owned(college, "College")
imported(college, "people.csv", people_csv(people))
pinned = next(person for person in people if person[1:3] == ("Arts", "Staff"))
imported(college, "people.csv", f"id,pinned_lot,pin_reason\n{pinned.id},South,Carries equipment")
run(client, college, "ceiling", max_risk=5, seed=7)
post("run_publish", college, 1, name="Autumn 2027")
post("scenarios_new", college, name="Works")
works, lots = college.scenarios.get(), dict(college.lots.values_list("name", "pk"))
post("scenario_add", college, works.pk, "close", lot=lots["North"])
post(
    "scenario_add",
    college,
    works.pk,
    "show-up",
    permit_type=college.permit_types.get(name="Commuter").pk,
    show_up=55,
)
run(client, college, "ceiling", max_risk=10, seed=7, scenario=works.pk, keep_current="on")

# The newest permit type, building and lot are deleted, and only a run, a what-if and an outline mention them.
imported(college, "permit_types.csv", "permit_type,kind,show_up\nVisitor,shared,0.3")
run(client, college, "equal-risk", seed=7)
imported(college, "buildings.csv", "building,Staff\nAnnex,0")
post("scenarios_new", college, name="Growth")
annex = college.buildings.get(name="Annex")
post(
    "scenario_add", college, college.scenarios.get(name="Growth").pk, "demand", percent=10, building=annex.pk
)
ring = [[30.94, -29.81], [30.941, -29.81], [30.941, -29.811], [30.94, -29.81]]
gravel = {
    "type": "Feature",
    "properties": {"name": "Gravel"},
    "geometry": {"type": "Polygon", "coordinates": [ring]},
}
imported(college, "lots.geojson", json.dumps({"type": "FeatureCollection", "features": [gravel]}))
post("permit_types_delete", college, college.permit_types.get(name="Visitor").pk)
post("buildings_delete", college, annex.pk)
post("lots_delete", college, college.lots.get(name="Gravel").pk)

assert [campus.runs.exclude(result=None).count() for campus in models.Campus.objects.order_by("pk")] == [
    3,
    2,
    2,
    3,
]
Session.objects.all().delete()
connection.cursor().execute("VACUUM")
connection.close()
