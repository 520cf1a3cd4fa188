"""The traces API: OTLP over HTTP, and a trace as an execution and as a session."""

import gzip
import json
import secrets
import time
from typing import Any

from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api
from replay_conformance.verdicts import holds, near, needs, require, same
from replay_contracts import wire

Json = dict[str, Any]

api = Api(name="traces", code="TR")

PROTOBUF = "application/x-protobuf"
START = 1_777_888_800 * 10**9
QUESTION, ANSWER = "When is high tide?", "At 14:05."
HEADER_VALUE = "conformance-header-value"


def new_trace(probe: Probe) -> str:
    needs(probe.config.allow_writes, "--allow-writes")
    return probe.own(api.name, secrets.token_hex(16))


def attributes(values: Json) -> list[Json]:
    return [
        {"key": key, "value": {"stringValue": value} if isinstance(value, str) else {"intValue": str(value)}}
        for key, value in values.items()
    ]


def span(trace: str, number: int, values: Json | None = None, **fields: Any) -> Json:
    """The first is the root, and the others are inside it."""
    return {
        "traceId": trace,
        "spanId": f"{number:016x}",
        "parentSpanId": "" if number == 1 else f"{1:016x}",
        "name": f"span {number}",
        "startTimeUnixNano": str(START + number * 10**9),
        "endTimeUnixNano": str(START + (9 if number == 1 else number + 1) * 10**9),
        "attributes": attributes(values or {}),
    } | fields


def agent_run(trace: str) -> list[Json]:
    """An agent that repeats its one model call's usage, and a tool that fails."""

    def messages(role: str, text: str) -> str:
        return json.dumps([{"role": role, "parts": [{"type": "text", "content": text}]}])

    usage = {
        "gen_ai.request.model": "gpt-4o-mini",
        "gen_ai.usage.input_tokens": 120,
        "gen_ai.usage.output_tokens": 18,
        "gen_ai.usage.cache_read.input_tokens": 64,
    }
    said = {
        "gen_ai.input.messages": messages("user", QUESTION),
        "gen_ai.output.messages": messages("assistant", ANSWER),
    }
    tool = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "tide_table"}
    return [
        span(trace, 1, usage | {"gen_ai.operation.name": "invoke_agent"}),
        span(trace, 2, tool, status={"code": 2, "message": "The gauge is offline."}),
        span(trace, 3, usage | said | {"gen_ai.operation.name": "chat"}),
    ]


def request(*spans: Json) -> Json:
    resource = {"attributes": attributes({"service.name": "conformance"})}
    scopes = [{"scope": {"name": "suite"}, "spans": list(spans)}]
    return {"resourceSpans": [{"resource": resource, "scopeSpans": scopes}]}


def protobuf_request(trace: str) -> bytes:
    """One span, with only its ids and its name."""

    def field(number: int, content: bytes) -> bytes:
        return bytes([number << 3 | 2, len(content)]) + content

    one_span = field(1, bytes.fromhex(trace)) + field(2, (1).to_bytes(8)) + field(5, b"tide")
    return field(1, field(2, field(2, one_span)))


async def export(probe: Probe, *spans: Json, operation: str = "exportTraces") -> Exchange:
    return await probe.extension(operation, body=request(*spans))


async def stored(probe: Probe, trace: str) -> list[Any]:
    page = await probe.extension("getStreamEvents", api=api.name, id=trace)
    return [record["event"] for record in page.json_as(wire.RecordPage)["events"]]


async def execution(probe: Probe, trace: str) -> wire.ExecutionDetail:
    return (await probe.extension("getExecution", id=trace, source=api.name)).json_as(wire.ExecutionDetail)


@api.full(
    "JSON", "A span in OTLP/JSON is stored with its resource and scope, under its trace id in lower case."
)
async def as_json(probe: Probe) -> None:
    trace = new_trace(probe)
    same((await export(probe, span(trace.upper(), 1, {"port": "Port Ellen"}))).json, {}, "the answer")
    [group] = request()["resourceSpans"]
    expected = {"traceId": trace, "attributes": attributes({"port": "Port Ellen"})}
    event = {"resource": group["resource"], "scope": {"name": "suite"}, "span": expected}
    holds(await stored(probe, trace), [event], "events")


@api.full("PROTOBUF", "A gzipped protobuf request is stored, and its answer is an empty protobuf message.")
async def as_protobuf(probe: Probe) -> None:
    trace = new_trace(probe)
    headers = {"Content-Type": PROTOBUF, "Content-Encoding": "gzip"}
    body = gzip.compress(protobuf_request(trace))
    answer = await probe.extension("exportTraces", body=body, headers=headers)
    same([answer.media_type, answer.body.hex()], [PROTOBUF, ""], "the answer's type and body")
    holds(await stored(probe, trace), [{"span": {"traceId": trace, "name": "tide"}}], "events")


@api.full("ONCE", "A span that is sent again is acknowledged, and not stored again.")
async def once(probe: Probe) -> None:
    trace = new_trace(probe)
    await export(probe, span(trace, 2))
    same((await export(probe, span(trace, 1), span(trace, 2))).json, {}, "the answer")
    same(len(await stored(probe, trace)), 2, "the number of events")


@api.full("PARTIAL", "One bad span is a partial success that counts it, and the others are stored.")
async def partial(probe: Probe) -> None:
    trace = new_trace(probe)
    answer = await export(probe, span(trace, 1), span(trace, 2, spanId="0" * 16))
    told = answer.json_as(wire.OtlpTracesResponse).get("partialSuccess", {})
    same(str(told.get("rejectedSpans")), "1", "partialSuccess.rejectedSpans")
    same(len(await stored(probe, trace)), 1, "the number of events")


