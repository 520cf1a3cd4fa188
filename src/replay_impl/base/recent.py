"""Caches of the values used last, bounded in number, age and bytes."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from cachetools import TLRUCache

K = TypeVar("K")
V = TypeVar("V")

MAX_ENTRIES = 100
MAX_AGE_SECONDS = 600


class _Entry(NamedTuple, Generic[V]):
    value: V
    size: int
    expires: float


class Recent(Generic[K, V]):
    """Values may grow while they are kept, so call `trim` with its key after each use."""

    def __init__(
        self,
        size_of: Callable[[V], int],
        max_bytes: int,
        now: Callable[[], float] = time.monotonic,
        *,
        max_entries: int = MAX_ENTRIES,
    ) -> None:
        self._size_of = size_of
        self._now = now
        self._entries: TLRUCache[K, _Entry[V]] = TLRUCache(
            maxsize=max_bytes,
            ttu=lambda _key, entry, _time: entry.expires,
            timer=now,
            # The cache has one limit. No value counts for less than its share, which bounds their number.
            getsizeof=lambda entry: max(entry.size, max_bytes // max_entries, 1),
        )

    def get(self, key: K) -> V | None:
        entry = self._entries.get(key)
        return None if entry is None else entry.value

    def put(self, key: K, value: V) -> V:
        self._store(key, _Entry(value, self._size_of(value), self._now() + MAX_AGE_SECONDS))
        return value

    def drop(self, key: K) -> None:
        self._entries.pop(key, None)

    def expire(self) -> None:
        """Let go of what is too old. Storing a value does that too."""
        self._entries.expire()

    def trim(self, key: K | None = None) -> None:
        """Weigh this value again, or with no key all of them."""
        for each in list(self._entries) if key is None else [key]:
            entry = self._entries.get(each)
            if entry is not None and entry.size != self._size_of(entry.value):
                self._store(each, entry._replace(size=self._size_of(entry.value)))

    def _store(self, key: K, entry: _Entry[V]) -> None:
        self.drop(key)
        if self._entries.getsizeof(entry) <= self._entries.maxsize:
            self._entries[key] = entry


@dataclass
class _Slot(Generic[V]):
    value: V
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    is_broken: bool = False


class FoldCache(Generic[K, V]):
    """Values that are folded from a stream's events, kept so that each use reads only the new ones."""

    def __init__(
        self, size_of: Callable[[V], int], max_bytes: int, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._slots: Recent[K, _Slot[V]] = Recent(lambda slot: size_of(slot.value), max_bytes, now)

    @asynccontextmanager
    async def caught_up(
        self,
        key: K,
        new: Callable[[], V],
        catch_up: Callable[[V], Awaitable[object]],
        is_stale: Callable[[V], bool] = lambda _: False,
    ) -> AsyncIterator[V]:
        """The value after `catch_up`. Nobody else has it during the block."""
        while True:
            slot = self._slots.get(key)
            if slot is None or slot.is_broken or is_stale(slot.value):
                slot = self._slots.put(key, _Slot(new()))
            async with slot.lock:
                if slot.is_broken:
                    continue
                try:
                    await catch_up(slot.value)
                except BaseException:
                    slot.is_broken = True  # A thread may still be working on it.
                    self._slots.drop(key)
                    raise
                try:
                    yield slot.value
                finally:
                    self._slots.trim(key)
                return
