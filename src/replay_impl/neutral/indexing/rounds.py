"""Works off the queue a round at a time. A round is some short streams, and a step of each long one."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest

from cachetools import TTLCache

from replay_impl.ledger import Stream, Unavailable
from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index import queue, writes
from replay_impl.ledger.index.model import Update
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.indexing.kept import KeptReadings
from replay_impl.neutral.indexing.reading import Reading
from replay_impl.neutral.indexing.rules import Rules

logger = logging.getLogger(__name__)

ROUND_STREAMS = 48
ROUND_BYTES = 1024 * 1024
# A stream with more than this to read takes several rounds, and is in memory all that time.
_LONG_BYTES = 256 * 1024
MAX_LONG_JOBS = 6
_TENANT_LONG_JOBS = 2
# A long stream that another worker may have in memory is left to that one for two of its polls.
_COURTESY_SECONDS = 0.6
# After a costly pass over a stream that goes on changing, it rests this many times as long as the pass took.
REST_FACTOR = 9
COSTLY_SECONDS = 0.02
MAX_REST_SECONDS = 3
FAILED_REST_SECONDS = 60
_KEEP_AT_ONCE_BYTES = 64 * 1024


@dataclass
class _Job:
    reading: Reading
    began: float = field(default_factory=time.monotonic)
    cpu_seconds: float = 0
    is_repeat: bool = False
    has_failed: bool = False


class Rounds:
    def __init__(self, sql: Sql, rules: Rules, cache_bytes: int, holder: str = "") -> None:
        """`holder` is its name in the queue."""
        self._holder = holder
        self._last_tenant = ""
        self._renewed_at = 0.0
        self._left_to_others: TTLCache[int, None] = TTLCache(10_000, ttl=MAX_REST_SECONDS)
        self._sql = sql
        self._rules = rules
        self._cache_bytes = cache_bytes
        self._jobs: dict[int, _Job] = {}
        self._kept = self._new_cache()
        self._resting: dict[int, float] = {}
        self._failed: dict[int, float] = {}

    def forget(self) -> None:
        """Drop what is held in memory. The database has all that is needed to go on."""
        self._jobs.clear()
        self._kept = self._new_cache()

    def _new_cache(self) -> KeptReadings:
        return KeptReadings(self._cache_bytes, shared=[self._rules, self._rules.pricing])

    @property
    def has_jobs(self) -> bool:
        return bool(self._jobs)

    async def waiting(self, tenant: str | None = None) -> list[queue.Waiting]:
        """What the next round may begin: this tenant's streams, with no rests, or else the next tenants'."""
        now = time.monotonic()
        self._resting = {uid: until for uid, until in self._resting.items() if until > now}
        self._failed = {uid: until for uid, until in self._failed.items() if until > now}
        self._kept.trim()
        skipped = [*self._jobs, *self._failed, *(() if tenant else self._resting)]
        look = partial(queue.waiting, limit=ROUND_STREAMS, holder=self._holder, skipped=skipped)
        if tenant:
            max_bytes = None if _has_room(self._jobs_by_tenant(), tenant) else _LONG_BYTES
            return await self._sql.reading(partial(look, tenant=tenant, max_bytes=max_bytes))
        found = await self._sql.reading(partial(look, after_tenant=self._last_tenant))
        if self._last_tenant and len(found) < ROUND_STREAMS:
            from_the_start = await self._sql.reading(partial(look, limit=ROUND_STREAMS - len(found)))
            found += [each for each in from_the_start if each.stream.key.tenant <= self._last_tenant]
        self._leave_to_others(found)
        found = [each for each in found if each.stream.uid not in self._resting]
        chosen = self._choose(found)
        if found:
            self._last_tenant = (chosen or found)[-1].stream.key.tenant
        return found

    async def run(self, waiting: Sequence[queue.Waiting]) -> bool:
        """Return whether more work is known to wait."""
        chosen = self._choose(waiting)
        try:
            held = await self._claim([stream for stream, _ in chosen])
            for each in chosen:
                if each.stream.uid in held:
                    self._begin(each)
            await self._advance(list(self._jobs.values()))
        except BaseException:
            self.forget()  # Whether the last write landed is unknown.
            raise
        return bool(self._jobs) or len(chosen) < len(waiting) or len(waiting) == ROUND_STREAMS

    def _leave_to_others(self, waiting: Sequence[queue.Waiting]) -> None:
        if self._sql.dialect == "sqlite":
            return
        for each in waiting:
            stream = each.stream
            is_anothers = each.token is not None and stream.size > _LONG_BYTES and not self._reading_of(each)
            if is_anothers and stream.uid not in self._left_to_others:
                self._left_to_others[stream.uid] = None
                self._resting[stream.uid] = time.monotonic() + _COURTESY_SECONDS

    def _jobs_by_tenant(self) -> Counter[str]:
        return Counter(job.reading.head.key.tenant for job in self._jobs.values())

    def _reading_of(self, waiting: queue.Waiting) -> Reading | None:
        """The one that was kept, if nobody else has indexed the stream since."""
        kept = self._kept.peek(waiting.stream.uid)
        if kept and kept.token == waiting.token and kept.head.sequence <= waiting.stream.sequence:
            return kept
        return None

    def _choose(self, waiting: Sequence[queue.Waiting]) -> list[queue.Waiting]:
        chosen = []
        long_jobs, room = self._jobs_by_tenant(), ROUND_BYTES
        for each in waiting:
            kept, tenant = self._reading_of(each), each.stream.key.tenant
            unread = each.stream.size - (kept.head.size if kept else 0)
            if unread > _LONG_BYTES:
                if not _has_room(long_jobs, tenant):
                    continue
                long_jobs[tenant] += 1
            chosen.append(each)
            room -= min(unread, _LONG_BYTES)
            if room <= 0:
                break
        return chosen

    async def _claim(self, streams: list[Stream]) -> set[int]:
        """Renews the claims of the jobs that go on, too."""
        if not streams and time.monotonic() - self._renewed_at < queue.CLAIM_SECONDS / 4:
            return set()
        self._renewed_at = time.monotonic()
        streams = streams + [job.reading.head for job in self._jobs.values()]
        return await self._sql.writing(partial(queue.claim, holder=self._holder, streams=streams))

    def _begin(self, waiting: queue.Waiting) -> None:
        stream, token = waiting
        reading = self._reading_of(waiting) or Reading(stream, token, self._rules)
        self._kept.drop(stream.uid)
        reading.aim(stream)
        self._jobs[stream.uid] = _Job(reading, is_repeat=token is not None)

    async def _advance(self, jobs: Sequence[_Job]) -> None:
        def fetch(session: Session) -> None:
            for job in jobs:
                job.reading.fetch(session)

        await self._sql.reading(fetch)
        await self._write(await asyncio.to_thread(_step, jobs))

    async def _write(self, updates: Sequence[Update]) -> None:
        if not updates:
            return
        try:
            accepted = await self._sql.writing(lambda session: writes.apply(session, updates))
        except Unavailable:
            raise
        except Exception as error:
            if len(updates) == 1:
                self._fail(updates[0], error)
                return
            for update in updates:  # One stream broke the write, and the others must not pay for it.
                await self._write([update])
            return
        for update in updates:
            if update.stream.uid not in accepted:
                del self._jobs[update.stream.uid]
            elif update.is_last:
                self._finish(self._jobs.pop(update.stream.uid))

    def _fail(self, update: Update, error: Exception) -> None:
        """Try once more with a row from the listing alone."""
        stream = update.stream
        logger.warning("The index refused %r: %s", str(stream.key), type(error).__name__)
        if self._jobs.pop(stream.uid).has_failed:
            self._failed[stream.uid] = time.monotonic() + FAILED_REST_SECONDS
            return
        reading = Reading(stream, update.token, self._rules)
        reading.give_up("The index cannot store its totals or its text.")
        self._jobs[stream.uid] = _Job(reading, has_failed=True)

    def _finish(self, job: _Job) -> None:
        if job.is_repeat and job.cpu_seconds > COSTLY_SECONDS:
            rest = min(REST_FACTOR * job.cpu_seconds, MAX_REST_SECONDS)
            self._resting[job.reading.head.uid] = time.monotonic() + rest
        # Most streams come whole and never change, and would push the live ones out.
        if job.is_repeat or job.reading.head.size > _KEEP_AT_ONCE_BYTES:
            self._kept.put(job.reading)


def _has_room(long_jobs: Counter[str], tenant: str) -> bool:
    return long_jobs[tenant] < _TENANT_LONG_JOBS and long_jobs.total() < MAX_LONG_JOBS


def _step(jobs: Sequence[_Job]) -> list[Update]:
    """A stage of every job, and then the next. Its code stays in the CPU's cache, which saves a tenth."""
    stages = zip_longest(*map(_stages_of, jobs))
    return [update for stage in stages for update in stage if update]


def _stages_of(job: _Job) -> Iterator[Update | None]:
    started = time.thread_time()
    for update in job.reading.step_in_stages():
        job.cpu_seconds += time.thread_time() - started
        if update:
            update.head_age = round((time.monotonic() - job.began) * 1e6)
        yield update
        started = time.thread_time()
