"""Several events in one row of `events`, which is far quicker to write and to read than a row each.

A row has the sequence and hash of its last event, and the position of its first. `data` holds one event
a line, and `earlier_hashes` the binary hashes of all but the last. Format 1 has only rows of one event.
"""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from replay_impl.base.lines import Lines
from replay_impl.ledger.batch import EventRow
from replay_impl.ledger.model import Record, Stream
from replay_impl.ledger.sql.session import Row, Session, as_json

HASH_BYTES = 32
# Such a row fills a page of SQLite or half of one of PostgreSQL, so reading one event reads one page.
ROW_BYTES = 3900
# With fewer events in a commit, the commit's own cost hides any gain.
PACK_FROM_EVENTS = 16


class StoredRow(NamedTuple):
    sequence: int
    recorded_at: int
    hash: str
    data: bytes
    earlier_hashes: bytes | None


class Joined(NamedTuple):
    """The events that some rows claim to hold, one a line."""

    first: int
    last: int
    text: bytes


def pack(events: Sequence[EventRow]) -> list[Row]:
    """Consecutive events as rows of sequence, position, recorded time, hash, data and earlier hashes."""
    if len(events) < PACK_FROM_EVENTS:
        return [(*event, None) for event in events]
    sequences, positions, times, hashes, payloads = zip(*events, strict=True)
    rows: list[Row] = []
    for start, stop in _groups(times, payloads):
        last = stop - 1
        data = b"\n".join(payloads[start:stop])
        earlier_hashes = bytes.fromhex("".join(hashes[start:last])) or None
        rows.append((sequences[last], positions[start], times[last], hashes[last], data, earlier_hashes))
    return rows


def _groups(times: Sequence[int], payloads: Sequence[bytes]) -> Iterator[tuple[int, int]]:
    """The ranges of events that fit a row and share a time. An event with a line break stays alone."""
    start, room = 0, ROW_BYTES
    for index, data in enumerate(payloads):
        size = ROW_BYTES if 0x0A in data else len(data) + 1 + HASH_BYTES
        if index > start and (size > room or times[index] != times[start]):
            yield start, index
            start, room = index, ROW_BYTES
        room -= size
    yield start, len(payloads)


def unpack(rows: Iterable[StoredRow]) -> Iterator[Record]:
    """The events of rows in order. An event belongs to the first row that reaches its sequence."""
    reached = 0
    for last, recorded_at, last_hash, data, earlier_hashes in rows:
        if not earlier_hashes:
            yield Record(last, recorded_at, last_hash, data)
        else:
            earlier = len(earlier_hashes) // HASH_BYTES
            hashes = [*earlier_hashes.hex(" ", -HASH_BYTES).split()[:earlier], last_hash]
            sequences = range(last - earlier, last + 1)
            # A damaged row may have too few lines. Its last events then count as missing.
            for sequence, digest, line in zip(sequences, hashes, data.split(b"\n", earlier), strict=False):
                if sequence > reached:
                    yield Record(sequence, recorded_at, digest, line)
        reached = last


def _fitting(payloads: Iterable[bytes], max_bytes: int) -> int:
    """How many to keep, if the first one past the budget is the last."""
    return bisect_left(list(accumulate(map(len, payloads))), max_bytes) + 1


class PackedSession(Session):
    """Reads events from rows that hold one or several.

    The first row may begin with events that are not asked for, so the database gets a row more of budget.
    """

    @abstractmethod
    def stored_rows(self, source: str, /, **parameters: Any) -> Iterable[StoredRow]:
        """The rows that the query `source` picks, in order."""

    @abstractmethod
    def joined_payloads(self, stream: Stream, after: int, last: int, max_bytes: int) -> Joined | None:
        """The rows of the query `span` as one text, or None if it has none or they cannot be joined."""

    def read_payloads(
        self, stream: Stream, after: int, last: int, max_bytes: int
    ) -> tuple[Sequence[int], Sequence[bytes]]:
        """Whole rows are passed on unsplit. A damaged stream is read event by event."""
        joined = self.joined_payloads(stream, after, last, max_bytes + ROW_BYTES)
        if joined and joined.first <= after + 1:
            lines = Lines(joined.text)
            if len(lines) == joined.last - joined.first + 1:
                payloads: Sequence[bytes]
                payloads = lines.without(first=after + 1 - joined.first, last=max(joined.last - last, 0))
                if len(joined.text) > max_bytes:
                    payloads = payloads[: _fitting(payloads, max_bytes)]
                return range(after + 1, after + 1 + len(payloads)), payloads
        records = self.read_records(stream, after, last, max_bytes)
        return [record.sequence for record in records], [record.data for record in records]

    def read_records(self, stream: Stream, after: int, last: int, max_bytes: int) -> list[Record]:
        rows = self.stored_rows(
            "span",
            tenant=stream.key.tenant,
            stream=stream.uid,
            after=after,
            last=last,
            max_bytes=max_bytes + ROW_BYTES,
        )
        records = [record for record in unpack(rows) if after < record.sequence <= last]
        return records[: _fitting((record.data for record in records), max_bytes)]

    def pick_payloads(self, stream: Stream, sequences: Collection[int]) -> dict[int, bytes]:
        wanted = set(sequences)
        listed = as_json(list(wanted))
        rows = self.stored_rows("picked", tenant=stream.key.tenant, stream=stream.uid, sequences=listed)
        return {record.sequence: record.data for record in unpack(rows) if record.sequence in wanted}
