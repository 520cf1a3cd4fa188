"""Whatever is derived from events is held against them by `verify`, and put right by `reindex`."""

import asyncio
import json
import re
from copy import deepcopy

import pytest

from replay_impl.apis.ledger.parts import derivations
from replay_impl.ledger import Ledger, StreamKey
from replay_impl.recording.audit import Auditor
from replay_impl.recording.reindex import reindex
from tests.support import executions, runs, workflows
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import connect, events_of, execute
from tests.support.exports import with_new_checksum
from tests.support.recorders import RECORDERS, record_execution
from tests.support.server import Server

STREAMS = "/api/v1/ledger/streams"
COLUMN_EDITS = {
    "status": "status || 'x'",
    "is_closed": "NOT is_closed",
    "label": "coalesce(label, '') || 'x'",
    "sort_time": "sort_time + 1",
    "size": "size + 1",
    "created_at": "created_at - 1",
    "updated_at": "updated_at + 1",
    "owner": "'mallory'",
}
# What docs/how-to/verifying.md lists as outside the chain, of what these recordings have.
OUTSIDE = {"threads": {"owner"}}
CARRIED_ATTRIBUTES = {"scoped", "id_at_agent"}


def edited_attributes(value, path="attributes"):
    """Each way to change one value or to remove one member, with its path."""
    if isinstance(value, dict | list) and value:
        for name in value if isinstance(value, dict) else range(len(value)):
            inner = f"{path}.{name}" if isinstance(value, dict) else f"{path}[{name}]"
            for where, changed in edited_attributes(value[name], inner):
                copy = deepcopy(value)
                copy[name] = changed
                yield where, copy
            if path == "attributes":
                yield inner, {other: member for other, member in value.items() if other != name}
    else:
        yield path, value + 1 if type(value) is int else "edited"


class Recording:
    """The one stream of a tenant, and direct access to its rows."""

    def __init__(self, client, api, connection):
        self.client = client
        self.connection = connection
        self.row = f"tenant = '{client.tenant}'"
        [(name, uid)] = self.select(f"SELECT id, uid FROM streams WHERE {self.row}")
        self.name = f"{api}/{name}"
        self.uid = uid
        self.marks = f"{self.row} AND stream = {uid}"

    def select(self, query):
        return self.connection.execute(query).fetchall()

    def blob(self, data):
        is_sqlite = self.client.server.database_url.startswith("sqlite")
        return f"x'{data.hex()}'" if is_sqlite else f"'\\x{data.hex()}'"

    def state(self):
        [(*columns, attributes)] = self.select(
            f"SELECT {', '.join(COLUMN_EDITS)}, attributes FROM streams WHERE {self.row}"
        )
        marks = self.select(f"SELECT name, sequence, value FROM marks WHERE {self.marks} ORDER BY 1, 2")
        positions = self.select(f"SELECT position FROM events WHERE stream = {self.uid} ORDER BY sequence")
        derived = {k: v for k, v in json.loads(attributes).items() if k not in CARRIED_ATTRIBUTES}
        return columns, derived, marks, positions

    def edits(self):
        """Each statement, with what verify must name."""
        _, attributes, marks, _ = self.state()
        for column, value in COLUMN_EDITS.items():
            yield column.removeprefix("is_"), f"UPDATE streams SET {column} = {value} WHERE {self.row}"
        replacements = [*edited_attributes(attributes), ("attributes.added", attributes | {"added": 1})]
        texts = [(path, json.dumps(value).encode()) for path, value in replacements]
        for path, text in [*texts, ("attributes", b"not JSON")]:
            yield path, f"UPDATE streams SET attributes = {self.blob(text)} WHERE {self.row}"
        for name, sequence, _ in marks:
            place = f"{self.marks} AND name = '{name}' AND sequence = {sequence}"
            named = f"the mark {name} at event {sequence}"
            yield named, f"UPDATE marks SET value = value || '1' WHERE {place}"
            yield named, f"DELETE FROM marks WHERE {place}"
        add = f"INSERT INTO marks VALUES ('{self.client.tenant}', {self.uid}"
        yield "the mark added at event 1", f"{add}, 'added', 1, '')"
        yield "the count of stray marks", f"{add}, 'for later', 999, '')"
        for position in ("position + 1", "1000000000000"):
            second = f"stream = {self.uid} AND sequence = 2"
            yield "the position of event 2", f"UPDATE events SET position = {position} WHERE {second}"


@pytest.fixture
def repair(server):
    """What `replay reindex API/ID` does to listings and marks, with the ledger kept open."""
    ledger = Ledger.from_url(server.database_url)

    async def run(key):
        return await reindex(Auditor(ledger, derivations()), await ledger.get(key))

    with asyncio.Runner() as runner:
        runner.run(ledger.__aenter__())
        yield lambda key: runner.run(run(key))
        runner.run(ledger.__aexit__())


@pytest.mark.parametrize("api", RECORDERS)
def test_every_edit_of_derived_data_is_named_and_repaired(server, repair, api):
    client = Client(server, checked=False)
    RECORDERS[api](client)
    with connect(server.database_url) as connection:
        recording = Recording(client, api, connection)
        route, original = f"{STREAMS}/{recording.name}/verify", recording.state()
        assert client.get(route).json().keys() == {"valid", "last_sequence", "head_hash"}
        for what, statement in recording.edits():
            if what in OUTSIDE.get(api, ()):
                continue
            connection.execute(statement)
            verdict = client.get(route).json()
            assert not verdict["valid"], statement
            assert any(found["what"].startswith(what) for found in verdict["differences"]), verdict
            assert repair(StreamKey(client.tenant, *recording.name.split("/"))).differences
            assert recording.state() == original, statement
    replay(server, "reindex", "--tenant", client.tenant)  # For the counts, which the edits went past.
    replay(server, "verify", "--tenant", client.tenant)


