"""Planted faults of the checks of stored values, of missing operations, and of OTLP."""

import json

from tests.conformance import mischief as m
from tests.conformance.faults import DETAIL, FEED, HISTORY, LOG, PAGE, REPLAY, STREAM, Fault
from tests.conformance.mischief import answers, edits, instead_of, when
from tests.conformance.proxy import SSE

SPANS, PROTOBUF = "exportTraces", "application/x-protobuf"
READS = {"WF": PAGE, "EX": DETAIL, "SE": REPLAY, "RU": LOG, "TH": FEED}
RARE = {"WF": STREAM, "EX": "getExecutionTimeline", "RU": "createBuild", "TH": "startAgentRun"}


def respells(old, new):
    return edits("", lambda value: json.loads(json.dumps(value, ensure_ascii=False).replace(old, new)))


def sends(text):
    return lambda passage: text in passage.body


def is_json(passage):
    return passage.headers["Content-Type"] == "application/json"


def in_its_type(status, protobuf, value):
    async def act(passage):
        await (answers(status, value) if is_json(passage) else answers(status, protobuf, PROTOBUF))(passage)

    return act


REFUSAL = in_its_type(400, b"\x12\x03No.", {"code": 3, "message": "No."})
REMEMBERS = m.remembers(lambda passage: passage.request.path_qs)
FAULTS = [
    *(
        Fault(f"{code}-VALUES", "an emoji becomes ?", read, respells("🌊", "?"))
        for code, read in READS.items()
    ),
    *(
        Fault(f"{code}-LARGE", "a long text loses its end", read, respells("0229潮", ""))
        for code, read in READS.items()
    ),
    *(
        Fault(f"{code}-CURRENT", "a cache is never refreshed", read, REMEMBERS)
        for code, read in (READS | {"TH": HISTORY}).items()
        if code != "SE"
    ),
    *(
        Fault(f"{code}-OPERATIONS", "an operation is missing", rare, answers(405, {}), False)
        for code, rare in RARE.items()
    ),
    Fault("TH-REPLAYS", "the stream replays nothing", FEED, instead_of(200, answers(200, [], SSE))),
    Fault("TR-OTLP-SUCCESS", "a span is rejected", SPANS, answers(200, b"\x0a\x02\x08\x01", PROTOBUF)),
    Fault(
        "TR-OTLP-GZIP",
        "gzip is refused",
        SPANS,
        when(lambda passage: "Content-Encoding" in passage.request.headers, REFUSAL),
    ),
    Fault(
        "TR-OTLP-EMPTY", "an empty request is refused", SPANS, when(lambda passage: not passage.body, REFUSAL)
    ),
    Fault("TR-OTLP-JSON", "JSON is refused", SPANS, when(is_json, REFUSAL)),
    Fault("TR-OTLP-JSON-FORMS", "an unknown field is refused", SPANS, when(sends(b"Later"), REFUSAL)),
    Fault("TR-OTLP-BAD-DATA", "bad data is taken", SPANS, instead_of(400, in_its_type(200, b"", {}))),
    Fault(
        "TR-OTLP-STATUS", "a refusal says nothing", SPANS, instead_of(400, in_its_type(400, b"", {})), False
    ),
    Fault(
        "TR-OTLP-TYPE",
        "every refusal is JSON",
        SPANS,
        instead_of(400, answers(400, {"code": 3, "message": "No."})),
    ),
]
