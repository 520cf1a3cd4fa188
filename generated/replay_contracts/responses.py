# Written by `replay contracts generate`. Do not edit.
"""The responses that stubs return. The type argument is the schema of the body, or of a stream's items."""

import json
from collections.abc import AsyncIterable, AsyncIterator, Mapping
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

from starlette.responses import Response, StreamingResponse

from replay_contracts.documents import Operation

T_co = TypeVar("T_co", covariant=True)
Headers = Mapping[str, str] | None


def _encoded(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()


def with_contract_status(response: Response, operation: Operation) -> Response:
    """Gives a success the status that the contract lists for it, so that no handler needs to repeat it."""
    if 200 <= response.status_code < 300:
        status = operation.success_status(response.media_type, response.status_code)
        if status == 204 != response.status_code:
            del response.headers["Content-Length"]
        elif response.status_code == 204 != status:
            response.headers["Content-Length"] = "0"
        response.status_code = status
    return response


class JsonResponse(Response, Generic[T_co]):
    media_type = "application/json"

    def __init__(self, value: T_co, status_code: int = 200, headers: Headers = None) -> None:
        super().__init__(_encoded(value), status_code, headers)

    @classmethod
    def from_bytes(cls, body: bytes, status_code: int = 200, headers: Headers = None) -> Self:
        """For a server with an encoder of its own."""
        response = cls.__new__(cls)
        Response.__init__(response, body, status_code, headers)
        return response


class NoContent(Response):
    def __init__(self, headers: Headers = None) -> None:
        super().__init__(status_code=204, headers=headers)


@dataclass(frozen=True)
class ServerEvent(Generic[T_co]):
    data: T_co
    id: int | None = None
    event: str | None = None

    def encoded(self) -> bytes:
        lines = [] if self.id is None else [b"id: %d" % self.id]
        if self.event:
            lines.append(b"event: " + " ".join(self.event.splitlines()).encode())
        return b"\n".join([*lines, b"data: " + _encoded(self.data)]) + b"\n\n"


class EventStreamResponse(StreamingResponse, Generic[T_co]):
    media_type = "text/event-stream"

    def __init__(self, events: AsyncIterable[ServerEvent[T_co]], headers: Headers = None) -> None:
        unbuffered = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
        chunks = (event.encoded() async for event in events)
        super().__init__(chunks, headers={**unbuffered, **(headers or {})})


class NdjsonResponse(StreamingResponse, Generic[T_co]):
    media_type = "application/x-ndjson"

    def __init__(self, items: AsyncIterable[T_co], headers: Headers = None) -> None:
        lines: AsyncIterator[bytes] = (_encoded(item) + b"\n" async for item in items)
        super().__init__(lines, headers=headers)
