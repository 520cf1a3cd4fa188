# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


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


class DayCount(TypedDict):
    day: str
    count: int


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


class LangfuseScore(TypedDict):
    id: NotRequired[str | None]
    traceId: NotRequired[str | None]
    observationId: NotRequired[str | None]
    name: NotRequired[str | None]
    value: NotRequired[Any]
    comment: NotRequired[str | None]


class LangfuseEvent(TypedDict):
    id: str
    type: str
    body: LangfuseScore


class LangfuseBatch(TypedDict):
    batch: list[LangfuseEvent]


class LangfuseOutcome(TypedDict):
    id: str
    status: int
    message: NotRequired[str]


class LangfuseBatchReceipt(TypedDict):
    successes: list[LangfuseOutcome]
    errors: list[LangfuseOutcome]


class LangfuseScoreReceipt(TypedDict):
    """It has `id` for a single score, `message` if all of a list were stored, and else the counts."""

    id: NotRequired[str]
    message: NotRequired[str]
    accepted: NotRequired[int]
    rejected: NotRequired[int]
    errors: NotRequired[list[LangfuseOutcome]]


class NewScore(TypedDict):
    """It needs a `value` or a `label`."""

    name: str
    value: NotRequired[float]
    label: NotRequired[str]
    comment: NotRequired[str]
    step: NotRequired[int]
    run: NotRequired[str]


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
StoredScore: TypeAlias = ScoreStreamEvent
