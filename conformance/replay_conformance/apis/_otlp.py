"""What the OTLP/HTTP specification demands of any receiver of traces. It uses only `POST /v1/traces`."""

import gzip
import json
import secrets
import time
from collections.abc import AsyncIterator
from typing import Any

from google.protobuf import json_format
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as service

from replay_conformance.apis import traces
from replay_conformance.apis.traces import PROTOBUF
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.verdicts import Blocked, Mismatch, needs, require, same, show

JSON = "application/json"
SUCCESS, RESPONSE = "OTLP/HTTP Response: Full Success", "OTLP/HTTP Response"
UNDECODABLE = {PROTOBUF: b"\x0a\x7f", JSON: b'{"resourceSpans":['}
# The numbers of the fields of google.rpc.Status: its code, message and details.
STATUS_FIELDS = {1, 2, 3}


def _new_trace(probe: Probe) -> str:
    if probe.config.full:
        return traces.new_trace(probe)
    needs(probe.config.allow_writes, "--allow-writes")
    probe.note("traces: the spans of the service `conformance` are left, since OTLP has no way to delete.")
    return secrets.token_hex(16)


def _in_json(probe: Probe, **fields: Any) -> Any:
    now = str(time.time_ns())  # A receiver may refuse old spans.
    times = {"startTimeUnixNano": now, "endTimeUnixNano": now}
    return traces.request(traces.span(_new_trace(probe), 1, kind=1) | times | fields)


def _in_protobuf(probe: Probe) -> bytes:
    request = service.ExportTraceServiceRequest()
    group = request.resource_spans.add()
    group.resource.attributes.add(key="service.name").value.string_value = "conformance"
    span = group.scope_spans.add().spans.add(name="tide", span_id=secrets.token_bytes(8))
    span.trace_id = bytes.fromhex(_new_trace(probe))
    span.start_time_unix_nano = span.end_time_unix_nano = time.time_ns()
    return request.SerializeToString()


async def _post(probe: Probe, media_type: str, body: Any, **headers: str) -> Exchange:
    headers["Content-Type"] = media_type
    return await probe.call("exportTraces", body=body, headers=headers, valid=False)


async def knock(probe: Probe) -> Exchange:
    return await _post(probe, PROTOBUF, b"")


traces.api.knock, traces.api.on_request = knock, True


def _expect_success(answer: Exchange) -> None:
    """The body is read as the type that the answer gives. Whether that is the right one is another check."""
    answer.expect(200)
    told = service.ExportTraceServiceResponse()
    try:
        if answer.media_type == JSON:
            json_format.Parse(answer.body, told, ignore_unknown_fields=True)
        else:
            told.ParseFromString(answer.body)
    except (DecodeError, json_format.ParseError, ValueError):
        raise Mismatch("the body", "an ExportTraceServiceResponse", show(answer.body)) from None
    same(told.partial_success.rejected_spans, 0, "partial_success.rejected_spans")
    is_warning = told.partial_success.error_message
    require(is_warning or not told.HasField("partial_success"), "partial_success", "none", {})


def _after_success(probe: Probe) -> None:
    if "TR-OTLP-SUCCESS" in probe.failed:
        raise Blocked("TR-OTLP-SUCCESS")


async def _takes_json(probe: Probe) -> bool:
    return (await _post(probe, JSON, _in_json(probe))).ok


async def _refusals(probe: Probe) -> AsyncIterator[tuple[str, Exchange]]:
    """For each encoding that the receiver takes, its answer to a body that cannot be decoded."""
    _after_success(probe)
    for media_type in (PROTOBUF, JSON) if await _takes_json(probe) else (PROTOBUF,):
        yield media_type, await _post(probe, media_type, UNDECODABLE[media_type])


@traces.api.core("OTLP-SUCCESS", SUCCESS, "A span in protobuf gets 200 and a response that rejects nothing.")
async def success(probe: Probe) -> None:
    _expect_success(await _post(probe, PROTOBUF, _in_protobuf(probe)))


@traces.api.core("OTLP-GZIP", "Protocol Details", "A request may be gzipped.")
async def gzipped(probe: Probe) -> None:
    _after_success(probe)
    body = gzip.compress(_in_protobuf(probe))
    _expect_success(await _post(probe, PROTOBUF, body, **{"Content-Encoding": "gzip"}))


@traces.api.should("OTLP-EMPTY", "A request with no span succeeds.", SUCCESS)
async def empty(probe: Probe) -> None:
    _after_success(probe)
    _expect_success(await knock(probe))


@traces.api.should("OTLP-JSON", "The same address takes JSON.", "OTLP/HTTP Connection")
async def takes_json(probe: Probe) -> None:
    _after_success(probe)
    (await _post(probe, JSON, _in_json(probe))).expect()


@traces.api.core(
    "OTLP-JSON-FORMS",
    "JSON Protobuf Encoding",
    "In JSON, ids are hex in either case, a 64-bit integer may be a number, and unknown fields are ignored.",
)
async def json_forms(probe: Probe) -> None:
    _after_success(probe)
    needs(await _takes_json(probe), "a receiver that takes JSON")
    seconds = int(time.time()) * 10**9
    forms: dict[str, dict[str, Any]] = {
        "plain": {},
        "ids in upper case": {"traceId": _new_trace(probe).upper(), "spanId": "ABCDEF0123456789"},
        "times as numbers": {"startTimeUnixNano": seconds, "endTimeUnixNano": seconds},
        "an unknown field": {"fieldOfALaterVersion": {"a": [1]}},
    }
    for case, fields in forms.items():
        with probe.part(case):
            _expect_success(await _post(probe, JSON, _in_json(probe, **fields)))
        if case == "plain" and probe.findings.found:
            return


@traces.api.core("OTLP-BAD-DATA", "OTLP/HTTP Response: Bad Data", "A body that cannot be decoded is 400.")
async def bad_data(probe: Probe) -> None:
    async for media_type, answer in _refusals(probe):
        with probe.part(media_type):
            answer.expect(400)


def _is_a_status(answer: Exchange) -> bool:
    try:
        if answer.media_type == JSON:
            told = json.loads(answer.body)
            return isinstance(told, dict) and bool(told.keys() & {"code", "message", "details"})
        fields: Any = UnknownFieldSet(Empty.FromString(answer.body))
    except (DecodeError, ValueError, RecursionError):
        return False
    return any(field.field_number in STATUS_FIELDS for field in fields)


@traces.api.core("OTLP-STATUS", "OTLP/HTTP Response: Failures", "A refusal's body is a `google.rpc.Status`.")
async def status(probe: Probe) -> None:
    async for media_type, answer in _refusals(probe):
        with probe.part(media_type):
            needs(not answer.ok, "TR-OTLP-BAD-DATA to pass")
            require(_is_a_status(answer), "the body", "a Status that describes the problem", answer.body)


@traces.api.core("OTLP-TYPE", RESPONSE, "An answer has the `Content-Type` of its request, even a refusal.")
async def same_type(probe: Probe) -> None:
    async for media_type, refusal in _refusals(probe):
        with probe.part(f"a refusal of {media_type}"):
            same(refusal.media_type, media_type, "Content-Type")
        with probe.part(f"a success of {media_type}"):
            body = _in_json(probe) if media_type == JSON else _in_protobuf(probe)
            same((await _post(probe, media_type, body)).media_type, media_type, "Content-Type")
