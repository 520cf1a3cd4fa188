"""Folds a thread's events into the messages that the stock client holds after them."""

from typing import Any, assert_never

from replay_contracts import wire
from replay_impl.apis.threads._format_1 import inferred_drops
from replay_impl.apis.threads.client.held import Held, HeldMessages
from replay_impl.apis.threads.client.lists import Message, after_snapshot, call_ids, edited
from replay_impl.apis.threads.client.patches import CopyAllowance, patched
from replay_impl.apis.threads.client.payloads import held_message
from replay_impl.apis.threads.messages import input_messages, result_content, result_error
from replay_impl.apis.threads.runs import request_note

# A short event can cause a visit to every message. Each event, and each message that it holds, pays for
# some visits. An event whose visits are not paid for takes a shorter way than the stock client does.
_FIRST_VISITS = 20_000
_VISITS_FOR_EACH_ITEM = 20
_VISITS_FOR_A_REWIND = 500
_KEYS_A_VISIT = 10


class Conversation:
    """Give it the parts that a `Reader` makes. With `format_1`, it infers what requests had dropped."""

    def __init__(self, *, format_1: bool) -> None:
        self.held = HeldMessages()
        self._format_1 = format_1
        self._restarted_calls: set[str] = set()
        self._copies = CopyAllowance()
        self._visits_left = _FIRST_VISITS

    def apply(self, part: wire.ThreadEvent, time: int) -> None:
        self._visits_left += _VISITS_FOR_EACH_ITEM
        match part["type"]:
            case "TEXT_MESSAGE_CONTENT" | "REASONING_MESSAGE_CONTENT":
                held = self._streamed(part["messageId"], part)
                if held:
                    self.held.add_text(held, part["delta"])
            case "TEXT_MESSAGE_START" | "REASONING_MESSAGE_START":
                self._start_message(part, time)
            case "TEXT_MESSAGE_END":
                held = self._streamed(part["messageId"], part)
                output = part.get("workerAgentOutput")
                if held and output:
                    held.answer = output["answer"]
            case "REASONING_MESSAGE_END":
                self._streamed(part["messageId"], part)
            case "TOOL_CALL_START":
                self._start_call(part, time)
            case "TOOL_CALL_ARGS" | "TOOL_CALL_END":
                self._continue_call(part)
            case "TOOL_CALL_RESULT":
                self._add_result(part, time)
            case "REASONING_ENCRYPTED_VALUE":
                self._add_encrypted_value(part)
            case "ACTIVITY_SNAPSHOT":
                self._set_activity(part, time)
            case "ACTIVITY_DELTA":
                self._patch_activity(part)
            case "MESSAGES_SNAPSHOT":
                self._take_snapshot(part, time)
            case "RUN_STARTED":
                self._start_run(part, time)
            case "RUN_FINISHED" | "RUN_ERROR" | "STEP_STARTED" | "STEP_FINISHED" | "RAW" | "CUSTOM":
                pass
            case "STATE_SNAPSHOT" | "STATE_DELTA" | "REASONING_START" | "REASONING_END":
                pass
            case "SUBAGENT_STARTED" | "SUBAGENT_FINISHED" | "SUBAGENT_ERROR":
                pass
            case "TEXT_MESSAGE_CHUNK" | "TOOL_CALL_CHUNK" | "REASONING_MESSAGE_CHUNK":
                raise ValueError("Chunks must be expanded first.")
            case _:
                assert_never(part)

    def _pay(self, visits: int) -> bool:
        """Whether so many can be made."""
        if visits > self._visits_left:
            return False
        self._visits_left -= visits
        return True

    def _take_snapshot(self, part: wire.AgUiMessagesSnapshot, time: int) -> None:
        snapshot = [held_message(message) for message in part["messages"]]
        self._visits_left += _VISITS_FOR_EACH_ITEM * len(snapshot)
        held = self.held.messages() if self._pay(len(self.held.unjoined)) else []
        self.held.replace_all(after_snapshot(held, snapshot, part.get("metadata")), time)

    def _start_run(self, start: wire.AgUiRunStarted, time: int) -> None:
        self._restarted_calls.clear()
        given = [held_message(message) for message in input_messages(start)]
        self._visits_left += _VISITS_FOR_EACH_ITEM * len(given)
        note = request_note(start)
        if note and note.get("whole"):
            self.held.replace_all(given, time)
            return
        dropped = set(note.get("dropped", ())) if note else set()
        if self._format_1 and start.get("replay") is None:
            dropped = inferred_drops(self.held, start, given)
        if dropped and self._pay(max(len(self.held.unjoined) - _VISITS_FOR_A_REWIND, 0)):
            self.held.replace_all(edited(self.held.messages(), dropped, given), time)
            return
        for message in given:
            if self.held.find(message["id"]) is None:
                self.held.add(message, time)

    def _streamed(self, name: str, part: wire.ThreadEvent) -> Held | None:
        """The message that the event continues, with the event's metadata merged in."""
        held = self.held.find(name)
        if held is None or held.message["role"] == "activity":
            return None
        self._merge_metadata(held.message, part)
        return held

    def _start_message(
        self, start: wire.AgUiTextMessageStart | wire.AgUiReasoningMessageStart, time: int
    ) -> None:
        if self.held.find(start["messageId"]) is None:
            message: Message = {"id": start["messageId"], "role": "reasoning", "content": ""}
            held = self.held.add(_with_subagent(message, start.get("subagentRunId")), time)
            if start["type"] == "TEXT_MESSAGE_START":
                role, name = start.get("role"), start.get("name")
                held.is_tools = role == "tool"
                message["role"] = "assistant" if role is None or role == "tool" else role
                if name is not None:
                    message["name"] = name
        self._streamed(start["messageId"], start)

    def _start_call(self, start: wire.AgUiToolCallStart, time: int) -> None:
        name = start["toolCallId"]
        call = self.held.find_call(name)
        if call:
            self._restarted_calls.add(name)
            call["function"]["name"] = start["toolCallName"]
        else:
            function: wire.StockFunction = {"name": start["toolCallName"], "arguments": ""}
            call = {"id": name, "type": "function", "function": function}
            self.held.add_call(self._caller(start, time), call)
        self._merge_metadata(call, start)

    def _caller(self, start: wire.AgUiToolCallStart, time: int) -> Held:
        """The assistant's message that a new call goes into."""
        parent_id = start.get("parentMessageId")
        parent = self.held.find(parent_id) if parent_id else None
        if parent and parent.message["role"] == "assistant":
            return parent
        name = parent_id if parent_id and parent is None else start["toolCallId"]
        message: Message = {"id": name, "role": "assistant"}
        subagent = None if self.held.find(name) else start.get("subagentRunId")
        return self.held.add(_with_subagent(message, subagent), time)

    def _continue_call(self, part: wire.AgUiToolCallArgs | wire.AgUiToolCallEnd) -> None:
        call = self.held.find_call(part["toolCallId"])
        if call is None:
            return
        if part["type"] == "TOOL_CALL_ARGS":
            self.held.add_arguments(call, part["delta"], afresh=call["id"] in self._restarted_calls)
        self._restarted_calls.discard(call["id"])
        self._merge_metadata(call, part)

    def _add_result(self, result: wire.AgUiToolCallResult, time: int) -> None:
        name, call_id = result["messageId"], result["toolCallId"]
        held = self._same_result(name, call_id)
        if held is None:
            message: Message = {"id": name, "role": "tool", "toolCallId": call_id}
            held = self.held.add(message, time, self._place_of_result(name, call_id))
        content: Any = result_content(result)
        held.message["content"] = content
        held.error = result_error(result)
        self._merge_metadata(_with_subagent(held.message, result.get("subagentRunId")), result)

    def _same_result(self, name: str, call_id: str) -> Held | None:
        first = self.held.find(name)
        if first is None:
            return None
        if first.message.get("toolCallId") == call_id:
            self.held.all()  # The result replaces its deltas so far.
            return first
        if not self._pay(len(self.held.unjoined)):
            return None
        same = (held for held in self.held.all() if held.message["id"] == name)
        return next((held for held in same if held.message.get("toolCallId") == call_id), None)

    def _place_of_result(self, name: str, call_id: str) -> int | None:
        """Behind the latest call of this id that has no result yet, or else behind the latest."""
        if self.held.find_call(call_id) is None or self.held.is_of_last_turn(call_id):
            return None
        entries = self.held.unjoined
        caller = self._latest_caller(call_id)
        # To insert a message under an id that another has, all are indexed again.
        if caller is None or (self.held.find(name) and not self._pay(len(entries))):
            return None
        place = caller + 1
        while place < len(entries) and entries[place].message["role"] in ("tool", "activity"):
            place += 1
        return place

    def _latest_caller(self, call_id: str) -> int | None:
        entries, only_caller = self.held.unjoined, self.held.only_caller(call_id)
        caller, answered = None, False
        for place in reversed(range(len(entries))):
            message = entries[place].message
            if entries[place] is only_caller:
                return place
            if not self._pay(1 + len(message.get("toolCalls", ()))):
                return None
            if message.get("toolCallId") == call_id:
                answered = True
            elif call_id in call_ids(message):
                if caller is None or not answered:
                    caller = place
                if not answered:
                    break
                answered = False
        return caller

    def _add_encrypted_value(self, part: wire.AgUiReasoningEncryptedValue) -> None:
        match part["subtype"]:
            case "tool-call":
                call = self.held.find_call(part["entityId"])
                if call:
                    call["encryptedValue"] = part["encryptedValue"]
            case "message":
                held = self.held.find(part["entityId"])
                if held and held.message["role"] != "activity":
                    held.message["encryptedValue"] = part["encryptedValue"]
            case _:
                assert_never(part["subtype"])

    def _set_activity(self, part: wire.AgUiActivitySnapshot, time: int) -> None:
        blank: Message = {"id": part["messageId"], "role": "activity"}
        held = self.held.find(part["messageId"])
        replaces = held is None or part.get("replace") is not False
        if held is None:
            held = self.held.add(blank, time)
        elif held.message["role"] != "activity":
            if not replaces or (self.held.shares_a_call(held) and not self._pay(len(self.held.unjoined))):
                return
            self.held.overwrite(held, blank)
        if replaces:
            held.message["activityType"] = part["activityType"]
            held.message["content"] = part["content"]
            _with_subagent(held.message, part.get("subagentRunId"))
        self._merge_metadata(held.message, part)

    def _patch_activity(self, part: wire.AgUiActivityDelta) -> None:
        held = self.held.find(part["messageId"])
        if held is None or held.message["role"] != "activity":
            return
        self._merge_metadata(held.message, part)
        content = patched(held.message.get("content", {}), part["patch"], self._copies)
        if content is not None:
            held.message["content"], held.message["activityType"] = content, part["activityType"]

    def _merge_metadata(self, target: Message | wire.StockToolCall, part: wire.ThreadEvent) -> None:
        metadata = part.get("metadata")
        if metadata is not None:
            earlier = target.get("metadata", {})
            target["metadata"] = earlier | metadata if self._pay(len(earlier) // _KEYS_A_VISIT) else metadata


def _with_subagent(message: Message, subagent: str | None) -> Message:
    message.pop("subagentRunId", None)
    if subagent is not None:
        message["subagentRunId"] = subagent
    return message
