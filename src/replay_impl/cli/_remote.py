"""Answers a command's questions from a server, and exports or tails from one. A fault is told in one line."""

import asyncio
import json
import os
import time
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import aiohttp
from yarl import URL

from replay_contracts.documents import resolve
from replay_impl.base.problems import Problem, SetupError, brief
from replay_impl.base.proxies import proxy_for
from replay_impl.base.sse import SseParser
from replay_impl.cli._output import print_lines, write_chunks
from replay_impl.cli._source import RouteRequest, Source, ids_of

TIMEOUT = aiohttp.ClientTimeout(sock_connect=10, sock_read=120)
PATIENCE_SECONDS = 60
RECONNECT_SECONDS = 0.5
MAX_EVENT_BYTES = 2**30
# An older server has the routes of these parameters, and answers as if they were not there.
LATER_PARAMETERS = {"attribute", "score", "failure", "group_by", "ignore", "ignore_volatile"}


class ServerAway(SetupError):
    """It may come back."""


@asynccontextmanager
async def open_remote(url: str, tenant: str | None) -> AsyncIterator["RemoteSource"]:
    try:
        address = URL(url)
    except ValueError:
        address = URL()
    if address.scheme not in ("http", "https") or not address.host or address.user or address.query_string:
        raise SetupError("Give the server's address as http://HOST:PORT or https://HOST, and no more.")
    token = os.environ.get("REPLAY_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise SetupError("REPLAY_TOKEN has a character that no token has.")
    headers = {"Authorization": token and f"Bearer {token}", "X-Tenant-Id": tenant}
    given = {name: value for name, value in headers.items() if value}
    async with aiohttp.ClientSession(headers=given, timeout=TIMEOUT, proxy=proxy_for(url)) as session:
        yield RemoteSource(session, str(address.with_fragment(None)).rstrip("/"))


class RemoteSource(Source):
    def __init__(self, session: aiohttp.ClientSession, url: str) -> None:
        self._session = session
        self._url = url

    async def chunks(self, question: RouteRequest) -> AsyncGenerator[bytes, None]:
        async with self._response(question) as response:
            async for chunk in response.content.iter_any():
                yield chunk

    async def answer(self, question: RouteRequest) -> Any:
        try:
            answer = await super().answer(question)
        except ValueError:
            raise self._not_replay("its answer is not JSON") from None
        if not isinstance(answer, dict) or not _has_a_listed_field(answer, question):
            raise self._not_replay("its answer is not what the contract says")
        later = LATER_PARAMETERS & question.query.keys()
        ignored = answer.get("ignored_parameters")
        if ignored is None and later:
            ignored = later - await self._parameters_of(question)
        if ignored:
            raise self._older(f"it does not know {', '.join(sorted(ignored))}")
        return answer

    async def events(self, name: str, after: int, follow: bool) -> AsyncIterator[list[bytes]]:
        """A stream's stored events. A server that stops closes its streams too, so only 204 is the end."""
        last = (await self.ask("getStream", **ids_of(name)))["last_sequence"]
        deadline = None
        while follow or after < last:
            question = RouteRequest.to("getStreamEvents", **ids_of(name), stream=True, after_sequence=after)
            parser, before = SseParser(MAX_EVENT_BYTES), after
            try:
                async with self._response(question) as response:
                    if response.status == 204:
                        return
                    async for chunk in response.content.iter_any():
                        deadline = None
                        events = [message.data for message in parser.feed(chunk)]
                        yield events if follow else events[: last - after]
                        after += len(events)
                        if not follow and after >= last:
                            return
                if after == before:
                    raise ServerAway(f"The server at {self._url} closes the stream before its end.")
            except ServerAway:
                deadline = deadline or time.monotonic() + PATIENCE_SECONDS
                if time.monotonic() > deadline:
                    raise
                await asyncio.sleep(RECONNECT_SECONDS)

    @asynccontextmanager
    async def _response(self, question: RouteRequest) -> AsyncIterator[aiohttp.ClientResponse]:
        """A busy server is asked again when it says, for a while."""
        path = question.operation.path.format_map(
            {name: _segment(each) for name, each in question.ids.items()}
        )
        target = URL(f"{self._url}{path}?{question.query_string}", encoded=True)
        options: dict[str, Any] = {"allow_redirects": False}
        if question.body is not None:
            options |= {"data": question.body, "headers": {"Content-Type": "application/json"}}
        deadline = time.monotonic() + PATIENCE_SECONDS
        try:
            while True:
                async with self._session.request(question.operation.method, target, **options) as response:
                    if 200 <= response.status < 300 and response.content_type != "text/html":
                        yield response
                        return
                    wait = _asked_wait(response)
                    if wait is None or time.monotonic() + wait > deadline:
                        raise await self._refusal(response, question)
                await asyncio.sleep(wait)
        except (aiohttp.ClientError, TimeoutError) as error:
            raise ServerAway(f"No answer from {self._url}: {_cause(error)}.") from None

    async def _refusal(self, response: aiohttp.ClientResponse, question: RouteRequest) -> Exception:
        status = f"{response.status} {response.reason}"
        if location := response.headers.get("Location"):
            return self._not_replay(f"it redirects to {brief(location, 200)}")
        try:
            problem = json.loads(await response.content.read(65536))
            code, detail = str(problem["code"]), brief(str(problem["detail"]), 1000)
        except (ValueError, LookupError, TypeError):
            if response.status >= 500:
                return ServerAway(f"No answer from {self._url}: a proxy says {status}.")
            return self._not_replay(f"it answers {status} with {response.content_type}")
        if code == "no_such_route":
            if question.operation.id == "getLiveness":
                return self._not_replay("there is no such path on the server")
            await self.ask("getLiveness")
            return self._older(f"it has no route {question.operation.path}")
        if response.status == 401:
            detail = f"{self._url} needs a token." if code == "missing_token" else detail
            return Problem(401, code, f"{detail} Set REPLAY_TOKEN to a valid token or API key.")
        if response.status == 503:
            return ServerAway(detail)
        return Problem(response.status, code, detail)

    async def _parameters_of(self, question: RouteRequest) -> set[str]:
        """As the server's own contract lists them."""
        contract = await self.ask("getContract")
        listed = contract["paths"][question.operation.path][question.operation.method.lower()]["parameters"]
        shared = contract["components"]["parameters"]
        return {
            shared[each["$ref"].rpartition("/")[2]]["name"] if "$ref" in each else each["name"]
            for each in listed
        }

    def _not_replay(self, evidence: str) -> SetupError:
        return SetupError(f"{self._url} is not a Replay server's address: {evidence}.")

    def _older(self, evidence: str) -> SetupError:
        return SetupError(f"The server at {self._url} is older than this command: {evidence}. Upgrade it.")


def _has_a_listed_field(answer: dict[str, Any], question: RouteRequest) -> bool:
    """Enough to tell another service's JSON. An older server's may lack some fields."""
    responses = question.operation.definition["responses"]
    success = responses[min(responses)]
    required = resolve(resolve(success)["content"]["application/json"]["schema"]).get("required")
    return not required or any(name in answer for name in required)


def _segment(value: str) -> str:
    """`.` and `..` would lead to another route."""
    quoted = quote(value, safe="", errors="surrogatepass")
    return quoted if value.strip(".") else quoted.replace(".", "%2E")


def _asked_wait(response: aiohttp.ClientResponse) -> int | None:
    """A write that got 503 may have been stored."""
    seconds = response.headers.get("Retry-After", "")
    may_repeat = response.status == 429 or (response.status == 503 and response.method == "GET")
    return max(int(seconds), 1) if may_repeat and seconds.isdecimal() else None


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "it took too long"
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return "there is no such host"
    if isinstance(error, aiohttp.ClientConnectorError) and isinstance(error.os_error, ConnectionRefusedError):
        return "nothing listens there"
    if isinstance(error, aiohttp.ClientResponseError):  # Its text quotes the request.
        return "it does not speak HTTP"
    return brief(" ".join(str(error).split()), 200) or "the connection was lost"


def export_from(url: str, tenant: str | None, names: Sequence[str], output: Path | None) -> None:
    async def run() -> None:
        async with open_remote(url, tenant) as source:
            for name in names:  # If one is absent, nothing is written.
                await source.ask("getStream", **ids_of(name))
            await write_chunks(_whole_lines(source, names), output)

    asyncio.run(run())


async def _whole_lines(source: Source, names: Sequence[str]) -> AsyncIterator[bytes]:
    """A control code that is cut in two would not be escaped for a terminal."""
    rest = bytearray()
    for name in names:
        async for chunk in source.export(name):
            lines, newline, begun = chunk.rpartition(b"\n")
            if newline:
                yield bytes(rest) + lines + newline
                rest.clear()
            rest += begun


def tail_from(url: str, tenant: str | None, name: str, after: int, follow: bool) -> None:
    async def run() -> None:
        async with open_remote(url, tenant) as source:
            async for events in source.events(name, after, follow):
                print_lines(events)

    asyncio.run(run())
