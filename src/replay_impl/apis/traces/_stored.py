"""Decodes a stored span for its translation. Unlike plain JSON, it makes no two dicts of each attribute."""

from typing import Any, NamedTuple, TypedDict, cast

import msgspec

from replay_contracts import wire
from replay_impl.apis.traces.attributes import plain, plain_members
from replay_impl.base import jsontext


class SpanParts(NamedTuple):
    span: wire.OtlpSpan
    """It may lack the members that no translation reads, and its attributes."""
    attributes: dict[str, Any]
    resource: dict[str, Any]


class _Value(msgspec.Struct, rename="camel", gc=False, omit_defaults=True):
    string_value: str | None = None
    int_value: str | None = None
    double_value: Any = None
    bool_value: bool | None = None
    bytes_value: str | None = None
    array_value: Any = None
    kvlist_value: Any = None

    def other_than_text(self) -> Any:
        return plain(msgspec.to_builtins(self)) if self.int_value is None else int(self.int_value)


class _Attribute(msgspec.Struct, gc=False):
    key: str
    value: _Value


class _Span(TypedDict, total=False):
    traceId: str
    spanId: str
    parentSpanId: str
    flags: int
    name: str
    startTimeUnixNano: str
    endTimeUnixNano: str
    attributes: list[_Attribute]
    events: Any
    status: Any


class _Event(msgspec.Struct, gc=False):
    resource: msgspec.Raw
    span: _Span


_decode = msgspec.json.Decoder(_Event).decode


class StoredSpans:
    """Spans that follow each other mostly have one resource, and then share it."""

    def __init__(self) -> None:
        self._resource: tuple[bytes, dict[str, Any]] = (b"", {})

    def parts_of(self, data: bytes) -> SpanParts | None:
        """None for a log record, and for JSON that needs more care."""
        try:
            event = _decode(data)
        except msgspec.DecodeError:
            return None
        resource = bytes(event.resource)
        if resource != self._resource[0]:
            self._resource = (resource, plain_members(jsontext.loads(resource).get("attributes", ())))
        listed = event.span.pop("attributes", ())
        attributes = {each.key: each.value.string_value or each.value.other_than_text() for each in listed}
        return SpanParts(cast("wire.OtlpSpan", event.span), attributes, self._resource[1])


def parts_of_span(span: wire.OtlpSpan, resource: wire.OtlpResource) -> SpanParts:
    return SpanParts(
        span, plain_members(span.get("attributes", ())), plain_members(resource.get("attributes", ()))
    )
