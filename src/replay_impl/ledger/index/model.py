"""What the index holds of a stream, and how it is asked. Money is in the units of `base.money`."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from replay_impl.ledger.index.words import Term
from replay_impl.ledger.model import Stream

UNKNOWN = -1
"""A cost or a duration that was not recorded."""

LabelKind = Literal["conversation", "user", "name", "tool", "model"]
Sort = Literal["started", "cost", "duration"]
Position = tuple[float, int, int]
"""A row's place in a list: the value that is sorted by, its stream's uid and its part."""

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def storable(text: str) -> str:
    """PostgreSQL's text holds no NUL, and UTF-8 no lone surrogate."""
    if text.isascii() and "\x00" not in text:
        return text
    return _UNSTORABLE.sub("\ufffd", text)


def digest(text: str) -> int:
    """63 bits, which fit an integer column."""
    hashed = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8)
    return int.from_bytes(hashed.digest()) >> 1


class Label(NamedTuple):
    kind: LabelKind
    value: str

    @property
    def digest(self) -> int:
        return digest(f"{self.kind} {storable(self.value)}")


class Amounts(NamedTuple):
    tokens_in: float
    tokens_out: float
    tokens: float
    cost: float
    """Recorded and estimated together."""
    estimate: float


class ModelAmounts(NamedTuple):
    model: str
    """Empty for usage that names no model."""
    calls: int
    amounts: Amounts


@dataclass(frozen=True, slots=True)
class Entry:
    """A row of the list. Parts from 1 on are runs and part 0 adds them up; with no runs there is only 1."""

    part: int
    is_whole: bool
    status: str
    started: int
    duration: int
    amounts: Amounts
    summary: bytes
    labels: frozenset[int]
    models: tuple[ModelAmounts, ...]


class Passage(NamedTuple):
    """A piece of text. Of those that match a search, the one with the lowest key is shown."""

    key: int
    part: int
    sequence: int
    kind: str
    text: str


@dataclass
class Update:
    """One bounded change to a stream's part of the index. It is dropped unless `token` is still stored."""

    stream: Stream
    token: int | None
    next_token: int
    entries: list[Entry] = field(default_factory=list)
    dropped_parts: list[int] = field(default_factory=list)
    passages: list[tuple[Passage, str]] = field(default_factory=list)
    """Each with its words."""
    dropped_passages: list[int] = field(default_factory=list)
    is_last: bool = False
    """With it, the index holds the stream up to this head."""
    head_age: int = 0
    """Microseconds since the head was read."""


@dataclass(frozen=True, slots=True)
class Filter:
    """The rows of a tenant that pass all of these."""

    tenant: str
    visible_to: str | None = None
    """Leaves out the streams that another user owns."""
    terms: Sequence[Term] | None = None
    """With none in it, nothing matches."""
    apis: Sequence[str] = ()
    statuses: Sequence[str] = ()
    since: int | None = None
    until: int | None = None
    labels: Sequence[Label] = ()
    whole: bool = False
    """A row for each stream, and not for each run."""


@dataclass(frozen=True, slots=True)
class Page:
    sort: Sort = "started"
    descending: bool = True
    after: Position | None = None
    limit: int = 50


class Listed(NamedTuple):
    api: str
    id: str
    started: int
    summary: bytes
    position: Position
    passage: Passage | None = None
    """Where a search matched."""
