# Written by `replay contracts generate`. Do not edit.
from typing import Literal, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.executions import InferredPart

DateTime: TypeAlias = str

StepKind: TypeAlias = Literal["step", "agent", "model", "tool", "message", "approval", "error", "note"]
StepState: TypeAlias = Literal[
    "pending", "running", "waiting", "completed", "failed", "cancelled", "unfinished"
]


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
