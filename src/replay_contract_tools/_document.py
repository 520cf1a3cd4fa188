"""A bundled document, which is OpenAPI 3.1 with references to its own components only."""

import keyword
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]
METHODS = ("get", "put", "post", "delete", "patch", "head", "options", "trace")


class ContractError(Exception):
    """A contract that cannot be used. The message names the file, the line and the cause."""


@dataclass(frozen=True)
class Contracts:
    document: Json
    """Every API that the server serves. An operation's first tag names its API."""
    bundled: Json
    """The same, without what is added for linters. Two versions are compared in this form."""
    apis: dict[str, Json]
    """Each of those APIs alone."""
    standalone: dict[str, Json] = field(default_factory=dict)
    """The contracts that the server does not serve."""
    homes: dict[str, str] = field(default_factory=dict)
    """For each schema, the API that defines it."""
    events: dict[str, str] = field(default_factory=dict)
    """For each API that stores events, the name of their union."""


def is_usable_name(name: str) -> bool:
    """For an API, which becomes a module and a document beside others, or for a function."""
    is_taken = keyword.iskeyword(name) or name in ("replay", "outlines", "openapi", "swagger")
    return re.fullmatch(r"[a-z][a-z0-9_]{0,79}", name) is not None and not is_taken


def operations(document: Json) -> Iterator[tuple[str, str, Json]]:
    """Each operation, after its path and its method."""
    for path, item in document["paths"].items():
        for method in METHODS:
            if method in item:
                yield path, method, item[method]


def parameters(document: Json, path: str, operation: Json) -> list[Json]:
    """The operation's own take the place of its path's."""
    listed = [*document["paths"][path].get("parameters", ()), *operation.get("parameters", ())]
    resolved = [resolve(document, parameter) for parameter in listed]
    return list({(each["in"], each["name"]): each for each in resolved}.values())


def successes(document: Json, operation: Json) -> list[Json]:
    answers = operation["responses"].items()
    return [resolve(document, answer) for status, answer in answers if status.startswith("2")]


def resolve(document: Json, node: Json) -> Json:
    """Follow references to the object that they end at."""
    while "$ref" in node:
        _, _, section, name = node["$ref"].split("/")
        node = document["components"][section][name]
    return node


def referred_name(reference: Json) -> str:
    return str(reference["$ref"]).rpartition("/")[2]
