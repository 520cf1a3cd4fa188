import re

import pytest
import requests
from openapi_spec_validator import validate

from tests.server.raw_http import connect, head
from tests.support.client import Client
from tests.support.server import Server
from tests.support.workflows import frame, frames, record, run_path

APP = "https://app.example"


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    limits = {"max_body_bytes": 2_000_000, "max_open_streams": 1, "body_timeout": 0.5, "max_id_length": 8}
    with Server(
        tmp_path_factory.mktemp("strict"), cors_origins=f"{APP}, https://b.example", **limits
    ) as server:
        yield server


def raw_exchange(client, headers, body=b""):
    """Send a recording request that is never finished, and return the answer's first bytes."""
    with connect(client.server, timeout=20) as connection:
        connection.sendall(head(client, "POST", run_path("run"), f"{headers}\r\n") + body)
        return connection.recv(4096)


@pytest.mark.parametrize(("path", "version"), [("/openapi.json", "3.1.0"), ("/openapi-3.0.json", "3.0.3")])
def test_the_served_contracts_are_valid(strict, path, version):
    served = Client(strict, token="").get(path).json()
    assert served["openapi"] == version
    validate(served)


def test_the_docs_load_nothing_from_elsewhere(strict):
    anonymous = Client(strict, token="")
    links = re.findall(r'(?:src|href)="([^"]+)"', anonymous.get("/docs").text)
    assert len(links) == 4
    for link in links:
        assert anonymous.get(f"/{link}").content
    anonymous.get("/docs/index.j2", 404)


def test_unknown_routes_and_methods_get_problem_documents(strict):
    client = Client(strict)
    assert client.get("/nowhere", 404).json()["code"] == "no_such_route"
    assert client.request("PUT", run_path("run"), expect=405).headers["allow"] == "POST"


@pytest.mark.parametrize("header", [{"Content-Type": "text/plain"}, {"Content-Encoding": "gzip"}])
def test_a_body_that_is_not_plain_json_is_415(strict, header):
    record(Client(strict), "run", frames(1), 415, header)


def test_cors_is_for_the_configured_origins_alone(strict):
    def preflight(origin):
        asks = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": "authorization"}
        return requests.options(strict.url + run_path("run"), headers={"Origin": origin, **asks}, timeout=20)

    assert preflight(APP).headers["access-control-allow-origin"] == APP
    assert "access-control-allow-origin" not in preflight("https://evil.example").headers
    refused = Client(strict, token="").get(run_path("run", "replay/events"), 401, {"Origin": APP})
    assert refused.headers["access-control-allow-origin"] == APP


def test_a_large_body_is_refused_without_waiting_for_it(strict):
    client = Client(strict)
    assert b" 413 " in raw_exchange(client, "Content-Length: 2000001")
    chunk = b"%x\r\n%b\r\n" % (2_000_001, b" " * 2_000_001)
    assert b" 413 " in raw_exchange(client, "Transfer-Encoding: chunked", chunk)


def test_a_slow_sender_is_408(strict):
    assert b" 408 " in raw_exchange(Client(strict), "Content-Length: 100", b"{")


def test_the_id_limit_can_be_lowered(strict):
    record(Client(strict), "a" * 8, frames(1))
    assert record(Client(strict), "a" * 9, frames(1), 400)["code"] == "invalid_id"


def test_open_streams_are_limited_by_tenant(strict):
    client, other = Client(strict), Client(strict)
    for _ in range(20):
        record(client, "run", [frame(delta="a" * 1_900_000)])
    record(other, "run", frames(1))
    stream = run_path("run", "replay/stream")
    with client.open(stream):
        assert client.get(stream, 429).headers["retry-after"] == "1"
        other.get(stream)


def test_requests_are_limited_by_tenant(tmp_path):
    with Server(tmp_path, max_requests_per_second=1) as server:
        client, page = Client(server), run_path("run", "replay/events")
        answers = [client.get(page, None) for _ in range(20)]
        assert answers[0].status_code == 404
        assert any(a.status_code == 429 and a.headers["retry-after"] for a in answers)
        Client(server).get(page, 404)


def test_sigterm_cuts_a_stalled_replay_rather_than_end_it(tmp_path):
    with Server(tmp_path) as server:
        client = Client(server)
        for _ in range(8):
            record(client, "run", [frame(delta="a" * 5_000_000)])
        with client.open(run_path("run", "replay/stream")) as response:
            assert server.stop() == 0
            with pytest.raises(requests.exceptions.ChunkedEncodingError):
                response.content  # noqa: B018
