"""Why a span failed, or why its exception was no error."""

import re
from typing import Literal, NamedTuple

from replay_contracts import wire
from replay_impl.apis.traces.attributes import NO_FIELDS, Fields, plain_members
from replay_impl.apis.traces.reading import Reading, SpanContent
from replay_impl.base._tuples import unpacks_to

EXCEPTION_EVENT = "exception"
_LEADING_TYPE = re.compile(r"([A-Za-z_][\w.]{0,200}(?:Error|Exception|Timeout))[:(]")
# As the providers' SDKs for Python and Node word it.
_STATUS_IN_MESSAGE = re.compile(r"(?:Error code: |status_code: |^|Error: )([45]\d\d)\b")
_STATUS_OF_TYPE = {
    "BadRequestError": 400,
    "AuthenticationError": 401,
    "PermissionDeniedError": 403,
    "NotFoundError": 404,
    "RateLimitError": 429,
    "InternalServerError": 500,
    "OverloadedError": 529,
}
LEVEL, LEVEL_MESSAGE = ("langfuse.observation.level", "langfuse.observation.status_message")
# Frameworks raise these to wait for a person or to pass control on, and instrumentations see an error.
_CONTROL_FLOW = re.compile(
    r"\(?(?:[\w.]{0,100}\.)?"
    r"(?:(?P<pause>(?:Graph|Node)?Interrupt|InterruptException|ApprovalRequired|CallDeferred"
    r"|WaitingForEvent|HumanFeedbackPending)"
    r"|ParentCommand|GraphBubbleUp)(?:[(:]|$)"
)


@unpacks_to(2)
class Error(NamedTuple):
    message: str | None
    traceback: str | None
    type: str | None = None
    http_status: int | None = None


def error_of(span: wire.OtlpSpan, content: SpanContent, reading: Reading) -> Error:
    """Of a span that failed. An exception by itself is no failure: it may have been handled."""
    exceptions = [event.attributes for event in content.events if event.name == EXCEPTION_EVENT]
    exception = exceptions[-1] if exceptions else NO_FIELDS
    raised = ": ".join(filter(None, [exception.text("exception.type"), exception.text("exception.message")]))
    stated_type = content.attributes.text("error.type")
    message = span.get("status", {}).get("message") or raised or reading.error or stated_type
    leading = _LEADING_TYPE.match(message or "")
    error_type = exception.text("exception.type") or stated_type or (leading[1] if leading else None)
    status = _http_status(content, message or "", error_type or "")
    return Error(message, exception.text("exception.stacktrace"), error_type, status)


def _http_status(content: SpanContent, message: str, error_type: str) -> int | None:
    stated = content.attributes.count(
        "http.response.status_code", "http.status_code", "error.code", "error.type"
    )
    if stated and 400 <= stated < 600:
        return stated
    found = _STATUS_IN_MESSAGE.search(message, 0, 300)
    return int(found[1]) if found else _STATUS_OF_TYPE.get(error_type.rpartition(".")[2])


def control_flow(span: wire.OtlpSpan, attributes: Fields) -> Literal["pause", "jump"] | None:
    """What a span that seems to have failed really did, if its exception was no error."""
    events = [event for event in span.get("events", ()) if event["name"] == EXCEPTION_EVENT]
    raised = Fields(plain_members(events[-1].get("attributes", ())) if events else None)
    for text in (
        raised.text("exception.type"),
        span.get("status", {}).get("message"),
        attributes.text(LEVEL_MESSAGE),
    ):
        found = _CONTROL_FLOW.match(text or "")
        if found:
            return "pause" if found["pause"] else "jump"
        if text and "\n\nGraphInterrupt: " in text:  # In Node, what it waits for comes before its name.
            return "pause"
    return None
