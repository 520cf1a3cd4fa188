"""Bundles an OpenAPI 3.0 or 3.1 document that knows nothing of Replay, as one API.

Schemas become components with the names of classes. Every other reference is replaced by its target.
"""

import re
from pathlib import Path
from typing import Any

from replay_contract_tools._checks import check_foreign_schema, check_openapi, check_path, checked_parameters
from replay_contract_tools._document import METHODS, Contracts, Json, is_usable_name
from replay_contract_tools._sources import MANY_SCHEMAS, ONE_SCHEMA, Part, follow, whole
from replay_contract_tools._templates.base import python_name

# What the generated modules use themselves.
RESERVED = """
    Annotated Any AnyUrl BaseModel ConfigDict DateTime False Field Literal Model None NotRequired Operations
    RootModel True TypeAlias TypeAliasType TypedDict
""".split()  # noqa: SIM905
# They say nothing of the wire, or would change what a reference means. A dynamic one allows any value.
LEFT_OUT = """
    $schema $id $anchor $defs definitions xml links callbacks examples
    $dynamicRef $dynamicAnchor $recursiveRef $recursiveAnchor
""".split()  # noqa: SIM905


def bundle_ordinary(file: Path) -> Contracts:
    source = whole(file)
    check_openapi(source)
    api = _api_name(source)
    document = _OrdinaryBundler(source, api).document()
    return Contracts(document, document, {api: document})


def _api_name(source: Part) -> str:
    """The file's name, or the title where that says nothing."""
    for name in (source.file.stem, source.value["info"]["title"]):
        name = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
        if is_usable_name(name):
            return name
    return "api"


