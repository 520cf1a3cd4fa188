"""A transport that plants one generated fault between the suite and a real server."""

import json
import re
from contextlib import asynccontextmanager
from dataclasses import replace
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from replay_conformance.exchange import NDJSON, SSE
from replay_conformance.transport import Transport
from tests.conformance.proxy import parse_message

# The item of a stream that is dropped or repeated, or after which the stream is cut.
STRUCK_ITEM = 1


async def chunks_of(next_chunk):
    while chunk := await next_chunk():
        yield chunk


async def once(body):
    yield body


async def _items(chunks, media_type):
    separator, pending = b"\n\n" if media_type == SSE else b"\n", b""
    async for chunk in chunks:
        *blocks, pending = (pending + chunk).split(separator)
        for block in blocks:
            if item := parse_message(block.decode()) if media_type == SSE else json.loads(block):
                yield item


def _encoded(item, media_type):
    if media_type != SSE:
        return json.dumps(item).encode() + b"\n"
    lines = (item | {"data": json.dumps(item["data"])}).items()
    return "".join(f"{name}: {value}\n" for name, value in lines).encode() + b"\n"


class FaultyTransport(Transport):
    def __init__(self, config, world, fault=None):
        super().__init__(config)
        self._world, self._fault = world, fault

    @asynccontextmanager
    async def open(self, exchange):
        fault = self._fault if self._fault and self._fault.operation.id == exchange.operation else None
        sent = replace(exchange, sent_headers=dict(exchange.sent_headers))
        if fault and fault.family == "parameter":
            self._ignore(sent, fault.target)
        elif fault and fault.family == "access":
            self._skip_check(sent, fault.kind.split()[2], fault.target.removeprefix("with "))
        async with self._upstream(sent) as chunks:
            exchange.status, exchange.headers = sent.status, sent.headers
            if fault and exchange.ok and fault.media_type == exchange.media_type:
                chunks = self._spoil(chunks, fault)
            yield lambda: anext(chunks, b"")

    @asynccontextmanager
    async def _upstream(self, sent):
        """The server's answer. One that cannot have changed is asked for only once."""
        key = (sent.method, sent.url, *sent.sent_headers.items())
        if key not in self._world.answers:
            async with super().open(sent) as next_chunk:
                if sent.media_type == SSE or not self._world.is_settled(sent):
                    yield chunks_of(next_chunk)
                    return
                body = b"".join([chunk async for chunk in chunks_of(next_chunk)])
                self._world.answers[key] = (sent.status, sent.headers, body)
        sent.status, sent.headers, body = self._world.answers[key]
        yield once(body)

    def _ignore(self, sent, name):
        url = urlsplit(sent.url)
        template, path = self._fault.operation.path.split("/"), url.path.split("/")
        if f"{{{name}}}" in template:
            always = "0" if name == "stepIndex" else self._world.ids[self._fault.api]
            path[template.index(f"{{{name}}}")] = always
        query = urlencode([pair for pair in parse_qsl(url.query) if pair[0] != name], quote_via=quote)
        sent.url = url._replace(path="/".join(path), query=query).geturl()
        sent.sent_headers.pop(name, None)

    def _skip_check(self, sent, check, parameter):
        """Let through the one kind of caller that this check is there to stop."""
        headers, tokens = sent.sent_headers, self._world.tokens
        if parameter and parameter not in headers and not re.search(f"[?&]{parameter}=", sent.url):
            return
        token = headers.get("Authorization", "").removeprefix("Bearer ")
        # A read that names this tenant in a header would give the fault away too easily.
        gives_itself_away = sent.method == "GET" and "X-Tenant-Id" in headers and parameter != "X-Tenant-Id"
        is_let_through = {
            "token": token not in tokens.values(),
            "scope": token in (tokens["unscoped_token"], tokens["reader_token"]),
            "tenant": token == tokens["other_token"] and not gives_itself_away,
            "owner": token == tokens["colleague_token"],
            "role": token == tokens["token"],
        }[check]
        if is_let_through:
            headers["Authorization"] = f"Bearer {tokens['token']}"
            if check == "role":
                headers.pop("X-Tenant-Role", None)

    async def _spoil(self, chunks, fault):
        if fault.media_type not in (SSE, NDJSON):
            answer = json.loads(b"".join([chunk async for chunk in chunks]))
            fault.edit(answer)
            yield json.dumps(answer).encode()
            return
        number, held = 0, b""
        async for item in _items(chunks, fault.media_type):
            if fault.edit:
                fault.edit(item)
            piece = _encoded(item, fault.media_type)
            is_struck = fault.family == "stream" and number == STRUCK_ITEM
            number += 1
            if fault.kind == "delay":  # Each item waits for the next.
                piece, held = held, piece
            elif is_struck and fault.kind == "repeat":
                piece *= 2
            elif is_struck and fault.kind == "drop":
                piece = b""
            if piece:
                yield piece
            if is_struck and fault.kind == "cut":
                return
        if held:
            yield held
