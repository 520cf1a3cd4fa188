# Written by `replay contracts generate`. Do not edit.
from __future__ import annotations

from typing import Annotated, Any, Literal, Union

from pydantic import ConfigDict, Field, StringConstraints
from typing_extensions import TypeAliasType

from replay_contracts.base import Model


class AdeEvent(Model):
    """
    A `RunEvent` as it is replayed, with the server's stamps.
    """

    type: str
    event_id: str
    created_at: str
    sequence: Annotated[int, Field(ge=1)]
    source: Annotated[str, Field(description="`api` for the server, or `engine`.")]
    workspace_id: str
    configuration_id: str
    run_id: str | None = None
    build_id: str | None = None
    payload: dict[str, Any]


class PatchItem(Model):
    op: Literal["add", "remove", "replace", "move", "copy", "test"]
    from_: Annotated[str | None, Field(alias="from")] = None
    value: Any | None = None
    path: str


class AgUiMetadata(Model):
    model_config = ConfigDict(
        extra="allow",
    )


class DeltaItem(Model):
    op: Literal["add", "remove", "replace", "move", "copy", "test"]
    from_: Annotated[str | None, Field(alias="from")] = None
    value: Any | None = None
    path: str


class AgentError(Model):
    code: str
    message: str
    retryable: bool | None = None
    details: dict[str, Any] | None = None


class AgentMessage(Model):
    """
    An AG-UI message. Its other fields are kept.
    """

    id: str
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    content: Annotated[Any | None, Field(description="Text; or parts, of which history shows the text.")] = (
        None
    )
    toolCallId: str | None = None
    metadata: Annotated[
        dict[str, Any] | None,
        Field(
            description="Kept in history. `attachments` lists objects by `bucket`, `path` and `object_id`."
        ),
    ] = None


class AgentRun(Model):
    threadId: str
    runId: str


ApiName = TypeAliasType(
    "ApiName", Literal["executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"]
)


class ApprovalEntry(Model):
    requestId: str | None = None
    action: str | None = None
    status: Literal["pending", "granted", "denied", "expired"]


class ApprovalPayload(Model):
    requestId: str | None = None
    action: str | None = None
    decidedBy: Annotated[Any | None, Field(description="Shown if it is a text.")] = None
    reason: Annotated[Any | None, Field(description="Shown if it is a text.")] = None


class AttachmentUrl(Model):
    bucket: str
    path: str
    url: str
    expires_at: str | None = None


class Build(Model):
    build_id: str
    status: Literal["queued", "building", "active", "failed", "canceled"]
    workspace_id: str
    configuration_id: str
    created_at: str
    reason: str | None = None


class BuildCompletedPayload(Model):
    status: Literal["active", "failed", "canceled"]
    exit_code: int | None = None
    duration_ms: Annotated[float, Field(ge=0.0)]
    error: Any | None = None


class BuildRequest(Model):
    force_rebuild: bool = False
    stream: Annotated[bool | None, Field(description="True does what `?stream=true` does.")] = None


class BuildStatePayload(Model):
    status: str
    reason: Literal["force_rebuild", "dirty_or_missing", "reuse_ok"] | None = None
    should_build: bool | None = None


class CallDraft(Model):
    arguments: Annotated[str | None, Field(description="A tool's arguments so far.")]
    answer: Annotated[str | None, Field(description="What a model has said so far.")]


class ChunkTarget(Model):
    """
    The field that the chunks add up to.
    """

    entity_kind: Literal["tool_call", "message"]
    entity_id: str
    field: str
    part_index: Annotated[int | None, Field(ge=0)] = None


class ConsoleLinePayload(Model):
    scope: Literal["build", "run"]
    stream: Literal["stdout", "stderr"]
    level: str
    message: str
    truncated: Annotated[bool | None, Field(description="Output was left out here.")] = None


class ContainerFileCitation(Model):
    """
    A file that code wrote in its container.
    """

    type: Literal["container_file_citation"]
    start_index: Annotated[int, Field(ge=0)]
    end_index: Annotated[int, Field(ge=0)]
    container_id: str
    file_id: str
    filename: str | None = None
    url: str | None = None


class CostPayload(Model):
    costUsd: Annotated[float | None, Field(ge=0.0, le=1000000000.0)] = None
    provider: Annotated[Any | None, Field(description="Shown if it is a text.")] = None
    model: Annotated[Any | None, Field(description="Shown if it is a text.")] = None


class DayCount(Model):
    day: str
    count: Annotated[int, Field(ge=0)]


class DerivedDifference(Model):
    what: str
    stored: str
    derived: str


class DialectRunError(Model):
    type: Literal["RUN_ERROR"]
    threadId: str
    runId: str
    message: str


class DialectRunFinished(Model):
    type: Literal["RUN_FINISHED"]
    threadId: str
    runId: str


class DialectRunStarted(Model):
    type: Literal["RUN_STARTED"]
    threadId: str
    runId: str


class DialectStepFinished(Model):
    type: Literal["STEP_FINISHED"]
    threadId: str
    runId: str
    stepName: str


class DialectStepStarted(Model):
    type: Literal["STEP_STARTED"]
    threadId: str
    runId: str
    stepName: str


class DialectTextMessageContent(Model):
    type: Literal["TEXT_MESSAGE_CONTENT"]
    threadId: str
    runId: str
    messageId: str
    delta: str


class DialectTextMessageStart(Model):
    type: Literal["TEXT_MESSAGE_START"]
    threadId: str
    runId: str
    messageId: str
    role: Literal["assistant", "system", "user", "tool"]
    stage: str | None = None


class DiffChange(Model):
    """
    `after` less `before`. A time or a cost is absent unless both have one.
    """

    duration_ms: int | None = None
    tokens: int
    cost_usd: Annotated[float | None, Field(description="Of recorded and estimated costs together.")] = None
    cost_is_estimated: bool | None = None


class DiffCounts(Model):
    same: Annotated[int, Field(ge=0)]
    changed: Annotated[int, Field(ge=0)]
    added: Annotated[int, Field(ge=0)]
    removed: Annotated[int, Field(ge=0)]


EstimatedCost = TypeAliasType(
    "EstimatedCost",
    Annotated[
        float,
        Field(
            description="Dollars at list prices, for the tokens that have no recorded cost. No recorded total includes it.",
            ge=0.0,
        ),
    ],
)


class EventSummary(Model):
    sequence: Annotated[int, Field(ge=1)]
    type: Annotated[str, Field(description="In the words of the recording's own API.")]
    time: Annotated[str, Field(description="The event's own time, else that of its recording.")]
    preview: Annotated[
        str, Field(description="Its delta, message, name or status, on one line. It may be empty.")
    ]


class EventTypeCount(Model):
    type: str
    count: Annotated[int, Field(ge=1)]


class ExecutionFinishedEvent(Model):
    """
    The execution ended. Terminal.
    """

    type: Literal["execution.finished"]
    status: Literal["completed", "failed"]
    completed_at: str
    duration_ms: Annotated[
        int | None, Field(description="Without it, the time since the start.", ge=0, le=9007199254740991)
    ] = None
    output_summary: Any | None = None
    error_message: str | None = None
    request_id: Annotated[
        str | None, Field(description="Names the execution to `replay import`. The route's id wins.")
    ] = None


class ExecutionStartedEvent(Model):
    """
    The execution began. It must be the first event.
    """

    type: Literal["execution.started"]
    started_at: str
    workflow_name: Annotated[str, Field(max_length=1000)]
    workflow_id: Annotated[str | None, Field(max_length=1000)] = None
    total_steps: Annotated[
        int | None, Field(description="How many steps are planned.", ge=0, le=9007199254740991)
    ] = None
    org_id: Annotated[str | None, Field(max_length=1000)] = None
    user_id: Annotated[str | None, Field(max_length=1000)] = None
    input_summary: Any | None = None
    request_id: Annotated[
        str | None, Field(description="Names the execution to `replay import`. The route's id wins.")
    ] = None


ExecutionStatus = TypeAliasType(
    "ExecutionStatus", Literal["pending", "running", "completed", "failed", "paused"]
)


ExpectedSequence = TypeAliasType(
    "ExpectedSequence",
    Annotated[
        int,
        Field(
            description="Refuses the request with 409 unless the stream's head is at this sequence. 0 means a new stream.",
            ge=0,
        ),
    ],
)


class ExportEnd(Model):
    end: dict[str, Any]


class ExportOpening(Model):
    replay_export: int


class ExportedHead(Model):
    stream: dict[str, Any]


class ExportedMark(Model):
    mark: list[Any]


class FileCitation(Model):
    """
    An uploaded file behind the text.
    """

    type: Literal["file_citation"]
    file_id: str
    filename: str | None = None
    index: Annotated[int | None, Field(ge=0)] = None
    start_index: Annotated[int | None, Field(ge=0)] = None
    end_index: Annotated[int | None, Field(ge=0)] = None
    url: str | None = None


class FileSearchResult(Model):
    file_id: str
    filename: str | None = None
    score: float | None = None
    text: str | None = None


class FrameNotice(Model):
    """
    Says that the producer withheld part of the frame.
    """

    type: Literal["redacted", "truncated"]
    path: str
    message: str


class FrameScope(Model):
    """
    Marks a frame of an agent that runs inside a tool call.
    """

    type: Literal["agent_tool"]
    tool_call_id: str
    tool_name: str | None = None
    agent: str | None = None


Hash = TypeAliasType(
    "Hash", Annotated[str, Field(description="a SHA-256 digest in lower-case hex", pattern="^[0-9a-f]{64}$")]
)


class Health(Model):
    status: Literal["ok"]
    version: str


class HistoryToolCall(Model):
    id: str
    name: str
    arguments: str
    pending: Annotated[bool, Field(description="It has no result yet.")]
    error: str | None = None


Id = TypeAliasType(
    "Id",
    Annotated[
        str,
        Field(
            description="1 to 200 of A-Z a-z 0-9 . _ : @ -, starting with a letter or digit",
            pattern="^[A-Za-z0-9][A-Za-z0-9._:@-]{0,199}$",
        ),
    ],
)


IgnoredParameters = TypeAliasType(
    "IgnoredParameters",
    Annotated[
        list[str],
        Field(description="The first 20 query parameters that the route does not know. They had no effect."),
    ],
)
"""
The first 20 query parameters that the route does not know. They had no effect.
"""


InferredPart = TypeAliasType("InferredPart", Literal["start", "end", "input", "status", "call"])


class LangfuseOutcome(Model):
    id: str
    status: int
    message: str | None = None


class LangfuseScore(Model):
    id: str | None = None
    traceId: str | None = None
    observationId: Annotated[str | None, Field(description="The span that it is about.")] = None
    name: str | None = None
    value: Annotated[Any | None, Field(description="A number, or a text, which becomes the label.")] = None
    comment: str | None = None


class LangfuseScoreReceipt(Model):
    """
    It has `id` for a single score, `message` if all of a list were stored, and else the counts.
    """

    id: str | None = None
    message: str | None = None
    accepted: int | None = None
    rejected: int | None = None
    errors: list[LangfuseOutcome] | None = None


class LlmHistoryEntry(Model):
    callId: str | None = None
    provider: str | None = None
    model: str | None = None
    messages: list[dict[str, Any]] | None = None
    systemPrompt: str | None = None
    response: str | None = None
    costUsd: float | None = None
    estimated_cost_usd: EstimatedCost | None = None
    latencyMs: float | None = None


class LlmUsage(Model):
    inputTokens: Annotated[int | None, Field(ge=0, le=9007199254740991)] = None
    outputTokens: Annotated[int | None, Field(ge=0, le=9007199254740991)] = None
    cacheReadTokens: Annotated[
        Any | None, Field(description="How many of the input tokens came from a cache, if it is a count.")
    ] = None


Text = TypeAliasType("Text", Annotated[str, Field(max_length=100000)])


class MarkdownTexts(Model):
    texts: Annotated[list[Text], Field(max_length=100)]


class MarkdownToken(Model):
    type: Annotated[
        str,
        Field(
            description="One of text, paragraph, heading, blockquote, bullet_list, ordered_list, list_item, table, thead, tbody, tr, th, td, strong, em, s, link, image, code_inline, code_block, break and hr."
        ),
    ]
    depth: Annotated[int, Field(ge=0)]
    text: Annotated[str | None, Field(description="Of text or code, or the description of an image.")] = None
    url: Annotated[
        str | None, Field(description="Of a link or an image, as it was written. Check it before you use it.")
    ] = None
    level: Annotated[int | None, Field(description="Of a heading.")] = None
    start: Annotated[int | None, Field(description="The first number of an ordered list.")] = None
    language: Annotated[str | None, Field(description="Of a code block.")] = None
    align: Annotated[str | None, Field(description="Of a cell: left, center or right.")] = None


class MarkdownTree(Model):
    tokens: Annotated[
        list[MarkdownToken],
        Field(
            description="In reading order. A token is inside the nearest one before it that has a lower `depth`."
        ),
    ]


class MarkdownTrees(Model):
    trees: list[MarkdownTree]


class MemoryCheckpoint(Model):
    strategy: Literal["compact", "summarize", "trim"]
    trigger_reason: str | None = None
    tokens_before: Annotated[int | None, Field(ge=0)] = None
    tokens_after: Annotated[int | None, Field(ge=0)] = None
    compacted_count: Annotated[int | None, Field(ge=0)] = None