class _OrdinaryBundler:
    def __init__(self, source: Part, api: str) -> None:
        self._source = source
        self._api = api
        self._is_3_0 = source.value["openapi"].startswith("3.0")
        self._names: dict[tuple[object, ...], str] = {}
        self._taken = {name.lower() for name in RESERVED}
        self._pending: list[tuple[str, Part]] = []
        self._methods: set[str] = set()

    def document(self) -> Json:
        source, components = self._source.value, self._source.get("components")
        for schema in components.get("schemas").children():
            self._reference(schema)
        items = [item for item in self._source.get("paths").children() if item.key.startswith("/")]
        paths = {item.key: self._path_item(item.key, item.resolved()) for item in items}
        schemas = {}
        for name, schema in self._pending:  # It grows meanwhile.
            schemas[name] = self._schema(schema)
        schemes = {
            each.key: self._described(each, "") for each in components.get("securitySchemes").children()
        }
        return {
            "openapi": "3.1.0",
            "info": source["info"],
            "servers": source.get("servers") or [{"url": "/"}],
            "paths": paths,
            "security": source.get("security", []),
            "tags": [{"name": self._api, "description": source["info"].get("description", "")}],
            "components": {"schemas": dict(sorted(schemas.items())), "securitySchemes": schemes},
            "x-replay-streams": [],
            "x-replay-on-request": [],
        }

    def _path_item(self, path: str, item: Part) -> Json:
        return {
            each.key: self._operation(path, item, each) for each in item.children() if each.key in METHODS
        }

    def _operation(self, path: str, item: Part, source: Part) -> Json:
        name = source.value.get("operationId") or "_".join([source.key, *re.findall(r"[A-Za-z0-9]+", path)])
        if python_name(name) in self._methods:
            raise source.error(f"another operation's method is `{python_name(name)}` too", ["operationId"])
        self._methods.add(python_name(name))
        nested = ("parameters", "requestBody", "responses")
        operation = {key: value for key, value in source.value.items() if _is_kept(key) and key not in nested}
        operation |= {"operationId": name, "tags": [self._api], "x-replay-tags": source.value.get("tags", [])}
        parameters = checked_parameters(item, source)
        check_path(path, parameters, source)
        operation["parameters"] = [self._described(each, name) for each in parameters]
        if "requestBody" in source.value:
            operation["requestBody"] = self._described(source / "requestBody", f"{name} body")
        answers = [each for each in source.get("responses").children() if not each.key.startswith("x-")]
        operation["responses"] = {
            each.key: self._described(each, f"{name} {each.key} response") for each in answers
        }
        if not answers:
            operation["responses"] = {"default": {"description": "The document does not say."}}
        return operation

    def _described(self, source: Part, name: str) -> Json:
        """A parameter, body, response, header or media type. `name` is for a body that is written inline."""
        described: Json = {}
        for child in source.resolved().children():
            if child.key in ("content", "headers", "encoding"):
                described[child.key] = {each.key: self._described(each, name) for each in child.children()}
            elif child.key == "schema" and _is_inline_body(child):
                described["schema"] = {"$ref": self._reference(child, name)}
            elif child.key in ("schema", "x-replay-item"):
                described[child.key] = self._schema(child)
            elif _is_kept(child.key):
                described[child.key] = child.value
        return described

    def _reference(self, schema: Part, name: str = "") -> str:
        place = (schema.file, *map(str, schema.path))
        if place not in self._names:
            words = re.findall(r"[A-Za-z0-9]+", name or (schema.key if schema.path else schema.file.stem))
            first = name = "".join(word[0].upper() + word[1:] for word in words)
            if not name[:1].isalpha() or name in RESERVED:
                first = name = f"Schema{name}"
            number = 1
            while name.lower() in self._taken:
                number += 1
                name = f"{first}{number}"
            self._names[place] = name
            self._taken.add(name.lower())
            self._pending.append((name, schema))
        return f"#/components/schemas/{self._names[place]}"

    def _schema(self, source: Part) -> Json:
        if isinstance(source.value, bool):
            return {} if source.value else {"not": {}}
        if isinstance(source.value, dict) and "$ref" in source.value:
            source.resolved()  # It refuses a circle of references.
            if self._is_3_0:  # Whatever stands beside a reference is ignored.
                return {"$ref": self._reference(follow(source / "$ref"))}
        check_foreign_schema(source)
        schema: Json = {}
        for child in source.children():
            key = child.key
            if key == "$ref":
                schema[key] = self._reference(follow(child))
            elif key == "examples" and isinstance(child.value, list):
                schema[key] = child.value
            elif not _is_kept(key):
                continue
            elif key == "required":
                schema[key] = list(dict.fromkeys(child.value))
            elif key in ONE_SCHEMA and (key == "items" or not isinstance(child.value, bool)):
                schema[key] = self._schema(child)
            elif key in MANY_SCHEMAS and isinstance(child.value, list):
                schema[key] = [self._schema(each) for each in child.children()]
            elif key in MANY_SCHEMAS:
                schema[key] = {each.key: self._schema(each) for each in child.children()}
            elif key == "discriminator":
                schema[key] = self._discriminator(child)
            else:
                schema[key] = child.value
        return _as_3_1(schema)

    def _discriminator(self, source: Part) -> Json:
        if "propertyName" not in _members(source):
            raise source.error("a discriminator needs a `propertyName`")
        named = self._source.get("components").get("schemas")
        mapping = {}
        for entry in source.get("mapping").children():
            is_name = isinstance(entry.value, str) and entry.value in named.value
            mapping[entry.key] = self._reference(named / entry.value if is_name else follow(entry))
        return {"propertyName": source.value["propertyName"], **({"mapping": mapping} if mapping else {})}


def _is_kept(key: str) -> bool:
    """Other tools' extensions are left out, since each generator reads some of them in its own way."""
    return key not in LEFT_OUT and (key.startswith("x-replay-") or not key.startswith("x-"))


def _members(part: Part) -> Json:
    return part.value if isinstance(part.value, dict) else {}


def _is_inline_body(schema: Part) -> bool:
    is_body = len(schema.path) > 2 and schema.path[-3] == "content"
    return is_body and any(key in _members(schema) for key in ("properties", "allOf", "oneOf", "anyOf"))


def _as_3_1(schema: Json) -> Json:
    """Many 3.1 documents still say `nullable`, and mean it."""
    if "example" in schema:
        schema.setdefault("examples", [schema.pop("example")])
    for bound in ("Minimum", "Maximum"):
        is_exclusive: Any = schema.get(f"exclusive{bound}")
        if isinstance(is_exclusive, bool):
            del schema[f"exclusive{bound}"]
            if is_exclusive and bound.lower() in schema:
                schema[f"exclusive{bound}"] = schema.pop(bound.lower())
    if not schema.pop("nullable", False):
        return schema
    if any(key in schema for key in ("$ref", "allOf", "anyOf", "oneOf")):
        return {"anyOf": [schema, {"type": "null"}]}
    if isinstance(schema.get("type"), str):
        schema["type"] = list(dict.fromkeys([schema["type"], "null"]))
    if "enum" in schema and None not in schema["enum"]:
        schema["enum"] = [*schema["enum"], None]
    return schema
