"""A script that holds a token."""

import csv
import io

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from allocation.models import Role
from allocation.services.installation.tokens import make_token


class Script:
    def __init__(self, campus, token):
        self.token, self.address = token, f"/api/v1/campuses/{campus.pk}"
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    @classmethod
    def of(cls, role, campus, may_write=True, **options):
        user, _ = User.objects.get_or_create(username=role)
        campus.memberships.get_or_create(user=user, role=Role[role.upper()])
        token = make_token(
            campus=campus, user=user, name="Nightly", may_write=may_write, actor=user, **options
        )
        return cls(campus, token)

    def get(self, path="", **query):
        return self.client.get(self.address + path, query)

    def post(self, path, body="", key=None):
        headers = {"Idempotency-Key": key} if key else {}
        return self.client.post(self.address + path, body, "application/json", headers=headers)

    def send(self, *files, **query):
        """Each file is a path, or a name and its text."""
        pairs = [(f[0], f[1].encode()) if isinstance(f, tuple) else (f.name, f.read_bytes()) for f in files]
        uploads = [SimpleUploadedFile(*pair) for pair in pairs]
        return self.client.post(self.address + "/imports", {"files": uploads}, query_params=query)

    def run_and_publish(self, **options):
        run = ok(self.post("/runs", options))
        ok(self.post(f"/runs/{run['number']}/publish"))
        return run

    def csv(self, **query):
        text = self.get("/permits", format="csv", **query).content.decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))


def ok(response):
    assert response.status_code == 200, response.text
    return response.json()


def refusal(response):
    """Its status and code, once it is seen to have a place, a message and a fix."""
    body = response.json()
    assert all(body.get(key) for key in ("code", "place", "message", "fix")), body
    return response.status_code, body["code"]
