# Written by `replay contracts generate`. Do not edit.
from typing import NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


class RecordingDay(TypedDict):
    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    day: str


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
    runs: list[RecordingRow]
    last_good: RecordingRow | None
    up_to_date: bool


class RecordingModelSums(TypedDict):
    """The rows that used a model, with the tokens and cost of that model alone."""

    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float
    model: str | None
    calls: int


RecordingsPending: TypeAlias = int


class RecordingPage(TypedDict):
    recordings: list[RecordingRow]
    next_cursor: str | None
    pending: RecordingsPending


class RecordingSums(TypedDict):
    count: int
    failures: int
    tokens_in: int
    tokens_out: int
    tokens: int
    cost_usd: float
    estimated_cost_usd: float


class RecordingStats(TypedDict):
    total: RecordingSums
    by_day: list[RecordingDay]
    by_model: list[RecordingModelSums]
    pending: RecordingsPending
