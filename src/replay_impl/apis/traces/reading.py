"""What a convention is given, and what it reads from it. A convention is one family's attribute names."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, Literal, NamedTuple, TypeVar

from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._usage import usage_in_response as usage_in_response
from replay_impl.apis.traces.attributes import Fields
from replay_impl.apis.traces.messages import Message
from replay_impl.base._tuples import unpacks_to
from replay_impl.neutral.facts import NO_USAGE, Document, OfferedTool, Usage

Kind = Literal["model", "tool", "agent", "step"]


class Occurrence(NamedTuple):
    """An event of a span, or a log record that names the span."""

    name: str
    attributes: Fields
    body: Any = None


@unpacks_to(3)
class SpanContent(NamedTuple):
    name: str
    attributes: Fields
    events: list[Occurrence]
    shared: Repeats | None = None
    """What the span's trace has read so far."""

    @property
    def repeats(self) -> Repeats:
        return self.shared or Repeats()


@dataclass(slots=True)
class Reading:
    """A field is None where the convention says nothing of it. It stays as it is once its span is read."""

    kind: Kind | None = None
    agent: str | None = None
    provider: str | None = None
    requested_model: str | None = None
    model: str | None = None
    messages: list[Message] | None = None
    answer: list[Message] | None = None
    finish_reason: str | None = None
    tool_name: str | None = None
    tool_call_id: str | None = None
    input: Any = None
    output: Any = None
    failed: bool | None = None
    error: str | None = None
    usage: Usage = NO_USAGE
    billed: Usage = NO_USAGE
    """As the provider's own response has it, which wins over what the sender made of that."""
    purpose: Literal["embedding", "retrieval"] | None = None
    tools: tuple[OfferedTool, ...] | None = None
    parameters: dict[str, Any] | None = None
    output_schema: Any = None
    response_id: str | None = None
    raw_response: str | None = None
    embeddings: tuple[list[float], ...] | None = None
    documents: tuple[Document, ...] | None = None
    first_token_ms: float | None = None
    first_token_at: int | None = None
    """In microseconds since 1970."""
    trace_output: Any = None
    """What the program states as the answer of the whole trace."""
    attributes: dict[str, Any] | None = None
    """Those that no other field shows."""


class Shown(NamedTuple):
    """The attributes that a convention turns into fields, by the kinds of step that show those fields.

    A name that ends in a dot stands for all that start with it.
    """

    always: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    tool: tuple[str, ...] = ()


RecordT = TypeVar("RecordT", Reading, Usage)

_USAGE_FIELDS = [each.name for each in fields(Usage)]
_usage_values = attrgetter(*_USAGE_FIELDS)
_reading_values = attrgetter(*(each.name for each in fields(Reading)))


def filled_from(preferred: RecordT, other: RecordT) -> RecordT:
    """The preferred one, with the other's value for each field that it lacks."""
    if isinstance(preferred, Usage):
        return _filled_usage(preferred, other)
    pairs = zip(_reading_values(preferred), _reading_values(other), strict=True)
    reading = Reading(*[others if own is None else own for own, others in pairs])
    reading.usage = _filled_usage(preferred.usage, other.usage)
    reading.billed = _filled_usage(preferred.billed, other.billed)
    if preferred.parameters and other.parameters:
        reading.parameters = other.parameters | preferred.parameters
    if preferred.attributes and other.attributes:
        reading.attributes = other.attributes | preferred.attributes
    return reading


def _filled_usage(preferred: Usage, other: Usage) -> Usage:
    if other is NO_USAGE or preferred is NO_USAGE:
        return other if preferred is NO_USAGE else preferred
    triples = zip(_USAGE_FIELDS, _usage_values(preferred), _usage_values(other), strict=True)
    values = {name: others if own is None else own for name, own, others in triples}
    values["parts"] = tuple((dict(other.parts) | dict(preferred.parts)).items())
    values["terms"] = tuple((dict(other.terms) | dict(preferred.terms)).items())
    return Usage(**values)


def has_tokens(usage: Usage) -> bool:
    return usage.tokens_in is not None or usage.tokens_out is not None or usage.tokens is not None
