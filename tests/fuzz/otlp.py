"""Targets for OTLP. Whatever is taken must be valid, be stored alike when it comes again, and be readable."""

import json
from contextlib import suppress

from google.protobuf.message import DecodeError
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.otlp.files import unpack
from replay_impl.apis.traces.projection import Traces
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.base import jsontext
from replay_impl.base.problems import Problem
from replay_impl.neutral.log import facts_of
from replay_impl.recording.events import admit
from replay_impl.recording.masks import HEADERS
from replay_impl.settings import Settings
from tests.support.traces import TRACE, decode, log, logs_request, records_of, span, spans_request

SETTINGS = Settings()
KINDS = [
    {"gen_ai.operation.name": "chat"},
    {"gen_ai.operation.name": "execute_tool"},
    {"openinference.span.kind": "LLM"},
    {"openinference.span.kind": "TOOL"},
    {"langfuse.observation.type": "generation"},
    {"traceloop.span.kind": "tool"},
    {"ai.operationId": "ai.generateText.doGenerate"},
]
JSON_ATTRIBUTES = [
    *("gen_ai.input.messages", "gen_ai.output.messages", "events", "gen_ai.prompt.0.content", "metadata"),
    *("input.value", "output.value", "ai.prompt", "ai.response.toolCalls", "traceloop.entity.output"),
    *(f"langfuse.observation.{name}" for name in ("input", "output", "usage_details", "cost_details")),
]


def _check(events):
    for event in events:
        assert admit([event.data], Traces().check, SETTINGS)[0].value == event.value
        assert b"[masked]" in event.data or unpack(event.data, SETTINGS).events == [event.data]
    for _, fact in facts_of(TraceTranslation(), records_of(events)):
        jsontext.dumps(fact)


def otlp_json(data):
    for signal in Signal:
        try:
            events = decode(data, signal, settings=SETTINGS)[0]
        except Problem:
            continue
        _check(events)


def otlp_protobuf(data):
    """Protobuf's own parser says how many spans there are."""
    try:
        events, decoder = decode(data, is_json=False, settings=SETTINGS)
    except Problem:
        return
    with suppress(DecodeError):
        groups = ExportTraceServiceRequest.FromString(data).resource_spans
        assert decoder.records == sum(len(scope.spans) for group in groups for scope in group.scope_spans)
    _check(events)


def otlp_attributes(data):
    """The text is each attribute that a convention reads as JSON, and also what follows a header."""
    text = data.decode(errors="replace")
    attributes = dict.fromkeys(JSON_ATTRIBUTES, text)
    prefix = {"openinference": ("input.", "output."), "traceloop": "traceloop"}
    spans = []
    for number, kind in enumerate(KINDS, 1):
        family = next(iter(kind)).partition(".")[0]
        own = {
            k: v for k, v in attributes.items() if k.startswith(prefix.get(family, family)) or "." not in k
        }
        spans.append(span(number, None, kind | own))
    events = decode(spans_request(*spans), settings=SETTINGS)[0]
    assert len(events) == len(KINDS)
    for _, fact in facts_of(TraceTranslation(), records_of(events)):
        jsontext.dumps(fact)
    if "CANARY" not in text:
        request = json.dumps({"before": text, "headers": {"a": text, "b": "CANARY"}})
        assert "CANARY" not in HEADERS.text(request) + HEADERS.text(json.dumps([request]))


def _seed_requests():
    values = {"a": [1, 1.5, True, None], "gen_ai.headers": {"b": "c"}, "gen_ai.usage.input_tokens": 5}
    extras = {
        "events": [
            {"name": "gen_ai.choice", "timeUnixNano": 1, "attributes": [{"value": {"bytesValue": "AQ"}}]}
        ],
        "links": [{"traceId": TRACE, "flags": 1}],
        "status": {"code": "STATUS_CODE_ERROR", "message": "\ud83d"},
    }
    yield spans_request(span(1, None, KINDS[0] | values, **extras), span(2, 1), resource={"user.id": 7})
    yield logs_request(
        log(1, "gen_ai.user.message", {"content": "a"}), log(1, "gen_ai.choice", {"message": {}})
    )


REQUESTS = list(_seed_requests())
_SPAN = {"trace_id": b"t" * 16, "span_id": b"s" * 8, "attributes": [{"key": "a", "value": {"int_value": 1}}]}
_GROUP = {"resource": {}, "schema_url": "u", "scope_spans": [{"scope": {"name": "n"}, "spans": [_SPAN] * 2}]}
SEEDS = {
    otlp_json: [json.dumps(request).encode() for request in REQUESTS],
    otlp_protobuf: [ExportTraceServiceRequest(resource_spans=[_GROUP]).SerializeToString()],
    otlp_attributes: [
        b'[{"role":"assistant","parts":[{"type":"tool_call","id":"a","arguments":"{}"},{"type":"reasoning"}]},'
        b'{"role":"user","content":[{"type":"tool_result","content":[{"text":"a"}]},{"image_url":{"url":"u"}}]}]',
        b'{"messages":[[{"lc":1,"kwargs":{"type":"tool","content":"a","tool_call_id":"a"}}]],"user_id":1,'
        b'"choices":[{"message":{"role":"a","tool_calls":[{"function":{}}]}}],"usage":{"input_tokens":1e3}}',
        b'{"input":1,"output":2,"total":4,"args":[],"kwargs":{"headers":[["a","b"]]}}',
        b"R(extra_headers=H({'a': \"b\\\\\"}), authorization='Bearer c')",
    ],
}
