"""Each way of saying who calls, against a gateway that takes only that way."""

import base64
import json
import ssl
import subprocess
from urllib.parse import parse_qs

import pytest
from aiohttp import web

from replay_conformance.reports import files
from tests.conformance.suite import outcomes, through_proxy, tokens
from tests.support.mock_http import mock_http, reply

CHECKS = ["WF-LIMIT", "WF-AUTHENTICATION", "WF-TENANT"]
NO_TOKENS = dict.fromkeys(("token", "other_token", "colleague_token", "unscoped_token", "reader_token"))
PASSED = dict.fromkeys(CHECKS, "passed")


def gateway(demo, whose):
    """`whose(passage)` gives the name of the caller's token, or None."""
    given = tokens(demo)

    async def handle(passage):
        name = whose(passage)
        if not name:
            return web.json_response({"error": "Who are you?"}, status=401)
        passage.headers["Authorization"] = f"Bearer {given[name]}"
        return await passage.relay()

    return handle


def run(demo, handle, **settings):
    return through_proxy(demo, handle, **{"only": CHECKS, **NO_TOKENS, **settings})


def basic(pair):
    return f"Basic {base64.b64encode(pair.encode()).decode()}"


def test_a_server_with_no_authentication_needs_no_token(demo):
    seen = []

    def anybody(passage):
        seen.append(dict(passage.headers))
        return "token"

    report = run(demo, gateway(demo, anybody))
    assert outcomes(report) == {"WF-LIMIT": "passed", "WF-AUTHENTICATION": "skipped", "WF-TENANT": "skipped"}
    assert not any("Authorization" in headers for headers in seen)
    assert "Give --token, --basic" in run(demo, gateway(demo, lambda passage: None)).obstacles[0]


@pytest.mark.parametrize(
    ("header", "own", "other", "settings"),
    [
        (
            "Authorization",
            basic("qa:pässword"),
            basic("eve:else"),
            {"basic": "qa:pässword", "other_token": "eve:else"},
        ),
        ("X-Api-Key", "key-one", "key-two", {"auth_header": "X-Api-Key: key-one", "other_token": "key-two"}),
        (
            "Authorization",
            "Token one-1",
            "Token two-2",
            {"auth_header": "Authorization: Token one-1", "other_token": "two-2"},
        ),
    ],
)
def test_every_caller_is_sent_in_the_chosen_way_and_stays_secret(demo, header, own, other, settings):
    callers = {own: "token", other: "other_token"}
    assert (
        outcomes(run(demo, gateway(demo, lambda p: callers.get(p.headers.get(header))), **settings)) == PASSED
    )

    lax = run(demo, gateway(demo, lambda passage: "token"), **settings)
    assert outcomes(lax) == PASSED | {"WF-AUTHENTICATION": "failed", "WF-TENANT": "failed"}
    text = files.as_json(lax)
    assert "$OTHER_TOKEN" in text
    for secret in (own, other):
        assert secret.rpartition(" ")[2] not in text
    assert settings.get("basic", own)[-4:] not in text
    assert own.rpartition(" ")[2][1:] not in text  # A forgery must not give the secret away either.


def test_the_request_with_no_token_has_no_api_key_either(demo):
    def whose(passage):
        assert passage.headers["X-Stage"] == "blue"
        return "token" if passage.headers.get("X-Api-Key") == "key-one" else None

    headers = {"X-Api-Key": "key-one", "X-Stage": "blue"}
    report = run(demo, gateway(demo, whose), only=["WF-AUTHENTICATION"], token="unused", headers=headers)
    assert outcomes(report) == {"WF-AUTHENTICATION": "passed"}


@pytest.mark.parametrize("lifetime", [3600, 1e-9])
def test_oauth_tokens_are_replaced_when_old_or_refused(demo, lifetime):
    uses, refusals = {}, []

    def issue(request):
        form = parse_qs(request.body.decode())
        if request.headers.get("Authorization") != basic("qa:s%26cret"):
            return reply(request, 401, b'{"error": "invalid_client"}')
        assert form == {"grant_type": ["client_credentials"], "scope": ["conversations:read"]}
        uses[token := f"issued-token-{len(uses)}"] = 0
        return reply(request, 200, json.dumps({"access_token": token, "expires_in": lifetime}).encode())

    def whose(passage):
        """A token is revoked after five requests."""
        token = passage.headers.get("Authorization", "").removeprefix("Bearer ")
        uses[token] += 1
        if uses[token] > 5:
            refusals.append(token)
            return None
        return "token"

    with mock_http(issue) as url:
        oauth = {
            "token_url": url,
            "client_id": "qa",
            "client_secret": "s&cret",
            "scope": "conversations:read",
        }
        report = run(demo, gateway(demo, whose), only=["WF-LIMIT"], oauth=oauth)
        wrong = run(demo, gateway(demo, whose), oauth=oauth | {"client_secret": "wrong"})
    assert outcomes(report) == {"WF-LIMIT": "passed"}
    assert len(uses) > 3
    assert bool(refusals) == (lifetime == 3600)
    assert (wrong.exit_code, "invalid_client" in wrong.obstacles[0]) == (2, True)


def test_a_client_certificate_is_a_credential(demo, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=certificate)
    tls.load_cert_chain(certificate, key)
    settings = {"tls": tls, "ca": str(certificate), "only": CHECKS[:2]}
    own = {"client_cert": str(certificate), "client_key": str(key)}
    anybody = gateway(demo, lambda passage: "token")

    tls.verify_mode = ssl.CERT_REQUIRED
    assert run(demo, anybody, **settings).exit_code == 2
    assert outcomes(run(demo, anybody, **settings, **own)) == dict.fromkeys(CHECKS[:2], "passed")
    tls.verify_mode = ssl.CERT_OPTIONAL
    assert outcomes(run(demo, anybody, **settings, **own))["WF-AUTHENTICATION"] == "failed"
