import asyncio
import gzip
import http.client
import json
import shutil
import subprocess
import threading
from contextlib import closing

import httpx
import pytest
from starlette.responses import Response

from replay_impl.server import compression
from replay_impl.server.compression import MAX_AT_ONCE, MIN_BYTES, Compression, choose_coding, zstd
from tests.support.client import Client
from tests.support.node import needs_node
from tests.support.server import Server
from tests.support.sessions import event
from tests.support.workflows import frame, frames, run_path

WHOLE = "/api/sessions/wordy/replay?limit=8"
STREAMED = "/api/sessions/wordy/replay"
DECODERS = {"gzip": gzip.decompress, "zstd": zstd.decompress}


def record_wordy_session(client):
    messages = [{"role": "user", "content": "Go on. " * 2000}]
    calls = [event("llm_call", at, "wordy", callId=str(at), messages=messages) for at in range(20)]
    client.post("/api/events", {"events": calls})


@pytest.fixture(scope="module")
def reader(server):
    client = Client(server, checked=False)
    record_wordy_session(client)
    return client


def ask(client, path, *accepted, method="GET", accept="*/*"):
    """The headers, and the body as it was sent."""
    with closing(http.client.HTTPConnection("127.0.0.1", client.server.port, timeout=60)) as connection:
        connection.putrequest(method, path, skip_accept_encoding=True)
        connection.putheader("Authorization", f"Bearer {client.token}")
        connection.putheader("Accept", accept)
        for line in accepted:
            connection.putheader("Accept-Encoding", line)
        connection.endheaders()
        response = connection.getresponse()
        assert response.status == 200
        return response.headers, response.read()


@pytest.mark.parametrize(
    ("header", "coding"),
    [
        ("", None),
        ("identity", None),
        ("br, deflate", None),
        ("gzip, deflate", "gzip"),
        ("gzip, deflate, br, zstd", "zstd"),
        ("X-GZIP", "gzip"),
        ("zstd;q=0.5, gzip", "gzip"),
        ("zstd ; Q=0.001,,", "zstd"),
        ("gzip;q=0", None),
        ("gzip;q=0.000, zstd;q=0.", None),
        ("*", "zstd"),
        ("*, zstd;q=0", "gzip"),
        ("*;q=0", None),
        ("gzip;q=0.5, identity", None),
        ("gzip, identity", "gzip"),
        ("*, zstd;q=nan", "gzip"),
        ("gzip;q=2, zstd;q=-1", None),
        ("notgzip, zstd2", None),
    ],
)
def test_the_coding_is_chosen_by_quality(header, coding):
    assert choose_coding(header) == coding


@pytest.mark.parametrize("path", [WHOLE, STREAMED])
@pytest.mark.parametrize("coding", DECODERS)
def test_a_large_answer_is_the_same_bytes_compressed(reader, path, coding):
    plain_headers, plain = ask(reader, path)
    assert ("Content-Length" in plain_headers) == (path == WHOLE)
    assert (plain_headers["Content-Encoding"], plain_headers["Vary"]) == (None, "Accept-Encoding")
    headers, body = ask(reader, path, "br", coding)
    assert DECODERS[coding](body) == plain
    assert len(body) < len(plain) / 20
    for each in (headers, ask(reader, path, coding, method="HEAD")[0]):
        assert (each["Content-Encoding"], each["Vary"]) == (coding, "Accept-Encoding")
        assert "Content-Length" not in each


def test_a_usual_page_goes_as_it_is(client):
    client.post(run_path("run"), {"events": frames(500)})
    headers, body = ask(client, run_path("run", "replay/events"), "gzip, zstd")
    assert (headers["Content-Encoding"], headers["Vary"]) == (None, None)
    assert int(headers["Content-Length"]) == len(body)


