import json
import time
import uuid

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from tests.support.client import Client
from tests.support.mock_http import mock_http, reply
from tests.support.server import Server, wait_for
from tests.support.workflows import frames, record, run_path

PAGE = run_path("run", "replay/events")
TENANT = str(uuid.uuid4())
KEYS = {
    "old": ("RS256", rsa.generate_private_key(65537, 2048)),
    "new": ("ES256", ec.generate_private_key(ec.SECP256R1())),
}


class Issuer:
    def __init__(self):
        self.published, self.fetches, self.up = ["old"], 0, True

    def __call__(self, request):
        if not self.up:
            return reply(request, 500)
        if request.path == "/.well-known/openid-configuration":
            return reply(request, 200, json.dumps({"jwks_uri": f"{self.url}/keys"}).encode())
        self.fetches += 1
        keys = [{"kty": "unheard-of"}]
        for name in self.published:
            algorithm, key = KEYS[name]
            keys.append(jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), True) | {"kid": name})
        return reply(request, 200, json.dumps({"keys": keys}).encode())

    def client(self, server, key="old", kid=None, **changes):
        claims = {
            "iss": self.url,
            "aud": "replay",
            "exp": time.time() + 600,
            "sub": "ada",
            "jti": uuid.uuid4().hex,
        }
        claims |= {"https://acme.example/org": TENANT, "realm": {"roles": ["printer", "viewer", "member"]}}
        claims |= {"scp": ["conversations:read", "conversations:write"]} | changes
        algorithm, private = KEYS[key]
        return Client(server, token=jwt.encode(claims, private, algorithm, {"kid": kid or key}))


@pytest.fixture
def issuer():
    issuer = Issuer()
    with mock_http(issuer) as issuer.url:
        yield issuer


def relying_server(folder, issuer, **settings):
    claims = {"tenant_claim": "https://acme.example/org", "role_claim": "realm.roles", "scope_claim": "scp"}
    return Server(folder, oidc_issuer=issuer.url, oidc_audience="replay", **claims, **settings)


def test_keys_are_cached_and_follow_a_rotation(tmp_path, issuer):
    with relying_server(tmp_path, issuer) as server:
        early = issuer.client(server)
        record(early, "run", frames(1))
        issuer.client(server).get(PAGE)
        assert issuer.fetches == 1

        for wrong in ({"aud": "other"}, {"iss": "other"}, {"exp": 1}, {"key": "new", "kid": "old"}):
            issuer.client(server, **wrong).get(PAGE, 401)
        assert f"exactly '{issuer.url}'" in issuer.client(server, iss=f"{issuer.url}/").get(PAGE, 401).text
        Client(server, TENANT).get(PAGE, 401)  # A local token.

        issuer.published = ["new"]
        issuer.client(server, "new").get(PAGE)
        early.get(PAGE, 401)

        for number in range(40):
            issuer.client(server, kid=f"made-up-{number}").unchecked().get(PAGE, 401)
        assert issuer.fetches < 12


def test_an_outage_is_503_without_keys_and_harmless_with_them(tmp_path, issuer):
    issuer.up = False
    with relying_server(tmp_path, issuer, oidc_cache_seconds=0.2) as server:
        client = issuer.client(server)
        assert client.get(PAGE, 503).headers["retry-after"]
        issuer.up = True
        wait_for(lambda: client.get(PAGE, None).status_code == 404)
        issuer.up = False
        time.sleep(0.3)
        issuer.client(server).get(PAGE, 404)


def test_an_issuer_without_an_audience_stops_the_start(tmp_path):
    result = Server(tmp_path, oidc_issuer="http://127.0.0.1:1").cli("serve", check=False)
    assert result.returncode == 2
    assert "REPLAY_OIDC_AUDIENCE" in result.stderr
