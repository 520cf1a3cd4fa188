"""A schema in one form, however it was spelled: a list of alternatives, each of at most one type."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from replay_contract_tools._document import Json

NOTES = {
    "description",
    "title",
    "examples",
    "example",
    "discriminator",
    "$comment",
    "deprecated",
    "externalDocs",
}
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
# What a contract says to tell a harmless change from one that looks the same and breaks clients.
EXCUSES = ("x-replay-on-request", "x-replay-widens")


@dataclass(frozen=True)
class Shape:
    place: str
    keywords: Json = field(default_factory=dict)
    properties: dict[str, tuple[str, Any]] = field(default_factory=dict)
    """Each with the place where it is defined."""
    required: frozenset[str] = frozenset()

    @property
    def kind(self) -> str | None:
        return {"integer": "number"}.get(self.keywords.get("type", ""), self.keywords.get("type"))

    @cached_property
    def tag(self) -> str | None:
        """The constant that tells it from the other objects of a union."""
        for name, (_, schema) in reversed(self.properties.items()):
            if not isinstance(schema, dict):
                continue
            values = [schema["const"]] if "const" in schema else schema.get("enum")
            if values and len(values) == 1 and name in self.required:
                return f"{name}={values[0]}"
        return None

    @property
    def label(self) -> str:
        return self.tag or self.keywords.get("type") or "any value"

    def both(self, other: "Shape", place: str) -> "Shape":
        keywords = self.keywords | other.keywords
        for name in self.keywords.keys() & other.keywords.keys():
            ours, theirs = self.keywords[name], other.keywords[name]
            if name in LOWER_BOUNDS + UPPER_BOUNDS:
                keywords[name] = (max if name in LOWER_BOUNDS else min)(ours, theirs)
            elif name == "enum":
                keywords[name] = [value for value in ours if value in theirs]
        properties = self.properties | other.properties
        for name in self.properties.keys() & other.properties.keys():
            properties[name] = (other.place, {"allOf": [self.properties[name][1], other.properties[name][1]]})
        return Shape(place, keywords, properties, self.required | other.required)


def alternatives(document: Json, schema: Any, place: str) -> list[Shape]:
    if isinstance(schema, bool):
        return [Shape(place)] if schema else []
    keywords = {k: v for k, v in schema.items() if k not in NOTES and not k.startswith("x-")}
    keywords |= {name: schema[name] for name in EXCUSES if name in schema}
    if "x-replay-variants" in schema:
        keywords["variants"] = schema["x-replay-variants"]
    if "const" in keywords:
        keywords["enum"] = [keywords.pop("const")]
    groups = [alternatives(document, part, place) for part in keywords.pop("allOf", ())]
    for name in ("anyOf", "oneOf"):
        if name in keywords:
            groups.append(
                [each for part in keywords.pop(name) for each in alternatives(document, part, place)]
            )
    reference = keywords.pop("$ref", None)
    if reference:
        name = reference.rpartition("/")[2]
        groups.append(alternatives(document, document["components"]["schemas"][name], name))
    properties = {name: (place, part) for name, part in keywords.pop("properties", {}).items()}
    required, types = frozenset(keywords.pop("required", ())), keywords.pop("type", None)
    own = Shape(place, keywords, properties, required)
    shapes = _combined(groups, own) if groups else [own]
    if types is None:
        return shapes
    typed = [
        _as_type(shape, name) for shape in shapes for name in ([types] if isinstance(types, str) else types)
    ]
    return [shape for shape in typed if shape]


def _combined(groups: list[list[Shape]], own: Shape) -> list[Shape]:
    """Each choice of one shape from every group, together with what the schema says itself."""
    shapes = groups[0]
    for group in groups[1:]:
        shapes = [shape.both(other, other.place) for shape in shapes for other in group]
    return [shape.both(own, own.place if own.properties else shape.place) for shape in shapes]


def _as_type(shape: Shape, name: str) -> Shape | None:
    """What is left of the shape among the values of this type."""
    values = shape.keywords.get("enum")
    if shape.kind not in (None, {"integer": "number"}.get(name, name)):
        return None
    if name == "null":
        return Shape(shape.place, {"type": name}) if values is None or None in values else None
    keywords: Json = {"type": name} | shape.keywords
    if values:
        keywords["enum"] = [value for value in values if value is not None]
    return Shape(shape.place, keywords, shape.properties, shape.required)
