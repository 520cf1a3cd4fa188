# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ExpectedSequence, Hash, TextId
from replay_contracts._wire.executions import EstimatedCost

DateTime: TypeAlias = str


class ApprovalEntry(TypedDict):
    requestId: NotRequired[str]
    action: NotRequired[str]
    status: Literal["pending", "granted", "denied", "expired"]


class ApprovalPayload(TypedDict):
    requestId: NotRequired[str | None]
    action: NotRequired[str | None]
    decidedBy: NotRequired[Any]
    reason: NotRequired[Any]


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


class CostPayload(TypedDict):
    costUsd: NotRequired[float | None]
    provider: NotRequired[Any]
    model: NotRequired[Any]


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
