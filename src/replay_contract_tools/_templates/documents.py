"""The bundled OpenAPI documents: one for each API, and `replay`, which holds them all."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, Literal

from replay_contracts._downgrade import downgrade

Json = dict[str, Any]
Version = Literal["3.1", "3.0"]
METHODS = ("get", "put", "post", "delete", "patch", "head", "options", "trace")


def document_bytes(api: str = "replay", version: Version = "3.1") -> bytes:
    return (json.dumps(_derived(api, version), indent=1) + "\n").encode()


@cache
def document(api: str = "replay", version: Version = "3.1") -> Json:
    """The parsed document. It is shared, so copy it before you change it."""
    return _derived(api, version)


def document_files() -> dict[str, bytes]:
    """Every document in both versions, by a name for its file, such as `runs-3.0.json`."""
    documents = {}
    for api in ("replay", *_stored("outlines")):
        documents[f"{api}.json"] = document_bytes(api)
        documents[f"{api}-3.0.json"] = document_bytes(api, "3.0")
    return documents


def _stored(name: str) -> Json:
    parsed: Json = json.loads((files("replay_contracts") / "openapi" / f"{name}.json").read_bytes())
    return parsed


def _derived(api: str, version: Version) -> Json:
    """A served API is stored as an outline, which names its paths and components in `replay`."""
    derived = _stored("outlines").get(api)
    if derived is None:
        derived = _stored(api)
    else:
        whole = _stored("replay")
        derived["paths"] = {path: whole["paths"][path] for path in derived["paths"]}
        for section, names in derived["components"].items():
            derived["components"][section] = {name: whole["components"][section][name] for name in names}
    return derived if version == "3.1" else downgrade(derived)


def resolve(node: Json) -> Json:
    """Follow references to the component they end at."""
    while "$ref" in node:
        _, _, section, name = node["$ref"].split("/")
        node = document()["components"][section][name]
    return node


def variants(union: str) -> list[Json]:
    """The event schemas of a union, through any unions inside it."""
    schema = document()["components"]["schemas"][union]
    if members := schema.get("oneOf") or schema.get("anyOf"):
        return [variant for member in members for variant in variants(member["$ref"].rpartition("/")[2])]
    return [schema]


def examples(union: str) -> list[Json]:
    """The example of every variant of an event union, such as `WorkflowFrame`."""
    return [example for variant in variants(union) for example in variant["examples"]]


@dataclass(frozen=True)
class Operation:
    """One operation, with its parameters resolved."""

    id: str
    api: str
    method: str
    path: str
    parameters: list[Json]
    definition: Json

    def success_status(self, media_type: str | None, preferred: int = 200) -> int:
        """The contract's status for a success of this media type, or with no body.

        `preferred` decides only where the contract lists several such statuses, or none.
        """
        listed = self._successes.get(media_type)
        return listed[0] if listed and preferred not in listed else preferred

    @cached_property
    def _successes(self) -> dict[str | None, list[int]]:
        by_type: dict[str | None, list[int]] = {}
        for status, answer in sorted(self.definition["responses"].items()):
            if status.startswith("2") and status.isdigit():
                for media_type in resolve(answer).get("content") or [None]:
                    by_type.setdefault(media_type, []).append(int(status))
        return by_type


def operations() -> Iterator[Operation]:
    for path, item in document()["paths"].items():
        for method in METHODS:
            if definition := item.get(method):
                listed = [*item.get("parameters", []), *definition.get("parameters", [])]
                parameters = list(
                    {(each["in"], each["name"]): each for each in map(resolve, listed)}.values()
                )
                name, api = definition["operationId"], definition["tags"][0]
                yield Operation(name, api, method.upper(), path, parameters, definition)
