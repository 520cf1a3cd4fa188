"""Generates a TypedDict or an alias for each schema.

`allOf` is flattened, since a TypedDict may not narrow a field that it inherits. An inline object is named
after its parent and its field, so that a name does not change when another schema is added.
"""

import keyword
import re
from ast import literal_eval
from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from replay_contract_tools._document import Json, referred_name, resolve

SCALARS = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}
SHAPING = ("$ref", "type", "properties", "enum", "const", "allOf", "anyOf", "oneOf", "items")
Properties = dict[str, tuple[Json, str | None]]
"""Each property's schema, with the component that it is inherited from."""

SUMMARY = (
    '"""Every schema as plain JSON: what `json.loads` gives, with its shape known to the type checker."""\n'
)
PRELUDE = """
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict
{imports}
DateTime: TypeAlias = str

"""


def wire_source(document: Json) -> str:
    """One module with the types of all schemas."""
    return SUMMARY + PRELUDE.format(imports="") + "\n".join(_WireTypes(document).definitions.values())


def wire_modules(document: Json, homes: Mapping[str, str]) -> dict[str, str]:
    """`wire.py`, which takes each API's types from a module of their own.

    After a change to a field, mypy then checks only the code that uses this API's types.
    """
    types = _WireTypes(document)
    home_of = _without_circles(
        {name: homes.get(owner, "") for name, owner in types.owners.items()}, types.uses
    )
    names = defaultdict(list)
    imports: dict[str, set[str]] = defaultdict(set)
    for name in types.definitions:
        names[home_of[name]].append(name)
        imports[home_of[name]] |= {used for used in types.uses[name] if home_of[used] != home_of[name]}
    if len(names) < 2:
        return {"wire.py": wire_source(document)}

    def importing(wanted: list[str]) -> str:
        return "".join(f"from replay_contracts._wire.{home_of[name]} import {name}\n" for name in wanted)

    modules = {"_wire/__init__.py": '"""The types of `wire`, by the API that defines them."""\n'}
    for home, own in names.items():
        head = PRELUDE.format(imports=importing(sorted(imports[home])))
        modules[f"_wire/{home}.py"] = head + "\n".join(types.definitions[name] for name in own)
    every = sorted(types.definitions)
    offered = f"__all__ = {['DateTime', *every]}\n"
    return modules | {"wire.py": SUMMARY + PRELUDE.format(imports=importing(every)) + offered}


def _without_circles(home_of: dict[str, str], uses: Mapping[str, set[str]]) -> dict[str, str]:
    """APIs that use each other's types share one module."""
    while True:
        imports: dict[str, list[str]] = defaultdict(list)
        for name, home in home_of.items():
            imports[home] += sorted({home_of[used] for used in uses.get(name, ())} - {home})
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            circle = error.args[1]
            home_of = {name: min(circle) if home in circle else home for name, home in home_of.items()}
        else:
            return home_of


