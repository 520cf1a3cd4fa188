"""Exports: streams as NDJSON that can be verified without a server, and restored with the same hashes.

Each stream is a `stream` line, its events, and its marks. A complete export goes on with `tombstone` lines,
and with an `object` line and `content` lines for each object. An `end` line closes the file with a checksum
of every line that the hash chains do not cover.
"""

import base64
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Iterable, Iterator
from dataclasses import asdict, dataclass
from tempfile import SpooledTemporaryFile
from typing import Annotated, Any, NamedTuple, TypedDict

import msgspec

from replay_contracts import wire
from replay_impl.base import clock, jsontext
from replay_impl.base.encoded import Encoded, embed, encode, stored
from replay_impl.ledger.chain import ChainCheck, Fault
from replay_impl.ledger.checksum import Checksum
from replay_impl.ledger.core import CHUNK_BYTES, Ledger
from replay_impl.ledger.errors import LedgerError, StreamGone
from replay_impl.ledger.model import Listing, Mark, Record, Stream, StreamKey, Tombstone

VERSION = 1
OPENING = b'{"replay_export":'
CONTENT_BYTES = 48 * 1024
SPOOL_BYTES = 16 * 1024 * 1024
_UNMASKED = "unmasked_"
"""An attribute whose name starts so holds what a mask hid. It is exported as null."""

Tenant = Annotated[str, msgspec.Meta(pattern=r"\A[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\Z")]
Name = Annotated[str, msgspec.Meta(pattern=r"\A[A-Za-z0-9][A-Za-z0-9._:@-]{0,199}\Z")]
TextId = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]{1,200}\Z")]
Text = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00\ud800-\udfff]{0,1000}\Z")]
Number = Annotated[int, msgspec.Meta(ge=-(2**62), le=2**62)]
UNREADABLE = (ValueError, LookupError, TypeError, msgspec.MsgspecError)


class BadArchive(LedgerError):
    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(f"line {line}: {reason}" if line else reason)


class Keyed(msgspec.Struct):
    """A line that names a stream."""

    tenant: Tenant
    api: Name
    id: TextId

    @property
    def key(self) -> StreamKey:
        return StreamKey(self.tenant, self.api, self.id)


class Header(Keyed):
    sequence: Annotated[int, msgspec.Meta(ge=1, le=2**62)]
    hash: str
    status: Name
    closed: bool
    owner: Text | None
    label: Text | None
    sort_time: Number
    attributes: dict[str, Any]
    derivation: Number = 1
    """The version of the rules that gave the listing and the marks."""

    @property
    def listing(self) -> Listing:
        return Listing(self.status, self.closed, self.owner, self.label, self.sort_time, self.attributes)


class _TombstoneLine(Keyed):
    deleted_by: Text
    deleted_at: str
    sequence: Number
    hash: Text


class ObjectHeader(msgspec.Struct):
    """Its content follows."""

    tenant: Tenant
    object_id: Annotated[str, msgspec.Meta(pattern=r"\Aobj_[0-9a-f]{27}\Z")]
    path: str
    filename: str
    mime_type: Annotated[str, msgspec.Meta(pattern=r"\A[!-~]{1,255}\Z")]
    size_bytes: Annotated[int, msgspec.Meta(ge=0)]


class _ExtraLine(TypedDict, total=False):
    tombstone: dict[str, Any]
    object: dict[str, Any]
    content: str


class Content(NamedTuple):
    data: bytes


@dataclass(frozen=True)
class Verdict:
    """Follows a stream's last line."""

    header: Header
    fault: Fault | None


Extra = Tombstone | ObjectHeader | Content
Part = Header | Record | Mark | Verdict | Extra


def record_line(record: Record) -> Encoded[wire.LedgerRecord]:
    event: Encoded[wire.StoredEvent] = stored(record.data)
    line: wire.LedgerRecord = {
        "sequence": record.sequence,
        "recorded_at": clock.format_time(record.recorded_at),
        "hash": record.hash,
        "event": embed(event),
    }
    return encode(line)


def tombstone_fields(tombstone: Tombstone) -> dict[str, Any]:
    return {
        **tombstone.key._asdict(),
        "deleted_by": tombstone.deleted_by,
        "deleted_at": clock.format_time(tombstone.deleted_at),
        "sequence": tombstone.sequence,
        "hash": tombstone.hash,
    }


def read_tombstone(fields: Any) -> Tombstone:
    line = msgspec.convert(fields, _TombstoneLine)
    return Tombstone(line.key, line.deleted_by, clock.parse_time(line.deleted_at), line.sequence, line.hash)


async def export(
    ledger: Ledger,
    streams: AsyncIterable[Stream],
    extras: AsyncIterable[Extra] | None = None,
    *,
    skip_deleted: bool = False,
) -> AsyncGenerator[bytes, None]:
    """Each stream is exported whole up to the head that it was listed with.

    One that is deleted meanwhile raises `StreamGone`, or with `skip_deleted` is left out.
    """
    checksum, count = Checksum(), 0
    versions = await ledger.upkeep.derivation_versions() if ledger.upkeep else {}
    yield checksum.line(wire.ExportOpening(replay_export=VERSION))
    async for stream in streams:
        extended = checksum.copy()
        chunks = _stream_lines(ledger, stream, versions.get(stream.key.api), extended)
        try:
            async for chunk in _all_or_nothing(chunks) if skip_deleted else chunks:
                yield chunk
        except StreamGone:
            if skip_deleted:
                continue
            raise
        checksum = extended
        count += 1
    if extras:
        async for extra in extras:
            yield b"".join(map(checksum.line, _extra_lines(extra)))
    end: wire.ExportEnd = {"end": {"streams": count, "checksum": checksum.hexdigest()}}
    yield encode(end) + b"\n"


