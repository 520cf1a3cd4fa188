"""A session's events as neutral facts."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Literal, assert_never, get_args

from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.sessions.index import UNPAIRED, OpenCalls
from replay_impl.apis.sessions.payloads import has_failed, latency_of, prompt_text, usage_of
from replay_impl.apis.sessions.projection import attributes_of
from replay_impl.base import clock
from replay_impl.base.typed_json import text_or_none
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import attributes_in
from replay_impl.neutral.facts import Fact, Place, PlacedFact, Status
from replay_impl.neutral.translation import Translation, text_of_error

ONLY_ANSWERED: tuple[facts.Inferred, ...] = ("call", "start")


def _meaning(status: wire.SessionStatus) -> Status:
    match status:
        case "active":
            return "running"
        case "completed":
            return "completed"
        case "error":
            return "failed"
        case _:
            assert_never(status)


class SessionTranslation(Translation[wire.SessionEvent]):
    """Calls pair as they do in a replay. A response with no call stands for both."""

    api = "sessions"
    time_field = "timestamp"
    statuses: ClassVar[dict[str, Status]] = {
        status: _meaning(status) for status in get_args(wire.SessionStatus)
    }

    def __init__(self) -> None:
        self._models = OpenCalls()
        self._tools = OpenCalls()
        self._pairs: list[int] = []
        self._ending: list[PlacedFact] = []

    @classmethod
    @override
    def name_of(cls, stream: Stream) -> str:
        return attributes_of(stream.listing)["facts"]["agentId"]

    @classmethod
    @override
    def context_of(cls, stream: Stream) -> facts.Context:
        return facts.Context(conversation=stream.key.id, agent=cls.name_of(stream))

    @override
    def time_of(self, event: wire.SessionEvent) -> int | None:
        timestamp = event.get("timestamp")
        return None if timestamp is None else clock.parse_time(timestamp)

    @override
    def translate(self, event: wire.SessionEvent, place: Place) -> Iterator[Fact]:
        if place.sequence == 1 or event["eventType"] == "session_started":
            yield from _context(event)
        match event["eventType"]:
            case "llm_call":
                yield self._ask_model(event["payload"], event["agentId"])
            case "llm_response":
                yield from self._answer_model(event)
            case "tool_call":
                call = event["payload"]
                key = self._open(self._tools, call.get("callId"))
                yield facts.CallBegan(
                    key, "tool", call.get("toolName"), call.get("arguments"), agent=event["agentId"]
                )
            case "tool_response" | "tool_error":
                yield from self._answer_tool(event)
            case "approval_requested":
                yield _approval(event["payload"], "requested")
            case "approval_granted":
                yield _approval(event["payload"], "granted")
            case "approval_denied":
                yield _approval(event["payload"], "denied")
            case "approval_expired":
                yield _approval(event["payload"], "expired")
            case "cost_tracked":
                cost = event["payload"]
                provider, model = text_or_none(cost.get("provider")), text_or_none(cost.get("model"))
                yield facts.Usage(cost_usd=cost.get("costUsd"), provider=provider, model=model)
            case "error":
                yield _failure(event["payload"])
            case "session_started":
                pass
            case "session_ended":
                reason = event["payload"].get("reason")
                error = (
                    f"The session ended with the reason {reason}." if has_failed(event["payload"]) else None
                )
                self._ending = [PlacedFact(place, facts.Ended(error=error))]
            case (
                "decision"
                | "observation"
                | "custom"
                | "form_submitted"
                | "form_completed"
                | "form_expired"
                | "alert_triggered"
                | "alert_resolved"
            ):
                yield facts.Note(event["eventType"], event["payload"])
            case _:
                assert_never(event)

    @override
    def unsettled(self) -> Iterable[PlacedFact]:
        return self._ending

    def _open(self, calls: OpenCalls, call_id: str | None) -> str:
        number = len(self._pairs)
        self._pairs.append(UNPAIRED)
        calls.open(number, call_id or None)
        return str(number)

    def _close(self, calls: OpenCalls, call_id: str | None) -> tuple[str, bool]:
        """The call's key, and whether it was made."""
        number = calls.close(call_id or None, self._pairs)
        if number == UNPAIRED:
            self._pairs.append(len(self._pairs))
            return str(self._pairs[-1]), False
        self._pairs[number] = number
        return str(number), True

    def _ask_model(self, call: wire.LlmCallPayload, agent: str) -> facts.CallBegan:
        return facts.CallBegan(
            self._open(self._models, call.get("callId")),
            kind="model",
            name=call.get("model"),
            input=call.get("messages"),
            provider=call.get("provider"),
            model=call.get("model"),
            agent=agent,
            system_prompt=prompt_text(call.get("systemPrompt")),
        )

    def _answer_model(self, event: wire.SessionLlmResponseEvent) -> Iterator[Fact]:
        response = event["payload"]
        provider, model = response.get("provider"), response.get("model")
        key, was_asked = self._close(self._models, response.get("callId"))
        if not was_asked:
            yield facts.CallBegan(
                key,
                "model",
                model,
                provider=provider,
                model=model,
                agent=event["agentId"],
                inferred=ONLY_ANSWERED,
            )
        yield facts.CallEnded(
            key,
            output=response.get("completion"),
            usage=usage_of(event),
            duration_ms=latency_of(response),
            provider=provider,
            model=model,
            tool_requests=_tool_requests(response.get("toolCalls")),
            finish_reason=text_or_none(response.get("finishReason")),
        )

    def _answer_tool(
        self, event: wire.SessionToolResponseEvent | wire.SessionToolErrorEvent
    ) -> Iterator[Fact]:
        outcome = event["payload"]
        key, was_asked = self._close(self._tools, outcome.get("callId"))
        if not was_asked:
            yield facts.CallBegan(
                key, "tool", outcome.get("toolName"), agent=event["agentId"], inferred=ONLY_ANSWERED
            )
        error = text_of_error(outcome.get("error"))
        yield facts.CallEnded(
            key,
            output=outcome.get("result"),
            failed=event["eventType"] == "tool_error" or bool(error),
            error=error,
            duration_ms=outcome.get("durationMs"),
        )


def _context(event: wire.SessionEvent) -> Iterator[Fact]:
    """The metadata of any other event is about that event."""
    attributes = attributes_in(event.get("metadata") or {})
    if event["eventType"] == "session_started":
        attributes += attributes_in({"tag": event["payload"].get("tags")})
    if attributes:
        yield facts.Context(attributes=attributes)


def _approval(
    payload: wire.ApprovalPayload, status: Literal["requested", "granted", "denied", "expired"]
) -> facts.Approval:
    request_id = payload.get("requestId")
    return facts.Approval(
        f"request {request_id}" if request_id else None,  # It must not be taken for a call's number.
        payload.get("action"),
        status,
        approved_by=text_or_none(payload.get("decidedBy")),
        reason=text_or_none(payload.get("reason")),
    )


def _failure(payload: wire.OpenPayload) -> facts.Failure:
    """The payload is open. These are the usual names."""
    message = text_or_none(payload.get("message")) or text_of_error(payload.get("error") or payload)
    traceback = text_or_none(payload.get("traceback") or payload.get("stack"))
    return facts.Failure(message, text_or_none(payload.get("code")), traceback=traceback)


def _tool_requests(calls: Any) -> tuple[facts.ToolRequest, ...]:
    if not isinstance(calls, list):
        return ()
    return tuple(
        facts.ToolRequest(text_or_none(call.get("id")), text_or_none(call.get("name")), call.get("arguments"))
        for call in calls
        if isinstance(call, dict)
    )