class _WireTypes:
    def __init__(self, document: Json) -> None:
        self._document = document
        self._schemas: Json = document["components"].get("schemas", {})
        self._inline: dict[str, Json] = {}
        self._open: list[str] = []
        self.definitions: dict[str, str] = {}
        """By name. Each comes after those that it uses."""
        self.owners: dict[str, str] = {}
        """The component that each definition is, or is written inside."""
        self.uses: dict[str, set[str]] = defaultdict(set)
        for name in self._schemas:
            self._component(name)

    def _component(self, name: str) -> str:
        if name not in self.owners:
            self.owners[name] = name
            self._open.append(name)
            annotation = self._annotation(self._schemas[name], name, name)
            self._open.pop()
            if annotation != name:
                self.definitions[name] = f"{name}: TypeAlias = {annotation}"
        return self._mention(name)

    def _mention(self, name: str) -> str:
        if self._open:
            self.uses[self._open[-1]].add(name)
        return name if name in self.definitions else f"'{name}'"  # Quoted where a schema holds itself.

    def _annotation(self, schema: Json | bool, name: str, owner: str) -> str:
        if isinstance(schema, bool):
            return "Any"
        if "$ref" in schema and "properties" not in schema:
            return self._component(referred_name(schema))
        values = [schema["const"]] if "const" in schema else schema.get("enum")
        if values and all(isinstance(value, str | int | None) for value in values):
            return f"Literal[{', '.join(map(repr, values))}]"
        variants = schema.get("oneOf") or schema.get("anyOf")
        if variants and "properties" not in schema:
            return _union([self._variant(variant, name, owner, variants) for variant in variants])
        parts = shaping_parts(schema)
        if len(parts) == 1 and not schema.get("properties") and not schema.get("required"):
            return self._annotation(parts[0], f"{name}Part", owner)
        kinds = schema.get("type") or ("object" if self._flattened(schema)[0] else [])
        kinds = [kinds] if isinstance(kinds, str) else kinds
        return _union([self._of_kind(kind, schema, name, owner) for kind in kinds] or ["Any"])

    def _variant(self, variant: Json, name: str, owner: str, variants: list[Json]) -> str:
        inline = [each for each in variants if "properties" in each]
        if variant in inline and (len(inline) > 1 or name in self._schemas):
            name = f"{name}{inline.index(variant) + 1}"
        return self._annotation(variant, name, owner)

    def _of_kind(self, kind: str, schema: Json, name: str, owner: str) -> str:
        if kind == "array":
            return f"list[{self._annotation(schema.get('items', {}), f'{name}Item', owner)}]"
        if kind == "string" and schema.get("format") == "date-time":
            return "DateTime"  # The Python SDK widens this one alias, to take a `datetime` too.
        if kind != "object":
            return SCALARS[kind]
        if self._flattened(schema)[0]:
            return self._typed_dict(name, schema, owner)
        return f"dict[str, {self._annotation(schema.get('additionalProperties', {}), f'{name}Value', owner)}]"

    def _flattened(self, schema: Json, owner: str | None = None) -> tuple[Properties, set[str]]:
        """The properties, and the names of the required ones."""
        properties: Properties = {}
        required = set(schema.get("required", ()))
        reference = [{"$ref": schema["$ref"]}] if "$ref" in schema else []
        for part in [*reference, *shaping_parts(schema)]:
            parent = referred_name(part) if "$ref" in part else owner
            inherited, also_required = self._flattened(resolve(self._document, part), parent)
            properties |= inherited
            required |= also_required
        properties |= {field: (value, owner) for field, value in schema.get("properties", {}).items()}
        return properties, required

    def _typed_dict(self, name: str, schema: Json, owner: str) -> str:
        is_whole = self._schemas.get(name) is schema and schema.get("type", "object") == "object"
        if not is_whole:
            while name in self._schemas or self._inline.setdefault(name, schema) != schema:
                name += "Object"
            if name in self.owners:
                return self._mention(name)
            self.owners[name] = owner
        properties, required = self._flattened(schema)
        fields = {}
        self._open.append(name)
        # Constants come first, since mypy compares each pair of a union's members field by field.
        for field, (value, parent) in sorted(properties.items(), key=lambda item: not _is_const(item[1][0])):
            annotation = self._annotation(value, (parent or name) + _title(field), parent or owner)
            fields[field] = annotation if field in required else f"NotRequired[{annotation}]"
        self._open.pop()
        if all(map(_can_be_attribute, fields)):
            lines = [docstring(schema["description"])] if schema.get("description", "").strip() else []
            lines += [f"{field}: {annotation}" for field, annotation in fields.items()]
            self.definitions[name] = f"class {name}(TypedDict):\n    " + "\n    ".join(lines)
        else:
            entries = ", ".join(f"{field!r}: {annotation}" for field, annotation in fields.items())
            self.definitions[name] = f"{name} = TypedDict({name!r}, {{{entries}}})"
        return self._mention(name)


def shaping_parts(schema: Json) -> list[Json]:
    """The parts of its `allOf` that say more than a note or a limit."""
    parts = [part for part in schema.get("allOf", ()) if isinstance(part, dict)]
    return [part for part in parts if any(key in part for key in (*SHAPING, "required"))]


def docstring(text: str) -> str:
    plain = "".join(c if c.isprintable() else " " for c in text).replace('"', "'").replace("\\", "")
    return f'"""{" ".join(plain.split())}"""'


def _is_const(schema: Json | bool) -> bool:
    return isinstance(schema, dict) and "const" in schema


def _can_be_attribute(field: str) -> bool:
    """A class mangles a name that begins with two underscores."""
    return field.isascii() and field.isidentifier() and not keyword.iskeyword(field) and field[:2] != "__"


def _title(field: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[A-Za-z0-9]+", field)) or "Field"


def _union(members: list[str]) -> str:
    if "Any" in members:
        return "Any"
    members = list(dict.fromkeys(members))
    if len(members) > 1 and any(member[0] in "'\"" for member in members):  # A quoted name has no `|`.
        return repr(" | ".join(literal_eval(member) if member[0] in "'\"" else member for member in members))
    return " | ".join(members)
