"""Snapshots of stored data, with the answers that it gave.

After adding a migration, run `python -m tests.formats.snapshot`. Old snapshots never change.
"""

import hashlib
import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from replay_contracts.documents import examples
from replay_impl.ledger.index._bundles import words_in
from tests.support import executions, questions, runs, sessions, threads, traces, workflows
from tests.support.client import Client
from tests.support.database import connect, execute
from tests.support.keys import create_key
from tests.support.postgres import Postgres
from tests.support.recordings import RECORDINGS, indexed
from tests.support.server import ROOT, Server

FOLDER = Path(__file__).parent
TENANT = "11111111-1111-4111-8111-111111111111"
STREAMS = "/api/v1/ledger/streams"
RUN = "/workspaces/w/configurations/c/runs/r"
TABLES = ("streams", "events", "marks", "stream_counts", "receipts", "tombstones", "derivations", "api_keys")
INDEX_TABLES = (
    "index_control",
    "indexed_streams",
    "recordings",
    "recording_labels",
    "recording_models",
    "recording_steps",
    "recording_scores",
    "passages",
    "passage_links",
)
BYTES_COLUMNS = ("attributes", "data", "answer", "summary")
HEX_COLUMNS = ("earlier_hashes",)
KEYED_APPEND = {"run": "open", "events": workflows.frames(2), "headers": {"Idempotency-Key": "first"}}
UPLOAD = b"berth,tons\nB7,120\n"
LONG_TRACE = "7a1de5c0a57a1de5c0a57a1de5c0a502"
RULES = "Swordfish may be landed at the north quay only. " * 12
READS = [
    STREAMS,
    f"{STREAMS}/workflows/closed/events",
    workflows.run_path("open", "replay/events"),
    executions.EXECUTIONS,
    f"{executions.EXECUTIONS}/e",
    f"{executions.EXECUTIONS}/e/steps/0",
    "/api/sessions",
    "/api/sessions/s/replay",
    RUN,
    f"{RUN}/events",
    f"{threads.AGENT}/threads",
    f"{threads.AGENT}/history?threadId=t",
    f"{STREAMS}/workflows/long/events?after_sequence=17&limit=5",
    f"{executions.EXECUTIONS}/{traces.TRACE}?source=traces",
    *(f"{RECORDINGS}?api={api}" for api in ("executions", "sessions", "runs", "traces")),
    f"{RECORDINGS}?q=winds",
    f"{RECORDINGS}/stats",
    f"{STREAMS}/traces/{LONG_TRACE}/events",
    f"{STREAMS}/traces/{LONG_TRACE}/events?after_sequence=2",
    f"{RECORDINGS}?q=swordfish",
    f"{RECORDINGS}?score=fair=yes",
    f"{RECORDINGS}/executions/e/scores",
]


def backend_of(url):
    return "postgres" if url.startswith("postgres") else "sqlite"


def migrations(backend):
    return sorted((ROOT / "src/replay_impl/ledger" / backend / "migrations").iterdir())


def digest(script):
    return hashlib.sha256(script.read_text().encode()).hexdigest()


def restore(snapshot, server):
    """Lay out the database and the objects as the snapshot's release left them."""
    backend = backend_of(server.database_url)
    with connect(server.database_url) as connection:
        for script in migrations(backend):
            if int(script.name[:4]) > snapshot["format"]:
                break
            assert digest(script) == snapshot["migrations"][script.name], "a released migration was edited"
            (connection.executescript if backend == "sqlite" else connection.execute)(script.read_text())
        connection.execute(f"UPDATE ledger_format SET version = {snapshot['format']}")
        if snapshot["format"] > 1:
            connection.execute("DELETE FROM index_control")
        for table, row in snapshot["rows"]:
            values = [from_text(name, value) for name, value in row.items()]
            places = ", ".join(["?" if backend == "sqlite" else "%s"] * len(row))
            connection.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", values)
        if snapshot["format"] > 1:
            connection.execute("DELETE FROM index_queue")
            connection.execute("UPDATE index_control SET held_until = 0")
        if snapshot["format"] > 2 and backend == "sqlite":
            connection.create_function("words_in", 1, words_in)
            connection.execute("INSERT INTO passage_words (passage_words) VALUES ('rebuild')")
    for name, content in snapshot["files"].items():
        file = server.settings["data_dir"] / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode())


