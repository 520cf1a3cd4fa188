"""A proxy between the suite and a real server, which may change what passes."""

import io
import json
import re
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

import aiohttp
from aiohttp import web
from multidict import CIMultiDict
from yarl import URL

from replay_contracts.documents import operations

SSE, NDJSON = "text/event-stream", "application/x-ndjson"
PER_HOP = {"host", "content-length", "transfer-encoding", "connection", "accept-encoding", "date", "server"}
PER_HOP |= {"content-encoding"}  # aiohttp decompresses each body that it reads.
ROUTES = [(op, re.compile(re.sub(r"\{\w+\}", "[^/]+", op.path))) for op in operations()]


def _end_to_end(headers):
    return CIMultiDict((name, value) for name, value in headers.items() if name.lower() not in PER_HOP)


def parse_message(block):
    fields = dict(line.split(": ", 1) for line in block.split("\n") if line and not line.startswith(":"))
    return fields | {"data": json.loads(fields["data"])} if "data" in fields else None


def parse_messages(body):
    return list(filter(None, map(parse_message, body.decode().split("\n\n"))))


@dataclass
class Passage:
    """One request on its way. After `fetch`, `value` is its answer: JSON, or a list of lines or messages."""

    request: web.Request
    session: aiohttp.ClientSession
    target: str
    state: dict
    method: str
    path: str
    query: dict
    headers: CIMultiDict
    body: bytes
    status: int = 0
    answer_headers: CIMultiDict = None
    value: object = None

    @property
    def operation(self):
        return next(
            (op for op, path in ROUTES if op.method == self.method and path.fullmatch(self.path)), None
        )

    @property
    def media_type(self):
        return self.answer_headers.get("Content-Type", "").partition(";")[0]

    def open(self):
        url = URL(self.target + self.path, encoded=True).with_query(self.query)
        body = io.BytesIO(self.body) if self.body else None  # aiohttp warns of many plain bytes.
        return self.session.request(self.method, url, headers=self.headers, data=body)

    async def ask(self, path):
        """The JSON of another route, for the same caller."""
        async with self.session.get(self.target + path, headers=self.headers) as response:
            return await response.json()

    async def fetch(self):
        async with self.open() as response:
            await self.take(response)

    async def take(self, response):
        self.status, self.answer_headers = response.status, _end_to_end(response.headers)
        self.value = await response.read()
        if self.media_type == SSE:
            self.value = parse_messages(self.value)
        elif self.media_type == NDJSON:
            self.value = list(map(json.loads, self.value.splitlines()))
        elif self.media_type.endswith("json"):
            self.value = json.loads(self.value)

    def encoded(self):
        if isinstance(self.value, bytes):
            return self.value
        if self.media_type == SSE:
            messages = ({**message, "data": json.dumps(message["data"])} for message in self.value)
            return "".join("".join(f"{k}: {v}\n" for k, v in m.items()) + "\n" for m in messages).encode()
        lines = self.value if self.media_type == NDJSON else [self.value]
        return "".join(json.dumps(line) + "\n" for line in lines).encode()

    def respond(self):
        return web.Response(status=self.status, headers=self.answer_headers, body=self.encoded())

    async def begin(self, status, headers, encoding=None):
        response = web.StreamResponse(status=status, headers=_end_to_end(headers))
        if encoding:
            response.headers["Content-Encoding"] = encoding
        await response.prepare(self.request)
        return response

    async def relay(self):
        """Pass the request on, and the answer back as it comes."""
        async with self.open() as upstream:
            response = await self.begin(upstream.status, upstream.headers)
            with suppress(ConnectionError):
                async for chunk in upstream.content.iter_any():
                    await response.write(chunk)
            return response


@asynccontextmanager
async def proxy(target, handle=Passage.relay, tls=None, **state):
    """Yields the proxy's URL. `handle(passage)` gives each response. All passages share `state`."""
    async with aiohttp.ClientSession() as session:

        async def serve(request):
            headers = _end_to_end(request.headers)
            sent = (request.rel_url.raw_path, dict(request.query), headers)
            return await handle(
                Passage(request, session, target, state, request.method, *sent, await request.content.read())
            )

        runner = web.ServerRunner(web.Server(serve, handler_cancellation=True), shutdown_timeout=0.1)
        await runner.setup()
        try:
            await web.TCPSite(runner, "127.0.0.1", 0, ssl_context=tls).start()
            yield f"http{'s' if tls else ''}://127.0.0.1:{runner.addresses[0][1]}"
        finally:
            await runner.cleanup()
