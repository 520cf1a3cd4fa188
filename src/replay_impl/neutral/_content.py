"""The values that facts hold beside plain texts. Import them from `facts`."""

from typing import Any, NamedTuple

from replay_impl.base import jsontext


class WrittenObject(dict[str, Any]):
    """An object that was recorded as JSON text, with that text."""

    __slots__ = ("written",)
    written: str


def as_written(value: Any) -> str:
    """A text as it is, None as an empty one, and any other value as JSON, in its own bytes if it has them."""
    if value is None or isinstance(value, str):
        return value or ""
    return value.written if isinstance(value, WrittenObject) else jsontext.dumps(value).decode()


class ToolRequest(NamedTuple):
    """A tool call that a model's answer asks for."""

    id: str | None
    name: str | None
    arguments: Any = None

    @property
    def arguments_text(self) -> str:
        """As the model wrote them where that is known, so that `1.10` stays `1.10`. Empty if it gave none."""
        return as_written(self.arguments)


class OfferedTool(NamedTuple):
    name: str
    description: str | None = None
    parameters: Any = None
    """The JSON Schema of its arguments. Of a provider's own tool, such as a web search, its settings."""


class Choice(NamedTuple):
    """One of several answers to the same request."""

    output: Any = None
    tool_requests: tuple[ToolRequest, ...] = ()
    finish_reason: str | None = None
    refusal: str | None = None
    reasoning: str | None = None


class Document(NamedTuple):
    """What a retriever found, or a reranker ranked."""

    text: str | None
    id: str | None = None
    score: float | None = None
    metadata: Any = None


class Score(NamedTuple):
    """A judgement that the sender recorded. It is about the parent of its note, or else the recording."""

    name: str
    value: float | None = None
    label: str | None = None
    comment: str | None = None


class SharedMessage(dict[str, Any]):
    """A message that each later call of a recording repeats, as one object. Nobody may change it."""

    __slots__ = ("searched_text",)
    searched_text: str


class SharedTools(tuple[OfferedTool, ...]):
    """The tools that many calls of a recording are offered, as one object."""

    searched_text: str
