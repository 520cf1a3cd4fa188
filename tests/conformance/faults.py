"""Planted faults, each with the requirement that is meant to catch it."""

from collections.abc import Callable
from dataclasses import dataclass

from replay_conformance.apis import APIS
from tests.conformance import mischief as m
from tests.conformance.mischief import GONE, adds, answers, edits, ignores, instead_of, refuses, when
from tests.conformance.proxy import SSE


@dataclass
class Fault:
    requirement: str
    name: str
    operations: str
    act: Callable
    valid: bool = True
    """Whether every answer is still valid by the contract."""

    async def handle(self, passage):
        return await m.changed(dict.fromkeys(self.operations.split(), self.act))(passage)


def has(name):
    return lambda passage: name in passage.query or name in passage.headers


def plus(amount):
    return lambda number: number + amount


def first_type_only(passage):
    passage.query["eventTypes"] = passage.query["eventTypes"].split(",")[0]


def as_run_line(event):
    line = {"scope": "run", "stream": "stdout", "level": "info", "message": "Hello."}
    return event | {"type": "console.line", "payload": line}


def without(*names):
    return lambda value: {name: field for name, field in value.items() if name not in names}


LONG_AGO = "2020-01-01T00:00:00.000000Z"
OWNER = m.asks(m.as_owner)
PAGE, STREAM = "getWorkflowReplayPage", "streamWorkflowReplay"
BOTH = f"{PAGE} {STREAM}"
EMPTY_PAGE = answers(200, {"workflow_run_id": "r", "conversation_id": "c", "items": [], "next_cursor": None})
RECEIPT = answers(201, {"ingested": 1, "first_sequence": 1, "last_sequence": 1, "head_hash": "0" * 64})
SIGNED = answers(200, {"bucket": "b", "path": "p", "url": "https://files.example/p"})
LIST, DETAIL, EXPORT = "listExecutions", "getExecution", "exportExecution"
REPLAY, CONTEXT = "getSessionReplay", "steps.*.context"
LOG = "getRunEvents"
FEED, HISTORY, SIGN = "streamThreadEvents", "getThreadHistory", "getAttachmentUrl"


def sse(act):
    return when(has("stream"), act)


def ndjson(act):
    return when(lambda passage: "ndjson" in passage.headers.get("Accept", ""), act)


