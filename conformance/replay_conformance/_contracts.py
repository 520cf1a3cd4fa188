"""The contracts that a run holds a server to: the bundled ones, or those of `--contracts`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from urllib.parse import urlsplit

from replay_contracts import documents
from replay_contracts.documents import METHODS, Json, Operation


class HeldContracts:
    """One OpenAPI 3.1 document, whose references are to its own components."""

    def __init__(self, document: Json) -> None:
        self.document = document

    def resolve(self, node: Json) -> Json:
        while "$ref" in node:
            _, _, section, name = node["$ref"].split("/")
            node = self.document["components"][section][name]
        return node

    @cached_property
    def operations(self) -> dict[str, Operation]:
        found = {}
        for path, item in self.document["paths"].items():
            for method in filter(item.get, METHODS):
                definition = item[method]
                listed = map(self.resolve, [*item.get("parameters", ()), *definition.get("parameters", ())])
                parameters = list({(each["in"], each["name"]): each for each in listed}.values())
                name, api = definition["operationId"], definition["tags"][0]
                found[name] = Operation(name, api, method.upper(), path, parameters, definition)
        return found

    @cached_property
    def apis(self) -> list[str]:
        return list(dict.fromkeys(each.api for each in self.operations.values()))

    @cached_property
    def base_path(self) -> str:
        """That of its first server. The suite never goes to a host that a contract names."""
        server = (self.document.get("servers") or [{"url": "/"}])[0]
        url: str = server["url"]
        for name, variable in server.get("variables", {}).items():
            url = url.replace(f"{{{name}}}", str(variable["default"]))
        return "/" + urlsplit(url).path.strip("/")

    def is_replays(self, api: str) -> bool:
        """Whether it is one of the bundled APIs, perhaps changed, and not just one of the same name."""
        ours = [each for each in bundled().operations.values() if each.api == api]
        return "Problem" in self.document["components"]["schemas"] and any(
            each.id in self.operations for each in ours
        )


@cache
def bundled() -> HeldContracts:
    return HeldContracts(documents.document())


_IN_USE: ContextVar[HeldContracts] = ContextVar("contracts")


def in_use() -> HeldContracts:
    return _IN_USE.get(bundled())


@contextmanager
def using(contracts: HeldContracts) -> Iterator[None]:
    token = _IN_USE.set(contracts)
    try:
        yield
    finally:
        _IN_USE.reset(token)


def operations() -> list[Operation]:
    return list(in_use().operations.values())


def resolve(node: Json) -> Json:
    return in_use().resolve(node)
