"""Large batches, spans that are too large, and the codings and paths of OTLP over HTTP."""

import base64
import json
import random

import pytest

from replay_impl.apis.traces.otlp.compression import zstd
from replay_impl.apis.traces.otlp.decoder import Decoder
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.settings import MIB, Settings
from tests.support.traces import (
    chat,
    execution,
    log,
    logs_request,
    send,
    span,
    spans_request,
    stored_events,
)

ZSTD = {"Content-Encoding": "zstd"}
LIMIT = 20_000


def image(size):
    return base64.b64encode(random.Random(size).randbytes(size * 3 // 4)).decode()


def conversation(picture):
    parts = [{"type": "text", "content": "Which buoy?"}, {"type": "blob", "content": picture}]
    return {"gen_ai.input.messages": json.dumps([{"role": "user", "parts": parts}])}


@pytest.mark.long
def test_a_batch_of_twelve_images_is_kept_whole(client):
    picture = conversation(image(4 * MIB))
    assert send(client.unchecked(), span(1), *(span(n, 1, chat() | picture) for n in range(2, 14))) == {}
    assert client.get("/api/v1/ledger/streams", api="traces").json()["streams"][0]["size_bytes"] > 48 * MIB


def test_a_call_with_too_large_an_image_is_kept_without_it(client):
    told = send(client, span(1), span(2, 1, chat() | conversation(image(9 * MIB))))["partialSuccess"]
    assert told["rejectedSpans"] == "0"
    assert told["errorMessage"].startswith("1 stored with a marker")
    assert execution(client)["steps"][1]["tokens_in"] == 120
    kept = stored_events(client)[1]["span"]["attributes"][-1]["value"]["stringValue"]
    assert kept == conversation(f"[left out by Replay: {9 * MIB} bytes]")["gen_ai.input.messages"]


def trimmed(request, signal=Signal.SPANS, **settings):
    decoder = Decoder(signal, Settings(max_event_bytes=LIMIT, **settings), is_json=True, trims=True)
    [(event, _)] = decoder.events(json.dumps(request).encode())
    assert decoder.trimmed == 1
    assert len(event.data) <= LIMIT
    assert json.loads(event.data) == event.value
    return event.data.decode()


PROSE = "The tide turns. " * 2000
RAW = {"attributes": [{"key": "raw", "value": {"bytesValue": image(LIMIT)}}]}


@pytest.mark.parametrize(
    "fields",
    [
        {"name": PROSE},
        {"status": {"code": 2, "message": PROSE}},
        {"events": [span(1, None, {"nested": {"in": [PROSE]}})]},
        {"events": [span(1, None, {"embedding": [0.5] * 5000})]},
        {"links": [span(1) | RAW]},
    ],
    ids=["name", "status", "a nested text", "many small values", "bytes"],
)
def test_the_largest_value_goes_wherever_it_is_and_the_others_stay(fields):
    stored = trimmed(spans_request(span(1, None, {"note": "kept " * 1000}, **fields)))
    assert stored.count("[left out by Replay: ") == 1
    assert "kept " * 1000 in stored


def test_a_trimmed_record_is_masked_and_a_masked_one_still_fits():
    record = log(1, "note", PROSE, {"password": "hunter2"})
    assert "hunter2" not in trimmed(logs_request(record), Signal.LOGS, mask="password")
    assert "left out" in trimmed(spans_request(span(1, name="x " * 5000)), mask="/x/")


def test_zstd_in_one_frame_or_several(client):
    body = json.dumps(spans_request(span(1, name="n" * MIB))).encode()
    for compressed in (zstd.compress(body), zstd.compress(body[:99]) + zstd.compress(body[99:])):
        assert client.post("/v1/traces", compressed, 200, ZSTD).json() == {}
    assert len(stored_events(client)) == 1
    assert "cut off" in client.post("/v1/traces", zstd.compress(body)[:-3], 400, ZSTD).json()["message"]
    assert "not compressed" in client.post("/v1/traces", body, 400, ZSTD).json()["message"]
    refused = client.post("/v1/traces", zstd.compress(bytes(65 * MIB), 1), 413, ZSTD).json()
    assert f"{64 * MIB} bytes once it is decompressed" in refused["message"]


def test_an_exporter_may_use_the_langfuse_path_for_every_signal(client):
    assert client.post("/api/public/otel/v1/logs", logs_request(log(1, "note", "ebb")), 200).json() == {}
    assert client.post("/api/public/otel/v1/metrics", {}, 200).json() == {}
    assert stored_events(client)[0]["logRecord"]["body"] == {"stringValue": "ebb"}


def test_an_operators_limit_on_bodies_holds_for_otlp_unless_that_has_its_own():
    assert Settings().max_otlp_bytes == 64 * MIB
    assert Settings(max_body_bytes=MIB).max_otlp_bytes == MIB
    assert Settings(max_body_bytes=MIB, max_otlp_bytes=2 * MIB).max_otlp_bytes == 2 * MIB