class NewScore(Model):
    """
    It needs a `value` or a `label`.
    """

    model_config = ConfigDict(
        extra="forbid",
    )
    name: Annotated[str, Field(description="1 to 100 characters, with no =", pattern="^[^=]{1,100}$")]
    value: float | None = None
    label: Annotated[str | None, Field(max_length=200, min_length=1)] = None
    comment: Annotated[str | None, Field(max_length=4000)] = None
    step: Annotated[int | None, Field(description="The `index` of the step that it is about.", ge=0)] = None
    run: Annotated[
        str | None, Field(description="The run of a thread that it is about. A `step` implies its own.")
    ] = None


class OpenPayload(Model):
    """
    Any object.
    """

    model_config = ConfigDict(
        extra="allow",
    )


class OtherThreadEvent(Model):
    """
    An event of an older or unknown type, or with parts that the stock client ignores, such as a message of an unknown role. An event of a known type is refused unless it is a `ThreadEvent` without those parts.
    """

    model_config = ConfigDict(
        extra="allow",
    )
    type: Annotated[str, Field(min_length=1)]


class ScopeLog(Model):
    logRecords: list[Any] | None = None


class ResourceLog(Model):
    scopeLogs: list[ScopeLog] | None = None


class OtlpLogsRequest(Model):
    """
    OTLP's `ExportLogsServiceRequest`.
    """

    resourceLogs: list[ResourceLog] | None = None


class Status(Model):
    code: Annotated[int | None, Field(description="0 is unset, 1 ok and 2 an error.")] = None
    message: str | None = None


OtlpSpanId = TypeAliasType(
    "OtlpSpanId", Annotated[str, Field(description="16 lower-case hex digits", pattern="^[0-9a-f]{16}$")]
)


class OtlpStatus(Model):
    """
    A `google.rpc.Status`.
    """

    code: Annotated[int, Field(description="A `google.rpc.Code`.")]
    message: str


OtlpTraceId = TypeAliasType(
    "OtlpTraceId", Annotated[str, Field(description="32 lower-case hex digits", pattern="^[0-9a-f]{32}$")]
)


class ScopeSpan(Model):
    spans: list[Any] | None = None


class ResourceSpan(Model):
    scopeSpans: list[ScopeSpan] | None = None


class OtlpTracesRequest(Model):
    """
    OTLP's `ExportTraceServiceRequest`.
    """

    resourceSpans: list[ResourceSpan] | None = None


OtlpUnsigned = TypeAliasType(
    "OtlpUnsigned", Annotated[str, Field(description="a whole number in a string", pattern="^[0-9]{1,20}$")]
)


class PhaseCompletedPayload(Model):
    phase: str
    status: str
    duration_ms: Annotated[float, Field(ge=0.0)]
    message: str | None = None


class PhaseStartedPayload(Model):
    phase: str
    message: str | None = None


class Problem(Model):
    """
    An RFC 9457 problem document.
    """

    type: str
    title: str
    status: int
    code: Annotated[str, Field(description="Stable; branch on this.")]
    detail: Annotated[str, Field(description="The cause, for people.")]
    parameter: Annotated[str | None, Field(description="The parameter at fault.")] = None
    index: Annotated[int | None, Field(description="The event at fault, counted from 0.")] = None
    field: Annotated[str | None, Field(description="The field at fault, as a dotted path.")] = None


class PromptBlock(Model):
    text: str | None = None


class Receipt(Model):
    """
    Where an append landed.
    """

    ingested: Annotated[int, Field(ge=0)]
    first_sequence: Annotated[int, Field(ge=1)]
    last_sequence: Annotated[int, Field(ge=1)]
    head_hash: Hash


class RecordedInput(Model):
    """
    What the run was given, with its `state`, `tools` and `context`. A message whose id is new joins the history.
    """

    threadId: str | None = None
    runId: str | None = None
    messages: list[AgentMessage]
    state: Annotated[Any | None, Field(description="The state that the run began with.")] = None
    forwardedProps: Annotated[
        Any | None, Field(description="Replay stores none for a run that it drives.")
    ] = None


RecordingAttributeMap = TypeAliasType("RecordingAttributeMap", dict[str, str | list[str]])
"""
Its short facts by name. `tag` is always a list, and so is any other name with several values.
"""


class RecordingError(Model):
    message: Annotated[str, Field(description="Its first 4,000 characters.")]
    sequence: Annotated[int, Field(ge=1)]


class RecordingFailureCause(Model):
    id: str
    title: Annotated[
        str, Field(description="The type and the message, without numbers, ids and quoted values.")
    ]
    step: Annotated[str | None, Field(description="The name of the step that caused it.")]
    error_type: str | None
    message: Annotated[str, Field(description="The start of this run's own message.")]
    step_index: Annotated[int | None, Field(description="That step's `index` in the recording.")]


class RecordingModelShare(Model):
    """
    With the `model` filter, what that model itself used in these rows.
    """

    calls: Annotated[int, Field(ge=0)]
    tokens_in: Annotated[int, Field(ge=0)]
    tokens_out: Annotated[int, Field(ge=0)]
    tokens: Annotated[int, Field(ge=0)]
    cost_usd: Annotated[float, Field(ge=0.0)]
    estimated_cost_usd: Annotated[float, Field(ge=0.0)]


class RecordingSums(Model):
    count: Annotated[int, Field(description="Rows of the list.", ge=0)]
    failures: Annotated[int, Field(description="Those with the status `failed`.", ge=0)]
    tokens_in: Annotated[int, Field(ge=0)]
    tokens_out: Annotated[int, Field(ge=0)]
    tokens: Annotated[int, Field(ge=0)]
    cost_usd: Annotated[float, Field(ge=0.0)]
    estimated_cost_usd: Annotated[
        float, Field(description="For the calls that have no recorded cost.", ge=0.0)
    ]
    unpriced_calls: Annotated[
        int | None, Field(description="Model calls that neither cost includes.", ge=0)
    ] = None
    duration_p50_ms: Annotated[
        int | None,
        Field(
            description="The shortest duration that half of the rows do not exceed. Rows with none are left out."
        ),
    ] = None
    duration_p95_ms: int | None = None
    of_model: RecordingModelShare | None = None


RecordingsPending = TypeAliasType(
    "RecordingsPending",
    Annotated[
        int,
        Field(
            description="How many of the caller's recordings have events that are not indexed yet, counted up to 1,000.",
            ge=0,
        ),
    ],
)


class RelayNote(Model):
    """
    What Replay adds to the start or the end of a run that it drives. No rendering shows it.
    """

    source: Annotated[
        Literal["request", "agent"],
        Field(description="A start from the `request` has the new and the changed messages as its input."),
    ]
    dropped: Annotated[
        list[str] | None, Field(description="The ids of the messages that the client no longer held.")
    ] = None
    whole: Annotated[bool | None, Field(description="The input has every message, in order.")] = None
    more: Annotated[bool | None, Field(description="The agent's answer goes on after this end.")] = None


class ReleaseCount(Model):
    release: str | None
    count: Annotated[int, Field(ge=0)]
    runs: Annotated[int, Field(description="All the rows of that release that pass the filters.", ge=0)]


class ReplayPagination(Model):
    offset: int
    limit: int
    hasMore: bool


class ReplaySummary(Model):
    totalCost: float
    estimated_cost_usd: EstimatedCost | None = None
    totalDurationMs: float
    totalLlmCalls: int
    totalToolCalls: int
    totalErrors: int
    models: list[str]
    tools: list[str]


ReplayWarning = TypeAliasType("ReplayWarning", str)


class RequestedToolCall(Model):
    id: str | None = None
    name: str | None = None
    arguments: Any | None = None


Role = TypeAliasType("Role", Literal["viewer", "member", "admin", "owner"])


class RunAverages(Model):
    """
    Sums divided by all the runs of the side, so the steps' costs add up to the side's.
    """

    calls: Annotated[
        float, Field(description="How often the step ran. For a side, its model and tool calls.")
    ]
    tokens_in: float
    tokens_out: float
    cost_usd: Annotated[float, Field(description="Recorded and estimated together.")]
    duration_ms: Annotated[float, Field(description="A step's time includes that of the steps inside it.")]
    failures: Annotated[float, Field(description="For a side, the share of its runs that failed.")]


class RunEnvelope(Model):
    """
    What every run event may carry. A producer needs to send only `type` and `payload`.
    """

    created_at: Annotated[str | None, Field(description="Without it, the time of recording.")] = None
    event_id: Annotated[str | None, Field(description="Stamped by the server.")] = None
    sequence: Annotated[int | None, Field(description="Stamped by the server.")] = None
    source: Annotated[str | None, Field(description="Stamped by the server.")] = None
    workspace_id: Annotated[str | None, Field(description="Stamped by the server.")] = None
    configuration_id: Annotated[str | None, Field(description="Stamped by the server.")] = None
    run_id: Annotated[str | None, Field(description="Stamped by the server.")] = None
    build_id: str | None = None


class RunEventPage(Model):
    events: list[AdeEvent]
    next_after_sequence: Annotated[int | None, Field(description="Null when a finished run has no more.")]


class RunExecution(Model):
    exit_code: int | None = None
    started_at: str | None = None
    completed_at: str | None = None
    duration_ms: Annotated[float | None, Field(ge=0.0)] = None


class RunFailure(Model):
    stage: str
    code: str
    message: str


class RunOutput(Model):
    """
    A file that the run left, as a storage object.
    """

    object_id: str
    filename: str
    mime_type: str | None = None
    size_bytes: Annotated[int | None, Field(ge=0)] = None


class RunPhaseCompletedEvent(RunEnvelope):
    """
    A phase of the run ended.
    """

    type: Literal["run.phase.completed"]
    payload: PhaseCompletedPayload


class RunPhaseStartedEvent(RunEnvelope):
    """
    A phase of the run began.
    """

    type: Literal["run.phase.started"]
    payload: PhaseStartedPayload


InputSheetName = TypeAliasType("InputSheetName", Annotated[str, Field(max_length=255)])


class RunRequest(Model):
    mode: Literal["execute", "validate"] = "execute"
    document_ids: Annotated[
        list[str] | None, Field(description="Ids of storage objects.", max_length=1000)
    ] = None
    input_sheet_names: Annotated[list[InputSheetName] | None, Field(max_length=1000)] = None
    force_rebuild: bool = False
    stream: Annotated[bool | None, Field(description="True does what `?stream=true` does.")] = None


class RunStatePayload(Model):
    status: str
    mode: Literal["execute", "validate"] | None = None
    options: dict[str, Any] | None = None
    engine_version: str | None = None


RunStatus = TypeAliasType("RunStatus", Literal["queued", "running", "succeeded", "failed", "canceled"])


class RunSummary(Model):
    files: Annotated[int, Field(description="The files that tables came from.")]
    tables: int
    rows: int
    issues_total: int
    issues_by_severity: dict[str, int]
    duration_ms: Annotated[
        float | None, Field(description="The process's time; else from the first event to the last.")
    ] = None
    failure: RunFailure | None = None


class Score(Model):
    """
    What somebody thought of a recording, of a run, or of one step.
    """

    name: str
    value: float | None = None
    label: str | None = None
    comment: str | None = None
    author: Annotated[
        str, Field(description="The user who posted it, or `sender` if it came inside a trace.")
    ]
    created_at: str
    run: Annotated[str | None, Field(description="The run of a thread that it is about.")] = None
    sequence: Annotated[
        int | None, Field(description="The event that began the step that it is about.", ge=1)
    ] = None
    span_id: Annotated[str | None, Field(description="In a trace, the span that it is about.")] = None
    step_name: Annotated[
        str | None, Field(description="That step's name, since one event may begin several.")
    ] = None
    step: Annotated[
        int | None,
        Field(
            description="That step's `index` now. It is not stored, and rows of the list leave it out.", ge=0
        ),
    ] = None


class ScoreEvent(Model):
    """
    Somebody scored a recording, one of its runs or one of its steps.
    """

    type: Literal["score"]
    api: Annotated[str, Field(description="The API of the recording.", pattern="^[a-z]{1,20}$")]
    id: Annotated[str, Field(description="The id of the recording.", max_length=200, min_length=1)]
    score: Score


class ScoreList(Model):
    scores: list[Score]
    ignored_parameters: IgnoredParameters


ScoreStreamEvent = TypeAliasType(
    "ScoreStreamEvent",
    Annotated[
        ScoreEvent,
        Field(
            description="One event of a recording's stream of scores.",
            discriminator="type",
            title="ScoreStreamEvent",
        ),
    ],
)


class SessionEndedPayload(Model):
    reason: Annotated[
        str | None,
        Field(
            description="`error`, `failed` or `timeout` makes the session's status `error`; any other, `completed`."
        ),
    ] = None


class SessionEventReceipt(Model):
    id: str
    hash: Hash


SessionEventType = TypeAliasType(
    "SessionEventType",
    Literal[
        "session_started",
        "session_ended",
        "llm_call",
        "llm_response",
        "tool_call",
        "tool_response",
        "error",
        "decision",
        "observation",
        "custom",
        "tool_error",
        "approval_requested",
        "approval_granted",
        "approval_denied",
        "approval_expired",
        "cost_tracked",
        "form_submitted",
        "form_completed",
        "form_expired",
        "alert_triggered",
        "alert_resolved",
    ],
)


class SessionReceipt(Model):
    ingested: Annotated[int, Field(ge=1)]
    events: Annotated[list[SessionEventReceipt], Field(description="In the order of the request.")]


Tag = TypeAliasType("Tag", Annotated[str, Field(max_length=1000)])


class SessionStartedPayload(Model):
    agentName: Annotated[str | None, Field(max_length=1000)] = None
    tags: Annotated[list[Tag] | None, Field(max_length=100)] = None


SessionStatus = TypeAliasType("SessionStatus", Literal["active", "completed", "error"])


