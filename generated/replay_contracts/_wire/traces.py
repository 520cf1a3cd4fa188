# Written by `replay contracts generate`. Do not edit.
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

DateTime: TypeAlias = str


class OtlpValueArrayValue(TypedDict):
    values: list["OtlpValue"]


class OtlpValueKvlistValue(TypedDict):
    values: list["OtlpAttribute"]


class OtlpValue(TypedDict):
    """It has one of these fields, or none for null."""

    stringValue: NotRequired[str]
    boolValue: NotRequired[bool]
    intValue: NotRequired[str]
    doubleValue: NotRequired[float | str]
    bytesValue: NotRequired[str]
    arrayValue: NotRequired[OtlpValueArrayValue]
    kvlistValue: NotRequired[OtlpValueKvlistValue]


class OtlpAttribute(TypedDict):
    key: str
    value: OtlpValue


class OtlpAttributed(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]


class OtlpLink(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: str
    spanId: str
    traceState: NotRequired[str]
    flags: NotRequired[int]


OtlpTraceId: TypeAlias = str
OtlpSpanId: TypeAlias = str
OtlpUnsigned: TypeAlias = str


class OtlpLogRecord(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: OtlpTraceId
    spanId: NotRequired[OtlpSpanId]
    flags: NotRequired[int]
    timeUnixNano: NotRequired[OtlpUnsigned]
    observedTimeUnixNano: NotRequired[OtlpUnsigned]
    severityNumber: NotRequired[int]
    severityText: NotRequired[str]
    eventName: NotRequired[str]
    body: NotRequired[OtlpValue]


class OtlpLogsRequestResourceLogsItemScopeLogsItem(TypedDict):
    logRecords: NotRequired[list[Any] | None]


class OtlpLogsRequestResourceLogsItem(TypedDict):
    scopeLogs: NotRequired[list[OtlpLogsRequestResourceLogsItemScopeLogsItem] | None]


class OtlpLogsRequest(TypedDict):
    """OTLP's `ExportLogsServiceRequest`."""

    resourceLogs: NotRequired[list[OtlpLogsRequestResourceLogsItem] | None]


class OtlpLogsResponsePartialSuccess(TypedDict):
    rejectedLogRecords: OtlpUnsigned
    errorMessage: str


class OtlpLogsResponse(TypedDict):
    """Empty when every record was taken whole."""

    partialSuccess: NotRequired[OtlpLogsResponsePartialSuccess]


class OtlpResource(TypedDict):
    """The process that sent it."""

    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    entityRefs: NotRequired[list[dict[str, Any]]]


class OtlpScope(TypedDict):
    """The instrumentation that made it."""

    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    name: NotRequired[str]
    version: NotRequired[str]


class OtlpSpanEvent(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    name: str
    timeUnixNano: OtlpUnsigned


class OtlpSpanStatus(TypedDict):
    code: NotRequired[int]
    message: NotRequired[str]


class OtlpSpan(TypedDict):
    attributes: NotRequired[list[OtlpAttribute]]
    droppedAttributesCount: NotRequired[int]
    traceId: OtlpTraceId
    spanId: OtlpSpanId
    parentSpanId: NotRequired[OtlpSpanId]
    traceState: NotRequired[str]
    flags: NotRequired[int]
    name: str
    kind: NotRequired[int]
    startTimeUnixNano: OtlpUnsigned
    endTimeUnixNano: OtlpUnsigned
    events: NotRequired[list[OtlpSpanEvent]]
    droppedEventsCount: NotRequired[int]
    links: NotRequired[list[OtlpLink]]
    droppedLinksCount: NotRequired[int]
    status: NotRequired[OtlpSpanStatus]


class OtlpStatus(TypedDict):
    """A `google.rpc.Status`."""

    code: int
    message: str


class OtlpTracesRequestResourceSpansItemScopeSpansItem(TypedDict):
    spans: NotRequired[list[Any] | None]


class OtlpTracesRequestResourceSpansItem(TypedDict):
    scopeSpans: NotRequired[list[OtlpTracesRequestResourceSpansItemScopeSpansItem] | None]


class OtlpTracesRequest(TypedDict):
    """OTLP's `ExportTraceServiceRequest`."""

    resourceSpans: NotRequired[list[OtlpTracesRequestResourceSpansItem] | None]


class OtlpTracesResponsePartialSuccess(TypedDict):
    rejectedSpans: OtlpUnsigned
    errorMessage: str


class OtlpTracesResponse(TypedDict):
    """Empty when every span was taken whole."""

    partialSuccess: NotRequired[OtlpTracesResponsePartialSuccess]


class TraceSpanEvent(TypedDict):
    """A span in OTLP/JSON, with its resource and scope."""

    type: Literal["span"]
    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]
    span: OtlpSpan


class TraceLogEvent(TypedDict):
    """A log record of the trace in OTLP/JSON, with its resource and scope."""

    type: Literal["log"]
    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]
    logRecord: OtlpLogRecord


TraceEvent: TypeAlias = TraceSpanEvent | TraceLogEvent
StoredTraceEvents: TypeAlias = list[TraceEvent]


class TraceEnvelope(TypedDict):
    """What every event of a trace carries."""

    resource: OtlpResource
    resourceSchemaUrl: NotRequired[str]
    scope: OtlpScope
    scopeSchemaUrl: NotRequired[str]
