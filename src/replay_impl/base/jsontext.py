"""JSON as bytes, handled so that key order, number spelling and lone surrogates survive.

msgspec does the work. It refuses a lone surrogate escape, which token streams produce when they cut an
emoji in two, so each function here has a slow path for those.
"""

import json
import math
import re
import secrets
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import msgspec

Raw = msgspec.Raw
NULL = Raw(b"null")
ANY_DEPTH = 1 << 30  # For text whose depth was checked on the way in.

_decode = msgspec.json.Decoder().decode
_encode = msgspec.json.Encoder().encode
_decode_members = msgspec.json.Decoder(dict[str, Raw]).decode
_decode_items = msgspec.json.Decoder(list[Raw]).decode

# Escaped backslashes and whole pairs are matched too, so that neither is taken for a lone half.
_ESCAPE = re.compile(rb"\\\\|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\(u[dD][89a-fA-F][0-9a-fA-F]{2})")
_MASK = secrets.token_hex(12)
_LINE_BREAKS = {"\u2028": b"\\u2028", "\u2029": b"\\u2029", "\x85": b"\\u0085"}
_NOT_OPENING = bytes(set(range(256)) - set(b"{[\n"))
_NOT_A_NUMBER = re.compile(rb"-?Infinity|NaN")


class InvalidJson(ValueError):
    """Bytes that cannot be kept as JSON. The message completes "the body ..."."""


def loads(data: bytes) -> Any:
    """Parse stored JSON exactly, lone surrogates included."""
    try:
        return _decode(data)
    except msgspec.DecodeError:
        return json.loads(data)


def dumps(value: Any) -> bytes:
    """Compact JSON on one line. A `Raw` value is written as it is."""
    try:
        return escape_line_breaks(_encode(value))
    except UnicodeEncodeError:
        return _dumps_with_surrogates(value)


def _dumps_with_surrogates(value: Any) -> bytes:
    if isinstance(value, Mapping):
        return b"{%b}" % b",".join(b"%b:%b" % (dumps(str(k)), dumps(v)) for k, v in value.items())
    if isinstance(value, list | tuple):
        return b"[%b]" % b",".join(map(dumps, value))
    return json.dumps(value).encode()


def escape_line_breaks(data: bytes) -> bytes:
    """Escape the characters, legal in JSON strings, that line readers split on."""
    if not data.isascii():
        for character, escape in _LINE_BREAKS.items():
            data = data.replace(character.encode(), escape)
    return data


def compact(data: bytes) -> bytes:
    """Check untrusted bytes for syntax and drop the white space between their tokens."""
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            raise InvalidJson(f"is not UTF-8: byte {error.start} is 0x{data[error.start]:02x}") from None
    try:
        try:
            return escape_line_breaks(msgspec.json.format(data, indent=-1))
        except msgspec.DecodeError:
            _check_syntax(without_surrogates(data))
            return escape_line_breaks(_unmask(msgspec.json.format(_mask(data), indent=-1)))
    except RecursionError:
        raise InvalidJson("is nested too deeply") from None


def _check_syntax(data: bytes) -> None:
    try:
        msgspec.json.format(data, indent=-1)
    except msgspec.DecodeError as error:
        reason = str(error).removeprefix("JSON is malformed: ")
        place = re.search(r"\(byte (\d+)\)", reason)
        if place:
            start = int(place[1])
            word = _NOT_A_NUMBER.search(data, max(start - 2, 0), start + 9)
            if word:
                reason = f"{word[0].decode()} is not a JSON number {place[0]}"
        elif "truncated" in reason:
            reason = "it is cut off" if data.strip() else "it is empty"
        raise InvalidJson(f"is not valid JSON: {reason}") from None


