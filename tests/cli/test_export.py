import json
import subprocess

import pytest

from replay_impl.ledger.sql.base import SqlBackend
from tests.support import executions
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.server import REPLAY, Server
from tests.support.workflows import frame, frames, raw_body, raw_frame, record, run_path, streamed

STREAMS = "/api/v1/ledger/streams"


@pytest.mark.long
def test_an_export_moves_sqlite_to_postgres_with_equal_hashes(tmp_path, postgres):
    backup = tmp_path / "backup.ndjson"
    with Server(tmp_path / "old") as old:
        clients = [Client(old, checked=False), Client(old, checked=False)]
        record(clients[0], "long", [*frames(4500), frame(kind="final")], conversation_id="given")
        clients[1].post(
            run_path("odd"), raw_body(raw_frame(rb'"x":[1.10,"\ud83d\u0000",18446744073709551617]'))
        )
        old.cli("export", "-o", backup)
        with Server(
            tmp_path / "new", database_url=postgres.new_database(), signing_key=old.settings["signing_key"]
        ) as new:
            new.cli("import", backup)
            assert new.cli("import", backup).stdout.count("stored 0 events") == 2
            for client, run in zip(clients, ("long", "odd"), strict=True):
                for path in (STREAMS, run_path(run, "replay/events")):
                    assert client.via(new).get(path).content == client.get(path).content
            assert new.cli("export").stdout == backup.read_text()

            record(clients[1], "odd", frames(1))  # A later export brings only what is new.
            old.cli("export", "-o", backup)
            assert "stored 1 event in workflows/odd" in new.cli("import", backup).stdout
            for node in (old, new):
                record(clients[1].via(node), "odd", frames(1))
            old.cli("export", "-o", backup)
            assert "is stored with other events" in new.cli("import", backup, check=False).stderr
            odd = ("workflows/odd", "--tenant", clients[1].tenant)
            assert new.cli("delete", "workflows/absent", *odd, check=False).returncode == 2
            assert new.cli("delete", *odd).stdout == "Deleted workflows/odd with 3 events.\n"
            new.cli("import", backup)
            assert new.cli("export").stdout == backup.read_text()


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("export")) as server:
        record(Client(server), "run", frames(3))
        return server.cli("export").stdout.splitlines(keepends=True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: [line.replace("word 2", "word 9") for line in lines], "at sequence 2"),
        (lambda lines: lines[:3] + lines[4:], "at sequence 2"),
        (lambda lines: lines[:4] + lines[5:], "tail is cut off"),
        (lambda lines: lines[:-1], "its end line is missing"),
        (lambda lines: [lines[0], lines[-1]], "a stream is missing"),
        (lambda lines: [line.replace('"running"', '"failed"') for line in lines], "line was edited"),
        (lambda lines: ['{"replay_export":2}\n', *lines[1:]], "has format 2"),
    ],
)
def test_a_damaged_export_fails_verify_and_restores_nothing(tmp_path, exported, damage, message):
    (tmp_path / "export").write_text("".join(damage(exported)))
    offline = Server(tmp_path)
    for command in ("verify", "import"):
        result = replay(offline, command, tmp_path / "export", expect=1)
        assert message in result.stdout + result.stderr
    assert execute(f"sqlite:///{tmp_path}/data/ledger.db", "SELECT * FROM streams") == []


def test_prune_deletes_only_what_is_old(server, client):
    for run in ("old", "new"):
        record(client, run, frames(2))
    long_ago = f"UPDATE streams SET updated_at = 1 WHERE tenant = '{client.tenant}' AND id = 'old'"
    execute(server.database_url, long_ago)
    prune = ("prune", "--tenant", client.tenant, "--older-than")
    assert server.cli(*prune, "90", check=False).returncode == 2
    assert "Would delete 1 stream with 2 events" in server.cli(*prune, "90d", "--dry-run").stdout
    assert streamed(client, "old")
    server.cli(*prune, "90d")
    assert [stream["id"] for stream in client.get(STREAMS).json()["streams"]] == ["new"]


def test_tail_follows_until_the_stream_ends(server, client):
    record(client, "run", frames(2))
    command = [*REPLAY, "tail", "workflows/run", "--tenant", client.tenant, "--after", "1"]
    with subprocess.Popen(command, env=server.environment, stdout=subprocess.PIPE) as tail:
        assert json.loads(tail.stdout.readline()) == frame(2)
        record(client, "run", [frame(3, "final")])
        assert json.loads(tail.stdout.read()) == frame(3, "final")
    assert tail.returncode == 0


@pytest.mark.parametrize("step", ["records", "marks"])
def test_a_stream_that_is_deleted_during_an_export_is_left_out(server, client, monkeypatch, tmp_path, step):
    for name in ("first", "doomed", "last"):
        executions.record(client, name, executions.started(), executions.step(0))
    read = getattr(SqlBackend, step)

    async def after_a_delete(backend, stream, *arguments):
        if stream.key.id == "doomed":
            await backend.delete(stream, "retention", only_if_unchanged=False)
        return await read(backend, stream, *arguments)

    monkeypatch.setattr(SqlBackend, step, after_a_delete)
    backup, own = tmp_path / "backup.ndjson", ("--tenant", client.tenant)
    replay(server, "export", *own, "-o", backup)
    assert backup.read_text() == replay(server, "export", *own).stdout
    assert "Checked 4 events in 2 streams: every chain holds." in replay(server, "verify", backup).stdout

    executions.record(client, "doomed", executions.started())
    assert "was deleted" in replay(server, "export", "executions/doomed", *own, expect=2).stderr
