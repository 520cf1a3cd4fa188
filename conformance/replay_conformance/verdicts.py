"""How a check ends, and how it says what it expected."""

import json
from typing import Any

MAX_SHOWN = 400


class Mismatch(Exception):
    """The server did not do as required."""

    def __init__(self, what: str, expected: str, seen: str) -> None:
        super().__init__(what)
        self.what, self.expected, self.seen = what, expected, seen


class Lacks(Exception):
    """The check cannot be made. The message completes "needs ..."."""


class Unanswered(Mismatch):
    """No whole answer came."""


def show(value: Any) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else json.dumps(value, default=repr)
    return text if len(text) <= MAX_SHOWN else f"{text[:MAX_SHOWN]}…"


def require(holds: Any, what: str, expected: str, seen: Any) -> None:
    if not holds:
        raise Mismatch(what, expected, show(seen))


def same(seen: Any, expected: Any, what: str) -> None:
    """Compare as JSON, and report the first place that differs."""
    if isinstance(seen, dict) and isinstance(expected, dict):
        for name in (*expected, *seen):
            if (name in seen) != (name in expected):
                sides = (show(side[name]) if name in side else "nothing" for side in (expected, seen))
                raise Mismatch(f"{what}.{name}", *sides)
    holds(seen, expected, what, same)


def holds(seen: Any, expected: Any, what: str, compare: Any = None) -> None:
    """Like `same`, but an object may have more fields than expected."""
    compare = compare or holds
    if isinstance(seen, dict) and isinstance(expected, dict):
        for name, value in expected.items():
            compare(seen.get(name), value, f"{what}.{name}")
    elif isinstance(seen, list) and isinstance(expected, list):
        for index, pair in enumerate(zip(seen, expected, strict=False)):
            compare(*pair, f"{what}[{index}]")
        if len(seen) != len(expected):
            raise Mismatch(what, f"{len(expected)} items", f"{len(seen)} items")
    elif seen != expected or isinstance(seen, bool) != isinstance(expected, bool):
        raise Mismatch(what, show(expected), show(seen))


def near(seen: float, expected: float, what: str, within: float = 1e-6) -> None:
    require(abs(seen - expected) <= within, what, show(round(expected, 9)), seen)


def rising(values: list[Any], what: str, *, strictly: bool = True) -> None:
    for index in range(1, len(values)):
        before, after = values[index - 1 : index + 1]
        in_order = before < after if strictly else before <= after
        require(
            in_order, f"{what}[{index}]", f"{'more than' if strictly else 'at least'} {show(before)}", after
        )


def needs(found: Any, what: str) -> Any:
    if not found:
        raise Lacks(what)
    return found
