"""Each limit of an OTLP request, on a server whose memory is capped."""

import gzip
import json
import resource
import sys

import psutil
import pytest
from google.rpc.status_pb2 import Status
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceResponse

from replay_impl.apis.traces.otlp.faults import MAX_FIELDS, MAX_NESTING
from replay_impl.settings import MIB, Settings
from tests.support.client import Client
from tests.support.server import Server
from tests.support.traces import PROTOBUF, TRACE, execution, send, span, spans_request, stored_events

BODY, SPANS = Settings().max_otlp_bytes, Settings().max_spans_per_request
# Parsed whole, the floods below would take 2 to 20 GB.
HEADROOM = 12 * BODY
IDS = b"\x0a\x10" + bytes.fromhex(TRACE) + b"\x12\x08" + (1).to_bytes(8)


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("only Linux can cap the memory of another process")
    with Server(tmp_path_factory.mktemp("capped"), indexing=False) as server:
        send(Client(server), *(span(number) for number in range(1, 100)))  # Loads what a request needs.
        process = psutil.Process(server.process.pid)
        process.rlimit(resource.RLIMIT_DATA, (process.memory_info().data + HEADROOM,) * 2)
        yield server
    assert "MemoryError" not in server.log


@pytest.fixture
def client(capped):
    return Client(capped, checked=False)


def field(number, content):
    length, size = b"", len(content)
    while size > 0x7F:
        length, size = length + bytes([size & 0x7F | 0x80]), size >> 7
    return bytes([number << 3 | 2]) + length + bytes([size]) + content


def in_request(spans, resource=b""):
    return field(1, field(1, resource) + field(2, spans))


def in_json_request(spans):
    return b'{"resourceSpans":[{"scopeSpans":[{"spans":[%b]}]}]}' % spans


def large_resource():
    attribute = field(1, field(1, b"k") + field(2, field(1, b"v" * MIB)))
    return in_request(field(2, IDS) * 1000, resource=attribute)


FLOODS = {
    "a gzip bomb": (lambda: gzip.compress(bytes(100 * MIB), 1) * 20, "gzip", "once it is decompressed"),
    "empty spans": (lambda: in_request(b"\x12\x00" * (BODY // 2 - 20)), "protobuf", f"{SPANS} records"),
    "empty resources": (lambda: b"\x0a\x00" * (BODY // 2), "protobuf", f"{SPANS} records"),
    "one span too many": (lambda: in_request(field(2, IDS) * (SPANS + 1)), "protobuf", f"limit of {SPANS}"),
    "a resource for each span": (large_resource, "protobuf", "bytes to store"),
    "empty spans in JSON": (
        lambda: in_json_request(b"{}," * (BODY // 3 - 30) + b"{}"),
        "json",
        f"{SPANS} records",
    ),
}


@pytest.mark.parametrize("name", FLOODS)
def test_a_request_over_a_limit_is_413_and_stores_nothing(client, name):
    make, form, cause = FLOODS[name]
    headers = {"json": {}, "protobuf": PROTOBUF, "gzip": PROTOBUF | {"Content-Encoding": "gzip"}}[form]
    answer = client.post("/v1/traces", make(), expect=413, headers=headers)
    assert cause in (
        answer.json()["message"] if form == "json" else Status.FromString(answer.content).message
    )
    client.get(f"/api/v1/ledger/streams/traces/{TRACE}", expect=404)


def test_a_span_over_a_limit_is_rejected_alone(client):
    too_many_fields = field(2, IDS + b"\x4a\x00" * (BODY // 4))
    too_large = field(2, IDS + field(9, field(1, b"k" * 9 * MIB)))  # A key is never trimmed.
    body = in_request(too_many_fields + too_large + field(2, IDS))
    answer = client.post("/v1/traces", body, expect=200, headers=PROTOBUF)
    told = ExportTraceServiceResponse.FromString(answer.content).partial_success
    assert told.rejected_spans == 2
    assert f"limit of {MAX_FIELDS}" in told.error_message
    assert "size limit" in told.error_message
    flood = b'{"attributes":[%b{}]},%b' % (b"{}," * (BODY // 4), json.dumps(span(2)).encode())
    told = client.post("/v1/traces", in_json_request(flood), expect=200).json()["partialSuccess"]
    assert (told["rejectedSpans"], f"limit of {MAX_FIELDS}" in told["errorMessage"]) == ("1", True)
    assert len(stored_events(client)) == 2


def nested(depth):
    value = "deep"
    for _ in range(depth):
        value = {"in": value}
    return value


def test_values_nest_up_to_their_limit(client):
    def with_event(number, depth):
        attributes = span(1, None, {"a": nested(depth)})["attributes"]
        return span(number, events=[{"attributes": attributes}])

    told = send(client, with_event(1, MAX_NESTING), span(2, None, {"a": nested(MAX_NESTING + 1)}))
    assert f"limit of {MAX_NESTING}" in told["partialSuccess"]["errorMessage"]
    value = b""
    for _ in range(3000):
        value = field(5, field(1, value))
    body = in_request(field(2, IDS + field(9, field(2, value))))
    answer = client.post("/v1/traces", body, expect=200, headers=PROTOBUF)
    assert f"limit of {MAX_NESTING}".encode() in answer.content
    refused = client.post("/v1/traces", in_json_request(b"[" * 10**6 + b"]" * 10**6), expect=400)
    assert "nested" in refused.json()["message"]
    send(client, span(3, 1, {"openinference.span.kind": "TOOL", "input.value": '{"headers":' + "[" * 10**5}))
    assert execution(client)["total_steps"] == len(stored_events(client)) == 2


def test_the_largest_request_is_stored(client):
    spans = [span(number, 1, name="n" * 2900) for number in range(2, SPANS + 2)]
    assert client.post("/v1/traces", spans_request(*spans), expect=200).json() == {}
    assert client.get(f"/api/v1/ledger/streams/traces/{TRACE}").json()["last_sequence"] == SPANS