# fmt: off
TABLE = [
    ("WF-AUTHENTICATION", "the stream needs no token", STREAM, instead_of(401, OWNER)),
    ("WF-SCOPE", "the scope is not checked", PAGE, instead_of(403, OWNER)),
    ("WF-ABSENT", "an unknown run is an empty page", PAGE, instead_of(404, EMPTY_PAGE)),
    ("WF-TENANT", "another tenant's run is 403, which shows that it exists", BOTH,
     instead_of(404, refuses(403))),
    ("WF-TENANT-HEADERS", "a viewer may not replay", BOTH, when(has("X-Tenant-Role"), refuses(403))),
    ("WF-NO-ESCALATION", "X-Tenant-Id is believed", BOTH, when(has("X-Tenant-Id"), OWNER)),
    ("WF-CONVERSATION", "a run with no conversation is 404", BOTH, instead_of(409, refuses(404))),
    ("WF-IDENTITY", "later pages name another conversation", PAGE,
     when(has("cursor"), edits("conversation_id", "00000000-0000-4000-8000-000000000000"))),
    ("WF-EXACT", "a frame is dropped", PAGE, edits("items.3", GONE)),
    ("WF-EXACT", "deltas are trimmed", PAGE, edits("items.*.delta", lambda delta: delta[:-1])),
    ("WF-ONE-RUN", "another run's frame is mixed in", PAGE, edits("items.2.workflow.workflow_run_id", "x")),
    ("WF-EVENT-IDS", "two frames change places", PAGE, m.swaps("items")),
    ("WF-LIMIT", "a page has one frame too many", PAGE, m.shifts("limit", 1)),
    ("WF-DEFAULT-LIMIT", "the default limit is 100", PAGE, m.assumes(limit="100")),
    ("WF-PAGING", "a cursor skips a frame", PAGE, when(has("cursor"), edits("items.0", GONE))),
    ("WF-END", "the cursor ends a page early", PAGE, when(has("cursor"), edits("next_cursor", None))),
    ("WF-CURSOR-REUSE", "a cursor is used up", PAGE, m.from_second_time(edits("items", []))),
    ("WF-CURSOR-MALFORMED", "a malformed cursor starts over", PAGE, instead_of(400, ignores("cursor"))),
    ("WF-CURSOR-FIRST", "a bad cursor is an empty stream", STREAM, instead_of(400, answers(200, [], SSE))),
    ("WF-CURSOR-SCOPE", "a cursor works on any run", BOTH, instead_of(400, ignores("cursor"))),
    ("WF-STREAM-FRAMING", "messages have names", STREAM, adds("*", event="frame")),
    ("WF-STREAM-EQUAL", "the stream loses its last frame", STREAM, edits("-1", GONE)),
    ("WF-STREAM-EQUAL", "the stream is out of order", STREAM, m.swaps("")),
    ("WF-STREAM-CURSOR", "the stream ignores the cursor", STREAM, ignores("cursor")),
    ("WF-STREAM-ENDS", "the stream never ends", STREAM, m.stays_open),
    ("WF-ATTACHMENTS", "attachments lose their ids", PAGE,
     edits("items.*.final.attachments.*.object_id", GONE), False),
    ("WF-FULL-LAST-PAGE", "the last page has a cursor", PAGE, edits("next_cursor", lambda it: it or "more")),
    ("WF-CURSOR-ALTERED", "an altered cursor is an empty page", PAGE, instead_of(400, EMPTY_PAGE)),
    ("WF-LIMIT-RANGE", "a bad limit is ignored", PAGE, instead_of(400, ignores("limit")), False),
    ("WF-UNBUFFERED", "the stream may be buffered", STREAM, m.sets_header("X-Accel-Buffering", "yes")),
    ("WF-BYTES", "frames are parsed and written again", STREAM, edits("", lambda same: same)),
    ("WF-REFUSED-FRAMES", "raw provider data is accepted", "recordWorkflowFrames",
     m.rewrites_body(lambda body: {"events": list(map(without("raw_event"), body["events"]))}), False),
    ("WF-CONTRACT", "event_id is a string", PAGE, edits("items.*.event_id", str), False),

    ("EX-ABSENT", "an unknown execution has a step", "listExecutionSteps",
     instead_of(404, answers(200, [{"step_index": 0}])), False),
    ("EX-LIST-DEFAULTS", "the default limit is 20", LIST, m.assumes(limit="20")),
    ("EX-LIST-PAGING", "offset is ignored", LIST, ignores("offset")),
    ("EX-LIST-TOTAL", "total counts one page", LIST,
     edits("", lambda page: page | {"total": len(page["executions"])})),
    ("EX-FILTER-STATUS", "status is ignored", LIST,
     when(lambda p: "workflow_id" not in p.query, ignores("status"))),
    ("EX-FILTER-WORKFLOW", "workflow_id is ignored", LIST, ignores("workflow_id")),
    ("EX-FILTER-TIME", "start_time is ignored", LIST, ignores("start_time")),
    ("EX-FILTER-TIME", "end_time is ignored", LIST, ignores("end_time")),
    ("EX-DETAIL", "the list's totals are stale", LIST, edits("executions.*.total_tokens", 1)),
    ("EX-EXACT", "a step has another model", DETAIL, edits("steps.1.model", "large")),
    ("EX-TOTALS", "the cost is counted twice", DETAIL, edits("summary.total_cost_usd", lambda it: it * 2)),
    ("EX-TOTALS", "a failed step counts as completed", DETAIL, edits("summary.completed_steps", plus(1))),
    ("EX-STEPS", "the last step is missing", "listExecutionSteps", edits("-1", GONE)),
    ("EX-STEP", "every index gives step 0", "getExecutionStep",
     m.asks(lambda p: setattr(p, "path", p.path.rpartition("/")[0] + "/0"))),
    ("EX-TIMELINE", "durations are in seconds", "getExecutionTimeline", edits("*.duration_ms", 1)),
    ("EX-TIMELINE-FLAGS", "no step has an error", "getExecutionTimeline", edits("*.has_error", False)),
    ("EX-TIMELINE-FLAGS", "no step has an approval", "getExecutionTimeline", edits("*.has_approval", False)),
    ("EX-EXPORT", "policies are left out by default", EXPORT, m.assumes(include_policies="false")),
    ("EX-EXPORT-INPUT", "include_input is ignored", EXPORT, ignores("include_input")),
    ("EX-EXPORT-OUTPUT", "include_output is ignored", EXPORT, ignores("include_output")),
    ("EX-EXPORT-POLICIES", "include_policies is ignored", EXPORT, ignores("include_policies")),
    ("EX-DELETE", "a delete does nothing", "deleteExecution", answers(204)),
    ("EX-NEWEST-FIRST", "the list is oldest first", LIST, edits("executions", lambda found: found[::-1])),
    ("EX-SUPERSEDED", "costs have float noise", DETAIL, edits("summary.total_cost_usd", 0.1 + 0.2)),
    ("EX-EXPORT-SUMMARY", "the summary keeps its input", EXPORT, adds("summary", input_summary={"a": 1})),
    ("EX-BAD-PARAMETER", "a bad parameter is 403", LIST, instead_of(400, refuses(403))),
    ("EX-CONTRACT", "a step has no status", DETAIL, edits("steps.*.status", GONE), False),

    ("SE-ABSENT", "an unknown session is 400", REPLAY, instead_of(404, refuses(400))),
    ("SE-BAD-PARAMETER", "an unknown type is ignored", REPLAY, instead_of(400, ignores("eventTypes"))),
    ("SE-DEFAULTS", "context is off by default", REPLAY, m.assumes(includeContext="false")),
    ("SE-EXACT", "two events change places", REPLAY, m.swaps("steps")),
    ("SE-CHAIN-VALID", "chainValid is always false", REPLAY, edits("chainValid", False)),
    ("SE-INDEX", "steps are numbered from 1", REPLAY, edits("steps.*.index", plus(1))),
    ("SE-PAGING", "context starts anew on each page", REPLAY,
     when(has("offset"), edits(f"{CONTEXT}.llmHistory", []))),
    ("SE-HAS-MORE", "hasMore is always true", REPLAY, edits("pagination.hasMore", True)),
    ("SE-FILTER", "only the first of eventTypes counts", REPLAY,
     when(has("eventTypes"), m.asks(first_type_only))),
    ("SE-NO-CONTEXT", "includeContext is ignored", REPLAY, ignores("includeContext")),
    ("SE-PAIRING", "a call pairs with the next response, whatever its id", REPLAY,
     edits("steps", lambda s: [*s[:3], s[3] | {"pairedEvent": s[5]["event"]}, *s[4:]] if len(s) > 5 else s)),
    ("SE-PAIR-DURATION", "pairDurationMs is 0", REPLAY, edits("steps.*.pairDurationMs", lambda ms: ms and 0)),
    ("SE-EVENT-COUNTS", "eventCounts is one too high", REPLAY, edits(f"{CONTEXT}.eventCounts.*", plus(1))),
    ("SE-ELAPSED", "elapsedMs is in seconds", REPLAY, edits(f"{CONTEXT}.elapsedMs", lambda ms: ms // 1000)),
    ("SE-COST", "a call's cost shows a step late", REPLAY, edits("steps.1.context.cumulativeCostUsd", 0)),
    ("SE-LLM-HISTORY", "llmHistory holds only the last call", REPLAY,
     edits(f"{CONTEXT}.llmHistory", lambda calls: calls[-1:])),
    ("SE-HISTORY-CAP", "llmHistory holds 20 calls", REPLAY,
     edits(f"{CONTEXT}.llmHistory", lambda calls: calls[-20:])),
    ("SE-TOOL-RESULTS", "a result shows before its response", REPLAY,
     adds("steps.3.context.toolResults.*", result="slow result")),
    ("SE-ERROR-COUNT", "errors are not counted", REPLAY, edits(f"{CONTEXT}.errorCount", 0)),
    ("SE-SUMMARY", "the summary covers one page", REPLAY,
     when(has("offset"), edits("summary.totalToolCalls", 0))),
    ("SE-FILTER-CONTEXT", "a filter loses the pairs", REPLAY,
     when(has("eventTypes"), edits("steps.*.pairedEvent", None))),
    ("SE-FRESH", "the cache is stale after an append", REPLAY, m.remembers(lambda passage: passage.path)),
    ("SE-APPROVALS", "an approval stays pending", REPLAY,
     edits(f"{CONTEXT}.pendingApprovals.*.status", "pending")),
    ("SE-REDACTION", "redacted is ignored", "recordSessionEvents",
     m.asks(lambda p: setattr(p, "body", p.body.replace(b'"redacted": true', b'"redacted": false')))),
    ("SE-TOOL-FAILED", "a failed call looks like a success", REPLAY,
        edits(f"{CONTEXT}.toolResults.*.failed", False)),
    ("SE-TOOL-LIMIT", "toolResultsLimit is ignored", REPLAY, ignores("toolResultsLimit")),
    ("SE-AT-SEQUENCE", "atSequence is one too far", REPLAY, m.shifts("atSequence", 1)),
    ("SE-CONTRACT", "there is no summary", REPLAY, edits("summary", GONE), False),

    ("RU-RUN", "a run names another workspace", "getRun", edits("run.workspace_id", "other")),
    ("RU-NDJSON", "Accept is ignored", LOG, ignores("Accept")),
    ("RU-EXACT", "an event is dropped", LOG, ndjson(edits("2", GONE))),
    ("RU-TERMINAL", "run.completed comes twice", LOG, ndjson(edits("", lambda log: log + log[-1:]))),
    ("RU-PAGES", "a page skips an event", LOG, edits("next_after_sequence", lambda it: it and it + 1)),
    ("RU-SSE-FRAMING", "ids start at 0", LOG, sse(edits("*.id", lambda number: int(number) - 1))),
    ("RU-SSE-FRAMING", "messages have no name", LOG, sse(edits("*.event", GONE))),
    ("RU-SSE-EQUAL", "the stream drops an event", LOG, sse(edits("4", GONE))),
    ("RU-RESUME-QUERY", "after_sequence repeats an event", LOG, m.shifts("after_sequence", -1)),
    ("RU-RESUME-HEADER", "Last-Event-ID is ignored", LOG, ignores("Last-Event-ID")),
    ("RU-RESUME-HEADER", "Last-Event-ID skips an event", LOG, m.shifts("Last-Event-ID", 1)),
    ("RU-RESUME-PRECEDENCE", "the header wins", LOG, when(has("Last-Event-ID"), ignores("after_sequence"))),
    ("RU-LIVE", "the stream ends with what is stored", LOG, sse(m.does_not_follow)),
    ("RU-CREATE", "a run stays queued", "getRun", edits("run.status", "queued")),
    ("RU-CREATE-STREAM", "the stream starts after run.queued", "createRun", sse(edits("0", GONE))),
    ("RU-BODY-STREAM", "`stream` in the body is ignored", "createRun", m.rewrites_body(without("stream"))),
    ("RU-BUILD", "a build has an empty id", "createBuild", edits("build_id", "")),
    ("RU-BUILD-STREAM", "a build's stream has a run's line", "createBuild",
     sse(edits("0.data", as_run_line))),
    ("RU-STAMPS", "events share an id", LOG, ndjson(edits("*.event_id", "one"))),
    ("RU-ENDS", "resuming at the end is 200", LOG, instead_of(204, answers(200, [], SSE))),
    ("RU-PLACE", "any workspace reaches a run", "getRun",
     m.asks(lambda p: setattr(p, "path", "/workspaces/demo/" + p.path.split("/", 3)[3]))),
    ("RU-SUMMARY", "the header counts as a row", "getRun", edits("summary.rows", plus(1))),
    ("RU-CANCEL", "a cancel ends the run as failed", LOG, ndjson(edits("-1.payload.status", "failed"))),
    ("RU-REUSE", "every run builds anew", "createRun",
     m.rewrites_body(lambda body: body | {"force_rebuild": True})),
    ("RU-STORAGE", "a signed URL is cut short", "getDownloadUrl", edits("url", lambda url: url[:-1])),
    ("RU-CONTRACT", "a run has a status of its own", "getRun", edits("run.status", "done"), False),

    ("TH-FRAMING", "messages have no id", FEED, edits("*.id", GONE)),
    ("TH-TYPES", "events name another thread", FEED, edits("2.data.threadId", "other")),
    ("TH-EXACT", "a delta is repeated", FEED, edits("", lambda found: found[:4] + found[3:])),
    ("TH-MESSAGE-ORDER", "content comes before its start", FEED, m.swaps("", 2)),
    ("TH-DELTAS", "two deltas change places", FEED, m.swaps("", 3)),
    ("TH-MESSAGE-END", "the end of a message names its model", FEED,
     m.edits_events("TEXT_MESSAGE_END", lambda event: event | {"model": "large"}), False),
    ("TH-TOOL-RESULT", "a result has another call's output", FEED,
     edits("*.data.toolAgentOutput.tool_call_id", "other")),
    ("TH-HISTORY-THREAD", "threadId is ignored", HISTORY, ignores("threadId")),
    ("TH-HISTORY-LATEST", "the latest thread has no messages", HISTORY,
     when(lambda p: not p.query, edits("snapshot.messages", []))),
    ("TH-HISTORY-DAY", "a day holds another day's message", HISTORY,
     edits("snapshot.messages.0.timestamp", LONG_AGO)),
    ("TH-HISTORY-BEFORE", "before is ignored", HISTORY, ignores("before")),
    ("TH-HISTORY-MORE", "hasMore is always false", HISTORY, edits("snapshot.hasMore", False)),
    ("TH-HISTORY-ORDER", "messages are out of order", HISTORY, m.swaps("snapshot.messages", 0)),
    ("TH-HISTORY-EXACT", "history holds only the first delta", HISTORY,
     edits("snapshot.messages.*.content", lambda content: content[:4])),
    ("TH-SIGNED-URL", "the URL is for another path", SIGN, edits("path", "other")),
    ("TH-SIGNED-BUCKET", "any bucket is signed", SIGN, instead_of(403, SIGNED)),
    ("TH-SIGNED-PATH", "a path with .. is signed", SIGN,
     when(lambda p: ".." in p.query.get("path", ""), SIGNED)),
    ("TH-SIGNED-REQUIRED", "bucket has a default", SIGN, instead_of(400, SIGNED)),
    ("TH-RESUME", "resuming repeats a frame", FEED, m.shifts("Last-Event-ID", -1)),
    ("TH-ONE-RUN", "runId is ignored", FEED, ignores("runId")),
    ("TH-STOCK", "state events are left out", FEED,
     edits("", lambda found: [each for each in found if "STATE" not in each["data"]["type"]])),
    ("TH-CANCEL", "a cancel leaves no RUN_ERROR", FEED, edits("-1", GONE)),
    ("TH-AGENT", "a resent message is stored again", "startAgentRun", m.rewrites_body(
        lambda body: body | {"messages": [body["messages"][0] | {"id": body["runId"]}]})),
    ("TH-AGENT-INPUT", "a run's context is not stored", "startAgentRun", m.rewrites_body(
        lambda body: body | {"context": []})),
    ("TH-LIST", "threads have no preview", "listThreads", edits("threads.*.preview", "")),
    ("TH-PRIVATE", "a colleague can read a thread's ledger", "getStreamEvents", OWNER),
    ("TH-BAD-DATE", "a bad date is ignored", HISTORY, instead_of(400, ignores("before")), False),
    ("TH-CONTRACT", "hasMore is a string", HISTORY, edits("snapshot.hasMore", "no"), False),
]
# fmt: on


def of_every_api(api):
    def skips_bad_events(body):
        return body | {"events": list(filter(None, body["events"]))}

    table = [
        ("TOKEN", "a token's signature is not checked", api.read, when(has("Authorization"), OWNER)),
        ("ISOLATION", "tenants are not kept apart", api.read, OWNER),
        ("VIEWER", "X-Tenant-Role is ignored", api.record, ignores("X-Tenant-Role")),
        ("IDEMPOTENT", "Idempotency-Key is ignored", api.record, ignores("Idempotency-Key")),
        (
            "EXPECTED",
            "expected_sequence is ignored",
            api.record,
            m.rewrites_body(without("expected_sequence")),
        ),
        ("ATOMIC", "a bad event is skipped", api.record, m.rewrites_body(skips_bad_events), False),
        ("CHAIN", "an exported event has another time", "exportStream", edits("2.recorded_at", LONG_AGO)),
        ("TICKET", "any ticket reads any stream", "getStreamEvents", answers(200, [], SSE)),
        ("AS-EXECUTION", "the view loses a step", DETAIL, edits("steps.0", GONE)),
        ("AS-SESSION", "the view makes up a cost", REPLAY, edits("summary.totalCost", plus(0.01))),
        ("FUZZ", "a route that is rarely used fails", RARE[api.name], refuses(500), False),
    ]
    if api.ends:
        table.append(("CLOSED", "an append after the end is accepted", api.record, instead_of(409, RECEIPT)))
    return [(f"{api.code}-{name}", *rest) for name, *rest in table]


RARE = {
    "workflows": STREAM,
    "executions": "getExecutionTimeline",
    "sessions": "getSessionTimeline",
    "runs": LOG,
    "threads": SIGN,
}
FAULTS = [Fault(*row) for row in TABLE + [row for name in RARE for row in of_every_api(APIS[name])]]
