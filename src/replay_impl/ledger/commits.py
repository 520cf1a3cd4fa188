"""Lets appends that arrive together share a commit."""

import asyncio
from collections.abc import Callable, Collection
from typing import NamedTuple

from replay_impl.ledger.backend import Backend
from replay_impl.ledger.errors import Unavailable
from replay_impl.ledger.model import Append, Outcome, StreamKey

MAX_BATCH_WEIGHT = 2000


class _Waiting(NamedTuple):
    append: Append
    keys: frozenset[StreamKey]
    outcome: asyncio.Future[Outcome]


class CommitQueue:
    """No append waits for company: a batch is whatever queued up while the database was busy."""

    def __init__(self, backend: Backend, on_commit: Callable[[Collection[int]], None]) -> None:
        self._backend = backend
        self._on_commit = on_commit
        self._waiting: list[_Waiting] = []
        self._busy: set[StreamKey] = set()
        self._commits: set[asyncio.Task[None]] = set()

    async def submit(self, append: Append) -> Outcome:
        outcome: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Waiting(append, frozenset(write.key for write in append.writes), outcome))
        self._start_commits()
        return await outcome

    async def drain(self) -> None:
        while self._commits:
            await asyncio.wait(self._commits)

    def _start_commits(self) -> None:
        if len(self._commits) < self._backend.concurrent_commits:
            self._commits.add(asyncio.create_task(self._commit_until_idle()))

    async def _commit_until_idle(self) -> None:
        try:
            while batch := self._take_batch():
                keys = set().union(*(waiting.keys for waiting in batch))
                self._busy |= keys
                try:
                    await self._commit(batch)
                finally:
                    self._busy -= keys
        finally:
            self._commits.discard(asyncio.current_task())

    def _take_batch(self) -> list[_Waiting]:
        """Appends to one stream keep their order, and never sit in two commits at once."""
        batch: list[_Waiting] = []
        left: list[_Waiting] = []
        blocked, weight = set(self._busy), 0
        for waiting in self._waiting:
            if weight < MAX_BATCH_WEIGHT and blocked.isdisjoint(waiting.keys):
                batch.append(waiting)
                weight += waiting.append.weight
            else:
                left.append(waiting)
                blocked |= waiting.keys
        self._waiting = left
        return batch

    async def _commit(self, batch: list[_Waiting]) -> None:
        try:
            results = await self._backend.commit([waiting.append for waiting in batch])
        except Exception as error:
            if len(batch) > 1 and not isinstance(error, Unavailable):
                for waiting in batch:  # One append broke the commit; the others must not pay for it.
                    await self._commit([waiting])
                return
            results = [error] * len(batch)
        self._on_commit({w.stream.uid for r in results if isinstance(r, Outcome) for w in r.written})
        for waiting, result in zip(batch, results, strict=True):
            if waiting.outcome.done():  # Its caller gave up.
                continue
            if isinstance(result, Exception):
                waiting.outcome.set_exception(result)
            else:
                waiting.outcome.set_result(result)
