"""Generates two small modules about streams: their APIs' names, and the older shapes of their events."""

import json
import re

from replay_contract_tools._document import ContractError, Contracts, Json

# It is so small that `replay --help` can import it.
MODULE = '''\
"""The APIs that hold streams, as each contract's `x-replay-streams` names them."""

from enum import StrEnum


# Clients that were generated before these APIs refuse their names, so an older route's answer holds
# one only when the request named it.
ON_REQUEST: frozenset[str] = frozenset({on_request})


class Api(StrEnum):
'''

UPGRADES = '''\
"""What the contracts say of events that were stored under an earlier schema."""

from typing import Any, Protocol

from replay_contracts import wire

# For each kind of stream, the union of its events.
UNIONS: dict[str, str] = {unions}
# The kinds of stream whose events have had another shape.
RESHAPED: frozenset[str] = frozenset({reshaped})


class Upgrades(Protocol):
    """A function for each name in an `x-replay-upgrades`."""
'''
UPGRADE = "\n    def {name}(self, old: dict[str, Any], /) -> wire.{event}: ...\n"


def render_upgrades(contracts: Contracts) -> str:
    unions: dict[str, str] = {}
    functions: dict[str, str] = {}
    reshaped = []
    for api, union in contracts.events.items():
        streams = contracts.apis[api].get("x-replay-streams", [])
        unions |= dict.fromkeys(streams, union)
        schemas = _reached(contracts.document, union)
        if re.search('"x-replay-(was|upgrades)":', json.dumps(schemas)):
            reshaped += streams
        for event, schema in schemas.items():
            for name in schema.get("x-replay-upgrades", ()):
                if functions.setdefault(name, event) != event:
                    raise ContractError(f"{event} and {functions[name]} both name the upgrade `{name}`")
    methods = "".join(UPGRADE.format(name=name, event=event) for name, event in functions.items())
    return UPGRADES.format(unions=unions, reshaped=reshaped or "") + methods


def _reached(document: Json, name: str) -> Json:
    schemas, pending = {}, [name]
    while pending:
        if (name := pending.pop()) not in schemas:
            schemas[name] = document["components"]["schemas"][name]
            pending += re.findall(r'"\$ref": "#/components/schemas/(\w+)"', json.dumps(schemas[name]))
    return schemas


def render_names(document: Json) -> str:
    members = "".join(f"    {name} = {name!r}\n" for name in document["x-replay-streams"]) or "    pass\n"
    return MODULE.format(on_request=document["x-replay-on-request"]) + members
