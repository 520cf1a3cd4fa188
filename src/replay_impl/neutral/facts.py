"""The neutral vocabulary. A field is None where nothing was recorded.

Nobody may change a fact. The commonest are not frozen all the same, which would make them four times as
slow to build.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

from replay_impl.neutral._content import Choice as Choice
from replay_impl.neutral._content import Document as Document
from replay_impl.neutral._content import OfferedTool as OfferedTool
from replay_impl.neutral._content import Score as Score
from replay_impl.neutral._content import SharedMessage as SharedMessage
from replay_impl.neutral._content import SharedTools as SharedTools
from replay_impl.neutral._content import ToolRequest as ToolRequest
from replay_impl.neutral._content import WrittenObject as WrittenObject
from replay_impl.neutral._content import as_written as as_written

Status = Literal["pending", "running", "completed", "failed", "paused", "cancelled", "waiting"]
"""`waiting` is for a person's answer. Views whose enums lack a status map it to one that they have."""

MAX_REPORTING_GAP_MS = 5
UNREADABLE = "event.unreadable"
"""The name of the note that stands for an event which could not be translated."""

Inferred = Literal["start", "end", "input", "status", "call"]
"""What a translation worked out rather than read. `call` is a call that only its result tells of."""


def plausible(amount: float | None) -> int | None:
    """A count or a duration that every view can hold. Any other is taken as not recorded."""
    return round(amount) if amount is not None and 0 <= amount < 2**53 else None


_COUNTS = ("tokens_in", "tokens_out", "tokens", "cached_tokens", "cache_write_tokens", "reasoning_tokens")


class Ref(NamedTuple):
    """Names a step, a call or a note. Where a key is used twice, it names the latest so far."""

    kind: Literal["step", "call", "note"]
    key: str


@dataclass(unsafe_hash=True, slots=True)
class Usage:
    """By itself a fact, it is what a step, a run or the whole recording used beyond its calls."""

    tokens_in: int | None = None
    tokens_out: int | None = None
    cost_usd: float | None = None
    tokens: int | None = None
    """The total, where the recording states one."""
    step: str | None = None
    _: KW_ONLY
    cached_tokens: int | None = None
    """How many of `tokens_in` were read from the provider's cache."""
    cache_write_tokens: int | None = None
    """How many of `tokens_in` were written to it."""
    provider: str | None = None
    model: str | None = None
    """The usage of a call needs no provider or model: it has those of the call."""
    reasoning_tokens: int | None = None
    """How many of `tokens_out` the model thought with."""
    parts: tuple[tuple[str, int], ...] = ()
    """Further counts that may have a price of their own, under their names in genai-prices."""
    terms: tuple[tuple[str, str], ...] = ()
    """What selects other prices, such as `("service_tier", "flex")`."""
    is_covered: bool = False
    """True where a step around the call states what it cost or used, so it needs no estimate."""

    def __post_init__(self) -> None:
        for name in _COUNTS:
            count = getattr(self, name)
            if count is not None and not (type(count) is int and 0 <= count < 2**53):
                setattr(self, name, plausible(count))

    def of_model(self, provider: str | None, model: str | None) -> "Usage":
        """As `dataclasses.replace`, which is too slow for every call."""
        usage = Usage.__new__(Usage)
        for name in Usage.__slots__:
            setattr(usage, name, getattr(self, name))
        usage.provider, usage.model = provider, model
        return usage

    @property
    def total_tokens(self) -> int:
        return int(self.tokens or (self.tokens_in or 0) + (self.tokens_out or 0))


NO_USAGE = Usage()


@dataclass(unsafe_hash=True, slots=True)
class StepBegan:
    """For a key that has ended, the step goes on."""

    key: str
    name: str
    _: KW_ONLY
    parent: Ref | None = None
    """It may begin later, or never."""
    kind: Literal["step", "agent"] = "step"
    agent: str | None = None
    input: Any = None
    details: Mapping[str, Any] = field(default_factory=dict)
    numbered: bool = True
    """False keeps it out of the numbered steps of the execution and session views."""
    inferred: tuple[Inferred, ...] = ()
    attributes: Mapping[str, Any] | None = None
    """What else was recorded of it, under the sender's own names."""


@dataclass(unsafe_hash=True, slots=True)
class StepEnded:
    key: str
    status: Status = "completed"
    duration_ms: float | None = None
    _: KW_ONLY
    output: Any = None
    error: str | None = None
    traceback: str | None = None
    inferred: tuple[Inferred, ...] = ()
    error_type: str | None = None
    documents: tuple[Document, ...] = ()


@dataclass(unsafe_hash=True, slots=True)
class CallBegan:
    """A model or a tool was asked. With no `step`, the execution view numbers it as a step itself.

    A model's `input` is best a list of `{"role", "content", "tool_calls", "tool_call_id"}`. Content is a
    text, or a list of `{"type": "text", "text"}` and `{"type": "image", "url"}`.
    """

    key: str
    kind: Literal["model", "tool"]
    name: str | None = None
    input: Any = None
    step: str | None = None
    provider: str | None = None
    model: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    parent: Ref | None = None
    """What it is directly inside, if that is not `step`. It may begin later, or never."""
    agent: str | None = None
    system_prompt: str | None = None
    inferred: tuple[Inferred, ...] = ()
    is_embedding: bool = False
    """Its `input` is then the list of texts."""
    tools: tuple[OfferedTool, ...] | None = None
    parameters: Mapping[str, Any] | None = None
    """Such as `temperature`: the request without its model, messages, tools and output schema."""
    output_schema: Any = None
    """The JSON Schema that the answer must follow."""
    attributes: Mapping[str, Any] | None = None
    """What else was recorded of it, under the sender's own names."""


