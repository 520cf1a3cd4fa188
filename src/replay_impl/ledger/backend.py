"""The protocol that a database implements, and how one is picked by URL."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Protocol

from replay_impl.ledger.errors import CannotOpen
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

ENTRY_POINT_GROUP = "replay.ledger"

# Takes the uids of streams that changed, or None when any stream may have.
Wake = Callable[[Collection[int] | None], None]


@dataclass(frozen=True)
class BackendOptions:
    pool_size: int = 8
    timeout: float = 5
    poll_interval: float = 1
    create: bool = True
    """False refuses a database that holds no ledger, so that a mistyped URL is not read as an empty one."""
    schema: str | None = None
    """The PostgreSQL schema that holds the tables."""
    upgrade: bool = True
    """False leaves an earlier format as it is. Its streams, events, marks and tombstones can be read."""
    durable: bool = True
    """False lets a power cut undo the last commits, for a process that can make them again."""


class Backend(Protocol):
    """Storage for streams. An entry point names a callable from `(url, options)` to one of these.

    A method raises `Unavailable` when the database is down or full, and works again once it is back.
    """

    concurrent_commits: int
    """How many calls of `commit` may usefully overlap."""

    async def open(self) -> None:
        """Connect and migrate. Refuses a newer format, untouched."""

    async def close(self) -> None: ...

    async def commit(self, appends: Sequence[Append]) -> list[Outcome | Exception]:
        """Lock the streams, run the appends through a `Batch`, and store its updates durably."""

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool) -> bool:
        """Remove a stream with its marks and receipts, and leave a tombstone."""

    async def forget_receipts(self, tenant: str, before: int) -> None:
        """Drop the old idempotency records that belong to no one stream."""

    async def read(self, key: StreamKey, after: int, limit: int, max_bytes: int) -> Slice | None:
        """The head and up to `limit` events. The first event past `max_bytes` is the last."""

    async def records(self, stream: Stream, after: int, limit: int, max_bytes: int) -> list[Record]:
        """Like `read`, with hashes, and up to the given head. Empty only when no later event exists."""

    async def pick(self, stream: Stream, sequences: Collection[int]) -> dict[int, bytes]:
        """The events with these sequences."""

    async def marks(self, stream: Stream, span: MarkRange) -> list[Mark]:
        """Marks of the events up to the given head."""

    async def streams(self, query: StreamQuery) -> list[Stream]: ...

    async def count(self, query: StreamQuery) -> int:
        """How many streams match, whatever the query's page."""

    async def tenants(self, api: str | None, status: str | None) -> list[str]:
        """The tenants that have a stream, of this API and status where given."""

    async def tombstones(self, key: StreamKey) -> list[Tombstone]: ...

    async def heads(self, streams: Collection[Stream]) -> dict[int, int]:
        """The revision, by uid, of those that still exist."""

    async def watch(self, wake: Wake) -> None:
        """Report other processes' changes until cancelled. A poll makes up for any that are missed."""


def load_backend(url: str, options: BackendOptions) -> Backend:
    scheme = url.partition("://")[0] if "://" in url else ""
    installed = entry_points(group=ENTRY_POINT_GROUP)
    if scheme not in installed.names:
        schemes = ", ".join(f"{name}://" for name in sorted(installed.names))
        raise CannotOpen(f"The database URL must start with one of {schemes}")
    backend: Backend = installed[scheme].load()(url, options)
    return backend
