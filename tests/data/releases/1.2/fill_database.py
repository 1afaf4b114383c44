"""How this folder was filled. It is a record, and runs only in a checkout of release 1.2, with an empty data folder:

python manage.py migrate && python manage.py shell < tests/data/releases/1.2/fill_database.py
python -m tests.releases tests/data/releases/1.2
"""

import gzip
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import setup_test_environment

from allocation import models
from allocation.services.installation import tokens
from tests.campuses import shared_campus
from tests.visitor import PASSWORD
from tests.web.helpers import Import, run, stored, url

HERE = Path("tests/data/releases/1.2")
admin = User.objects.create_superuser("admin", password=PASSWORD)
setup_test_environment()
settings.QUICK_JOB_SIZE = 10**9  # there is no worker
client = Client()
client.force_login(admin)


def post(route, campus, *arguments, **fields):
    response = client.post(url(route, campus, *arguments), fields)
    assert response.status_code == 302, (route, response.status_code)


# 1. Choices, a fallback, own priorities, codes, kept columns, a currency and a rush; published, released and rehoused.
college = models.Campus.objects.create(name="College")
college.memberships.create(user=admin, role=models.Role.OWNER)
college.memberships.create(user=User.objects.create_user("viewer"), role=models.Role.VIEWER)
tables = {
    "campus": "name,currency,rush,time_zone\nCollege,£,10%,Europe/London",
    "permit_types": "permit_type,kind,price,fallback\nGold,reserved,900,Blue\nBlue,reserved,300,",
    "lots": "lot,permit_types,spaces\nNear,Gold,1\nNear,Blue,1\nFar,Blue,2\nField,Blue,2",
    "buildings": "building,code\nArts,ART\nLaw,LAW",
    "distances": "building,Near,Far,Field\nArts,100,500,800\nLaw,300,100,600",
    "people": "id,building,permit_type,rank,priority,choices,kept: Decal\n"
    "ann,LAW,Gold,1,,Near,0071\nbob,ART,Gold,2,,Near,0072\ncy,ART,Blue,3,,Near;Far,0073\n"
    "di,,Blue,4,2,Far,0074\ned,ART,Blue,5,,Near,0075",
}
Import(client, college, *((f"{name}.csv", text.encode()) for name, text in tables.items())).apply()
run(client, college, "ceiling", max_risk=5, seed=7, by_choice="on")
post("run_publish", college, 1, name="Autumn 2027")
(HERE / "export.xlsx").write_bytes(client.get(url("export", college)).getvalue())

token = tokens.make_token(campus=college, user=admin, name="Sensors", may_write=True, actor=admin)
headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "nightly"}
for address, body in (
    ("counts", [{"lot": "Far", "time": "2026-10-07T11:00:00", "cars": 2}]),
    ("runs", {"method": "ceiling", "by_choice": True, "protect_holders": True}),
    ("runs/2/publish", {"name": "Spring 2028"}),
):
    answer = Client().post(
        f"/api/v1/campuses/{college.pk}/{address}", body, "application/json", headers=headers
    )
    assert answer.status_code == 200, answer.text
post("scenarios_new", college, name="Works")
works = college.scenarios.get().pk
post("scenario_add", college, works, "close", lot=college.lots.get(name="Far").pk)
post(
    "scenario_add",
    college,
    works,
    "priority",
    permit_type=college.permit_types.get(name="Blue").pk,
    priority=2,
)
run(client, college, "ceiling", max_risk=5, seed=7, scenario=works, purpose="rehouse")

# 2. A run with its suggestions.
spare = stored(shared_campus("spare-staff-spaces"), "Spare")
spare.memberships.create(user=admin, role=models.Role.OWNER)
run(client, spare, "ceiling", max_risk=5)

assert models.Run.objects.exclude(result=None).count() == 4
assert spare.runs.get().suggestions and models.RequestKey.objects.exists()
Session.objects.all().delete()
call_command("backup", HERE / "backup.zip")
connection.cursor().execute("VACUUM")
connection.close()
(HERE / "parking.sqlite3.gz").write_bytes(gzip.compress(Path(connection.settings_dict["NAME"]).read_bytes()))
