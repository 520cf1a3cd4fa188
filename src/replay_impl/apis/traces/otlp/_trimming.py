"""Makes a span or a log record smaller, in place, by putting a marker where its largest values were."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from replay_impl.base import jsontext

# A smaller value is kept: a record that only fits without those has too little left to be of use.
_LEAST_BYTES = 256
_VALUES = ("value", "body")
# An image inside a text, such as the JSON of a conversation, which stays readable without it.
_BASE64 = re.compile(r"(?<![A-Za-z0-9+/\\])[A-Za-z0-9+/]{4096,}+={0,2}")


class _Place(NamedTuple):
    holder: dict[str, Any]
    name: str

    @property
    def size(self) -> int:
        return len(jsontext.dumps(self.holder[self.name]))


def trim(record: Any, excess: int) -> bool:
    """Takes out at least `excess` bytes if it can, and says whether it took any. It loses least first."""
    left = _cut(_texts(record), _without_base64, excess)
    for _ in range(2):  # A value that has lost its long texts may still be large.
        left = _cut(_candidates(record), _replaced, left)
    return left < excess


def _cut(places: Iterator[_Place], shorten: Callable[[_Place, int], int], excess: int) -> int:
    """The excess that remains."""
    if excess <= 0:
        return excess
    sized = [(size, place) for place in places if (size := place.size) >= _LEAST_BYTES]
    for size, place in sorted(sized, key=lambda pair: -pair[0]):
        excess -= size - shorten(place, size)
        if excess <= 0:
            break
    return excess


def _marker(size: int) -> str:
    return f"[left out by Replay: {size} bytes]"


def _without_base64(place: _Place, size: int) -> int:
    """Like `_replaced`, it returns the new size."""
    if place.name == "stringValue":
        place.holder[place.name] = _BASE64.sub(lambda run: _marker(len(run[0])), place.holder[place.name])
    return place.size


def _replaced(place: _Place, size: int) -> int:
    if place.name in _VALUES:
        place.holder[place.name] = {"stringValue": _marker(size)}
        return place.size
    name = "stringValue" if place.name == "bytesValue" else place.name
    del place.holder[place.name]
    place.holder[name] = _marker(size)
    return _Place(place.holder, name).size + len(name) - len(place.name)


def _texts(part: Any) -> Iterator[_Place]:
    """Every long text, at any depth. A key stays, since a mask may hide its value by it."""
    if isinstance(part, list):
        for item in part:
            yield from _texts(item)
    elif isinstance(part, dict):
        for name, member in part.items():
            if not isinstance(member, str):
                yield from _texts(member)
            elif len(member) >= _LEAST_BYTES and name != "key":
                yield _Place(part, name)


def _candidates(part: dict[str, Any]) -> Iterator[_Place]:
    """Long texts, but a whole value where that is large for its many small parts, as an embedding is."""
    for name, member in part.items():
        if name in _VALUES:
            whole, texts = _Place(part, name), list(_texts(member))
            yield from texts if 2 * sum(text.size for text in texts) >= whole.size else [whole]
        elif isinstance(member, str) and name != "key":
            yield _Place(part, name)
        elif isinstance(member, dict | list):
            for item in member if isinstance(member, list) else [member]:
                yield from _candidates(item)
