"""Restores an export. All of it is verified first, and a restore that was interrupted can be run again.

Listings and marks are derived from the events anew, so those in the file need not be trusted.
"""

import shlex
import tempfile
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import IO, NamedTuple

from replay_impl.ledger import Change, Ledger, Mark, Record, Stream, StreamKey, Tombstone, Write, archive
from replay_impl.ledger.archive import BadArchive, Content, Header, ObjectHeader, Part, Verdict
from replay_impl.ledger.core import CHUNK_BYTES, CHUNK_EVENTS
from replay_impl.recording.derivation import Derivation
from replay_impl.recording.exports import Checked, checked_parts
from replay_impl.recording.refold import Refold, listing_differences
from replay_impl.storage.objects import Objects, StoredObject

Lines = Iterable[tuple[int, bytes]]


class Stored(NamedTuple):
    """What a restore or an import did to one stream."""

    key: StreamKey
    stored: int
    already_stored: int


@dataclass
class Restorer:
    ledger: Ledger
    on_stored: Callable[[int, int], None]
    tenant: str | None = None
    derivations: Mapping[str, Derivation] = field(default_factory=dict)
    open_objects: Callable[[], Objects] | None = None
    corrected: list[Checked] = field(default_factory=list)
    """The streams whose listing or marks in the file differ from their events."""
    tombstones: int = 0
    objects: int = 0
    _done: int = 0
    _total: int = 0
    _objects: Objects | None = None

    async def run(self, lines: Lines) -> list[Stored]:
        with tempfile.TemporaryFile() as spool:
            await self._check(_copied(lines, spool))
            spool.seek(0)
            results = []
            parts = archive.read(enumerate((line[:-1] for line in spool), 1))
            for part in parts:
                if isinstance(part, Header):
                    results.append(await self._store_stream(part, parts))
                elif isinstance(part, Tombstone) and self.ledger.upkeep:
                    await self.ledger.upkeep.add_tombstone(part)
                    self.tombstones += 1
                elif isinstance(part, ObjectHeader):
                    await self._store_object(part, parts)
            return results

    async def _check(self, lines: Lines) -> None:
        """Refuse a broken chain, and a stream that is stored with another history."""
        shared: Record | None = None
        for part in checked_parts(lines, self.derivations):
            if isinstance(part, Header):
                if self.tenant not in (None, part.tenant):
                    raise BadArchive(f"{part.key} belongs to tenant {part.tenant}, and its hashes cover that")
                self._total += part.sequence
                key, shared = part.key, await self._last_shared(part)
            elif isinstance(part, Record) and shared and part.sequence == shared.sequence and part != shared:
                raise _stored_otherwise(key)
            elif isinstance(part, Checked):
                self._judge(part)
            elif isinstance(part, Tombstone | ObjectHeader):
                self._admit(part)

    async def _last_shared(self, header: Header) -> Record | None:
        """The shorter of the stored and the exported stream must be the start of the other."""
        stored = await self.ledger.get(header.key)
        if stored is None:
            return None
        last = min(stored.sequence, header.sequence)
        async for records in self.ledger.records(stored, last - 1, last):
            if records[0].sequence == last:
                return records[0]
        raise _stored_otherwise(header.key)

    def _judge(self, checked: Checked) -> None:
        key, fault = checked.header.key, checked.findings.fault
        if fault:
            raise BadArchive(f"{key} at sequence {fault.sequence}: {fault.reason}")
        if checked.failure:
            raise BadArchive(f"{key} holds events that its API does not record: {checked.failure}")
        if checked.findings.differences:
            self.corrected.append(checked)

    def _admit(self, part: Tombstone | ObjectHeader) -> None:
        tenant = part.key.tenant if isinstance(part, Tombstone) else part.tenant
        if self.tenant not in (None, tenant):
            raise BadArchive(f"the export holds data of tenant {tenant}")
        if isinstance(part, Tombstone):
            if self.ledger.upkeep is None:
                raise BadArchive("this backend cannot restore tombstones; export without --complete")
        elif self.open_objects is None:
            raise BadArchive("the export holds objects, and there is no storage to restore them to")
        elif self._objects is None:
            self._objects = self.open_objects()

    async def _store_stream(self, header: Header, parts: Iterator[Part]) -> Stored:
        with Refold(header.key, header.listing, self.derivations.get(header.api)) as refold:
            if refold.derivation is None and self.ledger.upkeep:
                await self.ledger.upkeep.lower_derivation_version(header.api, header.derivation)
            writer = _StreamWriter(self.ledger, header, await self.ledger.get(header.key), refold)
            for part in parts:
                if isinstance(part, Verdict):
                    break
                if isinstance(part, Record | Mark):
                    await writer.add(part)
                if isinstance(part, Record):
                    self._done += 1
                    if self._done % CHUNK_EVENTS == 0:
                        self.on_stored(self._done, self._total)
            return await writer.finish()

    async def _store_object(self, header: ObjectHeader, parts: Iterator[Part]) -> None:
        async def chunks() -> AsyncIterator[bytes]:
            left = header.size_bytes
            while left:
                content = next(parts)
                assert isinstance(content, Content)
                left -= len(content.data)
                yield content.data

        assert self._objects
        self.objects += 1
        if await self._objects.find(header.tenant, header.object_id):
            return
        stored = StoredObject(
            object_id=header.object_id,
            bucket=self._objects.bucket,
            path=header.path,
            filename=header.filename,
            mime_type=header.mime_type,
            size_bytes=header.size_bytes,
        )
        await self._objects.restore(header.tenant, stored, chunks())


