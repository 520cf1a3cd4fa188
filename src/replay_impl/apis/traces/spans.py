"""One span together with the log records that name it, read by the conventions."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from replay_contracts import wire
from replay_impl.apis.traces._errors import EXCEPTION_EVENT as EXCEPTION_EVENT
from replay_impl.apis.traces._errors import Error as Error
from replay_impl.apis.traces._errors import control_flow, error_of
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._scores import SCORE_EVENT, is_score, scores_in
from replay_impl.apis.traces._stored import SpanParts, parts_of_span
from replay_impl.apis.traces.attributes import Fields, plain, plain_members
from replay_impl.apis.traces.conventions import genai, read_span
from replay_impl.apis.traces.reading import Occurrence, Reading, SpanContent
from replay_impl.apis.traces.summary import (
    MAX_ID_LENGTH,
    MAX_NAME_LENGTH,
    has_error_status,
    root_rank,
    start_of,
    time_of,
)
from replay_impl.base import jsontext
from replay_impl.neutral.facts import Place, present

_FIRST_TOKEN_EVENTS = ("First Token Stream Event", "new_token", "gen_ai.content.completion.chunk")
ROLE_ORDER = (*genai.MESSAGE_EVENTS, genai.CHOICE_EVENT)


class Moment(NamedTuple):
    """An event of a span, or a log record, with its time in nanoseconds."""

    time: int
    place: Place
    occurrence: Occurrence
    severity: str | None = None


@dataclass(eq=False, slots=True)
class Span:
    """Times are in nanoseconds. Nothing changes it: a later version is another object."""

    id: str
    parent_id: str | None
    name: str
    start: int
    end: int
    place: Place
    reading: Reading
    error: Error | None = None
    root_rank: int | None = None
    attributes: dict[str, Any] = field(default_factory=dict)
    """Kept only for a span that no convention reads, where they are all that it says."""
    is_inferred: bool = False
    """True for a model call that only log records tell of."""
    is_paused: bool = False
    """True where it stopped to wait for a person."""
    is_score: bool = False
    resource: dict[str, Any] | None = None


class Read(NamedTuple):
    spans: list[Span]
    notes: list[Moment]


class SpanRecords:
    """All that has arrived under one span id."""

    def __init__(self, span_id: str, repeats: Repeats | None = None) -> None:
        self._id = span_id
        self._repeats = repeats or Repeats()
        self._parts: SpanParts | None = None
        self._stored: bytes | None = None
        self._version: tuple[int, int, bytes] | None = None
        self._place: Place | None = None
        self._logs: list[Moment] = []

    def add_span(self, span: wire.OtlpSpan, place: Place) -> None:
        self.add_parts(parts_of_span(span, {}), place, jsontext.dumps({"resource": {}, "span": span}))

    def add_parts(self, parts: SpanParts, place: Place, stored: bytes) -> None:
        """A sender may report a span as it starts, and again as it ends. The later version counts."""
        if self._stored is not None:  # Kept, or many small versions would each have a large one parsed.
            version = _version(stored)
            self._version = self._version or _version(self._stored)
            if version <= self._version:
                return
            self._version = version
        self._parts, self._place, self._stored = parts, place, stored

    def _take_parts(self) -> SpanParts:
        """They take many times the memory of the stored event, and are seldom needed twice."""
        parts, self._parts = self._parts, None
        if parts is None:
            event = jsontext.loads(self._stored or b"")
            return parts_of_span(event["span"], event["resource"])
        return parts

    def add_log(self, record: wire.OtlpLogRecord, place: Place) -> None:
        attributes = Fields(plain_members(record.get("attributes", ())))
        name = record.get("eventName") or attributes.text("event.name") or ""
        occurrence = Occurrence(name, attributes, plain(record.get("body", {})))
        self._logs.append(Moment(time_of(record), place, occurrence, record.get("severityText")))

    def read(self) -> Read:
        logs = _in_order(self._logs) if self._logs else []
        content = [log for log in logs if log.occurrence.name in genai.CONTENT_EVENTS] if logs else []
        notes = [log for log in logs if log.occurrence.name not in genai.CONTENT_EVENTS] if logs else []
        if self._place is None:
            return Read(list(self._calls_in_logs(content)), notes)
        parts, place = self._take_parts(), self._place
        events = [_moment(event, place) for event in parts.span.get("events", ())]
        own = self._read(parts, place, events + notes)
        notes += [event for event in events if event.occurrence.name not in genai.CONTENT_EVENTS]
        if own.error:
            notes = [note for note in notes if note.occurrence.name != EXCEPTION_EVENT]
        for score in scores_in(Fields(own.reading.attributes or own.attributes)):
            notes.append(Moment(own.end, place, Occurrence(SCORE_EVENT, score)))
        if not content:
            return Read([own], notes)
        if own.reading.kind in ("model", "tool"):
            return Read([self._read(parts, place, events + logs)], notes)
        return Read([own, *self._calls_in_logs(content)], notes)

    def _read(self, parts: SpanParts, place: Place, moments: list[Moment]) -> Span:
        span, values, resource = parts
        attributes = Fields(values)
        content = SpanContent(span["name"], attributes, [each.occurrence for each in moments], self._repeats)
        known = read_span(content)
        reading = known or Reading(kind="step", attributes=values or None)
        reading.agent = reading.agent and reading.agent[:MAX_NAME_LENGTH]  # All inside it repeat this.
        start = start_of(span)
        if reading.kind == "model" and reading.first_token_ms is None and (moments or reading.first_token_at):
            reading.first_token_ms = _first_token_ms(reading, moments, start)
        seems_failed = has_error_status(span) or reading.failed
        flow = control_flow(span, attributes) if seems_failed else None
        return Span(
            id=span["spanId"],
            parent_id=span.get("parentSpanId"),
            name=span["name"][:MAX_ID_LENGTH] or span["spanId"],
            start=start,
            end=max(start, int(span["endTimeUnixNano"])),
            place=place,
            reading=reading,
            error=error_of(span, content, reading) if seems_failed and not flow else None,
            root_rank=root_rank(span, attributes),
            attributes={} if known else values,
            is_paused=flow == "pause",
            is_score=is_score(span["name"], attributes),
            resource=resource,
        )

    def _calls_in_logs(self, logs: list[Moment]) -> Iterator[Span]:
        """Model calls that have no span of their own, or none yet. Each ends with its answer."""
        calls: list[list[Moment]] = [[]]
        for log in logs:
            calls[-1].append(log)
            if log.occurrence.name in (genai.DETAILS_EVENT, genai.CHOICE_EVENT):
                calls.append([])
        for number, call in enumerate(filter(None, calls)):
            content = SpanContent("", Fields(), [log.occurrence for log in call], self._repeats)
            reading = read_span(content)
            if reading and reading.kind == "model":
                yield Span(
                    id=f"{self._id}.{number}",
                    parent_id=self._id,
                    name=reading.requested_model or "model",
                    start=call[0].time,
                    end=call[-1].time,
                    place=call[-1].place,
                    reading=reading,
                    is_inferred=True,
                )


def _version(stored: bytes) -> tuple[int, int, bytes]:
    span = jsontext.loads(stored)["span"]
    data = jsontext.dumps(span)
    return int(span["endTimeUnixNano"]), len(data), data


def _moment(event: wire.OtlpSpanEvent, place: Place) -> Moment:
    attributes = Fields(plain_members(event.get("attributes", ())))
    return Moment(int(event["timeUnixNano"]), place, Occurrence(event["name"], attributes))


def _in_order(logs: list[Moment]) -> list[Moment]:
    """By time. Node stamps a whole conversation with one millisecond, so ties need care."""
    by_time: dict[int, list[Moment]] = {}
    for log in logs:
        by_time.setdefault(log.time, []).append(log)
    return [log for time in sorted(by_time) for log in _tied_in_order(by_time[time])]


def _tied_in_order(logs: list[Moment]) -> list[Moment]:
    messages = [log for log in logs if log.occurrence.name in ROLE_ORDER]
    others = [log for log in logs if log.occurrence.name not in ROLE_ORDER]
    # Where a role speaks twice, only the order of sending tells the turns apart.
    if len({log.occurrence.name for log in messages}) == len(messages):
        messages.sort(key=lambda log: ROLE_ORDER.index(log.occurrence.name))
    return messages + sorted(
        others, key=lambda log: jsontext.dumps(note_data(log) | {"": log.occurrence.name})
    )


def note_data(moment: Moment) -> dict[str, Any]:
    _, attributes, body = moment.occurrence
    return present(severity=moment.severity, body=body, attributes=attributes.values or None)


def _first_token_ms(reading: Reading, moments: list[Moment], start: int) -> float | None:
    times = [moment.time for moment in moments if moment.occurrence.name in _FIRST_TOKEN_EVENTS]
    if reading.first_token_at:
        times.append(reading.first_token_at * 1000)
    return (min(times) - start) / 1e6 if times and min(times) >= start else None
