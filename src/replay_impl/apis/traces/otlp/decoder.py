"""Turns one OTLP request into the events to store, and counts the records that it must reject."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar, assert_never

from opentelemetry.proto.common.v1.common_pb2 import InstrumentationScope
from opentelemetry.proto.logs.v1.logs_pb2 import LogRecord
from opentelemetry.proto.resource.v1.resource_pb2 import Resource
from opentelemetry.proto.trace.v1.trace_pb2 import Span

from replay_contracts import wire
from replay_contracts.base import Event
from replay_impl.apis.traces.otlp._trimming import trim
from replay_impl.apis.traces.otlp.encoding import Encoding, Group, MessageT, Part, Signal
from replay_impl.apis.traces.otlp.faults import MAX_NESTING, BadRecord, TooManyFields, too_large
from replay_impl.apis.traces.otlp.from_json import JsonEncoding
from replay_impl.apis.traces.otlp.from_protobuf import ProtobufEncoding
from replay_impl.apis.traces.otlp.masking import mask_part, may_apply
from replay_impl.apis.traces.otlp.to_json import JsonWriter
from replay_impl.base.encoded import Encoded, embed, encode
from replay_impl.recording.masks import HEADERS, configured_mask
from replay_impl.settings import Settings

T = TypeVar("T")

# JSON is larger than protobuf, and every event repeats its resource. This bounds both.
STORED_BYTES_PER_BODY_BYTE = 3
MAX_REASONS = 3
_FRAME_BYTES = 100  # The names and punctuation that join a record to its resource and scope.


@dataclass(slots=True)
class _Decoded(Generic[T]):
    value: T
    data: Encoded[T]
    is_trimmed: bool


@dataclass(frozen=True, slots=True)
class _Sources:
    """What the records of one scope share."""

    resource: _Decoded[wire.OtlpResource]
    resource_schema_url: str
    scope: _Decoded[wire.OtlpScope]
    scope_schema_url: str

    @property
    def size(self) -> int:
        urls = self.resource_schema_url + self.scope_schema_url
        return len(self.resource.data) + len(self.scope.data) + len(urls)


class Taken(NamedTuple):
    event: Event[wire.TraceEvent]
    record: bytes
    """The part of the event's bytes that is the span or the log record."""


