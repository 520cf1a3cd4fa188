"""What real clients and proxies send, byte by byte."""

import json
import socket
import subprocess
import sys

import pytest

from tests.server.raw_http import connect, head
from tests.support.client import Client
from tests.support.postgres import free_port
from tests.support.server import Server, is_listening, wait_for
from tests.support.workflows import frame, frames, record, run_path

H2C = "Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABkAAQCAAAAAAIAAAAA\r\n"


def exchange(server, *pieces):
    """Everything that comes back until the server hangs up."""
    with connect(server) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for piece in pieces:
            connection.sendall(piece)
        return connection.makefile("rb").read()


def offering_upgrade(client, events, chunked=False):
    body = json.dumps({"events": events}).encode()
    if chunked:
        sent = head(client, "POST", run_path("run"), f"{H2C}Transfer-Encoding: chunked\r\n")
        return sent + b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body)
    return head(client, "POST", run_path("run"), f"{H2C}Content-Length: {len(body)}\r\n") + body


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("piece_bytes", [7, 10**6])
def test_an_offer_of_h2c_is_ignored_and_the_connection_goes_on(client, chunked, piece_bytes):
    sent = offering_upgrade(client, frames(2), chunked) * 2
    sent += head(client, "GET", "/healthz", H2C) + head(client, "GET", "/healthz", "Connection: close\r\n")
    pieces = [sent[start : start + piece_bytes] for start in range(0, len(sent), piece_bytes)]
    answers = exchange(client.server, *pieces).split(b"HTTP/1.1 ")[1:]
    assert [answer[:3] for answer in answers] == [b"201", b"201", b"200", b"200"]
    assert client.get(run_path("run", "replay/events")).json()["items"] == frames(2) * 2


def test_an_optional_body_is_read_when_curl_offers_http2(client):
    url = f"{client.server.url}/workspaces/w/configurations/c/runs"
    command = ["curl", "-sS", "--noproxy", "*", "--http2", url, "--json", '{"mode": "wrong"}']
    answer = subprocess.run([*command, "--oauth2-bearer", client.token], capture_output=True, check=True)
    assert json.loads(answer.stdout)["field"] == "mode"


def test_stock_uvicorn_never_takes_a_dropped_body_for_an_absent_one(tmp_path):
    server = Server(tmp_path)
    server.port = free_port()
    command = [sys.executable, "-m", "uvicorn", "--factory", "replay_impl.assembly:create_app"]
    command += ["--port", str(server.port), "--http", "httptools", "--ws", "none", "--log-level", "error"]
    server.process = subprocess.Popen(command, env=server.environment)
    with server:
        wait_for(lambda: is_listening(server.port), 90)
        Client(server).get("/healthz")
        sent = head(
            Client(server), "POST", "/workspaces/w/configurations/c/runs", f"{H2C}Content-Length: 19\r\n"
        )
        with connect(server) as connection:
            connection.sendall(sent + b'{"mode":"validate"}')
            assert connection.recv(4096).startswith(b"HTTP/1.1 400")


def test_http_1_0_gets_a_stream_without_chunks(client):
    record(client, "run", frames(300))
    path = run_path("run", "replay/stream")
    headers, _, body = exchange(client.server, head(client, "GET", path, version="1.0")).partition(
        b"\r\n\r\n"
    )
    assert b"transfer-encoding" not in headers.lower()
    assert body == client.get(path).content


def test_a_stream_that_is_cut_does_not_look_whole_to_http_1_0(client):
    for _ in range(8):
        record(client, "run", [frame(delta="a" * 5_000_000)])
    with connect(client.server) as connection:
        connection.sendall(head(client, "GET", run_path("run", "replay/stream"), version="1.0"))
        assert connection.recv(12) == b"HTTP/1.1 200"
        client.delete("/api/v1/ledger/streams/workflows/run")
        with pytest.raises(ConnectionResetError):
            connection.makefile("rb").read()


def test_a_redirect_is_relative_so_that_it_keeps_a_proxys_prefix(client):
    answer = client.unchecked().request("GET", "/api/v1/executions/?limit=1", allow_redirects=False)
    assert (answer.status_code, answer.headers["location"]) == (307, "../executions?limit=1")


@pytest.mark.parametrize("name", ["a%2Fb", "a%0Ab", "a%FFb", "a%2561"])
def test_an_escape_in_an_id_is_part_of_that_id(client, name):
    record(client, "aa", frames(1))
    answer = exchange(client.server, head(client, "GET", run_path(name, "replay/events"), version="1.0"))
    assert answer.startswith(b"HTTP/1.1 400")


def test_a_time_with_no_offset_is_utc(client):
    record(client, "run", frames(1))
    created = client.get("/api/v1/ledger/streams/workflows/run").json()["created_at"]
    exactly = dict.fromkeys(("start_time", "end_time"), created.removesuffix("Z"))
    assert len(client.get("/api/v1/ledger/streams", **exactly).json()["streams"]) == 1
