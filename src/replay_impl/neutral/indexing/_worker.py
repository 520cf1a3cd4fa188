"""The loop that works off the index's queue. Any number of processes may run it."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from replay_impl.ledger import StreamKey, Unavailable
from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index import queue
from replay_impl.neutral.indexing.rounds import Rounds
from replay_impl.neutral.indexing.rules import Rules

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.25
HURRIED_POLL_SECONDS = 0.01
RETRY_SECONDS = 2
STREAM_BYTES = 4096
"""What a stream costs to index apart from its events, in bytes of events."""


class Demand:
    """The tenants whose streams somebody waits for."""

    def __init__(self) -> None:
        self._waiters: Counter[str] = Counter()
        self._listeners: list[Callable[[list[str]], object]] = []

    @property
    def tenants(self) -> list[str]:
        return list(self._waiters)

    @contextmanager
    def waiting_for(self, tenant: str) -> Iterator[None]:
        self.replace([*self._waiters.elements(), tenant])
        try:
            yield
        finally:
            self.replace(list((self._waiters - Counter([tenant])).elements()))

    def replace(self, waiters: list[str]) -> None:
        before, self._waiters = self._waiters, Counter(waiters)
        if before.keys() != self._waiters.keys():
            for listener in self._listeners:
                listener(self.tenants)

    @contextmanager
    def relayed(self, listener: Callable[[list[str]], object]) -> Iterator[None]:
        """During the block, the listener gets the tenants now and after each change."""
        self._listeners.append(listener)
        try:
            listener(self.tenants)
            yield
        finally:
            self._listeners.remove(listener)

    async def sleep(self) -> None:
        """Until it is time to look at the queue again."""
        if self._waiters:
            await asyncio.sleep(HURRIED_POLL_SECONDS)
            return
        wanted = asyncio.Event()
        with self.relayed(lambda _: wanted.set()), suppress(TimeoutError):
            wanted.clear()  # The first call is no change.
            async with asyncio.timeout(POLL_SECONDS):
                await wanted.wait()


class IndexWorker:
    def __init__(
        self,
        sql: Sql,
        rules: Rules,
        cache_bytes: int,
        holder: str,
        demand: Demand,
        count_seconds: Callable[[float], object],
    ) -> None:
        self.rounds = Rounds(sql, rules, cache_bytes, holder)
        self._sql = sql
        self._recipe = rules.recipe
        self._has_recipe = False
        self._demand = demand
        self._count_seconds = count_seconds
        self._turns = 0
        self._bytes_met = 0

    async def run(self, *, until_bytes: int | None = None, only_on_demand: bool = False) -> None:
        """For ever, or until it has met so many bytes of streams in the queue."""
        while until_bytes is None or self._bytes_met <= until_bytes:
            try:
                await self._adopt_recipe()
                if not await self._take_turn(until_bytes, only_on_demand):
                    await self._demand.sleep()
            except Unavailable:
                await asyncio.sleep(RETRY_SECONDS)
            except Exception:
                logger.exception("Indexing failed, and is tried again")
                await asyncio.sleep(RETRY_SECONDS)

    async def _take_turn(self, until_bytes: int | None, only_on_demand: bool) -> bool:
        """Tenants that somebody waits for alternate with the rest. Returns whether more work may wait."""
        choices: list[str | None] = [*self._demand.tenants]
        if not only_on_demand:
            choices.append(None)
        for _ in choices:
            started = time.monotonic()
            self._turns += 1
            waiting = await self.rounds.waiting(choices[self._turns % len(choices)])
            self._bytes_met += sum(each.stream.size + STREAM_BYTES for each in waiting)
            if until_bytes is not None and self._bytes_met > until_bytes:
                return True
            if waiting or self.rounds.has_jobs:
                has_more = await self.rounds.run(waiting)
                self._count_seconds(time.monotonic() - started)
                return has_more
        return False

    async def _adopt_recipe(self) -> None:
        """After a change of prices or of the release's rules, every stream is indexed again."""
        if self._has_recipe:
            return
        stored = await self._sql.reading(queue.recipe)
        if stored != self._recipe:
            last: StreamKey | None = queue.BEFORE_ALL_KEYS if stored else None
            while last:
                last = await self._sql.writing(partial(queue.enqueue_after, last=last))
            await self._sql.writing(partial(queue.set_recipe, value=self._recipe))
        self._has_recipe = True