def from_text(column, value):
    if isinstance(value, dict):
        return bytes.fromhex(value["hex"])
    if column in HEX_COLUMNS:
        return value and bytes.fromhex(value)
    return value.encode() if column in BYTES_COLUMNS else value


def _as_text(column, value):
    if not isinstance(value, bytes):
        return value
    if column in BYTES_COLUMNS:
        with suppress(UnicodeDecodeError):
            return value.decode()
    return {"hex": value.hex()}


def _record_one_of_everything(client):
    workflows.record(client, **KEYED_APPEND)
    odd = workflows.raw_frame(rb'"x":[1.10,"\ud83d\u0000",18446744073709551617]')
    client.unchecked().post(workflows.run_path("closed"), workflows.raw_body(odd))
    workflows.record(client, "closed", [workflows.frame(2, "final")])
    workflows.record(client, "deleted", workflows.frames(1))
    client.delete(f"{STREAMS}/workflows/deleted")
    steps = executions.step(0, "running"), executions.step(0, cost_usd=0.1, tokens_in=7)
    executions.record(client, "e", executions.started(), *steps, executions.finished())
    call = {"callId": "c", "toolName": "tide"}
    answered = sessions.event("tool_response", 40, **call, result="high")
    sessions.record(client, sessions.event("tool_call", **call, arguments={}), answered)
    queued, *_, completed, _ = examples("RunEvent")
    client.post(f"{RUN}/events", {"events": [queued, completed]})
    threads.record(client, threads.run(*threads.text("m", "Fair ", "winds.", at="2026-05-04T09:00:00Z")))
    workflows.record(client, "long", workflows.frames(40))
    unpriced = traces.chat() | {"gen_ai.request.model": "harbour-1"}
    traces.send(client, traces.span(1, lasts=3), traces.span(2, 1, unpriced))
    # Two compressed rows, of which the second needs the first; and a text that is stored as a shared one.
    calls = [
        traces.span(n, None, traces.chat() | {"input.value": RULES}, trace=LONG_TRACE, at=n + 9)
        for n in (1, 2, 3)
    ]
    traces.send(client, *calls[:2])
    traces.send(client, calls[2])
    questions.score(client, "executions/e", name="fair", label="yes")
    questions.score(client, f"traces/{LONG_TRACE}", name="speed", value=0.5)
    return runs.upload(client, "cargo.csv", UPLOAD)["object_id"]


def _rows(url):
    with connect(url) as connection:
        for table in TABLES + INDEX_TABLES:
            found = connection.execute(f"SELECT * FROM {table}")
            names = [column[0] for column in found.description]
            for values in found.fetchall():
                yield table, {name: _as_text(name, value) for name, value in zip(names, values, strict=True)}


def _take(server):
    client, data = Client(server, TENANT), server.settings["data_dir"]
    object_id = _record_one_of_everything(client)
    key = create_key(server, TENANT, "exporter")
    indexed(client)
    objects = sorted(file for file in (data / "objects").rglob("*") if file.is_file())
    return {
        "format": execute(server.database_url, "SELECT version FROM ledger_format")[0][0],
        "migrations": {script.name: digest(script) for script in migrations(backend_of(server.database_url))},
        "rows": list(_rows(server.database_url)),
        "files": {file.relative_to(data).as_posix(): file.read_bytes().decode() for file in objects},
        "object_id": object_id,
        "key": key,
        "export": server.cli("export").stdout.splitlines(),
        "answers": [(path, client.unchecked().get(path).json()) for path in READS],
    }


def _one_item_a_line(snapshot):
    def spell(value):
        if isinstance(value, list):
            return "[\n    " + ",\n    ".join(json.dumps(item, default=str) for item in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{name}": {spell(value)}' for name, value in snapshot.items()) + "\n}\n"


if __name__ == "__main__":
    with Postgres() as postgres:
        for url in (None, postgres.new_database()):
            with tempfile.TemporaryDirectory() as folder, Server(folder, database_url=url) as running:
                taken = _take(running)
            target = FOLDER / f"{backend_of(running.database_url)}-{taken['format']}.json"
            if target.exists():
                print(f"{target.name} exists, and is kept", file=sys.stderr)
            else:
                target.write_text(_one_item_a_line(taken))
