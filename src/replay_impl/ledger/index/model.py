"""What the index holds of a stream, and how it is asked. Money is in the units of `base.money`."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

from replay_impl.base._tuples import unpacks_to
from replay_impl.ledger.index.words import Term
from replay_impl.ledger.model import Stream, StreamKey

UNKNOWN = -1
"""A cost or a duration that was not recorded."""

MAX_MODEL_CHARACTERS = 300

LabelKind = Literal["conversation", "user", "failure", "question", "name", "tool", "step", "model"]
ATTRIBUTE = "."
"""An attribute's label has this and the attribute's name as its kind."""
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


_remembered_digest = lru_cache(maxsize=4096)(digest)
_MAX_REMEMBERED_CHARACTERS = 400


def target_of(key: StreamKey) -> int:
    """The number by which scores name a recording."""
    return digest(f"{key.tenant} {key}")


class Label(NamedTuple):
    kind: str
    """A `LabelKind`, or an attribute's. It holds no `=`."""
    value: str

    @property
    def digest(self) -> int:
        text = f"{self.kind}={storable(self.value)}"
        return _remembered_digest(text) if len(text) <= _MAX_REMEMBERED_CHARACTERS else digest(text)

    def number_in(self, tenant: str) -> int:
        """47 bits, which SQLite stores in six bytes.

        Among a million labels, one filter in 100 million also finds the rows of another.
        """
        return (self.digest ^ _remembered_digest(tenant)) >> 16


class Amounts(NamedTuple):
    tokens_in: float
    tokens_out: float
    tokens: float
    cost: float
    """Recorded and estimated together."""
    estimate: float


@unpacks_to(3)
class ModelAmounts(NamedTuple):
    model: str
    """Empty for usage that names no model."""
    calls: int
    amounts: Amounts
    unpriced: int = 0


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
    labels: frozenset[Label]
    models: tuple[ModelAmounts, ...]
    unpriced: int = 0
    run: str | None = None
    steps: range = range(0)


class StepEntry(NamedTuple):
    """Its number is its index in the recording's steps. None stands for what was not recorded."""

    number: int
    sequence: int
    kind: str
    name: str
    status: str
    started: int
    duration: int | None
    model: str | None
    tokens_in: float | None
    tokens_out: float | None
    cost: float | None
    estimate: float | None
    error: str | None
    previous: int = -1
    """The number of the last step of this name before it, so that sums can count runs without sorting."""


class ScoreEntry(NamedTuple):
    """A current score. One with no run is about every row of its recording."""

    key: int
    target: int
    run: str | None
    name: str
    label: str | None
    value: str | None
    created: int
    shown: bytes
    """JSON, for a row of the list."""


class Bundle(NamedTuple):
    """Passages of one part. Its key is the lowest of theirs."""

    key: int
    part: int
    texts: bytes
    words: str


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
    passages: list[Bundle] = field(default_factory=list)
    dropped_passages: list[int] = field(default_factory=list)
    is_last: bool = False
    """With it, the index holds the stream up to this head."""
    head_age: int = 0
    """Microseconds since the head was read."""
    steps: list[StepEntry] = field(default_factory=list)
    dropped_steps: list[int] = field(default_factory=list)
    scores: list[ScoreEntry] = field(default_factory=list)
    dropped_scores: list[int] = field(default_factory=list)
    shared_passages: list[Passage] = field(default_factory=list)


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
    choices: Sequence[Sequence[Label]] = ()
    """A row must have one label of each."""
    scores: Sequence[tuple[str, Sequence[str]]] = ()
    """Names, each with the labels or values of which a row must have one. With none, any will do."""


@dataclass(frozen=True, slots=True)
class Page:
    sort: Sort = "started"
    descending: bool = True
    after: Position | None = None
    limit: int = 50


@unpacks_to(6)
class Listed(NamedTuple):
    api: str
    id: str
    started: int
    summary: bytes
    position: Position
    passage: Passage | None = None
    """Where a search matched."""
    scores: bytes | None = None
    """The `shown` of its latest scores, with commas between them."""
