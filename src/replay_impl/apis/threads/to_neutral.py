"""A thread's events as neutral facts."""

from collections import Counter
from collections.abc import Iterator
from operator import is_
from typing import ClassVar, assert_never, get_args

from replay_contracts import wire
from replay_impl.apis.threads import listing
from replay_impl.apis.threads.client.conversation import Conversation
from replay_impl.apis.threads.client.leniency import known_event
from replay_impl.apis.threads.client.reader import Reader
from replay_impl.apis.threads.client.shapes import all_fitted
from replay_impl.apis.threads.message_facts import Facts, MessageFacts
from replay_impl.apis.threads.messages import time_of
from replay_impl.apis.threads.runs import (
    Ending,
    RunEnd,
    ending_of,
    has_more,
    is_agents_start,
    outcome_of,
    stock_input,
)
from replay_impl.apis.threads.scopes import Scopes
from replay_impl.apis.threads.tool_facts import ToolFacts
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import attributes_in
from replay_impl.neutral.facts import Fact, Place, PlacedFact, Status, present
from replay_impl.neutral.translation import Overview, RevisingTranslation


def _neutral_status(status: listing.Status) -> Status:
    match status:
        case "running" | "completed" | "failed" | "waiting":
            return status
        case "idle":
            return "completed"
        case "canceled":
            return "cancelled"
        case _:
            assert_never(status)


def _attributes(start: wire.AgUiRunStarted) -> tuple[tuple[str, str], ...]:
    """The rest of `forwardedProps` is the agent's settings, which are often long and may be secret."""
    given = start.get("input")
    forwarded = given.get("forwardedProps") if given else None
    forwarded = forwarded if isinstance(forwarded, dict) else {}
    stated = [start.get("metadata"), forwarded.get("metadata"), {"tag": forwarded.get("tags")}]
    return tuple(pair for each in stated if isinstance(each, dict) for pair in attributes_in(each))


