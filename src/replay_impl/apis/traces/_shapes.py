"""What follows from the names of a span's attributes alone. A sender repeats few sets of names."""

from bisect import bisect_left
from collections.abc import Iterator
from types import ModuleType

# Shapes are kept until their names have this many characters, each name counted with its overhead.
MAX_KEPT_CHARACTERS = 2_000_000
NAME_OVERHEAD = 50

Names = tuple[str, ...]


class Shape:
    """It works each answer out once."""

    def __init__(self, keys: Names) -> None:
        self.conventions: tuple[ModuleType, ...] | None = None
        """Those that a span with these names speaks, once that was asked."""
        self._keys = keys
        self._sorted = sorted(keys)
        self._has: dict[Names, bool] = {}
        self._under: dict[str, list[tuple[str, str]]] = {}
        self._without: dict[frozenset[str], list[str]] = {}
        self._numbered: dict[str, list[tuple[Names, Names]]] = {}

    def has_prefix(self, prefixes: Names) -> bool:
        if prefixes not in self._has:
            self._has[prefixes] = any(next(self._starting(prefix), None) for prefix in prefixes)
        return self._has[prefixes]

    def under(self, prefix: str) -> list[tuple[str, str]]:
        """Each key that has the prefix, without it and with it."""
        if prefix not in self._under:
            self._under[prefix] = [(key[len(prefix) :], key) for key in self._starting(prefix)]
        return self._under[prefix]

    def without(self, names: frozenset[str]) -> list[str]:
        if names not in self._without:
            prefixes = tuple(name for name in names if name.endswith("."))
            kept = [key for key in self._keys if key not in names and not key.startswith(prefixes)]
            self._without[names] = kept
        return self._without[names]

    def numbered(self, prefix: str) -> list[tuple[Names, Names]]:
        """For each item of a flattened list, its own names and their keys."""
        if prefix not in self._numbered:
            found: dict[int, dict[str, str]] = {}
            for key in self._starting(f"{prefix}."):
                number, _, rest = key[len(prefix) + 1 :].partition(".")
                if number.isdecimal() and len(number) < 10:
                    found.setdefault(int(number), {})[rest] = key
            self._numbered[prefix] = [(tuple(found[n]), tuple(found[n].values())) for n in sorted(found)]
        return self._numbered[prefix]

    def _starting(self, prefix: str) -> Iterator[str]:
        for place in range(bisect_left(self._sorted, prefix), len(self._sorted)):
            if not self._sorted[place].startswith(prefix):
                return
            yield self._sorted[place]


class _KeptShapes:
    """Threads share it without a lock: at worst, a shape is worked out twice."""

    def __init__(self) -> None:
        self._shapes: dict[Names, Shape] = {}
        self._characters = 0

    def shape_of(self, keys: Names) -> Shape:
        shape = self._shapes.get(keys)
        if shape is None:
            shape = self._shapes[keys] = Shape(keys)
            self._characters += sum(map(len, keys)) + NAME_OVERHEAD * (len(keys) + 10)
            if self._characters > MAX_KEPT_CHARACTERS:
                self._shapes, self._characters = {}, 0
        return shape


shape_of = _KeptShapes().shape_of
