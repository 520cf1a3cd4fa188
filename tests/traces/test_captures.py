"""What real senders sent for one scenario, held to the scenario's own description."""

import base64
import gzip
import json
import random

import pytest
from google.protobuf.json_format import MessageToDict
from opentelemetry.proto.collector.logs.v1.logs_service_pb2 import ExportLogsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.projection import trace_id_of
from replay_impl.apis.traces.summary import combined, summary_of_event
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.neutral.log import FactLog, facts_of
from tests.support.client import check_schema
from tests.support.traces import (
    captured_requests,
    captures,
    decode,
    execution,
    records_of,
    session_events,
    stored_events,
    trace_ids,
)

ANSWER = "High tide is at 14:05."
WITHOUT_CACHED_TOKENS = ("otel-openai-v2-logs",)


def payloads(events, kind):
    return [event["payload"] for event in events if event["eventType"] == kind]


@pytest.mark.parametrize("name", captures())
def test_a_capture_sent_twice_and_backwards_reads_as_its_notice_says(client, name):
    client = client.unchecked()  # The server holds its own answers to the contract.
    for path, media_type, body in reversed(captured_requests(name)):
        client.post(path, body, expect=200, headers={"Content-Type": media_type})
    traces = trace_ids(client)
    stored = [stored_events(client, trace) for trace in traces]
    for path, media_type, body in captured_requests(name):
        headers = {"Content-Type": media_type, "Content-Encoding": "gzip"}
        assert client.post(path, gzip.compress(body), expect=200, headers=headers).content in (b"", b"{}")
    assert [stored_events(client, trace) for trace in traces] == stored
    assert "CANARY" not in json.dumps(stored)

    runs = sorted((execution(client, trace) for trace in traces), key=lambda run: run["started_at"])
    steps = [step for run in runs for step in run["steps"]]
    events = [event for run in runs for event in session_events(client, run["request_id"])]
    calls = [(step["tokens_in"], step["tokens_out"]) for step in steps if step.get("model")]
    cost = sum(run["total_cost_usd"] + run.get("estimated_cost_usd", 0) for run in runs)
    [tool] = [step for step in steps if step["step_name"] == "tide_table"]
    assert tool["input"] == {"port": "Port Ellen"}
    assert [message["content"] for message in payloads(events, "llm_call")[0]["messages"]] == [
        "You are a harbour assistant. Use the tide table.",
        "When is high tide at Port Ellen?",
    ]
    conversation = None if name.startswith(("otel-", "openllmetry-openai")) else "harbour-1"
    assert runs[-1].get("conversation_id") == conversation
    assert runs[-1].get("user_id") == (None if name.startswith("otel-") else "u-7")
    if name.endswith("tool-error"):
        assert (calls, tool["status"], runs[0]["status"]) == ([(120, 18)], "failed", "failed")
        assert "tide gauge offline" in payloads(events, "tool_error")[0]["error"]
        return
    assert calls == [(120, 18), (160, 9)]
    assert sum(run["total_tokens"] for run in runs) == 307
    assert cost == pytest.approx(0.0000582 if name in WITHOUT_CACHED_TOKENS else 0.0000534)
    assert [payload["result"] for payload in payloads(events, "tool_response")] == [{"high": "14:05"}]
    assert [payload.get("completion") for payload in payloads(events, "llm_response")][1:] == [ANSWER]
    assert (runs[-1]["status"], runs[-1]["output_summary"].strip()) == ("completed", ANSWER)


def events_of(name):
    for path, media_type, body in captured_requests(name):
        signal = Signal.LOGS if path.endswith("logs") else Signal.SPANS
        yield from decode(body, signal, is_json=media_type.endswith("json"))[0]


def timed(facts):
    return [(place.time, fact) for place, fact in facts]


@pytest.mark.parametrize("name", captures())
def test_the_order_of_arrival_changes_no_fact_and_no_listing(name):
    events = list(events_of(name))
    for trace in {trace_id_of(event.value) for event in events}:
        own = [event for event in events if trace_id_of(event.value) == trace]
        expected = timed(facts_of(TraceTranslation(), records_of(own)))
        summary = combined(summary_of_event(event.value) for event in own)
        for seed in range(3):
            random.Random(seed).shuffle(own)
            log = FactLog(TraceTranslation())
            for record in records_of(own):
                log.take(record)
                log.settle()
            assert timed(log.facts) == expected
            assert combined(summary_of_event(event.value) for event in own) == summary


def with_hex_ids(value):
    if isinstance(value, list):
        return [with_hex_ids(item) for item in value]
    if not isinstance(value, dict):
        return value
    ids = ("traceId", "spanId", "parentSpanId")
    return {k: base64.b64decode(v).hex() if k in ids else with_hex_ids(v) for k, v in value.items()}


@pytest.mark.parametrize("name", captures())
def test_what_is_stored_is_what_protobuf_itself_writes_as_json(name):
    comparable = [
        (path, body)
        for path, media_type, body in captured_requests(name)
        if not media_type.endswith("json") and b"CANARY" not in body
    ]
    if not comparable:
        pytest.skip("each of its requests is JSON already, or has a header that is masked")
    for path, body in comparable:
        is_logs = path.endswith("logs")
        signal = Signal.LOGS if is_logs else Signal.SPANS
        message = (ExportLogsServiceRequest if is_logs else ExportTraceServiceRequest).FromString(body)
        request = with_hex_ids(MessageToDict(message, use_integers_for_enums=True))
        events = decode(body, signal, is_json=False)[0]
        assert [event.data for event in decode(request, signal)[0]] == [event.data for event in events]
        check_schema("TraceEvent", json.loads(events[0].data))
        expected = [
            (group["resource"], scope["scope"], {k: v for k, v in record.items() if v != {}})
            for group in request["resourceLogs" if is_logs else "resourceSpans"]
            for scope in group["scopeLogs" if is_logs else "scopeSpans"]
            for record in scope["logRecords" if is_logs else "spans"]
        ]
        values = [json.loads(event.data) for event in events]
        assert [(v["resource"], v["scope"], v.get("span") or v["logRecord"]) for v in values] == expected
