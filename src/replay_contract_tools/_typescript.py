"""Generates TypeScript declarations of the schemas and the operations, for JavaScript that `tsc` checks."""

import json

from replay_contract_tools._document import Json, operations, parameters, referred_name, resolve, successes
from replay_contract_tools._wire import shaping_parts

SCALARS = {"string": "string", "integer": "number", "number": "number", "boolean": "boolean", "null": "null"}


def render_declarations(document: Json) -> str:
    """An object that lists properties has no others, so that a renamed one is an error."""
    lines = [
        f"export type {name} = {_type(schema, indent='')};"
        for name, schema in document["components"].get("schemas", {}).items()
    ]
    lines.append(
        "/** By operationId. `body` is the JSON of a success, and `item` one of a stream's events. */"
    )
    lines.append("export type Operations = {")
    for path, method, operation in operations(document):
        lines.append(f"  {json.dumps(operation['operationId'])}: {{")
        lines += [
            f"    {key}: {value};" for key, value in _operation(document, path, method, operation).items()
        ]
        lines.append("  };")
    return "\n".join([*lines, "};\n"])


def _operation(document: Json, path: str, method: str, operation: Json) -> dict[str, str]:
    answers = [answer.get("content", {}) for answer in successes(document, operation)]
    request = resolve(document, operation.get("requestBody", {})).get("content", {})
    media = [each for content in answers for each in content.values()]
    items = [each["x-replay-item"] for each in media if "x-replay-item" in each]
    items += [each["x-replay-item-if"]["item"] for each in media if "x-replay-item-if" in each]
    query = [each for each in parameters(document, path, operation) if each["in"] == "query"]
    fields = {
        "properties": {each["name"]: each.get("schema", {}) for each in query},
        "required": [each["name"] for each in query if each.get("required")],
    }
    return {
        "method": json.dumps(method.upper()),
        "path": json.dumps(path),
        "query": _object(fields, "    ") if query else "{}",
        "request": _json_of([request]),
        "body": _json_of(answers),
        "item": _union([_type(item) for item in items]),
    }


def _json_of(contents: list[Json]) -> str:
    media = [content["application/json"] for content in contents if "application/json" in content]
    return _union([_type(each.get("schema", {}), "    ") for each in media])


def _type(schema: Json | bool, indent: str = "") -> str:
    if isinstance(schema, bool):
        return "any" if schema else "never"
    values = [schema["const"]] if "const" in schema else schema.get("enum")
    if values:
        return _union([json.dumps(value) for value in values])
    parts = [referred_name(schema)] if "$ref" in schema else []
    parts += [_type(part, indent) for part in shaping_parts(schema)]
    variants = schema.get("oneOf") or schema.get("anyOf")
    if variants and "properties" not in schema:
        parts.append(_union([_type(variant, indent) for variant in variants]))
    parts = [part for part in parts if part != "any"]
    if "properties" in schema or not parts:
        kinds = schema.get("type") or ("object" if "properties" in schema else [])
        kinds = [kinds] if isinstance(kinds, str) else kinds
        parts.append(_union([_of_kind(kind, schema, indent) for kind in kinds] or ["any"]))
    return parts[0] if len(parts) == 1 else " & ".join(f"({part})" for part in parts)


def _of_kind(kind: str, schema: Json, indent: str) -> str:
    if kind == "array":
        return f"({_type(schema.get('items', {}), indent)})[]"
    if kind != "object":
        return SCALARS[kind]
    if schema.get("properties"):
        return _object(schema, indent)
    return f"{{ [key: string]: {_type(schema.get('additionalProperties') or {}, indent)} }}"


def _object(schema: Json, indent: str) -> str:
    lines = []
    for name, field in schema["properties"].items():
        mark = "" if name in schema.get("required", ()) else "?"
        lines.append(f"{indent}  {json.dumps(name)}{mark}: {_type(field, indent + '  ')};\n")
    return f"{{\n{''.join(lines)}{indent}}}"


def _union(members: list[str]) -> str:
    return "any" if "any" in members else " | ".join(dict.fromkeys(members)) or "never"
