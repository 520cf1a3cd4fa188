"""Deleting, erasing, compacting, and the export that leaves nothing out."""

import asyncio
import json
import random
from pathlib import Path

from replay_impl.apis.ledger.parts import remover
from replay_impl.ledger import Ledger, StreamKey
from replay_impl.settings import Settings
from replay_impl.storage.objects import Objects
from tests.support import runs, threads, traces
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.exports import with_new_checksum
from tests.support.recordings import ids, indexed, record_output
from tests.support.workflows import frames, record

STREAMS = "/api/v1/ledger/streams"
OBJECTS = "/api/v1/storage/objects"
MAKES_A_FILE = 'open(os.environ["RUN_OUTPUT_DIR"] + "/out.txt", "w").write("made")'
SECRET = "zqxjkvsecretword"


def names(client, **filters):
    return sorted(stream["id"] for stream in client.get(STREAMS, **filters).json()["streams"])


def exists(client, object_id):
    return client.get(f"{OBJECTS}/{object_id}/download-url", None).ok


def run_with_output(configuration):
    events = configuration.run()
    [output] = runs.outcome(events)["outputs"]
    return events[-1], output["object_id"]


def test_a_runs_outputs_go_with_it_and_no_other_object_does(server, client):
    configuration = runs.Configuration(client, MAKES_A_FILE)
    (first, by_route), (second, by_prune), (third, left_behind) = (
        run_with_output(configuration) for _ in range(3)
    )
    upload = runs.upload(client, "cargo.csv", b"B7")["object_id"]
    claim = json.loads(json.dumps(first).replace(by_route, upload).replace(first["run_id"], "thief"))
    client.post(f"{configuration.path}/runs/thief/events", {"events": [claim]})
    for name in ("thief", first["run_id"]):
        client.delete(f"{STREAMS}/runs/{name}")
    assert [exists(client, each) for each in (by_route, by_prune, upload)] == [False, True, True]

    async def delete_only_the_stream():
        async with Ledger.from_url(server.database_url) as ledger:
            await ledger.delete(await ledger.get(StreamKey(client.tenant, "runs", third["run_id"])), "ada")
            removal = remover(ledger, Objects(Settings(data_dir=server.settings["data_dir"])))
            return [stored.object_id async for stored in removal.leftovers(client.tenant)]

    assert asyncio.run(delete_only_the_stream()) == [left_behind]
    assert second["run_id"] in replay(server, "prune", "--older-than", "0s", "--tenant", client.tenant).stdout
    assert [exists(client, each) for each in (by_prune, upload)] == [False, True]


def test_erase_removes_one_users_threads_traces_and_uploads(server, client):
    uploads = {}
    for number, user in enumerate(("ada", "ada2", "ada/x"), 1):
        own = client.colleague(user=user)
        threads.record(own, threads.run(thread=f"t{number}"), f"t{number}")
        traces.send(client, traces.span(1, attributes={"user.id": user}, trace=f"{number:032x}"))
        uploads[user] = runs.upload(own, "cargo.csv", b"B7")["object_id"]
    record(client, "shared", frames(1))
    stranger = Client(server)
    threads.record(stranger, threads.run())
    erase = ("erase", "--user", "ada", "--tenant", client.tenant)

    assert "Would delete 2 streams and 1 upload of ada." in replay(server, *erase, "--dry-run").stdout
    assert len(names(client)) == 4
    assert exists(client, uploads["ada"])
    assert "Deleted 2 streams and 1 upload of ada." in replay(server, *erase).stdout
    assert names(client) == ["shared", "t2", "t3"]
    assert names(client, api="traces") == [f"{number:032x}" for number in (2, 3)]
    assert [exists(client, each) for each in uploads.values()] == [False, True, True]
    assert names(stranger) == ["t"]
    assert "deleted by replay erase" in client.get(f"{STREAMS}/threads/t1", 404).json()["detail"]


def database_files(server, request):
    url = server.database_url
    if url.startswith("sqlite"):
        return list(Path(url.removeprefix("sqlite:///")).parent.glob("ledger.db*"))
    [(number,)] = execute(url, "CHECKPOINT", "SELECT oid FROM pg_database WHERE datname = current_database()")
    return list((request.getfixturevalue("postgres").folder / "data" / "base" / str(number)).iterdir())


def test_compact_returns_the_space_and_leaves_no_deleted_text(deployment, request):
    client = Client(deployment.start(), checked=False)
    noise = random.Random(0).randbytes(500_000).hex()
    record_output(client, "secret", f"the {SECRET} is out")
    record_output(client, "bulky", noise)
    record_output(client, "kept", "fair winds")
    assert ids(indexed(client), q=SECRET) == ["secret"]
    if deployment.database_url.startswith("postgres"):
        execute(deployment.database_url, "ANALYZE")  # Its statistics quote values.
    for name in ("secret", "bulky"):
        client.delete(f"{STREAMS}/executions/{name}")

    def look():
        contents = [file.read_bytes() for file in database_files(deployment, request)]
        return sum(map(len, contents)), any(SECRET[4:].encode() in content for content in contents)

    size_before, found_before = look()
    assert "Compacted the database from" in replay(deployment, "compact").stdout
    size_after, found_after = look()
    assert (found_before, found_after) == (True, False)
    assert size_after < size_before - len(noise) / 2  # It was stored compressed.
    assert ids(client, q="winds") == ["kept"]
    record_output(client, "later", "more winds")
    replay(deployment, "verify")


def test_a_complete_export_restores_every_attachment_and_tombstone(server, client, deployment, tmp_path):
    contents = {"empty": b"", "größe 100%.bin": random.Random(0).randbytes(300_000)}
    uploads = {name: runs.upload(client, name, content)["object_id"] for name, content in contents.items()}
    _, output = run_with_output(runs.Configuration(client, MAKES_A_FILE))
    record(client, "deleted", frames(2))
    client.delete(f"{STREAMS}/workflows/deleted")
    backup, own = tmp_path / "backup", ("--tenant", client.tenant)
    replay(server, "checkpoint", "-o", tmp_path / "heads", *own)
    replay(server, "export", "--complete", "-o", backup, *own)
    replay(server, "verify", backup)
    assert "--complete" in replay(server, "export", "--complete", "--api", "runs", expect=2).stderr

    whole = backup.read_text()
    content = next(line for line in whole.splitlines(keepends=True) if line.startswith('{"content"'))
    for damaged, message in (
        (whole.replace(content, content.replace("A", "B")), "was edited"),
        (with_new_checksum(whole.replace(content, "")), "is cut off"),
        (with_new_checksum(whole.replace(uploads["empty"], "../../key")), "not a line of an export"),
    ):
        (tmp_path / "damaged").write_text(damaged)
        assert message in replay(deployment, "import", tmp_path / "damaged", expect=1).stderr
    assert not (deployment.settings["data_dir"] / "objects" / client.tenant).exists()

    for _ in range(2):
        assert "restored 1 tombstone and 3 objects" in replay(deployment, "import", backup).stdout
    assert sorted(replay(deployment, "export", "--complete").stdout.splitlines()[:-1]) == sorted(
        whole.splitlines()[:-1]
    )
    replay(deployment, "verify", "--against", tmp_path / "heads")
    restored = Client(deployment.start(), client.tenant)
    for name, content in contents.items():
        assert runs.download(restored, uploads[name]).content == content
    assert runs.download(restored, output).content == b"made"
    path = f"{STREAMS}/workflows/deleted"
    assert restored.get(path, 404).json() == client.get(path, 404).json()
