"""Signing in through npm's oidc-provider."""

import re
import secrets
import subprocess
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import pytest
import requests

from replay_impl.auth.tenants import named_tenant
from tests.support.client import Client
from tests.support.issuer import challenge_of
from tests.support.node import installed, needs_node
from tests.support.postgres import free_port
from tests.support.server import Server, is_listening, wait_for

pytestmark = [needs_node, pytest.mark.long]

SIGN_IN = "/api/v1/access/sign-in"
RESOURCE = "https://replay.example.com"
VIEWER = "http://127.0.0.1/viewer/"  # The test reads the code from the redirect, and never follows it.


@pytest.fixture
def provider():
    port = free_port()
    command = ["node", "serve.js", str(port), VIEWER, RESOURCE]
    folder = installed(Path(__file__).parent / "provider")
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: is_listening(port), what="the issuer")
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def code_from(url):
    """Goes through the issuer's pages for the password and for consent."""
    with requests.Session() as browser:
        browser.trust_env = False
        for _ in range(10):
            page = browser.get(url, allow_redirects=False)
            if page.status_code == 200:
                form = {"prompt": re.search(r'name="prompt" value="(\w+)"', page.text)[1]}
                page = browser.post(url, form | {"login": "ada", "password": "any"}, allow_redirects=False)
            url = urljoin(url, page.headers["location"])
            if url.startswith(VIEWER):
                return dict(parse_qsl(urlsplit(url).query))["code"]
    raise AssertionError("the issuer never sent the user back")


def test_a_resource_indicator_gives_a_token_that_replay_takes(provider, tmp_path):
    settings = {
        "oidc_issuer": provider,
        "oidc_audience": RESOURCE,
        "sign_in_client_id": "viewer",
        "sign_in_client_secret": "s3cret",
        "sign_in_scope": "openid conversations:read",
        "sign_in_parameters": f"resource={RESOURCE}",
    }
    with Server(tmp_path, **settings) as server:
        page, verifier = Client(server, token=""), secrets.token_urlsafe(32)
        attempt = {"redirect_uri": VIEWER, "nonce": "n"}
        proof = {"code_challenge": challenge_of(verifier), "code_challenge_method": "S256"}
        code = code_from(f"{page.get(SIGN_IN).json()['authorization_url']}&{urlencode(attempt | proof)}")
        token = page.post(SIGN_IN, attempt | {"code": code, "code_verifier": verifier}, 200).json()["token"]
        me = Client(server, token=token).get("/api/v1/access/me").json()
    assert (me["user"], me["tenant_id"], me["scopes"]) == (
        "ada",
        named_tenant("acme"),
        ["conversations:read"],
    )
