"""Checks values against the contracts' schemas, and says which field is wrong and why."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import jsonschema_rs

from replay_contracts.documents import Json, document, resolve
from replay_contracts.upgrades import RESHAPED
from replay_impl.base.problems import brief

WAS = "x-replay-was"


class Violation(NamedTuple):
    field: str
    reason: str


def component(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _references(node: Any) -> Iterator[str]:
    if isinstance(node, dict) and isinstance(node.get("$ref"), str):
        yield node["$ref"].rpartition("/")[2]
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _references(child)


def with_components(schema: Json) -> Json:
    """The schema with just the components that it reaches, which keeps compiling quick."""
    reached: Json = {}
    pending = list(_references(schema))
    while pending:
        if (name := pending.pop()) not in reached:
            reached[name] = document()["components"]["schemas"][name]
            if name in _renaming_schemas():
                reached[name] = _without_former_names(reached[name])
            pending += _references(reached[name])
    return {**schema, "components": {"schemas": reached}}


@cache
def _renaming_schemas() -> set[str]:
    schemas = document()["components"]["schemas"] if RESHAPED else {}
    return {name for name, schema in schemas.items() if f'"{WAS}":' in json.dumps(schema)}


def _without_former_names(node: Any) -> Any:
    """A new event may not use a field's former name, since it would later be read as an old one."""
    if isinstance(node, list):
        return [_without_former_names(item) for item in node]
    if not isinstance(node, dict):
        return node
    schema = {key: _without_former_names(value) for key, value in node.items()}
    fields = node["properties"] if isinstance(node.get("properties"), dict) else {}
    for name, field in fields.items():
        for former in field.get(WAS, ()) if isinstance(field, dict) else ():
            schema["properties"][former] = {"not": {"description": f"it is now named {name}"}}
    return schema


class SchemaCheck:
    """One schema, compiled once."""

    def __init__(self, schema: Json) -> None:
        self._validator = jsonschema_rs.Draft202012Validator(
            with_components(schema), validate_formats=True, mask="the value"
        )
        self.accepts = self._validator.is_valid

    def violation(self, value: Any) -> Violation | None:
        if self.accepts(value):
            return None
        try:
            self._validator.validate(value)
        except jsonschema_rs.ValidationError as error:
            return _explain(error)
        return None


class UnionCheck:
    """A union of event schemas. The discriminator picks the one variant to try.

    An open union is `anyOf` such a union and one schema for every other tag.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        union = resolve(component(name))
        self._other = SchemaCheck(union["anyOf"][1]) if "anyOf" in union else None
        union = resolve(union["anyOf"][0]) if self._other else union
        self.field: str = union["discriminator"]["propertyName"]
        mapping = union["discriminator"]["mapping"]
        self._variants = {tag: SchemaCheck({"$ref": reference}) for tag, reference in mapping.items()}

    def accepts_all(self, values: list[Any]) -> bool:
        """False also where a value is of no known variant, though `violation` may find it valid."""
        variants, field = self._variants, self.field
        try:
            return all(variants[value[field]].accepts(value) for value in values)
        except (KeyError, TypeError):
            return False

    def knows(self, tag: object) -> bool:
        return isinstance(tag, str) and tag in self._variants

    def violation(self, value: Any) -> Violation | None:
        try:
            variant = self._variants[value[self.field]]
        except (KeyError, TypeError):
            if not isinstance(value, dict):
                return Violation("", "an event must be a JSON object")
            if self.field not in value:
                return Violation(self.field, "is required")
            if self._other:
                return self._other.violation(value)
            return Violation(self.field, _not_one_of(list(self._variants), value[self.field]))
        if variant.accepts(value) or (self._other and self._other.accepts(value)):
            return None
        return variant.violation(value)


@cache
def union_check(name: str) -> UnionCheck:
    return UnionCheck(name)


def _explain(error: jsonschema_rs.ValidationError) -> Violation:
    kind: Any = error.kind
    path = [str(step) for step in error.instance_path]
    reason = f"{error.message}{_seen(error.instance)}"
    if kind.name == "required":
        path, reason = [*path, kind.property], "is required"
    elif kind.name == "enum":
        reason = _not_one_of(kind.options, error.instance)
    elif kind.name == "pattern" and (meaning := _pattern_meanings().get(kind.pattern)):
        reason = f"must be {meaning}{_seen(error.instance)}"
    elif kind.name == "format" and kind.format == "date-time":
        reason = (
            f"must be a date-time with Z or an offset, such as 2026-05-04T09:00:00Z{_seen(error.instance)}"
        )
    elif kind.name == "not" and list(kind.schema) == ["description"]:
        reason = f"is not allowed: {kind.schema['description']}"
    elif kind.name == "not" and isinstance(error.instance, dict):
        banned = [
            name for rule in kind.schema.get("anyOf", [kind.schema]) for name in rule.get("required", [])
        ]
        path += [name for name in banned if name in error.instance][:1]
        reason = f"is not allowed: {kind.schema.get('description', 'the schema forbids it')}"
    elif kind.name in ("anyOf", "oneOf") and getattr(kind, "context", None):
        return _explain_union(len(path), kind.context)
    return Violation(brief(".".join(path), 200), reason)


def _explain_union(depth: int, variants: list[list[jsonschema_rs.ValidationError]]) -> Violation:
    """Blame the variant that the value was meant to be: the one whose constant it matches."""

    def wrong_tag(error: jsonschema_rs.ValidationError) -> bool:
        return error.kind.name == "const" and len(error.instance_path) == depth + 1

    for errors in variants:
        if not any(map(wrong_tag, errors)):
            return _explain(errors[0])
    tags: list[Any] = [next(filter(wrong_tag, errors)) for errors in variants]
    options = [tag.kind.expected_value for tag in tags]
    return Violation(_explain(tags[0]).field, _not_one_of(options, tags[0].instance))


def _not_one_of(options: list[Any], value: Any) -> str:
    return f"must be one of {', '.join('null' if o is None else str(o) for o in options)}{_seen(value)}"


def _seen(value: Any) -> str:
    return "" if isinstance(value, dict | list) else f" (got {brief(json.dumps(value))})"


@cache
def _pattern_meanings() -> dict[str, str]:
    """A pattern's description, by convention, completes "must be ..."."""
    meanings = {}
    pending: list[Any] = [document()]
    while pending:
        node = pending.pop()
        if isinstance(node, dict):
            if isinstance(node.get("pattern"), str) and "description" in node:
                meanings[node["pattern"]] = node["description"]
            pending += node.values()
        elif isinstance(node, list):
            pending += node
    return meanings
