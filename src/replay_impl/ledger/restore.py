"""Restores an export. All of it is verified first, and a restore that was interrupted can be run again."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import IO, NamedTuple

from replay_impl.ledger import archive
from replay_impl.ledger.archive import BadArchive, Header, Verdict
from replay_impl.ledger.core import CHUNK_BYTES, CHUNK_EVENTS, Ledger
from replay_impl.ledger.model import Change, Mark, Record, Stream, StreamKey, Write


class Stored(NamedTuple):
    """What a restore or an import did to one stream."""

    key: StreamKey
    stored: int
    already_stored: int


async def restore(
    ledger: Ledger,
    lines: Iterable[tuple[int, bytes]],
    on_stored: Callable[[int, int], None],
    tenant: str | None = None,
) -> list[Stored]:
    with tempfile.TemporaryFile() as spool:
        total = await _check(ledger, _copied(lines, spool), tenant)
        spool.seek(0)
        results, done = [], 0
        for part in archive.read(enumerate((line[:-1] for line in spool), 1)):
            if isinstance(part, Header):
                writer = _StreamWriter(ledger, part, await ledger.get(part.key))
            elif isinstance(part, Verdict):
                results.append(await writer.finish())
            else:
                await writer.add(part)
                done += isinstance(part, Record)
                if not done % CHUNK_EVENTS:
                    on_stored(done, total)
        return results


def _copied(lines: Iterable[tuple[int, bytes]], spool: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    for number, line in lines:
        spool.write(line + b"\n")
        yield number, line


async def _check(ledger: Ledger, lines: Iterable[tuple[int, bytes]], tenant: str | None) -> int:
    """Refuse a broken chain, and a stream that is stored with another history. Returns the event count."""
    total = 0
    for part in archive.read(lines):
        if isinstance(part, Header):
            if tenant not in (None, part.tenant):
                raise BadArchive(f"{part.key} belongs to tenant {part.tenant}, and its hashes cover that")
            total += part.sequence
            stored, shared = await ledger.get(part.key), None
            if stored:  # The shorter of the two must be the start of the other.
                last = min(stored.sequence, part.sequence)
                shared = [r async for rs in ledger.records(stored, last - 1, last) for r in rs][:1]
        elif isinstance(part, Record) and stored and part.sequence == last:
            if [part] != shared:
                command = f"replay delete {stored.key} --tenant {stored.key.tenant}"
                raise BadArchive(
                    f"{stored.key} is stored with other events; to replace it, first run `{command}`"
                )
        elif isinstance(part, Verdict) and part.fault:
            raise BadArchive(f"{part.header.key} at sequence {part.fault.sequence}: {part.fault.reason}")
    return total


class _StreamWriter:
    """Keeps the stream open until its last mark is in."""

    def __init__(self, ledger: Ledger, header: Header, stored: Stream | None) -> None:
        self._ledger = ledger
        self._header = header
        self._already = self._sequence = stored.sequence if stored else 0
        self._complete = bool(stored and (stored.listing.closed or stored.sequence > header.sequence))
        self._records: list[Record] = []
        self._marks: list[Mark] = []
        self._size = 0

    async def add(self, part: Record | Mark) -> None:
        if self._complete:
            return
        if isinstance(part, Mark):
            self._marks.append(part)
        elif part.sequence > self._already:
            self._records.append(part)
            self._size += len(part.data)
        if len(self._records) + len(self._marks) >= CHUNK_EVENTS or self._size >= CHUNK_BYTES:
            await self._flush(closed=False)

    async def finish(self) -> Stored:
        if not self._complete:
            await self._flush(closed=self._header.closed)
        already = min(self._already, self._header.sequence)
        return Stored(self._header.key, self._sequence - self._already, already)

    async def _flush(self, *, closed: bool) -> None:
        listing = replace(self._header.listing, closed=closed)
        times = [record.recorded_at for record in self._records]
        change = Change([record.data for record in self._records], listing, self._marks, times)
        head = await self._ledger.write(Write(self._header.key, lambda _: change, (), self._sequence))
        self._sequence, self._records, self._marks, self._size = head.sequence, [], [], 0
