"""How spans and log records are recorded. A mark for each tells one that arrives again."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from hashlib import sha256
from typing import Any, NamedTuple, assert_never

from typing_extensions import override

from replay_contracts import wire
from replay_contracts.base import Event
from replay_impl.apis.traces._users import users_in
from replay_impl.apis.traces.summary import (
    IDLE,
    Summary,
    combined,
    idle_listing,
    listing_of,
    summary_of_event,
    summary_of_listing,
)
from replay_impl.base.encoded import Encoded, encode, stored, unparsed_fields
from replay_impl.base.problems import EventProblem
from replay_impl.ledger import Change, Current, Listing, Mark, StreamKey, Write
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.vocabulary import Origin, Unpacked, Vocabulary
from replay_impl.settings import Settings

TRACES = "traces"
REQUEST_MEMBERS = ("resourceSpans", "resourceLogs", "resourceMetrics")

Events = Sequence[Event[wire.TraceEvent]]


class Entry(NamedTuple):
    """All that recording needs of an event. Its parsed value is many times larger, and is let go."""

    data: bytes
    mark: str
    summary: Summary


def entry_of(event: Event[wire.TraceEvent], record: bytes) -> Entry:
    return Entry(event.data, _mark_name(record), summary_of_event(event.value))


def trace_id_of(event: wire.TraceEvent) -> str:
    match event["type"]:
        case "span":
            return event["span"]["traceId"]
        case "log":
            return event["logRecord"]["traceId"]
        case _:
            assert_never(event)


def _mark_name(record: bytes) -> str:
    """It leaves out the resource, which a Collector on the way may have added to."""
    return sha256(record).hexdigest()[:32]


def _record_in(event: Event[wire.TraceEvent]) -> bytes:
    match event.value["type"]:
        case "span":
            span_event: Encoded[wire.TraceSpanEvent] = stored(event.data)
            return encode(unparsed_fields(span_event)["span"])
        case "log":
            log_event: Encoded[wire.TraceLogEvent] = stored(event.data)
            return encode(unparsed_fields(log_event)["logRecord"])
        case _:
            assert_never(event.value)


def write_entries(key: StreamKey, entries: Sequence[Entry]) -> Write:
    return Write(key, partial(_fold, entries), marks=[entry.mark for entry in entries])


def _fold(entries: Sequence[Entry], current: Current) -> Change:
    new: dict[str, Entry] = {}
    for entry in entries:
        if entry.mark not in current.marks:
            new.setdefault(entry.mark, entry)
    if current.stream and not new:  # What arrives again does not wake an idle trace.
        return Change([], current.stream.listing)
    summaries = [entry.summary for entry in new.values()]
    if current.stream:
        summaries.append(summary_of_listing(current.stream.listing))
    created_at = current.stream.created_at if current.stream else current.now
    marks = [Mark(name, sequence) for sequence, name in enumerate(new, current.next_sequence)]
    return Change([entry.data for entry in new.values()], listing_of(combined(summaries), created_at), marks)


class TraceDerivation(Derivation[wire.TraceEvent]):
    api = TRACES
    version = 2
    carried_attributes = (IDLE,)

    @override
    def marks_read(self, events: Events) -> Collection[str]:
        return [_mark_name(_record_in(event)) for event in events]

    @override
    def fold(self, key: StreamKey, current: Current, events: Events, carried: Carried) -> Change:
        return _fold([entry_of(event, _record_in(event)) for event in events], current)

    @override
    def finish(self, derived: Listing, carried: Carried) -> Listing:
        is_idle = IDLE in carried.attributes and derived.status == "running"
        return idle_listing(derived) if is_idle else derived


class Traces(Vocabulary[wire.TraceEvent]):
    api = TRACES
    union = "TraceEvent"
    spans_streams = True
    deduplicates = True
    derivations = (TraceDerivation(),)

    @override
    def recognises(self, value: Mapping[str, Any]) -> bool:
        is_event = super().recognises(value) and "resource" in value
        return is_event or any(name in value for name in REQUEST_MEMBERS)

    @override
    def unpack(self, data: bytes, settings: Settings) -> Unpacked:
        from replay_impl.apis.traces.otlp.files import unpack  # Other commands need not load protobuf.

        return unpack(data, settings)

    @override
    def stream_id(self, value: wire.TraceEvent) -> str:
        return trace_id_of(value)

    @override
    def user_of(self, listing: Listing) -> str | None:
        user = summary_of_listing(listing).user
        return user.value if user else None

    @override
    def users_in(self, value: wire.TraceEvent) -> Iterable[str]:
        return users_in(value)

    @override
    def write(self, key: StreamKey, events: Events, origin: Origin) -> Write:
        for index, event in enumerate(events):
            if trace_id_of(event.value) != key.id:
                raise EventProblem(index, "traceId", "a trace is stored under its own id; leave out --id")
        return write_entries(key, [entry_of(event, _record_in(event)) for event in events])