def test_a_falsified_record_fails_verify_and_is_served_truly_after_reindex(server, client):
    record_execution(client)
    routes = (f"{executions.EXECUTIONS}/x", "/api/sessions/x/replay?source=executions")
    true = [client.get(route).json() for route in routes]
    execute(
        server.database_url,
        f"UPDATE streams SET status = 'completed' WHERE tenant = '{client.tenant}'",
        f"DELETE FROM marks WHERE tenant = '{client.tenant}' AND name = 'step/0000000001'",
    )
    assert client.get(routes[0]).json() != true[0]
    report = replay(server, "verify", "--tenant", client.tenant, expect=1).stdout
    where = f"DIFFERS executions/x (tenant {client.tenant})"
    assert f'{where}: status is "completed", and should be "failed"' in report
    assert f"{where}: the mark step/0000000001 at event 4 is absent" in report
    assert "every chain holds" not in report
    assert not client.get(f"{STREAMS}/executions/x/verify").json()["valid"]
    replay(server, "reindex", "--tenant", client.tenant)
    assert [client.get(route).json() for route in routes] == true
    replay(server, "verify", "--tenant", client.tenant)


def test_runs_that_the_server_executes_verify_while_running_and_after(server, client):
    configuration = runs.Configuration(client, runs.LINGER)
    run = configuration.queue()
    runs.lingering(client, run)
    assert "Did not check" not in replay(server, "verify", "--tenant", client.tenant).stdout
    assert "repaired 0 differences" in replay(server, "reindex", "--tenant", client.tenant).stdout
    client.post(f"{run}/cancel", expect=None)
    runs.log(client, run)
    configuration.run("builds")
    assert "in 2 streams: every chain holds" in replay(server, "verify", "--tenant", client.tenant).stdout


def test_reindex_leaves_a_broken_chain_alone(server, client):
    record_execution(client)
    own = events_of(client.tenant, "x")
    execute(server.database_url, f"UPDATE events SET recorded_at = 1 WHERE {own} AND sequence = 1")
    before = client.get(f"{STREAMS}/executions/x").json()
    assert "BROKEN executions/x" in replay(server, "reindex", "--tenant", client.tenant, expect=1).stdout
    assert client.get(f"{STREAMS}/executions/x").json() == before


def test_a_head_that_was_moved_back_does_not_hide_its_last_events(server, client):
    receipt = workflows.record(client, "x", workflows.frames(1))
    workflows.record(client, "x", workflows.frames(1, start=2))
    own = events_of(client.tenant, "x")
    execute(
        server.database_url,
        f"UPDATE streams SET sequence = 1, hash = '{receipt['head_hash']}', updated_at = created_at, "
        f"size = (SELECT position FROM events WHERE {own} AND sequence = 2) WHERE tenant = '{client.tenant}'",
    )
    assert client.get(f"{STREAMS}/workflows/x/verify").json()["broken_at"] == 2


def test_wrong_counts_and_rows_without_a_head_are_found(deployment, tmp_path):
    for name in ("kept", "beheaded"):
        events = [executions.started(), executions.step(0)]
        replay(deployment, "import", workflows.write_ndjson(tmp_path / name, events))
    execute(deployment.database_url, "DELETE FROM stream_counts", "DELETE FROM streams WHERE id = 'beheaded'")
    report = replay(deployment, "verify", expect=1).stdout
    assert "Checked 2 events in 1 stream" in report  # With no counters, the tenant must still be found.
    assert "the count of running executions is 0, and should be 1" in report
    assert "has no head, and 2 events left behind" in report
    assert "has no head, and 1 mark left behind" in report
    assert "--drop-orphans" in replay(deployment, "reindex", expect=1).stdout
    assert "DIFFERS" not in replay(deployment, "verify", expect=1).stdout
    replay(deployment, "reindex", "--drop-orphans")
    replay(deployment, "verify")


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('"status":"failed","closed"', '"status":"completed","closed"', 'status is "completed"'),
        ('["step/0000000001",4', '["step/0000000001",3', "the mark step/0000000001 at event 4 is absent"),
        ('"status":"failed","closed"', '"derivation":0,"status":"completed","closed"', None),
    ],
    ids=["listing", "mark", "passed off as an older release's"],
)
def test_a_falsified_export_is_not_vouched_for_and_restores_truly(tmp_path, old, new, named):
    source, target = Server(tmp_path / "source"), Server(tmp_path / "target")
    events = [executions.started(), *map(executions.step, (0, 0, 1)), executions.finished("failed")]
    replay(source, "import", workflows.write_ndjson(tmp_path / "x", events))
    true, file = replay(source, "export").stdout, tmp_path / "export"
    assert true.count(old) == 1
    forged = true.replace(old, new)
    if not named:
        forged = re.sub(r',"derivation":\d+}}', "}}", forged)
    file.write_text(with_new_checksum(forged))
    report = replay(target, "verify", file, expect=1 if named else 0).stdout
    assert (named or "Did not check the listing and marks of 1 stream") in report
    assert ("restored as its events say" in replay(target, "import", file).stderr) == bool(named)
    assert replay(target, "export").stdout == true


def test_reindexing_one_stream_leaves_the_counts_right(server, client):
    executions.record(client, "edited", executions.started())
    execute(server.database_url, f"UPDATE streams SET status = 'completed' WHERE tenant = '{client.tenant}'")
    replay(server, "reindex", "executions/edited", "--tenant", client.tenant)
    assert "DIFFERS" not in replay(server, "verify", "--tenant", client.tenant).stdout
