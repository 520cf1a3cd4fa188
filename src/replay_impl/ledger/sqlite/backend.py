"""SQLite with a write-ahead log: one writing thread, a few reading ones, and an fsync for each commit."""

import asyncio
import math
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final, TypeVar

from replay_impl.ledger.backend import BackendOptions, Wake
from replay_impl.ledger.errors import CannotOpen, Unavailable
from replay_impl.ledger.model import Slice, StreamKey
from replay_impl.ledger.sql._older_formats import queries_of_format
from replay_impl.ledger.sql.base import BuiltInBackend, read_slice
from replay_impl.ledger.sql.session import PREPARED_STATEMENTS, Session, pending_migrations
from replay_impl.ledger.sqlite.session import SqliteSession
from replay_impl.ledger.sqlite.threads import Threads

T = TypeVar("T")

OLDEST_SQLITE = (3, 33)  # For UPDATE FROM.
_LOG_BYTES = 4 * 1024 * 1024
WATCH_SECONDS = 0.05
# Up to this many events are read on the event loop. After one slow read, threads do it for a spell,
# so that a slow disk holds up other requests only once in that time.
DIRECT_READ_EVENTS = 500
SLOW_READ_SECONDS = 0.01
SLOW_SPELL_SECONDS = 10
PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",  # On macOS a plain fsync leaves the data in the drive's cache.
    "secure_delete = ON",
    "wal_autocheckpoint = 0",
    f"journal_size_limit = {_LOG_BYTES}",  # So a larger file always holds that much to copy.
)
TRANSIENT_ERRORS = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
}


