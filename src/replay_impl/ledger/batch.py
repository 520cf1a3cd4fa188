"""Decides what a batch of appends writes. Every backend locks, loads, calls this, and stores."""

import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, count, repeat
from typing import NamedTuple

from replay_impl.base import clock
from replay_impl.ledger import chain
from replay_impl.ledger.errors import KeyReused, LedgerError, SequenceMismatch, StreamClosed, StreamDeleted
from replay_impl.ledger.model import (
    Append,
    Change,
    Current,
    Idempotency,
    Mark,
    Outcome,
    Stream,
    StreamKey,
    Write,
    Written,
    WrittenEvents,
)

# Sequence, bytes of the stream before the event, recorded time, hash, data.
EventRow = tuple[int, int, int, str, bytes]


class Receipt(NamedTuple):
    idempotency: Idempotency
    answer: bytes


@dataclass
class StreamUpdate:
    """All that a batch does to one stream."""

    before: Stream | None
    after: Stream
    events: list[EventRow] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


class _Step(NamedTuple):
    written: Written
    events: list[EventRow]
    marks: Sequence[Mark]


class Batch:
    """Applies appends in order to the loaded state. One that is refused leaves no trace."""

    def __init__(
        self,
        streams: Mapping[StreamKey, Stream],
        marks: Mapping[StreamKey, Mapping[str, Mark]],
        receipts: Sequence[Receipt],
        voided: Collection[Idempotency] = (),
    ) -> None:
        """`voided` names the receipts of appends to a stream that was deleted afterwards."""
        self._voided = voided
        self.now = clock.now()
        self.updates: dict[StreamKey, StreamUpdate] = {}
        self.new_receipts: list[Receipt] = []
        self._streams = dict(streams)
        self._marks = {key: dict(found) for key, found in marks.items()}
        self._receipts = {receipt.idempotency.identity: receipt for receipt in receipts}

    def apply(self, append: Append) -> Outcome | Exception:
        try:
            return self._repeat(append) or self._append(append)
        except Exception as refusal:
            return refusal

    def _repeat(self, append: Append) -> Outcome | None:
        if append.idempotency is None:
            return None
        earlier = self._receipts.get(append.idempotency.identity)
        if earlier is None:
            return None
        if earlier.idempotency != append.idempotency:
            raise KeyReused(append.idempotency.key)
        gone = any(write.key not in self._streams for write in append.writes)
        if gone or append.idempotency in self._voided:
            raise StreamDeleted(append.idempotency.key)
        return Outcome(earlier.answer, [])

    def _append(self, append: Append) -> Outcome:
        if len({write.key for write in append.writes}) < len(append.writes):
            raise LedgerError("An append may write to each stream only once.")
        steps = [self._decide(write) for write in append.writes]
        written = [step.written for step in steps]
        answer = append.answer(written)
        for step in steps:
            self._accept(step)
        if append.idempotency:
            receipt = self._receipts[append.idempotency.identity] = Receipt(append.idempotency, answer)
            self.new_receipts.append(receipt)
        return Outcome(answer, written)

    def _decide(self, write: Write) -> _Step:
        stream = self._streams.get(write.key)
        # The plan goes first: it may hide the stream's state from a caller who must not see it.
        change = write.plan(Current(stream, self._marks.get(write.key, {}), self.now))
        sequence = stream.sequence if stream else 0
        if stream and stream.listing.closed and (change.payloads or change.listing != stream.listing):
            raise StreamClosed(write.key, sequence)
        if write.expected_sequence not in (None, sequence):
            raise SequenceMismatch(write.key, write.expected_sequence or 0, sequence)
        if not stream and not change.payloads:
            raise LedgerError(f"{write.key} cannot be created without an event.")
        return self._extend(stream or self._create(write.key, change), change)

    def _create(self, key: StreamKey, change: Change) -> Stream:
        created_at = change.recorded_at[0] if change.recorded_at else self.now
        return Stream(
            key=key,
            uid=_new_uid(),
            revision=0,
            sequence=0,
            hash=chain.GENESIS,
            size=0,
            created_at=created_at,
            updated_at=created_at,
            listing=change.listing,
        )

    def _extend(self, stream: Stream, change: Change) -> _Step:
        payloads = change.payloads
        times = change.recorded_at or list(repeat(self.now, len(payloads)))
        hashes = chain.link(stream.key, stream.hash, stream.sequence, zip(times, payloads, strict=True))
        positions = list(accumulate(map(len, payloads), initial=stream.size))
        changed = bool(payloads) or change.listing != stream.listing
        after = Stream(
            key=stream.key,
            uid=stream.uid,
            revision=stream.revision + 1 if changed else stream.revision,
            sequence=stream.sequence + len(payloads),
            hash=hashes[-1] if hashes else stream.hash,
            size=positions[-1],
            created_at=stream.created_at,
            updated_at=times[-1] if times else stream.updated_at,
            listing=change.listing,
        )
        events = list(zip(count(stream.sequence + 1), positions, times, hashes, payloads))
        written = WrittenEvents(after, hashes)
        written.payloads = payloads
        return _Step(written, events, change.marks)

    def _accept(self, step: _Step) -> None:
        after = step.written.stream
        update = self.updates.setdefault(after.key, StreamUpdate(self._streams.get(after.key), after))
        update.after = self._streams[after.key] = after
        update.events += step.events
        update.marks += step.marks
        if step.marks:
            self._marks.setdefault(after.key, {}).update((mark.name, mark) for mark in step.marks)


_uid_counter = count(secrets.randbits(11))


def _new_uid() -> int:
    """Rises with time, which keeps index inserts together. A clash fails the commit, which is retried."""
    return clock.now() << 11 | next(_uid_counter) & 0x7FF


def time_of_uid(uid: int) -> int:
    """When the stream was stored. Its `created_at` is earlier if it was imported."""
    return uid >> 11
