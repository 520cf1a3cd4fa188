"""Each limit at its default, just below and just above, on a server whose memory is capped."""

import asyncio
import gzip
import time
from itertools import repeat

import psutil
import pytest

from benchmarks import sockets
from benchmarks.harness import Connection
from tests.server.raw_http import connect, head
from tests.support.client import Client
from tests.support.runs import Configuration
from tests.support.samples import sample_size
from tests.support.server import Server
from tests.support.workflows import frame, frames, raw_body, raw_frame, record, run_path

MIB = 1024 * 1024
MEMORY_CAP = 1536 * MIB
# Reaching these two defaults takes thousands of requests, so the quick run lowers them.
COUNTS = sample_size({"max_open_streams": 1100, "max_queued_runs": 50}, long={})


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("capped"), jobs=False, body_timeout=2, **COUNTS) as server:
        psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        yield server
    assert "A request failed" not in server.log


@pytest.fixture
def client(capped):
    return Client(capped, checked=False)


def code_of(client, body, run="run", **options):
    return client.request("POST", run_path(run), data=body, **options).json().get("code")


def event_of(size):
    return raw_frame(b'"pad":"%b"' % (b"x" * (size - len(raw_frame(b'"pad":""')))))


def in_chunks(body):
    return (body[start : start + MIB] for start in range(0, len(body), MIB))


def test_the_size_of_an_event(client):
    assert [code_of(client, raw_body(event_of(8 * MIB + more))) for more in (0, 1)] == [
        None,
        "event_too_large",
    ]


@pytest.mark.parametrize("framing", [bytes, in_chunks])
def test_the_size_of_a_body(client, framing):
    body = raw_body(*[event_of(7 * MIB)] * 4).ljust(32 * MIB)
    assert [code_of(client, framing(body + more)) for more in (b"", b" ")] == [None, "body_too_large"]


def test_the_size_of_an_upload(client):
    def send(more):
        head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="big"\r\n\r\n'
        body = iter([head, *repeat(b"x" * MIB, 256), more + b"\r\n--b--\r\n"])
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        return client.request("POST", "/api/v1/storage/objects", data=body, headers=headers).json()

    stored = send(b"")
    assert stored["size_bytes"] == 256 * MIB
    client.delete(f"/api/v1/storage/objects/{stored['object_id']}")
    assert send(b"x")["code"] == "upload_too_large"


def test_the_events_of_a_request(client):
    for padding in ("", "x" * 500 + "\ud83d"):
        events = [frame(delta=padding)] * 5001
        record(client, "run", events[:5000])
        assert record(client, "run", events, 400)["code"] == "too_many_events"
    assert code_of(client, raw_body(b"1," * (16 * MIB - 20) + b"1")) == "too_many_events"


def test_nesting_and_ids(client):
    nested = [raw_body(raw_frame(b'"a":' + b"[" * depth + b"]" * depth)) for depth in (127, 128, 1_000_000)]
    assert [code_of(client, body) for body in nested] == [None, "invalid_json", "invalid_json"]
    assert [code_of(client, nested[0], "a" * length) for length in (200, 201)] == [None, "invalid_parameter"]


def test_a_body_that_is_dearest_to_parse(client):
    event = raw_frame(b'"a":[%b[]]' % (b"[]," * (8 * MIB // 3 - 200)))
    assert code_of(client, raw_body(*[event] * 4)) is None


def test_open_streams(capped, client):
    record(client, "run", frames(1))
    connection, path = (
        Connection(capped, client.tenant),
        "/api/v1/ledger/streams/workflows/run/events?stream=true",
    )

    limit = COUNTS.get("max_open_streams", 5000)

    async def fill():
        readers = []
        for _ in range(limit):
            readers.append(await sockets.Socket.open(connection, b"200 OK"))
            await readers[-1].send(sockets.request(connection, "GET", path))
        refusal = await asyncio.to_thread(client.get, path, 429)
        for reader in readers:
            reader.transport.close()
        return sum(reader.seen for reader in readers), refusal.headers["Retry-After"]

    assert sockets.run(fill()) == (limit, "1")
    Client(capped).get("/api/v1/ledger/streams")


def test_queued_runs(client):
    runs = f"{Configuration(client, 'pass').path}/runs"
    for _ in range(COUNTS.get("max_queued_runs", 1000)):
        client.post(runs, {})
    assert client.post(runs, {}, 429).json()["code"] == "queue_full"


def converse(server, pieces, pause=0):
    """What the server says before it hangs up on a sender of these pieces."""
    with connect(server, timeout=20) as link:
        answer = b""
        try:
            for piece in pieces:
                link.sendall(piece)
                time.sleep(pause)
            while chunk := link.recv(65_536):
                answer += chunk
        except ConnectionError:
            return answer or None
        return answer


def test_slow_and_endless_senders_are_cut_off(capped, client):
    def post(framing):
        return head(client, "POST", run_path("run"), f"{framing}\r\n")

    assert not converse(capped, [])
    assert converse(capped, [b"GET / HTTP/1.1\r\n", *repeat(b"A: b\r\n", 100)], 0.1) is None
    assert converse(capped, [b"GET / HTTP/1.1\r\nA: ", *repeat(b"b" * MIB, 1000)]) is None
    assert b" 408 " in converse(capped, [post("Content-Length: 100"), b"{"])
    assert b" 413 " in converse(capped, [post(f"Content-Length: {10**12}"), b"{", b" "], 0.2)
    endless = repeat(b"10000\r\n%b\r\n" % (b" " * 65_536), 200_000)
    assert converse(capped, [post("Transfer-Encoding: chunked"), *endless]) is None
    client.get(run_path("run", "replay/events"), 404)


def test_pipelined_answers_keep_their_order(capped):
    asked = b"HEAD /healthz HTTP/1.1\r\nHost: x\r\n\r\n"
    asked += b"GET /nowhere HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n"
    assert [part[:3] for part in converse(capped, [asked]).split(b"HTTP/1.1 ")[1:]] == [b"200", b"404"]


@pytest.mark.parametrize(
    ("start", "filling", "message"),
    [
        (b"", b" ", "it unpacks to over 100 times its size"),
        (b'{"kind":"', b"x", "far over the size limit"),
        (b"", b"[", "nested too deeply"),
        (b"data: ", b"x", "over the size limit"),
        (b"", raw_frame(b'"a":1') + b"\n", "it unpacks to over 100 times its size"),
    ],
    ids=["spaces", "one string", "brackets", "one message", "one event again and again"],
)
def test_a_gzip_bomb_is_refused(tmp_path, start, filling, message):
    (tmp_path / "bomb.gz").write_bytes(
        gzip.compress(start) + gzip.compress(filling * (16 * MIB // len(filling))) * 600
    )
    importer = Server(tmp_path, ["import", "bomb.gz"]).launch()
    try:
        psutil.Process(importer.process.pid).rlimit(psutil.RLIMIT_DATA, (MEMORY_CAP // 2,) * 2)
        assert importer.process.wait(120) == 1
    finally:
        importer.kill()
    assert message in importer.log


def test_refused_bodies_are_not_kept(capped, client):
    record(client, "closed", [frame(kind="final")])
    bodies = (
        raw_body(event_of(7 * MIB), b"{}"),
        raw_body(event_of(7 * MIB)),
        raw_body(event_of(7 * MIB))[:-1],
    )
    sizes = []
    for _ in range(12):
        assert [code_of(client, body, "closed") for body in bodies] == [
            "invalid_event",
            "stream_closed",
            "invalid_json",
        ]
        sizes.append(capped.memory())
    assert max(sizes[6:]) - max(sizes[:3]) < 60 * MIB
