"""Finds changes that leave the JSON as it was, and still break code that a generator made."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from replay_contract_tools._compat.shapes import Shape, alternatives
from replay_contract_tools._document import Json

Break = tuple[str, str]
"""A place, and what happened there."""


def breaks(old: Json, new: Json) -> Iterator[Break]:
    before, after = old["components"].get("schemas", {}), new["components"].get("schemas", {})
    for name, schema in before.items():
        if name not in after:
            twins = [other for other in after.keys() - before.keys() if _same(after[other], schema)]
            what = f"was renamed to {min(twins)}" if twins else "was removed or renamed"
            yield name, f"{what}, and generated code has a type of that name"
    yield from _discriminators(old, new)
    known = set(_overlaps(old))
    for place, one, other in _overlaps(new):
        if (place, one, other) not in known:
            yield place, f"a value can match both {one} and {other}, which `oneOf` refuses"


def _same(one: Json, other: Json) -> bool:
    return one | {"title": None} == other | {"title": None}


def _unions(document: Json) -> Iterator[tuple[str, Json]]:
    yield from _unions_in(document["paths"], "paths")
    for section, entries in document["components"].items():
        for name, entry in entries.items():
            yield from _unions_in(entry, name if section == "schemas" else f"{section}.{name}")


def _unions_in(node: Any, place: str) -> Iterator[tuple[str, Json]]:
    if isinstance(node, list):
        for item in node:
            yield from _unions_in(item, place)
    elif isinstance(node, dict):
        if isinstance(node.get("oneOf") or node.get("anyOf"), list):
            yield place, node
        for key, value in node.items():
            if key not in ("examples", "example"):
                yield from _unions_in(value, place if key == "properties" else f"{place}.{key}")


def _discriminators(old: Json, new: Json) -> Iterator[Break]:
    unions = dict(_unions(new))
    for place, union in _unions(old):
        if "discriminator" not in union or place not in unions:
            continue
        before = union["discriminator"]["propertyName"]
        after = unions[place].get("discriminator", {}).get("propertyName")
        if after is None:
            yield place, f"is no longer told apart by {before}"
        elif after != before:
            yield place, f"is now told apart by {after}, not by {before}"


def _overlaps(document: Json) -> Iterator[tuple[str, str, str]]:
    """The pairs of `oneOf` branches that cannot be shown to exclude each other."""
    for place, union in _unions(document):
        branches = [(branch, alternatives(document, branch, place)) for branch in union.get("oneOf", ())]
        for (one, ours), (other, theirs) in combinations(branches, 2):
            if not _exclusive(document, ours, theirs):
                first, second = sorted([_label(one, ours), _label(other, theirs)])
                yield place, first, second


def _label(branch: Any, shapes: list[Shape]) -> str:
    if isinstance(branch, dict) and "$ref" in branch:
        return str(branch["$ref"]).rpartition("/")[2]
    return " or ".join(shape.label for shape in shapes)


def _exclusive(document: Json, ours: list[Shape], theirs: list[Shape], depth: int = 2) -> bool:
    return all(_excludes(document, one, other, depth) for one in ours for other in theirs)


def _excludes(document: Json, one: Shape, other: Shape, depth: int) -> bool:
    """`depth` bounds how far into properties it looks, since a schema may hold itself."""
    if one.kind and other.kind and one.kind != other.kind:
        return True
    if _refuses(one, other) or _refuses(other, one):
        return True
    if depth == 0:
        return False
    shared = one.properties.keys() & other.properties.keys() & (one.required | other.required)
    for name in sorted(shared, key=lambda name: not str(one.tag).startswith(f"{name}=")):  # The tag first.
        ours = alternatives(document, one.properties[name][1], name)
        theirs = alternatives(document, other.properties[name][1], name)
        if _exclusive(document, ours, theirs, depth - 1):
            return True
    return False


def _refuses(one: Shape, other: Shape) -> bool:
    """Whether `one` allows none of the values that `other` lists, or lacks a property that it needs."""
    if one.keywords.get("additionalProperties") is False and other.required - one.properties.keys():
        return True
    if "enum" not in other.keywords:
        return False
    forbidden = one.keywords.get("not", {}).get("enum", ())
    allowed = one.keywords.get("enum") or other.keywords["enum"]
    return all(value in forbidden or value not in allowed for value in other.keywords["enum"])
