"""What the ledger stores, and how a caller asks it to append. Times are microseconds since 1970."""

import hashlib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

_SURROGATE = re.compile("[\ud800-\udfff]")


def index_name(text: str) -> str:
    """A short, printable stand-in for any text, for use in a label or a mark's name."""
    # Recording sees a lone surrogate as U+FFFD, and reading sees it as it is; both must get one name.
    plain = text if text.isascii() else _SURROGATE.sub("\ufffd", text)
    return hashlib.sha256(plain.encode()).hexdigest()[:32]


class StreamKey(NamedTuple):
    tenant: str
    api: str
    id: str

    def __str__(self) -> str:
        return f"{self.api}/{self.id}"


@dataclass(frozen=True, slots=True)
class Listing:
    """What an API keeps about a stream, so that lists and checks need not read its events."""

    status: str
    closed: bool = False
    owner: str | None = None
    """The one user who may see the stream, or None for the whole tenant."""
    label: str | None = None
    """One value to filter lists by."""
    sort_time: int = 0
    attributes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Stream:
    """A stream's head at one moment."""

    key: StreamKey
    uid: int
    """Tells this stream from an earlier, deleted one with the same key."""
    revision: int
    """Rises with every change, also one to the listing alone."""
    sequence: int
    hash: str
    size: int
    created_at: int
    updated_at: int
    listing: Listing


class Record(NamedTuple):
    """An event with all that its hash covers."""

    sequence: int
    recorded_at: int
    hash: str
    data: bytes


class Slice(NamedTuple):
    """Consecutive events, and the head that they were read under."""

    stream: Stream
    sequences: Sequence[int]
    payloads: Sequence[bytes]
    end: int
    """Where the next read starts after."""


class Mark(NamedTuple):
    """An index entry that names an event. Marks are only ever added; the latest of a name counts."""

    name: str
    sequence: int
    value: str = ""


@dataclass(frozen=True, slots=True)
class MarkRange:
    """Marks with `start <= (name, sequence)` and `name < stop`, in that order or against it."""

    start: tuple[str, int] = ("", 0)
    stop: str = "\x7f"
    limit: int = 1000
    backwards: bool = False


@dataclass(frozen=True, slots=True)
class Tombstone:
    key: StreamKey
    deleted_by: str
    deleted_at: int
    sequence: int
    hash: str


@dataclass(frozen=True, slots=True)
class StreamQuery:
    """A tenant's streams, newest first. `since`, `until` and `after` apply to the time in `order`."""

    tenant: str
    api: str | None = None
    status: str | None = None
    label: str | None = None
    owner: str | None = None
    visible_to: str | None = None
    """Leaves out the streams that another user owns."""
    updated_before: int | None = None
    order: Literal["created_at", "sort_time"] = "created_at"
    since: int | None = None
    until: int | None = None
    after: tuple[int, str, str] | None = None
    """The time, API and id of the last stream of the page before."""
    offset: int = 0
    limit: int = 100
    without_apis: Collection[str] = ()


class Current(NamedTuple):
    """What a plan sees while its stream is locked."""

    stream: Stream | None
    marks: Mapping[str, Mark]
    now: int

    @property
    def next_sequence(self) -> int:
        return self.stream.sequence + 1 if self.stream else 1


@dataclass(frozen=True, slots=True)
class Change:
    """A plan's decision. Each payload is one line of compact JSON."""

    payloads: Sequence[bytes]
    listing: Listing
    marks: Sequence[Mark] = ()
    recorded_at: Sequence[int] | None = None
    """Given only when restoring an export."""


@dataclass(frozen=True, slots=True)
class Write:
    """One stream's part of an append.

    `plan` runs under the stream's lock, perhaps in another thread and more than once, so it must be
    pure. Whatever it raises refuses the whole append.
    """

    key: StreamKey
    plan: Callable[[Current], Change]
    marks: Collection[str] = ()
    """The names of the marks that the plan reads."""
    expected_sequence: int | None = None


class Written(NamedTuple):
    stream: Stream
    hashes: list[str]


class WrittenEvents(Written):
    """Also holds the events' bytes. It is a subclass, since callers unpack a `Written` into two names."""

    payloads: Sequence[bytes]


class Idempotency(NamedTuple):
    """A key is unique within a scope: a stream's id, or "" for appends that may span streams."""

    tenant: str
    api: str
    scope: str
    key: str
    fingerprint: str

    @property
    def identity(self) -> tuple[str, str, str, str]:
        """What a repeat shares with the first append, whatever its body."""
        return self.tenant, self.api, self.scope, self.key


@dataclass(frozen=True, slots=True)
class Append:
    """Writes to distinct streams that commit together or not at all."""

    writes: Sequence[Write]
    answer: Callable[[Sequence[Written]], bytes] = lambda _: b""
    idempotency: Idempotency | None = None
    weight: int = 1
    """Roughly how many events; it bounds the size of a shared commit."""


class Outcome(NamedTuple):
    """`written` is empty when the answer is the stored one of an earlier, equal append."""

    answer: bytes
    written: Sequence[Written]


def writes_of(results: Sequence[Outcome | Exception]) -> list[Written]:
    return [written for result in results if isinstance(result, Outcome) for written in result.written]
