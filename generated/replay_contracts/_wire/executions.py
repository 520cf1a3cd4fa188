# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ExpectedSequence, Source

DateTime: TypeAlias = str

InferredPart: TypeAlias = Literal["start", "end", "input", "status", "call"]
EstimatedCost: TypeAlias = float
ExecutionStatus: TypeAlias = Literal["pending", "running", "completed", "failed", "paused"]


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


class ExecutionRecording(TypedDict):
    events: list[ExecutionEvent]
    expected_sequence: NotRequired[ExpectedSequence]


class StepTiming(TypedDict):
    step_index: int
    step_name: str
    status: StepStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]


class TimelineEntry(TypedDict):
    step_index: int
    step_name: str
    status: StepStatus
    started_at: DateTime
    completed_at: NotRequired[DateTime]
    duration_ms: NotRequired[int]
    has_error: bool
    has_approval: bool
