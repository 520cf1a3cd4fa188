"""What the providers' wire formats have in common: how a play reads, answers and refuses in each."""

import ast
import re
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from replay_contracts import playback_wire as wire
from replay_impl.base import jsontext
from replay_impl.neutral.facts import CallEnded, OfferedTool
from replay_impl.neutral.texts import as_text
from replay_impl.playback._items import Json, Question, Slots, object_at, objects_in
from replay_impl.playback._script import ScriptedCall

Provider = Literal["openai", "anthropic"]
RequestT = TypeVar("RequestT", bound=Mapping[str, Any])
AnswerT = TypeVar("AnswerT")
Rewrite = Callable[[Any], Any]

EVENT_STREAM = "text/event-stream"
MAX_PIECES = 32
MIN_PIECE_CHARACTERS = 16
STATUS_OF_ERRORS = {
    "BadRequestError": 400,
    "AuthenticationError": 401,
    "PermissionDeniedError": 403,
    "NotFoundError": 404,
    "UnprocessableEntityError": 422,
    "RateLimitError": 429,
    "OverloadedError": 529,
}
_STATUS = re.compile(r"(?:Error code|status_code): ([45]\d\d)\b")
_BODY = re.compile(r"Error code: \d+ - (\{.{0,20000}\})", re.DOTALL)


class HttpReply(NamedTuple):
    status: int
    body: bytes | AsyncIterator[bytes]
    content_type: str = "application/json"
    headers: tuple[tuple[str, str], ...] = ()


class ProviderDialect(ABC, Generic[RequestT, AnswerT]):
    """One play has one of each, so it may remember what it served."""

    provider: ClassVar[Provider]
    path: ClassVar[str]
    request_schema: ClassVar[str]
    conversation_keys: ClassVar[tuple[str, ...]]
    """The members of a request that its items stand for."""

    def __init__(self, slots: Slots) -> None:
        self.slots = slots

    @abstractmethod
    def questions(self, request: RequestT) -> list[Question]:
        """The ways in which a sender may have recorded this request, the fullest first."""

    @abstractmethod
    def answer(self, call: ScriptedCall, request: RequestT, rewrite: Rewrite) -> AnswerT: ...

    def events(self, answer: AnswerT, request: RequestT) -> bytes | None:
        """The answer as a stream, if the request asks for one."""
        return None

    def for_provider(self, request: RequestT) -> Mapping[str, Any]:
        """The request without what only this play knows."""
        return request


def offered_tools(listed: Any) -> tuple[OfferedTool, ...]:
    tools = []
    for given in objects_in(listed):
        tool = object_at(given, "function") or object_at(given, "custom") or given
        name, description = as_text(tool.get("name") or tool.get("type")), tool.get("description")
        tools.append(
            OfferedTool(name, as_text(description), tool.get("parameters", tool.get("input_schema")))
        )
    return tuple(tools)


def pieces(text: str) -> Iterator[str]:
    """A recording does not say how a text was cut into deltas."""
    size = max(MIN_PIECE_CHARACTERS, len(text) // MAX_PIECES + 1)
    return (text[start : start + size] for start in range(0, len(text), size))


def named_events(events: Iterable[Json]) -> bytes:
    return b"".join(
        b"event: %b\ndata: %b\n\n" % (each["type"].encode(), jsontext.dumps(each)) for each in events
    )


def refusal(provider: Provider, code: str | None, message: str, status: int = 400) -> HttpReply:
    """No SDK retries a 400."""
    kind = "invalid_request_error" if status < 500 else "api_error"
    error: wire.ProviderError = {"message": message, "type": kind, "param": None, "code": code}
    if provider == "anthropic":
        return HttpReply(status, jsontext.dumps(wire.AnthropicError(type="error", error=error)))
    return HttpReply(status, jsontext.dumps(wire.OpenAiError(error=error)))


def status_of_failure(ended: CallEnded) -> int:
    if ended.error_status and 400 <= ended.error_status < 600:
        return ended.error_status
    stated = _STATUS.search(ended.error or "")
    if stated:
        return int(stated[1])
    return STATUS_OF_ERRORS.get((ended.error_type or "").rpartition(".")[2], 500)


def recorded_failure(provider: Provider, ended: CallEnded) -> HttpReply:
    """The Python SDKs quote the provider's body in their message, so it can be given again."""
    status, body = status_of_failure(ended), _quoted_body(ended.error or "")
    reply = refusal(provider, None, ended.error or "The recorded call failed.", status)
    # An SDK that retries all the same gets the same failure, and need not wait for it.
    headers = (("x-should-retry", "false"), ("retry-after-ms", "1"))
    return HttpReply(status, body or reply.body, headers=headers)


def _quoted_body(error: str) -> bytes | None:
    quoted = _BODY.search(error)
    try:
        body = ast.literal_eval(quoted[1]) if quoted else None
        return jsontext.dumps(body) if isinstance(body, dict) and "error" in body else None
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
