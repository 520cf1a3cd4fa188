# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ExpectedSequence, TextId

DateTime: TypeAlias = str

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


class AttachmentUrl(TypedDict):
    bucket: str
    path: str
    url: str
    expires_at: NotRequired[DateTime]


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


class OtherThreadEvent(TypedDict):
    """An event of an older or unknown type, or with parts that the stock client ignores, such as a message of an unknown role. An event of a known type is refused unless it is a `ThreadEvent` without those parts."""

    type: str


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
