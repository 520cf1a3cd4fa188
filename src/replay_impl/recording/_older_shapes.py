"""Reads events that were stored under an earlier schema. The ledger keeps their bytes as they were."""

import asyncio
import json
import logging
from collections.abc import Sequence
from functools import cache
from typing import Any

from replay_contracts.documents import Json, resolve
from replay_contracts.upgrades import RESHAPED, UNIONS, Upgrades
from replay_impl.base import jsontext
from replay_impl.base.problems import Problem, SetupError
from replay_impl.ledger import Ledger, Slice, Stream
from replay_impl.recording import _upgrades
from replay_impl.recording.schemas import WAS, Violation, component, union_check, with_components

logger = logging.getLogger(__name__)

FUNCTIONS: Upgrades = _upgrades


def in_todays_shape(api: str, data: bytes) -> bytes:
    """A stored event of this kind of stream. What cannot be upgraded stays as it is."""
    if api not in RESHAPED:
        return data
    try:
        return _upgraded(UNIONS[api], data)
    except Exception as error:
        logger.debug("An event of %s cannot be upgraded: %s", api, type(error).__name__)
        return data


def require_upgrades() -> None:
    missing = [name for name in vars(Upgrades) if name[0] != "_" and not hasattr(FUNCTIONS, name)]
    if missing:
        raise SetupError(f"Cannot start: {_upgrades.__file__} needs the functions {', '.join(missing)}")


def _upgraded(union: str, data: bytes) -> bytes:
    """Renames come first. Then functions run, oldest first, for as long as the event does not fit."""
    check, schema = union_check(union), component(union)
    data = _renamed(data, schema)
    if not _has_functions(union):
        return data
    for name in resolve(schema).get("x-replay-upgrades", ()):
        if check.violation(jsontext.parse(data)):
            data = _renamed(_through(name, data), schema)
    event = jsontext.parse(data)
    for name in _variant(event, schema).get("x-replay-upgrades", ()):
        if check.violation(jsontext.parse(data)):
            data = _through(name, data)
    return data


def _through(function: str, data: bytes) -> bytes:
    """A member that the function leaves alone keeps its bytes, and so every digit."""
    old, raw = jsontext.parse(data), jsontext.members(data)
    new = getattr(FUNCTIONS, function)(jsontext.parse(data))
    return jsontext.dumps(
        {name: raw[name] if name in old and _same(old[name], value) else value for name, value in new.items()}
    )


def _same(one: Any, other: Any) -> bool:
    """Python takes `true` and `1` for equal."""
    return jsontext.dumps(one) == jsontext.dumps(other)


def _renamed(data: bytes, schema: Json) -> bytes:
    if "$ref" in schema and not _may_hold_former_name(data, schema["$ref"]):
        return data
    if data.startswith(b"["):
        item = _variant([], schema).get("items")
        items = jsontext.items(data) if item else None
        return data if not items else b"[%b]" % b",".join(_renamed(each, item or {}) for each in items)
    if not data.startswith(b"{"):
        return data
    members = {name: bytes(raw) for name, raw in jsontext.members(data).items()}
    variant = _variant(jsontext.parse(data), schema)
    fields = _fields(variant)
    renames = {
        former: name for name, field in fields.items() if name not in members for former in field.get(WAS, ())
    }
    others = variant.get("additionalProperties")
    renamed = {}
    for former, value in members.items():
        name = renames.get(former, former)
        renamed[name] = _renamed(value, fields.get(name) or (others if isinstance(others, dict) else {}))
    if renamed == members:
        return data
    return jsontext.dumps({name: jsontext.Raw(value) for name, value in renamed.items()})


def _variant(value: Any, schema: Json) -> Json:
    """The branch of a union that an object or a list was meant to be. Any other schema is its own."""
    schema = resolve(schema)
    branches = schema.get("oneOf") or schema.get("anyOf")
    if not branches or "properties" in schema:
        return schema
    variants = [_variant(value, branch) for branch in branches]
    if isinstance(value, list):
        return next((each for each in variants if "items" in each), {})
    return next((each for each in variants if _could_be(value, each)), {})


def _could_be(value: Json, schema: Json) -> bool:
    """It goes by constants, such as an event's type. Without any, it goes by the required fields."""
    fields = _fields(schema)
    given = {
        name: value[spelling]
        for name, field in fields.items()
        for spelling in (*field.get(WAS, ()), name)
        if spelling in value
    }
    constants = {name: field["const"] for name, field in fields.items() if "const" in field}
    if any(given.get(name, constant) != constant for name, constant in constants.items()):
        return False
    return bool(fields) and (
        bool(constants.keys() & given.keys()) or given.keys() >= set(schema.get("required", ()))
    )


def _fields(schema: Json) -> dict[str, Json]:
    """With the inherited ones."""
    fields: dict[str, Json] = {}
    for parent in schema.get("allOf", ()):
        fields |= _fields(resolve(parent))
    for name, field in schema.get("properties", {}).items():
        inherited = {WAS: fields[name][WAS]} if WAS in fields.get(name, {}) else {}
        fields[name] = inherited | field if isinstance(field, dict) else {}
    return fields


def _may_hold_former_name(data: bytes, reference: str) -> bool:
    """It spares most events the walk. A key may be spelled with escapes."""
    spellings = _former_names(reference)
    return bool(spellings) and (b"\\u" in data or any(spelling in data for spelling in spellings))


@cache
def _former_names(reference: str) -> Sequence[bytes]:
    return [jsontext.dumps(name) for name in _listed_under(WAS, reference)]


@cache
def _has_functions(union: str) -> bool:
    return bool(_listed_under("x-replay-upgrades", component(union)["$ref"]))


def _listed_under(keyword: str, reference: str) -> set[str]:
    """The names in each such keyword that the schema reaches."""
    names: set[str] = set()
    text = json.dumps(with_components({"$ref": reference}))
    json.loads(text, object_hook=lambda node: names.update(node.get(keyword, ())))
    return names


async def unreadable_event(ledger: Ledger, stream: Stream, cause: Exception) -> Problem | None:
    """The refusal for a stream with an event that does not fit today's schema, even when upgraded."""
    if stream.key.api not in UNIONS:
        return None
    async for part in ledger.scan(stream):
        misfit = await asyncio.to_thread(_first_misfit, stream.key.api, part)
        if misfit:
            sequence, (field, reason) = misfit
            detail = (
                f"Event {sequence} of {stream.key} does not fit today's schema: {field or 'it'} {reason}. "
                "If `replay verify` finds the chain whole, the schema needs `x-replay-was` or "
                "`x-replay-upgrades` for this older shape."
            )
            logger.warning("Event %d of %s cannot be read", sequence, stream.key, exc_info=cause)
            return Problem(409, "recording_unreadable", detail)
    return None


def _first_misfit(api: str, part: Slice) -> tuple[int, Violation] | None:
    for sequence, data in zip(part.sequences, part.payloads, strict=True):
        try:
            violation = union_check(UNIONS[api]).violation(jsontext.parse(in_todays_shape(api, data)))
        except ValueError:
            violation = Violation("", "is not JSON")
        if violation:
            return sequence, violation
    return None
