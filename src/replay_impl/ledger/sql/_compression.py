"""Rows of large events, compressed with zstd. Readers get them back as the plain rows of packing.py.

Such a row has `plain_bytes`, the length of its text, and `base`. Consecutive rows with the same base are a
group, and the base is the sequence of the group's first event. A row's dictionary is `USUAL_TEXT` and then
the group's earlier rows, since a model call repeats the one before it, and often comes by itself.
"""

import sys
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from replay_impl.ledger.batch import EventRow, StreamUpdate
from replay_impl.ledger.model import Stream
from replay_impl.ledger.sql._usual_text import USUAL_TEXT
from replay_impl.ledger.sql.packing import HASH_BYTES, PackedSession, StoredRow, pack
from replay_impl.ledger.sql.session import Row

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# Smaller events are quicker to serve as they are, and their hashes would outweigh what is left of them.
COMPRESS_FROM_BYTES = 512
ROW_EVENTS = 64
ROW_BYTES = 1024 * 1024
# A group with this much takes no further row. They bound the work to read one event, and the reach of damage.
GROUP_EVENTS = 32
GROUP_BYTES = 2 * 1024 * 1024
# The checksum keeps a damaged row from serving as a dictionary.
OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 3,
    zstd.CompressionParameter.checksum_flag: 1,
}


class RawRow(NamedTuple):
    """A row as the database has it. The last two are None unless it is compressed."""

    sequence: int
    recorded_at: int
    hash: str
    data: bytes
    earlier_hashes: bytes | None
    plain_bytes: int | None
    base: int | None

    @property
    def first(self) -> int:
        return self.sequence - len(self.earlier_hashes or b"") // HASH_BYTES


class _Group:
    """The text of a group's rows, up to the event before `next`."""

    def __init__(self, base: int) -> None:
        self.base = self.next = base
        self._text = bytearray(USUAL_TEXT)

    @property
    def is_full(self) -> bool:
        return self.next - self.base >= GROUP_EVENTS or len(self._text) >= GROUP_BYTES

    def compress(self, text: bytes, last: int) -> bytes:
        data = zstd.compress(text, options=OPTIONS, zstd_dict=self._dictionary(len(text)))
        self._add(text, last)
        return data

    def decompress(self, row: RawRow) -> bytes | None:
        """None if the row is damaged, or is not the next."""
        size = row.plain_bytes
        if row.first != self.next or row.base != self.base or size is None or size < 0:
            return None
        decompressor = zstd.ZstdDecompressor(self._dictionary(size))
        try:
            text = decompressor.decompress(row.data, max_length=size + 1)
        except zstd.ZstdError:
            return None
        if len(text) != size or not decompressor.eof or decompressor.unused_data:
            return None
        self._add(text, row.sequence)
        return text

    def _dictionary(self, size: int) -> Any:
        """Only so much of the end, so that a short row stays quick. The length is part of the format."""
        end = self._text[-max(64 * 1024, 4 * size) :]
        return zstd.ZstdDict(end, is_raw=True).as_prefix

    def _add(self, text: bytes, last: int) -> None:
        self._text += text
        self.next = last + 1


class CompressingSession(PackedSession):
    @abstractmethod
    def raw_rows(self, source: str, /, **parameters: Any) -> Sequence[RawRow]:
        """The rows that the query `source` picks, in order."""

    def stored_rows(self, source: str, /, **parameters: Any) -> Iterable[StoredRow]:
        """A row that cannot be decompressed is left out, so that its events count as missing."""
        while True:
            raw = self.raw_rows(source, **parameters)
            rows = list(self._decompressed(raw, parameters["tenant"], parameters["stream"]))
            if rows or not raw or source != "span" or raw[-1].sequence >= parameters["last"]:
                return rows
            parameters["after"] = raw[-1].sequence  # Lost rows have used up the budget.

    def _decompressed(self, rows: Iterable[RawRow], tenant: str, uid: int) -> Iterator[StoredRow]:
        group, reached = _Group(0), 0
        for row in rows:
            text: bytes | None = row.data
            if row.plain_bytes is not None:
                if group.base != row.base:
                    group = _Group(row.base or 0)
                if reached < row.first - 1:
                    self._catch_up(group, tenant, uid, row.first)
                text = group.decompress(row)
            if text is not None:
                yield StoredRow(row.sequence, row.recorded_at, row.hash, text, row.earlier_hashes)
            reached = row.sequence

    def _catch_up(self, group: _Group, tenant: str, uid: int, until: int) -> None:
        """Read the group's rows before the event `until`."""
        if group.next < until < group.base + GROUP_EVENTS:
            for row in self.raw_rows("between", tenant=tenant, stream=uid, first=group.next, until=until):
                group.decompress(row)

    def rows_of(self, update: StreamUpdate) -> list[Row]:
        """The new events as the rows of `pack`, each with its plain bytes and its base."""
        events = update.events
        if all(len(event[-1]) < COMPRESS_FROM_BYTES for event in events):
            return _plain(events)
        rows: list[Row] = []
        group: _Group | None = None
        for part in _parts(events):
            sequences, positions, times, hashes, payloads = zip(*part, strict=True)
            text = b"\n".join(payloads)
            if len(text) < COMPRESS_FROM_BYTES * len(part):
                rows += _plain(part)
                group = None
                continue
            if update.before and not rows:
                group = self._open_group(update.before)
            if group is None or group.is_full:
                group = _Group(sequences[0])
            data = group.compress(text, sequences[-1])
            earlier_hashes = bytes.fromhex("".join(hashes[:-1])) or None
            columns = (sequences[-1], positions[0], times[-1], hashes[-1], data, earlier_hashes)
            rows.append((*columns, len(text), group.base))
        return rows

    def _open_group(self, head: Stream) -> _Group | None:
        """The stream's last group, if it has room and is sound."""
        stream = {"tenant": head.key.tenant, "stream": head.uid}
        rows = self.raw_rows("last_group", **stream, last=head.sequence, events=GROUP_EVENTS)
        if not rows or sum(row.plain_bytes or 0 for row in rows) >= GROUP_BYTES:
            return None
        group = _Group(rows[0].first)
        for row in rows:
            group.decompress(row)
        return group if group.next == head.sequence + 1 else None


def _plain(events: Sequence[EventRow]) -> list[Row]:
    return [(*row, None, None) for row in pack(events)]


def _parts(events: Sequence[EventRow]) -> Iterator[list[EventRow]]:
    """The runs of events that fit a row and share a time. An event with a line break stays alone."""
    part: list[EventRow] = []
    room = ROW_BYTES
    for event in events:
        _, _, recorded_at, _, data = event
        size = ROW_BYTES if 0x0A in data else len(data) + 1
        if part and (size > room or len(part) == ROW_EVENTS or recorded_at != part[0][2]):
            yield part
            part, room = [], ROW_BYTES
        part.append(event)
        room -= size
    yield part
