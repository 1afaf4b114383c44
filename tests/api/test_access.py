"""Who may make which request. One that is missing from the table below fails the first test."""

import io
import re
from datetime import date, timedelta

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.db import transaction
from django.test import Client
from django.utils import timezone

from allocation import models
from allocation.models import Role
from allocation.services.installation.backups import restore_backup, write_backup
from tests.api.script import Script, ok, refusal
from tests.web.helpers import Import, url, words_of
from tests.web.installation.test_access import logged_in

COUNT = {"lot": "Near", "time": "2026-03-02T10:00", "cars": 2}
# By operation: what it needs, and the request. `sent` is the number of an import by the script's account.
REQUESTS = {
    "get_campus": ("nothing", lambda script, sent: script.get()),
    "get_run": ("nothing", lambda script, sent: script.get("/runs/1")),
    "get_permits": ("an editor", lambda script, sent: script.get("/permits")),
    "get_permits as CSV": ("an editor", lambda script, sent: script.get("/permits", format="csv")),
    "get_import": ("an editor", lambda script, sent: script.get(f"/imports/{sent}")),
    "send_files": ("writing", lambda script, sent: script.send(("people.csv", "id,rank\nprivate-1,7"))),
    "send_counts": ("writing", lambda script, sent: script.post("/counts", [COUNT])),
    "make_run": ("writing", lambda script, sent: script.post("/runs", {"method": "ceiling"})),
    "publish_run": ("writing", lambda script, sent: script.post("/runs/2/publish")),
}
ALLOWED, TOO_LOW = (200, ""), (403, "role_too_low")
# For what needs nothing, an editor, and writing.
ANSWERS = {
    "owner": [ALLOWED] * 3,
    "editor": [ALLOWED] * 3,
    "read-only": [ALLOWED, ALLOWED, (403, "token_read_only")],
    "viewer": [ALLOWED, TOO_LOW, TOO_LOW],
    "outsider": [(404, "not_found")] * 3,
    "member of both": [(404, "not_found")] * 3,
    "removed": [(404, "not_found")] * 3,
    "expired": [(401, "token_expired")] * 3,
    "revoked": [(401, "token_revoked")] * 3,
    "switched off": [(401, "token_revoked")] * 3,
    "cookie": [(401, "token_missing")] * 3,
}


def test_every_request_says_who_may_make_it(client):
    paths = ok(client.get("/api/v1/openapi.json"))["paths"]
    operations = {each["operationId"] for methods in paths.values() for each in methods.values()}
    assert operations == {name.split()[0] for name in REQUESTS}


def become(who, script, campus, admin_client):
    """The script and its account start as an editor's, who may write."""
    user, token = User.objects.get(username="editor"), campus.tokens.get()
    if who in ("owner", "viewer", "removed"):
        role = Role[who.upper()] if who != "removed" else ""
        campus.memberships.create(user=User.objects.create_user("another"), role=Role.OWNER)
        admin_client.post(url("access_change", campus), {"member": user.memberships.get().pk, "role": role})
    elif who == "read-only":
        return Script.of("editor", campus, may_write=False)
    elif who in ("outsider", "member of both"):
        elsewhere = models.Campus.objects.create(name="Elsewhere")
        return Script(campus, Script.of("owner" if who == "outsider" else "editor", elsewhere).token)
    elif who == "expired":
        return Script.of("editor", campus, last_day=timezone.localdate() - timedelta(days=1))
    elif who == "revoked":
        admin_client.post(url("access_revoke", campus, token.pk))
    elif who == "switched off":
        User.objects.filter(pk=user.pk).update(is_active=False)
    elif who == "cookie":
        script.client = admin_client
    return script


@pytest.mark.parametrize("who", ANSWERS)
def test_every_request_refuses_those_below_it_and_leaks_nothing(script, campus, admin_client, who):
    script.run_and_publish()
    sent = script.send(("people.csv", "id,rank\nprivate-1,1"))["Location"].rpartition("/")[2]
    ok(script.post("/runs"))
    script, named = become(who, script, campus, admin_client), set()
    expected = dict(zip(["nothing", "an editor", "writing"], ANSWERS[who], strict=True))
    for name, (needs, request) in REQUESTS.items():
        with transaction.atomic():
            before = campus.changes.count(), campus.jobs.count()
            response = request(script, sent)
            has_written = (campus.changes.count(), campus.jobs.count()) != before
            transaction.set_rollback(True)
        assert (ALLOWED if response.status_code == 200 else refusal(response)) == expected[needs], name
        assert has_written == (needs == "writing" and expected[needs] == ALLOWED), name
        assert not response.cookies
        named |= {name} if "private" in response.text.lower() else set()
    naming = {"get_run", "make_run", "get_permits", "get_permits as CSV"}
    assert named == {name for name in naming if who != "viewer" and expected[REQUESTS[name][0]] == ALLOWED}


def test_an_import_is_its_senders_own_business(script, campus):
    address = script.send(("people.csv", "id,rank\nprivate-1,many"))["Location"]
    assert refusal(Script.of("owner", campus).client.get(address)) == (404, "not_found")


def test_a_token_opens_no_page(script, campus):
    assert script.client.get(url("campus", campus))["Location"].startswith("/login/")


