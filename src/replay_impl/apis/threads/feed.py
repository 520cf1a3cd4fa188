"""A thread's events as server-sent events: replayed, resumed, and followed while a run is active."""

from collections.abc import AsyncGenerator, AsyncIterator, Mapping, Sequence
from contextlib import aclosing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

from replay_contracts import wire
from replay_contracts.responses import NoContent
from replay_impl.apis.threads.client.leniency import known_event
from replay_impl.apis.threads.dialect import Dialect, ToolCall
from replay_impl.apis.threads.marks import CLOSES, OPENS, RUN_STARTS, mark_name
from replay_impl.apis.threads.projection import active_run
from replay_impl.apis.threads.renderings import Frame
from replay_impl.apis.threads.runs import RunEnd, has_more, request_note
from replay_impl.apis.threads.stock import StockStream
from replay_impl.base import jsontext
from replay_impl.base._turns import Breather
from replay_impl.base.problems import brief, not_found
from replay_impl.ledger import Ledger, Mark, MarkRange, Slice, Stream
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.server.live import follow_to_end
from replay_impl.server.responses import EventStream, Messages

Item = wire.ThreadEvent | wire.DialectEvent


class _Stored(NamedTuple):
    sequence: int
    data: bytes
    value: wire.RecordedThreadEvent


def _events_of(part: Slice) -> list[_Stored]:
    payloads = [in_todays_shape(part.stream.key.api, data) for data in part.payloads]
    pairs = zip(part.sequences, payloads, strict=True)
    return [_Stored(sequence, data, jsontext.loads(data)) for sequence, data in pairs]


def _messages(sequence: int, frames: Sequence[Frame]) -> bytes:
    return b"".join(
        [b"id: %d\nevent: %b\ndata: %b\n\n" % (sequence, kind.encode(), text) for kind, text in frames]
    )


def _ends_a_run(value: wire.RecordedThreadEvent) -> bool:
    if _type_of(value) not in ("RUN_FINISHED", "RUN_ERROR"):
        return False
    end = cast("RunEnd | None", known_event(value))
    return end is not None and not has_more(end)


def _tool_result(value: wire.RecordedThreadEvent) -> wire.AgUiToolCallResult | None:
    if _type_of(value) != "TOOL_CALL_RESULT":
        return None
    return cast("wire.AgUiToolCallResult | None", known_event(value))


def _named_call(value: Mapping[str, Any]) -> str:
    return str(value.get("toolCallId"))


def _type_of(value: wire.RecordedThreadEvent) -> str:
    """Comparing this does not narrow the event's union, which takes mypy seconds."""
    return value["type"]


