"""How values go into URLs and come out of bodies. The generated operations and the helpers share it."""

import json
from datetime import date
from io import BytesIO
from typing import Any
from urllib.parse import quote

import httpx
from httpx_sse import EventSource

from .models.problem import Problem
from .types import File, Unset

SSE = "text/event-stream"
NDJSON = "application/x-ndjson"
STREAMED = (SSE, NDJSON)
PROTOBUF = "application/x-protobuf"


def path_segment(value: object) -> str:
    text = str(value)
    if text in (".", ".."):  # As they are, these would lead to another route.
        return text.replace(".", "%2E")
    return quote(text, safe="")


def comma_separated(values: list[str] | Unset) -> str | None:
    return ",".join(values) if values else None


def _as_json(value: object) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"A {type(value).__name__} is not JSON.")


def media_type(response: httpx.Response) -> str:
    return str(response.headers.get("content-type", "")).partition(";")[0].strip()


def streamed_items(response: httpx.Response) -> list[dict[str, Any]]:
    """The items of a stream that has been read to its end."""
    if media_type(response) == SSE:
        return [message.json() for message in EventSource(response).iter_sse() if message.data]
    return [json.loads(line) for line in response.content.split(b"\n") if line]


def as_file(response: httpx.Response) -> File:
    return File(payload=BytesIO(response.content), mime_type=media_type(response))


def as_problem(response: httpx.Response) -> Problem:
    """The server's problem document. Any other body, such as a proxy's page, becomes the `detail` of one."""
    try:
        return Problem.from_dict(response.json())
    except (ValueError, KeyError, TypeError):
        return Problem(
            type_="about:blank",
            title=response.reason_phrase,
            status=response.status_code,
            code="unexpected_response",
            detail=response.text,
        )
