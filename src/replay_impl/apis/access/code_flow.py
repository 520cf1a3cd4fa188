"""The server's half of the authorization code flow with PKCE.

The server redeems the code, not the page. So the page talks only to its own origin, the issuer needs no
CORS, and a client secret, which Google demands even with PKCE, never reaches a browser.
"""

import logging
import time
from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, urlencode

from replay_impl.auth import issuer_http
from replay_impl.base.problems import Problem, brief, too_many, unavailable
from replay_impl.base.rate import TokenBucket
from replay_impl.settings import Settings

logger = logging.getLogger(__name__)


def sign_in_failed(detail: str) -> Problem:
    return Problem(400, "sign_in_failed", detail)


class CodeFlow:
    def __init__(self, settings: Settings, client_id: str) -> None:
        self._settings = settings
        self._client_id = client_id
        self._discovery: Mapping[str, Any] = {}
        self._discovery_expires = 0.0
        # These routes need no token, and must not let anyone flood the issuer.
        self._issuer_requests = TokenBucket(rate=10, burst=50)

    async def authorization_url(self) -> str:
        """The issuer's sign-in page, with every parameter but those that the page makes for one attempt."""
        with _issuer_failure_as_503():
            url = issuer_http.endpoint(await self._discover(), "authorization_endpoint")
        parameters = self._settings.sign_in_parameters | {
            "response_type": ["code"],
            "client_id": [self._client_id],
            "scope": [self._settings.sign_in_scope],
        }
        separator = "&" if "?" in url else "?"
        return url + separator + urlencode(parameters, doseq=True, quote_via=quote)

    async def redeem(self, *, code: str, code_verifier: str, redirect_uri: str) -> str:
        """The token that the issuer gives for a code. It is not yet verified."""
        form: dict[str, str | list[str]] = {
            "grant_type": "authorization_code",
            "client_id": self._client_id,
            "code": code,
            "code_verifier": code_verifier,
            "redirect_uri": redirect_uri,
        }
        if "resource" in self._settings.sign_in_parameters:  # RFC 8707: this one decides the audience.
            form["resource"] = self._settings.sign_in_parameters["resource"]
        with _issuer_failure_as_503():
            status, answer = await self._post_as_client(form)
            if status == 429 or status >= 500:
                raise issuer_http.IssuerFailure(f"its token endpoint answered with HTTP {status}")
        if status != 200:
            reason = answer.get("error_description") or answer.get("error") or f"HTTP {status}"
            raise sign_in_failed(f"The issuer refused the code: {brief(str(reason), 300)}")
        token = answer.get(self._settings.sign_in_token)
        if not isinstance(token, str) or token.count(".") != 2:
            raise sign_in_failed(
                f"The issuer gave no JWT as its {self._settings.sign_in_token}; "
                "see REPLAY_SIGN_IN_TOKEN and REPLAY_SIGN_IN_PARAMETERS."
            )
        return token

    async def _post_as_client(self, form: dict[str, str | list[str]]) -> tuple[int, Mapping[str, Any]]:
        discovery = await self._discover()
        headers = {"Accept": "application/json"}
        if self._settings.sign_in_client_secret:
            secret = self._settings.sign_in_client_secret.get_secret_value()
            methods = discovery.get("token_endpoint_auth_methods_supported")
            if isinstance(methods, list) and "client_secret_basic" not in methods:
                form["client_secret"] = secret
            else:
                # Okta refuses a client that names itself in both the header and the form.
                del form["client_id"]
                pair = f"{quote(self._client_id, safe='')}:{quote(secret, safe='')}"
                headers["Authorization"] = f"Basic {b64encode(pair.encode()).decode()}"
        self._count_request()
        return await issuer_http.post_form(issuer_http.endpoint(discovery, "token_endpoint"), form, headers)

    async def _discover(self) -> Mapping[str, Any]:
        if time.monotonic() >= self._discovery_expires:
            self._count_request()
            self._discovery = await issuer_http.discover(str(self._settings.oidc_issuer))
            self._discovery_expires = time.monotonic() + self._settings.oidc_cache_seconds
        return self._discovery

    def _count_request(self) -> None:
        if not self._issuer_requests.take():
            raise too_many("rate_limited", "There are too many attempts to sign in; try again.")


@contextmanager
def _issuer_failure_as_503() -> Iterator[None]:
    try:
        yield
    except issuer_http.IssuerFailure as failure:
        logger.warning("Could not sign a user in through the issuer: %s", failure)
        raise unavailable("issuer_unavailable", "The token issuer does not answer; try again.") from None