@dataclass
class Feed:
    ledger: Ledger
    thread: Stream
    stock: bool
    after: int = 0
    one_run: bool = False
    """Ends with the first run that ends."""
    with_input: bool = True
    """False for the client that made the request."""
    reopen: bool = False

    def __post_init__(self) -> None:
        self._dialect = Dialect(self.thread.key.id)
        self._stock = StockStream(self.ledger, self.thread, with_input=self.with_input, reopen=self.reopen)
        self._first = 1 if self.with_input else self.after + 1
        """The sequence of the first event that belongs to this feed."""
        self._last: int | None = None
        self._earlier_calls: dict[int, ToolCall] = {}
        """By the sequence at which each began."""

    async def respond(self, run_id: str | None) -> EventStream[Item] | NoContent:
        last = None if active_run(self.thread.listing) is not None else self.thread.sequence
        if run_id is not None:
            self._first, self._last = await self._span_of(run_id)
            self.after, self.one_run, last = max(self.after, self._first - 1), True, self._last
        if last is not None and self.after >= last and not self.reopen:
            return NoContent()
        return self.stream()

    def stream(self) -> EventStream[Item]:
        return EventStream(self.chunks())

    async def chunks(self) -> AsyncGenerator[Messages[Item], None]:
        if self._last is not None and self.after >= self._last:
            return
        known = min(self.after, self.thread.sequence)
        await self._skip_to(known)
        if self.stock and self.reopen:
            yield cast("Messages[Item]", _messages(known, self._stock.reopening()))
        waiting: list[_Stored] = []
        parts = follow_to_end(self.ledger, self.thread, known, lambda head: active_run(head.listing) is None)
        async with aclosing(parts):
            async for part in parts:
                events = waiting + _events_of(part)
                more_is_due = part.end < part.stream.sequence or not self.with_input
                # An event whose rendering depends on the next one waits for the next part.
                waiting = [events.pop()] if more_is_due and self._looks_ahead(events[-1]) else []
                text, ended = await self._render(part.stream, events, waiting[0] if waiting else None)
                yield cast("Messages[Item]", text)
                if ended:
                    return
        yield cast("Messages[Item]", (await self._render(self.thread, waiting, None))[0])

    def _looks_ahead(self, stored: _Stored) -> bool:
        """The agent's start joins the request's, and a tool's failure may be told right after its result."""
        if not self.stock:
            return _tool_result(stored.value) is not None
        event = known_event(stored.value)
        if event is None or event["type"] != "RUN_STARTED":
            return False
        return request_note(event) is not None

    async def _render(self, head: Stream, events: list[_Stored], then: _Stored | None) -> tuple[bytes, bool]:
        """The messages, and whether the stream ends with them."""
        messages, breather = [], Breather()
        for event, following in zip(events, [*events[1:], then], strict=False):
            await breather.pause_if_due()
            frames = await self._frames(head, event, following)
            if event.sequence > self.after:
                messages.append(_messages(event.sequence, frames))
            if self._is_last(event):
                return b"".join(messages), True
        return b"".join(messages), False

    def _is_last(self, event: _Stored) -> bool:
        if self._last is not None:
            return event.sequence >= self._last
        return self.one_run and _ends_a_run(event.value)

    async def _frames(self, head: Stream, stored: _Stored, then: _Stored | None) -> list[Frame]:
        following = None if then is None else then.value
        if self.stock:
            return await self._stock.render(head, stored.sequence, stored.data, stored.value, following)
        result = _tool_result(stored.value)
        if result and not result.get("toolAgentOutput"):
            await self._recall(replace(head, sequence=stored.sequence), result["toolCallId"])
        return [*self._dialect.render(stored.data, stored.value, following)]

    async def _skip_to(self, sequence: int) -> None:
        """Read what the client has had of the run that it resumes in."""
        if sequence < self._first:
            return
        so_far = replace(self.thread, sequence=sequence)
        start = await self.ledger.latest_mark(so_far, RUN_STARTS)
        async for event in self._events_from(so_far, start.sequence if start else 1):
            if self.stock:
                self._stock.skip(self.thread, event.sequence, event.value)
            else:
                self._dialect.skip(event.data, event.value)

    async def _span_of(self, run_id: str) -> tuple[int, int | None]:
        """The start and the end of the latest run with this id. It may have failed after it finished."""
        name = mark_name("run", run_id)
        marks = await self.ledger.marks(
            self.thread, MarkRange((name, 0), f"{name} ", limit=3, backwards=True)
        )
        start = next((mark for mark in marks if mark.value == OPENS), None)
        if start is None:
            raise not_found("run", f"{brief(run_id)} in the thread {self.thread.key.id}")
        return start.sequence, marks[0].sequence if marks[0].value == CLOSES else None

    async def _recall(self, so_far: Stream, call_id: str) -> None:
        """Find a call of an earlier run, as when a person had to approve it."""
        if call_id in self._dialect.calls:
            return
        mark = await self.ledger.latest_mark(so_far, mark_name("call", call_id))
        if mark is None:
            return
        if mark.sequence not in self._earlier_calls:
            await self._read_calls(so_far, mark)
        call = self._dialect.calls[call_id] = self._earlier_calls.get(mark.sequence, ToolCall())
        self._earlier_calls[mark.sequence] = call.repeatable()

    async def _read_calls(self, so_far: Stream, mark: Mark) -> None:
        """Those of the whole run that has the mark, since its others may be answered later too."""
        earlier = Dialect("")
        calls: dict[str, tuple[int, ToolCall]] = {}
        async for event in self._events_from(so_far, int(mark.value or mark.sequence)):
            if _type_of(event.value) != "TOOL_CALL_RESULT":
                earlier.skip(event.data, event.value)
            name = _named_call(event.value)
            if name in earlier.calls:
                calls[name] = calls[name][0] if name in calls else event.sequence, earlier.calls[name]
            if event.sequence >= mark.sequence and _ends_a_run(event.value):
                break
        for sequence, call in calls.values():
            self._earlier_calls.setdefault(sequence, call)

    async def _events_from(self, so_far: Stream, first: int) -> AsyncIterator[_Stored]:
        async for part in self.ledger.scan(so_far, max(first - 1, 0)):
            breather = Breather()
            for event in _events_of(part):
                await breather.pause_if_due()
                yield event
