"""Derives a stream's head, listing and marks from its records, and compares stored ones with them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any, Self

from replay_contracts.base import Event
from replay_impl.base import jsontext
from replay_impl.base.problems import brief
from replay_impl.ledger import Current, Listing, Mark, Record, Stream, StreamKey
from replay_impl.ledger.errors import Underivable
from replay_impl.ledger.indexes import Difference
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.recording.derivation import Derivation
from replay_impl.recording.marks import DerivedMarks

MAX_DIFFERENCES = 20
"""How many are named of a stream's listing, and how many of its marks."""
ABSENT = object()


class Refold:
    """Takes one stream's records from the first. Without a derivation it follows only size and times."""

    def __init__(self, key: StreamKey, stored: Listing, derivation: Derivation | None) -> None:
        self.marks = DerivedMarks()
        self.derivation = derivation
        self._key = key
        self._stored = stored
        self._head: Stream | None = None
        self._mark_differences: list[Difference] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.marks.close()

    @property
    def sequence(self) -> int:
        return self._head.sequence if self._head else 0

    def feed(self, records: Sequence[Record]) -> list[Mark]:
        """Fold the next records, and return the marks that they add."""
        added: list[Mark] = []
        for _, group in groupby(records, key=lambda record: record.recorded_at):
            added += self._fold(list(group))
        return added

    def listing(self, stored: Listing) -> Listing:
        """The listing as it should be stored, with what is carried over from the stored one."""
        self._stored = stored
        if self.derivation is None or self._head is None:
            return stored
        try:
            listing = self.derivation.finish(self._head.listing, self.derivation.carried_from(stored))
            return replace(listing, attributes=jsontext.loads(jsontext.dumps(listing.attributes)))
        except Exception as error:
            raise Underivable(self.sequence, error) from error

    def head(self, stored: Stream) -> Stream:
        """The head as it should be stored."""
        if self._head is None:
            return stored
        return replace(
            stored,
            size=self._head.size,
            created_at=self._head.created_at,
            updated_at=self._head.updated_at,
            listing=self.listing(stored.listing),
        )

    def meet_marks(self, stored_marks: Iterable[Mark]) -> None:
        """Give it every stored mark, after the last record."""
        for stored in stored_marks:
            derived = self.marks.meet(stored)
            if derived != stored and len(self._mark_differences) < MAX_DIFFERENCES:
                value = derived.value if derived else ABSENT
                self._mark_differences.append(_difference(_mark_place(stored), stored.value, value))

    def mark_differences(self) -> list[Difference]:
        missing = self.marks.unmet(MAX_DIFFERENCES - len(self._mark_differences))
        return self._mark_differences + [
            _difference(_mark_place(mark), ABSENT, mark.value) for mark in missing
        ]

    def _event(self, data: bytes) -> Event:
        """The bytes stay the stored ones, since marks hold their sizes and digests."""
        return Event(data, jsontext.parse(in_todays_shape(self._key.api, data)))

    def _fold(self, records: list[Record]) -> Sequence[Mark]:
        before, last = self._head, records[-1]
        listing = self._stored
        marks: Sequence[Mark] = ()
        if self.derivation:
            try:
                events = [self._event(record.data) for record in records]
                known = self.marks.latest(self.derivation.marks_read(events))
                current = Current(before, known, last.recorded_at)
                carried = self.derivation.carried_from(self._stored)
                change = self.derivation.fold(self._key, current, events, carried)
            except Exception as error:
                raise Underivable(records[0].sequence, error) from error
            listing, marks = change.listing, change.marks
            self.marks.add(marks)
        self._head = Stream(
            key=self._key,
            uid=0,
            revision=0,
            sequence=last.sequence,
            hash=last.hash,
            size=(before.size if before else 0) + sum(len(record.data) for record in records),
            created_at=before.created_at if before else last.recorded_at,
            updated_at=last.recorded_at,
            listing=listing,
        )
        return marks


def head_differences(stored: Stream, derived: Stream) -> list[Difference]:
    found = [
        difference
        for name in ("size", "created_at", "updated_at")
        for difference in _compare(name, getattr(stored, name), getattr(derived, name))
    ]
    return found + listing_differences(stored.listing, derived.listing)


def listing_differences(stored: Listing, derived: Listing) -> list[Difference]:
    found = (
        difference
        for name in ("status", "closed", "owner", "label", "sort_time", "attributes")
        for difference in _compare(name, getattr(stored, name), getattr(derived, name))
    )
    return list(islice(found, MAX_DIFFERENCES))


def _compare(path: str, stored: Any, derived: Any) -> Iterator[Difference]:
    """Types count, since Python takes `true` and `1` for equal and a client does not."""
    if isinstance(stored, dict) and isinstance(derived, dict):
        for name in derived | stored:
            yield from _compare(f"{path}.{name}", stored.get(name, ABSENT), derived.get(name, ABSENT))
    elif isinstance(stored, list) and isinstance(derived, list) and len(stored) == len(derived):
        for index, pair in enumerate(zip(stored, derived, strict=True)):
            yield from _compare(f"{path}[{index}]", *pair)
    elif stored != derived or isinstance(stored, bool) != isinstance(derived, bool):
        yield _difference(path, stored, derived)


def _difference(what: str, stored: Any, derived: Any) -> Difference:
    return Difference(brief(what, 200), _spelled(stored), _spelled(derived))


def _spelled(value: Any) -> str:
    return "absent" if value is ABSENT else brief(jsontext.dumps(value).decode(), 120)


def _mark_place(mark: Mark) -> str:
    return f"the mark {mark.name} at event {mark.sequence}"
