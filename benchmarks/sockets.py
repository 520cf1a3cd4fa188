"""A client for many connections at once, lean enough that it is not what is measured."""

import asyncio
import re
import resource

import uvloop


def run(work):
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 65_536), hard))
    return uvloop.run(asyncio.wait_for(work, 300))


def request(connection, method, path, body=b""):
    headers = "".join(f"{name}: {value}\r\n" for name, value in connection.headers.items())
    head = f"{method} {path} HTTP/1.1\r\nHost: bench\r\n{headers}Content-Length: {len(body)}\r\n\r\n"
    return head.encode() + body


class Socket(asyncio.Protocol):
    """Sends requests whose answers are small, or counts a marker in one that streams."""

    def __init__(self, marker):
        self.seen = 0
        self._marker = marker
        self._text = b""
        self._waiter = None

    @classmethod
    async def open(cls, connection, marker=None):
        opening = asyncio.get_running_loop().create_connection(
            lambda: cls(marker), "127.0.0.1", connection.server.port
        )
        return (await opening)[1]

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self._text += data
        if self._marker:
            self.seen += self._text.count(self._marker)
            self._text = self._text[1 - len(self._marker) :]
        elif not self._answered():
            return
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)

    def _answered(self):
        head, blank, body = self._text.partition(b"\r\n\r\n")
        length = re.search(rb"(?i)content-length: (\d+)", head)
        return blank and (
            len(body) >= int(length[1]) if length else b"chunked" not in head or body.endswith(b"0\r\n\r\n")
        )

    async def more(self):
        self._waiter = asyncio.get_running_loop().create_future()
        await self._waiter

    async def send(self, data):
        """Returns once the answer has come, or for a stream its start."""
        self._text = b""
        self.transport.write(data)
        await self.more()
        assert self._marker or self._text.startswith(b"HTTP/1.1 2"), self._text

    async def until(self, count):
        while self.seen < count:
            await self.more()