class SignIn(Model):
    authorization_url: Annotated[
        str | None,
        Field(
            description="The issuer's sign-in page, or null if none is set up. A page adds `redirect_uri`, `state`, `nonce`, `code_challenge` and `code_challenge_method=S256`."
        ),
    ]


class SignInCode(Model):
    code: Annotated[str, Field(description="printable ASCII characters", max_length=8192, pattern="^[ -~]+$")]
    code_verifier: Annotated[
        str, Field(description="43 to 128 of A-Z a-z 0-9 . _ ~ -", pattern="^[A-Za-z0-9._~-]{43,128}$")
    ]
    redirect_uri: Annotated[
        str, Field(description="an http or https URL", max_length=2048, pattern="^https?://[!-~]+$")
    ]
    nonce: Annotated[str, Field(max_length=255, min_length=1)]


class SignInToken(Model):
    token: str
    expires_at: str


class SnapshotMessage(Model):
    id: str
    seq: Annotated[int, Field(description="The message's place in the thread, from 1.")]
    role: Literal["user", "assistant", "system", "tool"]
    content: str
    metadata: Annotated[
        dict[str, Any] | None, Field(description="The message's own, and the fields of `HistoryMetadata`.")
    ] = None
    timestamp: str


class SnippetPart(Model):
    text: str
    match: bool


Source = TypeAliasType("Source", Literal["executions", "runs", "sessions", "threads", "traces", "workflows"])


class StepApproval(Model):
    status: Literal["requested", "granted", "denied", "expired"]
    decided_by: str | None = None
    reason: str | None = None


class StepAttachment(Model):
    """
    A file. The storage API finds it by `object_id`, and the threads API by `bucket` and `path`.
    """

    name: str
    object_id: str | None = None
    bucket: str | None = None
    path: str | None = None


class StepEstimateLine(Model):
    """
    `count` times `price_usd`, divided by `per`, is `usd`.
    """

    what: Annotated[str, Field(description="Such as `input tokens`, `cache read tokens` or `web searches`.")]
    count: Annotated[int, Field(ge=0)]
    price_usd: Annotated[float, Field(ge=0.0)]
    per: Annotated[int, Field(ge=1)]
    usd: Annotated[float, Field(ge=0.0)]


StepKind = TypeAliasType(
    "StepKind", Literal["step", "agent", "model", "tool", "message", "approval", "error", "note"]
)


class StepLink(Model):
    title: str
    url: Annotated[str | None, Field(description="As recorded, so of any scheme.")] = None


StepState = TypeAliasType(
    "StepState",
    Annotated[
        Literal["pending", "running", "waiting", "completed", "failed", "cancelled", "unfinished"],
        Field(description="`waiting` is for a person. `unfinished` had no end when its run ended."),
    ],
)


StepStatus = TypeAliasType("StepStatus", Literal["pending", "running", "completed", "failed", "paused"])


class StepTiming(Model):
    step_index: Annotated[int, Field(ge=0)]
    step_name: str
    status: StepStatus
    started_at: str
    completed_at: str | None = None
    duration_ms: Annotated[int | None, Field(ge=0)] = None


class StepValue(Model):
    """
    JSON comes as its text, so that no parser rounds its integers.
    """

    format: Annotated[
        Literal["text", "json", "image"],
        Field(
            description="The text of an `image` is its URL as recorded, which is a `data:` URL if it is inline."
        ),
    ]
    text: str


class StockBinaryPart(Model):
    """
    A file, as AG-UI gave it before 1.0.
    """

    type: Literal["binary"]
    mimeType: str
    data: str | None = None
    url: str | None = None
    filename: str | None = None


class StockContext(Model):
    description: str
    value: str


StockCount = TypeAliasType("StockCount", Annotated[int, Field(ge=0, le=9007199254740991)])


class StockFunction(Model):
    name: str
    arguments: str


class StockInterrupt(Model):
    id: str
    reason: str
    message: str | None = None
    toolCallId: str | None = None
    responseSchema: dict[str, Any] | None = None
    expiresAt: str | None = None
    subagentRunId: str | None = None
    metadata: dict[str, Any] | None = None


StockPointer = TypeAliasType(
    "StockPointer", Annotated[str, Field(description="a JSON Pointer", pattern="^(/([^/~]|~[01])*)*$")]
)


class StockResume(Model):
    """
    A person's answer to an interrupt.
    """

    interruptId: str
    status: Literal["resolved", "cancelled"]
    payload: Any | None = None
    metadata: dict[str, Any] | None = None


class StockRunOutcome(Model):
    type: Literal["success", "interrupt", "cancelled"]
    pendingToolCallIds: list[str] | None = None
    interrupts: Annotated[list[StockInterrupt] | None, Field(min_length=1)] = None


class StockSource(Model):
    type: Literal["data", "url", "file"]
    value: str
    mimeType: str | None = None
    provider: str | None = None


class StockSubagentOutcome(Model):
    type: Literal["success", "suspended"]
    interruptIds: list[str] | None = None


class StockTool(Model):
    name: str
    description: str
    metadata: dict[str, Any] | None = None


class StockToolCall(Model):
    id: str
    type: Literal["function"] | None = None
    function: StockFunction
    encryptedValue: str | None = None
    metadata: dict[str, Any] | None = None


class StockUsage(Model):
    provider: str | None = None
    model: str | None = None
    inputTokens: StockCount | None = None
    outputTokens: StockCount | None = None
    totalTokens: StockCount | None = None
    reasoningTokens: StockCount | None = None
    cachedInputTokens: StockCount | None = None
    cacheWriteInputTokens: StockCount | None = None


StockValue = TypeAliasType("StockValue", Annotated[Any, Field(description="Anything but null.")])


class StorageObject(Model):
    object_id: str
    bucket: str
    path: str
    filename: str
    mime_type: str
    size_bytes: Annotated[int, Field(ge=0)]


class StoredEvent(Model):
    """
    An event of the stream's API, as it was stored.
    """

    model_config = ConfigDict(
        extra="allow",
    )


StoredScore = TypeAliasType("StoredScore", ScoreStreamEvent)


class StreamHead(Model):
    api: ApiName
    id: str
    status: str
    closed: Annotated[bool, Field(description="True once the terminal event is stored.")]
    last_sequence: Annotated[int, Field(ge=1)]
    head_hash: str
    size_bytes: Annotated[int, Field(ge=0)]
    created_at: str
    updated_at: str
    owner: Annotated[str | None, Field(description="The one user below admin who may see the stream.")] = None


class StreamPage(Model):
    streams: list[StreamHead]
    next_cursor: str | None


class StreamTicket(Model):
    ticket: str
    expires_at: str


BySeverityAdditionalProperty = TypeAliasType(
    "BySeverityAdditionalProperty", Annotated[int, Field(ge=0, le=9007199254740991)]
)


class TableValidation(Model):
    total: Annotated[int, Field(ge=0, le=9007199254740991)]
    by_severity: Annotated[
        dict[Annotated[str, StringConstraints(max_length=200)], BySeverityAdditionalProperty],
        Field(max_length=50),
    ]


TextId = TypeAliasType(
    "TextId",
    Annotated[
        str,
        Field(
            description="1 to 200 printable characters, and not just one dot or two",
            pattern="^[^\\u0000-\\u001F\\u007F-\\u009F\\u2028\\u2029]{1,200}$",
        ),
    ],
)


class ThreadEnvelope(Model):
    """
    What every AG-UI event may carry.
    """

    timestamp: Annotated[
        int | None,
        Field(
            description="Milliseconds since 1970; from 10^9 up to 10^11, seconds. It decides a message's day.",
            ge=0,
            le=253402300799999,
        ),
    ] = None
    rawEvent: Any | None = None
    metadata: AgUiMetadata | None = None


class ThreadSummary(Model):
    threadId: str
    status: Annotated[
        Literal["idle", "running", "completed", "failed", "canceled"], Field(description="Of the last run.")
    ]
    waiting: Annotated[
        bool | None,
        Field(
            description="True, with the status `idle`, while the last run waits for an answer to an interrupt."
        ),
    ] = None
    preview: Annotated[str, Field(description="How the first message starts; a user's, if there is one.")]
    messageCount: int
    createdAt: str
    updatedAt: str


class TimelineEntry(StepTiming):
    has_error: Annotated[bool, Field(description="The step or a substep failed, or it has an error message.")]
    has_approval: Annotated[bool, Field(description="The step needed or got an approval.")]


class ToolAgentOutput(Model):
    """
    A tool call's outcome.
    """

    tool_name: str
    tool_call_id: str
    tool_call_args: dict[str, Any] | None = None
    status: Literal["success", "partial", "failure"]
    result_summary: str
    ui_hints: dict[str, Any] | None = None
    error: AgentError | None = None


class ToolCallPayload(Model):
    callId: str | None = None
    toolName: str | None = None
    arguments: Any | None = None


class ToolOutcomePayload(Model):
    callId: str | None = None
    toolName: str | None = None
    result: Any | None = None
    error: Any | None = None
    durationMs: Annotated[float | None, Field(ge=0.0)] = None


class ToolResultEntry(Model):
    callId: str | None = None
    toolName: str | None = None
    arguments: Any | None = None
    completed: Annotated[bool, Field(description="True from the response's step on.")]
    failed: Annotated[
        bool | None, Field(description="Present and true when the response is a `tool_error`.")
    ] = None
    result: Any | None = None
    error: Any | None = None
    durationMs: float | None = None


class UnnamedMessage(Model):
    """
    A message with no id. Replay gives it one.
    """

    id: None = None
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    toolCallId: str | None = None
    metadata: dict[str, Any] | None = None


class Upload(Model):
    file: bytes


class UrlCitation(Model):
    """
    A web page behind a span of the text.
    """

    type: Literal["url_citation"]
    start_index: Annotated[int, Field(ge=0)]
    end_index: Annotated[int, Field(ge=0)]
    url: str
    title: str | None = None


Uuid = TypeAliasType(
    "Uuid",
    Annotated[
        str,
        Field(
            description="a UUID",
            pattern="^[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{12}$",
        ),
    ],
)


class ValidationIssuePayload(Model):
    severity: Annotated[str, Field(max_length=200)]
    code: str
    field: str | None = None
    row: int | None = None
    message: str


IssuesBySeverityAdditionalProperty = TypeAliasType(
    "IssuesBySeverityAdditionalProperty", Annotated[int, Field(ge=0, le=9007199254740991)]
)


class ValidationSummaryPayload(Model):
    issues_total: Annotated[int, Field(ge=0, le=9007199254740991)]
    issues_by_severity: Annotated[
        dict[Annotated[str, StringConstraints(max_length=200)], IssuesBySeverityAdditionalProperty],
        Field(max_length=50),
    ]


class ValueCount(Model):
    value: str
    count: Annotated[int, Field(description="The rows that have it.", ge=0)]


class Verification(Model):
    valid: Annotated[bool, Field(description="True if the chain holds, and nothing differs.")]
    last_sequence: Annotated[int, Field(ge=1)]
    head_hash: str
    broken_at: Annotated[
        int | None, Field(description="The first sequence where the chain does not hold.")
    ] = None
    reason: str | None = None
    differences: Annotated[
        list[DerivedDifference] | None,
        Field(description="What is stored otherwise than the events say. `replay reindex` repairs it."),
    ] = None
    unchecked: Annotated[
        str | None, Field(description="Why the listing and the marks were not compared, if they were not.")
    ] = None


class WordDiff(Model):
    """
    The pieces but the added ones spell the text before, and those but the removed ones the text after.
    """

    change: Literal["same", "added", "removed"]
    text: str


class WorkerAgentOutput(Model):
    """
    A message's outcome.
    """

    status: Literal["success", "partial_success", "failed"]
    answer: str
    key_points: list[str] | None = None
    result_type: str | None = None
    suggested_actions: list[str] | None = None
    error: AgentError | None = None
    ui_hints: dict[str, Any] | None = None


class WorkflowAttachment(Model):
    """
    A file that the run produced.
    """

    object_id: Annotated[str, Field(description="Stable; sign a download anew from it.", min_length=1)]
    filename: str
    mime_type: str | None = None
    size_bytes: Annotated[int | None, Field(ge=0)] = None
    url: Annotated[str | None, Field(description="May have expired.")] = None
    tool_call_id: str | None = None


class WorkflowFailure(Model):
    message: str
    source: Literal["provider", "server"]
    is_retryable: bool
    code: str | None = None


class WorkflowPosition(Model):
    """
    Where in the workflow the frame arose.
    """

    workflow_key: str | None = None
    workflow_run_id: Annotated[
        str | None, Field(description="When given, the run that the frame is recorded under.")
    ] = None
    stage_name: str | None = None
    step_name: str | None = None
    step_agent: str | None = None
    parallel_group: str | None = None
    branch_index: int | None = None


class WorkflowUsage(Model):
    input_tokens: Annotated[int | None, Field(ge=0)] = None
    output_tokens: Annotated[int | None, Field(ge=0)] = None
    total_tokens: Annotated[int | None, Field(ge=0)] = None


class AgUiActivityDelta(ThreadEnvelope):
    """
    A JSON Patch to an activity message.
    """

    type: Literal["ACTIVITY_DELTA"]
    messageId: str
    activityType: str
    patch: list[PatchItem]
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiActivitySnapshot(ThreadEnvelope):
    """
    The whole of an activity message.
    """

    type: Literal["ACTIVITY_SNAPSHOT"]
    messageId: str
    activityType: str
    content: dict[str, Any]
    replace: bool | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiCustom(ThreadEnvelope):
    """
    An application's own event.
    """

    type: Literal["CUSTOM"]
    name: str
    value: Any
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiMessagesSnapshot(ThreadEnvelope):
    """
    All the messages so far. They take the place of those in the history.
    """

    type: Literal["MESSAGES_SNAPSHOT"]
    messages: list[AgentMessage]
    threadId: str | None = None
    runId: str | None = None


