"""A thread's events in the dialect of nine types."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import is_
from typing import Any, assert_never

from replay_contracts import wire
from replay_contracts.documents import variants
from replay_impl.apis.threads.client.leniency import known_event
from replay_impl.apis.threads.client.reader import Reader
from replay_impl.apis.threads.messages import parsed_arguments, reports_failure, result_text, shown_role
from replay_impl.apis.threads.renderings import Frame
from replay_impl.apis.threads.runs import has_more, is_agents_start, request_note
from replay_impl.base import jsontext
from replay_impl.base.deltas import joined
from replay_impl.base.encoded import embed, stored

DIALECT_TYPES = {variant["properties"]["type"]["const"] for variant in variants("DialectEvent")}
NOT_IN_DIALECT = {
    "RUN_STARTED": ("input", "replay"),
    "RUN_FINISHED": ("replay",),
    "RUN_ERROR": ("replay",),
    "TEXT_MESSAGE_END": ("stage", "model"),
}
_MAX_REPEATED_CHARACTERS = 4000


@dataclass
class ToolCall:
    name: str = ""
    arguments: list[str] = field(default_factory=list)

    def repeatable(self) -> "ToolCall":
        """What any further result shows of the call. Each could else repeat megabytes."""
        is_short = sum(map(len, self.arguments)) <= _MAX_REPEATED_CHARACTERS
        return ToolCall(self.name[:_MAX_REPEATED_CHARACTERS], self.arguments if is_short else [])


class Dialect:
    """Derives what stock events lack from the run's earlier events, so it must see the run from its start.

    An agent's whole answer is one run here, whatever starts and ends it holds.
    """

    def __init__(self, thread_id: str) -> None:
        self.calls: dict[str, ToolCall] = {}
        self._thread_id = thread_id
        self._run_id = ""
        self._driven = False
        self._reader = Reader()
        self._texts: dict[str, list[str]] = {}

    def render(
        self, data: bytes, event: wire.RecordedThreadEvent, following: wire.RecordedThreadEvent | None = None
    ) -> Iterator[Frame]:
        """`following` is the next event, if it is at hand. It may say that this one's tool failed."""
        reading = self._reader.read(event, sequence=0)
        own = reading.event
        own_data = data if is_(own, event) else None
        for part in _without_reopened(reading.parts):
            view = self._message_view(part, own, following)
            if view:
                is_own = part["type"] == own["type"] and is_(part, reading.parts[-1])
                yield self._frame(view, own if is_own else part, own_data if is_own else None)
        view = self._run_view(own)
        if view:
            yield self._frame(view, own, own_data)

    def skip(self, data: bytes, event: wire.RecordedThreadEvent) -> None:
        """Take an event that the client has had."""
        for _ in self.render(data, event):
            pass

    def _frame(self, view: wire.DialectEvent, source: Mapping[str, Any], data: bytes | None) -> Frame:
        """The event's other fields go along, as their stored bytes where there are some."""
        given: Mapping[str, Any] = source if data is None else jsontext.members(data)
        left_out = NOT_IN_DIALECT.get(view["type"], ())
        others = {name: given[name] for name in given if source[name] is not None and name not in left_out}
        fields = others | dict(view)
        for name in ("workerAgentOutput", "toolAgentOutput"):
            if name in view and name in others:
                fields[name] = others[name]
        return view["type"], stored(jsontext.dumps(fields))

    def _run_of(self, event: wire.ThreadEvent) -> str:
        return self._run_id if self._driven else event.get("runId") or self._run_id

    def _run_view(self, event: wire.ThreadEvent) -> wire.DialectEvent | None:
        """Runs and steps are given as they were recorded, with no repair."""
        thread, run = self._thread_id, self._run_of(event)
        match event["type"]:
            case "RUN_STARTED" if not is_agents_start(event):
                self._run_id, self._driven, self.calls = event["runId"], request_note(event) is not None, {}
                return wire.DialectRunStarted(type="RUN_STARTED", threadId=thread, runId=event["runId"])
            case "RUN_FINISHED" if not has_more(event):
                return wire.DialectRunFinished(
                    type="RUN_FINISHED", threadId=thread, runId=self._run_id or run
                )
            case "RUN_ERROR" if not has_more(event):
                run = self._run_id or run
                return wire.DialectRunError(
                    type="RUN_ERROR", threadId=thread, runId=run, message=event["message"]
                )
            case "STEP_STARTED":
                return wire.DialectStepStarted(
                    type="STEP_STARTED", threadId=thread, runId=run, stepName=event["stepName"]
                )
            case "STEP_FINISHED":
                return wire.DialectStepFinished(
                    type="STEP_FINISHED", threadId=thread, runId=run, stepName=event["stepName"]
                )
        return None

    def _message_view(
        self, part: wire.ThreadEvent, own: wire.ThreadEvent, following: wire.RecordedThreadEvent | None
    ) -> wire.DialectEvent | None:
        thread, run = self._thread_id, self._run_of(own)
        match part["type"]:
            case "TEXT_MESSAGE_CONTENT":
                self._texts.setdefault(part["messageId"], []).append(part["delta"])
                return wire.DialectTextMessageContent(
                    type="TEXT_MESSAGE_CONTENT",
                    threadId=thread,
                    runId=run,
                    messageId=part["messageId"],
                    delta=part["delta"],
                )
            case "TEXT_MESSAGE_START":
                self._texts[part["messageId"]] = []
                return wire.DialectTextMessageStart(
                    type="TEXT_MESSAGE_START",
                    threadId=thread,
                    runId=run,
                    messageId=part["messageId"],
                    role=shown_role(part.get("role")) or "assistant",
                )
            case "TEXT_MESSAGE_END":
                output: wire.WorkerAgentOutput = {
                    "status": "partial_success" if own["type"] == "RUN_ERROR" else "success",
                    "answer": joined(self._texts.pop(part["messageId"], ())),
                }
                return wire.DialectTextMessageEnd(
                    type="TEXT_MESSAGE_END",
                    threadId=thread,
                    runId=run,
                    messageId=part["messageId"],
                    workerAgentOutput=output,
                )
            case "TOOL_CALL_RESULT":
                call = self.calls.get(part["toolCallId"], ToolCall())
                self.calls[part["toolCallId"]] = call.repeatable()
                return wire.DialectToolCallResult(
                    type="TOOL_CALL_RESULT",
                    threadId=thread,
                    runId=run,
                    messageId=part["messageId"],
                    toolCallId=part["toolCallId"],
                    toolAgentOutput=_tool_output(part, call, following),
                )
            case "TOOL_CALL_START":
                self.calls[part["toolCallId"]] = ToolCall(part["toolCallName"])
            case "TOOL_CALL_ARGS":
                self.calls.setdefault(part["toolCallId"], ToolCall()).arguments.append(part["delta"])
            case "RUN_STARTED" | "RUN_FINISHED" | "RUN_ERROR" | "STEP_STARTED" | "STEP_FINISHED":
                pass
            case "TOOL_CALL_END" | "TOOL_CALL_CHUNK" | "TEXT_MESSAGE_CHUNK" | "MESSAGES_SNAPSHOT":
                pass
            case "REASONING_MESSAGE_START" | "REASONING_MESSAGE_CONTENT" | "REASONING_MESSAGE_END":
                pass
            case "REASONING_MESSAGE_CHUNK" | "REASONING_START" | "REASONING_END" | "RAW" | "CUSTOM":
                pass
            case "STATE_SNAPSHOT" | "STATE_DELTA" | "ACTIVITY_SNAPSHOT" | "ACTIVITY_DELTA":
                pass
            case "SUBAGENT_STARTED" | "SUBAGENT_FINISHED" | "SUBAGENT_ERROR" | "REASONING_ENCRYPTED_VALUE":
                pass
            case _:
                assert_never(part)
        return None


