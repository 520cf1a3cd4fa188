"""A thread's conversation, folded from the ledger and kept up to date as the thread grows."""

import asyncio
from functools import partial

from replay_impl.apis.threads._format_1 import began_in_format_1
from replay_impl.apis.threads.client.conversation import Conversation
from replay_impl.apis.threads.client.lists import Message
from replay_impl.apis.threads.client.reader import Reader
from replay_impl.apis.threads.history import History
from replay_impl.apis.threads.messages import time_of
from replay_impl.base import jsontext
from replay_impl.base._turns import off_loop_if_large
from replay_impl.base.recent import FoldCache
from replay_impl.ledger import Ledger, Record, Stream
from replay_impl.recording._older_shapes import in_todays_shape

# What a message takes in memory beyond its text: its dictionary, its index entries and its row of history.
MESSAGE_BYTES = 1200


class FoldedThread:
    """The conversation that a thread's events make, leaving out those up to the sequence `after`."""

    def __init__(self, thread: Stream, after: int = 0) -> None:
        self.sequence = after
        self._reader = Reader()
        self._conversation = Conversation(format_1=began_in_format_1(thread.listing))
        self._lock = asyncio.Lock()
        self._text_bytes = 0
        self._history: History | None = None

    @property
    def size(self) -> int:
        return self._text_bytes + MESSAGE_BYTES * len(self._conversation.held.unjoined)

    @property
    def history(self) -> History:
        if self._history is None:
            self._history = History(self._conversation.held.all())
        return self._history

    def messages(self) -> list[Message]:
        """Read them before the next `await`, since later events change them."""
        return self._conversation.held.messages()

    async def advance(self, ledger: Ledger, thread: Stream) -> None:
        """Fold at least up to this head."""
        async with self._lock:
            async for records in ledger.records(thread, self.sequence):
                self._history = None
                size = sum(len(record.data) for record in records)
                await off_loop_if_large(size, partial(self._take_all, records))

    def _take_all(self, records: list[Record]) -> None:
        for record in records:
            self._take(record)

    def _take(self, record: Record) -> None:
        reading = self._reader.read(jsontext.loads(in_todays_shape("threads", record.data)), record.sequence)
        time = time_of(reading.event)
        for part in reading.parts:
            self._conversation.apply(part, record.recorded_at if time is None else time)
        kind: str = reading.event["type"]
        if kind == "MESSAGES_SNAPSHOT":
            self._text_bytes = len(record.data)
        elif kind not in ("RAW", "CUSTOM", "STATE_SNAPSHOT", "STATE_DELTA"):
            self._text_bytes += len(record.data)
        self.sequence = record.sequence


class FoldedThreads:
    """The threads that were used last. Any other is folded again."""

    def __init__(self, ledger: Ledger, max_bytes: int) -> None:
        self._ledger = ledger
        self._folded: FoldCache[tuple[int, int, bool], FoldedThread] = FoldCache(
            lambda folded: folded.size, max_bytes
        )

    async def get(self, thread: Stream, after: int = 0) -> FoldedThread:
        key = thread.uid, after, began_in_format_1(thread.listing)
        async with self._folded.caught_up(
            key, lambda: FoldedThread(thread, after), lambda folded: folded.advance(self._ledger, thread)
        ) as folded:
            return folded