class AgUiRaw(ThreadEnvelope):
    """
    An event of another system, passed through.
    """

    type: Literal["RAW"]
    event: Any
    source: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningEncryptedValue(ThreadEnvelope):
    """
    Reasoning that only the provider can read.
    """

    type: Literal["REASONING_ENCRYPTED_VALUE"]
    subtype: Literal["tool-call", "message"]
    entityId: str
    encryptedValue: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningEnd(ThreadEnvelope):
    """
    A span of reasoning ended.
    """

    type: Literal["REASONING_END"]
    messageId: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningMessageChunk(ThreadEnvelope):
    """
    Reasoning text, with no start or end event.
    """

    type: Literal["REASONING_MESSAGE_CHUNK"]
    messageId: str | None = None
    delta: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningMessageContent(ThreadEnvelope):
    """
    More reasoning text.
    """

    type: Literal["REASONING_MESSAGE_CONTENT"]
    messageId: str
    delta: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningMessageEnd(ThreadEnvelope):
    """
    A reasoning message is complete.
    """

    type: Literal["REASONING_MESSAGE_END"]
    messageId: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningMessageStart(ThreadEnvelope):
    """
    A reasoning message began.
    """

    type: Literal["REASONING_MESSAGE_START"]
    messageId: str
    role: Literal["reasoning"] | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiReasoningStart(ThreadEnvelope):
    """
    A span of reasoning began.
    """

    type: Literal["REASONING_START"]
    messageId: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiRunError(ThreadEnvelope):
    """
    The run failed or was canceled.
    """

    type: Literal["RUN_ERROR"]
    message: str
    replay: RelayNote | None = None
    code: str | None = None
    usage: list[dict[str, Any]] | None = None
    threadId: str | None = None
    runId: str | None = None


class AgUiRunFinished(ThreadEnvelope):
    """
    The run ended. Its `outcome` says whether it succeeded, was cancelled or waits for a person.
    """

    type: Literal["RUN_FINISHED"]
    threadId: str
    runId: str
    replay: RelayNote | None = None
    result: Any | None = None
    outcome: dict[str, Any] | None = None
    usage: list[dict[str, Any]] | None = None


class AgUiRunStarted(ThreadEnvelope):
    """
    A run began. A thread has one active run at a time.
    """

    type: Literal["RUN_STARTED"]
    threadId: str
    runId: str
    replay: RelayNote | None = None
    protocolVersion: str | None = None
    parentRunId: str | None = None
    input: RecordedInput | None = None


class AgUiStateDelta(ThreadEnvelope):
    """
    A JSON Patch to the state.
    """

    type: Literal["STATE_DELTA"]
    delta: list[DeltaItem]
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiStateSnapshot(ThreadEnvelope):
    """
    The agent's whole state.
    """

    type: Literal["STATE_SNAPSHOT"]
    snapshot: Any
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiStepFinished(ThreadEnvelope):
    """
    A step ended.
    """

    type: Literal["STEP_FINISHED"]
    stepName: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiStepStarted(ThreadEnvelope):
    """
    A step began.
    """

    type: Literal["STEP_STARTED"]
    stepName: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiSubagentError(ThreadEnvelope):
    """
    That agent failed.
    """

    type: Literal["SUBAGENT_ERROR"]
    subagentRunId: str
    message: str
    code: str | None = None
    threadId: str | None = None
    runId: str | None = None


class AgUiSubagentFinished(ThreadEnvelope):
    """
    That agent finished.
    """

    type: Literal["SUBAGENT_FINISHED"]
    subagentRunId: str
    result: Any | None = None
    outcome: dict[str, Any] | None = None
    threadId: str | None = None
    runId: str | None = None


class AgUiSubagentStarted(ThreadEnvelope):
    """
    Another agent began work.
    """

    type: Literal["SUBAGENT_STARTED"]
    subagentRunId: str
    name: str
    description: str | None = None
    parentSubagentRunId: str | None = None
    parentToolCallId: str | None = None
    parentMessageId: str | None = None
    threadId: str | None = None
    runId: str | None = None


class AgUiTextMessageChunk(ThreadEnvelope):
    """
    Text of a message, with no start or end event.
    """

    type: Literal["TEXT_MESSAGE_CHUNK"]
    messageId: str | None = None
    role: Literal["developer", "system", "assistant", "user"] | None = None
    delta: str | None = None
    name: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiTextMessageContent(ThreadEnvelope):
    """
    More text of a message.
    """

    type: Literal["TEXT_MESSAGE_CONTENT"]
    messageId: str
    delta: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiTextMessageEnd(ThreadEnvelope):
    """
    A message is complete.
    """

    type: Literal["TEXT_MESSAGE_END"]
    messageId: str
    workerAgentOutput: WorkerAgentOutput | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiTextMessageStart(ThreadEnvelope):
    """
    A message began.
    """

    type: Literal["TEXT_MESSAGE_START"]
    messageId: str
    role: Annotated[
        Literal["developer", "system", "assistant", "user", "tool"] | None,
        Field(description="Without it, `assistant`."),
    ] = None
    name: str | None = None
    stage: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiToolCallArgs(ThreadEnvelope):
    """
    More text of a call's arguments.
    """

    type: Literal["TOOL_CALL_ARGS"]
    toolCallId: str
    delta: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiToolCallChunk(ThreadEnvelope):
    """
    Part of a tool call, with no start or end event.
    """

    type: Literal["TOOL_CALL_CHUNK"]
    toolCallId: str | None = None
    toolCallName: str | None = None
    parentMessageId: str | None = None
    delta: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiToolCallEnd(ThreadEnvelope):
    """
    A call's arguments are complete.
    """

    type: Literal["TOOL_CALL_END"]
    toolCallId: str
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiToolCallResult(ThreadEnvelope):
    """
    What a tool returned: as `content`, as `toolAgentOutput`, or both.
    """

    type: Literal["TOOL_CALL_RESULT"]
    messageId: str
    toolCallId: str
    content: Annotated[str | list[dict[str, Any]] | None, Field(description="Text, or a list of parts.")] = (
        None
    )
    role: Literal["tool"] | None = None
    toolAgentOutput: ToolAgentOutput | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgUiToolCallStart(ThreadEnvelope):
    """
    A tool call began.
    """

    type: Literal["TOOL_CALL_START"]
    toolCallId: str
    toolCallName: str
    parentMessageId: str | None = None
    threadId: str | None = None
    runId: str | None = None
    subagentRunId: str | None = None


