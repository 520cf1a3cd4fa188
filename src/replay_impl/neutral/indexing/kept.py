"""The readings of open streams, kept so that the next pass reads only new events."""

from collections.abc import Collection
from weakref import WeakKeyDictionary

from replay_impl.base.memory import deep_size
from replay_impl.base.recent import Recent
from replay_impl.neutral.indexing.reading import Reading

MIN_BYTES = 4096  # A shorter stream is quick to read again.
MAX_READINGS = 2000
# A short stream is taken to need this much memory for each of its bytes. A longer one is measured whenever it
# has doubled, since a trace that repeats its history needs a small part of that.
MEMORY_PER_BYTE = 8
_MEASURE_FROM_BYTES = 128 * 1024


class KeptReadings:
    def __init__(self, max_bytes: int, shared: Collection[object] = ()) -> None:
        """`shared` is what all readings refer to, and none is charged for."""
        self._max_bytes = max_bytes
        self._shared = shared
        self._kept: Recent[int, tuple[Reading, int]] = Recent(
            lambda kept: kept[1], max_bytes, max_entries=MAX_READINGS
        )
        self._measured: WeakKeyDictionary[Reading, tuple[int, int]] = WeakKeyDictionary()

    def put(self, reading: Reading) -> None:
        """One that needs more than the limit is not kept, and its stream is read whole at each pass."""
        head = reading.head
        if reading.can_go_on and min(head.size, self._max_bytes) >= MIN_BYTES:
            self._kept.put(head.uid, (reading, self._memory_of(reading)))

    def _memory_of(self, reading: Reading) -> int:
        size = reading.head.size
        if size < _MEASURE_FROM_BYTES:
            return size * MEMORY_PER_BYTE
        memory, measured_size = self._measured.get(reading, (0, 0))
        if size > 2 * measured_size:
            memory, measured_size = self._measured[reading] = deep_size(reading, borrowed=self._shared), size
        return memory * size // measured_size

    def peek(self, uid: int) -> Reading | None:
        kept = self._kept.get(uid)
        return kept[0] if kept else None

    def drop(self, uid: int) -> None:
        self._kept.drop(uid)

    def trim(self) -> None:
        self._kept.expire()
