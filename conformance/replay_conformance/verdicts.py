"""How a check ends, and how it says what it expected."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

MAX_SHOWN = 400
_MAX_TEXT_SHOWN = 100
_Found = TypeVar("_Found")


class Mismatch(Exception):
    """The server did not do as required."""

    def __init__(self, what: str, expected: str, seen: str, kind: str = "") -> None:
        super().__init__(what)
        self.what, self.expected, self.seen = what, expected, seen
        self.kind = kind
        """Tells apart two faults in one place, such as a field that is missing and one that is wrong."""
        self.others: list[Mismatch] = []
        """Further mismatches that the same comparison found."""

    @property
    def signature(self) -> str:
        """The same for one fault in any item of a list, and on any data."""
        return f"{re.sub(r'[0-9]+', '#', self.what)} {self.kind}"


class Lacks(Exception):
    """The check cannot be made. The message completes "needs ..."."""


class Blocked(Exception):
    """The check would only fail again for a known cause. The message is that requirement's id."""


class Unanswered(Mismatch):
    """No whole answer came."""


def show(value: Any) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else json.dumps(value, default=repr)
    return text if len(text) <= MAX_SHOWN else f"{text[:MAX_SHOWN]}…"


def require(holds: Any, what: str, expected: str, seen: Any) -> None:
    if not holds:
        raise Mismatch(what, expected, show(seen))


def raise_distinct(mismatches: Iterable[Mismatch]) -> None:
    """Raise the first, carrying the others that are not repeats."""
    distinct: dict[str, Mismatch] = {}
    for mismatch in mismatches:
        distinct.setdefault(mismatch.signature, mismatch)
    if distinct:
        first, *others = distinct.values()
        first.others = others
        raise first


def same(seen: Any, expected: Any, what: str) -> None:
    """Compare as JSON, and report each place that differs."""
    if repr(seen) != repr(expected):  # Unlike ==, this tells true from 1.
        raise_distinct(_differences(seen, expected, what, exact=True))


def same_but_for_nulls(seen: Any, expected: Any, what: str) -> None:
    """Like `same`, for a source that does not say whether an empty field is null or absent."""
    if repr(seen) != repr(expected):
        same(_without_nulls(seen), _without_nulls(expected), what)


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_nulls(member) for name, member in value.items() if member is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list) else value


def holds(seen: Any, expected: Any, what: str, compare: Any = None) -> None:
    """Like `same`, but an object may have more fields than expected."""
    raise_distinct(_differences(seen, expected, what, exact=compare is same))


def _differences(seen: Any, expected: Any, what: str, *, exact: bool) -> Iterator[Mismatch]:
    if isinstance(seen, dict) and isinstance(expected, dict):
        for name, value in expected.items():
            if exact and name not in seen:
                yield Mismatch(f"{what}.{name}", show(value), "nothing", "missing")
            else:
                yield from _differences(seen.get(name), value, f"{what}.{name}", exact=exact)
        if exact:
            for name in sorted(seen.keys() - expected.keys()):
                yield Mismatch(f"{what}.{name}", "nothing", show(seen[name]), "unexpected")
    elif isinstance(seen, list) and isinstance(expected, list):
        yield from _list_differences(seen, expected, what, exact=exact)
    elif isinstance(seen, str) and isinstance(expected, str) and seen != expected:
        yield _text_difference(seen, expected, what)
    elif seen != expected or isinstance(seen, bool) != isinstance(expected, bool):
        yield Mismatch(what, show(expected), show(seen), "missing" if seen is None else "")


def _text_difference(seen: str, expected: str, what: str) -> Mismatch:
    """Of a long text, only the place where it goes wrong."""
    if max(len(seen), len(expected)) <= _MAX_TEXT_SHOWN:
        return Mismatch(what, show(expected), show(seen))
    differing = (place for place, pair in enumerate(zip(seen, expected, strict=False)) if pair[0] != pair[1])
    start = max(next(differing, min(len(seen), len(expected))) - 10, 0)

    def excerpt(text: str) -> str:
        return f"{len(text)} characters, from {start} on {show(text[start : start + 40])}"

    return Mismatch(what, excerpt(expected), excerpt(seen))


def _list_differences(seen: list[Any], expected: list[Any], what: str, *, exact: bool) -> Iterator[Mismatch]:
    differences = (
        difference
        for index, (one, other) in enumerate(zip(seen, expected, strict=False))
        for difference in _differences(one, other, f"{what}[{index}]", exact=exact)
    )
    if len(seen) == len(expected):
        yield from differences
        return
    # After a lost or added item all the others differ too, and that is one fault.
    text = f"{len(seen)} items"
    first = next(differences, None)
    if first:
        text += f"; {first.what} is {first.seen}, not {first.expected}"
    yield Mismatch(what, f"{len(expected)} items", text, "fewer" if len(seen) < len(expected) else "more")


def field_names(shape: object, *names: str) -> tuple[str, ...]:
    """These names, which the type checker holds to the fields of a generated type."""
    return names


def near(seen: float | None, expected: float, what: str, within: float = 1e-6) -> None:
    close = isinstance(seen, int | float) and abs(seen - expected) <= within
    require(close, what, show(round(expected, 9)), seen)


def rising(values: list[Any], what: str, *, strictly: bool = True) -> None:
    for index in range(1, len(values)):
        before, after = values[index - 1 : index + 1]
        in_order = before < after if strictly else before <= after
        require(
            in_order, f"{what}[{index}]", f"{'more than' if strictly else 'at least'} {show(before)}", after
        )


def needs(found: _Found | None, what: str) -> _Found:
    if not found:
        raise Lacks(what)
    return found