@api.full("LOGS", "A log record is stored with its trace, and one with no trace is counted as rejected.")
async def logs(probe: Probe) -> None:
    trace = new_trace(probe)
    record = {"timeUnixNano": str(START), "body": {"stringValue": "Low water."}}
    body = {"resourceLogs": [{"scopeLogs": [{"logRecords": [record | {"traceId": trace}, record]}]}]}
    answer = await probe.extension("exportLogs", body=body)
    told = answer.json_as(wire.OtlpLogsResponse).get("partialSuccess", {})
    same(str(told.get("rejectedLogRecords")), "1", "partialSuccess.rejectedLogRecords")
    holds(await stored(probe, trace), [{"logRecord": record}], "events")


@api.full("EMPTY", "An empty request succeeds, and so does a request with metrics.")
async def empty(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    for operation in ("exportTraces", "exportLogs", "exportMetrics"):
        body: Json = {"resourceMetrics": [{}]} if operation == "exportMetrics" else {}
        same((await probe.extension(operation, body=body)).json, {}, f"the answer of {operation}")


@api.full("ERRORS", "A malformed body is 400, and no token is 401, each with a `google.rpc.Status`.")
async def errors(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    malformed = (await probe.call("exportTraces", body=b'{"resourceSpans":[', valid=False)).expect(400)
    require(malformed.json.get("message"), "message", "the cause", malformed.json)
    anonymous = (await probe.call("exportTraces", body={}, token="")).expect(401)
    require(anonymous.json.get("message"), "message", "the cause", anonymous.json)
    cut_off = await probe.call(
        "exportTraces", body=b"\x0a\x7f", headers={"Content-Type": PROTOBUF}, valid=False
    )
    same(cut_off.expect(400).media_type, PROTOBUF, "the type of the answer to protobuf")


@api.full("LANGFUSE", "The Langfuse SDK's path takes spans too.")
async def langfuse(probe: Probe) -> None:
    trace = new_trace(probe)
    await export(probe, span(trace, 1), operation="exportLangfuseTraces")
    same(len(await stored(probe, trace)), 1, "the number of events")


@api.full("HEADERS", "Request headers that a sender copied into a span are not stored.")
async def headers(probe: Probe) -> None:
    trace = new_trace(probe)
    copies = {
        "ai.request.headers.x-token": HEADER_VALUE,
        "gen_ai.headers": str({"x-token": HEADER_VALUE}),
        "input.value": json.dumps({"model": "m", "extra_headers": {"x-token": HEADER_VALUE}}),
    }
    await export(probe, span(trace, 1, copies))
    events = await stored(probe, trace)
    require(HEADER_VALUE not in json.dumps(events), "events", "no header's value", events)


@api.full(
    "EXECUTION", "As an execution, a trace has a step for each span by its start, and counts each token once."
)
async def as_execution(probe: Probe) -> None:
    trace = new_trace(probe)
    for each in reversed(agent_run(trace)):
        await export(probe, each)
    seen = await execution(probe, trace)
    holds(seen["summary"], {"status": "completed", "total_tokens": 138}, "summary")
    tool = {"step_name": "tide_table", "status": "failed"}
    call = {"model": "gpt-4o-mini", "tokens_in": 120, "tokens_out": 18, "output": ANSWER}
    holds(seen["steps"], [{"step_name": "span 1"}, tool, call], "steps")


@api.full(
    "SESSION", "As a session, a trace has each model call's messages and answer, and each tool's error."
)
async def as_session(probe: Probe) -> None:
    trace = new_trace(probe)
    await export(probe, *agent_run(trace))
    timeline = await probe.extension("getSessionTimeline", id=trace, source=api.name)
    expected = {
        "llm_call": {"messages": [{"role": "user", "content": QUESTION}]},
        "llm_response": {"completion": ANSWER},
        "tool_error": {"toolName": "tide_table", "error": "The gauge is offline."},
    }
    for kind, payload in expected.items():
        seen = [
            event["payload"]
            for event in timeline.json_as(wire.SessionTimeline)["events"]
            if event["eventType"] == kind
        ]
        holds(seen, [payload], f"the payloads of {kind}")


@api.full(
    "ESTIMATE", "A call with no recorded cost has an estimate, which is kept apart from recorded costs."
)
async def estimate(probe: Probe) -> None:
    trace = new_trace(probe)
    await export(probe, *agent_run(trace))
    summary = (await execution(probe, trace))["summary"]
    estimated = summary.get("estimated_cost_usd")
    require(isinstance(estimated, float) and estimated > 0, "estimated_cost_usd", "a price", estimated)
    near(summary["total_cost_usd"], 0, "total_cost_usd", within=0)


@api.full("ON-REQUEST", "A list shows traces only when asked for them by name.")
async def on_request(probe: Probe) -> None:
    trace = new_trace(probe)
    await export(probe, span(trace, 1, startTimeUnixNano=str(time.time_ns())))
    lists: list[tuple[str, Json, Json]] = [
        ("listStreams", {"api": api.name}, {}),
        ("listExecutions", {"source": api.name}, {"source": "all"}),
    ]
    for operation, by_name, unnamed in lists:
        named = await probe.extension(operation, **by_name)
        require(trace.encode() in named.body, f"{operation} by name", "the trace", named.body)
        others = await probe.extension(operation, **unnamed)
        require(trace.encode() not in others.body, operation, "no trace", others.body)


@api.full("TENANT", "To another tenant, a trace is 404.")
async def tenant(probe: Probe) -> None:
    other, trace = probe.token("other_token"), new_trace(probe)
    await export(probe, span(trace, 1))
    (await probe.call("getExecution", id=trace, source=api.name, token=other)).expect(404)
