# Written by `replay contracts generate`. Do not edit.
"""Renders a bundled OpenAPI 3.1 document as 3.0.3, for Connexion, Swagger UI and older generators."""

from typing import Any

Json = dict[str, Any]

# What 3.0 can say, itself or in other words. The server enforces the rest from the 3.1 document.
KEPT = """
    $ref title description default examples deprecated readOnly writeOnly discriminator externalDocs
    type enum const format pattern minLength maxLength minimum maximum exclusiveMinimum exclusiveMaximum
    multipleOf items minItems maxItems uniqueItems properties additionalProperties required minProperties
    maxProperties allOf anyOf oneOf not
""".split()  # noqa: SIM905
ONLY_NULL = {"type": "object", "nullable": True, "enum": [None]}


def downgrade(document: Json) -> Json:
    rendered: Json = _outside_schemas(document)
    schemas = document["components"].get("schemas", {})
    rendered["components"]["schemas"] = {name: _schema(schema) for name, schema in schemas.items()}
    return {**rendered, "openapi": "3.0.3"}


def _outside_schemas(node: Any) -> Any:
    if isinstance(node, list):
        return [_outside_schemas(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _schema(value) if key == "schema" and isinstance(value, dict) else _outside_schemas(value)
        for key, value in node.items()
        if key != "schemas"
    }


def _schema(source: Json | bool) -> Json:
    if isinstance(source, bool):
        return {} if source else {"not": {}}
    schema = {key: value for key, value in source.items() if key in KEPT or key.startswith("x-")}
    if "prefixItems" in source:  # `items` is then about the rest alone.
        schema.pop("items", None)
    if schema.get("required") == []:
        del schema["required"]
    _mark_nullable(schema)
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    examples = schema.pop("examples", None)
    if examples:
        schema["example"] = examples[0]
    for bound in ("Minimum", "Maximum"):
        if f"exclusive{bound}" in schema:
            schema |= {bound.lower(): schema[f"exclusive{bound}"], f"exclusive{bound}": True}
    if "properties" in schema:
        schema["properties"] = {name: _schema(part) for name, part in schema["properties"].items()}
    for key in ("items", "not", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            schema[key] = _schema(schema[key])
    for key in ("allOf", "anyOf", "oneOf"):
        if key in schema:
            schema[key] = [_schema(part) for part in schema[key]]
    if "$ref" in schema and len(schema) > 1:  # 3.0 ignores what stands beside a reference.
        schema["allOf"] = [{"$ref": schema.pop("$ref")}, *schema.get("allOf", [])]
    if schema.get("type") == "array":
        schema.setdefault("items", {})
    return schema


def _mark_nullable(schema: Json) -> None:
    """In 3.0.3 `nullable` adds null to the `type` beside it. A schema with no type allows null already."""
    kinds = schema.get("type")
    if kinds in ("null", ["null"]):
        schema |= ONLY_NULL
    elif isinstance(kinds, list):
        nullable = {"nullable": True} if "null" in kinds else {}
        first, *others = (kind for kind in kinds if kind != "null")
        if others:
            del schema["type"]
            schema["anyOf"] = [{"type": first, **nullable}, *({"type": kind} for kind in others)]
        else:
            schema |= {"type": first, **nullable}
