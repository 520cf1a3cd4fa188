"""The server's half of signing in."""

import secrets
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from tests.support.client import Client
from tests.support.issuer import CLIENT_ID, challenge_of

SIGN_IN = "/api/v1/access/sign-in"
ME = "/api/v1/access/me"
SECRET = "s3cret:with+odd signs/"


def come_back_with_a_code(server):
    """Does what the page does, up to the request that redeems the code."""
    browser = Client(server, token="")
    attempt = {"redirect_uri": f"{server.url}/", "nonce": secrets.token_urlsafe()}
    verifier = secrets.token_urlsafe(32)
    query = attempt | {
        "state": "s",
        "code_challenge": challenge_of(verifier),
        "code_challenge_method": "S256",
    }
    url = f"{browser.get(SIGN_IN).json()['authorization_url']}&{urlencode(query)}"
    back = browser.unchecked().request("GET", url, expect=302, allow_redirects=False).headers["location"]
    return attempt | {"code_verifier": verifier, "code": dict(parse_qsl(urlsplit(back).query))["code"]}


def redeem(server, body, expect=200):
    return Client(server, token="").post(SIGN_IN, body, expect)


@pytest.mark.parametrize(
    ("secret", "method"), [(None, "none"), (SECRET, "client_secret_basic"), (SECRET, "client_secret_post")]
)
def test_a_code_gives_one_token_to_whoever_began_the_attempt(serve, issuer, secret, method):
    issuer.client_secret, issuer.auth_method = secret, method
    client = {"sign_in_client_id": CLIENT_ID, "sign_in_client_secret": secret}
    server = serve(**issuer.settings, **client, sign_in_parameters="audience=https://api.example/?a=b")
    assert "s3cret" not in Client(server, token="").get(SIGN_IN).text

    body = come_back_with_a_code(server)
    asked = issuer.authorizations[-1]
    assert (asked["policy"], asked["audience"]) == ("main", "https://api.example/?a=b")
    answer = redeem(server, body)
    assert answer.headers["cache-control"] == "no-store"
    assert answer.json().keys() == {"token", "expires_at"}
    assert Client(server, token=answer.json()["token"]).get(ME).json()["user"] == "ada"

    assert "invalid_grant" in redeem(server, body, 400).text
    assert (
        "invalid_grant"
        in redeem(server, come_back_with_a_code(server) | {"code_verifier": "x" * 43}, 400).text
    )


def test_an_id_token_counts_only_where_configured_and_with_its_nonce(serve, issuer):
    issuer.opaque_access_tokens = True
    plain = serve(**issuer.settings, sign_in_client_id=CLIENT_ID)
    assert "REPLAY_SIGN_IN_TOKEN" in redeem(plain, come_back_with_a_code(plain), 400).text

    server = serve(**issuer.settings, sign_in_client_id=CLIENT_ID, sign_in_token="id_token")
    token = redeem(server, come_back_with_a_code(server)).json()["token"]
    Client(server, token=token).get(ME)
    Client(plain, token=token).get(ME, 401)
    assert "nonce" in redeem(server, come_back_with_a_code(server) | {"nonce": "other"}, 400).text


def test_each_failure_names_its_cause(serve, issuer):
    server = serve(**issuer.settings, sign_in_client_id=CLIENT_ID, required_claims="role=member")
    issuer.up = False
    assert Client(server, token="").get(SIGN_IN, 503).json()["code"] == "issuer_unavailable"
    issuer.up = True

    issuer.user_claims = {"role": "guest"}
    assert redeem(server, come_back_with_a_code(server), 403).json()["code"] == "not_admitted"
    issuer.user_claims = {"aud": "other"}
    assert "`aud`" in redeem(server, come_back_with_a_code(server), 400).text

    body = come_back_with_a_code(server)
    for wrong in ({"code": ""}, {"code": "é"}, {"code_verifier": "short"}, {"redirect_uri": "viewer"}):
        assert next(iter(wrong)) in redeem(server, body | wrong, 400).text
    issuer.up = False
    assert redeem(server, body, 503).headers["retry-after"]


def test_a_server_with_no_client_offers_no_sign_in(server):
    assert Client(server, token="").get(SIGN_IN).json() == {"authorization_url": None}
    body = {"code": "c", "code_verifier": "x" * 43, "redirect_uri": server.url, "nonce": "n"}
    assert "REPLAY_SIGN_IN_CLIENT_ID" in redeem(server, body, 400).text