async def _stream_lines(
    ledger: Ledger, stream: Stream, derivation: int | None, checksum: Checksum
) -> AsyncIterator[bytes]:
    header = stream.key._asdict() | {"sequence": stream.sequence, "hash": stream.hash}
    header |= asdict(stream.listing)
    header["attributes"] = {
        name: None if name.startswith(_UNMASKED) else value
        for name, value in stream.listing.attributes.items()
    }
    if derivation is not None:
        header["derivation"] = derivation
    yield checksum.line(wire.ExportedHead(stream=header))
    async for records in ledger.records(stream):
        yield b"\n".join(map(record_line, records)) + b"\n"
    async for marks in ledger.scan_marks(stream):
        yield b"".join(checksum.line(wire.ExportedMark(mark=list(mark))) for mark in marks)
    await ledger.require(stream)


async def _all_or_nothing(chunks: AsyncIterable[bytes]) -> AsyncIterator[bytes]:
    with SpooledTemporaryFile(SPOOL_BYTES) as spool:
        async for chunk in chunks:
            spool.write(chunk)
        spool.seek(0)
        while lines := spool.readlines(CHUNK_BYTES):
            yield b"".join(lines)


def _extra_lines(extra: Extra) -> Iterator[_ExtraLine]:
    if isinstance(extra, Tombstone):
        yield {"tombstone": tombstone_fields(extra)}
    elif isinstance(extra, ObjectHeader):
        yield {"object": msgspec.structs.asdict(extra)}
    else:
        for start in range(0, len(extra.data), CONTENT_BYTES):
            yield {"content": base64.b64encode(extra.data[start : start + CONTENT_BYTES]).decode()}


def read(lines: Iterable[tuple[int, bytes]]) -> Iterator[Part]:
    """The parts of one export, or of several joined end to end, from their compact lines."""
    reader = _Reader()
    for number, line in lines:
        try:
            yield from reader.take(line)
        except BadArchive as problem:
            raise BadArchive(str(problem), number) from None
        except UNREADABLE as error:
            raise BadArchive(f"this is not a line of an export ({error})", number) from None
    yield from reader.end_stream()
    if reader.inside:
        raise BadArchive("the export is cut off: its end line is missing")


class _Reader:
    def __init__(self) -> None:
        self.inside = False
        self._checksum = Checksum()
        self._stream: tuple[Header, ChainCheck] | None = None
        self._in_marks = False
        self._content_left = 0

    def take(self, line: bytes) -> Iterator[Part]:
        members = jsontext.members(line)
        if "event" in members and self._stream and not self._in_marks:
            record = _record(members)
            self._stream[1].feed([record])
            yield record
            return
        [(kind, value)] = jsontext.loads(line).items()
        self._in_marks = kind == "mark"
        if not self._in_marks:
            yield from self.end_stream()
        if self._content_left and kind != "content":
            raise BadArchive("the object before this line is cut off")
        if kind == "replay_export" and not self.inside:
            if value != VERSION:
                raise BadArchive(f"the export has format {value}; this release reads {VERSION}")
            self.inside, self._checksum = True, Checksum()
        elif kind == "end" and self.inside:
            if value["checksum"] != self._checksum.hexdigest():
                raise BadArchive("a stream is missing, or a stream, mark or other line was edited")
            self.inside = False
        else:
            yield self._part(kind, value)
        self._checksum.cover(line)

    def end_stream(self) -> Iterator[Verdict]:
        if self._stream:
            header, check = self._stream
            self._stream = None
            yield Verdict(header, check.against_head(header.sequence, header.hash))

    def _part(self, kind: str, value: Any) -> Part:
        if kind == "stream" and self.inside:
            header = msgspec.convert(value, Header)
            self._stream = header, ChainCheck(header.key)
            return header
        if kind == "mark" and self._stream:
            return Mark(*msgspec.convert(value, tuple[Text, Number, str]))
        if kind == "tombstone" and self.inside:
            return read_tombstone(value)
        if kind == "object" and self.inside:
            described = msgspec.convert(value, ObjectHeader)
            self._content_left = described.size_bytes
            return described
        if kind == "content":
            data = base64.b64decode(value, validate=True)
            if 0 < len(data) <= self._content_left:
                self._content_left -= len(data)
                return Content(data)
        raise BadArchive("this line is out of place in an export")


def _record(members: dict[str, jsontext.Raw]) -> Record:
    fields = [jsontext.loads(bytes(members[name])) for name in ("sequence", "recorded_at", "hash")]
    sequence, time, digest = msgspec.convert(fields, tuple[int, str, str])
    return Record(sequence, clock.parse_time(time), digest, bytes(members["event"]))