def test_a_token_works_on_its_last_day(campus):
    ok(Script.of("editor", campus, last_day=timezone.localdate()).get())


def test_switching_an_account_on_again_brings_no_token_back(script, admin_client):
    address = f"/accounts/{User.objects.get(username='editor').pk}/"
    admin_client.post(address, {"save": ""})
    admin_client.post(address, {"save": "", "active": "on"})
    assert User.objects.get(username="editor").is_active
    assert refusal(script.get()) == (401, "token_revoked")


def test_guessing_locks_the_token_aimed_at_and_no_other(script, campus):
    other = Script.of("editor", campus)
    guesses = [Script(campus, f"{script.token[:-1]}{letter}").get() for letter in "uvwxyz"]
    assert list(map(refusal, guesses)) == [(401, "token_wrong")] * 5 + [(429, "throttled")]
    assert (guesses[0]["WWW-Authenticate"], guesses[-1]["Retry-After"]) == ("Bearer", "300")
    assert refusal(script.get()) == (429, "throttled")
    ok(other.get())


def test_tokens_that_aim_at_none_are_throttled_together(script, campus):
    texts = "one", "pa_" + "0" * 60, "é", "a b", "x" * 5000, "six"
    assert [Script(campus, text).get().status_code for text in texts] == [401] * 5 + [429]
    ok(script.get())


def test_an_owner_makes_sees_and_revokes_a_token(campus):
    owner, viewer = logged_in("owner", campus), logged_in("viewer", campus)
    form = {"token-name": "<i>Board", "token-user": viewer.session["_auth_user_id"], "token-may_write": "on"}
    late = owner.post(url("access", campus), form | {"token-last_day": "2001-01-01"})
    assert ("This day has passed" in late.text, campus.tokens.count()) == (True, 0)
    made = owner.post(url("access", campus), form | {"token-last_day": "2099-06-30"})
    token = re.search(r'value="(pa_\w+)"', made.text)[1]
    assert "<i>Board Reads, without people viewer · never used · until 30 Jun 2099" in words_of(made)
    assert token[15:] not in str([*models.Token.objects.values(), *models.Change.objects.values()])
    ok(Script(campus, token).get())
    later = owner.get(url("access", campus))
    assert (token in later.text, "last used" in later.text) == (False, True)
    page = owner.post(url("access_revoke", campus, campus.tokens.get().pk), follow=True)
    assert "Board" not in page.text
    assert [str(change) for change in campus.changes.all()] == [
        "Revoked the token <i>Board of viewer",
        "Made the writing token <i>Board for viewer",
    ]


def test_an_owner_reaches_no_outsiders_account_and_no_other_campuss_token(script, campus):
    elsewhere = models.Campus.objects.create(name="Elsewhere")
    owner, token = logged_in("owner", elsewhere), campus.tokens.get()
    owner.post(url("access", elsewhere), {"token-name": "Mine", "token-user": token.user_id})
    owner.post(url("access_revoke", elsewhere, token.pk))
    assert list(models.Token.objects.values_list("name", "is_revoked")) == [("Nightly", False)]


def command(*arguments):
    call_command("token", *map(str, arguments), stdout=(output := io.StringIO()))
    return output.getvalue()


def test_the_command_prints_a_token_and_nothing_else(campus, admin_user):
    printed = command("Admin", "--campus", campus.pk), command("admin", "--campus", campus.pk, "--write")
    assert all(re.fullmatch(r"\w+\n", each) for each in printed)
    assert [Script(campus, each.strip()).post("/runs").status_code for each in printed] == [403, 200]


@pytest.mark.parametrize(
    ("name", "offset", "says"),
    [("nobody", 0, "no account called"), ("outsider", 0, "no access"), ("admin", 1, "There is no campus")],
)
def test_the_command_refuses_what_could_not_work(campus, admin_user, name, offset, says):
    User.objects.create_user("outsider")
    with pytest.raises(CommandError, match=says) as raised:
        command(name, "--campus", campus.pk + offset)
    assert raised.value.returncode == 2


@pytest.mark.slow
def test_a_backup_keeps_tokens_keys_and_their_names_in_the_history(
    transactional_db, campus, tmp_path, settings
):
    script = Script.of("editor", campus, last_day=date(2099, 1, 1))
    ok(script.post("/runs", key="once"))
    ok(script.post("/runs/1/publish"))
    write_backup(tmp_path / "all.zip")
    call_command("flush", interactive=False)
    settings.SECRET_KEY = "another installation's, since a backup leaves out the key"
    restore_backup(tmp_path / "all.zip")
    assert ok(script.post("/runs", key="once"))["number"] == 1
    assert campus.changes.first().token_name == "Nightly"


def test_a_browsers_changes_bear_no_tokens_name(script, campus, admin_client):
    ok(script.send(("people.csv", "id,rank\nprivate-1,20")))
    Import(admin_client, campus, ("people.csv", b"id,rank\nprivate-1,30")).apply()
    page = words_of(admin_client.get(url("history", campus)))
    assert re.findall(r"1 person changed (.*?) \d", page) == ["admin", "Nightly (token of editor)"]


def test_the_description_and_its_page_need_no_token(db):
    assert [Client().get(f"/api/v1/{name}").status_code for name in ("openapi.json", "docs")] == [200, 200]
