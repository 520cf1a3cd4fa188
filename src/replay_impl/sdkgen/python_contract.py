"""Respells the contract so that openapi-python-client makes good code of it. No meaning changes."""

import re
from copy import deepcopy
from typing import Any

from replay_impl.sdkgen.sources import Json, operations

STREAMED = ("text/event-stream", "application/x-ndjson")
PROTOBUF = "application/x-protobuf"
BINARY = (PROTOBUF, "*/*")


def adapted(original: Json) -> Json:
    contract = deepcopy(original)
    schemas = contract["components"]["schemas"] = _with_plain_times(contract["components"]["schemas"])
    for name, schema in list(schemas.items()):
        _name_inline_schemas(schema, name, schemas)
    _open_unions(schemas)
    for parameter in contract["components"].get("parameters", {}).values():
        _take_time_as_text_too(parameter)
    for operation in operations(contract):
        for parameter in operation.get("parameters", ()):
            _take_time_as_text_too(parameter)
        _type_bodies(operation)
    return contract


def _models_only(original: Json) -> Json:
    """For somebody else's contract. The generator would name a model after its title, which may repeat."""
    contract = adapted(original | {"paths": {}, "components": {"schemas": original["components"]["schemas"]}})
    kept = {name: contract[name] for name in ("openapi", "paths")}
    return kept | {"info": {"title": "SDK", "version": "1"}, "components": _untitled(contract["components"])}


def _untitled(node: Any) -> Any:
    if isinstance(node, list):
        return list(map(_untitled, node))
    if not isinstance(node, dict):
        return node
    return {k: _untitled(v) for k, v in node.items() if k != "title" or not isinstance(v, str)}


def _with_plain_times(node: Any) -> Any:
    """Times in models stay strings: a `datetime` would change their spelling."""
    if isinstance(node, list):
        return list(map(_with_plain_times, node))
    if not isinstance(node, dict):
        return node
    return {k: _with_plain_times(v) for k, v in node.items() if (k, v) != ("format", "date-time")}


def _take_time_as_text_too(parameter: Json) -> None:
    if parameter.get("schema", {}).get("format") in ("date-time", "date"):
        parameter["schema"] = {"anyOf": [parameter["schema"], {"type": "string"}]}


def _open_unions(schemas: Json) -> None:
    """The generated parser tries the variants in order, so a last one that fits all takes new types."""
    schemas["Unknown"] = {"type": "object"}
    for name, schema in schemas.items():
        if name == "KnownRunEvent" or not isinstance(schema, dict):  # `EngineEvent` follows that one.
            continue
        if "discriminator" in schema and "oneOf" in schema:
            schema["oneOf"].append({"$ref": "#/components/schemas/Unknown"})


def _type_bodies(operation: Json) -> None:
    """A body with no schema would be dropped. python_operations.py adds the streamed ones."""
    for status, response in list(operation["responses"].items()):
        media_types = response.get("content", {}).keys()
        if media_types and media_types <= set(STREAMED):
            del operation["responses"][status]
    for holder in (operation.get("requestBody", {}), *operation["responses"].values()):
        for media_type, media in holder.get("content", {}).items():
            if media_type in BINARY:
                media["schema"] = {"type": "string", "format": "binary"}
            elif "schema" in media and media["schema"].keys() <= {"description"}:
                media["schema"] = {"type": "object"}


def _name_inline_schemas(schema: Json, name: str, schemas: Json) -> None:
    """The generator numbers the branches of a union, as in `RoleType3Type1`, unless they are components."""
    if not isinstance(schema, dict):
        return
    for field, part in schema.get("properties", {}).items():
        words = re.split(r"[\W_]+", field)
        _name_inline_schemas(part, name + "".join(word[:1].upper() + word[1:] for word in words), schemas)
    if isinstance(schema.get("items"), dict) and not isinstance(schema.get("type"), list):
        _name_inline_schemas(schema["items"], f"{name}Item", schemas)
    if isinstance(schema.get("type"), list):
        _spell_as_any_of(schema)
    if "anyOf" in schema:
        schema["anyOf"] = [_as_component(branch, name, schemas) for branch in schema["anyOf"]]


def _spell_as_any_of(schema: Json) -> None:
    kinds = schema["type"]
    if "enum" not in schema and not {"object", "array"} & set(kinds):
        return
    moved = schema.keys() - {"description", "default", "title"}
    keywords = {key: schema.pop(key) for key in sorted(moved)}
    if "enum" in keywords:
        keywords["enum"] = [value for value in keywords["enum"] if value is not None]
        kinds = kinds if keywords["enum"] else ["null"]
    schema["anyOf"] = [{"type": kind} if kind == "null" else keywords | {"type": kind} for kind in kinds]


def _as_component(branch: Json, name: str, schemas: Json) -> Json:
    if not isinstance(branch, dict):
        return {}
    if branch.get("type") == "array":
        return branch | {"items": _as_component(branch.get("items", {}), f"{name}Item", schemas)}
    if branch.get("type") != "object" and "enum" not in branch:
        return branch
    while name in schemas:
        name += "Value"
    schemas[name] = branch
    _name_inline_schemas(branch, name, schemas)
    return {"$ref": f"#/components/schemas/{name}"}
