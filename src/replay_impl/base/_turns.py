"""Lets tenants take turns at what they share. Each has a few places in one queue, and waits for the rest."""

import asyncio
import threading
import time
from collections import Counter, defaultdict, deque
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, ParamSpec, TypeVar
from weakref import WeakValueDictionary

P = ParamSpec("P")
T = TypeVar("T")

_STRETCH_SECONDS = 0.001
_ON_LOOP_BYTES = 16 * 1024

working_for: ContextVar[str | None] = ContextVar("working_for", default=None)
"""The tenant whose request is being served."""
_paused: WeakValueDictionary[tuple[asyncio.AbstractEventLoop, str | None], asyncio.Lock] = (
    WeakValueDictionary()
)


class FairThreads(ThreadPoolExecutor):
    """Work that no request asked for has no tenant, and so no limit but the number of threads."""

    def __init__(self, name: str, *, threads: int, for_each_tenant: int) -> None:
        super().__init__(threads, name)
        self._share = for_each_tenant
        self._guard = threading.Lock()
        self._places: Counter[str] = Counter()
        self._waiting: dict[str, deque[tuple[Future[Any], Callable[[], Any]]]] = defaultdict(deque)

    def submit(self, work: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> Future[T]:
        tenant = working_for.get()
        if tenant is None:
            return super().submit(work, *arguments, **options)
        future: Future[T] = Future()
        with self._guard:
            self._waiting[tenant].append((future, partial(work, *arguments, **options)))
            if self._places[tenant] == self._share:
                return future
            self._places[tenant] += 1
        super().submit(self._take_turn, tenant)
        return future

    def _take_turn(self, tenant: str) -> None:
        """Does the tenant's oldest work. Its place then goes to the back of the queue."""
        with self._guard:
            turn = self._waiting[tenant].popleft() if self._waiting[tenant] else None
        if turn:
            _fulfil(*turn)
            del turn
        with self._guard:
            if not self._waiting[tenant]:
                del self._waiting[tenant]
                self._places -= Counter([tenant])
                return
        try:
            super().submit(self._take_turn, tenant)
        except RuntimeError:  # It is shutting down, and nobody waits for a result.
            return

    async def run(self, work: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self, work)


def _fulfil(future: Future[T], work: Callable[[], T]) -> None:
    if not future.set_running_or_notify_cancel():
        return
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)
        del future, work  # The traceback holds this frame, which must not hold the future or a body.


async def off_loop_if_large(size: int, work: Callable[[], T]) -> T:
    """For work in proportion to so many bytes of JSON. Little is done sooner than handed to a thread."""
    return work() if size <= _ON_LOOP_BYTES else await asyncio.to_thread(work)


class Turns:
    """For work that spans many awaits: a few at a time for each tenant, and more in all."""

    def __init__(self, *, at_once: int, for_each_tenant: int = 1) -> None:
        self._share = for_each_tenant
        self._places = asyncio.Semaphore(at_once)
        self._of_tenant: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    @asynccontextmanager
    async def take(self, tenant: str) -> AsyncIterator[None]:
        async with self._of_tenant.setdefault(tenant, asyncio.Semaphore(self._share)), self._places:
            yield


class Breather:
    """For a long job on the event loop. Of a tenant's jobs that have paused, one goes on at a time."""

    def __init__(self) -> None:
        self._due = time.perf_counter() + _STRETCH_SECONDS

    async def pause_if_due(self) -> None:
        if time.perf_counter() < self._due:
            return
        async with _paused.setdefault((asyncio.get_running_loop(), working_for.get()), asyncio.Lock()):
            await asyncio.sleep(0)
        self._due = time.perf_counter() + _STRETCH_SECONDS
