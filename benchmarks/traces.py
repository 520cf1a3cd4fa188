"""Spans a second, durable and readable, against the rate at which the same batches only decode to JSON."""

import json
import secrets
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from google.protobuf.json_format import MessageToDict
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from benchmarks.harness import Connection, Result, seconds
from replay_impl.apis.traces.otlp.decoder import Decoder
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.otlp.faults import MAX_NESTING
from replay_impl.apis.traces.otlp.to_json import JsonWriter
from replay_impl.base import jsontext
from replay_impl.settings import Settings

SPANS, TRACES = 512, 64
BATCHES, ROUNDS, EXPORTERS = 12, 3, 4
SETTINGS = Settings()
PROTOBUF = {"Content-Type": "application/x-protobuf"}


def attributes(values):
    kinds = {str: "string_value", int: "int_value", float: "double_value"}
    return [{"key": key, "value": {kinds[type(value)]: value}} for key, value in values.items()]


def model_call(number):
    """As pydantic-ai writes one: 20 attributes, and 2 kB."""

    def messages(role, words):
        text = " ".join(secrets.token_hex(3) for _ in range(words))
        return json.dumps([{"role": role, "parts": [{"type": "text", "content": text}]}])

    return {
        "gen_ai.operation.name": "chat",
        "gen_ai.agent.name": "harbour_agent",
        "gen_ai.agent.call.id": secrets.token_hex(16),
        "gen_ai.conversation.id": f"harbour-{number % TRACES}",
        "gen_ai.provider.name": "openai",
        "gen_ai.request.model": "gpt-4o-mini",
        "gen_ai.request.temperature": 0.2,
        "gen_ai.response.model": "gpt-4o-mini-2024-07-18",
        "gen_ai.response.id": f"chatcmpl-{secrets.token_hex(12)}",
        "gen_ai.system_instructions": '[{"type":"text","content":"You are a harbour assistant."}]',
        "gen_ai.input.messages": messages("user", 100),
        "gen_ai.output.messages": messages("assistant", 42),
        "gen_ai.usage.input_tokens": 120,
        "gen_ai.usage.output_tokens": 18,
        "gen_ai.usage.cache_read.input_tokens": 64,
        "gen_ai.usage.details.reasoning_tokens": 0,
        "server.address": "models.example",
        "server.port": 443,
        "user.id": "u-7",
        "operation.cost": 0.000024,
    }


def new_batch():
    """The body, and the id of its last trace. Each trace is new, and its first span is its root."""
    traces = [(secrets.token_bytes(16), secrets.token_bytes(8)) for _ in range(TRACES)]
    spans = []
    for number in range(SPANS):
        trace, root = traces[number % TRACES]
        is_root = number < TRACES
        kind = {"gen_ai.operation.name": "invoke_agent"} if is_root else {}
        spans.append(
            {
                "trace_id": trace,
                "span_id": root if is_root else secrets.token_bytes(8),
                "parent_span_id": b"" if is_root else root,
                "name": "chat gpt-4o-mini",
                "start_time_unix_nano": time.time_ns(),
                "end_time_unix_nano": time.time_ns() + 10**9,
                "attributes": attributes(model_call(number) | kind),
            }
        )
    resource = {"attributes": attributes({"service.name": "harbour", "telemetry.sdk.language": "python"})}
    group = {"resource": resource, "scope_spans": [{"scope": {"name": "pilot"}, "spans": spans}]}
    return ExportTraceServiceRequest(resource_spans=[group]).SerializeToString(), traces[-1][0].hex()


def decode_by_walking(body):
    """The quickest way that we know: our own walk, with no limit, mask, hash or resource."""
    writer = JsonWriter(MAX_NESTING)
    for group in ExportTraceServiceRequest.FromString(body).resource_spans:
        for scope in group.scope_spans:
            for span in scope.spans:
                jsontext.dumps(writer.span(span))


def decode_as_the_server_does(body):
    """With its limits, its search for headers, and each span's resource."""
    for _ in Decoder(Signal.SPANS, SETTINGS, is_json=False).events(body):
        pass


def decode_by_library(body):
    jsontext.dumps(MessageToDict(ExportTraceServiceRequest.FromString(body)))


def record(connection, batches):
    """One exporter, which waits for each answer. Its last trace is then read, in the measured time."""
    for body, _ in batches:
        assert connection.send("POST", "/v1/traces", body, PROTOBUF).read() == b""
    read = json.loads(connection.get(f"/api/v1/executions/{batches[-1][1]}?source=traces"))
    assert read["summary"]["total_tokens"] == (SPANS // TRACES - 1) * 138


def recording_rate(server, exporters):
    shares = [[new_batch() for _ in range(BATCHES // exporters)] for _ in range(exporters)]
    connections = [Connection(server) for _ in shares]
    with ThreadPoolExecutor(exporters) as pool:
        elapsed = seconds(lambda: list(pool.map(record, connections, shares)))
    wait_until_idle(server)
    return SPANS * BATCHES / elapsed


def decoding_rate(decode, bodies):
    return SPANS * len(bodies) / seconds(lambda: [decode(body) for body in bodies])


def wait_until_idle(server):
    """The search index catches up in the background, and would slow whatever is measured next."""
    process, deadline = psutil.Process(server.process.pid), time.monotonic() + 6
    while process.cpu_percent(0.4) > 10 and time.monotonic() < deadline:
        pass


def one_round(server, bodies):
    return (
        decoding_rate(decode_by_walking, bodies),
        decoding_rate(decode_as_the_server_does, bodies),
        decoding_rate(decode_by_library, bodies),
        recording_rate(server, exporters=1),
        recording_rate(server, exporters=EXPORTERS),
    )


def measure(server):
    record(Connection(server), [new_batch()])
    wait_until_idle(server)
    bodies = [new_batch()[0] for _ in range(BATCHES)]
    rounds = [one_round(server, bodies) for _ in range(ROUNDS)]
    walked, by_decoder, by_library, alone, together = map(statistics.median, zip(*rounds, strict=True))
    batches = f"{SPANS} spans of {len(bodies[0]) / SPANS / 1000:.1f} kB in {TRACES} traces"
    for work, rate in ((f"{EXPORTERS} exporters", together), ("One exporter", alone)):
        detail = (
            f"{rate:,.0f} spans/s durable, against {walked:,.0f} only decoded by a bare walk; "
            f"{rate / by_decoder:.2f}x the server's decoder, {rate / by_library:.2f}x `MessageToDict`"
        )
        yield Result(f"{work} of batches of {batches}", rate / walked, "x", detail, at_least=0.17)
