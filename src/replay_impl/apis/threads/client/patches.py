"""Applies the JSON Patch of an activity."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import jsonpatch

from replay_contracts import wire
from replay_impl.base import jsontext

# Each `copy` can double a document, so a short patch could else fill the server's memory.
MAX_COPIED_BYTES = 1_000_000
_COPIED_BYTES_FOR_EACH_PATCH = 2000


@dataclass
class CopyAllowance:
    """The bytes that the patches of one thread may still copy. Each patch adds a little."""

    left: int = MAX_COPIED_BYTES


def patched(
    document: Any, operations: list[wire.AgUiActivityDeltaPatchItem], allowance: CopyAllowance | None = None
) -> Any:
    """A changed copy, or None if the patch does not apply. The client skips such a patch.

    The copy shares with the document all that the patch does not touch.
    """
    allowance = allowance or CopyAllowance()
    allowance.left = min(allowance.left + _COPIED_BYTES_FOR_EACH_PATCH, MAX_COPIED_BYTES)
    own: dict[int, Any] = {}
    try:
        for operation in deepcopy(operations):
            if operation["op"] == "copy":
                if allowance.left <= 0:
                    return None
                allowance.left -= len(jsontext.dumps(_pointer(operation["from"]).resolve(document)))
            if operation["op"] == "move":
                document = _detached(document, _pointer(operation["from"]).parts, own)
                document = _detached(document, _before_removal(operation), own)
            document = _detached(document, _pointer(operation["path"]).parts, own)
            document = jsonpatch.apply_patch(document, [operation], in_place=True)
    except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException, TypeError, RecursionError):
        return None
    return document


def _pointer(text: str) -> Any:
    return jsonpatch.JsonPointer(text)


def _before_removal(move: Any) -> list[str]:
    """The path that a move adds to, as it is before the move takes an earlier item out of a list on it."""
    source, target = _pointer(move["from"]).parts, list(_pointer(move["path"]).parts)
    level = len(source) - 1
    if 0 <= level < len(target) and source[:level] == target[:level] and _is_index(target[level]):
        target[level] = str(int(target[level]) + 1)
    return target


def _is_index(part: str) -> bool:
    return part.isdecimal() and len(part) < 10


def _detached(value: Any, path: list[str], own: dict[int, Any]) -> Any:
    """With copies of the objects and lists that lead to the path's end. `own` has those made so far."""
    if not path or not isinstance(value, dict | list):
        return value
    if id(value) not in own:
        value = value.copy()
        own[id(value)] = value
    if isinstance(value, dict) and path[0] in value:
        value[path[0]] = _detached(value[path[0]], path[1:], own)
    elif isinstance(value, list) and _is_index(path[0]) and int(path[0]) < len(value):
        value[int(path[0])] = _detached(value[int(path[0])], path[1:], own)
    return value
