"""What may differ between a recorded request and a played one: secrets, spelling, times and UUIDs."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, get_args

import msgspec

from replay_impl.base import jsontext
from replay_impl.base._volatile import VOLATILE
from replay_impl.base.problems import SetupError, brief
from replay_impl.playback._items import Item, Items, Question
from replay_impl.recording.masks import HEADERS, Mask

Allowance = Literal["system", "tools", "model", "schema", "media"]
ALLOWANCES = get_args(Allowance)
ValueKind = Literal["uuid", "time", "ignored"]
# An ignored text leaves no mark, so that it may be on one side only.
MARKS: dict[ValueKind, str] = {"uuid": "<uuid>", "time": "<time>", "ignored": ""}
# These are the provider's, and a signature covers the thinking.
NEVER_REWRITTEN = ("id", "call_id", "type", "name", "signature", "thinking", "encrypted_content")
# Every time and UUID has one of these near its start.
_LANDMARK = re.compile(r"[:-](?=\d\d[:-]|[0-9a-fA-F]{4}-)")
_MAX_BEFORE, _MAX_AFTER = 24, 48


class Value(NamedTuple):
    """A stretch of a text that may differ."""

    start: int
    end: int
    kind: ValueKind
    text: str


class Blanked(NamedTuple):
    item: Item
    """The item without its values."""
    values: tuple[Value, ...]


def _number(spelling: str) -> int | float:
    number = float(spelling)
    return int(number) if number.is_integer() else number


_decode = msgspec.json.Decoder(float_hook=_number).decode
_encode = msgspec.json.Encoder(order="sorted").encode


def by_value(text: str) -> str:
    """One spelling for each JSON value. A string is its text, since frameworks quote results or do not."""
    if not text.lstrip().startswith(("{", "[", '"')):
        return text
    try:
        value = _decode(text)
        return by_value(value) if isinstance(value, str) else _encode(value).decode()
    except (ValueError, RecursionError):
        return text


class Tolerance:
    """Each text is worked on once, since every call repeats the messages before it."""

    def __init__(
        self, ignore: Sequence[str] = (), allow: Collection[str] = (), mask: Mask | None = None
    ) -> None:
        unknown = set(allow) - set(ALLOWANCES)
        if unknown:
            raise SetupError(
                f"What may be allowed to differ is {', '.join(ALLOWANCES)}; not {min(unknown)!r}."
            )
        self.allowed = frozenset(allow)
        self.mask = mask
        self._ignored = [_compiled(pattern) for pattern in ignore]
        self._plain = cache(self._plain_item)
        self.blanked = cache(self._blanked)

    def comparable(self, question: Question) -> Question:
        items = question.items
        if "system" in self.allowed and items and items[0].kind == "system":
            items = items[1:]
        return question._replace(items=tuple(map(self._plain, items)))

    def without_secrets(self, text: str) -> str:
        text = HEADERS.text(text)
        return self.mask.text(text) if self.mask else text

    def loose(self, items: Items) -> Items:
        return tuple([self.blanked(item).item for item in items])

    def loose_text(self, text: str) -> str:
        return self.blanked(self._plain(Item("user", "", text))).item.text

    def values_in(self, text: str) -> tuple[Value, ...]:
        """In order. Of those that overlap, the first and then the longest counts."""
        found = [Value(*match.span(), _kind_of(match[0]), match[0]) for match in volatile_in(text)]
        if not self._ignored:
            return tuple(found)
        for pattern in self._ignored:
            found += [Value(*each.span(), "ignored", each[0]) for each in pattern.finditer(text) if each[0]]
        apart: list[Value] = []
        for value in sorted(found, key=lambda value: (value.start, -value.end)):
            if not apart or value.start >= apart[-1].end:
                apart.append(value)
        return tuple(apart)

    def rewritten(self, value: Any, new_of: Mapping[str, str], *, in_json: bool = False) -> Any:
        """Any part of an answer, with this play's values in place of the recorded ones."""
        if isinstance(value, dict):
            return {
                key: member
                if key in NEVER_REWRITTEN and not in_json
                else self.rewritten(member, new_of, in_json=in_json)
                for key, member in value.items()
            }
        if isinstance(value, list):
            return [self.rewritten(each, new_of, in_json=in_json) for each in value]
        if isinstance(value, jsontext.Raw):
            return jsontext.Raw(self.rewritten(bytes(value).decode(), new_of).encode())
        if not isinstance(value, str):
            return value
        values = self.values_in(value)
        if not values:
            return value
        is_json = value.lstrip().startswith(("{", "["))

        def new_text(old: Value) -> str:
            new = new_of.get(old.text, old.text)
            return jsontext.dumps(new)[1:-1].decode() if is_json and new != old.text else new

        return replaced(value, values, new_text)

    def _plain_item(self, item: Item) -> Item:
        return Item(item.kind, item.name, by_value(self.without_secrets(item.text)))

    def _blanked(self, item: Item) -> Blanked:
        values = self.values_in(item.text)
        text = replaced(item.text, values, lambda value: MARKS[value.kind])
        return Blanked(Item(item.kind, item.name, text), values)


