"""Hands jobs to workers on any machine, through Procrastinate."""

import asyncio
import logging
import math
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from typing import Any

import procrastinate
import psycopg
from procrastinate.exceptions import AlreadyEnqueued, ConnectorException
from procrastinate.jobs import Status
from psycopg import sql
from psycopg_pool import AsyncConnectionPool
from typing_extensions import override

from replay_impl.apis.runs.executor.postgres_schema import Connection, migrate
from replay_impl.apis.runs.executor.queues import Execute
from replay_impl.base.problems import Problem, unavailable
from replay_impl.base.tasks import background
from replay_impl.ledger import StreamKey
from replay_impl.settings import Settings

logger = logging.getLogger(__name__)

TASK = "replay.execute"
QUEUE = "replay"
UNUSED_QUEUE = "replay-readiness"
STALLED_SECONDS = 60
CONNECTIONS = 4
# Each admission holds one connection and briefly needs a second. The worker needs one too.
ADMISSIONS = 2
OUTAGES = (ConnectorException, psycopg.Error)

# A priority is a round of turns, and Procrastinate starts the highest first. A job goes in the round after
# its tenant's last job, or else after the present round. No job joins the present round, so it always ends.
NEXT_ROUND = """
    SELECT coalesce(
        min(priority) FILTER (WHERE starts_with(queueing_lock, %(tenant)s)), max(priority), 1
    ) - 1 AS priority
    FROM procrastinate_jobs WHERE status = 'todo' AND queue_name = %(queue)s
"""
# The second limit frees the lock of a node that froze while it held it.
ADMISSION_LIMITS = """
    SELECT set_config('lock_timeout', %(wait)s, true),
        set_config('idle_in_transaction_session_timeout', %(hold)s, true)
"""
LOCK_TENANT = "SELECT pg_advisory_xact_lock(hashtext('replay admission'), hashtext(%s))"


def _log_outage(error: Exception) -> None:
    cause = error.__cause__ or error
    logger.warning("The job queue is unavailable: %s", str(cause) or repr(cause))


@contextmanager
def _outage_tolerated() -> Iterator[None]:
    try:
        yield
    except OUTAGES as error:
        _log_outage(error)


def _queue_unavailable(error: Exception) -> Problem:
    _log_outage(error)
    return unavailable("queue_unavailable", "The job queue does not work; the server's log has the cause.")


class _Pool(AsyncConnectionPool[Connection]):
    """Chooses the schema in each transaction, since a pooler keeps no setting of a session."""

    schema: str | None = None

    @override
    @asynccontextmanager
    async def connection(self, timeout: float | None = None) -> AsyncIterator[Connection]:
        async with super().connection(timeout) as connection:
            if self.schema:
                choose = sql.SQL("SET LOCAL search_path TO {}").format(sql.Identifier(self.schema))
                await connection.execute(choose)
            try:
                yield connection
            except psycopg.errors.ReadOnlySqlTransaction:
                await self.drain()  # Its connections stay read-only when the database no longer is.
                raise


class PostgresQueue:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._tidy_at = 0.0
        self._admissions = asyncio.Semaphore(ADMISSIONS)
        self._connector = procrastinate.PsycopgConnector(
            pool_factory=self._new_pool,
            conninfo=settings.ledger_url,
            kwargs={
                "prepare_threshold": None,  # Safe behind a pooler.
                "application_name": "replay-jobs",
                "client_encoding": "utf8",
            },
            min_size=1,
            max_size=CONNECTIONS,
            timeout=2,
            reconnect_timeout=1,
        )
        self._app = procrastinate.App(connector=self._connector)

    @asynccontextmanager
    async def running(self, execute: Execute, concurrency: int) -> AsyncIterator[None]:
        @self._app.task(name=TASK, queue=QUEUE)
        async def task(key: list[str]) -> None:
            await execute(StreamKey(*key))

        async with self._app.open_async():
            await migrate(self._connector.pool)
            workers = [self._work(concurrency)] if concurrency else []
            async with background(*workers):
                yield

    @asynccontextmanager
    async def admitting(self, tenant: str) -> AsyncIterator[None]:
        wait_ms = math.ceil(self._settings.database_timeout * 1000)
        limits = {"wait": str(wait_ms), "hold": str(4 * wait_ms)}
        # The job is stored by the time the lock is given up, so a failure then is not the caller's.
        with _outage_tolerated():
            async with self._admissions, AsyncExitStack() as held:
                try:
                    connection = await held.enter_async_context(self._connector.pool.connection())
                    await connection.execute(ADMISSION_LIMITS, limits)
                    await connection.execute(LOCK_TENANT, [tenant])
                except OUTAGES as error:
                    raise _queue_unavailable(error) from None
                yield

    async def offer(self, key: StreamKey) -> None:
        with _outage_tolerated(), suppress(AlreadyEnqueued):
            turn = await self._connector.execute_query_one_async(
                NEXT_ROUND, tenant=f"{key.tenant}/", queue=QUEUE
            )
            job = self._app.configure_task(TASK, queueing_lock="/".join(key), priority=turn["priority"])
            await job.defer_async(key=list(key))

    async def check(self) -> None:
        """Offers no jobs and fetches from an empty queue, by the statements that real jobs take."""
        jobs = self._app.job_manager
        try:
            async with asyncio.timeout(self._settings.database_timeout):
                await jobs.batch_defer_jobs_async([])
                await jobs.fetch_job(queues=[UNUSED_QUEUE], worker_id=0)
        except (*OUTAGES, TimeoutError) as error:
            raise _queue_unavailable(error) from None

    async def reconcile(self, queued: Sequence[StreamKey]) -> None:
        jobs = self._app.job_manager
        with _outage_tolerated():
            if queued:
                waiting = {
                    job.queueing_lock for job in await jobs.list_jobs_async(queue=QUEUE, status="todo")
                }
                for key in queued:
                    if "/".join(key) not in waiting:
                        await self.offer(key)
            if time.monotonic() > self._tidy_at:
                self._tidy_at = time.monotonic() + STALLED_SECONDS
                for job in await jobs.get_stalled_jobs(queue=QUEUE, seconds_since_heartbeat=STALLED_SECONDS):
                    await jobs.finish_job(job, Status.FAILED, delete_job=True)

    async def _work(self, concurrency: int) -> None:
        """Procrastinate stops its worker when the database goes away, so start another."""
        this = asyncio.current_task()
        while this and not this.cancelling():
            try:
                await self._app.run_worker_async(
                    queues=[QUEUE],
                    concurrency=concurrency,
                    delete_jobs="always",
                    install_signal_handlers=False,
                    fetch_job_polling_interval=min(self._settings.poll_interval, 5),
                    shutdown_graceful_timeout=0,
                )
            except OUTAGES as error:
                _log_outage(error)
            except Exception:
                logger.exception("The job queue's worker failed")
            if not this.cancelling():
                await asyncio.sleep(1)

    def _new_pool(self, **options: Any) -> _Pool:
        pool = _Pool(**options)
        pool.schema = self._settings.database_schema
        return pool
