"""Single sign-on against providers on loopback."""

import io
import re
from contextlib import ExitStack, closing
from importlib import import_module

import pytest
import requests
from allauth.account.models import EmailAddress
from allauth.socialaccount.models import SocialAccount
from django.apps import apps
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.test import Client

from allocation.models import Campus, Role
from allocation.services.installation import access
from parking_admin import environment
from tests.identity_provider import BASIC, JANE, POST, Entra, Google, Provider, Shibboleth, WithoutUserinfo
from tests.visitor import PASSWORD
from tests.web.helpers import words_of

SUBJECT = "jd123@example.edu"  # as some universities' are
PERSONAL = re.compile(r"jane|doe|jd123|example\.edu|a-code|a-token|client's", re.I)


@pytest.fixture
def use(db, settings, monkeypatch):
    """Sets the site up for a provider, which it starts if given a kind of one."""

    def configure(provider, **variables):
        if isinstance(provider, type):
            provider = running.enter_context(closing(provider()))
            provider.subject = SUBJECT
        given = provider.settings | {f"PARKING_OIDC_{key}": value for key, value in variables.items()}
        with monkeypatch.context() as patch:
            for name, value in given.items():
                patch.setenv(name, value)
            settings.OIDC_ISSUER = given["PARKING_OIDC_ISSUER"]
            found = environment.sign_on_apps(settings.OIDC_ISSUER, "it")
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": found}}
        return provider

    with ExitStack() as running:
        yield configure


@pytest.fixture
def invited(admin_user):
    """Makes a visitor who has opened an invitation."""
    campus = Campus.objects.create(name="Westville")

    def visitor():
        token = access.invite(campus=campus, role=Role.VIEWER, note="A colleague", actor=admin_user)
        client = Client()
        client.get(f"/invitation/{token}/")
        return client

    return visitor


def way_back(client, **form):
    """Presses the button, and returns the address to which the visitor is sent in the end."""
    address = client.post("/sign-on/university/", form).url
    if address.startswith("http://127.0.0.1:"):
        return requests.get(address, allow_redirects=False, timeout=30).headers["Location"]
    return address


def sign_on(client, **form):
    return client.get(way_back(client, **form), follow=True)


def signed_on(client=None):
    """The name of the account that a sign-on leads to; empty if none."""
    sign_on(client := client or Client())
    return get_user(client).get_username()


def refusal(caplog):
    [line] = [record.getMessage() for record in caplog.records if " refused: " in record.getMessage()]
    assert not PERSONAL.search(caplog.text)
    caplog.clear()
    return line


def everything_stored():
    rows = [model.objects.values() for model in (User, SocialAccount, EmailAddress)]
    return str([*map(list, rows), *(session.get_decoded() for session in Session.objects.all())])


def move(*arguments):
    call_command("move_sign_ons", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Entra, "jdoe"), (Google, "jane.doe"), (Shibboleth, "jd123"), (WithoutUserinfo, "jdoe")],
)
def test_an_invited_person_gets_a_sensible_name_and_leaves_no_address(use, invited, kind, name):
    use(kind)
    assert [signed_on(), signed_on(invited()), signed_on()] == ["", name, name]
    assert not re.search(r"@example\.edu|Jane|eyJ", everything_stored())  # a token begins with eyJ


@pytest.mark.parametrize(
    ("person", "names"),
    [
        (Entra.person, ["jdoe", "jane.doe", "jdoe2", "jdoe3"]),
        ({"preferred_username": "jdoe@example.edu"}, ["jdoe"]),
        ({"preferred_username": "Admin"}, ["admin2"]),
        ({"preferred_username": "+44 7700 900123", "name": "Zoë O'Neil"}, ["zoë.oneil"]),
        ({"preferred_username": "20481234@example.edu", "name": "Doe, Jane"}, ["doe.jane", "20481234"]),
        ({"upn": "jd_mail.example#EXT#@example.edu", "given_name": "Jo", "family_name": "Li"}, ["jo.li"]),
        ({"name": "jdoe@example.edu", "email": None}, ["jdoe"]),
        ({"name": "王芳", "preferred_username": 7}, ["王芳"]),
        ({"name": "x" * 300}, ["x" * 60]),
        ({}, ["colleague", "colleague2"]),
    ],
)
def test_names_come_from_whichever_claims_there_are(use, invited, person, names):
    provider = use(Entra)
    provider.person = person
    for number, name in enumerate(names):
        provider.subject = str(number) * 255  # the longest allowed
        assert signed_on(invited()) == name


