"""Compares the operations of two bundled documents."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from replay_contract_tools._compat import generated_code
from replay_contract_tools._compat.schemas import Effect, SchemaDiff
from replay_contract_tools._compat.stored_events import stored_breaks
from replay_contract_tools._document import Json, operations, parameters, resolve

BREAKING = {"request": Effect.NARROWS, "response": Effect.WIDENS}


class Change(NamedTuple):
    breaks: bool
    place: str
    text: str
    cure: str | None = None
    """Set where what breaks is the reading of stored events, and not a client."""


def compare(old: Json, new: Json, events: Iterable[str] = ()) -> list[Change]:
    """Each change once, the breaking ones first. `events` names the unions of events that are stored."""
    stored = [Change(True, *each) for each in stored_breaks(old, new, events)]
    in_code = [Change(True, place, text) for place, text in generated_code.breaks(old, new)]
    changes = dict.fromkeys([*stored, *in_code, *_Comparison(old, new).changes()])
    return sorted(changes, key=lambda change: not change.breaks)


def _by_route(document: Json) -> dict[tuple[str, str], tuple[str, Json]]:
    routes = {}
    for path, method, operation in operations(document):
        by_name = {
            f"{each['in']} parameter {each['name'].lower() if each['in'] == 'header' else each['name']}": each
            for each in parameters(document, path, operation)
        }
        tags = operation.get("x-replay-tags", operation.get("tags", []))
        whole = {"security": document["security"], **operation, "parameters": by_name, "tags": tags}
        routes[method, re.sub(r"\{.*?\}", "{}", path)] = (f"{method.upper()} {path}", whole)
    return routes


class _Comparison:
    def __init__(self, old: Json, new: Json) -> None:
        self._old, self._new = old, new
        self._schemas = SchemaDiff(old, new)

    def changes(self) -> Iterator[Change]:
        before, after = _by_route(self._old), _by_route(self._new)
        roles = self._new["components"].get("schemas", {}).get("Role", {}).get("enum", [])
        for key, (route, _) in (before | after).items():
            if key not in before or key not in after:
                yield Change(key in before, route, "was removed" if key in before else "was added")
                continue
            old, new = before[key][1], after[key][1]
            if old["operationId"] != new["operationId"]:
                yield Change(True, route, f"operationId, an SDK's name for it, is now {new['operationId']}")
            if old.get("tags", [])[:1] != new.get("tags", [])[:1]:
                tag = next(iter(new.get("tags", [])), "missing")
                yield Change(True, route, f"its tag, an SDK's module for it, is now {tag}")
            yield from _access(route, old, new, roles)
            yield from self._parameters(route, old["parameters"], new["parameters"])
            bodies = (
                resolve(self._old, old.get("requestBody", {})),
                resolve(self._new, new.get("requestBody", {})),
            )
            yield from _requirement(f"{route} body", *bodies)
            yield from self._content(f"{route} body", *bodies, "request")
            yield from self._responses(route, old["responses"], new["responses"])

    def _parameters(self, route: str, old: Json, new: Json) -> Iterator[Change]:
        for name in old | new:
            place = f"{route} {name}"
            if name not in new:
                yield Change(True, place, "was removed")
                continue
            if name not in old:
                yield Change(False, place, "was added")
            else:
                schemas = _parameter_schema(old[name]), _parameter_schema(new[name])
                yield from self._schema(place, *schemas, "request")
                if _serialisation(old[name]) != _serialisation(new[name]):
                    yield Change(True, place, "is serialised in another style")
            yield from _requirement(place, old.get(name, {}), new[name])

    def _responses(self, route: str, old: Json, new: Json) -> Iterator[Change]:
        for status in old | new:
            place = f"{route} response {status}"
            if status not in old or status not in new:
                gone = status in old
                yield Change(gone and status.startswith("2"), place, "was removed" if gone else "was added")
                continue
            before, after = resolve(self._old, old[status]), resolve(self._new, new[status])
            yield from self._content(place, before, after, "response")
            for name in before.get("headers", {}).keys() - after.get("headers", {}).keys():
                yield Change(True, place, f"no longer has the header {name}")

    def _content(self, place: str, old: Json, new: Json, direction: str) -> Iterator[Change]:
        before, after = old.get("content", {}), new.get("content", {})
        for media in before | after:
            if media not in before or media not in after:
                yield Change(
                    media in before, place, f"{media} was {'removed' if media in before else 'added'}"
                )
                continue
            sides = [
                (
                    side.get("schema", True),
                    side.get("x-replay-item", True),
                    side.get("x-replay-item-if", {}).get("item"),
                )
                for side in (before[media], after[media])
            ]
            for one, other in zip(*sides, strict=True):
                if one is not None:
                    yield from self._schema(place, one, True if other is None else other, direction)

    def _schema(self, place: str, old: object, new: object, direction: str) -> Iterator[Change]:
        for each in self._schemas.compare(old, new, place):
            yield Change(BREAKING[direction] in each.effect, each.place, f"{each.text}, in a {direction}")


def _parameter_schema(parameter: Json) -> object:
    """A parameter has either a `schema`, or a `content` of one media type."""
    holder = next(iter(parameter.get("content", {}).values()), parameter)
    return holder.get("schema", True)


def _serialisation(parameter: Json) -> tuple[object, ...]:
    return parameter.get("style"), parameter.get("explode"), list(parameter.get("content", ()))


def _requirement(place: str, old: Json, new: Json) -> Iterator[Change]:
    required = bool(new.get("required"))
    if required != bool(old.get("required")):
        yield Change(required, place, "is now required" if required else "is now optional")


def _access(route: str, old: Json, new: Json, roles: list[str]) -> Iterator[Change]:
    """`roles` run from the least to the most trusted."""
    if old["security"] != new["security"]:
        still_met = not new["security"] or (
            old["security"] and all(way in new["security"] for way in old["security"])
        )
        yield Change(not still_met, route, "takes other credentials")
    before, after = old.get("x-replay-access"), new.get("x-replay-access")
    if before and after and before != after:
        admitted = roles[roles.index(after["role"]) :] if after["role"] in roles else [after["role"]]
        stricter = before["scope"] != after["scope"] or before["role"] not in admitted
        yield Change(stricter, route, f"now needs the scope {after['scope']} and the role {after['role']}")
