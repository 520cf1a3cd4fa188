"""Plays recordings as an AG-UI agent: each request gets the next turn, whatever it says."""

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from replay_contracts import playback_wire, wire
from replay_impl.apis.threads.client.reader import Reader
from replay_impl.apis.threads.messages import input_messages, text_of, time_of
from replay_impl.apis.threads.renderings import as_stock
from replay_impl.apis.threads.runs import has_more
from replay_impl.base import jsontext
from replay_impl.base.encoded import encode
from replay_impl.neutral import facts
from replay_impl.neutral.texts import as_text
from replay_impl.playback._dialect import EVENT_STREAM, HttpReply, pieces
from replay_impl.playback._items import arguments_text
from replay_impl.playback._recordings import PlayedRecording
from replay_impl.playback._script import Script, ScriptedCall
from replay_impl.recording._older_shapes import in_todays_shape


class TimedEvent(NamedTuple):
    time: int
    event: wire.ThreadEvent


@dataclass
class AgentTurn:
    recording: PlayedRecording
    question: str = ""
    events: list[TimedEvent] = field(default_factory=list)


class AgentPlay:
    """Each thread id has its own place in the conversation."""

    def __init__(self, script: Script, *, is_paced: bool) -> None:
        self.turns = _turns_of(script)
        self.turns_played: Counter[str] = Counter()
        self._is_paced = is_paced

    def next_turn(self, request: playback_wire.TurnRequest) -> HttpReply:
        number = self.turns_played[request["threadId"]]
        if number < len(self.turns):
            self.turns_played[request["threadId"]] += 1
            events = self.turns[number].events
        else:
            message = f"The recording ends after turn {number}. A new threadId starts it again."
            events = [
                TimedEvent(0, _start()),
                TimedEvent(0, {"type": "RUN_ERROR", "message": message, "code": "replay_diverged"}),
            ]
        return HttpReply(200, self._frames(events, request), EVENT_STREAM)

    async def _frames(
        self, events: Sequence[TimedEvent], request: playback_wire.TurnRequest
    ) -> AsyncIterator[bytes]:
        began = time.monotonic()
        for recorded, event in events:
            if self._is_paced:
                await asyncio.sleep(began + (recorded - events[0].time) / 1e6 - time.monotonic())
            data: bytes = as_stock(encode(event), event, request["threadId"], with_input=False)[1]
            if event["type"] in ("RUN_STARTED", "RUN_FINISHED"):
                data = jsontext.dumps(jsontext.members(data) | {"runId": request["runId"]})
            yield b"data: %b\n\n" % data


def _start() -> wire.ThreadEvent:
    return {"type": "RUN_STARTED", "threadId": "", "runId": ""}


def _turns_of(script: Script) -> list[AgentTurn]:
    turns = [
        turn for each in script.recordings if each.key.api == "threads" for turn in _recorded_turns(each)
    ]
    calls = [call for call in (*script.models, *script.tools) if call.recording.key.api != "threads"]
    order = {id(recording): place for place, recording in enumerate(script.recordings)}
    calls = [call for call in calls if not call.began.is_embedding and not call.was_retried]
    calls.sort(key=lambda call: (order[id(call.recording)], call.step))
    turns += map(_made_turn, _in_turns(calls))
    return sorted(turns, key=lambda turn: order[id(turn.recording)])


def _recorded_turns(thread: PlayedRecording) -> list[AgentTurn]:
    """A thread has its own events, with its state and whatever else a front end shows."""
    turns: list[AgentTurn] = []
    reader, goes_on, users_messages = Reader(), False, set()
    for record in thread.records:
        stored = jsontext.loads(in_todays_shape("threads", record.data))
        for event in reader.read(stored, record.sequence).frames:
            fields: dict[str, Any] = dict(event)
            if event["type"] == "RUN_STARTED" and not goes_on:
                asked = [each for each in input_messages(event) if each["role"] == "user"]
                turns.append(AgentTurn(thread, text_of(asked[-1].get("content")) if asked else ""))
            if event["type"] == "RUN_FINISHED" or event["type"] == "RUN_ERROR":
                goes_on = has_more(event)
            if not turns:
                continue
            # The front end has its own copy of what the user said.
            if fields["type"].startswith("TEXT_MESSAGE") and fields.get("role") == "user":
                users_messages.add(fields.get("messageId"))
                turns[-1].question = ""
            if fields["type"].startswith("TEXT_MESSAGE") and fields.get("messageId") in users_messages:
                turns[-1].question += fields.get("delta") or ""
            else:
                own_time = time_of(event)
                turns[-1].events.append(
                    TimedEvent(record.recorded_at if own_time is None else own_time, event)
                )
    if turns and reader.order.run:
        message = "The recording ends before this run did."
        turns[-1].events.append(
            TimedEvent(0, {"type": "RUN_ERROR", "message": message, "code": "replay_unplayable"})
        )
    return turns