@pytest.mark.parametrize(
    ("offers", "accepts", "decodes", "setting"),
    [
        ((BASIC, POST), POST, True, ""),
        ((), POST, True, ""),
        ((BASIC,), BASIC, False, ""),
        ((BASIC,), BASIC, True, BASIC),
        ((BASIC,), POST, True, POST),
    ],
)
def test_the_secret_goes_as_set_or_else_as_in_release_1_0(use, invited, offers, accepts, decodes, setting):
    provider = use(Google, TOKEN_AUTH_METHOD=setting)
    provider.offers, provider.accepts = offers, [accepts]
    if not decodes:
        provider.decode = str
    assert signed_on(invited()) == "jane.doe"


def test_a_wrong_method_is_named(use, caplog):
    provider = use(Shibboleth, TOKEN_AUTH_METHOD="")
    assert "did not succeed" in words_of(sign_on(Client()))
    assert re.search("invalid_client.*PARKING_OIDC_TOKEN_AUTH_METHOD", refusal(caplog))
    with pytest.raises(ImproperlyConfigured, match=r"PARKING_OIDC_TOKEN_AUTH_METHOD .* client_secret_basic"):
        use(provider, TOKEN_AUTH_METHOD="private_key_jwt")


def test_googles_older_issuer_without_a_scheme_is_accepted(use, invited):
    provider = use(Google)
    provider.in_token = {"iss": provider.url.removeprefix("http://")}
    assert signed_on(invited()) == "jane.doe"


@pytest.mark.parametrize("answer", [({}, 401), (b"a.signed.answer", 200), ([], 200)])
def test_the_id_token_is_enough_when_userinfo_fails(use, invited, answer):
    use(Entra).broken = {"userinfo": answer}
    assert signed_on(invited()) == "jdoe"


def test_userinfo_is_enough_without_an_id_token(use, invited):
    use(Google).broken = {"token": ({"access_token": "a-token"}, 200)}
    assert signed_on(invited()) == "jane.doe"


UNASSIGNED = {"error": "access_denied", "error_description": "AADSTS50105: jane.doe@example.edu is blocked"}
EXPIRED = {"error": "invalid_client", "error_description": "AADSTS7000222: the keys of Jane's app expired"}


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"subject": "", "denial": UNASSIGNED}, "access_denied, AADSTS50105"),
        ({"subject": "", "denial": {"error": "jane\ndoe"}}, "no standard error code"),
        ({"broken": {"token": (EXPIRED, 401)}}, "invalid_client, AADSTS7000222"),
        ({"broken": {"token": (b"<html>Jane</html>", 502)}}, "gave no token"),
        ({"broken": {"token": (b"<html>Jane</html>", 200)}}, "not JSON"),
        ({"broken": {"token": ({"access_token": "a-token", "id_token": "Jane"}, 200)}}, "cannot be read"),
        ({"broken": {"openid-configuration": ({}, 404)}}, "status 404"),
        ({"broken": {"openid-configuration": (b"<html>", 200)}}, "not JSON"),
        ({"broken": {"openid-configuration": ([], 200)}}, "discovery document"),
        ({"broken": {"openid-configuration": ({"issuer": "x"}, 200)}}, "lacks authorization_endpoint"),
        ({"broken": {"userinfo": ({"sub": "another"}, 200)}}, "different people"),
        ({"in_token": {"exp": 1}}, "clock"),
        ({"in_token": {"aud": "another"}}, "another client"),
        ({"in_token": {"iss": "another"}}, "another issuer"),
        ({"in_token": {"sub": ""}, "broken": {"userinfo": ({}, 200)}}, "no subject"),
    ],
)
def test_a_providers_fault_is_logged_without_personal_data(use, client, caplog, fault, reason):
    vars(use(Entra)).update(fault)
    assert "log in with a password" in words_of(sign_on(client))
    assert reason in refusal(caplog)


def test_every_other_refusal_is_logged_too(use, invited, admin_client, caplog):
    provider = use(Google)
    assert sign_on(Client()).status_code == 403
    assert "no invitation" in refusal(caplog)
    assert "did not succeed" in words_of(Client().get(way_back(Client()), follow=True))
    assert "not begun in this browser" in refusal(caplog)
    assert "Log in" in words_of(sign_on(Client(), process="connect"))
    assert "not logged in" in refusal(caplog)

    late = invited()
    access.open_invitations().delete()
    assert "no longer works" in words_of(sign_on(late))
    assert "invitation has lapsed" in refusal(caplog)

    user = User.objects.get(username=signed_on(invited()))
    assert "belongs to another account" in words_of(sign_on(admin_client, process="connect"))
    assert f"belongs to account {user.pk}" in refusal(caplog)
    User.objects.filter(pk=user.pk).update(is_active=False)
    assert "switched off" in words_of(sign_on(Client()))
    assert f"account {user.pk} is switched off" in refusal(caplog)
    provider.close()
    assert "cannot be reached" in words_of(sign_on(Client()))
    assert "cannot be reached" in refusal(caplog)


