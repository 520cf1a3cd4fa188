"""Masks the values of keys and the matches of patterns, in JSON and in the JSON that its strings hold."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from replay_impl.base import jsontext
from replay_impl.recording.masks.literals import end_of_value, opening_quote, past_prefix
from replay_impl.recording.masks.shapes import FREE, Shape
from replay_impl.settings import Settings

MASKED = "[masked]"
# Parsing can take 25 times a text's size in memory. A longer one is searched as plain text.
MAX_PARSED_LENGTH = 1024 * 1024
# So is one inside this many others, each of which has been parsed whole.
_MAX_WRAPPINGS = 6
# A value that is left is searched for keys in turn. Once a text has been read this often, none is left.
_MAX_PASSES = 4
_WINDOW, _OVERLAP = 8 * 1024, 4096
_JSON_START = re.compile(r'\s*+[{\["]')
_NEVER = "(?!)"
_QUOTE = r"""\\*+["']"""
# An escape such as \n before a key ends in a letter, and is no part of the name.
_BEFORE_KEY = r"(?:(?<![\w-])|(?<=\\[nrt]))(?P<dashes>--?)?"
_BETWEEN_KEY_AND_VALUE = (
    rf"(?P<quote>{_QUOTE})?"
    r"(?:[\]*`]{0,2}\s*+(?:=>|:=|[:=])(?:\*\*\s)?\s*+"  # key: value, a["key"] = value, **key:** value
    rf"|,\s*+{_QUOTE}value{_QUOTE}\s*+:\s*+"  # {'name': 'key', 'value': 'value'}
    rf"|(?P<comma>,\s*+)(?=[bru]?{_QUOTE})"  # ('key', 'value')
    r"|(?P<tag>>)"  # <key>value</key>
    r"|(?P<space>[ \t]++)(?!-))"  # --key value
)
_OPENS_PAIR = re.compile(r"""(?:\(|\], ?\[|\[\[)[bru]?\\*["']\Z""")
# Members that name the `value` beside them, as in a JSON Patch or a list of variables.
_NAMING_MEMBERS = ("path", "name", "key")


class Mask:
    """`key_pattern` is a regular expression for one name. It also matches a part of a dotted name."""

    def __init__(self, key_pattern: str, patterns: Sequence[re.Pattern[str]] = ()) -> None:
        self._patterns = patterns
        self._key = re.compile(rf"(?:^|\.)(?:{key_pattern})(?:\.|$)", re.IGNORECASE)
        self._assigned_key = re.compile(
            rf"{_BEFORE_KEY}(?P<key>{key_pattern}){_BETWEEN_KEY_AND_VALUE}", re.IGNORECASE
        )

    def hides(self, key: str, value: object) -> bool:
        """Whether all of this key's value is secret."""
        return self._key.search(key) is not None

    def may_apply_to(self, data: bytes) -> bool:
        """False where a quick look at some JSON shows that it holds nothing to mask."""
        return True

    def matches(self, text: str) -> bool:
        return any(pattern.search(text) for pattern in self._patterns)

    def json(self, data: bytes, shape: Shape = FREE) -> bytes:
        """The very same bytes where nothing is masked. Otherwise numbers still keep their spelling."""
        return self._json(data, shape, wrappings=0)

    def text(self, text: str) -> str:
        return self._text(text, wrappings=0)

    def _json(self, data: bytes, shape: Shape, wrappings: int) -> bytes:
        repeated_keys = []

        def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            found = dict(pairs)
            if len(found) < len(pairs):
                repeated_keys.append(True)  # The earlier value is not seen, so it must not be stored.
            return found

        value = json.loads(data, object_pairs_hook=members, parse_int=jsontext.Raw, parse_float=jsontext.Raw)
        masked = self._value(value, shape, wrappings, hidden=False)
        return data if masked == value and not repeated_keys else jsontext.dumps(masked)

    def _text(self, text: str, wrappings: int) -> str:
        text = self._within_json(text, wrappings) or self._assigned_values(text)
        for pattern in self._patterns:
            text = pattern.sub(_placeholder, text)
        return text

    def _value(self, value: Any, shape: Shape, wrappings: int, *, hidden: bool) -> Any:
        if isinstance(value, str):
            if shape.is_fixed_text:
                return value
            return MASKED if hidden else self._text(value, wrappings)
        if value is None:
            return None
        if isinstance(value, dict) and (not hidden or "object" in shape.types):
            return self._object(value, shape, wrappings, hidden=hidden)
        if isinstance(value, list) and (not hidden or "array" in shape.types):
            secret = self.secret_items(value)
            return [
                self._value(item, shape.item, wrappings, hidden=hidden or place in secret)
                for place, item in enumerate(self._with_masked_pairs(value))
            ]
        if not shape.types.isdisjoint(("integer", "number", "boolean")):
            return value
        if hidden or (isinstance(value, jsontext.Raw) and self.matches(bytes(value).decode())):
            return MASKED
        return value

    def _object(
        self, members: dict[str, Any], shape: Shape, wrappings: int, *, hidden: bool
    ) -> dict[str, Any]:
        masked: dict[str, Any] = {}
        for key, value in members.items():
            name = key
            if not shape.declares(key) and self.matches(key):
                name = f"{self.text(key)} {len(masked)}"  # Numbered, since two may become alike.
            is_secret = hidden or self.hides(key, value) or (key == "value" and self.names_secret(members))
            masked[name] = self._value(value, shape.member(key), wrappings, hidden=is_secret)
        return masked

    def names_secret(self, members: dict[str, Any]) -> bool:
        """Whether an object such as {"path": "/password", "value": ...} holds a secret `value`."""
        names = (members.get(member) for member in _NAMING_MEMBERS)
        return any(
            isinstance(name, str) and self.hides(name.replace("/", ".").lstrip("."), members.get("value"))
            for name in names
        )

    def secret_items(self, items: list[Any]) -> set[int]:
        """The places of a command's arguments that follow an option such as `--password`."""
        return {
            place
            for place, option in enumerate(items[:-1], 1)
            if isinstance(option, str) and option[:1] == "-" and self.hides(option.lstrip("-"), items[place])
        }

    def is_secret_pair(self, item: object) -> bool:
        """Whether an item of a list is one such as ["password", ...]."""
        if not isinstance(item, list) or len(item) != 2:
            return False
        return isinstance(item[0], str) and self.hides(item[0], item[1])

    def _with_masked_pairs(self, items: list[Any]) -> list[Any]:
        return [[item[0], MASKED] if self.is_secret_pair(item) else item for item in items]

    def _within_json(self, text: str, wrappings: int) -> str | None:
        """None where the text is not JSON."""
        if len(text) > MAX_PARSED_LENGTH or wrappings == _MAX_WRAPPINGS or not _JSON_START.match(text):
            return None
        try:
            return self._json(text.encode(), FREE, wrappings + 1).decode()
        except (ValueError, RecursionError):
            return None

    def _assigned_values(self, text: str) -> str:
        """Masks what follows a key in plain text."""
        pieces, copied_to = [], 0
        patience = _MAX_PASSES * len(text)
        for found in self._assigned_keys(text):
            if found.end() < copied_to or not _is_assignment(found):
                continue
            start = past_prefix(text, found.end())
            if not self._may_begin_secret(found["key"], text, start):
                continue
            end = _end_of_element(text, start) if found["tag"] else end_of_value(text, start)
            patience -= end - start
            if end > start and (patience < 0 or self.hides(found["key"], text[start:end])):
                quote = opening_quote(text, start) or found["quote"] or ""
                pieces += [text[copied_to:start], quote, MASKED, quote]
                copied_to = end
        return "".join([*pieces, text[copied_to:]])

    def _assigned_keys(self, text: str) -> Iterator[re.Match[str]]:
        """A window at a time, since no other thread runs during a search."""
        for start in range(0, len(text), _WINDOW):
            for found in self._assigned_key.finditer(text, start, start + _WINDOW + _OVERLAP):
                if found.start() < start + _WINDOW:
                    yield found

    def _may_begin_secret(self, key: str, text: str, start: int) -> bool:
        """False where a value's start shows that it is no secret."""
        return True


def _is_assignment(found: re.Match[str]) -> bool:
    """Some separators also stand in prose and in lists of names, and count only in their context."""
    before = found.string[max(found.start() - 20, 0) : found.start()]
    if found["comma"]:
        return bool(found["quote"] and (found["dashes"] or _OPENS_PAIR.search(before)))
    if found["tag"]:
        return before.endswith("<")
    if found["space"]:
        return bool(found["dashes"]) and not found["quote"]
    return True


def _end_of_element(text: str, start: int) -> int:
    """With no closing tag, <key> is a placeholder in a text about usage."""
    end = text.find("<", start)
    return end if end >= 0 and text.startswith(("</", "<\\/"), end) else start


def _placeholder(match: re.Match[str]) -> str:
    return MASKED if match[0] else ""


def configured_mask(settings: Settings) -> Mask | None:
    return _operators_mask(tuple(settings.mask)) if settings.mask else None


@cache
def _operators_mask(entries: tuple[str, ...]) -> Mask:
    patterns = [re.compile(entry[1:-1]) for entry in entries if entry.startswith("/")]
    keys = [_key_pattern(entry) for entry in entries if not entry.startswith("/")]
    return Mask("|".join(keys) or _NEVER, patterns)


def _key_pattern(key: str) -> str:
    """`api_key` also stands for `api-key` and `apiKey`, and `*` for any run of a name's characters."""
    spellings = {"_": "[_-]?", "-": "[_-]?", "*": r"[\w-]{0,100}"}
    return "".join(spellings.get(character, re.escape(character)) for character in key)
