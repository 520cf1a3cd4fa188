import stat
import time
import uuid

import jwt
import pytest

from replay_impl.auth.principal import LOCAL_TENANT
from tests.support.client import Client
from tests.support.keys import basic
from tests.support.server import PATIENCE, Server
from tests.support.workflows import frames, record, run_path

PAGE = run_path("run", "replay/events")


def signed(server, **changes):
    claims = {"sub": "ada", "tenant_id": str(uuid.uuid4()), "role": "owner", "exp": time.time() + 600}
    claims = claims | {"scope": "conversations:read conversations:write"} | changes
    token = jwt.encode({k: v for k, v in claims.items() if v is not None}, server.settings["signing_key"])
    return Client(server, token=token)


@pytest.mark.parametrize(
    "claims",
    [{"exp": None}, {"exp": 1}, {"exp": "soon"}, {"sub": None}, {"sub": "a\x00"}, {"tenant_id": "acme"}],
)
def test_a_token_with_a_bad_claim_is_401(server, claims):
    assert signed(server, **claims).get(PAGE, 401).headers["www-authenticate"].startswith("Bearer")


@pytest.mark.parametrize(
    "header", ["", "Bearer", "Bearer a.b.c", "Bearer \xe9", "Basic !", "Basic /w==", "X y"]
)
def test_a_malformed_header_is_401(client, header):
    client.get(PAGE, 401, {"Authorization": header})


def test_a_remembered_token_still_expires(server):
    for seconds in PATIENCE:
        expiry = int(time.time()) + 1 + seconds
        client = signed(server, exp=expiry).unchecked()
        first = client.get(PAGE, None)
        if first.status_code != 401:
            break
    assert first.status_code == 404
    time.sleep(max(0, expiry - time.time()) + 0.05)
    assert client.get(PAGE, 401).json()["code"] == "expired_token"


def test_basic_takes_the_token_as_the_password(client):
    record(client, "run", frames(1))
    client.get(PAGE, 200, basic(client.token, user="anyone"))


def test_the_role_header_only_lowers(client):
    member = client.colleague(role="member")
    assert record(member, "run", frames(1), 403, {"X-Tenant-Role": "admin"})["code"] == "role_not_held"
    assert record(member, "run", frames(1), 403, {"X-Tenant-Role": "viewer"})["code"] == "insufficient_role"
    assert record(member, "run", frames(1), 400, {"X-Tenant-Role": "king"})["parameter"] == "X-Tenant-Role"
    record(member, "run", frames(1), 201, {"X-Tenant-Role": "member"})
    member.get(PAGE, 200, {"X-Tenant-Role": "viewer"})


def test_the_tenant_header_picks_among_those_held(server, client):
    record(client, "run", frames(1))
    both = signed(server, tenant_id=[str(uuid.uuid4()), client.tenant])
    both.get(PAGE, 404)
    both.get(PAGE, 200, {"X-Tenant-Id": client.tenant.upper()})
    assert Client(server).get(PAGE, 403, {"X-Tenant-Id": client.tenant}).json()["code"] == "tenant_not_held"
    assert both.get(PAGE, 400, {"X-Tenant-Id": "acme"}).json()["parameter"] == "X-Tenant-Id"


def test_the_local_key_is_private_and_signs_the_commands_tokens(tmp_path):
    with Server(tmp_path, signing_key=None) as server:
        assert stat.S_IMODE((tmp_path / "data" / "signing.key").stat().st_mode) == 0o600
        token = server.cli("token").stdout.strip()
        claims = jwt.decode(token, options={"verify_signature": False})
        assert (claims["tenant_id"], claims["role"]) == (LOCAL_TENANT, "owner")
        record(Client(server, token=token), "run", frames(1))
        reader = server.cli("token", "--scope", "conversations:read", "--ttl", "5m").stdout.strip()
        assert record(Client(server, token=reader), "run", frames(1), 403)["code"] == "insufficient_scope"
    assert token not in server.log
