"""What a team's changed contracts no longer have. A written check that uses any of it is skipped."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from replay_conformance._contracts import HeldContracts, bundled, in_use
from replay_conformance.exchange import NDJSON, SSE, Exchange
from replay_conformance.verdicts import Lacks, Mismatch
from replay_contracts.documents import Json, Operation

# The way to a field. Each step is a field's name, EACH for a list's items, or for one variant of a union
# the name and value of the field that picks it.
FieldPath = tuple[str | tuple[str, Any], ...]
EACH = "*"
REQUEST = "request"
MAX_DEPTH = 9


def lacking(what: str) -> Lacks:
    return Lacks(f"{what}, which these contracts do not have")


class _Thinned(dict[str, Any]):
    """An object that ends the check which asks it for a field that is gone."""

    def __init__(self, fields: Mapping[str, Any], gone: Mapping[str, str]) -> None:
        super().__init__({name: value for name, value in fields.items() if name not in gone})
        self.gone = gone

    def _refuse(self, name: object) -> None:
        if isinstance(name, str) and name in self.gone:
            raise lacking(self.gone[name])

    def __missing__(self, name: str) -> Any:
        self._refuse(name)
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        self._refuse(name)
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self._refuse(name)
        return super().get(name, default)

    def __or__(self, other: Any) -> Any:
        return _Thinned({**self, **other}, self.gone)


def _fields(
    held: HeldContracts, schema: Json, path: FieldPath, inside: tuple[str, ...]
) -> Iterator[FieldPath]:
    reference = schema.get("$ref")
    if reference in inside or len(path) > MAX_DEPTH:
        return
    schema, inside = held.resolve(schema), (*inside, reference) if reference else inside
    if mapping := schema.get("discriminator", {}).get("mapping"):
        for value, variant in mapping.items():
            picked = (*path, (schema["discriminator"]["propertyName"], value))
            yield from _fields(held, {"$ref": variant}, picked, inside)
        return
    for member in (*schema.get("allOf", ()), *schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _fields(held, member, path, inside)
    if isinstance(schema.get("items"), dict):
        yield from _fields(held, schema["items"], (*path, EACH), inside)
    for name, member in schema.get("properties", {}).items():
        yield (*path, name)
        if isinstance(member, dict):
            yield from _fields(held, member, (*path, name), inside)


def _fields_of(held: HeldContracts, name: str, form: str) -> set[FieldPath]:
    """Those of an operation's request, or of its successes of one media type."""
    definition = held.operations[name].definition
    if form == REQUEST:
        holders, form = [definition.get("requestBody", {})], "application/json"
    else:
        holders = [answer for status, answer in definition["responses"].items() if status.startswith("2")]
    media = [held.resolve(holder).get("content", {}).get(form, {}) for holder in holders]
    schemas = [each.get("x-replay-item") or each.get("schema", {}) for each in media]
    return {path for schema in schemas for path in _fields(held, schema, (), ())}


@lru_cache(256)
def _gone_fields(held: HeldContracts, name: str, form: str) -> list[FieldPath]:
    return sorted(_fields_of(bundled(), name, form) - _fields_of(held, name, form), key=repr)


def _thinned(value: Any, path: FieldPath, what: str) -> Any:
    step, rest = path[0], path[1:]
    if step == EACH and isinstance(value, list):
        return [_thinned(item, rest, what) for item in value]
    if not isinstance(value, dict):
        return value
    if isinstance(step, tuple):
        return _thinned(value, rest, what) if dict.get(value, step[0]) == step[1] else value
    if not rest:
        return _Thinned(value, {**getattr(value, "gone", {}), step: f"the field `{step}` {what}"})
    return value | {step: _thinned(value[step], rest, what)} if dict.get(value, step) else value


def _is_changed(wanted: Operation) -> bool:
    return in_use() is not bundled() and wanted.id in bundled().operations


def check_request(wanted: Operation, names: list[str], body: Any) -> None:
    """`names` are those of the parameters and headers that are about to be sent."""
    if not _is_changed(wanted):
        return
    kept = {parameter["name"] for parameter in wanted.parameters}
    for parameter in bundled().operations[wanted.id].parameters:
        if parameter["name"] in names and parameter["name"] not in kept:
            raise lacking(f"the parameter `{parameter['name']}` of {wanted.id}")
    for path in _gone_fields(in_use(), wanted.id, REQUEST) if isinstance(body, dict) else ():
        if _thinned(body, path, "") != body:
            raise lacking(f"the field `{path[-1]}` in a request of {wanted.id}")


def mark_answer(wanted: Operation, exchange: Exchange) -> None:
    if not (_is_changed(wanted) and exchange.ok):
        return
    statuses = bundled().operations[wanted.id].definition["responses"].keys()
    gone = [status for status in statuses - wanted.definition["responses"].keys() if status.startswith("2")]
    exchange.gone_statuses = {
        int(status): str(lacking(f"the status {status} of {wanted.id}")) for status in gone
    }
    with suppress(Mismatch):  # What is no JSON has no fields.
        for path in _gone_fields(in_use(), wanted.id, exchange.media_type):
            if exchange.media_type in (SSE, NDJSON):
                exchange.events = _thinned(exchange.events, (EACH, *path), f"of {wanted.id}")
            else:
                exchange.json = _thinned(exchange.json, path, f"of {wanted.id}")
