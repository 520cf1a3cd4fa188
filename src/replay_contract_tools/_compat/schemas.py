"""Compares two schemas. A request may come to accept more, and a response may come to promise more."""

import json
from collections.abc import Callable, Iterator
from enum import Flag, auto
from typing import Any, NamedTuple

from replay_contract_tools._compat.shapes import EXCUSES, LOWER_BOUNDS, UPPER_BOUNDS, Shape, alternatives
from replay_contract_tools._document import Json

SUBSCHEMAS = ("items", "additionalProperties", "propertyNames", "variants")


class Effect(Flag):
    NONE = 0
    NARROWS = auto()
    WIDENS = auto()
    BOTH = NARROWS | WIDENS

    def negated(self) -> "Effect":
        return ~self if self in (Effect.NARROWS, Effect.WIDENS) else self


class Difference(NamedTuple):
    place: str
    text: str
    effect: Effect


class SchemaDiff:
    minds_class_names = True

    def __init__(self, old: Json, new: Json) -> None:
        self._old, self._new = old, new
        self._known: dict[str, list[Difference]] = {}

    def compare(self, old: Any, new: Any, place: str) -> list[Difference]:
        named = all(isinstance(schema, dict) and "$ref" in schema for schema in (old, new))
        key = json.dumps([old, new, None if named else place])
        if key not in self._known:
            self._known[key] = []  # Ends a cycle of references.
            before, after = alternatives(self._old, old, place), alternatives(self._new, new, place)
            self._known[key] = list(
                self._unions(before, after, new["$ref"].rpartition("/")[2] if named else place)
            )
            is_renamed = self.minds_class_names and named and old["$ref"] != new["$ref"]
            if is_renamed and _is_class(before) and _is_class(after):
                text = f"is now a {new['$ref'].rpartition('/')[2]}, which is another class in generated code"
                self._known[key].append(Difference(place, text, Effect.BOTH))
        return self._known[key]

    def _unions(self, before: list[Shape], after: list[Shape], place: str) -> Iterator[Difference]:
        removed, added = list(before), list(after)
        likenesses: list[Callable[[Shape, Shape], bool]] = [
            lambda a, b: (a.kind, a.tag, a.required) == (b.kind, b.tag, b.required),
            lambda a, b: (a.kind, a.tag) == (b.kind, b.tag),
            lambda a, b: a.kind == b.kind and _alone(a, before) and _alone(b, after),
        ]
        for alike in likenesses:
            for old in list(removed):
                new = next((shape for shape in added if alike(old, shape)), None)
                if new:
                    removed.remove(old)
                    added.remove(new)
                    yield from self._keywords(old, new)
                    yield from self._properties(old, new)
        for shape in removed:
            effect = Effect.NONE if _has_room_for(shape, after) else Effect.NARROWS
            yield Difference(place, f"no longer allows {shape.label}", effect)
        for shape in added:
            effect = Effect.NONE if _has_room_for(shape, before) else Effect.WIDENS
            yield Difference(place, f"now allows {shape.label}", effect)

    def _properties(self, old: Shape, new: Shape) -> Iterator[Difference]:
        names = [*old.properties, *new.properties, *sorted(old.required | new.required)]
        for name in dict.fromkeys(names):
            before, after = old.properties.get(name), new.properties.get(name)
            declared = after or before
            place = f"{declared[0] if declared else new.place}.{name}"
            if before and after:
                yield from self.compare(before[1], after[1], place)
            elif before:
                yield Difference(place, "was removed", Effect.BOTH)
                continue
            elif after:
                closed = old.keywords.get("additionalProperties") is False
                yield Difference(place, "was added", Effect.WIDENS if closed else Effect.NONE)
            if name in new.required - old.required:
                yield Difference(place, "is now required", Effect.NARROWS)
            elif name in old.required - new.required:
                yield Difference(place, "is now optional", Effect.WIDENS)

    def _keywords(self, old: Shape, new: Shape) -> Iterator[Difference]:
        for name in {**old.keywords, **new.keywords}:
            before, after = old.keywords.get(name), new.keywords.get(name)
            if name in EXCUSES:
                continue
            if before not in (None, after) and before == new.keywords.get("x-replay-widens", {}).get(name):
                yield Difference(new.place, f"allows more than its earlier {name}, on purpose", Effect.NONE)
            elif name in SUBSCHEMAS:
                one, other = (True if side is None else side for side in (before, after))
                yield from self.compare(one, other, f"{new.place}[{name}]")
            elif name == "not":
                for each in self.compare(before or False, after or False, f"{new.place}[not]"):
                    yield each._replace(effect=each.effect.negated())
            elif name == "enum" and before and after:
                gone = [value for value in before if value not in after]
                fresh = [value for value in after if value not in before]
                if gone:
                    yield Difference(new.place, f"no longer allows {_listed(gone)}", Effect.NARROWS)
                if fresh:
                    asked_for = all(value in new.keywords.get("x-replay-on-request", ()) for value in fresh)
                    effect = Effect.NONE if asked_for else Effect.WIDENS
                    yield Difference(new.place, f"now allows {_listed(fresh)}", effect)
            elif before != after:
                text = f"{name} went from {_listed([before])} to {_listed([after])}".replace("null", "none")
                yield Difference(new.place, text, _effect(name, before, after))


def _effect(keyword: str, before: Any, after: Any) -> Effect:
    """A keyword that cannot be judged, such as a changed pattern, is taken to break both directions."""
    if keyword == "default":
        return Effect.NONE if before is None else Effect.NARROWS
    if before is None or after is None:
        return Effect.NARROWS if before is None else Effect.WIDENS
    if keyword == "type":
        return Effect.NARROWS if after == "integer" else Effect.WIDENS
    if keyword in LOWER_BOUNDS + UPPER_BOUNDS:
        return Effect.NARROWS if (after > before) == (keyword in LOWER_BOUNDS) else Effect.WIDENS
    return Effect.BOTH


def _is_class(shapes: list[Shape]) -> bool:
    return len(shapes) == 1 and bool(shapes[0].properties)


def _alone(shape: Shape, among: list[Shape]) -> bool:
    return sum(other.kind == shape.kind for other in among) == 1


def _has_room_for(shape: Shape, others: list[Shape]) -> bool:
    """Whether one of the others is a catch-all: any value, or the open end of a tagged union."""
    return any(
        other == Shape(other.place) or (shape.tag and other.kind == "object" and not other.tag)
        for other in others
    )


def _listed(values: list[Any]) -> str:
    return ", ".join(json.dumps(value)[:80] for value in values)
