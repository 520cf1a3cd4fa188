"""Inputs that are large, or that would make a large answer, and OTLP's further codings and paths."""

import gzip
import json

from replay_conformance.apis import access, traces, workflows
from replay_conformance.apis.traces import new_trace, request, span, stored
from replay_conformance.probe import Probe
from replay_conformance.transport import Reading
from replay_conformance.verdicts import holds, needs, require, same
from replay_contracts import wire


def zstd_frame(content: bytes) -> bytes:
    """One block that is stored as it is (RFC 8878), for which no library is needed."""
    header = b"\x28\xb5\x2f\xfd\xa0" + len(content).to_bytes(4, "little")
    return header + (len(content) << 3 | 1).to_bytes(3, "little") + content


@traces.api.full("ZSTD", "A request in zstd is stored.")
async def zstd(probe: Probe) -> None:
    trace = new_trace(probe)
    body = zstd_frame(json.dumps(request(span(trace, 1))).encode())
    await probe.extension("exportTraces", body=body, headers={"Content-Encoding": "zstd"})
    same(len(await stored(probe, trace)), 1, "the number of events")


@traces.api.full("LARGE-SPAN", "A span with a value of 9 MB is stored, whole or with a warning.")
async def large_span(probe: Probe) -> None:
    trace = new_trace(probe)
    large = request(span(trace, 1, {"port": "Port Ellen", "image": "A" * 9_000_000}))
    body = gzip.compress(json.dumps(large).encode())
    answer = await probe.extension("exportTraces", body=body, headers={"Content-Encoding": "gzip"})
    events = await stored(probe, trace)
    same(len(events), 1, "the number of events")
    kept = events[0]["span"]["attributes"]
    holds(kept[:1], traces.attributes({"port": "Port Ellen"}), "the other attribute")
    if len(json.dumps(kept)) < 9_000_000:
        warning = answer.json_as(wire.OtlpTracesResponse).get("partialSuccess", {}).get("errorMessage")
        require(warning, "partialSuccess.errorMessage", "a warning", warning)


@traces.api.full("LANGFUSE-SIGNALS", "The Langfuse SDK's base address takes log records and metrics too.")
async def langfuse_signals(probe: Probe) -> None:
    trace = new_trace(probe)
    record = {"traceId": trace, "body": {"stringValue": "Low water."}}
    await probe.extension(
        "exportLangfuseLogs", body={"resourceLogs": [{"scopeLogs": [{"logRecords": [record]}]}]}
    )
    holds(await stored(probe, trace), [{"logRecord": record}], "events")
    same((await probe.extension("exportLangfuseMetrics", body={})).json, {}, "the answer to metrics")


@access.api.full("SMALL-BODY", "Signing in, which needs no token, is 413 for a body over 16 KiB.")
async def small_body(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    await probe.extension("getSignIn")
    (await probe.call("redeemSignInCode", body=b"{}".ljust(16_385), token="", valid=False)).expect(413)


@workflows.api.full("MARKDOWN-SIZE", "Markdown that repeats a long address gets an answer in proportion.")
async def markdown_size(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    text = f"[a]: /{'x' * 4000}\n\n" + "[a] " * 500
    size = len((await probe.extension("parseMarkdown", body={"texts": [text]})).body)
    require(size < 100 * len(text), "the answer's size", "under 100 times the text's", size)


@workflows.api.full("END-MARKER", "To `Prefer: end-marker`, a stream that has ended closes with `: end`.")
async def end_marker(probe: Probe) -> None:
    await workflows.api.known(probe)
    asks = {"Prefer": "end-marker"}
    answer = (await probe.call(workflows.STREAM, headers=asks, reading=Reading(), **probe.ids)).expect(200)
    same(answer.headers.get("preference-applied"), "end-marker", "Preference-Applied")
    same(answer.body[-7:].decode(errors="replace"), ": end\n\n", "the last bytes")
