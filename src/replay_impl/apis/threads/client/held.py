"""The messages that a client holds, found by id, and with their deltas joined only when they are read."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from replay_contracts import wire
from replay_impl.apis.threads.client.lists import Message, call_ids
from replay_impl.apis.threads.messages import text_of
from replay_impl.base.deltas import joined


@dataclass(slots=True, eq=False)
class Held:
    """A message, with what history knows of it beyond what the client keeps."""

    message: Message
    time: int
    """When the thread first had it."""
    identity: int
    """It stays when a snapshot renames the message, and changes when the message says something else."""
    answer: str = ""
    """The dialect's text of a message that had no deltas."""
    is_tools: bool = False
    """The dialect lets a tool stream text. To the client that is an assistant's message."""
    error: str | None = None
    """The dialect's reason for a failed call."""


class HeldMessages:
    """Where two messages have one id, the first counts, as it does for the client."""

    def __init__(self) -> None:
        self.unjoined: list[Held] = []
        """The messages, whose texts and arguments may lack their latest deltas."""
        self._by_id: dict[str, Held] = {}
        self._calls: dict[str, wire.StockToolCall] = {}
        self._callers: dict[str, Held | None] = {}
        """The message of each call, or None where several have a call of that id."""
        self._last_turn: Held | None = None
        self._texts: dict[Held, list[str]] = {}
        self._arguments: dict[str, list[str]] = {}
        self._identities = count()

    def all(self) -> list[Held]:
        for held, pieces in self._texts.items():
            content = held.message.get("content")
            held.message["content"] = joined([content if isinstance(content, str) else "", *pieces])
        for name, pieces in self._arguments.items():
            function = self._calls[name]["function"]
            function["arguments"] = joined([function["arguments"], *pieces])
        self._texts, self._arguments = {}, {}
        return self.unjoined

    def messages(self) -> list[Message]:
        return [held.message for held in self.all()]

    def find(self, name: str) -> Held | None:
        return self._by_id.get(name)

    def find_call(self, name: str) -> wire.StockToolCall | None:
        return self._calls.get(name)

    def is_of_last_turn(self, call_id: str) -> bool:
        """Whether only results and activities follow the one message that has this call."""
        return self._last_turn is not None and self._callers.get(call_id) is self._last_turn

    def only_caller(self, call_id: str) -> Held | None:
        return self._callers.get(call_id)

    def shares_a_call(self, held: Held) -> bool:
        """Whether the id of one of its calls is another call's too."""
        return any(self._callers[name] is None for name in call_ids(held.message))

    def add(self, message: Message, time: int, place: int | None = None) -> Held:
        held = Held(message, time, next(self._identities))
        self.unjoined.insert(len(self.unjoined) if place is None else place, held)
        if place is not None and message["id"] in self._by_id:
            self._reindex()
        else:
            self._index(held)
        return held

    def add_call(self, owner: Held, call: wire.StockToolCall) -> None:
        owner.message.setdefault("toolCalls", []).append(call)
        self._calls[call["id"]] = call
        self._callers[call["id"]] = owner

    def add_text(self, held: Held, delta: str) -> None:
        self._texts.setdefault(held, []).append(delta)

    def add_arguments(self, call: wire.StockToolCall, delta: str, *, afresh: bool) -> None:
        if afresh:
            call["function"]["arguments"] = ""
            self._arguments.pop(call["id"], None)
        self._arguments.setdefault(call["id"], []).append(delta)

    def overwrite(self, held: Held, message: Message) -> None:
        self.all()
        names, is_shared = call_ids(held.message), self.shares_a_call(held)
        held.message = message
        if is_shared:
            self._reindex()
            return
        for name in names:
            del self._calls[name], self._callers[name]

    def replace_all(self, messages: Sequence[Message], time: int) -> None:
        """Hold these from now on. One that was held before, under any id, keeps its time."""
        before = self.all()
        known = {id(held.message): held for held in before}
        names = {message["id"] for message in messages}
        gone: dict[tuple[str, ...], deque[Held]] = defaultdict(deque)
        for held in before:
            if held.message["id"] not in names:
                gone[_wording(held.message)].append(held)
        for message in messages:
            if id(message) not in known:
                earlier = self.find(message["id"])
                if earlier is None and gone and gone[_wording(message)]:
                    earlier = gone[_wording(message)].popleft()
                known[id(message)] = self._successor(earlier, message, time)
        self.unjoined = [known[id(message)] for message in messages]
        self._reindex()

    def _successor(self, earlier: Held | None, message: Message, time: int) -> Held:
        if earlier is None:
            return Held(message, time, next(self._identities))
        if _says_the_same(earlier.message, message):
            return Held(
                message, earlier.time, earlier.identity, earlier.answer, earlier.is_tools, earlier.error
            )
        return Held(message, earlier.time, next(self._identities))

    def _reindex(self) -> None:
        self.all()
        self._by_id, self._calls, self._callers, self._last_turn = {}, {}, {}, None
        for held in self.unjoined:
            self._index(held)

    def _index(self, held: Held) -> None:
        self._by_id.setdefault(held.message["id"], held)
        for call in held.message.get("toolCalls", ()):
            self._calls.setdefault(call["id"], call)
            self._callers[call["id"]] = None if call["id"] in self._callers else held
        if held.message["role"] not in ("tool", "activity"):
            self._last_turn = held


def _wording(message: Message) -> tuple[str, ...]:
    text = text_of(message.get("content"))
    return (message["role"], text) if text else (message["role"], text, *call_ids(message))


def _says_the_same(old: Message, new: Message) -> bool:
    if old["role"] != new["role"]:
        return False
    old_text, new_text = text_of(old.get("content")), text_of(new.get("content"))
    if old["role"] == "assistant" and new_text:  # A client that was stopped holds only the beginning.
        return old_text.startswith(new_text)
    return old_text == new_text
