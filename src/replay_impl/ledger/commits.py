"""Lets appends that arrive together share a commit."""

import asyncio
import time
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from replay_impl.ledger.backend import Backend
from replay_impl.ledger.errors import Unavailable
from replay_impl.ledger.model import Append, Outcome, StreamKey, Written, writes_of

MAX_BATCH_WEIGHT = 2000
# A commit costs far more than a small append in it. So a second commit starts beside the first only
# for this many events, or once the first has taken this long.
OVERLAP_WEIGHT = 100
OVERLAP_SECONDS = 0.01


class _Waiting(NamedTuple):
    append: Append
    keys: frozenset[StreamKey]
    outcome: asyncio.Future[Outcome]

    @property
    def tenant(self) -> str:
        return next((key.tenant for key in self.keys), "")


class CommitQueue:
    """A batch is whatever queued up while the database was busy. A lone append never waits."""

    def __init__(
        self,
        backend: Backend,
        on_commit: Callable[[Collection[int]], None] | None = None,
        on_written: Callable[[Sequence[Written]], None] | None = None,
    ) -> None:
        """After each commit, `on_commit` gets the uids of its streams, and `on_written` its writes."""
        self._backend = backend
        self._on_commit = on_commit
        self._on_written = on_written
        self._overlap_timer: asyncio.TimerHandle | None = None
        self._waiting: list[_Waiting] = []
        self._busy: set[StreamKey] = set()
        self._commits: set[asyncio.Task[None]] = set()
        self._slow_tenant: str | None = None
        """Who had most of the last commit, if that was slow. Other tenants go first in the next."""

    async def submit(self, append: Append) -> Outcome:
        outcome: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Waiting(append, frozenset(write.key for write in append.writes), outcome))
        if not self._commits or append.weight >= OVERLAP_WEIGHT:
            self._start_commit()
        elif not self._overlap_timer and len(self._commits) < self._backend.concurrent_commits:
            self._overlap_timer = asyncio.get_running_loop().call_later(OVERLAP_SECONDS, self._start_commit)
        return await outcome

    async def drain(self) -> None:
        while self._commits:
            await asyncio.wait(self._commits)

    def _stop_overlap_timer(self) -> None:
        if self._overlap_timer:
            self._overlap_timer.cancel()
            self._overlap_timer = None

    def _start_commit(self) -> None:
        self._stop_overlap_timer()
        if len(self._commits) < self._backend.concurrent_commits:
            self._commits.add(asyncio.create_task(self._commit_until_idle()))

    async def _commit_until_idle(self) -> None:
        try:
            while batch := self._take_batch():
                keys = set().union(*(waiting.keys for waiting in batch))
                self._busy |= keys
                started = time.monotonic()
                try:
                    await self._commit(batch)
                finally:
                    self._busy -= keys
                if time.monotonic() - started > OVERLAP_SECONDS:
                    self._slow_tenant = max(batch, key=lambda waiting: waiting.append.weight).tenant
        finally:
            self._commits.discard(asyncio.current_task())

    def _take_batch(self) -> list[_Waiting]:
        """Appends to one stream keep their order, and never sit in two commits at once."""
        batch: list[_Waiting] = []
        left: list[_Waiting] = []
        blocked, weight = set(self._busy), 0
        passed_over = self._tenant_to_pass_over()
        for waiting in self._waiting:
            has_turn = passed_over is None or waiting.tenant != passed_over
            if has_turn and weight < MAX_BATCH_WEIGHT and blocked.isdisjoint(waiting.keys):
                batch.append(waiting)
                weight += waiting.append.weight
            else:
                left.append(waiting)
                blocked |= waiting.keys
        self._waiting = left
        if not left:
            self._stop_overlap_timer()
        return batch

    def _tenant_to_pass_over(self) -> str | None:
        slow, self._slow_tenant = self._slow_tenant, None
        if slow is None:
            return None
        first_of_others = next((waiting for waiting in self._waiting if waiting.tenant != slow), None)
        return slow if first_of_others and self._busy.isdisjoint(first_of_others.keys) else None

    async def _commit(self, batch: list[_Waiting]) -> None:
        try:
            results = await self._backend.commit([waiting.append for waiting in batch])
        except Exception as error:
            if len(batch) > 1 and not isinstance(error, Unavailable):
                for waiting in batch:  # One append broke the commit; the others must not pay for it.
                    await self._commit([waiting])
                return
            results = [error] * len(batch)
        committed = writes_of(results)
        if self._on_written:
            self._on_written(committed)
        if self._on_commit:
            self._on_commit({written.stream.uid for written in committed})
        for waiting, result in zip(batch, results, strict=True):
            if waiting.outcome.done():  # Its caller gave up.
                continue
            if isinstance(result, Exception):
                waiting.outcome.set_exception(result)
            else:
                waiting.outcome.set_result(result)
