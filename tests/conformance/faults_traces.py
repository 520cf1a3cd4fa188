"""Planted faults of the traces API."""

import secrets

from tests.conformance.faults import OWNER, Fault
from tests.conformance.mischief import GONE, answers, asks, edits, instead_of, rewrites_body, when

SPANS = "exportTraces"


def in_each_span(change):
    def rewrite(request):
        for span in request["resourceSpans"][0]["scopeSpans"][0]["spans"]:
            change(span)
        return request

    return rewrites_body(rewrite)


def without_resource(request):
    del request["resourceSpans"][0]["resource"]
    return request


def keep_the_header(passage):
    passage.body = passage.body.replace(b"extra_headers", b"extra")


def price_as_recorded(summary):
    return summary | {"total_cost_usd": summary["estimated_cost_usd"]}


def list_traces(passage):
    passage.query["api"] = "traces"


def is_protobuf(passage):
    return "protobuf" in passage.headers["Content-Type"]


FAULTS = [
    Fault("TR-JSON", "the resource is dropped", SPANS, rewrites_body(without_resource)),
    Fault("TR-PROTOBUF", "protobuf is answered in JSON", SPANS, when(is_protobuf, answers(200, {}))),
    Fault(
        "TR-ONCE",
        "each arrival is stored",
        SPANS,
        in_each_span(lambda span: span.update(traceState=secrets.token_hex())),
    ),
    Fault("TR-PARTIAL", "a bad span is dropped without a word", SPANS, edits("partialSuccess", GONE)),
    Fault(
        "TR-LOGS",
        "a record with no trace is dropped without a word",
        "exportLogs",
        edits("partialSuccess", GONE),
    ),
    Fault("TR-EMPTY", "metrics are refused", "exportMetrics", answers(415, {"code": 3, "message": "No."})),
    Fault("TR-ERRORS", "a malformed body succeeds", SPANS, instead_of(400, answers(200, {}))),
    Fault("TR-LANGFUSE", "that path stores nothing", "exportLangfuseTraces", answers(200, {})),
    Fault("TR-HEADERS", "headers inside JSON text are kept", SPANS, asks(keep_the_header)),
    Fault(
        "TR-EXECUTION", "the root's tokens count again", "getExecution", edits("summary.total_tokens", 276)
    ),
    Fault("TR-SESSION", "messages are lost", "getSessionTimeline", edits("events.*.payload.messages", [])),
    Fault(
        "TR-ESTIMATE", "the estimate passes for a cost", "getExecution", edits("summary", price_as_recorded)
    ),
    Fault("TR-ON-REQUEST", "every list has traces", "listStreams", asks(list_traces)),
    Fault("TR-TENANT", "any tenant reads a trace", "getExecution", OWNER),
]