class ThreadTranslation(RevisingTranslation[wire.RecordedThreadEvent]):
    api = "threads"
    time_field = "timestamp"
    sorted_by_start = False
    statuses: ClassVar[dict[str, Status]] = {
        status: _neutral_status(status) for status in ("idle", "running", *get_args(Ending))
    }

    def __init__(self) -> None:
        super().__init__()
        self._reader = Reader()
        # Here a wrong guess about a request of format 1 only marks an answer, and hides none.
        self._conversation = Conversation(format_1=True)
        self._scopes = Scopes()
        self._tools = ToolFacts(self.revise)
        self._messages = MessageFacts(self._conversation.held, self._scopes, self._tools)
        self._runs: Counter[str] = Counter()
        self._approvals: dict[str, facts.Approval] = {}
        self._ending: list[PlacedFact] = []

    @classmethod
    def name_of(cls, stream: Stream) -> str:
        return listing.attributes_of(stream.listing)["preview"]["text"] or stream.key.id

    @classmethod
    def headline(cls, stream: Stream) -> Overview:
        return super().headline(stream)._replace(started=listing.attributes_of(stream.listing)["started"])

    def time_of(self, event: wire.RecordedThreadEvent) -> int | None:
        known = known_event(event)
        return None if known is None else time_of(known)

    def unsettled(self) -> Iterator[PlacedFact]:
        yield from super().unsettled()
        yield from self._messages.progress()
        yield from self._ending

    def facts_under(self, key: str) -> Iterator[PlacedFact]:
        return self._tools.facts_under(key)

    def translate(self, event: wire.RecordedThreadEvent, place: Place) -> Facts:
        reading = self._reader.read(event, place.sequence)
        own = reading.event
        for part in reading.parts:
            if is_(part, reading.parts[-1]) and own["type"] == "RUN_STARTED" and not is_agents_start(own):
                yield from self._start_run(own, place)  # The parts before it close what came earlier.
            yield from self._message_facts(part, place)
        yield from self._scope_facts(own, place)

    def _message_facts(self, part: wire.ThreadEvent, place: Place) -> Facts:
        """These follow the repaired events."""
        if part["type"] == "RUN_STARTED" or part["type"] == "MESSAGES_SNAPSHOT":
            yield from self._whole_messages(part, place)
            return
        self._conversation.apply(part, place.time)
        match part["type"]:
            case "TEXT_MESSAGE_START":
                self._messages.start_text(part, place)
            case "TEXT_MESSAGE_CONTENT":
                yield from self._messages.add_text(part, place)
            case "TEXT_MESSAGE_END":
                yield from self._messages.end_text(part, place)
            case "REASONING_MESSAGE_CONTENT":
                self._messages.add_thought(part)
            case "TOOL_CALL_START":
                yield from self._messages.start_call(part, place)
            case "TOOL_CALL_ARGS":
                self._tools.add_arguments(part["toolCallId"], part["delta"])
            case "TOOL_CALL_RESULT":
                self._messages.add_result(part, place)
            case "REASONING_ENCRYPTED_VALUE":
                self._messages.check_result(part["entityId"])
            case "RUN_FINISHED" | "RUN_ERROR":
                ending = ending_of(part)
                yield from self._messages.cut_off(failed=ending == "failed", cancelled=ending == "canceled")
            case "TOOL_CALL_END" | "TOOL_CALL_CHUNK" | "TEXT_MESSAGE_CHUNK" | "REASONING_MESSAGE_CHUNK":
                pass
            case "REASONING_MESSAGE_START" | "REASONING_MESSAGE_END" | "REASONING_START" | "REASONING_END":
                pass
            case "STATE_SNAPSHOT" | "STATE_DELTA" | "ACTIVITY_SNAPSHOT" | "ACTIVITY_DELTA" | "RAW" | "CUSTOM":
                pass
            case (
                "STEP_STARTED" | "STEP_FINISHED" | "SUBAGENT_STARTED" | "SUBAGENT_FINISHED" | "SUBAGENT_ERROR"
            ):
                pass
            case _:
                assert_never(part)

    def _whole_messages(self, part: wire.AgUiRunStarted | wire.AgUiMessagesSnapshot, place: Place) -> Facts:
        before = self._conversation.held.unjoined
        count = len(before)
        self._conversation.apply(part, place.time)
        if self._conversation.held.unjoined is not before:
            yield from self._messages.compare(before, place)
            return
        for held in before[count:]:  # They were only added to, so the rest need not be compared.
            yield from self._messages.arrived(held, place)

    def _scope_facts(self, event: wire.ThreadEvent, place: Place) -> Iterator[Fact]:
        """These follow the events as they were recorded."""
        scopes = self._scopes
        match event["type"]:
            case "STEP_STARTED":
                yield scopes.start_step(event, place)
            case "STEP_FINISHED":
                yield from scopes.finish_step(event, place)
            case "CUSTOM":
                data = present(name=event["name"], value=event["value"])
                yield facts.Note("custom", data, parent=scopes.parent(event.get("subagentRunId")))
            case "ACTIVITY_SNAPSHOT":
                data = {"type": event["activityType"], "content": event["content"]}
                parent = scopes.parent(event.get("subagentRunId"))
                yield facts.Note("activity", data, parent=parent, numbered=False)
            case "SUBAGENT_STARTED":
                yield scopes.start_subagent(event, place)
                parent = scopes.parent(event["subagentRunId"])
                yield facts.Note("subagent_started", {"name": event["name"]}, parent=parent)
            case "SUBAGENT_FINISHED" | "SUBAGENT_ERROR":
                yield from self._end_subagent(event, place)
            case "RUN_FINISHED" | "RUN_ERROR":
                yield from _usage(event)
                if not has_more(event):
                    yield from self._end_run(event, place)

    def _end_subagent(
        self, end: wire.AgUiSubagentFinished | wire.AgUiSubagentError, place: Place
    ) -> Iterator[Fact]:
        key = self._scopes.finish_subagent(end["subagentRunId"], place)
        parent = facts.Ref("step", key) if key else None
        if end["type"] == "SUBAGENT_ERROR":
            yield facts.Failure(end["message"], end.get("code"), self._scopes.step, parent=parent)
            if key:
                yield facts.StepEnded(key, "failed", error=end["message"])
        else:
            yield facts.Note("subagent_finished", present(result=end.get("result")), parent=parent)
            if key:
                yield facts.StepEnded(key, output=end.get("result"))

    def _start_run(self, start: wire.AgUiRunStarted, place: Place) -> Iterator[Fact]:
        key = start["runId"]
        while self._runs[key]:
            self._runs[start["runId"]] += 1
            key = f"{start['runId']} ({self._runs[start['runId']]})"
        self._runs[key] = 1
        self._ending = []
        self._scopes.finished_something(None, place)
        yield facts.RunBegan(key)
        if attributes := _attributes(start):
            yield facts.Context(attributes=attributes)
        for entry in stock_input(start).get("resume", ()):
            asked = self._approvals.pop(entry["interruptId"], None)
            if asked:
                yield facts.Approval(asked.key, asked.action, "granted" if _grants(entry) else "denied")

    def _end_run(self, end: RunEnd, place: Place) -> Iterator[Fact]:
        status = _neutral_status(ending_of(end))
        output, error = None, None
        if end["type"] == "RUN_ERROR":
            error = end["message"]
            yield facts.Failure(error, end.get("code"), self._scopes.step)
        else:
            output = end.get("result")
            outcome = outcome_of(end) if status == "waiting" else None
            yield from map(self._approval, outcome.get("interrupts", ()) if outcome else ())
        yield from self._scopes.end_all(status)
        yield facts.RunEnded(status, output, error)
        self._ending = [] if status == "waiting" else [PlacedFact(place, facts.Ended(output, error))]

    def _approval(self, interrupt: wire.StockInterrupt) -> Fact:
        key = interrupt.get("toolCallId") or interrupt["id"]
        action = self._tools.name_of(key) or interrupt["reason"]
        approval = facts.Approval(
            key, action, "requested", self._scopes.step, reason=interrupt.get("message")
        )
        self._approvals[interrupt["id"]] = approval
        return approval


def _grants(entry: wire.StockResume) -> bool:
    """AG-UI leaves an answer's shape to the agent. Its examples use `{"approved": false}` for a no."""
    match entry["status"]:
        case "cancelled":
            return False
        case "resolved":
            payload = entry.get("payload")
            return (payload.get("approved") if isinstance(payload, dict) else payload) is not False
        case _:
            assert_never(entry["status"])


def _usage(end: RunEnd) -> Iterator[Fact]:
    records: list[wire.StockUsage] = all_fitted(end.get("usage") or [], "StockUsage")
    for used in records:
        yield facts.Usage(
            tokens_in=used.get("inputTokens"),
            tokens_out=used.get("outputTokens"),
            tokens=used.get("totalTokens"),
            cached_tokens=used.get("cachedInputTokens"),
            cache_write_tokens=used.get("cacheWriteInputTokens"),
            provider=used.get("provider"),
            model=used.get("model"),
        )
