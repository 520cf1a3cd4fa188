import resource
import secrets
from contextlib import ExitStack

import psutil
import psycopg
import pytest

from tests.support.client import Client, messages
from tests.support.crashes import crash_database, crash_round, kill_server
from tests.support.postgres import Postgres
from tests.support.samples import sample_size
from tests.support.server import Server, wait_for
from tests.support.workflows import frame, frames, record, run_path, streamed

LIVE = "/api/v1/ledger/streams/workflows/run/events"


def test_kill_9_loses_and_repeats_nothing(deployment):
    deployment.start()
    for seed in range(2):
        _, retried = crash_round(deployment, lambda: kill_server(deployment), seed)
        assert retried


def test_a_database_outage_is_503_and_heals_with_nothing_lost(tmp_path):
    with Postgres(fsync=False) as postgres, Server(tmp_path, database_url=postgres.new_database()) as server:
        for seed in range(2):
            crash_round(server, lambda: crash_database(postgres), seed)

        client = Client(server)
        record(client, "run", frames(1))
        with client.open(LIVE, stream=True) as response:
            postgres.crash()
            assert client.post(run_path("run"), {"events": frames(1)}, 503).headers["retry-after"]
            client.get("/readyz", 503)
            client.get("/healthz")
            postgres.start()
            wait_for(lambda: client.get("/readyz", None).ok)
            record(client, "run", [frame(2, "final")])
            assert [message.id for message in messages(response)] == ["1", "2"]


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux's prlimit")
def test_a_full_disk_is_503_and_heals(tmp_path):
    with Server(tmp_path) as server:
        client, process = Client(server), psutil.Process(server.process.pid)
        record(client, "run", frames(1))
        large = [frame(delta=secrets.token_hex(2_000_000))]
        process.rlimit(resource.RLIMIT_FSIZE, (1_000_000, resource.RLIM_INFINITY))
        assert record(client, "run", large, 503)["code"] == "database_unavailable"
        assert streamed(client, "run") == frames(1)
        process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert record(client, "run", large)["first_sequence"] == 2


def test_a_locked_stream_holds_up_no_other(tmp_path, postgres):
    url = postgres.new_database()
    with Server(tmp_path, database_url=url, database_timeout=0.5) as server:
        client = Client(server)
        for run in ("locked", "free"):
            wait_for(lambda run=run: client.post(run_path(run), {"events": frames(1)}, None).ok)
        with psycopg.connect(url) as holder:
            holder.execute("SELECT FROM streams WHERE id = 'locked' FOR UPDATE")
            record(client, "locked", frames(1), 503)
            wait_for(lambda: client.post(run_path("free"), {"events": frames(1)}, None).ok)


def test_many_readers_and_a_stalled_one_hold_up_nobody(deployment):
    # The indexer would hold the text of this stream too, whenever it got to it.
    deployment.settings |= {"database_pool_size": 2, "indexing": False}
    client = Client(deployment.start(), checked=False)
    record(client, "run", frames(1))
    with ExitStack() as stack:
        readers = [messages(stack.enter_context(client.open(LIVE, stream=True))) for _ in range(21)]
        record(client, "run", [frame(2)])
        for reader in readers:
            assert [next(reader).id, next(reader).id] == ["1", "2"]
        batch = [frame(delta="a" * 50_000)] * 20
        for number in range(sample_size(100, long=200)):  # 1 MB each, which only the first reader takes.
            record(client, "run", batch)
            assert [int(next(readers[0]).id) for _ in batch][-1] == 22 + 20 * number
            if number == 20:
                settled = deployment.memory()
        assert deployment.memory() - settled < 50_000_000


def test_logs_and_metrics_tell_of_requests_and_keep_secrets(server, client):
    record(client, "private-run", frames(1), headers={"X-Request-Id": client.tenant})
    response = client.get("/x%1b%0d", 404, {"X-Request-Id": 'bad "id"'}, signature="hunter2")
    wait_for(lambda: response.headers["x-request-id"] in server.log)
    [entry] = [entry for entry in server.log_entries() if entry.get("request_id") == client.tenant]
    assert (entry["operation"], entry["status"]) == ("recordWorkflowFrames", 201)
    assert not any(secret in server.log for secret in (client.token, "hunter2", "\x1b"))
    metrics = client.get("/metrics").text
    assert 'replay_requests_total{operation="recordWorkflowFrames",status="201"}' in metrics
    assert client.tenant not in metrics
    assert "private-run" not in metrics