class AgentTool(Model):
    """
    Another agent, called as a tool.
    """

    tool_type: Literal["agent"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    agent: str | None = None
    attachments: list[WorkflowAttachment] | None = None


class AttributeValues(Model):
    name: str
    count: Annotated[int, Field(description="The sum of the counts of all its values.", ge=0)]
    distinct: Annotated[int, Field(description="How many values it has, shown or not.", ge=0)]
    values: Annotated[list[ValueCount], Field(description="Commonest first.")]


class BuildCompletedEvent(RunEnvelope):
    """
    The build ended. Terminal in a build's own stream.
    """

    type: Literal["build.completed"]
    payload: BuildCompletedPayload


class BuildCreatedEvent(RunEnvelope):
    """
    It is decided whether to build.
    """

    type: Literal["build.created"]
    payload: BuildStatePayload


class BuildPhaseCompletedEvent(RunEnvelope):
    """
    A phase of the build ended.
    """

    type: Literal["build.phase.completed"]
    payload: PhaseCompletedPayload


class BuildPhaseStartedEvent(RunEnvelope):
    """
    A phase of the build began.
    """

    type: Literal["build.phase.started"]
    payload: PhaseStartedPayload


class BuildStartedEvent(RunEnvelope):
    """
    The build began.
    """

    type: Literal["build.started"]
    payload: BuildStatePayload


class Caller(Model):
    user: str
    tenant_id: Uuid
    role: Annotated[str, Field(description="viewer, member, admin or owner")]
    scopes: list[str]
    expires_at: str | None


Citation = TypeAliasType(
    "Citation",
    Annotated[
        UrlCitation | FileCitation | ContainerFileCitation,
        Field(description="A source for part of a message.", discriminator="type"),
    ],
)


class CodeInterpreterTool(Model):
    """
    Code that runs in a container.
    """

    tool_type: Literal["code_interpreter"]
    tool_call_id: str
    status: Literal["in_progress", "interpreting", "completed"]
    container_id: str | None = None
    container_mode: Literal["auto", "explicit"] | None = None
    attachments: list[WorkflowAttachment] | None = None


class ComparedSide(Model):
    value: str | None
    runs: Annotated[int, Field(ge=0)]
    per_run: RunAverages


class ComparedStepSide(Model):
    runs: Annotated[int, Field(description="The runs that have the step.", ge=0)]
    per_run: RunAverages
    models: Annotated[list[str], Field(description="Up to 10, costliest first.")]


class ConsoleLineEvent(RunEnvelope):
    """
    A line of output.
    """

    type: Literal["console.line"]
    payload: ConsoleLinePayload


class DialectTextMessageEnd(Model):
    type: Literal["TEXT_MESSAGE_END"]
    threadId: str
    runId: str
    messageId: str
    workerAgentOutput: WorkerAgentOutput


class DialectToolCallResult(Model):
    type: Literal["TOOL_CALL_RESULT"]
    threadId: str
    runId: str | None = None
    messageId: str
    toolCallId: str
    toolAgentOutput: ToolAgentOutput


class DiffSide(Model):
    api: str
    id: str
    run: str | None = None
    name: str
    status: StepState
    started_at: str
    duration_ms: Annotated[int | None, Field(ge=0)] = None
    steps: Annotated[int, Field(ge=0)]
    tokens: Annotated[int, Field(ge=0)]
    cost_usd: Annotated[float | None, Field(ge=0.0)] = None
    estimated_cost_usd: Annotated[float | None, Field(ge=0.0)] = None
    unpriced_calls: Annotated[int | None, Field(ge=0)] = None


class DownloadUrl(StorageObject):
    url: str
    expires_at: str


class EngineEvent(RunEnvelope):
    """
    An engine's own event, of any other dotted type.
    """

    type: Annotated[
        str,
        Field(
            description="a dotted name such as engine.progress",
            max_length=200,
            pattern="^[A-Za-z0-9_-]+(\\.[A-Za-z0-9_-]+)+$",
        ),
    ]
    payload: dict[str, Any]


class EventSummaryPage(Model):
    events: list[EventSummary]
    total: Annotated[int, Field(description="The events that match, on all pages.", ge=0)]
    types: Annotated[
        list[EventTypeCount] | None,
        Field(description="The 200 commonest types of the whole recording at most, commonest first."),
    ] = None


class ExecutionRun(Model):
    run_id: str
    status: ExecutionStatus
    started_at: str
    completed_at: str | None = None
    duration_ms: Annotated[int | None, Field(ge=0)] = None
    total_tokens: Annotated[int, Field(ge=0)]
    total_cost_usd: Annotated[float, Field(ge=0.0)]
    estimated_cost_usd: EstimatedCost | None = None
    error_message: str | None = None


class ExecutionSubstep(Model):
    """
    Its tokens and costs are part of its step's.
    """

    index: Annotated[int, Field(description="Its place in `substeps`.", ge=0)]
    parent_index: Annotated[int | None, Field(description="The substep that it is inside.", ge=0)] = None
    kind: Annotated[str, Field(description="`model`, `tool`, `agent` or `step`.")]
    name: str
    status: ExecutionStatus
    started_at: str
    completed_at: str | None = None
    duration_ms: Annotated[int | None, Field(ge=0)] = None
    agent: str | None = None
    provider: str | None = None
    model: str | None = None
    system_prompt: str | None = None
    input: Any | None = None
    output: Any | None = None
    error_message: str | None = None
    tokens_in: Annotated[int | None, Field(ge=0)] = None
    tokens_out: Annotated[int | None, Field(ge=0)] = None
    cost_usd: Annotated[float | None, Field(ge=0.0)] = None
    estimated_cost_usd: EstimatedCost | None = None
    replaced: bool | None = None
    inferred: list[InferredPart] | None = None


class ExecutionSummary(Model):
    """
    What is not known is absent, never null. A list leaves out a summary or message of over 8 KiB.
    """

    request_id: str
    workflow_name: str
    workflow_id: str | None = None
    status: ExecutionStatus
    total_steps: Annotated[int, Field(description="The steps planned or recorded, whichever is more.", ge=0)]
    completed_steps: Annotated[int, Field(ge=0)]
    started_at: str
    completed_at: str | None = None
    duration_ms: Annotated[int | None, Field(ge=0)] = None
    total_tokens: Annotated[int, Field(ge=0)]
    total_cost_usd: Annotated[float, Field(ge=0.0)]
    estimated_cost_usd: EstimatedCost | None = None
    partial: Annotated[
        bool | None,
        Field(
            description="True when the recording is too large or could not all be read, so its totals fall short."
        ),
    ] = None
    tenant_id: str | None = None
    org_id: str | None = None
    user_id: str | None = None
    conversation_id: str | None = None
    error_message: str | None = None
    source: Source | None = None
    source_status: Annotated[str | None, Field(description="The status in that API's own words.")] = None
    input_summary: Any | None = None
    output_summary: Any | None = None


class FileSearchTool(Model):
    """
    A search of uploaded files.
    """

    tool_type: Literal["file_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    queries: list[str] | None = None
    results: list[FileSearchResult] | None = None
    attachments: list[WorkflowAttachment] | None = None


class FrameEnvelope(Model):
    """
    What every frame carries.
    """

    schema_: Annotated[Literal["public_sse_v1"], Field(alias="schema")]
    event_id: Annotated[int, Field(description="Rises within one `stream_id`.")]
    stream_id: str
    server_timestamp: str
    conversation_id: Annotated[str | None, Field(description="Any text; not always a UUID.")] = None
    response_id: str | None = None
    agent: str | None = None
    provider_sequence_number: int | None = None
    workflow: WorkflowPosition | None = None
    scope: FrameScope | None = None
    notices: list[FrameNotice] | None = None


class FunctionTool(Model):
    """
    A function of the application.
    """

    tool_type: Literal["function"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    arguments_text: str | None = None
    arguments_json: Any | None = None
    output: Any | None = None
    attachments: list[WorkflowAttachment] | None = None


class HistoryDay(Model):
    scope: Literal["history_day"]
    threadId: str | None
    day: str | None
    hasMore: Annotated[bool, Field(description="An earlier day has messages.")]
    messages: list[SnapshotMessage]


class ImageGenerationTool(Model):
    """
    An image being drawn.
    """

    tool_type: Literal["image_generation"]
    tool_call_id: str
    status: Literal["in_progress", "generating", "partial_image", "completed"]
    revised_prompt: str | None = None
    format: str | None = None
    size: str | None = None
    quality: str | None = None
    background: str | None = None
    partial_image_index: Annotated[int | None, Field(ge=0)] = None
    attachments: list[WorkflowAttachment] | None = None


class ItemEnvelope(FrameEnvelope):
    """
    A frame about one item of the transcript.
    """

    output_index: Annotated[int, Field(description="The item's place in the transcript.", ge=0)]
    item_id: Annotated[str, Field(description="The item that this frame updates.")]


class LangfuseBatchReceipt(Model):
    successes: list[LangfuseOutcome]
    errors: list[LangfuseOutcome]


class LangfuseEvent(Model):
    id: str
    type: str
    body: LangfuseScore


class LedgerRecord(Model):
    sequence: Annotated[int, Field(ge=1)]
    recorded_at: str
    hash: str
    event: StoredEvent


class LifecycleFrame(FrameEnvelope):
    """
    The response changed state.
    """

    kind: Literal["lifecycle"]
    status: Literal["queued", "in_progress", "completed", "failed", "incomplete", "cancelled"]
    reason: str | None = None


class LlmCallPayload(Model):
    callId: str | None = None
    provider: str | None = None
    model: str | None = None
    messages: list[dict[str, Any]] | None = None
    systemPrompt: str | list[PromptBlock] | None = None
    redacted: Annotated[
        bool | None,
        Field(
            description="True replaces message contents, system prompt and completion with `[REDACTED]` before they are stored."
        ),
    ] = None


class LlmResponsePayload(Model):
    callId: str | None = None
    provider: str | None = None
    model: str | None = None
    completion: str | None = None
    costUsd: Annotated[float | None, Field(ge=0.0, le=1000000000.0)] = None
    latencyMs: Annotated[float | None, Field(ge=0.0)] = None
    usage: LlmUsage | None = None
    inputTokens: Annotated[
        Any | None, Field(description="Counted where `usage` has none, if it is a count.")
    ] = None
    outputTokens: Annotated[
        Any | None, Field(description="Counted where `usage` has none, if it is a count.")
    ] = None
    durationMs: Annotated[Any | None, Field(description="Stands for `latencyMs`, if it is a number.")] = None
    finishReason: Annotated[Any | None, Field(description="Shown if it is a text.")] = None
    toolCalls: Annotated[
        Any | None, Field(description="Shown if it is a list of objects with `id`, `name` and `arguments`.")
    ] = None
    redacted: Annotated[
        bool | None,
        Field(
            description="True replaces message contents, system prompt and completion with `[REDACTED]` before they are stored."
        ),
    ] = None


class McpTool(Model):
    """
    A tool on an MCP server.
    """

    tool_type: Literal["mcp"]
    tool_call_id: str
    status: Literal["in_progress", "awaiting_approval", "failed", "completed"]
    tool_name: str
    server_label: str | None = None
    arguments_text: str | None = None
    arguments_json: Any | None = None
    output: Any | None = None
    attachments: list[WorkflowAttachment] | None = None


class MemoryCheckpointFrame(FrameEnvelope):
    """
    The agent shortened its memory of the conversation.
    """

    kind: Literal["memory.checkpoint"]
    checkpoint: MemoryCheckpoint


class MessageCitationFrame(ItemEnvelope):
    """
    A source for one part of a message.
    """

    kind: Literal["message.citation"]
    content_index: Annotated[int, Field(ge=0)]
    citation: Citation


class MessageDeltaFrame(ItemEnvelope):
    """
    More text for one part of a message.
    """

    kind: Literal["message.delta"]
    content_index: Annotated[int, Field(ge=0)]
    delta: str


class PartialSuccess(Model):
    rejectedLogRecords: OtlpUnsigned
    errorMessage: str


class OtlpLogsResponse(Model):
    """
    Empty when every record was taken whole.
    """

    partialSuccess: PartialSuccess | None = None


class PartialSuccess1(Model):
    rejectedSpans: OtlpUnsigned
    errorMessage: str


class OtlpTracesResponse(Model):
    """
    Empty when every span was taken whole.
    """

    partialSuccess: PartialSuccess1 | None = None


class OutputItemAddedFrame(ItemEnvelope):
    """
    An item joined the transcript.
    """

    kind: Literal["output_item.added"]
    item_type: str
    role: str | None = None
    status: str | None = None


class OutputItemDoneFrame(ItemEnvelope):
    """
    An item is complete.
    """

    kind: Literal["output_item.done"]
    item_type: str
    role: str | None = None
    status: str | None = None


class ReasoningSummaryDeltaFrame(ItemEnvelope):
    """
    More text of a reasoning summary.
    """

    kind: Literal["reasoning_summary.delta"]
    delta: str
    summary_index: Annotated[int | None, Field(ge=0)] = None


class ReasoningSummaryPartAddedFrame(ItemEnvelope):
    """
    A part of a reasoning summary began.
    """

    kind: Literal["reasoning_summary.part.added"]
    summary_index: Annotated[int, Field(ge=0)]
    part_type: str | None = None
    text: str | None = None


class ReasoningSummaryPartDoneFrame(ItemEnvelope):
    """
    The whole text of a part of a reasoning summary.
    """

    kind: Literal["reasoning_summary.part.done"]
    summary_index: Annotated[int, Field(ge=0)]
    part_type: str | None = None
    text: str


class RecordPage(Model):
    events: list[LedgerRecord]
    next_after_sequence: Annotated[
        int | None, Field(description="Null when no event follows at this moment.")
    ]


class RecordingDay(RecordingSums):
    day: str


class RecordingGroup(RecordingSums):
    """
    The rows that have one value. A row with several, as of `tag`, counts in each. By `model`, the tokens and cost are that model's own.
    """

    value: Annotated[str | None, Field(description="Null for the rows that have none.")]


class RecordingHit(Model):
    """
    Where the words of `q` occur. An error is preferred, and then the earliest text.
    """

    sequence: Annotated[int, Field(description="The event to open.", ge=1)]
    kind: Annotated[
        str, Field(description="Such as `name`, `message`, `arguments`, `result`, `error` or `note`.")
    ]
    snippet: Annotated[str, Field(description="Plain text, with no markup.")]
    parts: Annotated[
        list[SnippetPart], Field(description="The snippet again, cut where a match starts or ends.")
    ]


class RecordingModelSums(RecordingSums):
    """
    The rows that used a model, with the tokens and cost of that model alone.
    """

    model: Annotated[str | None, Field(description="Null for usage that names no model.")]
    calls: Annotated[int, Field(ge=0)]


class RecordingRow(Model):
    """
    A recording, or one run of a thread. Null stands for what was not recorded.
    """

    api: Annotated[str, Field(description="Such as `threads`. Later releases add APIs.")]
    id: str
    run: Annotated[str | None, Field(description="The run's id, or null for a whole recording.")]
    run_number: Annotated[int | None, Field(description="For a run, its place in the thread.", ge=1)] = None
    run_count: Annotated[int | None, Field(description="For a whole thread, how many runs it has.", ge=1)] = (
        None
    )
    name: str
    status: Annotated[
        str, Field(description="One of the values of the `status` filter. Later releases may add some.")
    ]
    started_at: str
    ended_at: str | None
    duration_ms: Annotated[int | None, Field(description="For a whole thread, the sum of its runs.")]
    first_sequence: Annotated[int, Field(description="The event that it starts with.", ge=1)]
    tokens_in: int | None
    tokens_out: int | None
    tokens: int
    cost_usd: Annotated[float | None, Field(description="The costs that were recorded.")]
    estimated_cost_usd: Annotated[
        float | None,
        Field(
            description="From the tokens of calls that have no recorded cost. The whole cost is the sum of the two."
        ),
    ]
    models: list[str]
    tools: list[str]
    conversation: Annotated[
        str | None, Field(description="A thread has none. It is a conversation under its own `id`.")
    ]
    user: str | None
    error: Annotated[
        RecordingError | None,
        Field(description="The first error. A run that recovered from it is `completed` all the same."),
    ]
    hit: RecordingHit | None = None
    incomplete: Annotated[
        str | None, Field(description="Why the totals and the search leave out some of its events.")
    ] = None
    question: Annotated[
        str | None, Field(description="What it was asked. Past 200 characters it ends in `…`.")
    ] = None
    answer: Annotated[str | None, Field(description="What it answered, cut likewise.")] = None
    attributes: RecordingAttributeMap | None = None
    attributes_cut: Annotated[
        bool | None,
        Field(
            description="True when a limit left out or shortened an attribute. A row keeps 64 values, with names of 100 characters and values of 200."
        ),
    ] = None
    costliest_model: Annotated[
        str | None, Field(description="With no prices, the one with the most tokens.")
    ] = None
    unpriced_calls: Annotated[
        int | None, Field(description="Model calls with tokens, and no cost or price.", ge=0)
    ] = None
    failure: Annotated[
        RecordingFailureCause | None,
        Field(description="For a run that failed, the failure that it counts toward."),
    ] = None
    scores: Annotated[
        list[Score] | None,
        Field(
            description="Its 20 latest current scores, oldest first, with the first 200 characters of each comment."
        ),
    ] = None
    end_inferred: Annotated[
        bool | None, Field(description="True when no end was recorded and its events have stopped.")
    ] = None


class RefusalDeltaFrame(ItemEnvelope):
    """
    More text of a refusal.
    """

    kind: Literal["refusal.delta"]
    content_index: Annotated[int, Field(ge=0)]
    delta: str


class RefusalDoneFrame(ItemEnvelope):
    """
    The whole text of a refusal.
    """

    kind: Literal["refusal.done"]
    content_index: Annotated[int, Field(ge=0)]
    refusal_text: str


class ReplayContext(Model):
    eventIndex: Annotated[int, Field(description="The event's place in the whole session.", ge=0)]
    totalEvents: Annotated[int, Field(ge=0)]
    cumulativeCostUsd: Annotated[float, Field(description="A model call counts its response's cost at once.")]
    estimated_cost_usd: EstimatedCost | None = None
    elapsedMs: float
    eventCounts: dict[str, int]
    llmHistory: Annotated[list[LlmHistoryEntry], Field(max_length=50)]
    toolResults: list[ToolResultEntry]
    pendingApprovals: list[ApprovalEntry]
    errorCount: Annotated[int, Field(ge=0)]
    warnings: list[ReplayWarning]


class ReplayedEvent(Model):
    """
    An event as it was recorded, with its id and timestamp.
    """

    id: str
    eventType: SessionEventType
    timestamp: str
    payload: OpenPayload | None = None


class Run(Model):
    id: str
    workspace_id: str
    configuration_id: str
    status: RunStatus
    created_at: str
    updated_at: str
    build_id: str | None = None


class RunAgentInput(Model):
    """
    AG-UI's input. It goes to the agent with `tools`, `context`, `state` and the rest.
    """

    threadId: TextId
    runId: Annotated[str, Field(max_length=1000, min_length=1)]
    parentRunId: str | None = None
    protocolVersion: Annotated[
        Any | None, Field(description="A client that declares one is taken to send its whole conversation.")
    ] = None
    messages: list[AgentMessage | UnnamedMessage]


class RunCompletedPayload(Model):
    status: Literal["succeeded", "failed", "canceled"]
    failure: RunFailure | None = None
    execution: RunExecution | None = None
    summary: dict[str, Any] | None = None
    outputs: list[RunOutput] | None = None


class RunDetail(Model):
    run: Run
    summary: RunSummary


class RunErrorEvent(RunEnvelope):
    """
    Something failed. The run may go on.
    """

    type: Literal["run.error"]
    payload: RunFailure


class RunQueuedEvent(RunEnvelope):
    """
    The run waits for a worker.
    """

    type: Literal["run.queued"]
    payload: RunStatePayload


class RunStartedEvent(RunEnvelope):
    """
    The run's process is starting.
    """

    type: Literal["run.started"]
    payload: RunStatePayload


class RunState(Model):
    run_id: str
    status: RunStatus


class RunValidationIssueEvent(RunEnvelope):
    """
    Something is wrong in a document.
    """

    type: Literal["run.validation.issue"]
    payload: ValidationIssuePayload


class RunValidationSummaryEvent(RunEnvelope):
    """
    The count of all issues.
    """

    type: Literal["run.validation.summary"]
    payload: ValidationSummaryPayload


class Session(Model):
    id: str
    agentId: str
    status: SessionStatus
    startedAt: str
    endedAt: str | None = None


class SessionEnvelope(Model):
    """
    What every session event carries.
    """

    sessionId: TextId
    agentId: Annotated[str, Field(max_length=1000)]
    timestamp: Annotated[str | None, Field(description="Without it, the time of recording.")] = None
    severity: Annotated[
        Literal["debug", "info", "warn", "warning", "error", "critical"] | None,
        Field(description="Without it, `info`. `warning` means `warn`."),
    ] = None
    metadata: OpenPayload | None = None
    id: Annotated[str | None, Field(description="Without it, the server makes one.", max_length=1000)] = None


class SessionErrorEvent(SessionEnvelope):
    """
    Something failed.
    """

    eventType: Literal["error"]
    payload: OpenPayload


class SessionFormCompletedEvent(SessionEnvelope):
    """
    The form was filled in.
    """

    eventType: Literal["form_completed"]
    payload: OpenPayload


class SessionFormExpiredEvent(SessionEnvelope):
    """
    The form was not filled in in time.
    """

    eventType: Literal["form_expired"]
    payload: OpenPayload


class SessionFormSubmittedEvent(SessionEnvelope):
    """
    A form was put to a person.
    """

    eventType: Literal["form_submitted"]
    payload: OpenPayload


class SessionLlmCallEvent(SessionEnvelope):
    """
    A request to a model.
    """

    eventType: Literal["llm_call"]
    payload: LlmCallPayload


class SessionLlmResponseEvent(SessionEnvelope):
    """
    A model's answer.
    """

    eventType: Literal["llm_response"]
    payload: LlmResponsePayload


class SessionObservationEvent(SessionEnvelope):
    """
    The agent noticed something.
    """

    eventType: Literal["observation"]
    payload: OpenPayload


class SessionStartedEvent(SessionEnvelope):
    """
    The session began.
    """

    eventType: Literal["session_started"]
    payload: SessionStartedPayload


class SessionToolCallEvent(SessionEnvelope):
    """
    A tool was called.
    """

    eventType: Literal["tool_call"]
    payload: ToolCallPayload


class SessionToolErrorEvent(SessionEnvelope):
    """
    A tool failed.
    """

    eventType: Literal["tool_error"]
    payload: ToolOutcomePayload


class SessionToolResponseEvent(SessionEnvelope):
    """
    A tool returned.
    """

    eventType: Literal["tool_response"]
    payload: ToolOutcomePayload


class SessionTotals(Session):
    agentName: str | None = None
    eventCount: int
    toolCallCount: int
    llmCallCount: int
    errorCount: int
    totalCostUsd: float
    estimated_cost_usd: EstimatedCost | None = None
    partial: Annotated[
        bool | None,
        Field(
            description="True when the recording is too large or could not all be read, so its totals fall short."
        ),
    ] = None
    totalInputTokens: int
    totalOutputTokens: int
    tags: list[str]


class StepDocument(Model):
    id: str | None = None
    text: str | None = None
    score: float | None = None
    metadata: StepValue | None = None


class StepEstimate(Model):
    """
    The arithmetic of `estimated_cost_usd`, which is the sum of the lines.
    """

    source: Annotated[
        str, Field(description="Whose prices, such as `list price of openai/gpt-5-mini, service_tier flex`.")
    ]
    lines: list[StepEstimateLine]


class StepOfferedTool(Model):
    name: str
    description: str | None = None
    parameters: Annotated[StepValue | None, Field(description="The JSON Schema of its arguments.")] = None


class StepRecordedEvent(Model):
    """
    A snapshot of one step. A later one with the same `step_index` replaces it.
    """

    type: Literal["step.recorded"]
    step_index: Annotated[int, Field(description="Counted from 0.", ge=0, le=2147483647)]
    step_name: str
    status: StepStatus
    started_at: Annotated[
        str | None, Field(description="Without it, the step is shown as starting with its execution.")
    ] = None
    completed_at: str | None = None
    duration_ms: Annotated[
        int | None, Field(description="Without it, the time between the two.", ge=0, le=9007199254740991)
    ] = None
    provider: str | None = None
    model: str | None = None
    tokens_in: Annotated[int | None, Field(ge=0, le=9007199254740991)] = None
    tokens_out: Annotated[int | None, Field(ge=0, le=9007199254740991)] = None
    cost_usd: Annotated[float | None, Field(ge=0.0, le=1000000000.0)] = None
    input: Any | None = None
    output: Any | None = None
    policies_checked: list[str] | None = None
    policies_triggered: list[str] | None = None
    error_message: str | None = None
    retry_count: Annotated[int | None, Field(ge=0, le=9007199254740991)] = None
    approval_required: bool | None = None
    approved_by: str | None = None
    approved_at: str | None = None
    request_id: Annotated[
        str | None, Field(description="Names the execution to `replay import`. The route's id wins.")
    ] = None


class StepToolCall(Model):
    id: str | None = None
    name: str
    arguments: Annotated[
        StepValue | None, Field(description="As the model wrote them, where that was recorded.")
    ] = None


class StockInput(Model):
    """
    A run's input, without its messages.
    """

    protocolVersion: str | None = None
    parentRunId: str | None = None
    tools: list[StockTool] | None = None
    context: list[StockContext] | None = None
    resume: list[StockResume] | None = None


class StockMediaPart(Model):
    type: Literal["image", "audio", "video", "document"]
    id: str | None = None
    source: StockSource
    metadata: StockValue | None = None


class StockPatchOperation(Model):
    op: Literal["add", "remove", "replace", "move", "copy", "test"]
    path: StockPointer


class StockTextPart(Model):
    type: Literal["text"]
    id: str | None = None
    text: str
    metadata: StockValue | None = None


class TableSummaryPayload(Model):
    table_id: str
    source_file: str
    source_sheet: str | None = None
    row_count: Annotated[int, Field(ge=0, le=9007199254740991)]
    column_count: Annotated[int, Field(ge=0, le=9007199254740991)]
    validation: TableValidation | None = None


ThreadEvent = TypeAliasType(
    "ThreadEvent",
    Annotated[
        AgUiRunStarted
        | AgUiMessagesSnapshot
        | AgUiStepStarted
        | AgUiReasoningStart
        | AgUiReasoningMessageStart
        | AgUiReasoningMessageContent
        | AgUiReasoningMessageEnd
        | AgUiReasoningMessageChunk
        | AgUiReasoningEnd
        | AgUiReasoningEncryptedValue
        | AgUiToolCallStart
        | AgUiToolCallArgs
        | AgUiToolCallEnd
        | AgUiToolCallChunk
        | AgUiToolCallResult
        | AgUiStateSnapshot
        | AgUiStateDelta
        | AgUiActivitySnapshot
        | AgUiActivityDelta
        | AgUiSubagentStarted
        | AgUiSubagentFinished
        | AgUiSubagentError
        | AgUiRaw
        | AgUiCustom
        | AgUiTextMessageStart
        | AgUiTextMessageContent
        | AgUiTextMessageEnd
        | AgUiTextMessageChunk
        | AgUiStepFinished
        | AgUiRunError
        | AgUiRunFinished,
        Field(
            description="An event as it is recorded: stock AG-UI, or the dialect, whose fields are marked `x-replay-dialect`.",
            discriminator="type",
            title="ThreadEvent",
        ),
    ],
)


class ThreadPage(Model):
    threads: list[ThreadSummary]
    next_cursor: str | None


class ToolApprovalFrame(ItemEnvelope):
    """
    A tool call was allowed or denied.
    """

    kind: Literal["tool.approval"]
    tool_call_id: str
    tool_name: str
    approved: bool
    tool_type: Literal["mcp"] | None = None
    server_label: str | None = None
    approval_request_id: str | None = None
    reason: str | None = None


class ToolArgumentsDeltaFrame(ItemEnvelope):
    """
    More text of a tool call's arguments.
    """

    kind: Literal["tool.arguments.delta"]
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    delta: str


class ToolArgumentsDoneFrame(ItemEnvelope):
    """
    The whole arguments of a tool call.
    """

    kind: Literal["tool.arguments.done"]
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    arguments_text: str
    arguments_json: Any | None = None


class ToolCodeDeltaFrame(ItemEnvelope):
    """
    More of the code that a tool will run.
    """

    kind: Literal["tool.code.delta"]
    tool_call_id: str
    delta: str


class ToolCodeDoneFrame(ItemEnvelope):
    """
    The whole code that a tool runs.
    """

    kind: Literal["tool.code.done"]
    tool_call_id: str
    code: str


class ToolOutputFrame(ItemEnvelope):
    """
    What a tool returned.
    """

    kind: Literal["tool.output"]
    tool_call_id: str
    tool_type: Literal[
        "web_search", "file_search", "code_interpreter", "image_generation", "function", "mcp", "agent"
    ]
    output: Annotated[Any, Field(description="Any JSON.")]
    attachments: list[WorkflowAttachment] | None = None


class ValueDiff(Model):
    path: Annotated[
        str, Field(description="A JSON Pointer into `after`, or for what was removed into `before`.")
    ]
    change: Literal["changed", "added", "removed"]
    before: Annotated[str | None, Field(description="As JSON text.")] = None
    after: Annotated[str | None, Field(description="As JSON text.")] = None
    words: Annotated[list[WordDiff] | None, Field(description="Where both values are strings.")] = None


class WebSearchTool(Model):
    """
    A search of the web.
    """

    tool_type: Literal["web_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    query: str | None = None
    sources: list[Any] | None = None
    attachments: list[WorkflowAttachment] | None = None


class WorkflowResult(Model):
    status: Literal["completed", "failed", "incomplete", "refused", "cancelled"]
    response_text: str | None = None
    structured_output: Any | None = None
    reasoning_summary_text: str | None = None
    refusal_text: str | None = None
    usage: WorkflowUsage | None = None
    attachments: list[WorkflowAttachment] | None = None


class AgentHistory(Model):
    type: Literal["STATE_SNAPSHOT"]
    threadId: str | None = None
    snapshot: HistoryDay


class AgentUpdatedFrame(FrameEnvelope):
    """
    Another agent took over.
    """

    kind: Literal["agent.updated"]
    to_agent: str
    from_agent: str | None = None
    handoff_index: Annotated[int | None, Field(ge=0)] = None


class AttributeList(Model):
    attributes: Annotated[
        list[AttributeValues],
        Field(description="The 200 commonest names at most, for the `attribute` filter."),
    ]
    fields: Annotated[
        list[AttributeValues],
        Field(
            description="The values of the filters `name`, `model`, `tool`, `user`, `conversation` and `step_name`."
        ),
    ]
    scores: Annotated[
        list[AttributeValues], Field(description="The 200 commonest names at most, for the `score` filter.")
    ]
    counted: Annotated[int, Field(description="The rows that were counted.", ge=0)]
    complete: Annotated[bool, Field(description="False when older rows or rarer names were left out.")]
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class ChainedSessionEvent(ReplayedEvent):
    severity: str
    metadata: OpenPayload
    prevHash: str | None
    hash: str


class ChunkDeltaFrame(ItemEnvelope):
    """
    One piece of a field that is too large for one frame.
    """

    kind: Literal["chunk.delta"]
    target: ChunkTarget
    chunk_index: Annotated[int, Field(ge=0)]
    data: str
    encoding: Literal["base64", "utf8"] | None = None


class ChunkDoneFrame(ItemEnvelope):
    """
    A chunked field is complete.
    """

    kind: Literal["chunk.done"]
    target: ChunkTarget


class ComparedStep(Model):
    name: Annotated[str | None, Field(description="Null for the usage that belongs to no step.")]
    kind: str | None
    before: ComparedStepSide
    after: ComparedStepSide
    cost_change_usd: float
    share: Annotated[
        float | None,
        Field(
            description="Of the whole change, if there is one. It is negative for a step that went the other way."
        ),
    ]
    driver: Annotated[
        str | None,
        Field(
            description="What changed its cost most: `calls`, `tokens_in` or `tokens_out` of a call, `price` of a token, or that the step was `added` or `removed`. Null if its cost is the same."
        ),
    ]


class Comparison(Model):
    by: Annotated[str | None, Field(description="Null for a comparison at a time.")]
    before: ComparedSide
    after: ComparedSide
    cost_change_usd: Annotated[float, Field(description="For one run, after less before.")]
    steps: Annotated[
        list[ComparedStep],
        Field(
            description="The 200 step names at most with the largest share of the change in cost, largest first."
        ),
    ]
    steps_cut: Annotated[bool, Field(description="True when there are more.")]
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class ConversationSummary(Model):
    id: Annotated[str | None, Field(description="Null for a run that is in no conversation.")]
    started_at: Annotated[str, Field(description="The start of its first turn.")]
    total: Annotated[
        RecordingSums, Field(description="Of all its turns, whether they pass the filters or not.")
    ]
    first: Annotated[RecordingRow, Field(description="Its first turn.")]
    latest: Annotated[RecordingRow, Field(description="Its latest turn that passes the filters.")]


class ConversationTurn(Model):
    question: Annotated[str | None, Field(description="Past 20,000 characters it ends in `…`.")]
    answer: Annotated[str | None, Field(description="Cut likewise.")]
    recording: RecordingRow


class ConversationTurns(Model):
    id: str
    started_at: Annotated[str, Field(description="The start of its first turn.")]
    total: Annotated[
        RecordingSums, Field(description="Of all its turns, whether they pass the filters or not.")
    ]
    turns: list[ConversationTurn]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


DialectEvent = TypeAliasType(
    "DialectEvent",
    Annotated[
        DialectRunStarted
        | DialectStepStarted
        | DialectStepFinished
        | DialectTextMessageStart
        | DialectTextMessageContent
        | DialectTextMessageEnd
        | DialectToolCallResult
        | DialectRunFinished
        | DialectRunError,
        Field(
            description="An event as the thread's stream gives it by default: one of nine types.",
            discriminator="type",
            title="DialectEvent",
        ),
    ],
)


class ErrorFrame(FrameEnvelope):
    """
    The run failed. Terminal.
    """

    kind: Literal["error"]
    error: WorkflowFailure


ExecutionEvent = TypeAliasType(
    "ExecutionEvent",
    Annotated[
        ExecutionStartedEvent | StepRecordedEvent | ExecutionFinishedEvent,
        Field(description="One event of an execution.", discriminator="type", title="ExecutionEvent"),
    ],
)


class ExecutionList(Model):
    executions: list[ExecutionSummary]
    total: Annotated[int, Field(description="How many match, on all pages.", ge=0)]
    limit: int
    offset: int


class ExecutionRecording(Model):
    events: Annotated[list[ExecutionEvent], Field(min_length=1)]
    expected_sequence: ExpectedSequence | None = None


class ExecutionStep(StepTiming):
    """
    What was not recorded is absent, never null.
    """

    request_id: str
    provider: str | None = None
    model: str | None = None
    tokens_in: Annotated[int | None, Field(ge=0)] = None
    tokens_out: Annotated[int | None, Field(ge=0)] = None
    cost_usd: Annotated[float | None, Field(ge=0.0)] = None
    input: Any | None = None
    output: Any | None = None
    policies_checked: list[str] | None = None
    policies_triggered: list[str] | None = None
    error_message: str | None = None
    retry_count: Annotated[int | None, Field(ge=0)] = None
    approval_required: bool | None = None
    approved_by: str | None = None
    approved_at: str | None = None
    estimated_cost_usd: EstimatedCost | None = None
    parent_step_index: Annotated[
        int | None, Field(description="The numbered step that it is inside.", ge=0)
    ] = None
    cached_tokens: Annotated[int | None, Field(description="Part of `tokens_in`.", ge=0)] = None
    tool_calls: Annotated[
        list[RequestedToolCall] | None, Field(description="The calls that a model's answer asks for.")
    ] = None
    run_id: str | None = None
    agent: str | None = None
    system_prompt: str | None = None
    replaced: Annotated[bool | None, Field(description="The conversation no longer holds it.")] = None
    inferred: list[InferredPart] | None = None
    substeps: Annotated[
        list[ExecutionSubstep] | None,
        Field(description="The calls and sub-agents inside it that have no step number, by start."),
    ] = None


ExportLine = TypeAliasType(
    "ExportLine",
    Annotated[
        LedgerRecord | ExportOpening | ExportedHead | ExportedMark | ExportEnd,
        Field(
            description="The format's version; then a stream's head, records and index marks; then a checksum."
        ),
    ],
)


class FailureGroup(Model):
    id: Annotated[str, Field(description="The same on every node, and after a reindex.")]
    title: str
    step: str | None
    error_type: str | None
    count: Annotated[int, Field(ge=1)]
    first_seen: Annotated[str, Field(description="The start of its first run that passes the filters.")]
    last_seen: str
    by_day: Annotated[list[DayCount], Field(description="The days on which it occurred, oldest first.")]
    by_release: Annotated[
        list[ReleaseCount], Field(description="The 20 releases at most in which it occurred most.")
    ]
    trend: Annotated[
        str,
        Field(
            description="`rising` or `falling` if its count in the later half of the runs is further from that in the earlier half than chance explains, and else `steady`."
        ),
    ]
    is_new: Annotated[
        bool, Field(description="True if runs came before `new_since`, and none of them had it.")
    ]
    example: Annotated[RecordingRow, Field(description="Its latest run.")]


class FailureList(Model):
    failures: list[FailureGroup]
    failures_cut: Annotated[bool, Field(description="True when there are more than `limit`.")]
    runs: Annotated[int, Field(description="The rows that pass the filters, failed or not.", ge=0)]
    failed: Annotated[int, Field(ge=0)]
    by_day: Annotated[list[DayCount], Field(description="All those rows by day.")]
    new_since: Annotated[str | None, Field(description="Null if there are no rows.")]
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class FieldDiff(Model):
    """
    It has `words` where the field is text, and `values` where it is JSON on both sides.
    """

    field: Annotated[
        str,
        Field(
            description="One of status, parent, agent, model, approval, system_prompt, messages, question, input, reasoning, output, tool_calls, attachments, error_code, error, policies, refusal, choices, documents, parameters, tools and output_schema."
        ),
    ]
    cut: Annotated[
        bool | None,
        Field(
            description="True where differences are left out to keep the answer within its limit of bytes."
        ),
    ] = None
    words: list[WordDiff] | None = None
    values: list[ValueDiff] | None = None


class FinalFrame(FrameEnvelope):
    """
    The run's result. Terminal.
    """

    kind: Literal["final"]
    final: WorkflowResult


class FoundStep(Model):
    """
    Tokens and costs are the step's own. Null stands for what was not recorded.
    """

    recording: RecordingRow
    index: Annotated[int, Field(description="As the recording's own list of steps numbers it.", ge=0)]
    sequence: Annotated[int, Field(description="The event that began it.", ge=1)]
    kind: str
    name: Annotated[str, Field(description="Its first 200 characters.")]
    status: str
    started_at: str
    duration_ms: int | None
    model: str | None
    tokens_in: int | None
    tokens_out: int | None
    cost_usd: float | None
    estimated_cost_usd: float | None
    error: Annotated[str | None, Field(description="Its first 200 characters.")]


class FoundStepPage(Model):
    steps: list[FoundStep]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class LangfuseBatch(Model):
    batch: Annotated[list[LangfuseEvent], Field(max_length=2000)]


RecordedThreadEvent = TypeAliasType(
    "RecordedThreadEvent",
    Annotated[
        ThreadEvent | OtherThreadEvent,
        Field(description="Whatever the stock AG-UI client takes.", title="RecordedThreadEvent"),
    ],
)


class RecordingBucket(RecordingSums):
    start: Annotated[str, Field(description="When its day or hour begins in `time_zone`.")]
    groups: Annotated[
        list[RecordingGroup] | None,
        Field(description="With `group_by`, those of the first 10 groups that have rows here."),
    ] = None


class RecordingDetail(RecordingRow):
    runs: Annotated[
        list[RecordingRow], Field(description="All the runs of a thread, oldest first. Empty for other APIs.")
    ]
    last_good: Annotated[
        RecordingRow | None,
        Field(
            description="A completed run of the same API and name that started before this one, or for a whole thread before its last run. It is the latest with the same question, else with the same tools, else the latest."
        ),
    ]
    last_good_shares: Annotated[
        str | None,
        Field(description="What `last_good` was chosen for, which is `question`, `tools` or `name`."),
    ] = None
    up_to_date: Annotated[bool, Field(description="False while the latest events are not indexed.")]
    ignored_parameters: IgnoredParameters | None = None


class RecordingPage(Model):
    recordings: list[RecordingRow]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters | None = None


class RecordingStats(Model):
    total: RecordingSums
    by_day: Annotated[
        list[RecordingDay], Field(description="The days on which something started, oldest first.")
    ]
    by_model: Annotated[
        list[RecordingModelSums], Field(description="The 1,000 costliest models at most, costliest first.")
    ]
    groups: Annotated[
        list[RecordingGroup] | None,
        Field(
            description="With `group_by`, the 1,000 costliest groups at most. Of equal cost, the larger comes first."
        ),
    ] = None
    groups_cut: Annotated[bool | None, Field(description="True when there are more groups.")] = None
    series: Annotated[
        list[RecordingBucket] | None,
        Field(description="With `interval`, the latest 2,000 buckets at most, oldest first."),
    ] = None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters | None = None


class ReplayStep(Model):
    index: Annotated[int, Field(ge=0)]
    event: ReplayedEvent
    pairedEvent: Annotated[
        ReplayedEvent | None, Field(description="A call's response, or a response's call.")
    ]
    pairDurationMs: Annotated[
        float | None,
        Field(description="The time between the two, or the recorded latency where they were sent together."),
    ]
    context: ReplayContext | None = None


class RunCompletedEvent(RunEnvelope):
    """
    The run ended. Terminal.
    """

    type: Literal["run.completed"]
    payload: RunCompletedPayload


class RunTableSummaryEvent(RunEnvelope):
    """
    A table was read.
    """

    type: Literal["run.table.summary"]
    payload: TableSummaryPayload


class SessionAlertResolvedEvent(SessionEnvelope):
    """
    The alert is over.
    """

    eventType: Literal["alert_resolved"]
    payload: OpenPayload


class SessionAlertTriggeredEvent(SessionEnvelope):
    """
    An alert went off.
    """

    eventType: Literal["alert_triggered"]
    payload: OpenPayload


class SessionApprovalDeniedEvent(SessionEnvelope):
    """
    The approval was refused.
    """

    eventType: Literal["approval_denied"]
    payload: ApprovalPayload


class SessionApprovalExpiredEvent(SessionEnvelope):
    """
    Nobody answered in time.
    """

    eventType: Literal["approval_expired"]
    payload: ApprovalPayload


class SessionApprovalGrantedEvent(SessionEnvelope):
    """
    The approval was given.
    """

    eventType: Literal["approval_granted"]
    payload: ApprovalPayload


class SessionApprovalRequestedEvent(SessionEnvelope):
    """
    The agent asked for approval.
    """

    eventType: Literal["approval_requested"]
    payload: ApprovalPayload


class SessionCostTrackedEvent(SessionEnvelope):
    """
    A cost that no model response carries.
    """

    eventType: Literal["cost_tracked"]
    payload: CostPayload


class SessionCustomEvent(SessionEnvelope):
    """
    Anything else.
    """

    eventType: Literal["custom"]
    payload: OpenPayload


class SessionDecisionEvent(SessionEnvelope):
    """
    The agent chose.
    """

    eventType: Literal["decision"]
    payload: OpenPayload


class SessionEndedEvent(SessionEnvelope):
    """
    The session ended. Later events are still taken.
    """

    eventType: Literal["session_ended"]
    payload: SessionEndedPayload


SessionEvent = TypeAliasType(
    "SessionEvent",
    Annotated[
        SessionStartedEvent
        | SessionLlmCallEvent
        | SessionLlmResponseEvent
        | SessionToolCallEvent
        | SessionToolResponseEvent
        | SessionToolErrorEvent
        | SessionApprovalRequestedEvent
        | SessionApprovalGrantedEvent
        | SessionApprovalDeniedEvent
        | SessionApprovalExpiredEvent
        | SessionCostTrackedEvent
        | SessionFormSubmittedEvent
        | SessionFormCompletedEvent
        | SessionFormExpiredEvent
        | SessionAlertTriggeredEvent
        | SessionAlertResolvedEvent
        | SessionErrorEvent
        | SessionDecisionEvent
        | SessionObservationEvent
        | SessionCustomEvent
        | SessionEndedEvent,
        Field(
            description="One event of an agent's session.", discriminator="eventType", title="SessionEvent"
        ),
    ],
)


class SessionList(Model):
    sessions: list[SessionTotals]
    total: int
    hasMore: bool


class SessionRecording(Model):
    """
    `expected_sequence` needs all the events to be of one session.
    """

    events: Annotated[list[SessionEvent], Field(min_length=1)]
    expected_sequence: ExpectedSequence | None = None


class SessionTimeline(Model):
    events: list[ChainedSessionEvent]
    chainValid: bool


class StepChoice(Model):
    output: StepValue | None = None
    reasoning: str | None = None
    refusal: str | None = None
    tool_calls: list[StepToolCall] | None = None
    finish_reason: str | None = None


class StepMessage(Model):
    role: str
    parts: list[StepValue]
    tool_calls: list[StepToolCall] | None = None
    tool_call_id: Annotated[str | None, Field(description="The call that a tool's message answers.")] = None


StockPart = TypeAliasType("StockPart", StockTextPart | StockMediaPart | StockBinaryPart)


class ThreadRecording(Model):
    events: Annotated[list[RecordedThreadEvent], Field(min_length=1)]
    expected_sequence: ExpectedSequence | None = None


ToolState = TypeAliasType(
    "ToolState",
    Annotated[
        WebSearchTool
        | FileSearchTool
        | CodeInterpreterTool
        | ImageGenerationTool
        | FunctionTool
        | McpTool
        | AgentTool,
        Field(description="The state of one tool call.", discriminator="tool_type"),
    ],
)


class ToolStatusFrame(ItemEnvelope):
    """
    A tool call changed state.
    """

    kind: Literal["tool.status"]
    tool: ToolState
    attachments: list[WorkflowAttachment] | None = None


WorkflowFrame = TypeAliasType(
    "WorkflowFrame",
    Annotated[
        LifecycleFrame
        | MemoryCheckpointFrame
        | AgentUpdatedFrame
        | OutputItemAddedFrame
        | OutputItemDoneFrame
        | MessageDeltaFrame
        | MessageCitationFrame
        | RefusalDeltaFrame
        | RefusalDoneFrame
        | ReasoningSummaryPartAddedFrame
        | ReasoningSummaryDeltaFrame
        | ReasoningSummaryPartDoneFrame
        | ToolStatusFrame
        | ToolApprovalFrame
        | ToolArgumentsDeltaFrame
        | ToolArgumentsDoneFrame
        | ToolCodeDeltaFrame
        | ToolCodeDoneFrame
        | ToolOutputFrame
        | ChunkDeltaFrame
        | ChunkDoneFrame
        | ErrorFrame
        | FinalFrame,
        Field(
            description="One `public_sse_v1` frame of a transcript.",
            discriminator="kind",
            title="WorkflowFrame",
        ),
    ],
)


class WorkflowRecording(Model):
    events: Annotated[list[WorkflowFrame], Field(min_length=1)]
    conversation_id: Annotated[
        str | None,
        Field(description="The run's conversation. Without it, the first one that a frame names is taken."),
    ] = None
    expected_sequence: ExpectedSequence | None = None


class WorkflowReplayPage(Model):
    workflow_run_id: str
    conversation_id: str
    items: list[WorkflowFrame]
    next_cursor: Annotated[
        str | None, Field(description="Opaque, and good for this run alone. Null when no frame follows.")
    ]


class ConversationPage(Model):
    conversations: list[ConversationSummary]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class ExecutionDetail(Model):
    summary: ExecutionSummary
    steps: list[ExecutionStep]
    runs: Annotated[list[ExecutionRun] | None, Field(description="The runs of a thread.")] = None


class HistoryMetadata(Model):
    """
    What history adds to a message's `metadata`.
    """

    parts: Annotated[
        list[StockPart] | None,
        Field(description="The content as it came, where that has images or other files."),
    ] = None
    toolCalls: list[HistoryToolCall] | None = None
    toolCallId: Annotated[str | None, Field(description="The call that a tool's message answers.")] = None
    error: Annotated[str | None, Field(description="Why that call failed.")] = None


KnownRunEvent = TypeAliasType(
    "KnownRunEvent",
    Annotated[
        RunQueuedEvent
        | BuildCreatedEvent
        | BuildStartedEvent
        | BuildPhaseStartedEvent
        | BuildPhaseCompletedEvent
        | BuildCompletedEvent
        | RunStartedEvent
        | RunPhaseStartedEvent
        | ConsoleLineEvent
        | RunValidationIssueEvent
        | RunTableSummaryEvent
        | RunValidationSummaryEvent
        | RunPhaseCompletedEvent
        | RunErrorEvent
        | RunCompletedEvent,
        Field(description="An event of a type that Replay knows.", discriminator="type"),
    ],
)


class ReplayState(Model):
    session: Session
    chainValid: bool
    totalSteps: Annotated[int, Field(description="The steps that match the filter, on all pages.", ge=0)]
    steps: list[ReplayStep]
    pagination: ReplayPagination
    summary: ReplaySummary


RunEvent = TypeAliasType(
    "RunEvent",
    Annotated[
        KnownRunEvent | EngineEvent, Field(description="One event of a run or a build.", title="RunEvent")
    ],
)


class RunRecording(Model):
    events: Annotated[list[RunEvent], Field(min_length=1)]
    expected_sequence: ExpectedSequence | None = None


class StepContent(Model):
    system_prompt: str | None = None
    messages: Annotated[
        list[StepMessage] | None,
        Field(description="What a model was given, or the one message that the step is."),
    ] = None
    input: Annotated[StepValue | None, Field(description="A tool's arguments, or any other input.")] = None
    reasoning: str | None = None
    output: Annotated[StepValue | None, Field(description="An answer so far, a result or a note.")] = None
    tool_calls: Annotated[
        list[StepToolCall] | None, Field(description="The calls that a model's answer asks for.")
    ] = None
    finish_reason: str | None = None
    error: str | None = None
    error_code: str | None = None
    traceback: str | None = None
    error_status: Annotated[
        int | None, Field(description="The HTTP status that a model's provider failed with.")
    ] = None
    refusal: str | None = None
    choices: Annotated[
        list[StepChoice] | None,
        Field(
            description="All of a model's answers, where it gave several. The other fields tell of the first."
        ),
    ] = None
    documents: Annotated[
        list[StepDocument] | None,
        Field(description="What a retriever found or a reranker ranked, in its order."),
    ] = None
    parameters: Annotated[
        StepValue | None, Field(description="An object, with `temperature` and the like.")
    ] = None
    tools: Annotated[
        list[StepOfferedTool] | None, Field(description="The tools that a model was offered.")
    ] = None
    output_schema: StepValue | None = None
    response_id: str | None = None
    raw_response: Annotated[StepValue | None, Field(description="The response as its sender kept it.")] = None
    estimate: StepEstimate | None = None
    details: Annotated[
        StepValue | None,
        Field(description="An object. Of a span, its member `attributes` has all that no other field shows."),
    ] = None
    cut: Annotated[
        bool | None,
        Field(description="True where content is left out to keep the answer within its limit of bytes."),
    ] = None
    attachments: list[StepAttachment] | None = None
    links: Annotated[list[StepLink] | None, Field(description="What an answer cites.")] = None


class StockMessage(Model):
    """
    A message as the stock client holds it. Its role decides which fields apply.
    """

    id: str
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    content: str | list[StockPart] | dict[str, Any] | None = None
    name: str | None = None
    toolCalls: list[StockToolCall] | None = None
    toolCallId: str | None = None
    error: str | None = None
    activityType: str | None = None
    encryptedValue: str | None = None
    subagentRunId: str | None = None
    metadata: dict[str, Any] | None = None


StockShapes = TypeAliasType(
    "StockShapes",
    Annotated[
        StockMessage | StockPatchOperation | StockInput | StockRunOutcome | StockSubagentOutcome | StockUsage,
        Field(description="The parts of events that `protocol=ag-ui` holds to the stock client's rules."),
    ],
)


class Step(Model):
    """
    What was not recorded is absent. Tokens and costs are the step's own, without those inside it.
    """

    index: Annotated[int, Field(description="Its place by start, in the whole recording.", ge=0)]
    parent: Annotated[int | None, Field(description="The index of the step that it is directly inside.")]
    depth: Annotated[int, Field(ge=0)]
    has_children: bool
    kind: StepKind
    name: Annotated[str, Field(description="Of a message, its role.")]
    status: StepState
    started_at: str
    ended_at: str | None = None
    duration_ms: Annotated[int | None, Field(ge=0)] = None
    sequence: Annotated[int, Field(description="The event that began it.")]
    end_sequence: Annotated[int | None, Field(description="The event that ended it.")] = None
    run: str | None = None
    agent: str | None = None
    provider: str | None = None
    model: str | None = None
    tokens_in: Annotated[int | None, Field(ge=0)] = None
    tokens_out: Annotated[int | None, Field(ge=0)] = None
    cached_tokens: Annotated[
        int | None, Field(description="How many of `tokens_in` came from a cache.", ge=0)
    ] = None
    cache_write_tokens: Annotated[
        int | None, Field(description="How many of `tokens_in` were written to one.", ge=0)
    ] = None
    reasoning_tokens: Annotated[
        int | None, Field(description="How many of `tokens_out` the model thought with.", ge=0)
    ] = None
    first_token_ms: Annotated[
        float | None, Field(description="From its start to the first piece of its answer.", ge=0.0)
    ] = None
    cost_usd: Annotated[float | None, Field(ge=0.0)] = None
    estimated_cost_usd: Annotated[
        float | None, Field(description="For the tokens that have no recorded cost.", ge=0.0)
    ] = None
    unpriced_reason: Annotated[
        str | None, Field(description="Why a call has neither a cost nor an estimate, as a sentence.")
    ] = None
    preview: Annotated[
        str | None, Field(description="The start of its answer, arguments or text, on one line.")
    ] = None
    error: Annotated[str | None, Field(description="The start of its error. The whole is in `content`.")] = (
        None
    )
    error_type: Annotated[
        str | None, Field(description="The class or code of its error, such as `RateLimitError`.")
    ] = None
    replaced: Annotated[bool | None, Field(description="True when the conversation no longer holds it.")] = (
        None
    )
    inferred: Annotated[
        list[InferredPart] | None,
        Field(
            description="What Replay worked out rather than read. `call` is a call that only its result tells of."
        ),
    ] = None
    approval: StepApproval | None = None
    content: StepContent | None = None


class StepPage(Model):
    sequence: Annotated[int, Field(description="The last event that the steps are made from.")]
    chain_valid: bool
    status: StepState
    started_at: Annotated[str, Field(description="Where a waterfall of all pages begins.")]
    latest_at: Annotated[str, Field(description="Where it ends.")]
    cause: Annotated[
        int | None,
        Field(
            description="If the recording or the run failed, the index of the step that most likely made it fail."
        ),
    ]
    output: Annotated[StepValue | None, Field(description="What it ended with, on the first page only.")] = (
        None
    )
    error: Annotated[
        str | None, Field(description="The error that it ended with, on the first page only.")
    ] = None
    unpriced_calls: Annotated[
        int | None,
        Field(
            description="How many calls, on all pages, have neither a recorded cost nor an estimate.", ge=0
        ),
    ] = None
    end_is_inferred: Annotated[
        bool | None,
        Field(
            description="True for a trace with no root span, which is taken as over since nothing more came."
        ),
    ] = None
    selected: Annotated[
        int | None, Field(description="The index of the step that `at_step` or `at_sequence` found.")
    ]
    total: Annotated[int, Field(description="The steps that match, on all pages.", ge=0)]
    offset: Annotated[int, Field(ge=0)]
    next_offset: int | None
    steps: list[Step]


class AlignedStep(Model):
    """
    Its steps have no `content`.
    """

    position: Annotated[int, Field(description="Its place among all aligned steps, the same ones too.", ge=0)]
    change: Literal["same", "changed", "added", "removed"]
    before: Step | None
    after: Step | None
    fields: list[FieldDiff]


class Diff(Model):
    same: Annotated[bool, Field(description="True when the steps and the outcome are the same.")]
    before: DiffSide
    after: DiffSide
    change: DiffChange
    outcome: Annotated[
        list[FieldDiff], Field(description="How the status, the error and the output of the whole differ.")
    ]
    counts: DiffCounts
    first_divergence: Annotated[
        AlignedStep | None,
        Field(
            description="The first aligned step that is not the same, whichever page it is on. A step that only ended differently gives way to what differs inside it."
        ),
    ]
    total: Annotated[int, Field(ge=0)]
    offset: Annotated[int, Field(ge=0)]
    next_offset: int | None
    steps: list[AlignedStep]


class OtlpAttribute(Model):
    key: str
    value: OtlpValue


class OtlpAttributed(Model):
    attributes: list[OtlpAttribute] | None = None
    droppedAttributesCount: int | None = None


class ArrayValue(Model):
    values: list[OtlpValue]


class KvlistValue(Model):
    values: list[OtlpAttribute]


class OtlpValue(Model):
    """
    It has one of these fields, or none for null.
    """

    stringValue: str | None = None
    boolValue: bool | None = None
    intValue: Annotated[
        str | None, Field(description="an integer in a string", pattern="^-?[0-9]{1,19}$")
    ] = None
    doubleValue: Annotated[float | str | None, Field(description="A string for NaN and the infinities.")] = (
        None
    )
    bytesValue: Annotated[str | None, Field(description="In base64.")] = None
    arrayValue: ArrayValue | None = None
    kvlistValue: KvlistValue | None = None


StoredTraceEvents = TypeAliasType(
    "StoredTraceEvents", Annotated[list["TraceEvent"], Field(description="What the stream of a trace holds.")]
)
"""
What the stream of a trace holds.
"""


class TraceEnvelope(Model):
    """
    What every event of a trace carries.
    """

    resource: OtlpResource
    resourceSchemaUrl: str | None = None
    scope: OtlpScope
    scopeSchemaUrl: str | None = None


TraceEvent = TypeAliasType(
    "TraceEvent",
    Annotated[
        Union["TraceSpanEvent", "TraceLogEvent"],
        Field(description="One stored event of a trace.", discriminator="type", title="TraceEvent"),
    ],
)


class OtlpLink(OtlpAttributed):
    traceId: str
    spanId: str
    traceState: str | None = None
    flags: int | None = None


class OtlpLogRecord(OtlpAttributed):
    traceId: OtlpTraceId
    spanId: OtlpSpanId | None = None
    flags: int | None = None
    timeUnixNano: OtlpUnsigned | None = None
    observedTimeUnixNano: OtlpUnsigned | None = None
    severityNumber: int | None = None
    severityText: str | None = None
    eventName: str | None = None
    body: OtlpValue | None = None


class OtlpResource(OtlpAttributed):
    """
    The process that sent it.
    """

    entityRefs: list[dict[str, Any]] | None = None


class OtlpScope(OtlpAttributed):
    """
    The instrumentation that made it.
    """

    name: str | None = None
    version: str | None = None


class OtlpSpan(OtlpAttributed):
    traceId: OtlpTraceId
    spanId: OtlpSpanId
    parentSpanId: OtlpSpanId | None = None
    traceState: str | None = None
    flags: int | None = None
    name: str
    kind: int | None = None
    startTimeUnixNano: OtlpUnsigned
    endTimeUnixNano: OtlpUnsigned
    events: list[OtlpSpanEvent] | None = None
    droppedEventsCount: int | None = None
    links: list[OtlpLink] | None = None
    droppedLinksCount: int | None = None
    status: Status | None = None


class OtlpSpanEvent(OtlpAttributed):
    name: str
    timeUnixNano: OtlpUnsigned


class TraceLogEvent(TraceEnvelope):
    """
    A log record of the trace in OTLP/JSON, with its resource and scope.
    """

    type: Literal["log"]
    logRecord: OtlpLogRecord


class TraceSpanEvent(TraceEnvelope):
    """
    A span in OTLP/JSON, with its resource and scope.
    """

    type: Literal["span"]
    span: OtlpSpan


OtlpAttribute.model_rebuild()
ArrayValue.model_rebuild()
TraceEnvelope.model_rebuild()
OtlpSpan.model_rebuild()
TraceLogEvent.model_rebuild()
TraceSpanEvent.model_rebuild()
