"""Keeps the index up to date: in this process while there is little to do, and then in a child."""

import asyncio
import logging
import pickle
import secrets
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager, suppress
from functools import partial
from weakref import WeakKeyDictionary

from prometheus_client import Counter, Gauge

from replay_impl.base.metrics import REGISTRY
from replay_impl.base.tasks import background
from replay_impl.ledger import Unavailable
from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index import queue
from replay_impl.neutral.indexing._child import Brief, child_process
from replay_impl.neutral.indexing._worker import Demand, IndexWorker
from replay_impl.neutral.indexing.rules import Rules
from replay_impl.settings import Settings

logger = logging.getLogger(__name__)

MEASURE_SECONDS = 1
GOODBYE_SECONDS = 0.5
# Indexing this much costs less than starting a child, so a small or short-lived server needs none.
LIGHT_BYTES = 2 * 1024 * 1024
_RESTART_SECONDS = 1
_MAX_FAILED_STARTS = 5

LAG = Gauge(
    "replay_index_lag_seconds",
    "How long the oldest change that is not indexed has waited.",
    registry=REGISTRY,
    multiprocess_mode="livemax",
)
PENDING = Gauge(
    "replay_index_pending_streams",
    "Streams with changes that are not indexed.",
    registry=REGISTRY,
    multiprocess_mode="livemax",
)
WORKED = Counter("replay_index_seconds", "Time that the indexer has worked.", registry=REGISTRY)


_demands: WeakKeyDictionary[Sql, Demand] = WeakKeyDictionary()


class Indexer:
    """All those of one open ledger hear each other's `hurrying`, so one of them running is enough."""

    def __init__(self, sql: Sql, rules: Rules, settings: Settings) -> None:
        self._sql = sql
        self._rules = rules
        self._settings = settings
        self._name = secrets.token_hex(8)
        self._demand = _demands.setdefault(sql, Demand())
        self._worker = IndexWorker(
            sql, rules, settings.index_cache_bytes, self._name, self._demand, WORKED.inc
        )

    @asynccontextmanager
    async def running(self, *, beside_requests: bool = False) -> AsyncIterator[None]:
        """Beside requests, all but light work goes to a child process."""
        work = [self._measure()]
        if self._settings.indexing:
            work.append(self._index_apart() if beside_requests else self._worker.run())
        try:
            async with background(*work):
                yield
        finally:
            await self._release_claims()

    def hurrying(self, tenant: str) -> AbstractContextManager[None]:
        """Somebody waits for this tenant's streams, so they go first and none of them rests."""
        return self._demand.waiting_for(tenant)

    async def catch_up(self, tenant: str) -> None:
        """For a command: index what waits of a tenant, unless a server has other rules."""
        recipe = await self._sql.reading(queue.recipe)
        if not self._settings.indexing or recipe not in ("", self._rules.recipe):
            return
        rounds = self._worker.rounds
        waiting = await rounds.waiting(tenant)
        if not waiting:
            return
        if not recipe:
            await self._sql.writing(partial(queue.set_recipe, value=self._rules.recipe))
        try:
            while await rounds.run(waiting):
                waiting = await rounds.waiting(tenant)
        finally:
            await self._release_claims()

    async def _index_apart(self) -> None:
        await self._worker.run(until_bytes=LIGHT_BYTES)
        failed_starts = 0
        while failed_starts < _MAX_FAILED_STARTS:
            failed_starts = 0 if await self._run_child() else failed_starts + 1
            logger.warning("The indexer's process has ended")
            await asyncio.sleep(_RESTART_SECONDS)
        logger.error("The indexer's process does not start, so this one indexes, and requests may be slower")
        await self._worker.run()

    async def _run_child(self) -> bool:
        """Until it dies. Returns whether it ever got ready."""
        brief = Brief(self._settings, self._rules.translations, self._name)
        try:
            async with child_process(brief, self._demand) as answers:
                async with background(self._worker.run(only_on_demand=True)):
                    is_ready = bool(await answers.readline())
                self._worker.rounds.forget()
                async for seconds in answers:
                    with suppress(ValueError):  # Something that the child loaded may print.
                        WORKED.inc(float(seconds))
                return is_ready
        except (OSError, NotImplementedError, pickle.PicklingError, AttributeError) as error:
            logger.warning("Cannot start the indexer's process: %r", error)
            return False

    async def _measure(self) -> None:
        while True:
            try:
                backlog = await self._sql.reading(queue.backlog)
                PENDING.set(backlog.streams)
                LAG.set(backlog.seconds)
            except Unavailable:
                pass
            except Exception:
                logger.exception("The index's backlog cannot be read")
            await asyncio.sleep(MEASURE_SECONDS)

    async def _release_claims(self) -> None:
        """Others need not wait for them to run out."""
        with suppress(Unavailable, TimeoutError):
            async with asyncio.timeout(GOODBYE_SECONDS):
                await self._sql.writing(partial(queue.release, holder=self._name))
