"""A PostgreSQL connection."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain, count
from typing import Any
from uuid import UUID

import psycopg
from psycopg.sql import Identifier
from psycopg.types.numeric import Int8BinaryDumper

from replay_impl.ledger.batch import StreamUpdate
from replay_impl.ledger.model import Stream
from replay_impl.ledger.sql._compression import CompressingSession, RawRow
from replay_impl.ledger.sql.packing import Joined
from replay_impl.ledger.sql.session import PREPARED_STATEMENTS, ROWS_AT_ONCE, Row, load_queries

Connection = psycopg.Connection[Row]

# COPY takes more round trips than INSERT, and far less time for each row.
COPY_FROM_ROWS = ROWS_AT_ONCE
EVENT_TYPES = ("uuid", "int8", "int8", "int8", "int8", "text", "bytea", "bytea", "int4", "int8")


@lru_cache(maxsize=256)
def _with_psycopg_names(sql: str) -> str:
    return re.sub(r"(?<!:):(\w+)", r"%(\1)s", sql)


@lru_cache(maxsize=PREPARED_STATEMENTS)
def _with_numbers(sql: str, *shapes: tuple[int, int]) -> str:
    """Each `{rows}` becomes numbered parameters, in the next shape of rows and columns."""
    numbers = count(1)
    for rows, columns in shapes:
        listed = [",".join(f"${next(numbers)}" for _ in range(columns)) for _ in range(rows)]
        sql = sql.replace("{rows}", ",".join(f"({row})" for row in listed), 1)
    return sql


class PostgresSession(CompressingSession):
    queries: Mapping[str, str] = load_queries("replay_impl.ledger.postgres")
    placeholder = "%s"

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.committing = False
        self.changed: set[int] = set()
        """The uids of the streams that other processes should hear of after the commit."""

    def execute(self, sql: str, parameters: Mapping[str, Any] | Sequence[Any] = ()) -> list[Row]:
        cursor = self.connection.execute(_with_psycopg_names(sql), parameters, binary=True)
        return cursor.fetchall() if cursor.pgresult and cursor.pgresult.nfields else []

    def execute_rows(self, sql: str, *tables: Sequence[Row]) -> None:
        """psycopg would parse a long statement each time, and prepare it anew for each size of integer."""
        cursor = psycopg.RawCursor(self.connection)
        cursor.adapters.register_dumper(int, Int8BinaryDumper)
        shapes = [(len(rows), len(rows[0])) for rows in tables]
        cursor.execute(_with_numbers(sql, *shapes), list(chain.from_iterable(chain(*tables))))

    def script(self, sql: str) -> None:
        """Several statements in one round trip."""
        self.connection.execute(sql, prepare=False)

    def extend_streams(self, heads: Sequence[Row], updates: Sequence[StreamUpdate]) -> None:
        rows = self._event_rows(updates)
        if 0 < len(heads) <= ROWS_AT_ONCE and 0 < len(rows) <= ROWS_AT_ONCE:
            self.execute_rows(self.queries["extend_streams"], heads, rows)
        else:
            self.run_rows("advance_heads", heads)
            self._insert_event_rows(rows)

    def insert_events(self, updates: Sequence[StreamUpdate]) -> None:
        self._insert_event_rows(self._event_rows(updates))

    def _event_rows(self, updates: Sequence[StreamUpdate]) -> list[Row]:
        rows = []
        for update in updates:
            stream = (UUID(update.after.key.tenant), update.after.uid)
            rows += [stream + row for row in self.rows_of(update)]
        return rows

    def _insert_event_rows(self, rows: Sequence[Row]) -> None:
        if len(rows) < COPY_FROM_ROWS:
            self.run_rows("insert_events", rows)
            return
        with self.connection.cursor().copy(self.queries["copy_events"]) as copy:
            copy.set_types(EVENT_TYPES)
            for row in rows:
                copy.write_row(row)

    def joined_payloads(self, stream: Stream, after: int, last: int, max_bytes: int) -> Joined | None:
        """Joined here, since with `string_agg` a read takes twice as long."""
        rows = self.run_span("read_payloads", stream, after, last, max_bytes)
        if not rows:
            return None
        firsts, lasts, texts = zip(*rows, strict=True)
        return None if None in texts else Joined(firsts[0], lasts[-1], b"\n".join(texts))

    def raw_rows(self, source: str, /, **parameters: Any) -> Sequence[RawRow]:
        return list(map(RawRow._make, self.run(f"read_{source}", **parameters)))


def configure(connection: Connection, schema: str | None = None) -> None:
    """Keep state in the session only where the session is ours.

    A pooler makes up the process id that it tells its clients, which gives it away.
    """
    [(process,)] = connection.execute("SELECT pg_backend_pid()").fetchall()
    if process != connection.info.backend_pid:
        connection.prepare_threshold = None
        return
    connection.prepared_max = PREPARED_STATEMENTS
    # Every query here has an index. A plan made while a table was small must not outlive that.
    connection.execute("SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off")
    if schema:
        connection.execute(f"SET search_path TO {quoted(schema)}")


def is_pooled(connection: Connection) -> bool:
    """Whether `configure` found a pooler."""
    return connection.prepare_threshold is None


def quoted(*names: str) -> str:
    return Identifier(*names).as_string()