def test_streams_of_events_and_stored_files_go_as_they_are(client):
    text = "a" * MIN_BYTES
    client.post(
        run_path("run"),
        {"events": [frame(1, delta=text), frame(2, "final")]},
    )
    form = {"file": ("large.json", json.dumps(text), "application/json")}
    stored = client.request("POST", "/api/v1/storage/objects", files=form, expect=201).json()
    link = client.get(f"/api/v1/storage/objects/{stored['object_id']}/download-url").json()["url"]
    events = "/api/v1/ledger/streams/workflows/run/events"
    for path, media_type in (
        (events, "text/event-stream"),
        (events.replace("/events", "/export"), "application/x-ndjson"),
        (link.removeprefix(client.server.url), "application/json"),
    ):
        headers, body = ask(client, path, "gzip, zstd", accept=media_type)
        assert (headers.get_content_type(), headers["Content-Encoding"]) == (media_type, None)
        assert text.encode() in body


def test_httpx_gets_it_compressed_without_being_told(reader):
    headers = {"Authorization": f"Bearer {reader.token}"}
    response = httpx.get(reader.server.url + STREAMED, headers=headers, trust_env=False)
    assert response.headers["Content-Encoding"] in DECODERS
    assert response.content == ask(reader, STREAMED)[1]


@needs_node
def test_fetch_gets_it_compressed_without_being_told(reader):
    script = """
        const [, url, token] = process.argv;
        const response = await fetch(url, {headers: {Authorization: `Bearer ${token}`}});
        process.stdout.write(`${response.headers.get("content-encoding")} ${await response.text()}`);
    """
    command = ["node", "--input-type=module", "-e", script, reader.server.url + STREAMED, reader.token]
    coding, _, body = subprocess.check_output(command, timeout=60).partition(b" ")
    assert coding.decode() in DECODERS
    assert body == ask(reader, STREAMED)[1]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
@pytest.mark.parametrize("version", ["--http1.0", "--http1.1"])
def test_curl_gets_it_compressed(reader, version):
    command = ["curl", "-sSi", "--compressed", "--noproxy", "*", version, "-u", f":{reader.token}"]
    answer = subprocess.check_output([*command, reader.server.url + STREAMED], timeout=60)
    head, _, body = answer.partition(b"\r\n\r\n")
    assert b"content-encoding: " in head
    assert body == ask(reader, STREAMED)[1]


def test_a_setting_turns_it_off(tmp_path):
    with Server(tmp_path, compression=False) as server:
        client = Client(server, checked=False)
        record_wordy_session(client)
        headers, body = ask(client, STREAMED, "gzip, zstd")
    assert (headers["Content-Encoding"], headers["Vary"]) == (None, None)
    assert len(json.loads(body)["steps"]) == 20


async def answer_of(app, stall=None):
    """The messages that a client of gzip is sent. With `stall`, it takes no body until that is set."""
    messages = []

    async def send(message):
        messages.append(message)
        if stall:
            await stall.wait()

    await app({"type": "http", "method": "GET", "headers": [(b"accept-encoding", b"gzip")]}, None, send)
    return messages


def large_json(**headers):
    return Response(b" " * MIN_BYTES, headers=headers, media_type="application/json")


def is_compressed(messages):
    return (b"content-encoding", b"gzip") in messages[0]["headers"]


@pytest.mark.parametrize("header", ["ETag", "Accept-Ranges", "Content-Encoding"])
def test_an_answer_whose_headers_describe_its_bytes_keeps_them(header):
    messages = asyncio.run(answer_of(Compression(large_json(**{header: "x"}))))
    assert messages[1]["body"] == b" " * MIN_BYTES


def test_the_event_loop_does_not_compress(monkeypatch):
    def encode(part, is_last):
        return threading.current_thread().name.encode()

    monkeypatch.setitem(compression.ENCODERS, "gzip", lambda: encode)
    assert asyncio.run(answer_of(Compression(large_json())))[1]["body"].startswith(b"asyncio_")


def test_stalled_clients_hold_a_bounded_number_of_encoders_and_give_them_back():
    app = Compression(lambda *arguments: large_json()(*arguments))

    async def scenario():
        stalled = [asyncio.create_task(answer_of(app, asyncio.Event())) for _ in range(MAX_AT_ONCE)]
        await asyncio.sleep(0)
        assert not is_compressed(await answer_of(app))
        for task in stalled:
            task.cancel()
        await asyncio.wait(stalled)
        assert is_compressed(await answer_of(app))

    asyncio.run(scenario())
