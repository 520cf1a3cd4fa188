"""Lets a released named tuple gain fields."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, TypeVar

Named = TypeVar("Named", bound=type[tuple[Any, ...]])


def unpacks_to(count: int) -> Callable[[Named], Named]:
    """As with `os.stat_result`, only the first `count` fields unpack. Read the later ones by name."""

    def decorate(named: Any) -> Any:
        def released_fields(self: Any) -> Iterator[Any]:
            return islice(tuple.__iter__(self), count)

        def replace(self: Any, /, **changes: Any) -> Any:
            changed = tuple.__new__(named, map(changes.pop, named._fields, tuple.__iter__(self)))
            if changes:
                raise ValueError(f"Got unexpected field names: {list(changes)}")
            return changed

        named.__iter__ = released_fields
        named._replace = replace
        named.__getnewargs__ = lambda self: self[:]
        return named

    return decorate
