"""The calls of some recordings: what each was asked, what it answered, or why it cannot be played."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from replay_impl.apis.traces.messages import read_request, read_response
from replay_impl.neutral import facts
from replay_impl.neutral.rows import Row
from replay_impl.neutral.texts import as_text, parsed_json
from replay_impl.playback._gaps import Gap, gap_in_answer, gap_in_request
from replay_impl.playback._items import (
    Item,
    Json,
    Question,
    Slots,
    arguments_text,
    embedding_items,
    flattened,
    objects_in,
    text_in,
)
from replay_impl.playback._recordings import PlayedRecording
from replay_impl.playback._tolerance import Tolerance

_WHOLE_MEDIA = re.compile(r"https?://\S+|[A-Za-z0-9+/]{32,}=*")
_REQUEST_KEYS = ("messages", "input", "contents", "prompt")
_SESSION_KEYS = {"toolCalls": "tool_calls", "toolCallId": "tool_call_id"}


class AskedTool(NamedTuple):
    id: str
    name: str
    arguments: str


class Said(NamedTuple):
    """One choice of an answer."""

    text: str
    calls: list[AskedTool]
    refusal: str | None
    reasoning: str | None
    finish_reason: str


@dataclass(eq=False)
class ScriptedCall:
    """A call of a model or a tool."""

    recording: PlayedRecording
    row: Row
    began: facts.CallBegan
    ended: facts.CallEnded
    question: Question
    gap: Gap | None = None
    was_retried: bool = False
    is_used: bool = False

    @property
    def step(self) -> int:
        return self.row.number

    @property
    def is_due(self) -> bool:
        """Whether a faithful play must ask for it."""
        return self.gap is None and not self.was_retried

    @cached_property
    def own_id(self) -> str:
        """For the ids that the recording lacks. It is the same in every play."""
        return f"replay{self.row.began.place.hash[:12]}{self.step}"

    @property
    def created(self) -> int:
        return self.row.began.place.time // 1_000_000

    @property
    def model(self) -> str:
        return self.ended.model or self.began.model or "unknown"

    @cached_property
    def raw(self) -> Json:
        """The response as the sender kept it, if it did."""
        kept = parsed_json(self.ended.raw_response) if self.ended.raw_response else self.ended.output
        return kept if isinstance(kept, dict) else {}

    @cached_property
    def choices(self) -> list[Said]:
        ended = self.ended
        output, requests = ended.output, ended.tool_requests
        if isinstance(output, dict):  # The other APIs hold whatever their client gave them.
            messages = read_response(output)
            output = "\n".join(text_in(message.content) for message in messages)
            requests = requests or tuple(each for message in messages for each in message.tool_requests)
        only = facts.Choice(output, requests, ended.finish_reason, ended.refusal, ended.reasoning)
        return [self._said(choice, number) for number, choice in enumerate(ended.choices or [only])]

    def _said(self, choice: facts.Choice, number: int) -> Said:
        calls = [
            AskedTool(each.id or f"call_{self.own_id}_{number}_{place}", each.name or "", each.arguments_text)
            for place, each in enumerate(choice.tool_requests)
        ]
        finish_reason = choice.finish_reason or ("tool_calls" if calls else "stop")
        return Said(text_in(choice.output), calls, choice.refusal, choice.reasoning, finish_reason)


class Script:
    """Its calls are in recorded order."""

    def __init__(self, recordings: Sequence[PlayedRecording], tolerance: Tolerance) -> None:
        self.recordings = recordings
        self.tolerance = tolerance
        self.models: list[ScriptedCall] = []
        self.tools: list[ScriptedCall] = []
        for call in _calls(recordings):
            if call.began.kind == "model":
                self.models.append(call)
            else:
                self.tools.append(call)
        self.slots: Slots = {
            asked.id: (place, asked.name)
            for call in self.models
            for said in call.choices
            for place, asked in enumerate(said.calls)
        }
        response_ids = {call.ended.response_id for call in self.models}
        for call in self.models:
            question = self._asked_of_model(call, response_ids)
            call.question = tolerance.comparable(question)
            call.gap = gap_in_request(call, question) or gap_in_answer(call)
        for call in self.tools:
            call.question = tolerance.comparable(tool_question(call.began.name or "", call.began.input))
        self._mark_retried()

    def title(self, call: ScriptedCall) -> str:
        where = f" of {call.recording.name}" if len(self.recordings) > 1 else ""
        return f"step {call.step}{where}, {call.row.kind} {call.row.name}"

    def tool_names(self) -> list[str]:
        """The tools that the recorded answers ask for, or that ran."""
        asked = [each.name for call in self.models for each in call.choices[0].calls]
        # A name with a space is a framework's label, as that of a handoff.
        ran = [call.row.name for call in self.tools if not (asked and " " in call.row.name)]
        return sorted({*asked, *ran} - {""})

    def _asked_of_model(self, call: ScriptedCall, response_ids: set[str | None]) -> Question:
        began = call.began
        if began.is_embedding:
            return Question(embedding_items(began.input) if began.input else (), model=began.model)
        question = flattened(_messages_of(call), self.slots)
        follows = as_text((began.parameters or {}).get("previous_response_id"))
        holds_media = all(_WHOLE_MEDIA.fullmatch(payload) for payload in question.media)
        return Question(
            question.items,
            question.media if holds_media else (),
            began.model,
            began.tools,
            began.output_schema,
            follows if follows in response_ids else None,
        )

    def _mark_retried(self) -> None:
        """A failed call was retried if the same model was asked the same after it."""
        if not any(call.ended.failed for call in self.models):
            return
        latest_start: dict[object, int] = {}
        for call in reversed(self.models):
            asked = call.question.model, self.tolerance.loose(call.question.items)
            failed_at = (call.row.ended or call.row.began).place.time
            call.was_retried = call.ended.failed and latest_start.get(asked, -1) >= failed_at
            latest_start.setdefault(asked, call.row.began.place.time)


def tool_question(name: str, arguments: Any) -> Question:
    return Question((Item("arguments", name, arguments_text(arguments)),))


def _calls(recordings: Sequence[PlayedRecording]) -> Iterator[ScriptedCall]:
    for recording in recordings:
        for row in recording.rows:
            began, ended = row.opening, row.closing
            if isinstance(began, facts.CallBegan):
                if not isinstance(ended, facts.CallEnded):
                    ended = facts.CallEnded(began.key, cancelled=True)
                yield ScriptedCall(recording, row, began, ended, Question(()))


def _messages_of(call: ScriptedCall) -> list[Json]:
    given = call.began.input
    if call.recording.key.api == "traces" and objects_in(given):
        return objects_in(given)
    if objects_in(given):
        given = [
            {_SESSION_KEYS.get(key, key): value for key, value in each.items()} for each in objects_in(given)
        ]
    elif isinstance(given, dict) and given.keys().isdisjoint(_REQUEST_KEYS):
        return []  # The input of a step, and not a request to its model.
    messages = [message.to_neutral() for message in read_request(given)]
    if call.began.system_prompt and not any(message["role"] == "system" for message in messages):
        messages.insert(0, {"role": "system", "content": call.began.system_prompt})
    return messages