def test_a_refused_password_is_logged_and_only_wrong_ones_count(db, caplog, monkeypatch):
    def attempt(password):
        return Client().post("/login/", {"username": "jane", "password": password}).status_code

    cache.clear()
    User.objects.create_user("jane", password=PASSWORD)
    for _ in range(5):
        assert [attempt(PASSWORD), attempt(PASSWORD), attempt("wrong")] == [302, 302, 200]
        assert "password is wrong" in refusal(caplog)
    assert attempt(PASSWORD) == 200
    assert "too many" in refusal(caplog)
    monkeypatch.setattr("allocation.sign_on.guesses.REMEMBERED_SECONDS", 0)
    assert attempt(PASSWORD) == 302


def test_without_a_provider_the_routes_are_not_found(db, client):
    assert client.post("/sign-on/university/").status_code == 404
    assert client.get("/sign-on/university/callback/").status_code == 404


@pytest.mark.parametrize("claims_the_old_name", [False, True])
def test_the_same_subject_at_another_issuer_is_a_stranger(use, admin_client, caplog, claims_the_old_name):
    old = use(Provider)
    sign_on(admin_client, process="connect")
    new = use(Provider)
    if claims_the_old_name:
        new.issuer = old.issuer
    assert signed_on() == ""
    assert f"move_sign_ons --from {old.url}" in refusal(caplog)
    assert "Connect your university" in words_of(admin_client.get("/account/"))
    use(old, ISSUER=f"{old.url}/.well-known/openid-configuration")
    assert signed_on() == "admin"


@pytest.mark.slow
def test_an_administrator_follows_a_provider_to_its_new_address(use, invited, admin_client):
    old = use(Google)
    sign_on(admin_client, process="connect")
    for old.subject in "waits", "is invited again":
        signed_on(invited())
    assert "move_sign_ons" not in words_of(admin_client.get("/accounts/"))
    new = use(Google)
    accounts = words_of(admin_client.get("/accounts/"))
    assert f"move_sign_ons --from {old.url}" in accounts
    assert re.findall(r"(\S+) Locked out", accounts) == ["jane.doe", "jane.doe2"]
    sign_on(admin_client, process="connect")
    new.subject = "is invited again"
    assert signed_on(invited()) == "jane.doe3"
    assert f"{old.url}: 3" in move()
    with pytest.raises(CommandError, match=old.url):
        move("--from", "https://mistyped.example.edu")
    assert re.search(r"Moved 2 sign-ons.*\n.*jane.doe2", move("--from", f"{old.url}/"))
    for new.subject, name in {SUBJECT: "admin", "waits": "jane.doe", "is invited again": "jane.doe3"}.items():
        assert signed_on() == name


def upgrade(**last_issuers):
    """From accounts as release 1.0 left them. It kept a person's claims from their second sign-on."""
    for name, issuer in last_issuers.items():
        user = User.objects.create_user(name, JANE["email"], first_name="Jane")
        EmailAddress.objects.create(user=user, email=JANE["email"])
        claims = {"userinfo": JANE, "id_token": JANE | {"iss": issuer}} if issuer else {}
        SocialAccount.objects.create(user=user, provider="university", uid=name, extra_data=claims)
    import_module("allocation.migrations.0007_identities_by_issuer").bind_identities(apps, None)
    assert not re.search(r"@example\.edu|Jane", everything_stored())


def let_in(provider):
    names = []
    for provider.subject in "once", "twice":
        names.append(signed_on())
    return list(filter(None, names))


def test_an_upgrade_keeps_everybodys_sign_on(use):
    provider = use(Google)
    upgrade(once="", twice="")
    assert let_in(provider) == ["once", "twice"]


def test_an_upgrade_keeps_them_where_entras_tenant_is_set_by_name(use):
    provider = use(Entra)
    use(provider, ISSUER=f"http://127.0.0.1:{provider.server_port}/campus.example/v2.0")
    upgrade(once="", twice=provider.issuer)
    assert let_in(provider) == ["once", "twice"]


def test_an_upgrade_that_also_changes_the_issuer_hands_over_no_account(use):
    old, new = use(Google), use(Google)
    upgrade(once="", twice=f"{old.issuer}/")
    assert (let_in(new), let_in(use(old))) == ([], ["once", "twice"])


def test_an_upgrade_with_no_issuer_set_leaves_it_to_the_administrator(use):
    upgrade(once="", twice="")
    with pytest.raises(CommandError, match="Set PARKING_OIDC_ISSUER"):
        move("--from", "unknown")
    provider = use(Google)
    assert let_in(provider) == []
    move("--from", "unknown")
    assert let_in(provider) == ["once", "twice"]


def test_an_upgrade_does_not_guess_between_two_earlier_issuers(use):
    provider = use(Google)
    upgrade(once="", twice=provider.issuer, other="https://old.campus.example")
    assert let_in(provider) == ["twice"]
