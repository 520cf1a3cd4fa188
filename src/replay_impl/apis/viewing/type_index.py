"""Which events of a stream have which type."""

import asyncio
from array import array
from bisect import bisect_right

from replay_contracts import wire
from replay_impl.apis.viewing.summaries import type_of
from replay_impl.ledger import Ledger, Record, Stream

LISTED_TYPES = 200
BYTES_PER_EVENT = 8
BYTES_PER_TYPE = 500


class TypeIndex:
    """It reads each event once, however often the stream grows."""

    def __init__(self, field: str) -> None:
        self._field = field
        self._sequences: dict[str, array[int]] = {}
        self._read_to = 0

    @property
    def size(self) -> int:
        return self._read_to * BYTES_PER_EVENT + len(self._sequences) * BYTES_PER_TYPE

    async def catch_up(self, ledger: Ledger, head: Stream) -> None:
        async for records in ledger.records(head, self._read_to):
            types = await asyncio.to_thread(self._types_of, records)
            for record, name in zip(records, types, strict=True):
                self._sequences.setdefault(name, array("q")).append(record.sequence)
            self._read_to = records[-1].sequence

    def _types_of(self, records: list[Record]) -> list[str]:
        return [type_of(record.data, self._field) for record in records]

    def sequences(self, name: str, head: Stream) -> "array[int]":
        """Another request may have read past this head."""
        known = self._sequences.get(name, array("q"))
        return known[: bisect_right(known, head.sequence)]

    def counts(self) -> list[wire.EventTypeCount]:
        commonest = sorted(self._sequences, key=lambda name: (-len(self._sequences[name]), name))
        return [{"type": name, "count": len(self._sequences[name])} for name in commonest[:LISTED_TYPES]]
