# Written by `replay contracts generate`. Do not edit.
from typing import Any, NotRequired, TypeAlias, TypedDict

from replay_contracts._wire.common import ApiName

DateTime: TypeAlias = str


class DerivedDifference(TypedDict):
    what: str
    stored: str
    derived: str


class ExportEnd(TypedDict):
    end: dict[str, Any]


StoredEvent: TypeAlias = dict[str, Any]


class LedgerRecord(TypedDict):
    sequence: int
    recorded_at: DateTime
    hash: str
    event: StoredEvent


class ExportOpening(TypedDict):
    replay_export: int


class ExportedHead(TypedDict):
    stream: dict[str, Any]


class ExportedMark(TypedDict):
    mark: list[Any]


ExportLine: TypeAlias = LedgerRecord | ExportOpening | ExportedHead | ExportedMark | ExportEnd


class RecordPage(TypedDict):
    events: list[LedgerRecord]
    next_after_sequence: int | None


class StreamHead(TypedDict):
    api: ApiName
    id: str
    status: str
    closed: bool
    last_sequence: int
    head_hash: str
    size_bytes: int
    created_at: DateTime
    updated_at: DateTime
    owner: NotRequired[str]


class StreamPage(TypedDict):
    streams: list[StreamHead]
    next_cursor: str | None


class StreamTicket(TypedDict):
    ticket: str
    expires_at: DateTime


class Verification(TypedDict):
    valid: bool
    last_sequence: int
    head_hash: str
    broken_at: NotRequired[int]
    reason: NotRequired[str]
    differences: NotRequired[list[DerivedDifference]]
    unchecked: NotRequired[str]
