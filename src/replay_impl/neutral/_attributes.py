"""A recording's attributes: the names that all senders share, and the limits on what a row keeps."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from replay_impl.base import jsontext
from replay_impl.ledger.index.model import storable

MAX_VALUES = 64
MAX_NAME_CHARACTERS = 100
MAX_VALUE_CHARACTERS = 200
MAX_READ_VALUES = 1000
MAX_DEPTH = 4
TAG = "tag"
COMMON_NAMES = ("environment", "release", "service")
_SPELLINGS = {
    "env": "environment",
    "deployment.environment": "environment",
    "deployment.environment.name": "environment",
    "version": "release",
    "app_version": "release",
    "appVersion": "release",
    "service.version": "release",
    "service.name": "service",
    "service_name": "service",
    "serviceName": "service",
    "tags": TAG,
}

Pairs = tuple[tuple[str, str], ...]


def attributes_in(metadata: Mapping[str, Any]) -> Pairs:
    """Nested names are joined with dots, and a list gives a value for each item."""
    pairs = list(islice(_flattened("", metadata, MAX_DEPTH), MAX_READ_VALUES))
    stated = {name for name, _ in pairs} - {TAG}
    renamed = [
        (name if _SPELLINGS.get(name) in stated else _SPELLINGS.get(name, name), value)
        for name, value in pairs
    ]
    return tuple(renamed)


def _flattened(name: str, value: Any, depth: int) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping) and depth:
        for key, member in value.items():
            yield from _flattened(f"{name[:MAX_NAME_CHARACTERS]}.{key}" if name else key, member, depth - 1)
    elif isinstance(value, list) and depth:
        for item in value:
            yield from _flattened(name, item, depth - 1)
    elif value is not None:
        yield name, value if isinstance(value, str) else jsontext.dumps(value).decode()


def within_limits(pairs: Iterable[tuple[str, str]]) -> tuple[Pairs, bool]:
    """What a row keeps, and whether that is less than all. The common names and the tags are kept first."""
    kept: dict[tuple[str, str], None] = {}
    is_cut = False
    for name, value in sorted(pairs, key=lambda pair: (pair[0] not in COMMON_NAMES, pair[0] != TAG)):
        pair = kept_name(name), kept_value(value)
        if name and pair not in kept:
            if len(kept) == MAX_VALUES:
                return tuple(kept), True
            kept[pair] = None
            is_cut |= len(name) > MAX_NAME_CHARACTERS or len(value) > MAX_VALUE_CHARACTERS
    return tuple(kept), is_cut


def kept_name(name: str) -> str:
    """A filter splits at its first `=`, so a name can hold none."""
    return storable(name[:MAX_NAME_CHARACTERS]).replace("=", "_")


def kept_value(value: str) -> str:
    return storable(value[:MAX_VALUE_CHARACTERS])
