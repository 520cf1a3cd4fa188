"""Reads streams as facts, and keeps the latest readings, so that each event is translated once."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from cachetools import LRUCache

from replay_impl.base.problems import Problem
from replay_impl.base.recent import FoldCache
from replay_impl.ledger import Ledger, LedgerError, Stream
from replay_impl.neutral.counts import Counts
from replay_impl.neutral.listing import overview_of
from replay_impl.neutral.prices import pricing_from
from replay_impl.neutral.reading import Reading, ViewT
from replay_impl.neutral.stored import stored_totals
from replay_impl.neutral.totals import Totals, totals_of
from replay_impl.neutral.translation import Translation
from replay_impl.neutral.view import TranslatedStream as TranslatedStream
from replay_impl.neutral.view import View
from replay_impl.settings import Settings

T = TypeVar("T")

MAX_SUMMARIES = 10_000
BEGINNING_BYTES = 4 * 1024 * 1024

logger = logging.getLogger(__name__)


class TranslationCache:
    def __init__(
        self, ledger: Ledger, settings: Settings, translations: Mapping[str, type[Translation]]
    ) -> None:
        self.translations = translations
        self.pricing = pricing_from(settings)
        self._ledger = ledger
        self._max_bytes = settings.max_view_bytes
        self._readings: FoldCache[int, Reading] = FoldCache(lambda reading: reading.size, self._max_bytes)
        self._summaries: LRUCache[tuple[Any, int, int], Any] = LRUCache(MAX_SUMMARIES)

    @asynccontextmanager
    async def current(self, head: Stream, kind: type[ViewT], *, anew: bool = False) -> AsyncIterator[ViewT]:
        """The view at this head or a later one. It is shared, and may change once the block has ended."""
        if head.size > self._max_bytes:
            detail = f"{head.key} is over the {self._max_bytes} bytes that another API's view is made of."
            raise Problem(409, "view_too_large", detail)
        new = partial(Reading, head, self.translations[head.key.api], self.pricing)
        catch_up = partial(self._catch_up, head=head, kind=kind)
        async with self._readings.caught_up(head.uid, new, catch_up, lambda _: anew) as reading:
            view = reading.ready(kind)
            assert view is not None
            try:
                yield view
            finally:
                reading.weigh()

    async def _catch_up(self, reading: Reading, head: Stream, kind: type[View]) -> None:
        if reading.is_behind(head):
            async for records in self._ledger.records(head, reading.read_to):
                await asyncio.to_thread(reading.take, records)
            await asyncio.to_thread(reading.settle, head)
        if reading.ready(kind) is None:
            await asyncio.to_thread(reading.update, kind)
            reading.weigh()
            if reading.size > self._max_bytes:
                await asyncio.to_thread(reading.keep_only, kind)

    async def beginning(self, head: Stream, kind: type[ViewT], until: int) -> ViewT:
        """An uncached view of the first `until` events, or of about `BEGINNING_BYTES` of them."""
        reading = Reading(head, self.translations[head.key.api], self.pricing)
        reached, size = head, 0
        async for records in self._ledger.records(head, until=until):
            await asyncio.to_thread(reading.take, records)
            reached = replace(head, sequence=records[-1].sequence, hash=records[-1].hash)
            size += sum(len(record.data) for record in records)
            if size > BEGINNING_BYTES:
                break
        is_whole = reached.sequence == head.sequence
        await asyncio.to_thread(reading.settle, head if is_whole else reached)
        story = reading.story
        assert story
        if not is_whole:
            story = replace(story, headline=story.headline._replace(status="running"))
        return await asyncio.to_thread(kind, story)

    async def totals(self, heads: Sequence[Stream]) -> list[Totals]:
        """For lists, so without runs. Only a stream that the index has not caught up with is translated.

        One that cannot be read has only what its listing says.
        """
        stored = await stored_totals(self._ledger, heads)
        return [stored.get(head.uid) or await self._translated_totals(head) for head in heads]

    async def _translated_totals(self, head: Stream) -> Totals:
        key = (Totals, head.uid, head.revision)
        totals: Totals | None = self._summaries.get(key)
        if totals is not None:
            return totals
        try:
            async with self.current(head, View) as view:
                totals = view.totals_for_lists()
        except Exception as error:
            if not isinstance(error, Problem | LedgerError):
                logger.warning("%r cannot be read: %s", str(head.key), type(error).__name__)
            bare = totals_of(overview_of(self.translations[head.key.api], head), [])
            return replace(bare, counts=Counts(unreadable=head.sequence))
        self._summaries[key] = totals
        return totals

    async def view(self, head: Stream, fold: Callable[[TranslatedStream], T], *, anew: bool = False) -> T:
        """What `fold` makes of all the facts, anew at each call. `current` costs less."""
        async with self.current(head, View, anew=anew) as view:
            story = replace(view.story, facts=list(view.story.facts), tally=None)
            return await asyncio.to_thread(fold, story)

    async def summary(self, head: Stream, fold: Callable[[TranslatedStream], T]) -> T:
        """A small view, kept long after its reading. Of a stream too large, it has no facts."""
        if head.size > self._max_bytes:
            overview = self.translations[head.key.api].headline(head)
            return fold(TranslatedStream(head, overview, facts=[], chain_holds=False))
        key = (fold, head.uid, head.revision)
        if key not in self._summaries:
            self._summaries[key] = await self.view(head, fold)
        summary: T = self._summaries[key]
        return summary
