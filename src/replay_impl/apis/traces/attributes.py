"""Reads the attributes of a span. A value of the wrong kind reads as absent, and hides no other."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from replay_contracts import wire
from replay_impl.apis.traces._shapes import Shape, shape_of
from replay_impl.base import jsontext
from replay_impl.neutral.facts import WrittenObject, first

# JSON inside a text may be nested deeper than any view can write. Past this it stays a text.
MAX_INNER_DEPTH = 64
_OPENING = re.compile(r"\s*[{[]")
_EMPTY: Mapping[str, Any] = {}


def plain(value: wire.OtlpValue) -> Any:
    """OTLP's tagged value as plain JSON."""
    text = value.get("stringValue")
    if text is not None:
        return text
    integer = value.get("intValue")
    if integer is not None:
        return int(integer)
    array = value.get("arrayValue")
    if array is not None:
        return [plain(item) for item in array["values"]]
    members = value.get("kvlistValue")
    if members is not None:
        return plain_members(members["values"])
    return first(value.get("doubleValue"), value.get("boolValue"), value.get("bytesValue"))


def plain_members(members: Iterable[wire.OtlpAttribute]) -> dict[str, Any]:
    return {member["key"]: member["value"].get("stringValue") or plain(member["value"]) for member in members}


def parsed(value: Any) -> Any:
    """The object or array that a text holds as JSON. Anything else stays as it is."""
    if not isinstance(value, str) or not _OPENING.match(value):
        return value
    try:
        inner = jsontext.parse(value.encode(), MAX_INNER_DEPTH)
    except ValueError:
        return value
    if isinstance(inner, dict):
        inner = WrittenObject(inner)
        inner.written = value
    return inner


def decoded(value: Any) -> Any:
    """As `parsed`, for senders that write every value as JSON, a plain text too."""
    if isinstance(value, str) and value.startswith('"'):
        try:
            return jsontext.parse(value.encode())
        except ValueError:
            return value
    return None if value == "null" else parsed(value)


class Fields:
    """Attributes, or any JSON object. Each method answers with the first of its keys that has a value."""

    __slots__ = ("_shape", "values")

    def __init__(self, values: Any = None) -> None:
        self.values: Mapping[str, Any] = values if isinstance(values, dict) else _EMPTY
        self._shape: Shape | None = None

    def __bool__(self) -> bool:
        return bool(self.values)

    @property
    def shape(self) -> Shape:
        if self._shape is None:
            self._shape = shape_of(tuple(self.values))
        return self._shape

    def has_prefix(self, *prefixes: str) -> bool:
        return self.shape.has_prefix(prefixes)

    def raw(self, *keys: str) -> Any:
        values = self.values
        for key in keys:
            if key in values and values[key] is not None:
                return values[key]
        return None

    def json(self, *keys: str) -> Any:
        return parsed(self.raw(*keys))

    def object(self, *keys: str) -> "Fields":
        value = self.raw(*keys)
        return NO_FIELDS if value is None else Fields(parsed(value))

    def items(self, *keys: str) -> list[Any]:
        value = parsed(self.raw(*keys))
        return value if isinstance(value, list) else []

    def text(self, *keys: str) -> str | None:
        values = self.values
        for key in keys:
            if key in values:
                value = values[key]
                if value and type(value) in (str, int):
                    return str(value)
        return None

    def amount(self, *keys: str) -> float | None:
        values = self.values
        for key in keys:
            if key in values and (amount := _amount(values[key])) is not None:
                return amount
        return None

    def count(self, *keys: str) -> int | None:
        values = self.values
        for key in keys:
            if key in values and (amount := _amount(values[key])) is not None:
                return round(amount)
        return None

    def number(self, *keys: str) -> float | None:
        """Unlike an amount, it may be negative."""
        value = self.raw(*keys)
        return value if type(value) in (int, float) and abs(value) < 2**53 else self.amount(*keys)

    def under(self, prefix: str) -> dict[str, Any]:
        """The values whose keys start with the prefix, by the rest of their keys."""
        return {rest: self.values[key] for rest, key in self.shape.under(prefix)}

    def without(self, names: frozenset[str]) -> dict[str, Any]:
        """A name that ends in a dot stands for all that start with it."""
        return {key: self.values[key] for key in self.shape.without(names)}

    def numbered(self, prefix: str) -> list["Fields"]:
        """The list that was flattened into `prefix.0.role`, `prefix.1.role` and so on."""
        groups = self.shape.numbered(prefix)
        if not groups:
            return []
        get = self.values.__getitem__
        return [Fields(dict(zip(rests, map(get, keys), strict=True))) for rests, keys in groups]


NO_FIELDS = Fields()


def _amount(value: Any) -> float | None:
    if type(value) is int:
        return float(value) if 0 <= value < 2**53 else None
    if type(value) not in (float, str):
        return None
    try:
        amount = float(value)
    except (ValueError, OverflowError):
        return None
    return amount if math.isfinite(amount) and 0 <= amount < 2**53 else None
