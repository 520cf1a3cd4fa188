"""What the models and the route stubs are built on."""

import keyword
import re
from abc import ABC
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple

from pydantic import BaseModel, ConfigDict
from typing_extensions import TypeVar

# The access layer consumes these headers, so no handler takes them.
ACCESS_HEADERS = frozenset({"X-Tenant-Id", "X-Tenant-Role"})


def python_name(name: str) -> str:
    """The method or argument that an operation id or a parameter becomes."""
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|\W+", "_", name).lower()
    if not words.isidentifier():
        words = "_" + re.sub(r"[^a-z0-9]", "_", words)
    return f"{words}_" if keyword.iskeyword(words) or words in ("self", "call", "body") else words


def value_schema(schema: dict[str, Any], resolve: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
    """A parameter's schema with at most one `type`. A URL has no null, so that is left out."""
    schema = resolve(schema) | {key: value for key, value in schema.items() if key != "$ref"}
    for key in ("allOf", "anyOf", "oneOf"):
        parts = [part for part in schema.pop(key, ()) if part.get("type") != "null"]
        if len(parts) == 1:
            schema = value_schema(parts[0], resolve) | schema
    if isinstance(schema.get("type"), list):
        kinds = [kind for kind in schema["type"] if kind != "null"]
        schema["type"] = kinds[0] if len(kinds) == 1 else "string"
    return schema


class Model(BaseModel):
    """A wire object. Unknown fields are kept."""

    model_config = ConfigDict(extra="allow", serialize_by_alias=True, defer_build=True)

    def to_wire(self) -> dict[str, Any]:
        """The object as it was given: wire names, and nothing that was absent."""
        return self.model_dump(mode="json", exclude_unset=True)


ModelT = TypeVar("ModelT", bound=Model)
CallT = TypeVar("CallT")
EventT_co = TypeVar("EventT_co", covariant=True, default=Any)


class Event(NamedTuple, Generic[EventT_co]):
    """One valid event: the bytes to store, and their parsed value."""

    data: bytes
    value: EventT_co


@dataclass(frozen=True, slots=True)
class Recording(Generic[ModelT, EventT_co]):
    """The body of a recording request. Events stay bytes, so `envelope.events` is left empty."""

    events: list[Event[EventT_co]]
    envelope: ModelT
    raw: bytes


class Stubs(ABC, Generic[CallT]):
    """The operations of one API. `CallT` is whatever the server knows of a request."""

    api: ClassVar[str]