def volatile_in(text: str) -> Iterator[re.Match[str]]:
    """What `VOLATILE.finditer` gives. That is slow on prose, so it looks only around the landmarks."""
    searched_to = 0
    for landmark in _LANDMARK.finditer(text):
        place = landmark.start()
        if place >= searched_to:
            found = VOLATILE.search(text, max(searched_to, place - _MAX_BEFORE), place + _MAX_AFTER)
            searched_to = place + 1
            if found and found.start() <= place:
                searched_to = found.end()
                yield found


def replaced(text: str, values: Sequence[Value], new_text: Callable[[Value], str]) -> str:
    pieces, copied_to = [], 0
    for value in values:
        pieces += [text[copied_to : value.start], new_text(value)]
        copied_to = value.end
    return "".join([*pieces, text[copied_to:]])


def _kind_of(text: str) -> ValueKind:
    return "uuid" if len(text) == 36 and text.count("-") == 4 and ":" not in text else "time"


def _compiled(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except (re.error, RecursionError, OverflowError) as error:
        raise SetupError(f"{brief(pattern)} is not a regular expression: {error}.") from None


class Bindings:
    """This play's value for each recorded one. A UUID names one thing, so it binds one to one for good.

    A clock may be read twice where it was read once, so a time binds only until a later request rebinds it.
    """

    def __init__(self, tolerance: Tolerance) -> None:
        self._tolerance = tolerance
        self.new_of: dict[str, str] = {}
        """Only the values that differ."""
        self.substitutions: dict[tuple[str, str], None] = {}
        self._new_uuids: dict[str, str] = {}
        self._old_uuids: dict[str, str] = {}

    def pairs(self, recorded: Items, asked: Items) -> list[tuple[Value, Value]]:
        """The values that stand in the same places of items that are loosely equal."""
        blanked = self._tolerance.blanked
        found: list[tuple[Value, Value]] = []
        for old_item, new_item in zip(recorded, asked, strict=True):
            old, new = blanked(old_item).values, blanked(new_item).values
            if len(old) != len(new):
                old, new = _not_ignored(old), _not_ignored(new)
            if old:
                found += zip(old, new, strict=False)
        return found

    def expected(self, old: Value) -> str | None:
        """What this play must have in its place, if that is settled."""
        return self._new_uuids.get(old.text)

    def recorded(self, new: Value) -> str:
        return self._old_uuids.get(new.text, new.text)

    def conflict(self, pairs: Sequence[tuple[Value, Value]]) -> tuple[str, str] | None:
        """A UUID that is due, and the one that stands in its place."""
        new_of: dict[str, str] = {}
        old_of: dict[str, str] = {}
        for old, new in pairs:
            if old.kind == "uuid":
                due = new_of.setdefault(old.text, self._new_uuids.get(old.text, new.text))
                if due != new.text:
                    return due, new.text
                if old_of.setdefault(new.text, self._old_uuids.get(new.text, old.text)) != old.text:
                    return old.text, new.text
        return None

    def bind(self, pairs: Sequence[tuple[Value, Value]]) -> None:
        for old, new in pairs:
            if old.kind == "uuid":
                self._new_uuids[old.text], self._old_uuids[new.text] = new.text, old.text
            if old.text != new.text:
                self.new_of[old.text] = new.text
                self.substitutions[old.text, new.text] = None
        # A date that also stands unchanged in the request may be meant as that one.
        for old, new in pairs:
            if old.text == new.text:
                self.new_of.pop(old.text, None)


def _not_ignored(values: tuple[Value, ...]) -> tuple[Value, ...]:
    return tuple(value for value in values if value.kind != "ignored")
