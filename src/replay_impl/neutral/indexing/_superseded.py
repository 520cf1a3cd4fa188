"""What only programs written against an earlier release use."""

import asyncio
import time
from contextlib import suppress

from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.indexing._worker import HURRIED_POLL_SECONDS as HURRIED_POLL_SECONDS
from replay_impl.neutral.indexing._worker import POLL_SECONDS as POLL_SECONDS
from replay_impl.neutral.indexing._worker import RETRY_SECONDS as RETRY_SECONDS

LEASE_SECONDS = 4

BUSY_LOAD = 0.06
"""The share of a core, used while the indexer sleeps, from which the process counts as busy."""
BURST_SECONDS = 2
"""The indexer sits out this much of a busy spell, and never rests for longer."""
BUSY_SHARE = 0.04
"""The share of the time that it takes after that."""
OVERDUE_SECONDS = 10
OVERDUE_LOAD = 0.5
"""Once the lag is over `OVERDUE_SECONDS`, it may fill the process up to this load."""

WORK_SECONDS = 0.025
GLANCE_SECONDS = 0.008
NAP_SECONDS = 0.1


class Pace:
    def __init__(self) -> None:
        self._load = 0.0
        self._busy_since: float | None = None
        self._worked = 0.0
        self._stopped_at = 0.0
        self._woken = asyncio.Event()

    def wake(self) -> None:
        """End the present sleep, or else the next."""
        self._woken.set()

    def count_work(self, seconds: float) -> None:
        self._worked += seconds
        self._stopped_at = time.monotonic()

    async def sleep(self, seconds: float) -> bool:
        """Return whether it was woken. All CPU time that the process uses meanwhile is others'."""
        started, cpu_before = time.monotonic(), time.process_time()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._woken.wait()
        if self._woken.is_set():
            self._woken.clear()
            return True
        self._load = (time.process_time() - cpu_before) / max(time.monotonic() - started, seconds)
        if self._load < BUSY_LOAD:
            self._busy_since, self._worked = None, 0
        elif self._busy_since is None:
            self._busy_since = started
        return False

    async def hold_back(self, lag: float) -> None:
        """Wait until the indexer may work. In a quiet process it only looks, now and then, for requests."""
        if self._busy_since is None and (self._worked < WORK_SECONDS or await self.sleep(GLANCE_SECONDS)):
            return
        while self._busy_since is not None and time.monotonic() < self._next_turn(self._busy_since, lag):
            if await self.sleep(NAP_SECONDS):
                return
        self._worked = 0

    def _next_turn(self, busy_since: float, lag: float) -> float:
        share = max(BUSY_SHARE, OVERDUE_LOAD - self._load) if lag > OVERDUE_SECONDS else BUSY_SHARE
        rest = min(self._worked / share - self._worked, BURST_SECONDS)
        if lag > OVERDUE_SECONDS:  # Else many short spells could keep it from ever working.
            return self._stopped_at + rest
        return max(busy_since + BURST_SECONDS, self._stopped_at + rest)


def lease_is_free(session: Session, holder: str, seconds: float) -> bool:
    """A lease that ends too far ahead was taken before the clock was set back."""
    [(current, left, _)] = session.run("index_control")
    return bool(current == holder or not 0 <= left <= 2 * seconds * 1e6)


def take_lease(session: Session, holder: str, seconds: float) -> bool:
    session.run("index_take_lease", holder=holder, length=round(seconds * 1e6))
    return bool(session.run("index_control")[0][0] == holder)


def give_up_lease(session: Session, holder: str) -> None:
    session.run("index_give_up_lease", holder=holder)
