"""A thread's events for the stock client, npm `@ag-ui/client`. It ends up with the agent's own messages."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from operator import is_
from typing import cast

from replay_contracts import wire
from replay_impl.apis.threads._format_1 import began_in_format_1, is_format_1_request
from replay_impl.apis.threads.client.leniency import known_event
from replay_impl.apis.threads.client.lists import Message, with_unknown
from replay_impl.apis.threads.client.payloads import held_message
from replay_impl.apis.threads.client.reader import Reader, Reading
from replay_impl.apis.threads.folded import FoldedThread
from replay_impl.apis.threads.listing import attributes_of
from replay_impl.apis.threads.messages import input_messages
from replay_impl.apis.threads.renderings import Frame, as_stock
from replay_impl.apis.threads.restoring import MAX_FRAME_BYTES, restoring
from replay_impl.apis.threads.runs import has_more, is_agents_start, request_note
from replay_impl.base import jsontext
from replay_impl.base._turns import off_loop_if_large
from replay_impl.base.encoded import encode, stored, unparsed_fields
from replay_impl.ledger import Ledger, Stream


class StockStream:
    """Give it every event of a run, from the run's start: to `skip` or to `render`.

    Without `with_input`, the reader is the client that made the request, which has its messages and state.
    With `reopen`, it is known to be the stock client, and not one that wants events as they were recorded.
    """

    def __init__(self, ledger: Ledger, thread: Stream, *, with_input: bool, reopen: bool) -> None:
        self._ledger = ledger
        self._thread_id = thread.key.id
        self._with_input = with_input
        self._reopen = reopen
        self._reader = Reader()
        self._folded = FoldedThread(thread)
        self._merged = 0
        """The sequence of the agent's start that went out as part of the request's."""
        self._driven = False
        self._driven_in_format_1 = False

    def skip(self, head: Stream, sequence: int, value: wire.RecordedThreadEvent) -> None:
        """Take an event that the client has had."""
        self._read(head, sequence, value)

    def reopening(self) -> list[Frame]:
        run = self._reader.order.run
        if run is None:
            return []
        start: wire.ThreadEvent = {"type": "RUN_STARTED", "threadId": "", "runId": run["runId"]}
        return self._encoded([start, *self._reader.order.open_starts()])

    async def render(
        self,
        head: Stream,
        sequence: int,
        data: bytes,
        value: wire.RecordedThreadEvent,
        following: wire.RecordedThreadEvent | None,
    ) -> list[Frame]:
        if sequence == self._merged:
            return []
        run = self._reader.order.run
        reading = await off_loop_if_large(len(data), partial(self._read, head, sequence, value))
        event, frames = reading.event, reading.frames
        if event["type"] == "RUN_STARTED":
            is_unchanged = bool(frames) and is_(frames[-1], value)
            so_far = replace(head, sequence=sequence)
            return await self._start(so_far, reading, data if is_unchanged else None, following)
        run_id = None
        match event["type"]:
            case "RUN_FINISHED" if reading.fault and self._driven_in_format_1:
                message = f"The agent broke the AG-UI protocol: {reading.fault}."
                frames = [{"type": "RUN_ERROR", "message": message, "code": "agent_protocol"}]
            case "RUN_FINISHED" if run and self._driven and not has_more(event):
                run_id = run["runId"]
            case "SUBAGENT_ERROR" if run and reading.fault and not self._reopen:
                frames = [event]  # Clients are promised an error with no start as it was recorded.
            case "MESSAGES_SNAPSHOT" if run and self._reopen and len(data) > MAX_FRAME_BYTES:
                return await self._in_pieces(replace(head, sequence=sequence), run["runId"])
        return [
            as_stock(data if is_(frame, value) else encode(frame), frame, self._thread_id, run_id=run_id)
            for frame in frames
        ]

    def _read(self, head: Stream, sequence: int, value: wire.RecordedThreadEvent) -> Reading:
        reading = self._reader.read(value, sequence)
        start = reading.event
        if start["type"] == "RUN_STARTED" and not is_agents_start(start):
            self._driven = request_note(start) is not None
            self._driven_in_format_1 = began_in_format_1(head.listing) and is_format_1_request(start)
        return reading

    async def _start(
        self, thread: Stream, reading: Reading, data: bytes | None, following: wire.RecordedThreadEvent | None
    ) -> list[Frame]:
        """From here on, `thread` ends with the event at hand."""
        start = cast("wire.AgUiRunStarted", reading.parts[-1])
        if not reading.frames:
            return await self._late_start(thread, start)
        if is_agents_start(start):
            return self._encoded(reading.frames)
        frames = self._encoded(reading.frames[:-1])
        agents = self._agents_start(thread, start, following)
        data = _with_fields_of(data or encode(start), agents)
        if not self._with_input:
            if agents and agents.get("input"):
                return [*frames, *self._encoded([_with_input_of(jsontext.loads(data), agents)])]
            return [*frames, as_stock(data, start, self._thread_id, with_input=False)]
        adds_messages = agents is not None and bool(input_messages(agents))
        if adds_messages or len(data) > MAX_FRAME_BYTES or self._may_rewind(thread, start):
            frames += await self._start_and_restore(thread, data, adds_messages=adds_messages)
        else:
            frames.append(as_stock(data, start, self._thread_id))
        return frames + self._state(thread, start)

    def _agents_start(
        self, thread: Stream, start: wire.AgUiRunStarted, following: wire.RecordedThreadEvent | None
    ) -> wire.AgUiRunStarted | None:
        if following is None or not request_note(start):
            return None
        event = known_event(following)
        if event is None or event["type"] != "RUN_STARTED" or not is_agents_start(event):
            return None
        self._merged = thread.sequence + 1
        return cast("wire.AgUiRunStarted", self._reader.read(event, self._merged).parts[-1])

    def _may_rewind(self, thread: Stream, start: wire.AgUiRunStarted) -> bool:
        note = request_note(start)
        if note:
            return bool(note.get("dropped") or note.get("whole"))
        return began_in_format_1(thread.listing) and bool(start.get("input"))

    async def _start_and_restore(self, thread: Stream, data: bytes, *, adds_messages: bool) -> list[Frame]:
        """The start, with the messages that the agent added, and then what a start cannot do."""
        start: wire.AgUiRunStarted = jsontext.loads(data)
        before = await self._messages(thread, thread.sequence - 1)
        wanted = await self._messages(thread, thread.sequence)
        given = start.get("input")
        if given and adds_messages:
            count = len(wanted)
            wanted = await self._messages(thread, thread.sequence + 1)
            given["messages"] += cast("list[wire.AgentMessage]", wanted[count:])
            data = encode(start)
        if given and len(data) > MAX_FRAME_BYTES:
            given["messages"] = []
            data = encode(start)
        held = with_unknown(before, [held_message(message) for message in input_messages(start)])
        return [
            as_stock(data, start, self._thread_id),
            *self._inserted(restoring(held, wanted, start["runId"])),
        ]

    async def _late_start(self, thread: Stream, agents: wire.AgUiRunStarted) -> list[Frame]:
        """The client has had the request's start, and can take no second one."""
        run = self._reader.order.run
        if run is None or not input_messages(agents):
            return []
        held = await self._messages(thread, thread.sequence - 1)
        return self._inserted(restoring(held, await self._messages(thread, thread.sequence), run["runId"]))

    async def _in_pieces(self, thread: Stream, run_id: str) -> list[Frame]:
        """A snapshot that is too large for the client goes out as runs, which close what is open."""
        open_starts = list(self._reader.order.open_starts())
        wanted = await self._messages(thread, thread.sequence)
        return self._inserted([*restoring([], wanted, run_id), *open_starts])

    def _state(self, thread: Stream, start: wire.AgUiRunStarted) -> list[Frame]:
        """The client does not take the state from a start's input."""
        given, first_state = start.get("input"), attributes_of(thread.listing)["first_state"]
        if not given or given.get("state") is None or first_state is None or first_state > thread.sequence:
            return []
        return self._inserted([{"type": "STATE_SNAPSHOT", "snapshot": given["state"]}])

    async def _messages(self, thread: Stream, sequence: int) -> list[Message]:
        await self._folded.advance(self._ledger, replace(thread, sequence=sequence))
        return self._folded.messages()

    def _inserted(self, events: Iterable[wire.ThreadEvent]) -> list[Frame]:
        return self._encoded(frame for event in events for frame in self._reader.insert(event))

    def _encoded(self, frames: Iterable[wire.ThreadEvent]) -> list[Frame]:
        return [as_stock(encode(frame), frame, self._thread_id) for frame in frames]


def _with_fields_of(data: bytes, agents: wire.AgUiRunStarted | None) -> bytes:
    """The request's start, with what the agent's own says about the run."""
    if agents is None:
        return data
    start: wire.AgUiRunStarted = unparsed_fields(stored(data))
    start["protocolVersion"] = agents.get("protocolVersion")
    start["timestamp"] = agents.get("timestamp")
    start["metadata"] = agents.get("metadata")
    start["rawEvent"] = agents.get("rawEvent")
    if agents.get("parentRunId") is not None:
        start["parentRunId"] = agents["parentRunId"]
    return encode(start)


def _with_input_of(start: wire.AgUiRunStarted, agents: wire.AgUiRunStarted) -> wire.AgUiRunStarted:
    start["input"] = agents.get("input")
    return start
