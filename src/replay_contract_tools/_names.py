"""Generates the enum of API names, in a module so small that `replay --help` can import it."""

from replay_contract_tools._document import Json

MODULE = '''\
"""The APIs that hold streams, as each contract's `x-replay-streams` names them."""

from enum import StrEnum


# Clients that were generated before these APIs refuse their names, so an older route's answer holds
# one only when the request named it.
ON_REQUEST: frozenset[str] = frozenset({on_request})


class Api(StrEnum):
'''


def render_names(document: Json) -> str:
    members = "".join(f"    {name} = {name!r}\n" for name in document["x-replay-streams"]) or "    pass\n"
    return MODULE.format(on_request=document["x-replay-on-request"]) + members
