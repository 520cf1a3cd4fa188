"""The values that facts hold beside plain texts. Import them from `facts`."""

from typing import Any, NamedTuple

from replay_impl.base import jsontext


class ToolRequest(NamedTuple):
    """A tool call that a model's answer asks for."""

    id: str | None
    name: str | None
    arguments: Any = None

    @property
    def arguments_text(self) -> str:
        """As the model wrote them where that is known, so that `1.10` stays `1.10`. Empty if it gave none."""
        if self.arguments is None or isinstance(self.arguments, str):
            return self.arguments or ""
        return jsontext.dumps(self.arguments).decode()


class WrittenToolRequest(ToolRequest):
    """One whose arguments were recorded as text. The text is not among the three members."""

    written: str

    @property
    def arguments_text(self) -> str:
        return self.written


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
