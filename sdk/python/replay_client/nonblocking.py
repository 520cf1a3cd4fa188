"""The input and output of the asyncio helpers. blocking.py has the same for sync code."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Mapping
from typing import Any, Generic, Self, TypeAlias, TypeVar

import httpx

from .calls import Refused, _Connected, _timeout_of, send_async
from .outbox import Model, Outbox, Rejection, log
from .paging import _Paging
from .resuming import StreamReader

T = TypeVar("T")
EventT = TypeVar("EventT", bound=Model | Mapping[str, Any])
Items: TypeAlias = AsyncGenerator[T, None]


async def paged(client: _Connected, pager: _Paging[T], patience: float) -> Items[T]:
    while not pager.done:
        for item in pager.read(await send_async(client, pager.request(), patience)):
            yield item


async def streamed(client: _Connected, reader: StreamReader[T]) -> Items[T]:
    while not reader.done:
        try:
            http = client.get_async_httpx_client()
            async with http.stream(timeout=_timeout_of(client), **reader.request()) as response:
                if reader._is_wrong(response):
                    await response.aread()
                    raise reader._refusal(response)
                reader._begin(response)
                async for chunk in response.aiter_bytes():
                    for event in reader.read_lines(chunk):
                        yield event
            reader.end(response)
        except (httpx.TransportError, Refused) as error:
            await asyncio.sleep(reader.delay_after(error))


class Recorder(Generic[EventT]):
    """Sends from a task of its own. Close it, or leave its `async with`, before the event loop ends."""

    def __init__(self, client: _Connected, *path: str, **options: Any) -> None:
        self._client = client
        self._outbox = Outbox(path, **options)
        self._changed = asyncio.Event()
        self._sender: asyncio.Task[None] | None = None

    @property
    def rejected(self) -> list[Rejection]:
        """The last 100 events that were left out."""
        return list(self._outbox.rejected)

    async def record(self, event: EventT) -> None:
        """Returns at once, unless the queue is full. Then it waits for room."""
        await self._wait_until(self._outbox.has_room)
        self.record_nowait(event)

    def record_nowait(self, event: EventT) -> None:
        """For a callback on the event loop, which cannot wait. Raises `asyncio.QueueFull` instead."""
        loop = asyncio.get_running_loop()
        if not self._outbox.failure and not self._outbox.has_room():
            raise asyncio.QueueFull(f"{self._outbox.waiting} events are waiting to be sent.")
        self._outbox.add(event)
        if self._sender is None or self._sender.done():
            self._sender = loop.create_task(self._send_all(), name="replay-recorder")
            self._sender.add_done_callback(self._fail_if_cancelled)

    async def flush(self) -> None:
        """Returns once every event so far is durable or rejected."""
        count = self._outbox.added
        await self._wait_until(lambda: self._outbox.has_settled(count))
        self._outbox.raise_if_failed()

    async def close(self) -> None:
        """If this is cancelled, as by a timeout, the recorder stops sending."""
        self._outbox.closed = True
        try:
            await self.flush()
        except asyncio.CancelledError:
            if self._sender:
                self._sender.cancel()
            raise

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def _wait_until(self, condition: Callable[[], bool]) -> None:
        while not self._outbox.failure and not condition():
            self._changed.clear()
            await self._changed.wait()

    async def _send_all(self) -> None:
        outbox = self._outbox
        while outbox.waiting and not outbox.failure:
            try:
                await send_async(self._client, outbox.next_request(), outbox.patience)
            except Exception as error:
                outbox.not_delivered(error)
            else:
                outbox.delivered()
            self._changed.set()

    def _fail_if_cancelled(self, sender: asyncio.Task[None]) -> None:
        if sender.cancelled() and self._outbox.waiting:
            log.warning(
                "The recorder was cancelled, and %d events may not be recorded.", self._outbox.waiting
            )
            self._outbox.failure = RuntimeError("the recorder was cancelled")
            self._changed.set()
