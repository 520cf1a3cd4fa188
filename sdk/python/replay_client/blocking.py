"""The input and output of the sync helpers. nonblocking.py has the same for asyncio."""

import atexit
import threading
import time
from collections.abc import Generator, Iterator, Mapping
from typing import Any, Generic, Self, TypeAlias, TypeVar

import httpx

from .calls import Refused, _Connected, _timeout_of, send
from .outbox import Model, Outbox, Rejection
from .paging import _Paging
from .resuming import StreamReader

T = TypeVar("T")
EventT = TypeVar("EventT", bound=Model | Mapping[str, Any])
Items: TypeAlias = Iterator[T]


def paged(client: _Connected, pager: _Paging[T], patience: float) -> Items[T]:
    while not pager.done:
        yield from pager.read(send(client, pager.request(), patience))


def streamed(client: _Connected, reader: StreamReader[T]) -> Generator[T, None, None]:
    while not reader.done:
        try:
            http = client.get_httpx_client()
            with http.stream(timeout=_timeout_of(client), **reader.request()) as response:
                if reader._is_wrong(response):
                    raise reader._refusal(response)
                reader._begin(response)
                for chunk in response.iter_bytes():
                    yield from reader.read_lines(chunk)
            reader.end(response)
        except (httpx.TransportError, Refused) as error:
            time.sleep(reader.delay_after(error))


class Recorder(Generic[EventT]):
    """Sends from a thread of its own. Closing it, or the end of the program, sends the rest."""

    def __init__(self, client: _Connected, *path: str, **options: Any) -> None:
        self._client = client
        self._outbox = Outbox(path, **options)
        self._changed = threading.Condition()
        threading.Thread(target=self._send_until_closed, name="replay-recorder", daemon=True).start()
        atexit.register(self.close)

    @property
    def rejected(self) -> list[Rejection]:
        """The last 100 events that were left out."""
        with self._changed:
            return list(self._outbox.rejected)

    def record(self, event: EventT) -> None:
        """Returns at once, unless the queue is full. Then it waits for room."""
        with self._changed:
            self._changed.wait_for(lambda: self._outbox.failure or self._outbox.has_room())
            self._outbox.add(event)
            self._changed.notify_all()

    def flush(self) -> None:
        """Returns once every event so far is durable or rejected."""
        with self._changed:
            count = self._outbox.added
            self._changed.wait_for(lambda: self._outbox.failure or self._outbox.has_settled(count))
            self._outbox.raise_if_failed()

    def close(self) -> None:
        atexit.unregister(self.close)
        with self._changed:
            self._outbox.closed = True
            self._changed.notify_all()
        self.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send_until_closed(self) -> None:
        outbox = self._outbox
        while not outbox.failure:
            with self._changed:
                self._changed.wait_for(lambda: outbox.waiting or outbox.closed)
                if not outbox.waiting:
                    return
                request = outbox.next_request()
            try:
                send(self._client, request, outbox.patience)
            except Exception as error:
                with self._changed:
                    outbox.not_delivered(error)
                    self._changed.notify_all()
            else:
                with self._changed:
                    outbox.delivered()
                    self._changed.notify_all()
