"""PostgreSQL through a pool. A commit locks only the head rows of its own streams."""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, Final, TypeVar

import psycopg
from psycopg import errors
from psycopg.conninfo import conninfo_to_dict
from psycopg.pq import TransactionStatus
from psycopg_pool import ConnectionPool

from replay_impl.ledger.backend import BackendOptions, Wake
from replay_impl.ledger.errors import CannotOpen, Unavailable
from replay_impl.ledger.model import Append, Outcome, Stream, writes_of
from replay_impl.ledger.postgres.listener import CHANNEL, Listener
from replay_impl.ledger.postgres.session import Connection, PostgresSession, configure, is_pooled, quoted
from replay_impl.ledger.postgres.tables import compact, migrate
from replay_impl.ledger.sql import writes
from replay_impl.ledger.sql._older_formats import queries_of_format
from replay_impl.ledger.sql.base import BuiltInBackend
from replay_impl.ledger.sql.session import Session

T = TypeVar("T")

CONNECT_SECONDS = 2
_DRAIN_SECONDS = 1
# Another process created the same stream or receipt first, or the locks crossed. Trying again settles it.
RACES = (errors.UniqueViolation, errors.DeadlockDetected, errors.SerializationFailure)
OUTAGES = (psycopg.OperationalError, errors.ReadOnlySqlTransaction, errors.IdleInTransactionSessionTimeout)


