"""A connection with named queries. Each database gives its own dialect of the few that differ."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from itertools import chain
from typing import Any

from replay_impl.base import jsontext
from replay_impl.ledger.batch import StreamUpdate
from replay_impl.ledger.errors import CannotOpen
from replay_impl.ledger.model import Record, Stream, StreamKey

Row = tuple[Any, ...]
STREAM_COLUMNS = (
    "tenant, api, id, uid, revision, sequence, hash, size, created_at, updated_at, "
    "status, closed, owner, label, sort_time, attributes"
)
# Up to this many rows go in one statement, and each count has a prepared statement of its own.
ROWS_AT_ONCE = 48
PREPARED_STATEMENTS = 256


def load_queries(package: str, replaced: Mapping[str, str] | None = None) -> dict[str, str]:
    """The queries in the shared `.sql` files and in a dialect's own. Each follows a line `-- name: NAME`."""
    queries = {"stream_columns": STREAM_COLUMNS.replace("closed", "{closed}")}
    for file in [*_sql_files(files(__package__)), *_sql_files(files(package))]:
        text = file.read_text(encoding="utf-8")
        _, *parts = re.split(r"^-- name: (\w+)$", text, flags=re.MULTILINE)
        for name, sql in zip(parts[::2], parts[1::2], strict=True):
            queries[name] = re.sub(r"^--.*", "", sql, flags=re.MULTILINE).strip()
    queries.update(replaced or {})
    return {name: _expanded(sql, queries) for name, sql in queries.items()}


def _expanded(sql: str, parts: Mapping[str, str]) -> str:
    """`{NAME}` stands for the query of that name. Other braces are left for the caller to fill."""

    def part(found: re.Match[str]) -> str:
        return _expanded(parts[found[1]], parts) if found[1] in parts else found[0]

    return re.sub(r"\{(\w+)\}", part, sql)


def pending_migrations(package: str, version: int) -> list[tuple[int, str]]:
    """The scripts that bring a database of this format up to date. Files of one number make one script."""
    scripts: dict[int, str] = defaultdict(str)
    for file in _sql_files(files(package) / "migrations"):
        scripts[int(file.name[:4])] += file.read_text(encoding="utf-8") + "\n"
    newest = max(scripts)
    if version > newest:
        raise CannotOpen(
            f"The database has format {version}, and this release reads up to {newest}; upgrade Replay."
        )
    return [(number, script) for number, script in scripts.items() if number > version]


def _sql_files(folder: Traversable) -> list[Traversable]:
    found = [file for file in folder.iterdir() if file.name.endswith(".sql")]
    return sorted(found, key=lambda file: file.name)


def as_json(values: Sequence[object]) -> str:
    """A list as one parameter, so that one prepared statement serves any length."""
    return jsontext.dumps(values).decode()


def in_powers_of_two(rows: Sequence[Row], largest: int = 256) -> Iterator[Sequence[Row]]:
    """Cut rows so that a few prepared statements serve every count."""
    start = 0
    while start < len(rows):
        left = len(rows) - start
        size = min(largest, 2 ** (left.bit_length() - 1))
        yield rows[start : start + size]
        start += size


class Session(ABC):
    """One connection, used by one thread at a time. SQL names its parameters as `:name`."""

    queries: Mapping[str, str]
    placeholder: str

    @abstractmethod
    def execute(self, sql: str, parameters: Mapping[str, Any] | Sequence[Any]) -> list[Row]: ...

    @abstractmethod
    def insert_events(self, updates: Sequence[StreamUpdate]) -> None: ...

    def extend_streams(self, heads: Sequence[Row], updates: Sequence[StreamUpdate]) -> None:
        self.run_rows("advance_heads", heads)
        self.insert_events(updates)

    def lock_streams(self, keys: Sequence[StreamKey]) -> list[Row]:
        """The rows of those that exist, locked in the order given."""
        return self.run("lock_streams", keys=as_json(keys))

    def read_payloads(
        self, stream: Stream, after: int, last: int, max_bytes: int
    ) -> tuple[Sequence[int], Sequence[bytes]]:
        """The sequences and bytes of the events in `(after, last]`, within the byte budget."""
        found = self.run_span("read_payloads", stream, after, last, max_bytes)
        return [row[0] for row in found], [row[1] for row in found]

    def read_records(self, stream: Stream, after: int, last: int, max_bytes: int) -> list[Record]:
        return list(map(Record._make, self.run_span("read_records", stream, after, last, max_bytes)))

    def pick_payloads(self, stream: Stream, sequences: Collection[int]) -> dict[int, bytes]:
        listed = as_json(list(sequences))
        return dict(self.run("pick_payloads", tenant=stream.key.tenant, stream=stream.uid, sequences=listed))

    def run_span(self, name: str, stream: Stream, after: int, last: int, max_bytes: int) -> list[Row]:
        tenant = stream.key.tenant
        return self.run(name, tenant=tenant, stream=stream.uid, after=after, last=last, max_bytes=max_bytes)

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        return self.execute(self.queries[name], parameters)

    def run_hooks(self, prefix: str, /, **parameters: Any) -> None:
        """Run every query whose name starts so, in the order of the names."""
        for name in sorted(self.queries):
            if name.startswith(prefix):
                self.run(name, **parameters)

    def run_rows(self, name: str, rows: Sequence[Row]) -> None:
        """Run a query whose `{rows}` stands for a list of row values."""
        if not rows:
            return
        for part in [rows] if len(rows) <= ROWS_AT_ONCE else in_powers_of_two(rows):
            self.execute_rows(self.queries[name], part)

    def execute_rows(self, sql: str, rows: Sequence[Row], /) -> None:
        marked = _with_placeholders(sql, self.placeholder, len(rows), len(rows[0]))
        self.execute(marked, list(chain.from_iterable(rows)))


@lru_cache(maxsize=PREPARED_STATEMENTS)
def _with_placeholders(sql: str, placeholder: str, rows: int, columns: int) -> str:
    row = f"({','.join([placeholder] * columns)})"
    return sql.replace("{rows}", ",".join([row] * rows))