def _in_turns(calls: Sequence[ScriptedCall]) -> list[list[ScriptedCall]]:
    """A run is a turn, unless it only hands a tool's result on, or the user speaks again inside it."""
    turns: list[list[ScriptedCall]] = []
    for _, grouped in groupby(calls, lambda call: (id(call.recording), call.row.run)):
        run = list(grouped)
        models = [call for call in run if call.row.kind == "model"]
        if not (turns and models and _last_kind(models[0]) == "result"):
            turns.append([])
        previous = None
        for call in run:
            if call.row.kind == "model":
                if previous and _is_a_reply(previous, call):
                    turns.append([])
                previous = call
            turns[-1].append(call)
    return turns


def _last_kind(call: ScriptedCall) -> str | None:
    return call.question.items[-1].kind if call.question.items else None


def _is_a_reply(previous: ScriptedCall, call: ScriptedCall) -> bool:
    if _last_kind(call) != "user":
        return False
    answered = any(item.kind == "assistant" for item in call.question.items[-2:])
    return call.recording.key.api == "sessions" or (
        answered and len(call.question.items) > len(previous.question.items)
    )


def _made_turn(calls: Sequence[ScriptedCall]) -> AgentTurn:
    ran = Counter(call.row.name for call in calls if call.row.kind == "tool")
    events: list[TimedEvent] = []
    for call in calls:
        start, end = call.row.true_start, (call.row.ended or call.row.began).place.time
        if call.row.kind == "tool":
            events += [
                TimedEvent(start, event) for event in _tool_call(call.own_id, call.row.name, call.began.input)
            ]
            if not call.ended.cancelled:
                events.append(TimedEvent(end, _tool_result(call)))
            continue
        said = list(_said(call))
        for place, asked in enumerate(call.choices[0].calls):
            ran[asked.name] -= 1
            if ran[asked.name] < 0:  # It ran nowhere in this turn, as a front end's own tool.
                said += _tool_call(f"{call.own_id}-{place}", asked.name, asked.arguments)
        first = min(start + round((call.ended.first_token_ms or 0) * 1000), end)
        events += [
            TimedEvent(first + (end - first) * place // len(said), event)
            for place, event in enumerate(said, 1)
        ]
    began, last = calls[0].row.true_start, calls[-1]
    asked_items = [item for item in calls[0].question.items if item.kind == "user"]
    ending = TimedEvent(max((each.time for each in events), default=began), _ending(last))
    return AgentTurn(
        calls[0].recording,
        asked_items[-1].text if asked_items else "",
        [TimedEvent(began, _start()), *events, ending],
    )


def _said(call: ScriptedCall) -> Iterator[wire.ThreadEvent]:
    said, thought, message = call.choices[0], f"{call.own_id}-thought", call.own_id
    if said.reasoning:
        yield {"type": "REASONING_START", "messageId": thought}
        yield {"type": "REASONING_MESSAGE_START", "messageId": thought, "role": "reasoning"}
        for piece in pieces(said.reasoning):
            yield {"type": "REASONING_MESSAGE_CONTENT", "messageId": thought, "delta": piece}
        yield {"type": "REASONING_MESSAGE_END", "messageId": thought}
        yield {"type": "REASONING_END", "messageId": thought}
    text = said.text or said.refusal
    if text:
        yield {"type": "TEXT_MESSAGE_START", "messageId": message, "role": "assistant"}
        for piece in pieces(text):
            yield {"type": "TEXT_MESSAGE_CONTENT", "messageId": message, "delta": piece}
        yield {"type": "TEXT_MESSAGE_END", "messageId": message}


def _tool_call(call_id: str, name: str, arguments: Any) -> Iterator[wire.ThreadEvent]:
    yield {"type": "TOOL_CALL_START", "toolCallId": call_id, "toolCallName": name}
    yield {"type": "TOOL_CALL_ARGS", "toolCallId": call_id, "delta": arguments_text(arguments)}
    yield {"type": "TOOL_CALL_END", "toolCallId": call_id}


def _tool_result(call: ScriptedCall) -> wire.ThreadEvent:
    content = as_text(call.ended.output) or call.ended.error or ""
    return {
        "type": "TOOL_CALL_RESULT",
        "messageId": f"{call.own_id}-result",
        "toolCallId": call.own_id,
        "content": content,
    }


def _ending(last: ScriptedCall) -> wire.ThreadEvent:
    """A run's failure belongs to the turn of its last call."""
    later_rows = last.recording.rows[last.step + 1 :]
    is_last = not any(row.kind in ("model", "tool") and row.run == last.row.run for row in later_rows)
    endings = (
        fact
        for _, fact in last.recording.facts[last.row.position :]
        if isinstance(fact, facts.Ended | facts.RunEnded)
    )
    ending = next(endings, None) if is_last else None
    error = (ending.error if ending else None) or (last.ended.error if last.row.kind == "model" else None)
    if error:
        return {"type": "RUN_ERROR", "message": error}
    return {"type": "RUN_FINISHED", "threadId": "", "runId": ""}
