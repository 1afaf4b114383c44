"""Who may open what. A route that is missing from the table below fails the first test."""

import io
import re
import zipfile
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.utils import timezone
from pypdf import PdfReader

from allocation import models
from allocation.models import Role
from tests.visitor import PASSWORD
from tests.web.everything import PRIVATE, fill, routes
from tests.web.helpers import url, words_of

WHO = ["anonymous", "outsider", "viewer", "editor", "owner", "administrator"]
LEAST = {
    "anonymous": """login setup invitation password_reset openid_connect_login openid_connect_callback
        manual manual_page manual_picture""",
    "outsider": "home logout account import_template",
    "viewer": """campus runs compare compare_xlsx job job_status run run_allocation run_map run_risk run_waiting
        run_walks run_policy run_spaces run_signs run_xlsx run_pdf run_csv""",
    "editor": """campus_settings permit_types permit_types_tiers permit_types_grid permit_types_typical
        permit_types_new permit_types_edit permit_types_delete lots lots_new
        lots_edit lots_delete buildings buildings_new buildings_edit buildings_delete distances distances_edit map
        map_move map_fix lot_coordinates building_coordinates paths_delete people people_new people_edit people_delete
        people_clear counts_add counts_issued counts_issued_delete counts_export counts_delete
        import export scenarios scenarios_new scenario scenarios_edit scenario_add scenario_remove
        scenario_apply run_suggest run_try_suggestion
        scenarios_delete history history_detail job_cancel run_people run_people_csv run_building_lists run_lot_lists
        run_try_spaces run_with_ceiling run_publish run_put_back run_delete periods periods_preset periods_delete
        counts counts_lot counts_day counts_learn compare_moves compare_moves_xlsx
        periods_clear zones zones_new zones_edit zones_delete""",
    "owner": "campus_new campus_example campus_delete access access_change access_withdraw access_revoke people_erase",
    "administrator": "accounts accounts_edit import_preview job_file",  # these two are their author's alone
}
LEAST_FOR = {name: who for who, names in LEAST.items() for name in names.split()}


def logged_in(name, campus=None):
    client = Client()
    if name != "anonymous":
        user = User.objects.create_user(name, password=PASSWORD, is_superuser=False)
        if name.upper() in Role.names:
            campus.memberships.create(user=user, role=Role[name.upper()])
        client.force_login(user)
    return client


