"""Each model call repeats the history and the tools of the one before. A trace reads each of them once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import msgspec

from replay_impl.apis.traces.attributes import MAX_INNER_DEPTH, Fields, parsed
from replay_impl.base import jsontext

T = TypeVar("T")

# A request holds a list of messages, and LangChain's holds a list of such lists.
SPLIT_LEVELS = 3
_split = msgspec.json.Decoder(list[msgspec.Raw] | dict[str, msgspec.Raw]).decode


class Repeats:
    """What one trace has read so far. Its callers share each result, and must not change it."""

    def __init__(self) -> None:
        self._values: dict[bytes, Any] = {}
        self._read: dict[Hashable, Any] = {}
        self._last: tuple[str, Any] = ("", "")

    def parsed(self, given: Any) -> Any:
        """As `attributes.parsed`, but an item that was written alike before is the same object as then."""
        if not isinstance(given, str) or not given.startswith(("{", "[")):
            return parsed(given)
        if given is not self._last[0]:
            try:
                self._last = (given, self._shared(given.encode(), level=0))
            except (ValueError, RecursionError, msgspec.DecodeError):
                return parsed(given)
        return self._last[1]

    def _shared(self, data: bytes, level: int) -> Any:
        if level == 0 or (level < SPLIT_LEVELS and data.startswith(b"[")):
            parts = _split(data)
            if isinstance(parts, list):
                return [self._shared(bytes(part), level + 1) for part in parts]
            return {name: self._shared(bytes(part), level + 1) for name, part in parts.items()}
        if data not in self._values:
            self._values[data] = jsontext.parse(data, MAX_INNER_DEPTH - level)
        return self._values[data]

    def of_value(self, read: Callable[[Any], T], value: Any) -> T:
        """`read(value)`, once for each object."""
        known = self._read.get((read, id(value)))
        if known is None:
            known = self._read[read, id(value)] = (
                read(value),
                value,
            )  # The value keeps its id while it is held.
        result: T = known[0]
        return result

    def of_items(self, read: Callable[[list[Any]], T], items: list[Any]) -> T:
        """`read(items)`, once for each list of the same texts and objects."""
        key = (read, *[item if isinstance(item, str) else id(item) for item in items])
        known = self._read.get(key)
        if known is None:
            known = self._read[key] = (read(items), items)
        result: T = known[0]
        return result

    def of_numbered(self, read: Callable[[Fields], list[T]], attributes: Fields, prefix: str) -> list[T]:
        """What `read` makes of each item of a flattened list, joined."""
        get = attributes.values.__getitem__
        results: list[T] = []
        for names, keys in attributes.shape.numbered(prefix):
            values = tuple(map(get, keys))
            key: Hashable = (read, names, values)
            try:
                known = self._read.get(key)
            except TypeError:  # A list or a map is among the values.
                key, known = None, None
            if known is None:
                known = read(Fields(dict(zip(names, values, strict=True))))
                if key and all(isinstance(value, str) for value in values):  # Python takes 1 for True.
                    self._read[key] = known
            results += known
        return results