def parse(data: bytes, max_depth: int = ANY_DEPTH) -> Any:
    """Parse compact, untrusted JSON for inspection. A lone surrogate reads as U+FFFD."""
    try:
        try:
            value = _decode(data)
        except msgspec.DecodeError:
            value = _decode(without_surrogates(data))
    except msgspec.DecodeError:
        raise InvalidJson(f"has a number out of range{_overflow_place(data)}") from None
    except RecursionError:
        raise InvalidJson(f"is nested deeper than the limit of {max_depth}") from None
    if data.count(b"{") + data.count(b"[") > max_depth and _deeper_than(value, max_depth):
        raise InvalidJson(f"is nested deeper than the limit of {max_depth}")
    return value


def parse_plain(texts: Sequence[bytes], max_depth: int) -> list[Any] | None:
    """`parse` for many texts at once, or None if one of them needs its care."""
    try:
        values = list(map(_decode, texts))
    except (msgspec.DecodeError, RecursionError):
        return None
    brackets = b"\n".join(texts).translate(None, _NOT_OPENING).split(b"\n")
    return values if max(map(len, brackets)) <= max_depth else None


def _overflow_place(data: bytes) -> str:
    with suppress(ValueError, RecursionError):
        pending = [("", json.loads(data))]
        while pending:
            path, value = pending.pop()
            if isinstance(value, float) and math.isinf(value):
                return f" in {path[1:200]}" if path else ""
            if isinstance(value, dict | list):
                children = value.items() if isinstance(value, dict) else enumerate(value)
                pending += ((f"{path}.{name}"[:200], child) for name, child in children)
    return ""


def _deeper_than(value: Any, max_depth: int) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(max_depth):
        children = (c for node in level for c in (node.values() if isinstance(node, dict) else node))
        level = [child for child in children if isinstance(child, dict | list)]
        if not level:
            return False
    return True


def members(data: bytes) -> dict[str, Raw]:
    """The members of a valid JSON object, unparsed."""
    try:
        return _decode_members(data)
    except msgspec.DecodeError:
        masked = _decode_members(_mask(data))
        return {loads(_unmask(_encode(key))): Raw(_unmask(bytes(raw))) for key, raw in masked.items()}


def non_null_members(data: bytes) -> dict[str, Any]:
    return {name: raw for name, raw in members(data).items() if raw != NULL}


def only(fields: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: fields[name] for name in names if name in fields}


def items(data: bytes | Raw) -> list[bytes]:
    """The items of a valid JSON array, unparsed."""
    try:
        return list(map(bytes, _decode_items(data)))
    except msgspec.DecodeError:
        return [_unmask(bytes(raw)) for raw in _decode_items(_mask(bytes(data)))]


def has_more_items(data: bytes | Raw, limit: int) -> bool:
    """Whether a valid JSON array is longer than this, without the memory that listing it would take."""
    try:
        try:
            _first_items(limit + 1).decode(data)
        except msgspec.ValidationError:
            raise
        except msgspec.DecodeError:
            _first_items(limit + 1).decode(_mask(bytes(data)))
    except msgspec.ValidationError:
        return False
    return True


@cache
def _first_items(count: int) -> "msgspec.json.Decoder[Any]":
    fields = [(f"item{number}", Raw) for number in range(count)]
    return msgspec.json.Decoder(msgspec.defstruct("Items", fields, array_like=True))


def with_members(data: bytes, present: Collection[str], added: Mapping[str, Any]) -> bytes:
    """The object, whose keys are `present`, with more members in front. They replace any of their name."""
    if not added:
        return data
    for name in added:
        if name in present:
            return dumps({**added, **members(data), **added})
    return b"%b,%b" % (dumps(added)[:-1], data[1:]) if present else dumps(added)


def without_surrogates(data: bytes) -> bytes:
    return _ESCAPE.sub(lambda escape: rb"\ufffd" if escape[1] else escape[0], data)


def _mask(data: bytes) -> bytes:
    return _ESCAPE.sub(lambda escape: _MASK.encode() + escape[1] if escape[1] else escape[0], data)


def _unmask(data: bytes) -> bytes:
    return data.replace(_MASK.encode(), b"\\")
