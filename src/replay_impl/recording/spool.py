"""Keeps a file's checked events on disk, by stream, until all of the file is known to be good."""

import tempfile
from array import array
from collections import defaultdict
from collections.abc import Iterator
from typing import Self

from replay_contracts.base import Event
from replay_impl.base import jsontext

BATCH_EVENTS = 2000
BATCH_BYTES = 4 * 1024 * 1024


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._size = 0
        self._offsets: dict[str, array[int]] = defaultdict(lambda: array("q"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, group: str, line: int, data: bytes) -> None:
        self._offsets[group].append(self._size)
        self._size += self._file.write(b"%d %b\n" % (line, data))

    def counts(self) -> dict[str, int]:
        return {group: len(offsets) for group, offsets in self._offsets.items()}

    def events(self, group: str, skip: int = 0) -> Iterator[tuple[int, Event]]:
        for index in range(skip, self.count(group)):
            yield self.event(group, index)

    def count(self, group: str) -> int:
        return len(self._offsets[group])

    def event(self, group: str, index: int) -> tuple[int, Event]:
        """The event with the line that it came from."""
        self._file.seek(self._offsets[group][index])
        line, _, data = self._file.readline()[:-1].partition(b" ")
        return int(line), Event(data, jsontext.parse(data))

    def batches(self, group: str, skip: int) -> Iterator[tuple[list[int], list[Event]]]:
        lines: list[int] = []
        events: list[Event] = []
        size = 0
        for line, event in self.events(group, skip):
            lines.append(line)
            events.append(event)
            size += len(event.data)
            if len(events) == BATCH_EVENTS or size >= BATCH_BYTES:
                yield lines, events
                lines, events, size = [], [], 0
        if events:
            yield lines, events
