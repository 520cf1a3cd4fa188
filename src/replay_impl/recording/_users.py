"""Finds the users that attributes or metadata name, under any of the usual spellings."""

import re
from collections.abc import Iterator
from typing import Any

from replay_impl.base import jsontext

MAX_DEPTH = 8
# Such as `user`, `userId`, `enduser.id`, `enduser.pseudo.id` and `user_api_key_end_user_id`.
_NAMES_A_USER = re.compile(
    r"(?:^|[._-])(?:end)?user(?:[._-]?(?:pseudo\.)?(?:id|name|email|hash))?$", re.IGNORECASE
)


def users_among(value: Any, name: str = "", depth: int = MAX_DEPTH) -> Iterator[str]:
    """A text that holds a JSON object counts as that object."""
    is_user = _NAMES_A_USER.search(name[-40:]) is not None
    if isinstance(value, str | int) and is_user:
        yield str(value)
    if isinstance(value, str) and depth and value.lstrip().startswith("{"):
        try:
            value = jsontext.parse(value.encode(errors="replace"), 64)
        except ValueError:
            return
    if isinstance(value, dict) and depth:
        for key, member in value.items():
            yield from users_among(member, f"{name}.{key}", depth - 1)
    elif isinstance(value, list) and depth:
        for item in value:
            yield from users_among(item, name, depth - 1)
