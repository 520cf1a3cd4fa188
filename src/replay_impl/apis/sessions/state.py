"""A session's verified, indexed state, and how it catches up with the ledger."""

import asyncio
from abc import ABC, abstractmethod
from array import array
from bisect import bisect_right
from collections.abc import Collection

from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.sessions.entries import Entry
from replay_impl.apis.sessions.index import BYTES_PER_EVENT, DAMAGED, SessionIndex, read_event
from replay_impl.base import clock
from replay_impl.base.encoded import encode
from replay_impl.ledger import Ledger, Listing, Record, Stream
from replay_impl.ledger.chain import ChainCheck
from replay_impl.neutral.spend import Pricing, no_prices
from replay_impl.recording._older_shapes import in_todays_shape

INLINE_RECORDS = 100
MAX_ENTRY_BYTES = 32 * 1024 * 1024
ENTRY_OVERHEAD = 300


class IndexedSession(ABC):
    """What a page is assembled from."""

    listing: Listing
    chain_holds: bool

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.index = SessionIndex()
        self.entries: dict[tuple[int, int], Entry] = {}
        self.spoiled = False
        """An event was found changed since it was verified."""
        self.entry_bytes = 0

    @abstractmethod
    async def events(self, positions: Collection[int]) -> dict[int, bytes]: ...

    @abstractmethod
    def position_at(self, sequence: int) -> int:
        """Of the last event that was told by the ledger's event with this sequence, or by an earlier one."""

    def keep(self, key: tuple[int, int], entry: Entry) -> None:
        if self.entry_bytes > MAX_ENTRY_BYTES:
            self.entries, self.entry_bytes = {}, 0
        self.entries[key] = entry
        self.entry_bytes += len(entry.waiting) + len(entry.answered) + ENTRY_OVERHEAD


class SessionState(IndexedSession):
    """Holds numbers and encoded entries. A page reads its events from the ledger."""

    def __init__(self, ledger: Ledger, stream: Stream, pricing: Pricing = no_prices) -> None:
        super().__init__(stream)
        self.index = SessionIndex(pricing)
        self._ledger = ledger
        self._chain = ChainCheck(stream.key)
        self._read_to = 0
        self._sequences = array("q")
        self._fingerprints = array("q")

    @property
    def size(self) -> int:
        return len(self.index) * BYTES_PER_EVENT + self.entry_bytes

    async def catch_up(self, head: Stream) -> None:
        """Verify and index what was appended since. A head older than ours changes nothing."""
        if head.sequence < self.stream.sequence:
            return
        async for records in self._ledger.records(head, self._read_to):
            if len(records) > INLINE_RECORDS:
                await asyncio.to_thread(self._take, records)
            else:
                self._take(records)
        self.stream, self.listing = head, head.listing
        self.chain_holds = self._chain.against_head(head.sequence, head.hash) is None

    def _take(self, records: list[Record]) -> None:
        self._chain.feed(records)
        self._read_to = records[-1].sequence
        payloads = [in_todays_shape(self.stream.key.api, record.data) for record in records]
        self._sequences.extend([record.sequence for record in records])
        self._fingerprints.extend(map(hash, payloads))
        self.index.extend(payloads)

    @override
    async def events(self, positions: Collection[int]) -> dict[int, bytes]:
        found = await self._ledger.pick(self.stream, [self._sequences[position] for position in positions])
        events = {}
        for position in positions:
            kept = found.get(self._sequences[position], b"")
            data = events[position] = in_todays_shape(self.stream.key.api, kept)
            changed = hash(data) != self._fingerprints[position]
            self.spoiled |= changed
            if (changed or self.index.flags[position] & DAMAGED) and read_event(data) is None:
                events[position] = stand_in(
                    self.stream, self._sequences[position], self.index.times[position]
                )
        return events

    @override
    def position_at(self, sequence: int) -> int:
        return bisect_right(self._sequences, sequence) - 1


def stand_in(stream: Stream, sequence: int, time: int) -> bytes:
    """Takes the place of an event that was damaged past reading, so that the rest can still be shown."""
    event: wire.SessionCustomEvent = {
        "id": f"damaged-{sequence}",
        "sessionId": stream.key.id,
        "agentId": "",
        "eventType": "custom",
        "timestamp": clock.format_time(time),
        "payload": {"damaged": True},
    }
    return encode(event)
