"""Keeps the states of the sessions replayed last. Each use checks the head, so none is ever stale."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from replay_impl.ledger import Stream, StreamKey
from replay_impl.server.metrics import SESSION_CACHE
from replay_impl.sessions.state import SessionState

MAX_ENTRIES = 100
MAX_AGE_SECONDS = 600


@dataclass
class _Slot:
    state: SessionState
    made_at: float
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


class StateCache:
    def __init__(
        self,
        new_state: Callable[[Stream], SessionState],
        max_bytes: int,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._new_state = new_state
        self._max_bytes = max_bytes
        self._now = now
        self._slots: OrderedDict[StreamKey, _Slot] = OrderedDict()

    @asynccontextmanager
    async def current(self, head: Stream, *, anew: bool = False) -> AsyncIterator[SessionState]:
        """The state at this head or a later one. It does not grow inside the block."""
        slot = self._slots.get(head.key)
        if slot is None or anew or not self._usable(slot, head):
            slot = self._slots[head.key] = _Slot(self._new_state(head), self._now())
            SESSION_CACHE.labels("miss").inc()
        else:
            SESSION_CACHE.labels("hit").inc()
        self._slots.move_to_end(head.key)
        try:
            async with slot.lock:
                await slot.state.catch_up(head)
                yield slot.state
        finally:
            self._evict()

    def _usable(self, slot: _Slot, head: Stream) -> bool:
        return slot.state.stream.uid == head.uid and not slot.state.spoiled and not self._expired(slot)

    def _expired(self, slot: _Slot) -> bool:
        return self._now() - slot.made_at >= MAX_AGE_SECONDS

    def _evict(self) -> None:
        for key in [key for key, slot in self._slots.items() if self._expired(slot)]:
            del self._slots[key]
        size = sum(slot.state.size for slot in self._slots.values())
        while len(self._slots) > MAX_ENTRIES or size > self._max_bytes:
            size -= self._slots.popitem(last=False)[1].state.size