def everything_in(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    if content.startswith(b"%PDF"):
        return "".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    return content.decode()


def is_refusal(response):
    return response.status_code in (403, 404, 405) or response.get("Location", "").startswith("/login/?next=")


def test_every_route_says_who_may_use_it():
    assert sorted(name for name, _ in routes()) == sorted(LEAST_FOR)


SAME_QUERIES = pytest.mark.sqlite_only("the viewer is refused, and the owner let in, by the same queries")


@pytest.mark.slow
@pytest.mark.parametrize(
    "who", [pytest.param(who, marks=() if who in ("viewer", "owner") else SAME_QUERIES) for who in WHO[:-1]]
)
def test_every_route_refuses_those_below_it_and_leaks_nothing(admin_client, who):
    campus, addresses = fill(admin_client)
    client, showed_people = logged_in(who, campus), set()
    for name, address in addresses.items():
        if LEAST_FOR[name] == "anonymous" or name == "logout":
            assert PRIVATE.encode() not in client.get(address).getvalue()
            continue
        with transaction.atomic():
            looking, changing = client.get(address), client.post(address)
            transaction.set_rollback(True)
        if WHO.index(who) < WHO.index(LEAST_FOR[name]):
            assert (is_refusal(looking), is_refusal(changing)) == (True, True), name
        else:
            assert looking.status_code in (200, 405), name
            assert not (looking.status_code == 405 and is_refusal(changing)), name
        if who == "viewer" and LEAST_FOR[name] == "viewer":
            assert changing.status_code == 403, name
        text = everything_in(looking) + everything_in(changing)
        showed_people |= {name} if PRIVATE in text else set()
        assert who not in WHO[:2] or "Hidden campus" not in text, name
    if who in WHO[:3]:
        assert showed_people == set()
    else:
        assert {
            "people",
            "run_people",
            "run_xlsx",
            "export",
            "history_detail",
            "run_lot_lists",
        } <= showed_people


@pytest.mark.slow
@pytest.mark.sqlite_only("it is about links")
def test_every_link_that_a_viewer_is_shown_opens(admin_client):
    campus, addresses = fill(admin_client)
    viewer = logged_in("viewer", campus)
    pages = [viewer.get(addresses[name]) for name in LEAST["viewer"].split()]
    links = {
        link
        for page in pages
        if "html" in page["Content-Type"]
        for link in re.findall(r'<a [^>]*href="(/[^"]*)"', page.text)
    }
    assert len(links) > 15
    assert [link for link in links if viewer.get(link.replace("&amp;", "&")).status_code != 200] == []


def invite(client, campus, role=Role.EDITOR):
    return client.post(url("access", campus), {"note": "A colleague", "role": role}).context["link"]


def new_account(name):
    return {"username": name, "password1": PASSWORD, "password2": PASSWORD}


def test_an_invitation_makes_one_account_and_works_once(admin_client, example):
    link = invite(admin_client, example)
    assert link.split("/")[-2] not in str(models.Invitation.objects.values())
    assert "Run allocation" in words_of(Client().post(link, new_account("first"), follow=True))
    assert Client().post(link, new_account("second")).status_code == 404
    assert list(example.memberships.values_list("user__username", "role").order_by("role")) == [
        ("first", 2),
        ("admin", 3),
    ]


def test_an_invitation_adds_an_existing_account_and_never_lowers_a_role(admin_client, example):
    colleague = logged_in("outsider")
    for role in Role.EDITOR, Role.VIEWER:
        colleague.post(invite(admin_client, example, role))
    assert example.memberships.get(user__username="outsider").role == Role.EDITOR


@pytest.mark.parametrize("end", ["expired", "withdrawn", "demoted", "removed", "switched off"])
def test_an_invitation_lapses_and_is_no_longer_listed(admin_client, example, end):
    link = invite(logged_in("owner", example), example)
    author = User.objects.get(username="owner")
    models.Campus.objects.create(name="Elsewhere").memberships.create(user=author, role=Role.OWNER)
    assert admin_client.get(url("access", example)).context["invitations"].count() == 1
    if end == "expired":
        example.invitations.update(created_at=timezone.now() - timedelta(days=8))
    elif end == "withdrawn":
        admin_client.post(url("access_withdraw", example, example.invitations.get().pk))
    elif end == "switched off":
        admin_client.post(f"/accounts/{author.pk}/", {"save": ""})
    else:
        form = {
            "member": example.memberships.get(user=author).pk,
            "role": Role.EDITOR if end == "demoted" else "",
        }
        admin_client.post(url("access_change", example), form)
    assert "no longer works" in Client().get(link).text
    assert not admin_client.get(url("access", example)).context["invitations"]


def test_the_last_owner_and_the_last_administrator_stay(admin_client, admin_user, example):
    form = {"member": example.memberships.get().pk, "role": ""}
    assert "needs an owner" in words_of(admin_client.post(url("access_change", example), form, follow=True))
    page = admin_client.post(f"/accounts/{admin_user.pk}/", {"save": "", "active": "on"}, follow=True)
    assert "needs one administrator" in words_of(page)


def test_an_account_that_is_switched_off_is_logged_out(admin_client, example):
    editor = logged_in("editor", example)
    admin_client.post(f"/accounts/{User.objects.get(username='editor').pk}/", {"save": ""})
    assert is_refusal(editor.get(url("campus", example)))
    assert "switched off" in words_of(editor.post("/login/", {"username": "editor", "password": PASSWORD}))


@pytest.mark.parametrize("by", ["an administrator", "the command"])
def test_a_lost_password_is_reset_by_a_link_that_works_once(admin_client, by):
    user, visitor = User.objects.create_user("forgetful", password="lost"), Client()
    if by == "the command":
        call_command("reset_password", "Forgetful", stdout=(output := io.StringIO()))
        link = output.getvalue().strip()
    else:
        link = admin_client.post(f"/accounts/{user.pk}/", {"reset": ""}).context["link"]
    page = visitor.post(
        visitor.get(link).url, {"new_password1": PASSWORD, "new_password2": PASSWORD}, follow=True
    )
    assert "No campus yet" in page.text
    assert Client().login(username="forgetful", password=PASSWORD)
    assert "no longer works" in Client().get(link).text


@pytest.mark.slow
def test_guessing_locks_one_account_and_not_everyone_at_that_address(db):
    cache.clear()
    for name in "target", "bystander":
        User.objects.create_user(name, password=PASSWORD)

    def attempt(name, password, port=80):
        return Client().post(
            "/login/", {"username": name, "password": password}, HTTP_HOST=f"localhost:{port}"
        )

    for number in range(40):
        attempt("Target" if number < 5 else f"nobody{number}", "wrong", 8000 + number)
    assert "Too many failed login attempts" in words_of(attempt("target", PASSWORD))
    assert attempt("bystander", PASSWORD).status_code == 302
