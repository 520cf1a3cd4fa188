"""Checkpoints: every stream's head in a file, to keep where the database's administrator cannot write.

The lines are an opening, the tombstones that exist already, the heads, and an end with a checksum.
"""

from collections.abc import AsyncGenerator, AsyncIterable, Iterable, Iterator
from typing import Annotated, Any, NamedTuple

import msgspec

from replay_impl.base import clock, jsontext
from replay_impl.ledger import archive
from replay_impl.ledger.archive import BadArchive
from replay_impl.ledger.batch import time_of_uid
from replay_impl.ledger.checksum import Checksum
from replay_impl.ledger.core import Ledger
from replay_impl.ledger.errors import StreamGone
from replay_impl.ledger.model import Stream, Tombstone

VERSION = 1
_CLOCK_SKEW = 3600 * 1_000_000
"""The microseconds by which another node's clock may be behind."""


class Head(archive.Keyed):
    sequence: Annotated[int, msgspec.Meta(ge=1, le=2**62)]
    hash: str
    owner: str | None


class Deviation(NamedTuple):
    """How the ledger departs from one line of a checkpoint. Only `DELETED` is in order."""

    kind: str
    detail: str


DELETED, REMOVED, CUT, REWRITTEN, REASSIGNED = "DELETED", "REMOVED", "CUT", "REWRITTEN", "REASSIGNED"


async def write(
    tombstones: AsyncIterable[Tombstone], streams: AsyncIterable[Stream], ledger: Ledger | None = None
) -> AsyncGenerator[bytes, None]:
    """The tombstones before a head are those of earlier streams of its id, and never its own.

    With the ledger, that includes the tombstone of a stream that is deleted and made anew meanwhile.
    """
    checksum, began = Checksum(), clock.now()
    written: set[int] = set()
    yield checksum.line({"replay_checkpoint": VERSION, "taken_at": clock.format_time(began)})
    async for tombstone in tombstones:
        written.add(hash(tombstone))
        yield checksum.line({"tombstone": archive.tombstone_fields(tombstone)})
    async for stream in streams:
        if ledger and time_of_uid(stream.uid) > began - _CLOCK_SKEW:
            missed = [each for each in await ledger.tombstones(stream.key) if hash(each) not in written]
            if missed and not await _still_exists(ledger, stream):
                continue  # One of them is its own.
            for tombstone in missed:
                yield checksum.line({"tombstone": archive.tombstone_fields(tombstone)})
        head = {"sequence": stream.sequence, "hash": stream.hash, "owner": stream.listing.owner}
        yield checksum.line({"head": stream.key._asdict() | head})
    yield jsontext.dumps({"end": {"checksum": checksum.hexdigest()}}) + b"\n"


async def _still_exists(ledger: Ledger, stream: Stream) -> bool:
    now = await ledger.get(stream.key)
    return now is not None and now.uid == stream.uid


def read(lines: Iterable[tuple[int, bytes]]) -> Iterator[Tombstone | Head]:
    checksum = Checksum()
    opened = ended = False
    for number, line in lines:
        try:
            value = jsontext.loads(line)
            if not opened:
                _check_opening(value)
                opened = True
            elif ended:
                raise BadArchive("a line follows the checkpoint's end", number)
            elif "end" in value:
                if value["end"]["checksum"] != checksum.hexdigest():
                    raise BadArchive("a line of the checkpoint is missing or was edited", number)
                ended = True
            elif "tombstone" in value:
                yield archive.read_tombstone(value["tombstone"])
            else:
                yield msgspec.convert(value["head"], Head)
        except archive.UNREADABLE as error:
            raise BadArchive(f"this is not a line of a checkpoint ({error})", number) from None
        checksum.cover(line)
    if not ended:
        raise BadArchive("the checkpoint is cut off: its end line is missing")


def _check_opening(value: Any) -> None:
    version = value.get("replay_checkpoint") if isinstance(value, dict) else None
    if version is None:
        raise BadArchive("it is not a checkpoint; `replay checkpoint` writes one")
    if version != VERSION:
        raise BadArchive(f"the checkpoint has format {version!r}; this release reads {VERSION}")


class Comparison:
    """Give it a checkpoint's lines in order. It trusts stored hashes, so verify the chains as well."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._old_tombstones: set[int] = set()  # Python's hashes of them, since there may be millions.

    async def deviation(self, line: Tombstone | Head) -> Deviation | None:
        if isinstance(line, Head):
            return await self._of_head(line)
        self._old_tombstones.add(hash(line))
        if line in await self._ledger.tombstones(line.key):
            return None
        return Deviation(REMOVED, f"its tombstone of {clock.format_time(line.deleted_at)} is gone or edited")

    async def _of_head(self, head: Head) -> Deviation | None:
        stream = await self._ledger.get(head.key)
        try:
            if stream and await self._hash_at(stream, head.sequence) == head.hash:
                if stream.listing.owner == head.owner:
                    return None
                return Deviation(REASSIGNED, f"its owner was {head.owner}, and is {stream.listing.owner}")
        except StreamGone:
            stream = None
        tombstones = await self._ledger.tombstones(head.key)
        first_new = next((each for each in tombstones if hash(each) not in self._old_tombstones), None)
        if first_new:
            return _of_tombstone(head, first_new, stream)
        if stream is None:
            return Deviation(REMOVED, f"it had reached event {head.sequence}, and is gone with no tombstone")
        if stream.sequence < head.sequence:
            return Deviation(CUT, f"it had reached event {head.sequence}, and now ends at {stream.sequence}")
        return Deviation(REWRITTEN, f"event {head.sequence} no longer has the hash {head.hash}")

    async def _hash_at(self, stream: Stream, sequence: int) -> str | None:
        async for records in self._ledger.records(stream, sequence - 1, sequence):
            if records[0].sequence == sequence:
                return records[0].hash
        return None


def _of_tombstone(head: Head, tombstone: Tombstone, successor: Stream | None) -> Deviation:
    """A delete must not cover up a cut or a rewrite that came before it."""
    who = f"by {tombstone.deleted_by} at {clock.format_time(tombstone.deleted_at)}"
    if tombstone.sequence < head.sequence:
        detail = (
            f"it had reached event {head.sequence}, and its tombstone ({who}) ends at {tombstone.sequence}"
        )
        return Deviation(CUT, detail)
    if tombstone.sequence == head.sequence and tombstone.hash != head.hash:
        return Deviation(REWRITTEN, f"its tombstone ({who}) has another hash for event {head.sequence}")
    reused = "; a new stream has its id" if successor else ""
    return Deviation(DELETED, f"{who}, as its tombstone says{reused}")
