"""Asking the provider who somebody is. Only their issuer, subject and possible names go on to allauth."""

from functools import cached_property
from typing import Any
from urllib.parse import quote_plus, urlsplit

import jwt
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.http import HttpRequest
from requests import RequestException

from allocation.services.installation import identities
from allocation.sign_on.names import names_in
from allocation.sign_on.refusals import Refused, codes_in, logger, reason_for

PROVIDER_ID = "university"  # in the routes that are registered with the provider
TOKEN_FAULTS: dict[type, str] = {
    jwt.ExpiredSignatureError: "has expired. Check this server's clock",
    jwt.InvalidAudienceError: "is for another client. Check PARKING_OIDC_CLIENT_ID",
    jwt.InvalidIssuerError: "is from another issuer. With Entra, PARKING_OIDC_ISSUER must name your tenant",
}


class Exchange(OpenIDConnectOAuth2Adapter):
    @cached_property
    def openid_config(self) -> dict[str, Any]:
        config = _fetched(self.get_provider().server_url)
        for key in "issuer", "authorization_endpoint", "token_endpoint":
            if not isinstance(config.get(key), str):
                raise Refused(f"the discovery document lacks {key}. Check PARKING_OIDC_ISSUER")
        return config

    def get_access_token_data(self, request: HttpRequest, app: Any, client: Any, **options: Any) -> Any:
        if app.settings.get("token_auth_method") == "client_secret_basic":
            # RFC 6749 asks for this, and allauth leaves it out. Without the setting, what worked stays as it was.
            client.consumer_key, client.consumer_secret = quote_plus(app.client_id), quote_plus(app.secret)
        try:
            return super().get_access_token_data(request, app, client, **options)
        except OAuth2Error as error:
            codes, method = codes_in(str(error)), "basic" if client.basic_auth else "post"
            advice = (
                f". The secret went as client_secret_{method}: check PARKING_OIDC_CLIENT_ID, "
                "PARKING_OIDC_CLIENT_SECRET and PARKING_OIDC_TOKEN_AUTH_METHOD"
            )
            raise Refused(
                f"the provider gave no token ({codes}){advice if '_client' in codes else ''}"
            ) from None

    def complete_login(self, request: HttpRequest, app: Any, token: Any, **kwargs: Any) -> Any:
        id_token = kwargs["response"].get("id_token")
        claims = self._id_claims(id_token, app.client_id) if id_token else {}
        userinfo = self._userinfo(token.token)
        if len({str(each["sub"]) for each in (claims, userinfo) if "sub" in each}) > 1:
            raise Refused("the ID token and the userinfo endpoint name different people")
        claims |= userinfo
        if claims.get("sub") in (None, ""):
            raise Refused("the provider named no subject")
        self._adopt_alias()
        subject = {"sub": identities.digest(str(claims["sub"]))}
        login = self.get_provider().sociallogin_from_response(request, {"userinfo": subject})
        login.account.provider, login.account.extra_data = identities.current_issuer(), {}
        login.possible_names = names_in(claims)
        return login

    def _id_claims(self, id_token: str, client_id: str) -> dict[str, Any]:
        issuer = self.openid_config["issuer"]
        try:
            # It came straight from the token endpoint, which stands for a signature (OpenID Connect Core, 3.1.3.7).
            return jwt.decode(
                id_token,
                options={
                    "verify_signature": False,
                    "verify_iss": True,
                    "verify_aud": True,
                    "verify_exp": True,
                },
                issuer=[issuer, issuer.partition("://")[2] or issuer],  # Google may leave out the scheme
                audience=client_id,
            )
        except jwt.PyJWTError as error:
            fault = TOKEN_FAULTS.get(type(error), f"cannot be read ({type(error).__name__})")
            raise Refused(f"the ID token {fault}") from None

    def _userinfo(self, access_token: str) -> dict[str, Any]:
        """Shibboleth gives names only here. The ID token is enough to let somebody in."""
        if address := self.openid_config.get("userinfo_endpoint"):
            try:
                return _fetched(address, Authorization=f"Bearer {access_token}")
            except RequestException as error:
                logger.warning("Going on without the userinfo endpoint: %s", reason_for(error))
        return {}

    def _adopt_alias(self) -> None:
        """Entra answers for a tenant's name with its id. A host is believed only about its own issuers."""
        announced, issuer = identities.issuer_at(self.openid_config["issuer"]), identities.current_issuer()
        if announced != issuer and urlsplit(announced)[:2] == urlsplit(issuer)[:2]:
            identities.move(old_issuer=announced)


def _fetched(address: str, **headers: str) -> dict[str, Any]:
    with get_adapter().get_requests_session() as session:
        response = session.get(address, headers=headers)
    response.raise_for_status()
    answer = response.json()
    return answer if isinstance(answer, dict) else {}