class PostgresBackend(BuiltInBackend):
    dialect: Final = "postgres"

    def __init__(self, url: str, options: BackendOptions) -> None:
        try:
            given = conninfo_to_dict(url)
        except psycopg.Error:  # Its message would quote the password.
            raise CannotOpen("The database URL is not a valid PostgreSQL URL.") from None
        defaults = {"application_name": "replay", "connect_timeout": 5, "tcp_user_timeout": 15_000}
        defaults |= {"keepalives_idle": 15, "keepalives_interval": 5, "keepalives_count": 3}
        self._connect_options: dict[str, Any] = {k: v for k, v in defaults.items() if k not in given}
        self._connect_options |= {"autocommit": True, "client_encoding": "utf8"}
        self._url = url
        self._options = options
        self._begin = PostgresSession.queries["begin"].format(milliseconds=round(options.timeout * 1000))
        in_schema = f"; SET LOCAL search_path TO {quoted(options.schema)}" if options.schema else ""
        self._begin += in_schema
        self._begin_read = f"BEGIN ISOLATION LEVEL READ COMMITTED{in_schema}"
        self._queries = PostgresSession.queries
        self._drained_at = -math.inf
        self._listener = Listener(url, self._connect_options)
        # One thread for each connection, and the writers' own, so that readers cannot starve appends.
        self.concurrent_commits = options.pool_size // 2
        self._writers = ThreadPoolExecutor(self.concurrent_commits, "ledger-writer")
        self._readers = ThreadPoolExecutor(options.pool_size - self.concurrent_commits, "ledger-reader")
        self._pool: ConnectionPool[Connection] = ConnectionPool(
            url,
            kwargs=self._connect_options,
            min_size=1,
            max_size=options.pool_size,
            open=False,
            configure=partial(configure, schema=options.schema),
            timeout=min(options.timeout, CONNECT_SECONDS),
            reconnect_timeout=1,  # The pool would back off for minutes; a later request starts it afresh.
        )

    async def open(self) -> None:
        try:
            await asyncio.to_thread(self._migrate)
        except psycopg.Error as error:
            raise CannotOpen(
                f"Cannot open the PostgreSQL database: {' '.join(str(error).split())}"
            ) from error
        self._pool.open()

    async def close(self) -> None:
        await asyncio.to_thread(self._close)

    async def watch(self, wake: Wake) -> None:
        await self._listener.listen(wake)

    async def commit(self, appends: Sequence[Append]) -> list[Outcome | Exception]:
        def work(session: PostgresSession) -> list[Outcome | Exception]:
            results = writes.commit(session, appends)
            session.changed = {written.stream.uid for written in writes_of(results)}
            return results

        return await self._on(self._writers, lambda session: self._transact(session, work))

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool) -> bool:
        def work(session: PostgresSession) -> bool:
            session.changed = {stream.uid}
            return writes.delete(session, stream, by, only_if_unchanged)

        return await self._on(self._writers, lambda session: self._transact(session, work), patient=True)

    async def reading(self, work: Callable[[Session], T], *, patient: bool = False) -> T:
        return await self._on(self._readers, lambda session: self._read(session, work), patient=patient)

    async def compact(self) -> tuple[int, int]:
        await self._writing(lambda session: session.run_hooks("on_compact_"))
        return await self._on(self._writers, partial(compact, schema=self._options.schema), patient=True)

    async def _reading(self, work: Callable[[Session], T]) -> T:
        return await self.reading(work)

    def _read(self, session: PostgresSession, work: Callable[[Session], T]) -> T:
        """A pooler lends a connection for one transaction, so only a transaction can name the schema."""
        if not self._options.schema or not is_pooled(session.connection):
            return work(session)
        try:
            session.script(self._begin_read)
            return work(session)
        finally:
            if not session.connection.broken:
                session.connection.rollback()

    async def _writing(self, work: Callable[[Session], T]) -> T:
        return await self._on(self._writers, lambda session: self._transact(session, work), patient=True)

    async def _on(
        self, threads: ThreadPoolExecutor, work: Callable[[PostgresSession], T], *, patient: bool = False
    ) -> T:
        try:
            async with asyncio.timeout(None if patient else 2 * self._options.timeout):
                return await asyncio.get_running_loop().run_in_executor(threads, self._connected, work)
        except TimeoutError:
            raise Unavailable("PostgreSQL did not answer in time.") from None
        except OUTAGES as error:
            raise Unavailable(f"PostgreSQL: {error}") from error

    def _connected(self, work: Callable[[PostgresSession], T]) -> T:
        """A pooled connection may have died unnoticed. That is retried, unless a commit may have landed."""
        retries = self._options.pool_size
        while True:
            session = PostgresSession(self._pool.getconn())
            session.queries = self._queries
            try:
                return work(session)
            except errors.ReadOnlySqlTransaction:
                # A connection stays read-only when the database no longer is, or leads to a former primary.
                if time.monotonic() - self._drained_at < _DRAIN_SECONDS:
                    raise
                self._pool.drain()
                self._drained_at = time.monotonic()
                if not retries:
                    raise
                retries = 0
            except psycopg.OperationalError:
                if not retries or session.committing or not session.connection.broken:
                    raise
                retries -= 1
            finally:
                self._pool.putconn(session.connection)

    def _transact(self, session: PostgresSession, work: Callable[[PostgresSession], T]) -> T:
        deadline = time.monotonic() + self._options.timeout
        while True:
            try:
                session.script(self._begin)
                result = work(session)
                session.committing = True
                self._commit_and_notify(session)
                return result
            except RACES:
                if time.monotonic() > deadline:
                    raise
            finally:
                if session.connection.info.transaction_status in (
                    TransactionStatus.INTRANS,
                    TransactionStatus.INERROR,
                ):
                    session.connection.rollback()

    def _commit_and_notify(self, session: PostgresSession) -> None:
        """One round trip. Before the commit, NOTIFY's global lock would make all commits take turns."""
        if not session.changed:
            session.connection.commit()
            return
        payload = self._listener.payload(session.changed)
        try:
            session.script(session.queries["commit_and_notify"].format(channel=CHANNEL, payload=payload))
        except psycopg.Error as error:  # The commit may have landed, so nothing may try it again.
            raise Unavailable(f"PostgreSQL: {error}") from error

    def _migrate(self) -> None:
        """Nodes that still run may hold locks in another order than a migration takes them."""
        while True:
            with suppress(errors.DeadlockDetected):
                with psycopg.connect(
                    self._url, prepare_threshold=None, **self._connect_options
                ) as connection:
                    older = migrate(PostgresSession(connection), self._options)
                if older:
                    self._queries = queries_of_format(__package__, older)
                return

    def _close(self) -> None:
        self._pool.close(timeout=1)
        for threads in (self._readers, self._writers):
            threads.shutdown(wait=False, cancel_futures=True)
