"""A SQLite connection.

The driver gives up the GIL for each row, and a busy event loop is slow to hand it back. So rows are
written many to a statement, and read as one joined value.
"""

import sqlite3
from collections.abc import Mapping, Sequence
from typing import Any

from replay_impl.base import jsontext
from replay_impl.ledger.batch import StreamUpdate
from replay_impl.ledger.index._bundles import words_in
from replay_impl.ledger.model import Stream, StreamKey
from replay_impl.ledger.sql._compression import CompressingSession, RawRow
from replay_impl.ledger.sql.packing import Joined
from replay_impl.ledger.sql.session import Row, as_json, load_queries


class SqliteSession(CompressingSession):
    queries: Mapping[str, str] = load_queries("replay_impl.ledger.sqlite")
    placeholder = "?"

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        connection.create_function("words_in", 1, words_in, deterministic=True)

    def execute(self, sql: str, parameters: Mapping[str, Any] | Sequence[Any] = ()) -> list[Row]:
        return self.connection.execute(sql, parameters).fetchall()

    def lock_streams(self, keys: Sequence[StreamKey]) -> list[Row]:
        """BEGIN IMMEDIATE has locked the whole database."""
        if len(keys) == 1:
            [(tenant, api, name)] = keys
            return self.run("get_stream", tenant=tenant, api=api, id=name)
        try:
            [(listed,)] = self.run("join_streams", keys=as_json(keys))
        except sqlite3.OperationalError:
            if not self.connection.in_transaction:
                raise
            return super().lock_streams(keys)  # A damaged row holds what JSON cannot.
        return [(*columns, attributes.encode()) for *columns, attributes in jsontext.loads(listed)]

    def insert_events(self, updates: Sequence[StreamUpdate]) -> None:
        rows = [(update.after.uid, *row) for update in updates for row in self.rows_of(update)]
        self.run_rows("insert_events", rows)

    def joined_payloads(self, stream: Stream, after: int, last: int, max_bytes: int) -> Joined | None:
        [(first, end, text, compressed)] = self.run_span("join_payloads", stream, after, last, max_bytes)
        return Joined(first, end, text) if text and not compressed else None

    def raw_rows(self, source: str, /, **parameters: Any) -> Sequence[RawRow]:
        [(columns, joined)] = self.run(f"join_{source}", **parameters)
        rows, start = [], 0
        for sequence, recorded_at, last_hash, earlier_hashes, size, plain_bytes, base in jsontext.loads(
            columns
        ):
            data = joined[start : start + size] if size else b""
            hashes = bytes.fromhex(earlier_hashes)
            rows.append(RawRow(sequence, recorded_at, last_hash, data, hashes, plain_bytes, base))
            start += size
        return rows
