import re
import time
from pathlib import Path

import pytest
import requests
from typer.testing import CliRunner

from replay_impl.auth.principal import LOCAL_TENANT, READ_SCOPE, SCOPES
from replay_impl.auth.tenants import named_tenant
from replay_impl.cli import keys as commands
from replay_impl.ledger import Ledger
from tests.support.client import Client, messages
from tests.support.database import execute
from tests.support.keys import basic, create_key, revoke_key
from tests.support.server import PATIENCE
from tests.support.workflows import frame, record

ME = "/api/v1/access/me"
STREAM = "/api/v1/ledger/streams/workflows/run"
REVOCATION_SECONDS = 5


@pytest.fixture
def key(server):
    """Runs `replay key ...` in this process, on the shared server's database."""
    place = ["--data-dir", str(server.settings["data_dir"]), "--database-url", server.database_url]
    return lambda *arguments: CliRunner().invoke(commands.app, [*arguments, *place])


def test_a_key_is_printed_once_and_stored_hashed(server):
    secret = server.cli("key", "create", "exporter").stdout
    assert re.fullmatch(r"replay_[0-9a-f]{64}\n", secret)
    secret = secret.strip()
    expected = {"user": "key:exporter", "tenant_id": LOCAL_TENANT, "role": "member", "scopes": list(SCOPES)}
    assert Client(server, token=secret).get(ME).json() == expected | {"expires_at": None}
    assert Client(server, token="").get(ME, headers=basic(secret)).json()["user"] == "key:exporter"
    assert secret[7:] not in server.log
    stored = str(execute(server.database_url, "SELECT * FROM api_keys"))
    assert "key:exporter" in stored
    assert secret[7:] not in stored
    for file in Path(server.database_url.removeprefix("sqlite:///")).parent.glob("ledger.db*"):
        assert secret[7:].encode() not in file.read_bytes()


def test_keys_are_made_listed_and_revoked_by_name(server, client, key):
    rights = ["--role", "viewer", "--scope", READ_SCOPE, "--user", "ada", "--ttl", "1h"]
    secret = key("create", "ci", "--tenant", client.tenant, *rights).stdout.strip()
    me = Client(server, token=secret).get(ME).json()
    assert (me["user"], me["tenant_id"], me["role"]) == ("ada", client.tenant, "viewer")
    assert "already" in str(key("create", "ci", "--tenant", client.tenant).exception)

    header, row = key("list", "--tenant", client.tenant).stdout.splitlines()
    listed = dict(zip(header.split(), row.split(), strict=True))
    assert (listed["NAME"], listed["SCOPES"]) == ("ci", READ_SCOPE)
    assert listed["EXPIRES"] == me["expires_at"][:19] + "Z"

    other = Client(server, token=key("create", "ci", "--tenant-name", "org_Abc").stdout.strip())
    assert "--tenant" in str(key("revoke", "ci").exception)
    assert key("revoke", "ci", "--tenant", client.tenant).exit_code == 0
    assert other.get(ME).json()["tenant_id"] == named_tenant("org_Abc")
    assert key("revoke", "ci").exit_code == 0
    assert "no key named ci" in str(key("revoke", "ci").exception)


@pytest.mark.parametrize(
    "wrong",
    [
        ["a b"],
        ["\x1b[2J"],
        ["k", "--scope", "read"],
        ["k", "--scope", ""],
        ["k", "--ttl", "90"],
        ["k", "--user", ""],
        ["k", "--tenant", "org_Abc"],
        ["k", "--tenant", LOCAL_TENANT, "--tenant-name", "org_Abc"],
    ],
)
def test_a_wrong_flag_makes_no_key(tmp_path, wrong):
    result = CliRunner().invoke(commands.app, ["create", *wrong, "--data-dir", str(tmp_path / "data")])
    assert result.exit_code == 2
    assert not (tmp_path / "data").exists()


def test_revocation_and_expiry_reach_every_node_with_tickets_and_open_streams(server, client, serve):
    other_node = serve(database_url=server.database_url, signing_key=server.settings["signing_key"])
    record(client, "run", [frame()])
    holder = Client(server, token=create_key(server, client.tenant, "leaked"))
    for seconds in PATIENCE:
        brief = Client(server, token=create_key(server, client.tenant, ttl=seconds))
        expiry = time.monotonic() + seconds
        first = brief.get(ME, None)
        if first.ok:
            break
    assert first.ok
    ticket = holder.get(f"{STREAM}/ticket").json()["ticket"]
    for node in (server, other_node):
        holder.via(node).get(ME)
        Client(node, token="").get(f"{STREAM}/events", ticket=ticket)

    with holder.open(f"{STREAM}/events", stream=True) as response:
        live = messages(response)
        next(live)
        revoke_key(server, client.tenant, "leaked")
        time.sleep(max(REVOCATION_SECONDS, expiry - time.monotonic()))
        record(client, "run", [frame(2)])
        with pytest.raises(requests.exceptions.ChunkedEncodingError):
            next(live)

    for node in (server, other_node):
        assert holder.via(node).get(ME, 401).json()["code"] == "invalid_key"
        Client(node, token="").get(f"{STREAM}/events", 401, ticket=ticket)
        assert brief.via(node).get(ME, 401).json()["code"] == "expired_key"
    create_key(server, client.tenant, "leaked")  # The name is free again, and the old secret stays dead.
    holder.get(ME, 401)


def test_a_backend_without_sql_refuses_keys_clearly(serve, monkeypatch, tmp_path):
    monkeypatch.setattr(Ledger, "sql", None)
    result = CliRunner().invoke(commands.app, ["create", "k", "--data-dir", str(tmp_path)])
    assert "cannot store API keys" in str(result.exception)
    refusal = Client(serve(), "any", token="replay_" + "0" * 64).get(ME, 401)
    assert "cannot store API keys" in refusal.json()["detail"]