def _without_reopened(parts: list[wire.ThreadEvent]) -> list[wire.ThreadEvent]:
    """A message that began in chunks and goes on in plain events is one message here, not two."""
    if len(parts) < 3:
        return parts
    end, start = parts[0], parts[1]
    if end["type"] == "TEXT_MESSAGE_END" and start["type"] == "TEXT_MESSAGE_START":
        return parts[2:] if end["messageId"] == start["messageId"] else parts
    return parts


def _tool_output(
    result: wire.AgUiToolCallResult, call: ToolCall, following: wire.RecordedThreadEvent | None
) -> wire.ToolAgentOutput:
    output: wire.ToolAgentOutput = {
        "tool_name": call.name,
        "tool_call_id": result["toolCallId"],
        "status": "success",
        "result_summary": result_text(result),
    }
    arguments = joined(call.arguments)
    if isinstance(parsed_arguments(arguments), dict):
        output["tool_call_args"] = embed(stored(jsontext.compact(arguments.encode())))
    if following is not None and _says_that_it_failed(known_event(following), result):
        output["status"] = "failure"
        output["error"] = {"code": "tool_failed", "message": output["result_summary"]}
    return output


def _says_that_it_failed(event: wire.ThreadEvent | None, result: wire.AgUiToolCallResult) -> bool:
    if event is None or event["type"] != "REASONING_ENCRYPTED_VALUE":
        return False
    return event["entityId"] == result["messageId"] and reports_failure(event["encryptedValue"])