class SqliteBackend(BuiltInBackend):
    dialect: Final = "sqlite"
    concurrent_commits = 1

    def __init__(self, url: str, options: BackendOptions) -> None:
        name = url.removeprefix("sqlite:///")
        if name in (url, "", ":memory:"):
            raise CannotOpen("A SQLite URL names a file: sqlite:///relative.db or sqlite:////absolute.db")
        self._path = Path(name).absolute()
        self._options = options
        self._writer = Threads(1, "ledger-writer")
        self._readers = Threads(options.pool_size - 1, "ledger-reader")
        self._log_path = f"{self._path}-wal"
        self._checkpointer: SqliteSession | None = None
        self._older_queries: dict[str, str] | None = None
        self._direct_reads_from = 0.0
        self._local = threading.local()
        self._sessions: list[SqliteSession] = []

    async def open(self) -> None:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise CannotOpen(f"Replay needs SQLite 3.33 or later; this Python has {sqlite3.sqlite_version}.")
        if not self._options.create and not self._path.is_file():
            raise CannotOpen(f"There is no ledger at {self._path}; set REPLAY_DATA_DIR or --data-dir.")
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            await self._writer.run(self._migrate)
        except (OSError, sqlite3.DatabaseError) as error:
            raise CannotOpen(f"Cannot open {self._path}: {error}") from error

    async def close(self) -> None:
        self._direct_reads_from = math.inf
        await asyncio.to_thread(self._close)

    async def watch(self, wake: Wake) -> None:
        """The writer's `data_version` moves only when another process commits."""
        seen = None
        while True:
            with suppress(Unavailable):
                version = await self._on(self._writer, lambda s: s.execute("PRAGMA data_version"))
                if version != seen:
                    seen = version
                    wake(None)
            await asyncio.sleep(WATCH_SECONDS)

    async def read(self, key: StreamKey, after: int, limit: int, max_bytes: int) -> Slice | None:
        """A page in the system's cache is read in about the time that the hand-over to a thread takes."""
        if limit <= DIRECT_READ_EVENTS:
            await asyncio.sleep(0)  # A caller that reads in a loop must let others run.
            started = time.monotonic()
            if started >= self._direct_reads_from:
                try:
                    with _as_unavailable():
                        return read_slice(self._session(), key, after, limit, max_bytes)
                finally:
                    if time.monotonic() - started > SLOW_READ_SECONDS:
                        self._direct_reads_from = time.monotonic() + SLOW_SPELL_SECONDS
        return await super().read(key, after, limit, max_bytes)

    async def _reading(self, work: Callable[[Session], T]) -> T:
        return await self._on(self._readers, work)

    async def _writing(self, work: Callable[[Session], T]) -> T:
        def transact(session: SqliteSession) -> T:
            with _transaction(session):
                return work(session)

        result = await self._on(self._writer, transact)
        if _size_of(self._log_path) > _LOG_BYTES:
            self._writer.run(self._checkpoint)
        return result

    async def compact(self) -> tuple[int, int]:
        before = self._size()
        await self._writing(lambda session: session.run_hooks("on_compact_"))
        await self._on(self._writer, lambda session: session.execute("VACUUM"))
        [(busy, *_)] = await self._on(self._writer, lambda s: s.execute("PRAGMA wal_checkpoint(TRUNCATE)"))
        if busy:
            raise Unavailable("Another process keeps the write-ahead log from being emptied; try again.")
        return before, self._size()

    def _size(self) -> int:
        return _size_of(self._path) + _size_of(self._log_path)

    def _checkpoint(self) -> None:
        """Copy the log into the file, while the answer to a commit travels.

        SQLite up to 3.51.2 can lose a commit that restarts the log just as another connection begins a
        checkpoint. So there are no automatic ones, and a second connection does it under the write lock.
        """
        with suppress(sqlite3.Error):
            self._checkpointer = self._checkpointer or self._connect()
            with _transaction(self._session()):
                self._checkpointer.execute("PRAGMA wal_checkpoint(PASSIVE)")

    async def _on(self, threads: Threads, work: Callable[[SqliteSession], T]) -> T:
        with _as_unavailable():
            return await threads.run(lambda: work(self._session()))

    def _session(self) -> SqliteSession:
        """The calling thread's own connection."""
        session: SqliteSession | None = getattr(self._local, "session", None)
        if session is None:
            session = self._local.session = self._connect()
        return session

    def _connect(self) -> SqliteSession:
        connection = sqlite3.connect(
            self._path,
            timeout=self._options.timeout,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=PREPARED_STATEMENTS,
        )
        session = SqliteSession(connection)
        self._sessions.append(session)
        for setting in PRAGMAS:
            session.execute(f"PRAGMA {setting}")
        if not self._options.durable:
            session.execute("PRAGMA synchronous = NORMAL")
        if self._older_queries:
            session.queries = self._older_queries
        return session

    def _migrate(self) -> None:
        session = self._session()
        # It counts only for a new file. A compressed trace is about 5 KB, and would leave much of 8 KB empty.
        session.execute("PRAGMA page_size = 4096")
        # Looked at first without a lock, so that a newer format is refused before anything is written.
        stored = _format_version(session)
        outdated = pending_migrations(__package__, stored)
        if outdated and stored and not self._options.upgrade:
            session.queries = self._older_queries = queries_of_format(__package__, stored)
            return
        self._use_write_ahead_log(session)
        if not outdated:
            return
        with _transaction(session):
            for version, script in pending_migrations(__package__, _format_version(session)):
                for statement in _statements(script):
                    session.execute(statement)
                session.execute("UPDATE ledger_format SET version = ?", [version])

    def _use_write_ahead_log(self, session: SqliteSession) -> None:
        deadline = time.monotonic() + self._options.timeout
        while True:
            try:
                session.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                # This pragma does not wait for a process that is starting at the same time.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _close(self) -> None:
        self._readers.close()
        self._writer.close()
        for session in self._sessions:
            session.connection.close()


@contextmanager
def _as_unavailable() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in TRANSIENT_ERRORS:
            raise Unavailable(f"SQLite: {error}") from error
        raise


@contextmanager
def _transaction(session: SqliteSession) -> Iterator[None]:
    session.execute("BEGIN IMMEDIATE")
    try:
        yield
        session.execute("COMMIT")
    finally:
        if session.connection.in_transaction:
            session.execute("ROLLBACK")


def _size_of(file: str | Path) -> int:
    try:
        return os.stat(file).st_size
    except FileNotFoundError:
        return 0


def _format_version(session: SqliteSession) -> int:
    if not session.execute("SELECT 1 FROM sqlite_master WHERE name = 'ledger_format'"):
        return 0
    return int(session.execute("SELECT version FROM ledger_format")[0][0])


def _statements(script: str) -> Iterator[str]:
    """`executescript` would commit, and so give up the lock."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
