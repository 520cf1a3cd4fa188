"""Admits events: within the limits, valid by their schema, and with the operator's secrets masked."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeVar

from replay_contracts.base import Event
from replay_impl.base import jsontext
from replay_impl.base.problems import EventProblem
from replay_impl.recording.masks import configured_mask, event_shape
from replay_impl.recording.schemas import SchemaCheck, UnionCheck, component
from replay_impl.settings import Settings

EventT = TypeVar("EventT")

# No other thread runs while a group is parsed.
GROUP_EVENTS = 128
# OTLP keeps keys in values, as {"key": ..., "value": ...}, so its decoder applies the masks itself.
MASKED_WHEN_DECODED = ("TraceEvent",)
_NEAR_TIME = rb'("%b":"\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d(?:\.\d+)?) ?(?:(Z)|([+-]\d\d):?(\d\d)?)"'


def admit(texts: Sequence[bytes], check: UnionCheck, settings: Settings) -> list[Event]:
    """Parse compact JSON texts into events, or refuse at the first bad one."""
    events: list[Event] = []
    for start in range(0, len(texts), GROUP_EVENTS):
        group = texts[start : start + GROUP_EVENTS]
        fits = max(map(len, group)) <= settings.max_event_bytes
        values = jsontext.parse_plain(group, settings.max_json_depth) if fits else None
        if values is not None and check.accepts_all(values):
            events += map(Event, group, values)
        else:
            _admit_each(group, check, settings, events)
    if settings.mask:
        return [masked(event, check, settings, index=index) for index, event in enumerate(events)]
    return events


def masked(event: Event[EventT], check: UnionCheck, settings: Settings, *, index: int = 0) -> Event[EventT]:
    """A valid event under `REPLAY_MASK`. Call it on one that the server builds from a user's text."""
    mask = configured_mask(settings)
    if mask is None or check.name in MASKED_WHEN_DECODED:
        return event
    members: Any = event.value
    tag = members[check.field]
    shape = event_shape(check.name, tag if check.knows(tag) else None)
    data = mask.json(event.data, shape)
    if data is event.data:
        return event
    value = jsontext.parse(data)  # Masking adds no depth.
    violation = check.violation(value)
    if violation and not check.violation(members):
        raise EventProblem(index, violation.field, f"once REPLAY_MASK has masked it, {violation.reason}")
    return Event(data, value)


def _admit_each(texts: Sequence[bytes], check: UnionCheck, settings: Settings, events: list[Event]) -> None:
    """The slower way, which takes every corner of JSON and names a fault."""
    max_bytes, max_depth = settings.max_event_bytes, settings.max_json_depth
    for data in texts:
        if len(data) > max_bytes:
            reason = f"the event is too large: {len(data)} bytes, over the size limit of {max_bytes}"
            raise EventProblem(len(events), "", reason, status=413, code="event_too_large")
        try:
            value = jsontext.parse(data, max_depth)
        except jsontext.InvalidJson as error:
            raise EventProblem(len(events), "", f"the event {error}", code="invalid_json") from None
        if violation := check.violation(value):
            raise EventProblem(len(events), *violation)
        events.append(Event(data, value))


class FileAdmission:
    """Admits a file's events one by one. A time in a near spelling, such as Python's `str`, is respelled."""

    def __init__(self, check: UnionCheck, settings: Settings) -> None:
        self.respelled = 0
        self._check = check
        self._settings = settings

    def admit(self, data: bytes) -> Event:
        while True:
            try:
                return admit([data], self._check, self._settings)[0]
            except EventProblem as problem:
                name = re.escape(str(problem.members["field"]).rpartition(".")[2]).encode(errors="replace")
                mended = (
                    re.sub(_NEAR_TIME % name, _as_rfc_3339, data) if "date-time" in problem.cause else data
                )
                if mended == data:
                    raise
                data, self.respelled = mended, self.respelled + 1


def _as_rfc_3339(time: re.Match[bytes]) -> bytes:
    return b'%bT%b%b"' % (time[1], time[2], time[3] or b"%b:%b" % (time[4], time[5] or b"00"))


@cache
def _id_check() -> SchemaCheck:
    return SchemaCheck(component("Id"))


def is_id(name: object) -> bool:
    return _id_check().violation(name) is None
