# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ExpectedSequence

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
RunStatus: TypeAlias = Literal["queued", "running", "succeeded", "failed", "canceled"]


class Run(TypedDict):
    id: str
    workspace_id: str
    configuration_id: str
    status: RunStatus
    created_at: DateTime
    updated_at: DateTime
    build_id: NotRequired[str]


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
