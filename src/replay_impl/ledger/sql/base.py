"""The backend protocol over SQL. Work runs in threads, a whole operation at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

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
)
from replay_impl.ledger.sql import rows, writes
from replay_impl.ledger.sql.session import STREAM_COLUMNS, Row, Session, as_json

T = TypeVar("T")


class SqlBackend(ABC):
    @abstractmethod
    async def _reading(self, work: Callable[[Session], T]) -> T:
        """Run the work on a connection outside any transaction."""

    @abstractmethod
    async def _writing(self, work: Callable[[Session], T]) -> T:
        """Run the work in one durable transaction."""

    async def commit(self, appends: Sequence[Append]) -> list[Outcome | Exception]:
        return await self._writing(lambda session: writes.commit(session, appends))

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool) -> bool:
        return await self._writing(lambda session: writes.delete(session, stream, by, only_if_unchanged))

    async def forget_receipts(self, tenant: str, before: int) -> None:
        await self._writing(lambda session: session.run("forget_receipts", tenant=tenant, before=before))

    async def read(self, key: StreamKey, after: int, limit: int, max_bytes: int) -> Slice | None:
        return await self._reading(lambda session: read_slice(session, key, after, limit, max_bytes))

    async def records(self, stream: Stream, after: int, limit: int, max_bytes: int) -> list[Record]:
        return await self._reading(lambda session: _records(session, stream, after, limit, max_bytes))

    async def pick(self, stream: Stream, sequences: Collection[int]) -> dict[int, bytes]:
        return await self._reading(lambda session: session.pick_payloads(stream, sequences))

    async def marks(self, stream: Stream, span: MarkRange) -> list[Mark]:
        found = await self._query(
            "marks_backwards" if span.backwards else "marks_forwards",
            tenant=stream.key.tenant,
            stream=stream.uid,
            head=stream.sequence,
            name=span.start[0],
            sequence=span.start[1],
            stop=span.stop,
            limit=span.limit,
        )
        return [Mark(*row) for row in found]

    async def streams(self, query: StreamQuery) -> list[Stream]:
        def select(session: Session) -> list[Row]:
            columns = session.queries.get("stream_columns", STREAM_COLUMNS)
            return session.execute(*rows.select_streams(query, columns))

        return list(map(rows.stream_from_row, await self._reading(select)))

    async def count(self, query: StreamQuery) -> int:
        return int((await self._select(rows.count_streams(query)))[0][0])

    async def tenants(self, api: str | None, status: str | None) -> list[str]:
        return [str(tenant) for (tenant,) in await self._select(rows.select_tenants(api, status))]

    async def tombstones(self, key: StreamKey) -> list[Tombstone]:
        return [Tombstone(key, *row) for row in await self._query("get_tombstones", **key._asdict())]

    async def heads(self, streams: Collection[Stream]) -> dict[int, int]:
        found = await self._query("get_heads", keys=as_json([stream.key for stream in streams]))
        return dict(found)

    async def _query(self, name: str, /, **parameters: Any) -> list[Row]:
        return await self._reading(lambda session: session.run(name, **parameters))

    async def _select(self, statement: rows.Statement) -> list[Row]:
        return await self._reading(lambda session: session.execute(*statement))


class BuiltInBackend(SqlBackend):
    """Adds the optional abilities, which need all of the built-in tables."""

    async def reading(self, work: Callable[[Session], T], *, patient: bool = False) -> T:
        return await self._reading(work)

    async def writing(self, work: Callable[[Session], T]) -> T:
        return await self._writing(work)


def _head(session: Session, key: StreamKey) -> Stream | None:
    found = session.run("get_stream", tenant=key.tenant, api=key.api, id=key.id)
    return rows.stream_from_row(found[0]) if found else None


def read_slice(session: Session, key: StreamKey, after: int, limit: int, max_bytes: int) -> Slice | None:
    stream = _head(session, key)
    if stream is None:
        return None
    last = min(after + limit, stream.sequence)
    if last <= after:
        return Slice(stream, (), [], after)
    sequences, payloads = session.read_payloads(stream, after, last, max_bytes)
    # The two reads share no snapshot. Events never change, so only a delete can come between them.
    if not payloads:
        now = _head(session, key)
        if now is None or now.uid != stream.uid:
            return None
    return Slice(stream, sequences, payloads, sequences[-1] if payloads else last)


def _records(session: Session, stream: Stream, after: int, limit: int, max_bytes: int) -> list[Record]:
    while after < stream.sequence:
        last = min(after + limit, stream.sequence)
        records = session.read_records(stream, after, last, max_bytes)
        if records:
            return records
        following = session.run("next_sequence", tenant=stream.key.tenant, stream=stream.uid, after=last)
        after = max(following[0][0] - 1, last) if following else stream.sequence
    return []
