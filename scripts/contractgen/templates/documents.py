"""The bundled OpenAPI documents: one for each API, and `replay`, which holds them all."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

Json = dict[str, Any]
Version = Literal["3.1", "3.0"]
METHODS = ("get", "put", "post", "delete", "patch")


def document_bytes(api: str = "replay", version: Version = "3.1") -> bytes:
    name = f"{api}.json" if version == "3.1" else f"{api}-3.0.json"
    return (files("replay_contracts") / "openapi" / name).read_bytes()


@cache
def document(api: str = "replay", version: Version = "3.1") -> Json:
    """The parsed document. It is shared, so copy it before you change it."""
    parsed: Json = json.loads(document_bytes(api, version))
    return parsed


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


def operations() -> Iterator[Operation]:
    for path, item in document()["paths"].items():
        for method in METHODS:
            if definition := item.get(method):
                listed = [*item.get("parameters", []), *definition.get("parameters", [])]
                parameters = [resolve(parameter) for parameter in listed]
                name, api = definition["operationId"], definition["tags"][0]
                yield Operation(name, api, method.upper(), path, parameters, definition)
