"""The ledger as its users see it, over any backend."""

from collections.abc import AsyncGenerator, AsyncIterator, Callable, Collection
from dataclasses import replace
from functools import cached_property
from typing import Self

from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.backend import Backend, BackendOptions, load_backend
from replay_impl.ledger.chain import ChainCheck, Fault
from replay_impl.ledger.commits import CommitQueue
from replay_impl.ledger.errors import StreamGone
from replay_impl.ledger.follow import Followers
from replay_impl.ledger.model import (
    Append,
    Mark,
    MarkRange,
    Outcome,
    Record,
    Slice,
    Stream,
    StreamKey,
    StreamQuery,
    Tombstone,
    Write,
)
from replay_impl.ledger.upkeep import Upkeep

# One read holds this much, plus at most one event.
CHUNK_EVENTS = 2000
CHUNK_BYTES = 1024 * 1024
CHUNK_RECORDS = 500  # Each is worked on, and other requests wait meanwhile.
MAX_SEQUENCE = 2**62


def is_closed(stream: Stream) -> bool:
    return stream.listing.closed


class Ledger:
    """Use it as an async context manager. Methods that take a `Stream` read up to that head."""

    def __init__(self, backend: Backend, poll_interval: float = 1) -> None:
        self._backend = backend
        self._followers = Followers(backend, poll_interval)
        self._commits = CommitQueue(backend, on_written=self._followers.hand_over)

    @classmethod
    def from_url(cls, url: str, options: BackendOptions | None = None) -> Self:
        options = options or BackendOptions()
        return cls(load_backend(url, options), options.poll_interval)

    async def __aenter__(self) -> Self:
        try:
            await self._backend.open()
        except BaseException:
            await self._backend.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._followers.close()
        await self._commits.drain()
        await self._backend.close()

    @cached_property
    def sql(self) -> Sql | None:
        """None where the backend does not offer it."""
        return self._backend if isinstance(self._backend, Sql) else None

    @cached_property
    def upkeep(self) -> Upkeep | None:
        """None where the backend offers no SQL."""
        return Upkeep(self.sql) if self.sql else None

    async def append(self, append: Append) -> Outcome:
        """The one way to write. It is durable on return."""
        return await self._commits.submit(append)

    async def write(self, write: Write) -> Stream:
        """Append to one stream, and return its new head."""
        return (await self.append(Append([write], weight=1 + len(write.marks)))).written[0].stream

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool = False) -> bool:
        deleted = await self._backend.delete(stream, by, only_if_unchanged=only_if_unchanged)
        self._followers.wake([stream.uid])
        return deleted

    async def forget_receipts(self, tenant: str, before: int) -> None:
        await self._backend.forget_receipts(tenant, before)

    async def get(self, key: StreamKey) -> Stream | None:
        part = await self._backend.read(key, 0, 0, 0)
        return part.stream if part else None

    async def read(self, key: StreamKey, after: int = 0, limit: int = CHUNK_EVENTS) -> Slice | None:
        """The head and the next events. Large events make a slice shorter than `limit`."""
        return await self._backend.read(key, min(after, MAX_SEQUENCE), limit, CHUNK_BYTES)

    async def scan(self, stream: Stream, after: int = 0, until: int | None = None) -> AsyncIterator[Slice]:
        """The events in `(after, until]`, a bounded slice at a time."""
        end = stream.sequence if until is None else min(until, stream.sequence)
        while after < end:
            part = await self.read(stream.key, after, min(end - after, CHUNK_EVENTS))
            if part is None or part.stream.uid != stream.uid or part.end <= after:
                raise StreamGone(stream.key)
            after = part.end
            if part.payloads:
                yield part

    async def records(
        self, stream: Stream, after: int = 0, until: int | None = None
    ) -> AsyncIterator[list[Record]]:
        """Like `scan`, with times and hashes."""
        end = stream.sequence if until is None else min(until, stream.sequence)
        while after < end:
            records = await self._backend.records(stream, after, min(end - after, CHUNK_RECORDS), CHUNK_BYTES)
            if not records:
                await self.require(stream)
                return
            after = records[-1].sequence
            yield records

    async def pick(self, stream: Stream, sequences: Collection[int]) -> dict[int, bytes]:
        """These events, all at once: the caller bounds their size."""
        found = await self._backend.pick(stream, sequences) if sequences else {}
        if len(found) < len(sequences):
            await self.require(stream)
        return found

    def follow(
        self,
        stream: Stream,
        after: int = 0,
        finished: Callable[[Stream], bool] = is_closed,
    ) -> AsyncGenerator[Slice, None]:
        """Stored events, then live ones, until the stream is finished or deleted."""
        return self._followers.follow(stream, after, finished)

    async def wait(self, stream: Stream, until: Callable[[Stream], bool] = is_closed) -> None:
        """Return when the head passes the test, the stream is deleted, or followers are released."""
        await anext(self.follow(stream, MAX_SEQUENCE, until), None)

    @property
    def releasing(self) -> bool:
        return self._followers.stopped

    def release_followers(self) -> None:
        """End every live reader, now and from now on, as for a shutdown."""
        self._followers.release()

    async def marks(self, stream: Stream, span: MarkRange) -> list[Mark]:
        return await self._backend.marks(stream, span)

    async def latest_mark(self, stream: Stream, name: str) -> Mark | None:
        found = await self.marks(stream, MarkRange((name, 0), f"{name} ", limit=1, backwards=True))
        return found[0] if found else None

    async def scan_marks(self, stream: Stream, prefix: str = "") -> AsyncIterator[list[Mark]]:
        """Every mark whose name starts so, by name and then sequence."""
        span = MarkRange((prefix, 0), f"{prefix}\x7f")
        while marks := await self.marks(stream, span):
            yield marks
            if len(marks) < span.limit:
                return
            span = replace(span, start=(marks[-1].name, marks[-1].sequence + 1))

    async def streams(self, query: StreamQuery) -> list[Stream]:
        query = replace(query, offset=min(query.offset, MAX_SEQUENCE))
        page = await self._backend.streams(query)
        if not any(stream.key.api in query.without_apis for stream in page):
            return page
        # A backend need not know this filter.
        wanted = []
        async for stream in self.scan_streams(replace(query, without_apis=(), offset=0)):
            if stream.key.api not in query.without_apis:
                wanted.append(stream)
            if len(wanted) == query.offset + query.limit:
                break
        return wanted[query.offset :]

    async def scan_streams(self, query: StreamQuery) -> AsyncIterator[Stream]:
        """Every match, read a page at a time."""
        while page := await self.streams(query):
            for stream in page:
                yield stream
            if len(page) < query.limit:
                return
            query = replace(query, after=position(page[-1], query), offset=0)

    async def count(self, query: StreamQuery) -> int:
        return await self._backend.count(query)

    async def tenants(self, api: str | None = None, status: str | None = None) -> list[str]:
        return await self._backend.tenants(api, status)

    async def every_tenant(self) -> list[str]:
        """Slower than `tenants`, and not misled by wrong counters."""
        return await self.upkeep.tenants() if self.upkeep else await self.tenants()

    async def tombstones(self, key: StreamKey) -> list[Tombstone]:
        return await self._backend.tombstones(key)

    async def scan_tombstones(self, tenant: str) -> AsyncIterator[Tombstone]:
        """All of the tenant's. A backend without SQL cannot list them."""
        if self.upkeep:
            async for tombstone in self.upkeep.tombstones(tenant):
                yield tombstone

    async def verify(self, stream: Stream) -> Fault | None:
        """Recompute the stream's chain, and return the first place where it does not hold."""
        check = ChainCheck(stream.key)
        async for records in self.records(stream):
            check.feed(records)
            if check.fault:
                break
        return check.against_head(stream.sequence, stream.hash)

    async def require(self, stream: Stream) -> None:
        """Raise if the stream was deleted. Where events are missing, this tells that from damage."""
        if stream.uid not in await self._backend.heads([stream]):
            raise StreamGone(stream.key)


def position(stream: Stream, query: StreamQuery) -> tuple[int, str, str]:
    """The `after` of the page that follows this stream."""
    time = stream.created_at if query.order == "created_at" else stream.listing.sort_time
    return time, stream.key.api, stream.key.id
