"""Responses that are assembled from stored bytes: JSON, server-sent events and NDJSON."""

import asyncio
import re
import time
from collections.abc import AsyncGenerator, AsyncIterable, Mapping, Sequence
from contextlib import aclosing
from typing import Any, Generic, cast
from urllib.parse import quote

from starlette.responses import Response
from starlette.types import Receive, Scope, Send
from typing_extensions import TypeVar

from replay_contracts.base import Model
from replay_contracts.responses import EventStreamResponse, JsonResponse, NdjsonResponse
from replay_impl.base import jsontext, lines
from replay_impl.base.encoded import Encoded
from replay_impl.base.tasks import background

T = TypeVar("T")
Item_co = TypeVar("Item_co", covariant=True, default=Any)
Chunks = AsyncGenerator[bytes, None]

JSON = "application/json"
NDJSON = "application/x-ndjson"
SSE = "text/event-stream"
UNBUFFERED = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
HEARTBEAT = b": heartbeat\n\n"
END_MARKER = "end-marker"
"""The preference (RFC 7240) with which a client asks for `END`."""
END = b": end\n\n"
WHOLE_BODY_BYTES = 1024 * 1024


def json_response(value: T, status: int = 200, headers: Mapping[str, str] | None = None) -> JsonResponse[T]:
    """The handler's return type decides which schema `value` is held to. Bytes are sent as they are."""
    body = value if isinstance(value, bytes) else jsontext.dumps(_wire(value))
    return JsonResponse.from_bytes(body, status, headers)


def _wire(value: Any) -> Any:
    if isinstance(value, list):
        return [_wire(item) for item in value]
    return value.to_wire() if isinstance(value, Model) else value


def download_headers(filename: str) -> dict[str, str]:
    """Any name is safe here: a plain stand-in is quoted, and the real one is percent-encoded."""
    plain = re.sub(r"[^A-Za-z0-9 ._@()+,=-]", "_", filename)
    exact = "" if plain == filename else f"; filename*=UTF-8''{quote(filename, safe='', errors='replace')}"
    return {"Content-Disposition": f'attachment; filename="{plain}"{exact}'}


class Unfinished(Exception):
    """A live stream stops before its end, because the server does or because the stream is deleted."""


class Streamed(Response):
    """A body that is sent as it is produced.

    If producing it fails, the connection is cut without the final chunk, so that no client can take a
    part for the whole.
    """

    heartbeat_interval: float | None = None
    _last_words = b""

    def __init__(self, chunks: Chunks, media_type: str, headers: Mapping[str, str] | None = None) -> None:
        self.status_code = 200
        self.media_type = media_type
        self.init_headers(headers)
        self._chunks = chunks
        self._sent_at = time.monotonic()

    async def discard(self) -> None:
        await self._chunks.aclose()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        if scope["method"] == "HEAD":
            return await send({"type": "http.response.body"})
        async with background(self._send_chunks(send), self._until_disconnect(receive, send)) as tasks:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        sending = tasks[0]
        if sending.cancelled():
            return None
        try:
            sending.result()
        except Unfinished:
            return await send({"type": "http.response.body"})
        return await send({"type": "http.response.body", "body": self._last_words})

    async def _send_chunks(self, send: Send) -> None:
        async with aclosing(self._chunks):
            async for chunk in self._chunks:
                if chunk:
                    await send({"type": "http.response.body", "body": chunk, "more_body": True})
                    self._sent_at = time.monotonic()

    async def _until_disconnect(self, receive: Receive, send: Send) -> None:
        interval = self.heartbeat_interval
        while True:
            try:
                async with asyncio.timeout(interval and self._sent_at + interval - time.monotonic()):
                    if (await receive())["type"] == "http.disconnect":
                        return
            except TimeoutError:
                if interval and time.monotonic() - self._sent_at >= interval * 0.99:
                    await send({"type": "http.response.body", "body": HEARTBEAT, "more_body": True})
                    self._sent_at = time.monotonic()


class Messages(bytes, Generic[Item_co]):
    """Whole server-sent events, each with one item as its data. Only the type checker sees this class."""


class EventStream(Streamed, EventStreamResponse[Item_co]):
    """Server-sent events. A heartbeat may follow any chunk."""

    def __init__(
        self, chunks: AsyncGenerator[Messages[Item_co], None], headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(chunks, SSE, {**UNBUFFERED, **(headers or {})})

    def mark_end(self) -> None:
        """Only on request, since a published API may fix every byte of its stream."""
        self.headers["Preference-Applied"] = END_MARKER
        self._last_words = END


class NdjsonStream(Streamed, NdjsonResponse[Item_co]):
    def __init__(
        self, groups: AsyncIterable[Sequence[Encoded[Item_co]]], headers: Mapping[str, str] | None = None
    ) -> None:
        chunks = (lines.join(b"\n", items) + b"\n" async for items in groups if items)
        super().__init__(chunks, NDJSON, headers)


def data_messages(payloads: Sequence[Encoded[T]]) -> Messages[T]:
    text = b"data: %b\n\n" % lines.join(b"\n\ndata: ", payloads) if payloads else b""
    return cast("Messages[T]", text)


async def sized_or_streamed(
    chunks: Chunks, media_type: str = JSON, headers: Mapping[str, str] | None = None
) -> Response:
    """A small body goes out whole, with its length; a large one is never held in memory."""
    start: list[bytes] = []
    size = 0
    async for chunk in chunks:
        start.append(chunk)
        size += len(chunk)
        if size > WHOLE_BODY_BYTES:
            return Streamed(_resumed(start, chunks), media_type, headers)
    return Response(b"".join(start), 200, headers, media_type)


async def _resumed(start: list[bytes], rest: Chunks) -> Chunks:
    async with aclosing(rest):
        while start:
            yield start.pop(0)
        async for chunk in rest:
            yield chunk