def _copied(lines: Lines, spool: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    for number, line in lines:
        spool.write(line + b"\n")
        yield number, line


def _stored_otherwise(key: StreamKey) -> BadArchive:
    command = shlex.join(["replay", "delete", str(key), "--tenant", key.tenant])
    return BadArchive(f"{key} is stored with other events; to replace it, first run `{command}`")


class _StreamWriter:
    """Without a derivation, it keeps the stream open until the file's last mark is in."""

    def __init__(self, ledger: Ledger, header: Header, stored: Stream | None, refold: Refold) -> None:
        self._ledger = ledger
        self._header = header
        self._refold = refold
        self._already = self._sequence = stored.sequence if stored else 0
        self._complete = bool(stored and (stored.listing.closed or stored.sequence > header.sequence))
        self._records: list[Record] = []
        self._marks: list[Mark] = []
        self._size = 0

    async def add(self, part: Record | Mark) -> None:
        if self._complete:
            return
        if len(self._records) + len(self._marks) >= CHUNK_EVENTS or self._size >= CHUNK_BYTES:
            await self._flush(last=False)
        if isinstance(part, Record):
            self._records.append(part)
            self._size += len(part.data)
        elif self._refold.derivation is None:
            self._marks.append(part)

    async def finish(self) -> Stored:
        if not self._complete:
            await self._flush(last=True)
        already = min(self._already, self._header.sequence)
        return Stored(self._header.key, self._sequence - self._already, already)

    async def _flush(self, *, last: bool) -> None:
        marks = self._marks + self._refold.feed(self._records)
        new = [record for record in self._records if record.sequence > self._already]
        self._records, self._marks, self._size = [], [], 0
        if self._refold.derivation and not new:
            return
        listing = self._refold.listing(self._header.listing)
        if not listing_differences(self._header.listing, listing):
            listing = self._header.listing  # In the file's order of keys, so that exports stay equal.
        change = Change(
            payloads=[record.data for record in new],
            listing=replace(listing, closed=listing.closed and last),
            marks=marks,
            recorded_at=[record.recorded_at for record in new],
        )
        write = Write(self._header.key, lambda _: change, expected_sequence=self._sequence)
        self._sequence = (await self._ledger.write(write)).sequence
