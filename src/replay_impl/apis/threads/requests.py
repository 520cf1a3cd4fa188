"""Makes the `RUN_STARTED` that records a request. It holds only what the thread does not hold yet."""

from collections.abc import Sequence
from typing import Any

from replay_contracts import wire
from replay_impl.apis.threads.client.leniency import lenient_check
from replay_impl.apis.threads.client.lists import Message
from replay_impl.apis.threads.client.payloads import held_message
from replay_impl.apis.threads.client.rewinds import difference, says_the_same
from replay_impl.apis.threads.messages import Recorded, as_recorded
from replay_impl.base import jsontext
from replay_impl.base.encoded import Encoded, decode, encode, stored, unparsed_fields
from replay_impl.base.problems import Problem
from replay_impl.ledger import index_name
from replay_impl.recording.events import masked
from replay_impl.settings import Settings

# A request or a snapshot repeats the whole conversation, so it may be this much larger than other events.
CONVERSATION_FACTOR = 3


def max_relayed_bytes(settings: Settings) -> int:
    return CONVERSATION_FACTOR * settings.max_event_bytes


class RunRequest:
    def __init__(self, body: Encoded[wire.RunAgentInput], settings: Settings) -> None:
        request = decode(body)
        self.size = len(body)
        self._limit = max_relayed_bytes(settings)
        self._complete = request.get("protocolVersion") is not None
        self._start: wire.AgUiRunStarted = {
            "type": "RUN_STARTED",
            "threadId": request["threadId"],
            "runId": request["runId"],
        }
        if request.get("parentRunId"):
            self._start["parentRunId"] = request["parentRunId"]
        self._unnamed = [message.get("id") is None for message in request["messages"]]
        self._input = _masked_input(self._start, body, settings)

    def event(self, held: Sequence[Message], sequence: int) -> Recorded:
        """`sequence` is the one that it is to be stored at."""
        texts: list[Any] = jsontext.items(_raw(self._input["messages"]))
        sent = [held_message(jsontext.loads(text)) for text in texts]
        self._name(sent, held, sequence)
        spellings = {id(message): text for message, text in zip(sent, texts, strict=True)}
        messages, note = difference(held, sent, complete=self._complete)
        given = self._input.copy()
        given["messages"] = [_spelled(message, spellings.get(id(message))) for message in messages]
        start = self._start.copy()
        start["replay"], start["input"] = note, given
        data = encode(start)
        if len(data) > self._limit:
            detail = f"The run's input is over the size limit of {self._limit} bytes."
            raise Problem(413, "event_too_large", detail)
        return as_recorded(data)

    def _name(self, sent: list[Message], held: Sequence[Message], sequence: int) -> None:
        """A message with no id is the stored one in its place, as long as the two conversations agree."""
        sent_roles = {message["role"] for message in sent}
        stored_ones = (m for m in held if m["role"] not in {"activity", "reasoning"} - sent_roles)
        agree = True
        for place, message in enumerate(sent):
            other = next(stored_ones, None)
            agree = agree and other is not None and says_the_same(other, message)
            if self._unnamed[place]:
                fresh = index_name(f"{self._start['runId']} {sequence} {place}")
                message["id"] = other["id"] if other and agree else fresh


def _raw(stand_in: Any) -> jsontext.Raw:
    assert isinstance(stand_in, jsontext.Raw)
    return stand_in


def _masked_input(start: wire.AgUiRunStarted, body: bytes, settings: Settings) -> wire.RecordedInput:
    """The request's fields, unparsed. They are masked first, since they are compared with stored ones."""
    given = _fields(body)
    given.pop("forwardedProps", None)  # Clients pass credentials in it, and the ledger never forgets.
    messages = [jsontext.non_null_members(text) for text in jsontext.items(_raw(given["messages"]))]
    named: list[Any] = [message if message.get("id") else {"id": ""} | message for message in messages]
    given["messages"] = named
    whole = start.copy()
    whole["input"] = given
    event = masked(as_recorded(encode(whole)), lenient_check(), settings)
    return _fields(bytes(jsontext.members(event.data)["input"]))


def _fields(data: bytes) -> wire.RecordedInput:
    fields: Any = jsontext.non_null_members(data)
    given: wire.RecordedInput = fields
    return given


def _spelled(message: Message, text: bytes | None) -> wire.AgentMessage:
    """A message that the client sent is stored as its bytes, under the id that it was given."""
    spelled: wire.AgentMessage = unparsed_fields(stored(encode(message) if text is None else text))
    spelled["id"] = message["id"]
    return spelled
