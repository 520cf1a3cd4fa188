"""Finds the changes after which an event that is stored already no longer fits its schema."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from replay_contract_tools._compat.schemas import Difference, Effect, SchemaDiff
from replay_contract_tools._compat.shapes import Shape, alternatives
from replay_contract_tools._document import Json, referred_name

UPGRADES = "x-replay-upgrades"
LOST = "is gone"
"""How the text of a difference begins where a rename would lose the field's value."""


class _StoredDiff(SchemaDiff):
    """Sees an old object as a reader does: with its fields renamed, and without those that were dropped."""

    minds_class_names = False

    def _properties(self, old: Shape, new: Shape) -> Iterator[Difference]:
        renames = {
            former: name for name, (_, schema) in new.properties.items() for former in _former_names(schema)
        }
        properties = {renames.get(name, name): value for name, value in old.properties.items()}
        required = {renames.get(name, name) for name in old.required}
        dropped = [name for name in properties if name not in new.properties]
        added = [name for name in new.properties if name not in properties]
        for name in dropped if added else ():
            yield Difference(
                f"{new.place}.{name}", f"{LOST}, and {' and '.join(added)} is new", Effect.NARROWS
            )
        for name, (_, schema) in old.properties.items():
            for former in _former_names(schema) if renames.get(name, name) in new.properties else ():
                if former not in renames:
                    yield Difference(
                        f"{new.place}.{former}", f"{LOST} from the former names of {name}", Effect.NARROWS
                    )
        if new.keywords.get("additionalProperties") is not False:
            properties = {name: value for name, value in properties.items() if name not in dropped}
        if dropped:  # That a likely rename is required would only repeat it.
            required.update(added[: len(dropped)])
        required &= properties.keys() | new.required
        yield from super()._properties(replace(old, properties=properties, required=frozenset(required)), new)


def stored_breaks(old: Json, new: Json, unions: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Each place, what happened there, and the cure."""
    diff = _StoredDiff(old, new)
    before, after = old["components"].get("schemas", {}), new["components"].get("schemas", {})
    affected = defaultdict(list)
    for union in unions:
        if union not in before or union not in after:
            continue
        successors = _variants(new, union)
        for tag, name in _variants(old, union).items():
            successor = successors.get(tag)
            if successor is None:
                if not _gains_upgrade(before[union], after[union]):
                    affected[name, f"is no longer a kind of {union}"].append(union)
            elif not _gains_upgrade(before[name], after[successor]):
                for each in diff.compare(_reference(name), _reference(successor), successor):
                    if Effect.NARROWS in each.effect:
                        affected[each.place, each.text].append(successor)
    for (place, text), events in affected.items():
        cure = f'name a function that upgrades it in "{UPGRADES}" of {", ".join(dict.fromkeys(events))}'
        if text.startswith(LOST):
            former = place.rpartition(".")[2]
            cure = f'for a rename, give the new field "x-replay-was": {json.dumps([former])}; else {cure}'
        yield place, text, cure


def _variants(document: Json, name: str) -> dict[str, str]:
    """The names of a union's events, by their tags."""
    schema = document["components"]["schemas"][name]
    members = [member for member in schema.get("oneOf") or schema.get("anyOf") or () if "$ref" in member]
    if not members or "properties" in schema:
        return {alternatives(document, schema, name)[0].tag or name: name}
    return {
        tag: each for member in members for tag, each in _variants(document, referred_name(member)).items()
    }


def _gains_upgrade(old: Json, new: Json) -> bool:
    return bool(set(new.get(UPGRADES, ())) - set(old.get(UPGRADES, ())))


def _former_names(schema: object) -> list[str]:
    if not isinstance(schema, dict):
        return []
    inherited = [name for part in schema.get("allOf", ()) for name in _former_names(part)]
    return [*schema.get("x-replay-was", ()), *inherited]


def _reference(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}
