"""Keeps a stream's place across connections. It does no input or output, so sync and async code share it."""

import json
import time
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

import httpx
from httpx_sse import ServerSentEvent

from .calls import Json, Patience, Refused, _unexpected
from .encoding import SSE, media_type

T = TypeVar("T")

SILENCE_SECONDS = 45  # Three heartbeats.
_END_MARKER = "end-marker"  # The preference that asks for `_END`.
_END = b": end"
_HEALTHY_SECONDS = 5
_POLL_SECONDS = 0.25


class StreamReader(Generic[T]):
    """Several messages may share an id, and some streams have none.

    So a new connection starts after the last id that is known to be complete, and skips the messages that
    came since. A stream that is not `resumable` is never opened again after its first message.
    """

    def __init__(
        self,
        request: Json,
        parse: Callable[[Any], T],
        patience: float,
        *,
        media_type: str = SSE,
        live: bool = True,
        wait: float = 0,
        resumable: bool = True,
        decode: Callable[[str], Any] = json.loads,
    ) -> None:
        self.media_type = media_type
        self.done = False
        self._request = request
        self._parse = parse
        self._decode = decode
        self._patience = Patience(patience, repeatable=request["method"] == "get")
        self._live = live
        self._resumable = resumable
        self._wait_until = time.monotonic() + wait
        self._started = False
        self._complete_id = ""
        self._current_id = ""
        self._since_complete = 0

    def request(self) -> Json:
        """Begins a connection."""
        self._to_skip = self._since_complete
        self._answered_at: float | None = None
        self._idle = True
        self._partial_line: list[bytes] = []
        self._message_id = ""
        self._data: list[str] = []
        headers = self._request.get("headers", {}) | {"Accept": self.media_type, "Prefer": _END_MARKER}
        query = dict(self._request["params"])
        if self._complete_id:
            headers["Last-Event-ID"] = self._complete_id
            if "stream" in query:
                query["after_sequence"] = self._complete_id
        return self._request | {"headers": headers, "params": query}

    def _begin(self, response: httpx.Response) -> None:
        """The client's timeout was for the answer to begin. From now on, heartbeats show that it is alive."""
        self._answered_at = time.monotonic()
        timeouts = response.request.extensions["timeout"]
        timeouts["read"] = max(SILENCE_SECONDS, timeouts["read"] or 0)

    def _is_wrong(self, response: httpx.Response) -> bool:
        return not response.is_success or media_type(response) in ("text/html", "application/json")

    def _refusal(self, response: httpx.Response) -> Refused:
        return _unexpected(response, "a stream") if response.is_success else Refused(response)

    def read_lines(self, chunk: bytes) -> Iterator[T]:
        *lines, rest = chunk.split(b"\n")
        if lines:
            lines[0] = b"".join([*self._partial_line, lines[0]])
            self._partial_line.clear()
        self._partial_line.append(rest)
        read_line = self._read_sse_line if self.media_type == SSE else self._read_json_line
        for line in lines:
            yield from read_line(line.removesuffix(b"\r"))

    def read_message(self, message: ServerSentEvent) -> Iterator[T]:
        if message.data:
            yield from self._read(message.id, self._decode(message.data))

    def delay_after(self, error: Exception) -> float:
        if self.done:
            return 0
        if self._started and not self._resumable:
            raise error
        now = time.monotonic()
        is_absent = isinstance(error, Refused) and error.status == 404
        if is_absent and not self._started and now < self._wait_until:
            self._patience.reset()
            return _POLL_SECONDS
        if self._live and self._answered_at and now - self._answered_at > _HEALTHY_SECONDS:
            self._patience.reset()
        return self._patience.delay_after(error)

    def end(self, response: httpx.Response) -> None:
        """A server that stops closes its streams too, so a live one ends only with `: end` or 204."""
        if not self.done and (self._data or any(self._partial_line)):
            raise httpx.RemoteProtocolError("the stream closed inside an event", request=response.request)
        is_marked = self._resumable and _END_MARKER in response.headers.get("preference-applied", "")
        if not (self._live or is_marked) or response.status_code == 204:
            self.done = True
        if self.done or not self._idle:
            return
        if self._current_id != self._complete_id and not self._to_skip:  # It has no more messages.
            self._complete_id, self._since_complete = self._current_id, 0
            return
        raise httpx.RemoteProtocolError("the stream closed before its end", request=response.request)

    def _read_sse_line(self, line: bytes) -> Iterator[T]:
        """httpx-sse drops comments, and the end is one."""
        name, _, value = line.decode(errors="replace").partition(":")
        if line == _END:
            self.done = True
        elif name == "id":
            self._message_id = value.removeprefix(" ")
        elif name == "data":
            self._data.append(value.removeprefix(" "))
        elif not line:
            data, self._data = "\n".join(self._data), []
            yield from self.read_message(ServerSentEvent(data=data, id=self._message_id))

    def _read_json_line(self, line: bytes) -> Iterator[T]:
        if line:
            event = json.loads(line)
            is_numbered = "stream" in self._request["params"]
            yield from self._read(str(event.get("sequence", "")) if is_numbered else "", event)

    def _read(self, message_id: str, event: Any) -> Iterator[T]:
        if self._to_skip:
            self._to_skip -= 1
            return
        if message_id != self._current_id:
            self._complete_id = self._current_id or self._complete_id
            self._current_id = message_id
            self._since_complete = 0
        self._since_complete += 1
        self._started, self._idle = True, False
        self._patience.reset()
        yield self._parse(event)