class Decoder:
    """It raises a `Problem` for a request that is malformed, or over a limit, as a whole.

    With `trims`, a record that is too large loses its largest values. Otherwise it is rejected.
    """

    def __init__(self, signal: Signal, settings: Settings, *, is_json: bool, trims: bool = False) -> None:
        self.records = 0
        self.trimmed = 0
        self.rejected: Counter[str] = Counter()
        """How many records were rejected, by the reason."""
        self._signal = signal
        self._trims = trims
        self._max_records = settings.max_spans_per_request
        self._max_event_bytes = settings.max_event_bytes
        self._max_stored_bytes = STORED_BYTES_PER_BODY_BYTE * settings.max_otlp_bytes
        self._stored_bytes = 0
        self._encoding: Encoding = (
            JsonEncoding(signal, self._max_records) if is_json else ProtobufEncoding(self._max_records)
        )
        # A level of a value is four levels of JSON, and the deepest values start at the seventh.
        self._writer = JsonWriter(min(MAX_NESTING, (settings.max_json_depth - 8) // 4))
        operators_mask = configured_mask(settings)
        self._masks = [HEADERS, operators_mask] if operators_mask else [HEADERS]

    def events(self, body: bytes) -> Iterator[Taken]:
        for part in self._encoding.resources(body):
            group = self._encoding.resource_group(part)
            scopes = [self._encoding.scope_group(child) for child in group.children]
            count = sum(len(scope.children) for scope in scopes)
            self.records += count
            if self.records > self._max_records:
                raise too_large(f"holds more {self._signal.value}s than the limit of {self._max_records}")
            try:
                resource = self._decode(group.source, Resource, self._writer.resource)
            except BadRecord as fault:
                self.rejected[f"has a resource that {fault}"] += count
                continue
            schema_url = self._masked_url(group.schema_url)
            for scope in scopes:
                yield from self._events_of_scope(resource, schema_url, scope)

    def reasons(self) -> str:
        """Why records were rejected, the commonest reasons first, and whether any were trimmed."""
        counted = [(reason, count) for reason, count in self.rejected.most_common(MAX_REASONS) if count]
        told = [f"{count} rejected: a {self._signal.value} {reason}." for reason, count in counted]
        if self.trimmed:
            cause = f"a {self._signal.value} is over the size limit of {self._max_event_bytes} bytes"
            told.append(f"{self.trimmed} stored with a marker in place of the largest values: {cause}.")
        return " ".join(told)

    def _events_of_scope(
        self, resource: _Decoded[wire.OtlpResource], resource_schema_url: str, group: Group
    ) -> Iterator[Taken]:
        try:
            scope = self._decode(group.source, InstrumentationScope, self._writer.scope)
        except BadRecord as fault:
            self.rejected[f"has a scope that {fault}"] += len(group.children)
            return
        sources = _Sources(resource, resource_schema_url, scope, self._masked_url(group.schema_url))
        shared_bytes = sources.size
        room = self._max_event_bytes - shared_bytes - _FRAME_BYTES if self._trims else None
        for part in group.children:
            self._spend(shared_bytes)
            try:
                taken, is_trimmed = self._event(sources, part, room)
            except BadRecord as fault:
                self.rejected[str(fault)] += 1
                continue
            if len(taken.event.data) > self._max_event_bytes:
                self.rejected[f"is over the size limit of {self._max_event_bytes} bytes"] += 1
            else:
                self.trimmed += is_trimmed
                yield taken

    def _event(self, sources: _Sources, part: Part, room: int | None) -> tuple[Taken, bool]:
        """The bytes are joined from those of the parts, so that nothing is encoded twice."""
        resource, scope = sources.resource, sources.scope
        value: wire.TraceEvent
        joined: wire.TraceEvent
        record_data: bytes
        match self._signal:
            case Signal.SPANS:
                span = self._decode(part, Span, self._writer.span, room)
                value = _span_event(resource.value, scope.value, span.value)
                joined = _span_event(embed(resource.data), embed(scope.data), embed(span.data))
                record_data, is_trimmed = span.data, span.is_trimmed
            case Signal.LOGS:
                record = self._decode(part, LogRecord, self._writer.log_record, room)
                value = _log_event(resource.value, scope.value, record.value)
                joined = _log_event(embed(resource.data), embed(scope.data), embed(record.data))
                record_data, is_trimmed = record.data, record.is_trimmed
            case _:
                assert_never(self._signal)
        if sources.resource_schema_url:
            value["resourceSchemaUrl"] = joined["resourceSchemaUrl"] = sources.resource_schema_url
        if sources.scope_schema_url:
            value["scopeSchemaUrl"] = joined["scopeSchemaUrl"] = sources.scope_schema_url
        return Taken(Event(encode(joined), value), record_data), is_trimmed

    def _decode(
        self,
        part: Part | None,
        kind: type[MessageT],
        write: Callable[[MessageT], T],
        room: int | None = None,
    ) -> _Decoded[T]:
        try:
            value = write(self._encoding.message(part, kind) if part else kind())
        except TooManyFields:
            self._spend(self._max_event_bytes)  # Counting them was as much work as the largest event.
            raise
        decoded = _Decoded(value, encode(value), is_trimmed=False)
        self._fit(decoded, room)
        for mask in self._masks:
            if len(decoded.data) <= self._max_event_bytes and may_apply(mask, decoded.data):
                mask_part(mask, value)
                decoded.data = encode(value)
                self._fit(decoded, room)  # A placeholder may be longer than its secret.
        self._spend(len(decoded.data))
        return decoded

    def _fit(self, decoded: _Decoded[T], room: int | None) -> None:
        if room is not None and len(decoded.data) > room and trim(decoded.value, len(decoded.data) - room):
            decoded.data, decoded.is_trimmed = encode(decoded.value), True

    def _masked_url(self, url: str) -> str:
        for mask in self._masks if url else ():
            url = mask.text(url)
        return url

    def _spend(self, size: int) -> None:
        self._stored_bytes += size
        if self._stored_bytes > self._max_stored_bytes:
            raise too_large(f"would take more than the limit of {self._max_stored_bytes} bytes to store")


def _span_event(
    resource: wire.OtlpResource, scope: wire.OtlpScope, span: wire.OtlpSpan
) -> wire.TraceSpanEvent:
    return {"type": "span", "resource": resource, "scope": scope, "span": span}


def _log_event(
    resource: wire.OtlpResource, scope: wire.OtlpScope, record: wire.OtlpLogRecord
) -> wire.TraceLogEvent:
    return {"type": "log", "resource": resource, "scope": scope, "logRecord": record}
