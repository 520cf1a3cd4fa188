"""Generates a TypedDict or an alias for each schema.

`allOf` is flattened, since a TypedDict may not narrow a field that it inherits. An inline object is named
after its parent and its field, so that a name does not change when another schema is added.
"""

import keyword
import re

from contractgen.bundle import resolve
from contractgen.sources import ContractError, Json

SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}

MODULE = '''\
"""Every schema as plain JSON: what `json.loads` gives, with its shape known to the type checker."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str

'''


def render_wire(document: Json) -> str:
    module = _Module(document)
    for name in document["components"]["schemas"]:
        module.component(name)
    return MODULE + "\n".join(module.definitions)


class _Module:
    """Each definition comes after those that it uses."""

    def __init__(self, document: Json) -> None:
        self._document = document
        self._schemas: Json = document["components"]["schemas"]
        self._begun: set[str] = set()
        self._defined: set[str] = set()
        self.definitions: list[str] = []

    def component(self, name: str) -> str:
        if name not in self._begun:
            self._begun.add(name)
            annotation = self._annotation(self._schemas[name], name)
            if annotation != name:
                self._define(name, f"{name}: TypeAlias = {annotation}")
        return name if name in self._defined else f"'{name}'"  # Quoted where a schema holds itself.

    def _annotation(self, schema: Json, name: str) -> str:
        if "$ref" in schema:
            return self.component(schema["$ref"].rpartition("/")[2])
        if "const" in schema:
            return _literal([schema["const"]])
        if "enum" in schema:
            return _literal(schema["enum"])
        variants = schema.get("oneOf") or schema.get("anyOf")
        if variants and "properties" not in schema:
            return _union([self._variant(variant, name, variants) for variant in variants])
        kinds = schema.get("type") or ("object" if "properties" in schema or "allOf" in schema else [])
        kinds = [kinds] if isinstance(kinds, str) else kinds
        return _union([self._of_kind(kind, schema, name) for kind in kinds] or ["Any"])

    def _variant(self, variant: Json, name: str, variants: list[Json]) -> str:
        inline = [each for each in variants if "properties" in each]
        if variant in inline and (len(inline) > 1 or name in self._schemas):
            name = f"{name}{inline.index(variant) + 1}"
        return self._annotation(variant, name)

    def _of_kind(self, kind: str, schema: Json, name: str) -> str:
        if kind == "array":
            return f"list[{self._annotation(schema.get('items', {}), f'{name}Item')}]"
        if kind == "string" and schema.get("format") == "date-time":
            return "DateTime"  # The Python SDK widens this one alias, to take a `datetime` too.
        if kind != "object":
            return SCALARS[kind]
        properties, required = self._flattened(schema)
        if properties:
            return self._typed_dict(name, schema, properties, required)
        values = schema.get("additionalProperties")
        return f"dict[str, {self._annotation(values, f'{name}Value') if isinstance(values, dict) else 'Any'}]"

    def _flattened(
        self, schema: Json, owner: str | None = None
    ) -> tuple[dict[str, tuple[Json, str | None]], set[str]]:
        """Each property with the component that it is inherited from, and the required ones."""
        properties: dict[str, tuple[Json, str | None]] = {}
        required = set(schema.get("required", ()))
        for part in schema.get("allOf", ()):
            parent = part["$ref"].rpartition("/")[2] if "$ref" in part else owner
            inherited, also_required = self._flattened(resolve(self._document, part), parent)
            properties |= inherited
            required |= also_required
        properties |= {field: (value, owner) for field, value in schema.get("properties", {}).items()}
        return properties, required

    def _typed_dict(
        self, name: str, schema: Json, properties: dict[str, tuple[Json, str | None]], required: set[str]
    ) -> str:
        if name in self._schemas and self._schemas[name] is not schema:
            raise ContractError(f"an inline object would be named {name}, as a schema is; give it a name")
        if name in self._defined:
            return name
        fields = {}
        # Constants come first, since mypy compares each pair of a union's members field by field.
        for field, (value, owner) in sorted(properties.items(), key=lambda item: "const" not in item[1][0]):
            annotation = self._annotation(value, (owner or name) + _title(field))
            fields[field] = annotation if field in required else f"NotRequired[{annotation}]"
        if all(field.isidentifier() and not keyword.iskeyword(field) for field in fields):
            description = " ".join(schema.get("description", "").split()).replace('"', "'").replace("\\", "")
            lines = [f'"""{description}"""'] if description else []
            lines += [f"{field}: {annotation}" for field, annotation in fields.items()]
            self._define(name, f"class {name}(TypedDict):\n    " + "\n    ".join(lines))
        else:
            entries = ", ".join(f"{field!r}: {annotation}" for field, annotation in fields.items())
            self._define(name, f"{name} = TypedDict({name!r}, {{{entries}}})")
        return name

    def _define(self, name: str, source: str) -> None:
        self._defined.add(name)
        self.definitions.append(source)


def _title(field: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in re.split(r"[\W_]+", field))


def _literal(values: list[object]) -> str:
    return f"Literal[{', '.join(map(repr, values))}]"


def _union(members: list[str]) -> str:
    if "Any" in members:
        return "Any"
    union = " | ".join(dict.fromkeys(members))
    if len(members) > 1 and any(member.startswith("'") for member in members):
        return repr(union.replace("'", ""))  # A quoted name has no `|`.
    return union
