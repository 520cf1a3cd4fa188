# Written by `replay contracts generate`. Do not edit.
"""Every schema as plain JSON: what `json.loads` gives, with its shape known to the type checker."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


class AdeEvent(TypedDict):
    """A `RunEvent` as it is replayed, with the server's stamps."""

    type: str
    event_id: str
    created_at: DateTime
    sequence: int
    source: str
    workspace_id: str
    configuration_id: str
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: dict[str, Any]


AgUiMetadata: TypeAlias = dict[str, Any]
AgUiActivityDeltaPatchItem = TypedDict(
    "AgUiActivityDeltaPatchItem",
    {
        "op": Literal["add", "remove", "replace", "move", "copy", "test"],
        "from": NotRequired[str],
        "value": NotRequired[Any],
        "path": str,
    },
)


class AgUiActivityDelta(TypedDict):
    """A JSON Patch to an activity message."""

    type: Literal["ACTIVITY_DELTA"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    activityType: str
    patch: list[AgUiActivityDeltaPatchItem]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiActivitySnapshot(TypedDict):
    """The whole of an activity message."""

    type: Literal["ACTIVITY_SNAPSHOT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    activityType: str
    content: dict[str, Any]
    replace: NotRequired[bool | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiCustom(TypedDict):
    """An application's own event."""

    type: Literal["CUSTOM"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    name: str
    value: Any
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgentMessage(TypedDict):
    """An AG-UI message. Its other fields are kept."""

    id: str
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    content: NotRequired[Any]
    toolCallId: NotRequired[str | None]
    metadata: NotRequired[dict[str, Any] | None]


class AgUiMessagesSnapshot(TypedDict):
    """All the messages so far. They take the place of those in the history."""

    type: Literal["MESSAGES_SNAPSHOT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messages: list[AgentMessage]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]


class AgUiRaw(TypedDict):
    """An event of another system, passed through."""

    type: Literal["RAW"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    event: Any
    source: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningEncryptedValue(TypedDict):
    """Reasoning that only the provider can read."""

    type: Literal["REASONING_ENCRYPTED_VALUE"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    subtype: Literal["tool-call", "message"]
    entityId: str
    encryptedValue: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningEnd(TypedDict):
    """A span of reasoning ended."""

    type: Literal["REASONING_END"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningMessageChunk(TypedDict):
    """Reasoning text, with no start or end event."""

    type: Literal["REASONING_MESSAGE_CHUNK"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: NotRequired[str | None]
    delta: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningMessageContent(TypedDict):
    """More reasoning text."""

    type: Literal["REASONING_MESSAGE_CONTENT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    delta: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningMessageEnd(TypedDict):
    """A reasoning message is complete."""

    type: Literal["REASONING_MESSAGE_END"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningMessageStart(TypedDict):
    """A reasoning message began."""

    type: Literal["REASONING_MESSAGE_START"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    role: NotRequired[Literal["reasoning", None]]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiReasoningStart(TypedDict):
    """A span of reasoning began."""

    type: Literal["REASONING_START"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class RelayNote(TypedDict):
    """What Replay adds to the start or the end of a run that it drives. No rendering shows it."""

    source: Literal["request", "agent"]
    dropped: NotRequired[list[str]]
    whole: NotRequired[bool]
    more: NotRequired[bool]


class AgUiRunError(TypedDict):
    """The run failed or was canceled."""

    type: Literal["RUN_ERROR"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    message: str
    replay: NotRequired[RelayNote]
    code: NotRequired[str | None]
    usage: NotRequired[list[dict[str, Any]] | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]


class AgUiRunFinished(TypedDict):
    """The run ended. Its `outcome` says whether it succeeded, was cancelled or waits for a person."""

    type: Literal["RUN_FINISHED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    threadId: str
    runId: str
    replay: NotRequired[RelayNote]
    result: NotRequired[Any]
    outcome: NotRequired[dict[str, Any] | None]
    usage: NotRequired[list[dict[str, Any]] | None]


class RecordedInput(TypedDict):
    """What the run was given, with its `state`, `tools` and `context`. A message whose id is new joins the history."""

    threadId: NotRequired[str]
    runId: NotRequired[str]
    messages: list[AgentMessage]
    state: NotRequired[Any]
    forwardedProps: NotRequired[Any]


class AgUiRunStarted(TypedDict):
    """A run began. A thread has one active run at a time."""

    type: Literal["RUN_STARTED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    threadId: str
    runId: str
    replay: NotRequired[RelayNote]
    protocolVersion: NotRequired[str | None]
    parentRunId: NotRequired[str | None]
    input: NotRequired[RecordedInput | None]


AgUiStateDeltaDeltaItem = TypedDict(
    "AgUiStateDeltaDeltaItem",
    {
        "op": Literal["add", "remove", "replace", "move", "copy", "test"],
        "from": NotRequired[str],
        "value": NotRequired[Any],
        "path": str,
    },
)


class AgUiStateDelta(TypedDict):
    """A JSON Patch to the state."""

    type: Literal["STATE_DELTA"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    delta: list[AgUiStateDeltaDeltaItem]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiStateSnapshot(TypedDict):
    """The agent's whole state."""

    type: Literal["STATE_SNAPSHOT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    snapshot: Any
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiStepFinished(TypedDict):
    """A step ended."""

    type: Literal["STEP_FINISHED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    stepName: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiStepStarted(TypedDict):
    """A step began."""

    type: Literal["STEP_STARTED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    stepName: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiSubagentError(TypedDict):
    """That agent failed."""

    type: Literal["SUBAGENT_ERROR"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    subagentRunId: str
    message: str
    code: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]


class AgUiSubagentFinished(TypedDict):
    """That agent finished."""

    type: Literal["SUBAGENT_FINISHED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    subagentRunId: str
    result: NotRequired[Any]
    outcome: NotRequired[dict[str, Any] | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]


class AgUiSubagentStarted(TypedDict):
    """Another agent began work."""

    type: Literal["SUBAGENT_STARTED"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    subagentRunId: str
    name: str
    description: NotRequired[str | None]
    parentSubagentRunId: NotRequired[str | None]
    parentToolCallId: NotRequired[str | None]
    parentMessageId: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]


class AgUiTextMessageChunk(TypedDict):
    """Text of a message, with no start or end event."""

    type: Literal["TEXT_MESSAGE_CHUNK"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: NotRequired[str | None]
    role: NotRequired[Literal["developer", "system", "assistant", "user", None]]
    delta: NotRequired[str | None]
    name: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiTextMessageContent(TypedDict):
    """More text of a message."""

    type: Literal["TEXT_MESSAGE_CONTENT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    delta: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgentError(TypedDict):
    code: str
    message: str
    retryable: NotRequired[bool | None]
    details: NotRequired[dict[str, Any] | None]


class WorkerAgentOutput(TypedDict):
    """A message's outcome."""

    status: Literal["success", "partial_success", "failed"]
    answer: str
    key_points: NotRequired[list[str] | None]
    result_type: NotRequired[str | None]
    suggested_actions: NotRequired[list[str] | None]
    error: NotRequired[AgentError | None]
    ui_hints: NotRequired[dict[str, Any] | None]


class AgUiTextMessageEnd(TypedDict):
    """A message is complete."""

    type: Literal["TEXT_MESSAGE_END"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    workerAgentOutput: NotRequired[WorkerAgentOutput | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiTextMessageStart(TypedDict):
    """A message began."""

    type: Literal["TEXT_MESSAGE_START"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    role: NotRequired[Literal["developer", "system", "assistant", "user", "tool", None]]
    name: NotRequired[str | None]
    stage: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiToolCallArgs(TypedDict):
    """More text of a call's arguments."""

    type: Literal["TOOL_CALL_ARGS"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    toolCallId: str
    delta: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiToolCallChunk(TypedDict):
    """Part of a tool call, with no start or end event."""

    type: Literal["TOOL_CALL_CHUNK"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    toolCallId: NotRequired[str | None]
    toolCallName: NotRequired[str | None]
    parentMessageId: NotRequired[str | None]
    delta: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiToolCallEnd(TypedDict):
    """A call's arguments are complete."""

    type: Literal["TOOL_CALL_END"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    toolCallId: str
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class ToolAgentOutput(TypedDict):
    """A tool call's outcome."""

    tool_name: str
    tool_call_id: str
    tool_call_args: NotRequired[dict[str, Any] | None]
    status: Literal["success", "partial", "failure"]
    result_summary: str
    ui_hints: NotRequired[dict[str, Any] | None]
    error: NotRequired[AgentError | None]


class AgUiToolCallResult(TypedDict):
    """What a tool returned: as `content`, as `toolAgentOutput`, or both."""

    type: Literal["TOOL_CALL_RESULT"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    messageId: str
    toolCallId: str
    content: NotRequired[str | list[dict[str, Any]]]
    role: NotRequired[Literal["tool", None]]
    toolAgentOutput: NotRequired[ToolAgentOutput | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class AgUiToolCallStart(TypedDict):
    """A tool call began."""

    type: Literal["TOOL_CALL_START"]
    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]
    toolCallId: str
    toolCallName: str
    parentMessageId: NotRequired[str | None]
    threadId: NotRequired[str | None]
    runId: NotRequired[str | None]
    subagentRunId: NotRequired[str | None]


class SnapshotMessage(TypedDict):
    id: str
    seq: int
    role: Literal["user", "assistant", "system", "tool"]
    content: str
    metadata: NotRequired[dict[str, Any]]
    timestamp: DateTime


class HistoryDay(TypedDict):
    scope: Literal["history_day"]
    threadId: str | None
    day: str | None
    hasMore: bool
    messages: list[SnapshotMessage]


class AgentHistory(TypedDict):
    type: Literal["STATE_SNAPSHOT"]
    threadId: NotRequired[str]
    snapshot: HistoryDay


class AgentRun(TypedDict):
    threadId: str
    runId: str


class WorkflowAttachment(TypedDict):
    """A file that the run produced."""

    object_id: str
    filename: str
    mime_type: NotRequired[str | None]
    size_bytes: NotRequired[int | None]
    url: NotRequired[str | None]
    tool_call_id: NotRequired[str | None]


class AgentTool(TypedDict):
    """Another agent, called as a tool."""

    tool_type: Literal["agent"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    agent: NotRequired[str | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WorkflowPosition(TypedDict):
    """Where in the workflow the frame arose."""

    workflow_key: NotRequired[str | None]
    workflow_run_id: NotRequired[str | None]
    stage_name: NotRequired[str | None]
    step_name: NotRequired[str | None]
    step_agent: NotRequired[str | None]
    parallel_group: NotRequired[str | None]
    branch_index: NotRequired[int | None]


class FrameScope(TypedDict):
    """Marks a frame of an agent that runs inside a tool call."""

    type: Literal["agent_tool"]
    tool_call_id: str
    tool_name: NotRequired[str | None]
    agent: NotRequired[str | None]


class FrameNotice(TypedDict):
    """Says that the producer withheld part of the frame."""

    type: Literal["redacted", "truncated"]
    path: str
    message: str


class AgentUpdatedFrame(TypedDict):
    """Another agent took over."""

    schema: Literal["public_sse_v1"]
    kind: Literal["agent.updated"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    to_agent: str
    from_agent: NotRequired[str | None]
    handoff_index: NotRequired[int | None]


StepKind: TypeAlias = Literal["step", "agent", "model", "tool", "message", "approval", "error", "note"]
StepState: TypeAlias = Literal[
    "pending", "running", "waiting", "completed", "failed", "cancelled", "unfinished"
]
InferredPart: TypeAlias = Literal["start", "end", "input", "status", "call"]


class StepApproval(TypedDict):
    status: Literal["requested", "granted", "denied", "expired"]
    decided_by: NotRequired[str]
    reason: NotRequired[str]


class StepValue(TypedDict):
    """JSON comes as its text, so that no parser rounds its integers."""

    format: Literal["text", "json", "image"]
    text: str


class StepToolCall(TypedDict):
    id: NotRequired[str]
    name: str
    arguments: NotRequired[StepValue]


class StepMessage(TypedDict):
    role: str
    parts: list[StepValue]
    tool_calls: NotRequired[list[StepToolCall]]
    tool_call_id: NotRequired[str]


class StepChoice(TypedDict):
    output: NotRequired[StepValue]
    reasoning: NotRequired[str]
    refusal: NotRequired[str]
    tool_calls: NotRequired[list[StepToolCall]]
    finish_reason: NotRequired[str]


class StepDocument(TypedDict):
    id: NotRequired[str]
    text: NotRequired[str]
    score: NotRequired[float]
    metadata: NotRequired[StepValue]


class StepOfferedTool(TypedDict):
    name: str
    description: NotRequired[str]
    parameters: NotRequired[StepValue]


class StepEstimateLine(TypedDict):
    """`count` times `price_usd`, divided by `per`, is `usd`."""

    what: str
    count: int
    price_usd: float
    per: int
    usd: float


class StepEstimate(TypedDict):
    """The arithmetic of `estimated_cost_usd`, which is the sum of the lines."""

    source: str
    lines: list[StepEstimateLine]


class StepAttachment(TypedDict):
    """A file. The storage API finds it by `object_id`, and the threads API by `bucket` and `path`."""

    name: str
    object_id: NotRequired[str]
    bucket: NotRequired[str]
    path: NotRequired[str]


class StepLink(TypedDict):
    title: str
    url: NotRequired[str]


class StepContent(TypedDict):
    system_prompt: NotRequired[str]
    messages: NotRequired[list[StepMessage]]
    input: NotRequired[StepValue]
    reasoning: NotRequired[str]
    output: NotRequired[StepValue]
    tool_calls: NotRequired[list[StepToolCall]]
    finish_reason: NotRequired[str]
    error: NotRequired[str]
    error_code: NotRequired[str]
    traceback: NotRequired[str]
    error_status: NotRequired[int]
    refusal: NotRequired[str]
    choices: NotRequired[list[StepChoice]]
    documents: NotRequired[list[StepDocument]]
    parameters: NotRequired[StepValue]
    tools: NotRequired[list[StepOfferedTool]]
    output_schema: NotRequired[StepValue]
    response_id: NotRequired[str]
    raw_response: NotRequired[StepValue]
    estimate: NotRequired[StepEstimate]
    details: NotRequired[StepValue]
    cut: NotRequired[bool]
    attachments: NotRequired[list[StepAttachment]]
    links: NotRequired[list[StepLink]]


class Step(TypedDict):
    """What was not recorded is absent. Tokens and costs are the step's own, without those inside it."""

    index: int
    parent: int | None
    depth: int
    has_children: bool
    kind: StepKind
    name: str
    status: StepState
    started_at: DateTime
    ended_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    sequence: int
    end_sequence: NotRequired[int]
    run: NotRequired[str]
    agent: NotRequired[str]
    provider: NotRequired[str]
    model: NotRequired[str]
    tokens_in: NotRequired[int]
    tokens_out: NotRequired[int]
    cached_tokens: NotRequired[int]
    cache_write_tokens: NotRequired[int]
    reasoning_tokens: NotRequired[int]
    first_token_ms: NotRequired[float]
    cost_usd: NotRequired[float]
    estimated_cost_usd: NotRequired[float]
    unpriced_reason: NotRequired[str]
    preview: NotRequired[str]
    error: NotRequired[str]
    error_type: NotRequired[str]
    replaced: NotRequired[bool]
    inferred: NotRequired[list[InferredPart]]
    approval: NotRequired[StepApproval]
    content: NotRequired[StepContent]


class WordDiff(TypedDict):
    """The pieces but the added ones spell the text before, and those but the removed ones the text after."""

    change: Literal["same", "added", "removed"]
    text: str


class ValueDiff(TypedDict):
    path: str
    change: Literal["changed", "added", "removed"]
    before: NotRequired[str]
    after: NotRequired[str]
    words: NotRequired[list[WordDiff]]


class FieldDiff(TypedDict):
    """It has `words` where the field is text, and `values` where it is JSON on both sides."""

    field: str
    cut: NotRequired[bool]
    words: NotRequired[list[WordDiff]]
    values: NotRequired[list[ValueDiff]]


class AlignedStep(TypedDict):
    """Its steps have no `content`."""

    position: int
    change: Literal["same", "changed", "added", "removed"]
    before: Step | None
    after: Step | None
    fields: list[FieldDiff]


ApiName: TypeAlias = Literal[
    "executions", "scores", "runs", "builds", "sessions", "threads", "traces", "workflows"
]


class ApprovalEntry(TypedDict):
    requestId: NotRequired[str]
    action: NotRequired[str]
    status: Literal["pending", "granted", "denied", "expired"]


class ApprovalPayload(TypedDict):
    requestId: NotRequired[str | None]
    action: NotRequired[str | None]
    decidedBy: NotRequired[Any]
    reason: NotRequired[Any]


class AttachmentUrl(TypedDict):
    bucket: str
    path: str
    url: str
    expires_at: NotRequired[DateTime]


class ValueCount(TypedDict):
    value: str
    count: int


class AttributeValues(TypedDict):
    name: str
    count: int
    distinct: int
    values: list[ValueCount]


RecordingsPending: TypeAlias = int
IgnoredParameters: TypeAlias = list[str]


class AttributeList(TypedDict):
    attributes: list[AttributeValues]
    fields: list[AttributeValues]
    scores: list[AttributeValues]
    counted: int
    complete: bool
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class Build(TypedDict):
    build_id: str
    status: Literal["queued", "building", "active", "failed", "canceled"]
    workspace_id: str
    configuration_id: str
    created_at: DateTime
    reason: NotRequired[str]


class BuildCompletedPayload(TypedDict):
    status: Literal["active", "failed", "canceled"]
    exit_code: NotRequired[int | None]
    duration_ms: float
    error: NotRequired[Any]


class BuildCompletedEvent(TypedDict):
    """The build ended. Terminal in a build's own stream."""

    type: Literal["build.completed"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: BuildCompletedPayload


class BuildStatePayload(TypedDict):
    status: str
    reason: NotRequired[Literal["force_rebuild", "dirty_or_missing", "reuse_ok", None]]
    should_build: NotRequired[bool | None]


class BuildCreatedEvent(TypedDict):
    """It is decided whether to build."""

    type: Literal["build.created"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: BuildStatePayload


class PhaseCompletedPayload(TypedDict):
    phase: str
    status: str
    duration_ms: float
    message: NotRequired[str | None]


class BuildPhaseCompletedEvent(TypedDict):
    """A phase of the build ended."""

    type: Literal["build.phase.completed"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: PhaseCompletedPayload


class PhaseStartedPayload(TypedDict):
    phase: str
    message: NotRequired[str | None]


class BuildPhaseStartedEvent(TypedDict):
    """A phase of the build began."""

    type: Literal["build.phase.started"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: PhaseStartedPayload


class BuildRequest(TypedDict):
    force_rebuild: NotRequired[bool]
    stream: NotRequired[bool | None]


class BuildStartedEvent(TypedDict):
    """The build began."""

    type: Literal["build.started"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: BuildStatePayload


class CallDraft(TypedDict):
    arguments: str | None
    answer: str | None


Uuid: TypeAlias = str


class Caller(TypedDict):
    user: str
    tenant_id: Uuid
    role: str
    scopes: list[str]
    expires_at: DateTime | None


SessionEventType: TypeAlias = Literal[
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
]
OpenPayload: TypeAlias = dict[str, Any]


class ChainedSessionEvent(TypedDict):
    id: str
    eventType: SessionEventType
    timestamp: DateTime
    payload: NotRequired[OpenPayload]
    severity: str
    metadata: OpenPayload
    prevHash: str | None
    hash: str


class ChunkTarget(TypedDict):
    """The field that the chunks add up to."""

    entity_kind: Literal["tool_call", "message"]
    entity_id: str
    field: str
    part_index: NotRequired[int | None]


class ChunkDeltaFrame(TypedDict):
    """One piece of a field that is too large for one frame."""

    schema: Literal["public_sse_v1"]
    kind: Literal["chunk.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    target: ChunkTarget
    chunk_index: int
    data: str
    encoding: NotRequired[Literal["base64", "utf8", None]]


class ChunkDoneFrame(TypedDict):
    """A chunked field is complete."""

    schema: Literal["public_sse_v1"]
    kind: Literal["chunk.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    target: ChunkTarget


class UrlCitation(TypedDict):
    """A web page behind a span of the text."""

    type: Literal["url_citation"]
    start_index: int
    end_index: int
    url: str
    title: NotRequired[str | None]


class FileCitation(TypedDict):
    """An uploaded file behind the text."""

    type: Literal["file_citation"]
    file_id: str
    filename: NotRequired[str | None]
    index: NotRequired[int | None]
    start_index: NotRequired[int | None]
    end_index: NotRequired[int | None]
    url: NotRequired[str | None]


class ContainerFileCitation(TypedDict):
    """A file that code wrote in its container."""

    type: Literal["container_file_citation"]
    start_index: int
    end_index: int
    container_id: str
    file_id: str
    filename: NotRequired[str | None]
    url: NotRequired[str | None]


Citation: TypeAlias = UrlCitation | FileCitation | ContainerFileCitation


class CodeInterpreterTool(TypedDict):
    """Code that runs in a container."""

    tool_type: Literal["code_interpreter"]
    tool_call_id: str
    status: Literal["in_progress", "interpreting", "completed"]
    container_id: NotRequired[str | None]
    container_mode: NotRequired[Literal["auto", "explicit", None]]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class RunAverages(TypedDict):
    """Sums divided by all the runs of the side, so the steps' costs add up to the side's."""

    calls: float
    tokens_in: float
    tokens_out: float
    cost_usd: float
    duration_ms: float
    failures: float


class ComparedSide(TypedDict):
    value: str | None
    runs: int
    per_run: RunAverages


class ComparedStepSide(TypedDict):
    runs: int
    per_run: RunAverages
    models: list[str]


class ComparedStep(TypedDict):
    name: str | None
    kind: str | None
    before: ComparedStepSide
    after: ComparedStepSide
    cost_change_usd: float
    share: float | None
    driver: str | None


class Comparison(TypedDict):
    by: str | None
    before: ComparedSide
    after: ComparedSide
    cost_change_usd: float
    steps: list[ComparedStep]
    steps_cut: bool
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class ConsoleLinePayload(TypedDict):
    scope: Literal["build", "run"]
    stream: Literal["stdout", "stderr"]
    level: str
    message: str
    truncated: NotRequired[bool | None]


class ConsoleLineEvent(TypedDict):
    """A line of output."""

    type: Literal["console.line"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: ConsoleLinePayload


class RecordingModelShare(TypedDict):
    """With the `model` filter, what that model itself used in these rows."""

    calls: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float


class RecordingSums(TypedDict):
    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    unpriced_calls: NotRequired[int]
    duration_p50_ms: NotRequired[int | None]
    duration_p95_ms: NotRequired[int | None]
    of_model: NotRequired[RecordingModelShare]


class RecordingError(TypedDict):
    message: str
    sequence: int


class SnippetPart(TypedDict):
    text: str
    match: bool


class RecordingHit(TypedDict):
    """Where the words of `q` occur. An error is preferred, and then the earliest text."""

    sequence: int
    kind: str
    snippet: str
    parts: list[SnippetPart]


RecordingAttributeMap: TypeAlias = dict[str, str | list[str]]


class RecordingFailureCause(TypedDict):
    id: str
    title: str
    step: str | None
    error_type: str | None
    message: str
    step_index: int | None


class Score(TypedDict):
    """What somebody thought of a recording, of a run, or of one step."""

    name: str
    value: NotRequired[float]
    label: NotRequired[str]
    comment: NotRequired[str]
    author: str
    created_at: DateTime
    run: NotRequired[str]
    sequence: NotRequired[int]
    span_id: NotRequired[str]
    step_name: NotRequired[str]
    step: NotRequired[int]


class RecordingRow(TypedDict):
    """A recording, or one run of a thread. Null stands for what was not recorded."""

    api: str
    id: str
    run: str | None
    run_number: NotRequired[int]
    run_count: NotRequired[int]
    name: str
    status: str
    started_at: DateTime
    ended_at: DateTime | None
    duration_ms: int | None
    first_sequence: int
    tokens_in: int | None
    tokens_out: int | None
    tokens: int
    cost_usd: float | None
    estimated_cost_usd: float | None
    models: list[str]
    tools: list[str]
    conversation: str | None
    user: str | None
    error: RecordingError | None
    hit: NotRequired[RecordingHit]
    incomplete: NotRequired[str]
    question: NotRequired[str | None]
    answer: NotRequired[str | None]
    attributes: NotRequired[RecordingAttributeMap]
    attributes_cut: NotRequired[bool]
    costliest_model: NotRequired[str | None]
    unpriced_calls: NotRequired[int]
    failure: NotRequired[RecordingFailureCause | None]
    scores: NotRequired[list[Score]]
    end_inferred: NotRequired[bool]


class ConversationSummary(TypedDict):
    id: str | None
    started_at: DateTime
    total: RecordingSums
    first: RecordingRow
    latest: RecordingRow


class ConversationPage(TypedDict):
    conversations: list[ConversationSummary]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class ConversationTurn(TypedDict):
    question: str | None
    answer: str | None
    recording: RecordingRow


class ConversationTurns(TypedDict):
    id: str
    started_at: DateTime
    total: RecordingSums
    turns: list[ConversationTurn]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class CostPayload(TypedDict):
    costUsd: NotRequired[float | None]
    provider: NotRequired[Any]
    model: NotRequired[Any]


class DayCount(TypedDict):
    day: str
    count: int


class DerivedDifference(TypedDict):
    what: str
    stored: str
    derived: str


class DialectRunStarted(TypedDict):
    type: Literal["RUN_STARTED"]
    threadId: str
    runId: str


class DialectStepStarted(TypedDict):
    type: Literal["STEP_STARTED"]
    threadId: str
    runId: str
    stepName: str


class DialectStepFinished(TypedDict):
    type: Literal["STEP_FINISHED"]
    threadId: str
    runId: str
    stepName: str


class DialectTextMessageStart(TypedDict):
    type: Literal["TEXT_MESSAGE_START"]
    threadId: str
    runId: str
    messageId: str
    role: Literal["assistant", "system", "user", "tool"]
    stage: NotRequired[str]


class DialectTextMessageContent(TypedDict):
    type: Literal["TEXT_MESSAGE_CONTENT"]
    threadId: str
    runId: str
    messageId: str
    delta: str


class DialectTextMessageEnd(TypedDict):
    type: Literal["TEXT_MESSAGE_END"]
    threadId: str
    runId: str
    messageId: str
    workerAgentOutput: WorkerAgentOutput


class DialectToolCallResult(TypedDict):
    type: Literal["TOOL_CALL_RESULT"]
    threadId: str
    runId: NotRequired[str]
    messageId: str
    toolCallId: str
    toolAgentOutput: ToolAgentOutput


class DialectRunFinished(TypedDict):
    type: Literal["RUN_FINISHED"]
    threadId: str
    runId: str


class DialectRunError(TypedDict):
    type: Literal["RUN_ERROR"]
    threadId: str
    runId: str
    message: str


DialectEvent: TypeAlias = (
    DialectRunStarted
    | DialectStepStarted
    | DialectStepFinished
    | DialectTextMessageStart
    | DialectTextMessageContent
    | DialectTextMessageEnd
    | DialectToolCallResult
    | DialectRunFinished
    | DialectRunError
)


class DiffSide(TypedDict):
    api: str
    id: str
    run: NotRequired[str]
    name: str
    status: StepState
    started_at: DateTime
    duration_ms: NotRequired[int]
    steps: int
    tokens: int
    cost_usd: NotRequired[float]
    estimated_cost_usd: NotRequired[float]
    unpriced_calls: NotRequired[int]


class DiffChange(TypedDict):
    """`after` less `before`. A time or a cost is absent unless both have one."""

    duration_ms: NotRequired[int]
    tokens: int
    cost_usd: NotRequired[float]
    cost_is_estimated: NotRequired[bool]


class DiffCounts(TypedDict):
    same: int
    changed: int
    added: int
    removed: int


class Diff(TypedDict):
    same: bool
    before: DiffSide
    after: DiffSide
    change: DiffChange
    outcome: list[FieldDiff]
    counts: DiffCounts
    first_divergence: AlignedStep | None
    total: int
    offset: int
    next_offset: int | None
    steps: list[AlignedStep]


class DownloadUrl(TypedDict):
    object_id: str
    bucket: str
    path: str
    filename: str
    mime_type: str
    size_bytes: int
    url: str
    expires_at: DateTime


class EngineEvent(TypedDict):
    """An engine's own event, of any other dotted type."""

    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    type: str
    payload: dict[str, Any]


class WorkflowFailure(TypedDict):
    message: str
    source: Literal["provider", "server"]
    is_retryable: bool
    code: NotRequired[str | None]


class ErrorFrame(TypedDict):
    """The run failed. Terminal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["error"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    error: WorkflowFailure


EstimatedCost: TypeAlias = float


class EventSummary(TypedDict):
    sequence: int
    type: str
    time: DateTime
    preview: str


class EventTypeCount(TypedDict):
    type: str
    count: int


class EventSummaryPage(TypedDict):
    events: list[EventSummary]
    total: int
    types: NotRequired[list[EventTypeCount]]


ExecutionStatus: TypeAlias = Literal["pending", "running", "completed", "failed", "paused"]
Source: TypeAlias = Literal["executions", "runs", "sessions", "threads", "traces", "workflows"]


class ExecutionSummary(TypedDict):
    """What is not known is absent, never null. A list leaves out a summary or message of over 8 KiB."""

    request_id: str
    workflow_name: str
    workflow_id: NotRequired[str]
    status: ExecutionStatus
    total_steps: int
    completed_steps: int
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    total_tokens: int
    total_cost_usd: float
    estimated_cost_usd: NotRequired[EstimatedCost]
    partial: NotRequired[bool]
    tenant_id: NotRequired[str]
    org_id: NotRequired[str]
    user_id: NotRequired[str]
    conversation_id: NotRequired[str]
    error_message: NotRequired[str]
    source: NotRequired[Source]
    source_status: NotRequired[str]
    input_summary: NotRequired[Any]
    output_summary: NotRequired[Any]


StepStatus: TypeAlias = Literal["pending", "running", "completed", "failed", "paused"]


class RequestedToolCall(TypedDict):
    id: NotRequired[str]
    name: NotRequired[str]
    arguments: NotRequired[Any]


class ExecutionSubstep(TypedDict):
    """Its tokens and costs are part of its step's."""

    index: int
    parent_index: NotRequired[int]
    kind: str
    name: str
    status: ExecutionStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    agent: NotRequired[str]
    provider: NotRequired[str]
    model: NotRequired[str]
    system_prompt: NotRequired[str]
    input: NotRequired[Any]
    output: NotRequired[Any]
    error_message: NotRequired[str]
    tokens_in: NotRequired[int]
    tokens_out: NotRequired[int]
    cost_usd: NotRequired[float]
    estimated_cost_usd: NotRequired[EstimatedCost]
    replaced: NotRequired[bool]
    inferred: NotRequired[list[InferredPart]]


class ExecutionStep(TypedDict):
    """What was not recorded is absent, never null."""

    step_index: int
    step_name: str
    status: StepStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    request_id: str
    provider: NotRequired[str]
    model: NotRequired[str]
    tokens_in: NotRequired[int]
    tokens_out: NotRequired[int]
    cost_usd: NotRequired[float]
    input: NotRequired[Any]
    output: NotRequired[Any]
    policies_checked: NotRequired[list[str]]
    policies_triggered: NotRequired[list[str]]
    error_message: NotRequired[str]
    retry_count: NotRequired[int]
    approval_required: NotRequired[bool]
    approved_by: NotRequired[str]
    approved_at: NotRequired[DateTime]
    estimated_cost_usd: NotRequired[EstimatedCost]
    parent_step_index: NotRequired[int]
    cached_tokens: NotRequired[int]
    tool_calls: NotRequired[list[RequestedToolCall]]
    run_id: NotRequired[str]
    agent: NotRequired[str]
    system_prompt: NotRequired[str]
    replaced: NotRequired[bool]
    inferred: NotRequired[list[InferredPart]]
    substeps: NotRequired[list[ExecutionSubstep]]


class ExecutionRun(TypedDict):
    run_id: str
    status: ExecutionStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    total_tokens: int
    total_cost_usd: float
    estimated_cost_usd: NotRequired[EstimatedCost]
    error_message: NotRequired[str]


class ExecutionDetail(TypedDict):
    summary: ExecutionSummary
    steps: list[ExecutionStep]
    runs: NotRequired[list[ExecutionRun]]


class ExecutionStartedEvent(TypedDict):
    """The execution began. It must be the first event."""

    type: Literal["execution.started"]
    started_at: DateTime
    workflow_name: str
    workflow_id: NotRequired[str | None]
    total_steps: NotRequired[int | None]
    org_id: NotRequired[str | None]
    user_id: NotRequired[str | None]
    input_summary: NotRequired[Any]
    request_id: NotRequired[str | None]


class StepRecordedEvent(TypedDict):
    """A snapshot of one step. A later one with the same `step_index` replaces it."""

    type: Literal["step.recorded"]
    step_index: int
    step_name: str
    status: StepStatus
    started_at: NotRequired[DateTime | None]
    completed_at: NotRequired[DateTime | None]
    duration_ms: NotRequired[int | None]
    provider: NotRequired[str | None]
    model: NotRequired[str | None]
    tokens_in: NotRequired[int | None]
    tokens_out: NotRequired[int | None]
    cost_usd: NotRequired[float | None]
    input: NotRequired[Any]
    output: NotRequired[Any]
    policies_checked: NotRequired[list[str] | None]
    policies_triggered: NotRequired[list[str] | None]
    error_message: NotRequired[str | None]
    retry_count: NotRequired[int | None]
    approval_required: NotRequired[bool | None]
    approved_by: NotRequired[str | None]
    approved_at: NotRequired[DateTime | None]
    request_id: NotRequired[str | None]


class ExecutionFinishedEvent(TypedDict):
    """The execution ended. Terminal."""

    type: Literal["execution.finished"]
    status: Literal["completed", "failed"]
    completed_at: DateTime
    duration_ms: NotRequired[int | None]
    output_summary: NotRequired[Any]
    error_message: NotRequired[str | None]
    request_id: NotRequired[str | None]


ExecutionEvent: TypeAlias = ExecutionStartedEvent | StepRecordedEvent | ExecutionFinishedEvent


class ExecutionList(TypedDict):
    executions: list[ExecutionSummary]
    total: int
    limit: int
    offset: int


ExpectedSequence: TypeAlias = int


class ExecutionRecording(TypedDict):
    events: list[ExecutionEvent]
    expected_sequence: NotRequired[ExpectedSequence]


class ExportEnd(TypedDict):
    end: dict[str, Any]


StoredEvent: TypeAlias = dict[str, Any]


class LedgerRecord(TypedDict):
    sequence: int
    recorded_at: DateTime
    hash: str
    event: StoredEvent


class ExportOpening(TypedDict):
    replay_export: int


class ExportedHead(TypedDict):
    stream: dict[str, Any]


class ExportedMark(TypedDict):
    mark: list[Any]


ExportLine: TypeAlias = LedgerRecord | ExportOpening | ExportedHead | ExportedMark | ExportEnd


class ReleaseCount(TypedDict):
    release: str | None
    count: int
    runs: int


class FailureGroup(TypedDict):
    id: str
    title: str
    step: str | None
    error_type: str | None
    count: int
    first_seen: DateTime
    last_seen: DateTime
    by_day: list[DayCount]
    by_release: list[ReleaseCount]
    trend: str
    is_new: bool
    example: RecordingRow


class FailureList(TypedDict):
    failures: list[FailureGroup]
    failures_cut: bool
    runs: int
    failed: int
    by_day: list[DayCount]
    new_since: DateTime | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class FileSearchResult(TypedDict):
    file_id: str
    filename: NotRequired[str | None]
    score: NotRequired[float | None]
    text: NotRequired[str | None]


class FileSearchTool(TypedDict):
    """A search of uploaded files."""

    tool_type: Literal["file_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    queries: NotRequired[list[str] | None]
    results: NotRequired[list[FileSearchResult] | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WorkflowUsage(TypedDict):
    input_tokens: NotRequired[int | None]
    output_tokens: NotRequired[int | None]
    total_tokens: NotRequired[int | None]


class WorkflowResult(TypedDict):
    status: Literal["completed", "failed", "incomplete", "refused", "cancelled"]
    response_text: NotRequired[str | None]
    structured_output: NotRequired[Any]
    reasoning_summary_text: NotRequired[str | None]
    refusal_text: NotRequired[str | None]
    usage: NotRequired[WorkflowUsage | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class FinalFrame(TypedDict):
    """The run's result. Terminal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["final"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    final: WorkflowResult


class FoundStep(TypedDict):
    """Tokens and costs are the step's own. Null stands for what was not recorded."""

    recording: RecordingRow
    index: int
    sequence: int
    kind: str
    name: str
    status: str
    started_at: DateTime
    duration_ms: int | None
    model: str | None
    tokens_in: int | None
    tokens_out: int | None
    cost_usd: float | None
    estimated_cost_usd: float | None
    error: str | None


class FoundStepPage(TypedDict):
    steps: list[FoundStep]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: IgnoredParameters


class FrameEnvelope(TypedDict):
    """What every frame carries."""

    schema: Literal["public_sse_v1"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]


class FunctionTool(TypedDict):
    """A function of the application."""

    tool_type: Literal["function"]
    tool_call_id: str
    status: Literal["in_progress", "failed", "completed"]
    name: str
    arguments_text: NotRequired[str | None]
    arguments_json: NotRequired[Any]
    output: NotRequired[Any]
    attachments: NotRequired[list[WorkflowAttachment] | None]


Hash: TypeAlias = str


class Health(TypedDict):
    status: Literal["ok"]
    version: str


StockValue: TypeAlias = Any


class StockTextPart(TypedDict):
    type: Literal["text"]
    id: NotRequired[str]
    text: str
    metadata: NotRequired[StockValue]


class StockSource(TypedDict):
    type: Literal["data", "url", "file"]
    value: str
    mimeType: NotRequired[str]
    provider: NotRequired[str]


class StockMediaPart(TypedDict):
    type: Literal["image", "audio", "video", "document"]
    id: NotRequired[str]
    source: StockSource
    metadata: NotRequired[StockValue]


class StockBinaryPart(TypedDict):
    """A file, as AG-UI gave it before 1.0."""

    type: Literal["binary"]
    mimeType: str
    data: NotRequired[str]
    url: NotRequired[str]
    filename: NotRequired[str]


StockPart: TypeAlias = StockTextPart | StockMediaPart | StockBinaryPart


class HistoryToolCall(TypedDict):
    id: str
    name: str
    arguments: str
    pending: bool
    error: NotRequired[str]


class HistoryMetadata(TypedDict):
    """What history adds to a message's `metadata`."""

    parts: NotRequired[list[StockPart]]
    toolCalls: NotRequired[list[HistoryToolCall]]
    toolCallId: NotRequired[str]
    error: NotRequired[str]


Id: TypeAlias = str


class ImageGenerationTool(TypedDict):
    """An image being drawn."""

    tool_type: Literal["image_generation"]
    tool_call_id: str
    status: Literal["in_progress", "generating", "partial_image", "completed"]
    revised_prompt: NotRequired[str | None]
    format: NotRequired[str | None]
    size: NotRequired[str | None]
    quality: NotRequired[str | None]
    background: NotRequired[str | None]
    partial_image_index: NotRequired[int | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class ItemEnvelope(TypedDict):
    """A frame about one item of the transcript."""

    schema: Literal["public_sse_v1"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str


class RunStatePayload(TypedDict):
    status: str
    mode: NotRequired[Literal["execute", "validate", None]]
    options: NotRequired[dict[str, Any] | None]
    engine_version: NotRequired[str | None]


class RunQueuedEvent(TypedDict):
    """The run waits for a worker."""

    type: Literal["run.queued"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: RunStatePayload


class RunStartedEvent(TypedDict):
    """The run's process is starting."""

    type: Literal["run.started"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: RunStatePayload


class RunPhaseStartedEvent(TypedDict):
    """A phase of the run began."""

    type: Literal["run.phase.started"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: PhaseStartedPayload


class ValidationIssuePayload(TypedDict):
    severity: str
    code: str
    field: NotRequired[str | None]
    row: NotRequired[int | None]
    message: str


class RunValidationIssueEvent(TypedDict):
    """Something is wrong in a document."""

    type: Literal["run.validation.issue"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: ValidationIssuePayload


class TableValidation(TypedDict):
    total: int
    by_severity: dict[str, int]


class TableSummaryPayload(TypedDict):
    table_id: str
    source_file: str
    source_sheet: NotRequired[str | None]
    row_count: int
    column_count: int
    validation: NotRequired[TableValidation | None]


class RunTableSummaryEvent(TypedDict):
    """A table was read."""

    type: Literal["run.table.summary"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: TableSummaryPayload


class ValidationSummaryPayload(TypedDict):
    issues_total: int
    issues_by_severity: dict[str, int]


class RunValidationSummaryEvent(TypedDict):
    """The count of all issues."""

    type: Literal["run.validation.summary"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: ValidationSummaryPayload


class RunPhaseCompletedEvent(TypedDict):
    """A phase of the run ended."""

    type: Literal["run.phase.completed"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: PhaseCompletedPayload


class RunFailure(TypedDict):
    stage: str
    code: str
    message: str


class RunErrorEvent(TypedDict):
    """Something failed. The run may go on."""

    type: Literal["run.error"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: RunFailure


class RunExecution(TypedDict):
    exit_code: NotRequired[int | None]
    started_at: NotRequired[DateTime | None]
    completed_at: NotRequired[DateTime | None]
    duration_ms: NotRequired[float | None]


class RunOutput(TypedDict):
    """A file that the run left, as a storage object."""

    object_id: str
    filename: str
    mime_type: NotRequired[str | None]
    size_bytes: NotRequired[int | None]


class RunCompletedPayload(TypedDict):
    status: Literal["succeeded", "failed", "canceled"]
    failure: NotRequired[RunFailure | None]
    execution: NotRequired[RunExecution | None]
    summary: NotRequired[dict[str, Any] | None]
    outputs: NotRequired[list[RunOutput] | None]


class RunCompletedEvent(TypedDict):
    """The run ended. Terminal."""

    type: Literal["run.completed"]
    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]
    payload: RunCompletedPayload


KnownRunEvent: TypeAlias = (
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
    | RunCompletedEvent
)


class LifecycleFrame(TypedDict):
    """The response changed state."""

    schema: Literal["public_sse_v1"]
    kind: Literal["lifecycle"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    status: Literal["queued", "in_progress", "completed", "failed", "incomplete", "cancelled"]
    reason: NotRequired[str | None]


class PromptBlock(TypedDict):
    text: NotRequired[str | None]


class LlmCallPayload(TypedDict):
    callId: NotRequired[str | None]
    provider: NotRequired[str | None]
    model: NotRequired[str | None]
    messages: NotRequired[list[dict[str, Any]] | None]
    systemPrompt: NotRequired[str | None | list[PromptBlock]]
    redacted: NotRequired[bool | None]


class LlmHistoryEntry(TypedDict):
    callId: NotRequired[str]
    provider: NotRequired[str]
    model: NotRequired[str]
    messages: NotRequired[list[dict[str, Any]]]
    systemPrompt: NotRequired[str]
    response: NotRequired[str]
    costUsd: NotRequired[float]
    estimated_cost_usd: NotRequired[EstimatedCost]
    latencyMs: NotRequired[float]


class LlmUsage(TypedDict):
    inputTokens: NotRequired[int | None]
    outputTokens: NotRequired[int | None]
    cacheReadTokens: NotRequired[Any]


class LlmResponsePayload(TypedDict):
    callId: NotRequired[str | None]
    provider: NotRequired[str | None]
    model: NotRequired[str | None]
    completion: NotRequired[str | None]
    costUsd: NotRequired[float | None]
    latencyMs: NotRequired[float | None]
    usage: NotRequired[LlmUsage | None]
    inputTokens: NotRequired[Any]
    outputTokens: NotRequired[Any]
    durationMs: NotRequired[Any]
    finishReason: NotRequired[Any]
    toolCalls: NotRequired[Any]
    redacted: NotRequired[bool | None]


class MarkdownTexts(TypedDict):
    texts: list[str]


class MarkdownToken(TypedDict):
    type: str
    depth: int
    text: NotRequired[str]
    url: NotRequired[str]
    level: NotRequired[int]
    start: NotRequired[int]
    language: NotRequired[str]
    align: NotRequired[str]


class MarkdownTree(TypedDict):
    tokens: list[MarkdownToken]


class MarkdownTrees(TypedDict):
    trees: list[MarkdownTree]


class McpTool(TypedDict):
    """A tool on an MCP server."""

    tool_type: Literal["mcp"]
    tool_call_id: str
    status: Literal["in_progress", "awaiting_approval", "failed", "completed"]
    tool_name: str
    server_label: NotRequired[str | None]
    arguments_text: NotRequired[str | None]
    arguments_json: NotRequired[Any]
    output: NotRequired[Any]
    attachments: NotRequired[list[WorkflowAttachment] | None]


class MemoryCheckpoint(TypedDict):
    strategy: Literal["compact", "summarize", "trim"]
    trigger_reason: NotRequired[str | None]
    tokens_before: NotRequired[int | None]
    tokens_after: NotRequired[int | None]
    compacted_count: NotRequired[int | None]


class MemoryCheckpointFrame(TypedDict):
    """The agent shortened its memory of the conversation."""

    schema: Literal["public_sse_v1"]
    kind: Literal["memory.checkpoint"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    checkpoint: MemoryCheckpoint


class MessageCitationFrame(TypedDict):
    """A source for one part of a message."""

    schema: Literal["public_sse_v1"]
    kind: Literal["message.citation"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    citation: Citation


class MessageDeltaFrame(TypedDict):
    """More text for one part of a message."""

    schema: Literal["public_sse_v1"]
    kind: Literal["message.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    delta: str


class NewScore(TypedDict):
    """It needs a `value` or a `label`."""

    name: str
    value: NotRequired[float]
    label: NotRequired[str]
    comment: NotRequired[str]
    step: NotRequired[int]
    run: NotRequired[str]


class OtherThreadEvent(TypedDict):
    """An event of an older or unknown type, or with parts that the stock client ignores, such as a message of an unknown role. An event of a known type is refused unless it is a `ThreadEvent` without those parts."""

    type: str


class OtlpValueArrayValue(TypedDict):
    values: list["OtlpValue"]


class OtlpValueKvlistValue(TypedDict):
    values: list["OtlpAttribute"]


class OtlpValue(TypedDict):
    """It has one of these fields, or none for null."""

    stringValue: NotRequired[str]
    boolValue: NotRequired[bool]
    intValue: NotRequired[str]
    doubleValue: NotRequired[float | str]
    bytesValue: NotRequired[str]
    arrayValue: NotRequired[OtlpValueArrayValue]
    kvlistValue: NotRequired[OtlpValueKvlistValue]


class OtlpAttribute(TypedDict):
    key: str
    value: OtlpValue


class OtlpAttributed(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]


class OtlpLink(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: str
    spanId: str
    traceState: NotRequired[str]
    flags: NotRequired[int]


OtlpTraceId: TypeAlias = str
OtlpSpanId: TypeAlias = str
OtlpUnsigned: TypeAlias = str


class OtlpLogRecord(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: OtlpTraceId
    spanId: NotRequired[OtlpSpanId]
    flags: NotRequired[int]
    timeUnixNano: NotRequired[OtlpUnsigned]
    observedTimeUnixNano: NotRequired[OtlpUnsigned]
    severityNumber: NotRequired[int]
    severityText: NotRequired[str]
    eventName: NotRequired[str]
    body: NotRequired[OtlpValue]


class OtlpLogsRequestResourceLogsItemScopeLogsItem(TypedDict):
    logRecords: NotRequired[list[Any] | None]


class OtlpLogsRequestResourceLogsItem(TypedDict):
    scopeLogs: NotRequired[list[OtlpLogsRequestResourceLogsItemScopeLogsItem] | None]


class OtlpLogsRequest(TypedDict):
    """OTLP's `ExportLogsServiceRequest`."""

    resourceLogs: NotRequired[list[OtlpLogsRequestResourceLogsItem] | None]


class OtlpLogsResponsePartialSuccess(TypedDict):
    rejectedLogRecords: OtlpUnsigned
    errorMessage: str


class OtlpLogsResponse(TypedDict):
    """Empty when every record was taken whole."""

    partialSuccess: NotRequired[OtlpLogsResponsePartialSuccess]


class OtlpResource(TypedDict):
    """The process that sent it."""

    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    entityRefs: NotRequired[list[dict[str, Any]]]


class OtlpScope(TypedDict):
    """The instrumentation that made it."""

    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    name: NotRequired[str]
    version: NotRequired[str]


class OtlpSpanEvent(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    name: str
    timeUnixNano: OtlpUnsigned


class OtlpSpanStatus(TypedDict):
    code: NotRequired[int]
    message: NotRequired[str]


class OtlpSpan(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: OtlpTraceId
    spanId: OtlpSpanId
    parentSpanId: NotRequired[OtlpSpanId]
    traceState: NotRequired[str]
    flags: NotRequired[int]
    name: str
    kind: NotRequired[int]
    startTimeUnixNano: OtlpUnsigned
    endTimeUnixNano: OtlpUnsigned
    events: NotRequired[list[OtlpSpanEvent]]
    droppedEventsCount: NotRequired[int]
    links: NotRequired[list[OtlpLink]]
    droppedLinksCount: NotRequired[int]
    status: NotRequired[OtlpSpanStatus]


class OtlpStatus(TypedDict):
    """A `google.rpc.Status`."""

    code: int
    message: str


class OtlpTracesRequestResourceSpansItemScopeSpansItem(TypedDict):
    spans: NotRequired[list[Any] | None]


class OtlpTracesRequestResourceSpansItem(TypedDict):
    scopeSpans: NotRequired[list[OtlpTracesRequestResourceSpansItemScopeSpansItem] | None]


class OtlpTracesRequest(TypedDict):
    """OTLP's `ExportTraceServiceRequest`."""

    resourceSpans: NotRequired[list[OtlpTracesRequestResourceSpansItem] | None]


class OtlpTracesResponsePartialSuccess(TypedDict):
    rejectedSpans: OtlpUnsigned
    errorMessage: str


class OtlpTracesResponse(TypedDict):
    """Empty when every span was taken whole."""

    partialSuccess: NotRequired[OtlpTracesResponsePartialSuccess]


class OutputItemAddedFrame(TypedDict):
    """An item joined the transcript."""

    schema: Literal["public_sse_v1"]
    kind: Literal["output_item.added"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    item_type: str
    role: NotRequired[str | None]
    status: NotRequired[str | None]


class OutputItemDoneFrame(TypedDict):
    """An item is complete."""

    schema: Literal["public_sse_v1"]
    kind: Literal["output_item.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    item_type: str
    role: NotRequired[str | None]
    status: NotRequired[str | None]


class Problem(TypedDict):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    code: str
    detail: str
    parameter: NotRequired[str]
    index: NotRequired[int]
    field: NotRequired[str]


class ReasoningSummaryDeltaFrame(TypedDict):
    """More text of a reasoning summary."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    delta: str
    summary_index: NotRequired[int | None]


class ReasoningSummaryPartAddedFrame(TypedDict):
    """A part of a reasoning summary began."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.part.added"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    summary_index: int
    part_type: NotRequired[str | None]
    text: NotRequired[str | None]


class ReasoningSummaryPartDoneFrame(TypedDict):
    """The whole text of a part of a reasoning summary."""

    schema: Literal["public_sse_v1"]
    kind: Literal["reasoning_summary.part.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    summary_index: int
    part_type: NotRequired[str | None]
    text: str


class Receipt(TypedDict):
    """Where an append landed."""

    ingested: int
    first_sequence: int
    last_sequence: int
    head_hash: Hash


class RecordPage(TypedDict):
    events: list[LedgerRecord]
    next_after_sequence: int | None


ThreadEvent: TypeAlias = (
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
    | AgUiRunFinished
)
RecordedThreadEvent: TypeAlias = ThreadEvent | OtherThreadEvent


class RecordingGroup(TypedDict):
    """The rows that have one value. A row with several, as of `tag`, counts in each. By `model`, the tokens and cost are that model's own."""

    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    unpriced_calls: NotRequired[int]
    duration_p50_ms: NotRequired[int | None]
    duration_p95_ms: NotRequired[int | None]
    of_model: NotRequired[RecordingModelShare]
    value: str | None


class RecordingBucket(TypedDict):
    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    unpriced_calls: NotRequired[int]
    duration_p50_ms: NotRequired[int | None]
    duration_p95_ms: NotRequired[int | None]
    of_model: NotRequired[RecordingModelShare]
    start: DateTime
    groups: NotRequired[list[RecordingGroup]]


class RecordingDay(TypedDict):
    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    unpriced_calls: NotRequired[int]
    duration_p50_ms: NotRequired[int | None]
    duration_p95_ms: NotRequired[int | None]
    of_model: NotRequired[RecordingModelShare]
    day: str


class RecordingDetail(TypedDict):
    api: str
    id: str
    run: str | None
    run_number: NotRequired[int]
    run_count: NotRequired[int]
    name: str
    status: str
    started_at: DateTime
    ended_at: DateTime | None
    duration_ms: int | None
    first_sequence: int
    tokens_in: int | None
    tokens_out: int | None
    tokens: int
    cost_usd: float | None
    estimated_cost_usd: float | None
    models: list[str]
    tools: list[str]
    conversation: str | None
    user: str | None
    error: RecordingError | None
    hit: NotRequired[RecordingHit]
    incomplete: NotRequired[str]
    question: NotRequired[str | None]
    answer: NotRequired[str | None]
    attributes: NotRequired[RecordingAttributeMap]
    attributes_cut: NotRequired[bool]
    costliest_model: NotRequired[str | None]
    unpriced_calls: NotRequired[int]
    failure: NotRequired[RecordingFailureCause | None]
    scores: NotRequired[list[Score]]
    end_inferred: NotRequired[bool]
    runs: list[RecordingRow]
    last_good: RecordingRow | None
    last_good_shares: NotRequired[str | None]
    up_to_date: bool
    ignored_parameters: NotRequired[IgnoredParameters]


class RecordingModelSums(TypedDict):
    """The rows that used a model, with the tokens and cost of that model alone."""

    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    unpriced_calls: NotRequired[int]
    duration_p50_ms: NotRequired[int | None]
    duration_p95_ms: NotRequired[int | None]
    of_model: NotRequired[RecordingModelShare]
    model: str | None
    calls: int


class RecordingPage(TypedDict):
    recordings: list[RecordingRow]
    next_cursor: str | None
    pending: RecordingsPending
    ignored_parameters: NotRequired[IgnoredParameters]


class RecordingStats(TypedDict):
    total: RecordingSums
    by_day: list[RecordingDay]
    by_model: list[RecordingModelSums]
    groups: NotRequired[list[RecordingGroup]]
    groups_cut: NotRequired[bool]
    series: NotRequired[list[RecordingBucket]]
    pending: RecordingsPending
    ignored_parameters: NotRequired[IgnoredParameters]


class RefusalDeltaFrame(TypedDict):
    """More text of a refusal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["refusal.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    delta: str


class RefusalDoneFrame(TypedDict):
    """The whole text of a refusal."""

    schema: Literal["public_sse_v1"]
    kind: Literal["refusal.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    content_index: int
    refusal_text: str


class ToolResultEntry(TypedDict):
    callId: NotRequired[str]
    toolName: NotRequired[str]
    arguments: NotRequired[Any]
    completed: bool
    failed: NotRequired[bool]
    result: NotRequired[Any]
    error: NotRequired[Any]
    durationMs: NotRequired[float]


ReplayWarning: TypeAlias = str


class ReplayContext(TypedDict):
    eventIndex: int
    totalEvents: int
    cumulativeCostUsd: float
    estimated_cost_usd: NotRequired[EstimatedCost]
    elapsedMs: float
    eventCounts: dict[str, int]
    llmHistory: list[LlmHistoryEntry]
    toolResults: list[ToolResultEntry]
    pendingApprovals: list[ApprovalEntry]
    errorCount: int
    warnings: list[ReplayWarning]


class ReplayPagination(TypedDict):
    offset: int
    limit: int
    hasMore: bool


SessionStatus: TypeAlias = Literal["active", "completed", "error"]


class Session(TypedDict):
    id: str
    agentId: str
    status: SessionStatus
    startedAt: DateTime
    endedAt: NotRequired[DateTime | None]


class ReplayedEvent(TypedDict):
    """An event as it was recorded, with its id and timestamp."""

    id: str
    eventType: SessionEventType
    timestamp: DateTime
    payload: NotRequired[OpenPayload]


class ReplayStep(TypedDict):
    index: int
    event: ReplayedEvent
    pairedEvent: ReplayedEvent | None
    pairDurationMs: float | None
    context: NotRequired[ReplayContext]


class ReplaySummary(TypedDict):
    totalCost: float
    estimated_cost_usd: NotRequired[EstimatedCost]
    totalDurationMs: float
    totalLlmCalls: int
    totalToolCalls: int
    totalErrors: int
    models: list[str]
    tools: list[str]


class ReplayState(TypedDict):
    session: Session
    chainValid: bool
    totalSteps: int
    steps: list[ReplayStep]
    pagination: ReplayPagination
    summary: ReplaySummary


Role: TypeAlias = Literal["viewer", "member", "admin", "owner"]
RunStatus: TypeAlias = Literal["queued", "running", "succeeded", "failed", "canceled"]


class Run(TypedDict):
    id: str
    workspace_id: str
    configuration_id: str
    status: RunStatus
    created_at: DateTime
    updated_at: DateTime
    build_id: NotRequired[str]


TextId: TypeAlias = str


class UnnamedMessage(TypedDict):
    """A message with no id. Replay gives it one."""

    id: NotRequired[Literal[None]]
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    toolCallId: NotRequired[str | None]
    metadata: NotRequired[dict[str, Any] | None]


class RunAgentInput(TypedDict):
    """AG-UI's input. It goes to the agent with `tools`, `context`, `state` and the rest."""

    threadId: TextId
    runId: str
    parentRunId: NotRequired[str | None]
    protocolVersion: NotRequired[Any]
    messages: list[AgentMessage | UnnamedMessage]


class RunSummary(TypedDict):
    files: int
    tables: int
    rows: int
    issues_total: int
    issues_by_severity: dict[str, int]
    duration_ms: NotRequired[float]
    failure: NotRequired[RunFailure]


class RunDetail(TypedDict):
    run: Run
    summary: RunSummary


class RunEnvelope(TypedDict):
    """What every run event may carry. A producer needs to send only `type` and `payload`."""

    created_at: NotRequired[DateTime | None]
    event_id: NotRequired[str | None]
    sequence: NotRequired[int | None]
    source: NotRequired[str | None]
    workspace_id: NotRequired[str | None]
    configuration_id: NotRequired[str | None]
    run_id: NotRequired[str | None]
    build_id: NotRequired[str | None]


RunEvent: TypeAlias = KnownRunEvent | EngineEvent


class RunEventPage(TypedDict):
    events: list[AdeEvent]
    next_after_sequence: int | None


class RunRecording(TypedDict):
    events: list[RunEvent]
    expected_sequence: NotRequired[ExpectedSequence]


class RunRequest(TypedDict):
    mode: NotRequired[Literal["execute", "validate"]]
    document_ids: NotRequired[list[str] | None]
    input_sheet_names: NotRequired[list[str] | None]
    force_rebuild: NotRequired[bool]
    stream: NotRequired[bool | None]


class RunState(TypedDict):
    run_id: str
    status: RunStatus


class ScoreEvent(TypedDict):
    """Somebody scored a recording, one of its runs or one of its steps."""

    type: Literal["score"]
    api: str
    id: str
    score: Score


class ScoreList(TypedDict):
    scores: list[Score]
    ignored_parameters: IgnoredParameters


ScoreStreamEvent: TypeAlias = ScoreEvent


class SessionAlertResolvedEvent(TypedDict):
    """The alert is over."""

    eventType: Literal["alert_resolved"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionAlertTriggeredEvent(TypedDict):
    """An alert went off."""

    eventType: Literal["alert_triggered"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionApprovalDeniedEvent(TypedDict):
    """The approval was refused."""

    eventType: Literal["approval_denied"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ApprovalPayload


class SessionApprovalExpiredEvent(TypedDict):
    """Nobody answered in time."""

    eventType: Literal["approval_expired"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ApprovalPayload


class SessionApprovalGrantedEvent(TypedDict):
    """The approval was given."""

    eventType: Literal["approval_granted"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ApprovalPayload


class SessionApprovalRequestedEvent(TypedDict):
    """The agent asked for approval."""

    eventType: Literal["approval_requested"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ApprovalPayload


class SessionCostTrackedEvent(TypedDict):
    """A cost that no model response carries."""

    eventType: Literal["cost_tracked"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: CostPayload


class SessionCustomEvent(TypedDict):
    """Anything else."""

    eventType: Literal["custom"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionDecisionEvent(TypedDict):
    """The agent chose."""

    eventType: Literal["decision"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionEndedPayload(TypedDict):
    reason: NotRequired[str | None]


class SessionEndedEvent(TypedDict):
    """The session ended. Later events are still taken."""

    eventType: Literal["session_ended"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: SessionEndedPayload


class SessionEnvelope(TypedDict):
    """What every session event carries."""

    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]


class SessionErrorEvent(TypedDict):
    """Something failed."""

    eventType: Literal["error"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionStartedPayload(TypedDict):
    agentName: NotRequired[str | None]
    tags: NotRequired[list[str] | None]


class SessionStartedEvent(TypedDict):
    """The session began."""

    eventType: Literal["session_started"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: SessionStartedPayload


class SessionLlmCallEvent(TypedDict):
    """A request to a model."""

    eventType: Literal["llm_call"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: LlmCallPayload


class SessionLlmResponseEvent(TypedDict):
    """A model's answer."""

    eventType: Literal["llm_response"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: LlmResponsePayload


class ToolCallPayload(TypedDict):
    callId: NotRequired[str | None]
    toolName: NotRequired[str | None]
    arguments: NotRequired[Any]


class SessionToolCallEvent(TypedDict):
    """A tool was called."""

    eventType: Literal["tool_call"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ToolCallPayload


class ToolOutcomePayload(TypedDict):
    callId: NotRequired[str | None]
    toolName: NotRequired[str | None]
    result: NotRequired[Any]
    error: NotRequired[Any]
    durationMs: NotRequired[float | None]


class SessionToolResponseEvent(TypedDict):
    """A tool returned."""

    eventType: Literal["tool_response"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ToolOutcomePayload


class SessionToolErrorEvent(TypedDict):
    """A tool failed."""

    eventType: Literal["tool_error"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: ToolOutcomePayload


class SessionFormSubmittedEvent(TypedDict):
    """A form was put to a person."""

    eventType: Literal["form_submitted"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionFormCompletedEvent(TypedDict):
    """The form was filled in."""

    eventType: Literal["form_completed"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionFormExpiredEvent(TypedDict):
    """The form was not filled in in time."""

    eventType: Literal["form_expired"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


class SessionObservationEvent(TypedDict):
    """The agent noticed something."""

    eventType: Literal["observation"]
    sessionId: TextId
    agentId: str
    timestamp: NotRequired[DateTime | None]
    severity: NotRequired[Literal["debug", "info", "warn", "warning", "error", "critical", None]]
    metadata: NotRequired[OpenPayload | None]
    id: NotRequired[str | None]
    payload: OpenPayload


SessionEvent: TypeAlias = (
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
    | SessionEndedEvent
)


class SessionEventReceipt(TypedDict):
    id: str
    hash: Hash


class SessionTotals(TypedDict):
    id: str
    agentId: str
    status: SessionStatus
    startedAt: DateTime
    endedAt: NotRequired[DateTime | None]
    agentName: NotRequired[str]
    eventCount: int
    toolCallCount: int
    llmCallCount: int
    errorCount: int
    totalCostUsd: float
    estimated_cost_usd: NotRequired[EstimatedCost]
    partial: NotRequired[bool]
    totalInputTokens: int
    totalOutputTokens: int
    tags: list[str]


class SessionList(TypedDict):
    sessions: list[SessionTotals]
    total: int
    hasMore: bool


class SessionReceipt(TypedDict):
    ingested: int
    events: list[SessionEventReceipt]


class SessionRecording(TypedDict):
    """`expected_sequence` needs all the events to be of one session."""

    events: list[SessionEvent]
    expected_sequence: NotRequired[ExpectedSequence]


class SessionTimeline(TypedDict):
    events: list[ChainedSessionEvent]
    chainValid: bool


class SignIn(TypedDict):
    authorization_url: str | None


class SignInCode(TypedDict):
    code: str
    code_verifier: str
    redirect_uri: str
    nonce: str


class SignInToken(TypedDict):
    token: str
    expires_at: DateTime


class StepPage(TypedDict):
    sequence: int
    chain_valid: bool
    status: StepState
    started_at: DateTime
    latest_at: DateTime
    cause: int | None
    output: NotRequired[StepValue]
    error: NotRequired[str]
    unpriced_calls: NotRequired[int]
    end_is_inferred: NotRequired[bool]
    selected: int | None
    total: int
    offset: int
    next_offset: int | None
    steps: list[Step]


class StepTiming(TypedDict):
    step_index: int
    step_name: str
    status: StepStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]


class StockContext(TypedDict):
    description: str
    value: str


StockCount: TypeAlias = int


class StockFunction(TypedDict):
    name: str
    arguments: str


class StockTool(TypedDict):
    name: str
    description: str
    metadata: NotRequired[dict[str, Any]]


class StockResume(TypedDict):
    """A person's answer to an interrupt."""

    interruptId: str
    status: Literal["resolved", "cancelled"]
    payload: NotRequired[Any]
    metadata: NotRequired[dict[str, Any]]


class StockInput(TypedDict):
    """A run's input, without its messages."""

    protocolVersion: NotRequired[str]
    parentRunId: NotRequired[str]
    tools: NotRequired[list[StockTool]]
    context: NotRequired[list[StockContext]]
    resume: NotRequired[list[StockResume]]


class StockInterrupt(TypedDict):
    id: str
    reason: str
    message: NotRequired[str]
    toolCallId: NotRequired[str]
    responseSchema: NotRequired[dict[str, Any]]
    expiresAt: NotRequired[str]
    subagentRunId: NotRequired[str]
    metadata: NotRequired[dict[str, Any]]


class StockToolCall(TypedDict):
    type: NotRequired[Literal["function"]]
    id: str
    function: StockFunction
    encryptedValue: NotRequired[str]
    metadata: NotRequired[dict[str, Any]]


class StockMessage(TypedDict):
    """A message as the stock client holds it. Its role decides which fields apply."""

    id: str
    role: Literal["developer", "system", "assistant", "user", "tool", "activity", "reasoning"]
    content: NotRequired[str | list[StockPart] | dict[str, Any]]
    name: NotRequired[str]
    toolCalls: NotRequired[list[StockToolCall]]
    toolCallId: NotRequired[str]
    error: NotRequired[str]
    activityType: NotRequired[str]
    encryptedValue: NotRequired[str]
    subagentRunId: NotRequired[str]
    metadata: NotRequired[dict[str, Any]]


StockPointer: TypeAlias = str


class StockPatchOperation(TypedDict):
    op: Literal["add", "remove", "replace", "move", "copy", "test"]
    path: StockPointer


class StockRunOutcome(TypedDict):
    type: Literal["success", "interrupt", "cancelled"]
    pendingToolCallIds: NotRequired[list[str]]
    interrupts: NotRequired[list[StockInterrupt]]


class StockSubagentOutcome(TypedDict):
    type: Literal["success", "suspended"]
    interruptIds: NotRequired[list[str]]


class StockUsage(TypedDict):
    provider: NotRequired[str]
    model: NotRequired[str]
    inputTokens: NotRequired[StockCount]
    outputTokens: NotRequired[StockCount]
    totalTokens: NotRequired[StockCount]
    reasoningTokens: NotRequired[StockCount]
    cachedInputTokens: NotRequired[StockCount]
    cacheWriteInputTokens: NotRequired[StockCount]


StockShapes: TypeAlias = (
    StockMessage | StockPatchOperation | StockInput | StockRunOutcome | StockSubagentOutcome | StockUsage
)


class StorageObject(TypedDict):
    object_id: str
    bucket: str
    path: str
    filename: str
    mime_type: str
    size_bytes: int


StoredScore: TypeAlias = ScoreStreamEvent


class TraceSpanEvent(TypedDict):
    """A span in OTLP/JSON, with its resource and scope."""

    type: Literal["span"]
    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]
    span: OtlpSpan


class TraceLogEvent(TypedDict):
    """A log record of the trace in OTLP/JSON, with its resource and scope."""

    type: Literal["log"]
    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]
    logRecord: OtlpLogRecord


TraceEvent: TypeAlias = TraceSpanEvent | TraceLogEvent
StoredTraceEvents: TypeAlias = list[TraceEvent]


class StreamHead(TypedDict):
    api: ApiName
    id: str
    status: str
    closed: bool
    last_sequence: int
    head_hash: str
    size_bytes: int
    created_at: DateTime
    updated_at: DateTime
    owner: NotRequired[str]


class StreamPage(TypedDict):
    streams: list[StreamHead]
    next_cursor: str | None


class StreamTicket(TypedDict):
    ticket: str
    expires_at: DateTime


class ThreadEnvelope(TypedDict):
    """What every AG-UI event may carry."""

    timestamp: NotRequired[int | None]
    rawEvent: NotRequired[Any]
    metadata: NotRequired[AgUiMetadata | None]


class ThreadSummary(TypedDict):
    threadId: str
    status: Literal["idle", "running", "completed", "failed", "canceled"]
    waiting: NotRequired[bool]
    preview: str
    messageCount: int
    createdAt: DateTime
    updatedAt: DateTime


class ThreadPage(TypedDict):
    threads: list[ThreadSummary]
    next_cursor: str | None


class ThreadRecording(TypedDict):
    events: list[RecordedThreadEvent]
    expected_sequence: NotRequired[ExpectedSequence]


class TimelineEntry(TypedDict):
    step_index: int
    step_name: str
    status: StepStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    has_error: bool
    has_approval: bool


class ToolApprovalFrame(TypedDict):
    """A tool call was allowed or denied."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.approval"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_name: str
    approved: bool
    tool_type: NotRequired[Literal["mcp", None]]
    server_label: NotRequired[str | None]
    approval_request_id: NotRequired[str | None]
    reason: NotRequired[str | None]


class ToolArgumentsDeltaFrame(TypedDict):
    """More text of a tool call's arguments."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.arguments.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    delta: str


class ToolArgumentsDoneFrame(TypedDict):
    """The whole arguments of a tool call."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.arguments.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal["function", "agent", "mcp"]
    tool_name: str
    arguments_text: str
    arguments_json: NotRequired[Any]


class ToolCodeDeltaFrame(TypedDict):
    """More of the code that a tool will run."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.code.delta"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    delta: str


class ToolCodeDoneFrame(TypedDict):
    """The whole code that a tool runs."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.code.done"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    code: str


class ToolOutputFrame(TypedDict):
    """What a tool returned."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.output"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool_call_id: str
    tool_type: Literal[
        "web_search", "file_search", "code_interpreter", "image_generation", "function", "mcp", "agent"
    ]
    output: Any
    attachments: NotRequired[list[WorkflowAttachment] | None]


class WebSearchTool(TypedDict):
    """A search of the web."""

    tool_type: Literal["web_search"]
    tool_call_id: str
    status: Literal["in_progress", "searching", "completed"]
    query: NotRequired[str | None]
    sources: NotRequired[list[Any] | None]
    attachments: NotRequired[list[WorkflowAttachment] | None]


ToolState: TypeAlias = (
    WebSearchTool
    | FileSearchTool
    | CodeInterpreterTool
    | ImageGenerationTool
    | FunctionTool
    | McpTool
    | AgentTool
)


class ToolStatusFrame(TypedDict):
    """A tool call changed state."""

    schema: Literal["public_sse_v1"]
    kind: Literal["tool.status"]
    event_id: int
    stream_id: str
    server_timestamp: DateTime
    conversation_id: NotRequired[str | None]
    response_id: NotRequired[str | None]
    agent: NotRequired[str | None]
    provider_sequence_number: NotRequired[int | None]
    workflow: NotRequired[WorkflowPosition | None]
    scope: NotRequired[FrameScope | None]
    notices: NotRequired[list[FrameNotice] | None]
    output_index: int
    item_id: str
    tool: ToolState
    attachments: NotRequired[list[WorkflowAttachment] | None]


class TraceEnvelope(TypedDict):
    """What every event of a trace carries."""

    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]


class Upload(TypedDict):
    file: str


class Verification(TypedDict):
    valid: bool
    last_sequence: int
    head_hash: str
    broken_at: NotRequired[int]
    reason: NotRequired[str]
    differences: NotRequired[list[DerivedDifference]]
    unchecked: NotRequired[str]


WorkflowFrame: TypeAlias = (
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
    | FinalFrame
)


class WorkflowRecording(TypedDict):
    events: list[WorkflowFrame]
    conversation_id: NotRequired[str | None]
    expected_sequence: NotRequired[ExpectedSequence]


class WorkflowReplayPage(TypedDict):
    workflow_run_id: str
    conversation_id: str
    items: list[WorkflowFrame]
    next_cursor: str | None
