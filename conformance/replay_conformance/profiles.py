"""The contract that each profile holds a server to."""

from copy import deepcopy
from functools import lru_cache
from typing import Any

from replay_conformance._contracts import HeldContracts, in_use
from replay_contracts.documents import METHODS, Json

EXTENSION, CORE = "x-replay-extension", "x-replay-core"


def contract(profile: str) -> Json:
    """Without `security`: the requirements judge access, and a deployment may take other headers."""
    return _contract(in_use(), profile)


@lru_cache(4)
def _contract(contracts: HeldContracts, profile: str) -> Json:
    held = deepcopy(contracts.document) if profile == "full" else _core(contracts.document)
    for item in held["paths"].values():
        for method in item.keys() & METHODS:
            item[method].pop("security", None)
    return held | {"security": [], "servers": [{"url": "/"}]}


def _core(full: Json) -> Json:
    """Only what the five published APIs state: no extension, any success status, and any error at all."""
    components = full["components"]

    def is_extension(node: Any) -> bool:
        while isinstance(node, dict) and not node.get(EXTENSION) and "$ref" in node:
            _, _, section, name = node["$ref"].split("/")
            node = components[section][name]
        return isinstance(node, dict) and bool(node.get(EXTENSION))

    def loosen(node: Any) -> Any:
        if isinstance(node, list):
            return list(map(loosen, node))
        if not isinstance(node, dict):
            return node
        stated = node.get(CORE, {})
        kept = {k: v for k, v in (node | stated).items() if k != CORE and stated.get(k, ...) is not None}
        node = {key: value if key == "examples" else loosen(value) for key, value in kept.items()}
        if isinstance(node.get("parameters"), list):
            node["parameters"] = [
                parameter for parameter in node["parameters"] if not is_extension(parameter)
            ]
        return node

    core: Json = loosen(full)
    schemas = core["components"]["schemas"]
    schemas |= {name: {} for name, schema in schemas.items() if schema.get(EXTENSION)}
    for name, schema in schemas.items():
        if "properties" in schema and not name.endswith("Request"):
            _loosen_object(schema)
    for path, item in list(core["paths"].items()):
        for method in item.keys() & METHODS:
            if item[method].get(EXTENSION):
                del item[method]
                continue
            answers = item[method]["responses"].items()
            stated = [
                answer for status, answer in answers if status.startswith("2") and not is_extension(answer)
            ]
            content = {name: media for answer in stated for name, media in answer.get("content", {}).items()}
            success = {"description": "Success", **({"content": content} if content else {})}
            item[method]["responses"] = {"2XX": success, "default": {"description": "Any error"}}
        if not item.keys() & METHODS:
            del core["paths"][path]
    return core


def _loosen_object(schema: Json) -> None:
    """Drop the fields that are ours, and let an optional one be null. `anyOf` would blur its errors."""
    ours = {name for name, field in schema["properties"].items() if field.get(EXTENSION)}
    required = schema["required"] = [name for name in schema.get("required", ()) if name not in ours]
    schema["properties"] = {
        name: field if name in required else {"if": {"type": "null"}, "else": field}
        for name, field in schema["properties"].items()
        if name not in ours
    }
