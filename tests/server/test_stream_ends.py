"""A follower can tell a stream that has ended from one that was only interrupted."""

import asyncio

import pytest

from tests.support import threads
from tests.support.client import Client
from tests.support.in_process import assembly, two_tenants
from tests.support.server import Server
from tests.support.workflows import frame, frames, record, run_path

ASKS = {"Prefer": "end-marker"}
END = b": end\n\n"
LIVE = "/api/v1/ledger/streams/workflows/run/events"
THREAD = f"{threads.AGENT}/runs/t/events"


@pytest.mark.parametrize("path", [LIVE, THREAD, run_path("run", "replay/stream")])
def test_a_finished_stream_says_so_to_a_client_that_asks(client, path):
    record(client, "run", [frame(1), frame(2, "final")])
    threads.record(client, threads.run())
    plain = client.open(path, stream=True)
    marked = client.open(path, ASKS, stream=True)
    assert marked.content == plain.content + END
    assert marked.headers["Preference-Applied"] == "end-marker"
    assert "Preference-Applied" not in plain.headers


@pytest.mark.parametrize("interruption", ["stop", "delete"])
def test_an_interrupted_stream_does_not_say_that_it_ended(tmp_path, interruption):
    with Server(tmp_path) as server:
        client = Client(server)
        record(client, "run", frames(2))
        threads.record(client, threads.run()[:1])
        followers = [client.open(path, ASKS, stream=True) for path in (LIVE, THREAD)]
        chunks = [follower.iter_content(None) for follower in followers]
        assert all(b"data: " in next(each) for each in chunks)
        if interruption == "stop":
            server.stop()
        else:
            client.delete("/api/v1/ledger/streams/workflows/run")
            client.delete("/api/v1/ledger/streams/threads/t")
        assert [b"".join(each) for each in chunks] == [b"", b""]


def test_a_stopping_server_answers_a_reconnect_with_503(tmp_path, monkeypatch):
    """In this process, since a real one stops listening a moment later."""
    stop = []
    monkeypatch.setattr(assembly, "_on_stop_signal", stop.append)

    async def reconnect():
        async with two_tenants(tmp_path) as (client, _):
            stop[0]()
            return await client.get(f"{LIVE}?stream=true", headers={"Last-Event-ID": "1"})

    answer = asyncio.run(reconnect())
    assert (answer.status_code, answer.headers.get("Retry-After")) == (503, "1")
    assert answer.json()["code"] == "shutting_down"
