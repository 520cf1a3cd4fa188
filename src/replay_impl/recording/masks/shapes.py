"""Reads from an event's schema which of its values a mask must leave, so that the event stays valid."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from replay_contracts.documents import Json, resolve
from replay_impl.recording.schemas import component

# Ids tie events to each other. Masked, they would all be the same one.
_ID_NAME = re.compile(r"(^id|_ids?|Id)$")
_NAMES_OF_ACTORS = ("user_id", "userId", "agentId")
_FIXED_FORMS = ("const", "enum", "format", "pattern")


class Shape:
    """What all the schemas that may apply to one value say of it."""

    def __init__(self, schemas: Iterable[Json] = (), *, is_id: bool = False) -> None:
        self._schemas = [part for schema in schemas for part in _parts(schema)]
        self._is_id = is_id
        self._members: dict[str, Shape] = {}
        self._declared = {name for schema in self._schemas for name in schema.get("properties", ())}
        self.types = {name for schema in self._schemas for name in _types(schema)}
        self.is_fixed_text = is_id or any(form in schema for schema in self._schemas for form in _FIXED_FORMS)

    def declares(self, name: str) -> bool:
        return name in self._declared

    def member(self, name: str) -> "Shape":
        if name not in self._declared:
            return self._other_members
        if name not in self._members:
            schemas = [s["properties"][name] for s in self._schemas if name in s.get("properties", ())]
            is_id = _ID_NAME.search(name) is not None and name not in _NAMES_OF_ACTORS
            self._members[name] = Shape(schemas, is_id=is_id)
        return self._members[name]

    @cached_property
    def item(self) -> "Shape":
        schemas = [schema["items"] for schema in self._schemas if "items" in schema]
        return Shape(schemas, is_id=self._is_id) if schemas else FREE

    @cached_property
    def _other_members(self) -> "Shape":
        given = [schema.get("additionalProperties") for schema in self._schemas]
        schemas = [schema for schema in given if isinstance(schema, dict)]
        return Shape(schemas) if schemas else FREE


def _parts(schema: Json) -> Iterator[Json]:
    if isinstance(schema, dict):
        resolved = resolve(schema)
        yield resolved
        for keyword in ("allOf", "anyOf", "oneOf"):
            for part in resolved.get(keyword, ()):
                yield from _parts(part)


def _types(schema: Json) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


FREE = Shape()


@cache
def event_shape(union_name: str, tag: str | None) -> Shape:
    """The shape of one variant of a union of events. With no tag, that of an open union's other events."""
    union = resolve(component(union_name))
    if "anyOf" in union:
        if tag is None:
            return Shape([union["anyOf"][1]])
        union = resolve(union["anyOf"][0])
    return Shape([{"$ref": union["discriminator"]["mapping"][tag]}])
