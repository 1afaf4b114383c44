"""How this folder was filled. It is a record, and runs only in a checkout of release 1.1, with an empty data folder:

python manage.py migrate && python manage.py shell < tests/data/releases/1.1/fill_database.py
python -m tests.releases tests/data/releases/1.1
"""

import gzip
from dataclasses import replace
from pathlib import Path

from allocation.planning.campus import Period, PermitType
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import setup_test_environment

from allocation import models
from allocation.services import access
from tests.campuses import campus_of, with_section, with_type
from tests.reports.modern import modern
from tests.visitor import PASSWORD
from tests.web.helpers import Import, run, stored, url

HERE = Path("tests/data/releases/1.1")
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


def what_if(campus, name, *changes):
    post("scenarios_new", campus, name=name)
    scenario = campus.scenarios.get(name=name)
    for kind, fields in changes:
        post("scenario_add", campus, scenario.pk, kind, **fields)
    return scenario.pk


# 1. Named people, a zone, a shuttle, prices, accessible and set-aside spaces; published, then changed in a what-if.
college = owned(modern(), "College")
started = Import(client, college, ("people.csv", b"id,building,permit_type,rank\ns7,Main Hall,Staff,7"))
(question,) = (name for name, each in started.page.context["form"].asked.items() if each["group"] != "rest")
started.send(**{question: "=Hall"}).apply()  # the match is remembered
run(client, college, "ceiling", max_risk=5, seed=7, keep_current="on")
post("run_publish", college, 1, name="Autumn 2027")
lots, staff = dict(college.lots.values_list("name", "pk")), college.permit_types.get(name="Staff").pk
works = what_if(
    college,
    "Works",
    ("close", {"lot": lots["N1"]}),
    ("add", {"name": "N3", "permit_types": staff, "spaces": 1, "beside": lots["N2"], "permit_zone": "North"}),
    ("shuttle", {"lot": lots["Far"], "minutes": 8}),
    ("price", {"permit_type": staff, "price": 120}),
)
run(client, college, "ceiling", max_risk=5, seed=7, scenario=works, protect_holders="on")
what_if(college, "No zone", ("close", {"lot": "zone:North"}))
college.memberships.create(user=User.objects.create_user("viewer"), role=models.Role.VIEWER)
access.invite(campus=college, role=models.Role.EDITOR, note="A colleague", actor=admin)
(HERE / "export.xlsx").write_bytes(client.get(url("export", college)).getvalue())

# 2. Mixed rates, a hierarchy, periods, swing and turnout; counts, permits out, a term and a day left out.
types = [PermitType("Staff", show_up=0.75, priority=1), PermitType("Evening", show_up=0.6, priority=2)]
inputs = campus_of(
    types,
    [("Gold", "Staff", 100), ("Blue", "Evening", 300)],
    {"Hall": {"Staff": 380, "Evening": 420}},
    [[100, 400]],
)
periods = (
    Period("Day", {"Staff": 0.75, "Evening": 0.05}, ("Mon", "Tue", "Wed", "Thu", "Fri"), 420, 1020),
    Period("Night", {"Staff": 0.1, "Evening": 0.6}),
)
inputs = with_section(with_type(inputs, "Staff", also_uses=("Evening",)), 0, turnout=1.1, swing=0.05)
shared = owned(replace(inputs, periods=periods, swing=0.1, unit="ft", time_zone="America/Chicago"), "Shared")
counts = "".join(f"\nGold,2026-10-{day:02} 11:00,{80 + day}" for day in range(5, 10))
issued = "lot,Staff,Evening\nGold,110,\nBlue,250,380"
Import(client, shared, ("issued.csv", issued.encode())).apply()
Import(client, shared, ("counts.csv", f"lot,time,cars{counts}".encode())).apply()
post("counts", shared, first="2026-09-01", last="2026-12-11")
post("counts_day", shared, day="2026-10-07")
run(client, shared, "ceiling", max_risk=5, by_priority="on")
run(client, shared, "equal-risk", scenario=what_if(shared, "Rain", ("swing", {"swing": 15})))

assert models.Run.objects.exclude(result=None).count() == 4
assert all(model.objects.exists() for model in (models.RememberedAnswer, models.Term, models.DayChoice))
Session.objects.all().delete()
call_command("backup", HERE / "backup.zip")
connection.cursor().execute("VACUUM")
connection.close()
(HERE / "parking.sqlite3.gz").write_bytes(gzip.compress(Path(connection.settings_dict["NAME"]).read_bytes()))
