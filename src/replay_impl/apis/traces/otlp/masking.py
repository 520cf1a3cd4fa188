"""Masks every field of a part of OTLP/JSON in place, but for its ids, times and numeric codes."""

import base64
from typing import Any

from replay_contracts import wire
from replay_impl.apis.traces.attributes import plain, plain_members
from replay_impl.recording.masks import MASKED, Mask

_IDS_AND_TIMES = {
    *("traceId", "spanId", "parentSpanId"),
    *("timeUnixNano", "startTimeUnixNano", "endTimeUnixNano", "observedTimeUnixNano"),
}


def may_apply(mask: Mask, data: bytes) -> bool:
    """A quick look cannot see into base64."""
    return mask.may_apply_to(data) or b'"bytesValue"' in data


def mask_part(mask: Mask, part: Any) -> None:
    """A resource, a scope, a span, a log record, or an object inside one."""
    for name, field in part.items():
        if name == "attributes":
            _mask_members(mask, field)
        elif name == "body":
            part[name] = _masked_value(mask, field)
        elif name not in _IDS_AND_TIMES:
            part[name] = _masked_field(mask, field)


def _masked_field(mask: Mask, field: Any) -> Any:
    if isinstance(field, str):
        return mask.text(field)
    if isinstance(field, list):
        return [_masked_field(mask, item) for item in field]
    if isinstance(field, dict):
        mask_part(mask, field)
    return field


def _mask_members(mask: Mask, members: list[wire.OtlpAttribute]) -> None:
    has_value = any(member["key"] == "value" for member in members)
    value_is_secret = has_value and mask.names_secret(plain_members(members))
    for member in members:
        key, value = member["key"], member["value"]
        if value and (mask.hides(key, plain(value)) or (value_is_secret and key == "value")):
            member["value"] = {"stringValue": MASKED}
        else:
            member["value"] = _masked_value(mask, value)
        if mask.matches(key):
            member["key"] = mask.text(key)


def _mask_items(mask: Mask, items: list[wire.OtlpValue]) -> None:
    given = [plain(item) for item in items]
    secret = mask.secret_items(given)
    for place, item in enumerate(items):
        if mask.is_secret_pair(given[place]):
            item["arrayValue"]["values"][1] = {"stringValue": MASKED}
        items[place] = {"stringValue": MASKED} if place in secret else _masked_value(mask, item)


def _masked_value(mask: Mask, value: wire.OtlpValue) -> wire.OtlpValue:
    text = value.get("stringValue")
    if text:
        return {"stringValue": mask.text(text)}
    number = value.get("intValue", value.get("doubleValue"))
    if number is not None and mask.matches(str(number)):
        return {"stringValue": MASKED}
    encoded = value.get("bytesValue")
    if encoded:
        masked = mask.text(base64.b64decode(encoded).decode(errors="surrogateescape"))
        return {"bytesValue": base64.b64encode(masked.encode(errors="surrogateescape")).decode()}
    array, members = value.get("arrayValue"), value.get("kvlistValue")
    if array:
        _mask_items(mask, array["values"])
    if members:
        _mask_members(mask, members["values"])
    return value