@dataclass(frozen=True, slots=True)
class Progress:
    """What a model has said so far, placed at its latest delta. Its key is an open call's, or a note's."""

    key: str
    text: Callable[[], str] = field(compare=False, repr=False)
    """Joins the deltas. Only the views that show the text pay for that."""


@dataclass(unsafe_hash=True, slots=True)
class CallEnded:
    """Follows the call with its key. A model's `output` is best its text."""

    key: str
    output: Any = None
    failed: bool = False
    error: str | None = None
    usage: Usage = NO_USAGE
    duration_ms: float | None = None
    provider: str | None = None
    model: str | None = None
    _: KW_ONLY
    cancelled: bool = False
    traceback: str | None = None
    tool_requests: tuple[ToolRequest, ...] = ()
    reasoning: str | None = None
    finish_reason: str | None = None
    inferred: tuple[Inferred, ...] = ()
    error_type: str | None = None
    """The class of the exception, such as `RateLimitError`."""
    error_status: int | None = None
    """The HTTP status that the provider failed with."""
    refusal: str | None = None
    choices: tuple[Choice, ...] = ()
    """All the answers, where there are several. The other fields tell of the first."""
    response_id: str | None = None
    raw_response: str | None = None
    """The JSON that the sender kept of the response: the provider's own, or a framework's."""
    embeddings: tuple[list[float], ...] = ()
    first_token_ms: float | None = None
    documents: tuple[Document, ...] = ()


@dataclass(frozen=True, slots=True)
class Approval:
    """Its key is that of the call that it is about, where there is one."""

    key: str | None
    action: str | None
    status: Literal["requested", "granted", "denied", "expired"]
    step: str | None = None
    _: KW_ONLY
    approved_by: str | None = None
    """Who decided, for a denial too."""
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class Failure:
    message: str | None
    code: str | None = None
    step: str | None = None
    _: KW_ONLY
    parent: Ref | None = None
    traceback: str | None = None


@dataclass(frozen=True, slots=True)
class Note:
    """Anything else that a person would want to see: a user's message, a console line, a handoff.

    A message has the name `message`, and the data `{"role", "content"}`. An `image` has `{"url"}`. Any
    note may list files under `attachments`, and have a `citation` with a `title` and a `url`.
    """

    name: str
    data: Any
    _: KW_ONLY
    key: str | None = None
    parent: Ref | None = None
    numbered: bool = True
    """False keeps it out of the session view, whose steps would else get other numbers."""
    score: Score | None = None


@dataclass(frozen=True, slots=True)
class Replaced:
    """The conversation no longer holds these, as after a regenerated answer. They still count in totals."""

    rows: tuple[Ref, ...]
    restored: bool = False
    """True when it holds them again."""


@dataclass(frozen=True, slots=True)
class RunBegan:
    """The facts from here to the next `RunBegan` belong to this run. Its key is unique in the recording."""

    key: str
    name: str | None = None


@dataclass(frozen=True, slots=True)
class RunEnded:
    """Ends the latest run."""

    status: Status = "completed"
    output: Any = None
    error: str | None = None


@dataclass(frozen=True, slots=True)
class Context:
    """What the recording belongs to. A later value wins, and None changes nothing."""

    conversation: str | None = None
    user: str | None = None
    agent: str | None = None
    attributes: tuple[tuple[str, str], ...] = ()
    """Short facts as names and values. A name may come twice, as `tag` does.

    `environment`, `release`, `service` and `tag` have these names, whatever the sender calls them.
    """
    lacks_end: bool = False
    """True where no `Ended` may ever come. Once the listing says that it is over, its end is inferred."""


@dataclass(frozen=True, slots=True)
class Ended:
    output: Any = None
    error: str | None = None


Fact = (
    StepBegan
    | StepEnded
    | CallBegan
    | Progress
    | CallEnded
    | Approval
    | Failure
    | Note
    | Usage
    | Replaced
    | RunBegan
    | RunEnded
    | Context
    | Ended
)


class Place(NamedTuple):
    """The recorded event that a fact comes from."""

    sequence: int
    hash: str
    time: int
    """The event's own time, else that of its recording."""


class PlacedFact(NamedTuple):
    place: Place
    fact: Fact


def is_numbered(fact: StepBegan | CallBegan, known_steps: Mapping[str, object]) -> bool:
    """Whether the execution view gives it a step number."""
    if isinstance(fact, StepBegan):
        return fact.numbered
    return fact.step is None or fact.step not in known_steps


def present(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def first(*values: Any) -> Any:
    """The first value that was recorded. Unlike `or`, it keeps a zero."""
    for value in values:
        if value is not None:
            return value
    return None


def were_sent_together(gap_ms: int, stated_ms: float) -> bool:
    """Whether a call and its response were timed as they were reported, after the call was over."""
    return gap_ms <= MAX_REPORTING_GAP_MS and stated_ms > gap_ms + MAX_REPORTING_GAP_MS
