"""Sends requests: paced, bounded in time and size, and read-only unless writes were allowed."""

import asyncio
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import aiohttp
from yarl import URL

from replay_conformance.config import CannotTest, Config
from replay_conformance.exchange import SSE, Exchange, Message, MessageReader
from replay_conformance.verdicts import Lacks, Unanswered

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
MAX_BODY_BYTES = 64 * 1024 * 1024
MAX_MESSAGES = 50_000
LINGER_SECONDS = 0.3
RETRIES = 3


@dataclass(frozen=True)
class Reading:
    """When to stop reading a stream that stays open."""

    until: Callable[[list[Message]], bool] | None = None
    quiet: float | None = None
    seconds: float | None = None
    on_message: Callable[[], None] | None = None


class Transport:
    def __init__(self, config: Config) -> None:
        self.requests = 0
        self._config = config
        self._next_at = 0.0
        # An answer may echo a secret, and be cut short in a report so that redaction no longer finds it.
        self._echoes = [secret.encode() for secret in config.secrets() if len(secret) >= 24]

    async def __aenter__(self) -> Self:
        try:
            context = ssl.create_default_context(cafile=self._config.ca)
        except OSError as error:
            raise CannotTest(f"--ca {self._config.ca}: {error.strerror or error}") from None
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(ssl=context),
            cookie_jar=aiohttp.DummyCookieJar(),
            timeout=aiohttp.ClientTimeout(),
            headers={"User-Agent": "replay-conformance"},
        )
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._session.close()

    async def send(self, exchange: Exchange, reading: Reading) -> None:
        """Fill in the answer. A 429 is waited out, and no redirect is followed."""
        if exchange.method not in SAFE_METHODS and not self._config.allow_writes:
            raise Lacks("--allow-writes")
        for attempt in range(RETRIES + 1):
            await self._pace()
            await self._attempt(exchange, reading)
            if exchange.status != 429 or attempt == RETRIES:
                return
            wait = exchange.headers.get("retry-after", "")
            await asyncio.sleep(min(int(wait), 10) if wait.isdecimal() else 1)

    async def _pace(self) -> None:
        now = time.monotonic()
        start = max(now, self._next_at)
        self._next_at = start + 1 / self._config.rate
        self.requests += 1
        await asyncio.sleep(start - now)

    async def _attempt(self, exchange: Exchange, reading: Reading) -> None:
        seconds = reading.seconds or self._config.timeout
        exchange.status = 0
        try:
            async with (
                asyncio.timeout(seconds),
                self._session.request(
                    exchange.method,
                    URL(exchange.url, encoded=True),
                    headers=exchange.sent_headers,
                    data=exchange.sent_body,
                    allow_redirects=False,
                ) as response,
            ):
                exchange.status = response.status
                exchange.headers = {name.lower(): value for name, value in response.headers.items()}
                await self._read(response, exchange, reading)
        except TimeoutError:
            if not (exchange.status and exchange.media_type == SSE):
                raise Unanswered("the answer", f"all of it within {seconds:g} s", "a time-out") from None
        except aiohttp.ClientError as error:
            raise Unanswered("the answer", "a whole one", f"{type(error).__name__}: {error}") from None

    async def _read(self, response: aiohttp.ClientResponse, exchange: Exchange, reading: Reading) -> None:
        body, reader = bytearray(), MessageReader()
        exchange.messages, streaming = reader.messages, exchange.media_type == SSE
        stop_at, satisfied, now = None, False, asyncio.get_running_loop().time
        try:
            with suppress(TimeoutError):
                while len(body) < MAX_BODY_BYTES and len(reader.messages) < MAX_MESSAGES:
                    if streaming and reading.quiet and stop_at is None:
                        stop_at = now() + reading.quiet
                    async with asyncio.timeout_at(stop_at):
                        chunk = await response.content.readany()
                    if not chunk:
                        exchange.ended = True
                        return
                    body += chunk
                    count = len(reader.messages)
                    if streaming:
                        reader.feed(chunk)
                    if len(reader.messages) > count and not satisfied:
                        if reading.on_message:
                            reading.on_message()
                        # After the awaited event, read on a little to see what follows and whether it ends.
                        satisfied = bool(reading.until and reading.until(reader.messages))
                        stop_at = now() + LINGER_SECONDS if satisfied else None
                    await asyncio.sleep(0)  # A fast, endless sender must not keep the time limit from acting.
                    if stop_at and now() > stop_at:
                        return
                if not streaming:
                    raise Unanswered("the answer", f"at most {MAX_BODY_BYTES} bytes", "more")
        finally:
            exchange.body = bytes(body)
            for secret in self._echoes:
                exchange.body = exchange.body.replace(secret, b"[redacted]")
