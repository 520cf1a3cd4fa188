"""uvicorn's HTTP, with limits on a request's head, and right answers to `Upgrade` and to HTTP/1.0."""

import asyncio
import socket
import struct
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol, RequestResponseCycle

MAX_HEAD_BYTES = 64 * 1024
_DISCARDED_BYTES_A_SECOND = 50_000_000


class _Unchunked:
    """Takes out the chunks that uvicorn gives HTTP/1.0 too. There a body ends when the connection does."""

    def __init__(self, transport: asyncio.Transport, cycle: RequestResponseCycle) -> None:
        self._transport = transport
        self._cycle = cycle
        self._in_body = False

    def write(self, data: bytes) -> None:
        if self._cycle.chunked_encoding and self._in_body:
            size, _, rest = data.partition(b"\r\n")
            data = rest[: int(size or b"0", 16)]
        elif self._cycle.chunked_encoding:
            data = data.replace(b"\r\ntransfer-encoding: chunked\r\n", b"\r\n", 1)
            self._in_body = True
        self._transport.write(data)

    def close(self) -> None:
        if self._cycle.response_complete or self._transport.is_closing():
            self._transport.close()
            return
        # A reset, since an orderly close would pass a part off as the whole.
        reset = struct.pack("ii", 1, 0)
        self._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset)
        self._transport.abort()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)


class HttpProtocol(HttpToolsProtocol):
    """Hangs up on a sender that dawdles over a head, or over a body that was refused already."""

    def __init__(self, *arguments: Any, patience: float, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._patience = patience
        self._timer: asyncio.TimerHandle | None = None
        self._head_bytes: int | None = 0
        self._head_to_repeat: bytes | None = None

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._start_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_timer()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        self._unset_keepalive_if_required()
        self._parse(data)
        if (self._head_bytes or 0) > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"The request's line and headers are over {MAX_HEAD_BYTES} bytes.")
        elif self._timer is None and (self.cycle is None or self.cycle.response_complete):
            self._start_timer()
        if self._head_bytes is None and self.cycle.response_complete:
            # A refused body is read, so that its sender gets to the answer, but not at others' cost.
            self.flow.pause_reading()
            self.loop.call_later(len(data) / _DISCARDED_BYTES_A_SECOND, self._resume_reading)

    def _resume_reading(self) -> None:
        if not self.transport.is_closing():
            self.flow.resume_reading()

    def _parse(self, data: bytes) -> None:
        """The parser skips the body of a request that offers an upgrade, so parse it again without that."""
        while data:
            try:
                self.parser.feed_data(data)
                return
            except httptools.HttpParserError:
                self.send_400_response("Invalid HTTP request received.")
                return
            except httptools.HttpParserUpgrade as upgrade:
                if self._head_to_repeat is None:  # CONNECT, which no route takes.
                    return
                data = self._head_to_repeat + data[upgrade.args[0] :]
                self._head_to_repeat = None
                self.parser = httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)  # As uvicorn sets it.

    def _head_without_upgrade(self) -> bytes:
        version = self.parser.get_http_version().encode()
        lines = [b"%b %b HTTP/%b" % (self.parser.get_method(), self.url, version)]
        lines += [b"%b: %b" % (name, value) for name, value in self.headers if name != b"upgrade"]
        return b"\r\n".join(lines) + b"\r\n\r\n"

    def on_headers_complete(self) -> None:
        if self.parser.should_upgrade() and any(name == b"upgrade" for name, _ in self.headers):
            self._head_to_repeat = self._head_without_upgrade()
            return
        self._stop_timer()
        self._head_bytes = None
        super().on_headers_complete()
        if self.scope["http_version"] == "1.0":
            self.cycle.transport = _Unchunked(self.transport, self.cycle)  # type: ignore[assignment]

    def on_message_complete(self) -> None:
        if self._head_to_repeat is None:
            self._head_bytes = 0
            super().on_message_complete()

    def _start_timer(self) -> None:
        self._timer = self.loop.call_later(self._patience, self.transport.abort)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
