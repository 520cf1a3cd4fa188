"""A request as the items that a play compares, whichever provider, framework or sender wrote it."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from replay_impl.neutral.facts import OfferedTool
from replay_impl.neutral.texts import as_text, parsed_json

Json = dict[str, Any]
ItemKind = Literal["system", "user", "assistant", "call", "result", "input", "arguments"]
TEXT_PARTS = ("text", "input_text", "output_text")
IMAGE_PARTS = ("image", "input_image", "image_url")
_DATA_URL = re.compile(r"data:[^,]{0,200},")


class Item(NamedTuple):
    kind: ItemKind
    name: str
    """The tool's, for a call, a result or arguments."""
    text: str


Items = tuple[Item, ...]
Slots = Mapping[str, tuple[int, str]]
"""For the id of a tool call, its place among the calls of its answer, and the tool's name."""


class Question(NamedTuple):
    """What a model or a tool was asked. In a recorded one, None is what the recording does not hold."""

    items: Items
    media: tuple[str, ...] = ()
    """The address or the base64 of each image or file."""
    model: str | None = None
    tools: tuple[OfferedTool, ...] | None = None
    schema: Any = None
    follows: str | None = None
    """The id of the response that it goes on from."""


def objects_in(value: Any) -> list[Json]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def object_at(value: Mapping[str, Any] | None, key: str) -> Json:
    member = value.get(key) if value else None
    return member if isinstance(member, dict) else {}


def text_in(content: Any) -> str:
    """A message's text. Reasoning and the provider's own blocks are no part of it."""
    if isinstance(content, str):
        return content
    if not isinstance(content, list):
        return as_text(content)
    texts = [as_text(part.get("text")) for part in objects_in(content) if part.get("type") in TEXT_PARTS]
    return "\n".join(filter(None, texts))


def flattened(messages: Iterable[Mapping[str, Any]], slots: Slots) -> Question:
    """The messages have the shape of Chat Completions. `slots` pairs a result whose call is not among them.

    Senders split and join messages as they like, so the texts that one role says in a row are one item.
    """
    flat = _Flattening(slots)
    for message in messages:
        flat.add(message)
    return flat.question()


def embedding_items(given: Any) -> Items:
    is_one = not isinstance(given, list) or all(isinstance(token, int) for token in given)
    return tuple(Item("input", "", as_text(each)) for each in ([given] if is_one else given))


class _Flattening:
    def __init__(self, slots: Slots) -> None:
        self._known_slots = slots
        self._slots: dict[str, tuple[int, str]] = {}
        self._system: list[str] = []
        self._items: list[Item] = []
        self._media: list[str] = []
        self._role: Literal["user", "assistant", "tool"] = "user"
        self._texts: list[str] = []
        self._calls: list[Item] = []
        self._latest_calls: list[Item] = []
        self._results: list[tuple[int, Item]] = []

    def add(self, message: Mapping[str, Any]) -> None:
        role, content = message.get("role"), message.get("content")
        text = text_in(content)
        if role in ("system", "developer"):
            self._system.append(text)
        elif role in ("tool", "function"):
            self._turn_to("tool")
            self._add_result(as_text(message.get("tool_call_id")), text)
        elif role == "assistant":
            self._turn_to("assistant")
            self._texts.append(text)
            for call in objects_in(message.get("tool_calls")):
                self._add_call(call)
        else:
            self._turn_to("user")
            self._texts.append(text)
            self._media += [_payload(part) for part in objects_in(content) if _is_media(part)]

    def question(self) -> Question:
        self._end_turn()
        system = "\n".join(filter(None, self._system))
        opening = [Item("system", "", system)] if system else []
        return Question((*opening, *self._items), tuple(self._media))

    def _add_call(self, call: Json) -> None:
        function = object_at(call, "function") or object_at(call, "custom")
        name = as_text(function.get("name"))
        if call.get("id"):
            self._slots[as_text(call["id"])] = len(self._calls), name
        self._calls.append(
            Item("call", name, arguments_text(function.get("arguments", function.get("input"))))
        )

    def _add_result(self, call_id: str, text: str) -> None:
        slot = self._slots.get(call_id) or self._known_slots.get(call_id)
        if slot is None:
            place = len(self._results)
            slot = place, self._latest_calls[place].name if place < len(self._latest_calls) else ""
        self._results.append((slot[0], Item("result", slot[1], _without_images(text))))

    def _turn_to(self, role: Literal["user", "assistant", "tool"]) -> None:
        if role != self._role:
            self._end_turn()
            self._role = role

    def _end_turn(self) -> None:
        if self._role == "tool":
            # Tools that run side by side finish in any order.
            self._items += [item for _, item in sorted(self._results)]
            self._results = []
            return
        text = "\n".join(filter(None, self._texts))
        if text.strip():
            self._items.append(Item(self._role, "", text))
        if self._calls:
            self._items += self._calls
            self._latest_calls = self._calls
        self._texts, self._calls = [], []


def arguments_text(arguments: Any) -> str:
    text = as_text(arguments)
    return "{}" if text.strip() in ("", "null") else text


def _without_images(result: str) -> str:
    """Where a result has an image among its blocks, senders record the list of them as JSON."""
    blocks = parsed_json(result) if result.startswith("[{") and "image" in result else None
    if isinstance(blocks, list) and all(
        isinstance(block, dict) and block.get("type") in (*TEXT_PARTS, *IMAGE_PARTS) for block in blocks
    ):
        return text_in(blocks) if any(block["type"] in IMAGE_PARTS for block in blocks) else result
    return result


def _is_media(part: Json) -> bool:
    return part.get("type") not in TEXT_PARTS


def _payload(part: Json) -> str:
    """Each format has its own keys for an address or for data, but it is always the longest text."""
    members = [inner for value in part.values() for inner in _members(value)]
    longest = max((member for member in members if isinstance(member, str)), key=len, default="")
    prefix = _DATA_URL.match(longest)
    return longest[prefix.end() :] if prefix else longest


def _members(value: Any) -> Iterable[Any]:
    return value.values() if isinstance(value, dict) else [value]
