"""The index's part in `replay verify` and `replay reindex`."""

import asyncio
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from replay_impl.ledger import Ledger, Stream
from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index import inspection, queue, writes
from replay_impl.ledger.index.inspection import Contents
from replay_impl.ledger.index.model import Entry, StepEntry
from replay_impl.ledger.indexes import Difference
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.indexing.entries import Summary, as_json, decode, entry_of
from replay_impl.neutral.indexing.reading import Reading
from replay_impl.neutral.indexing.rules import Rules
from replay_impl.neutral.spend import Spend


class IndexAudit:
    """On a backend that keeps no index, there is nothing to check or to repair."""

    def __init__(self, ledger: Ledger, rules: Rules) -> None:
        self._sql: Sql | None = ledger.sql
        self._rules = rules
        self._words_are_sound: bool | None = None
        self._strays: set[int] | None = None

    async def check(self, stream: Stream) -> Sequence[Difference]:
        if self._sql is None:
            return []
        stored = await self._sql.reading(partial(inspection.settled_contents, stream=stream))
        if stored is None:
            return []
        if stored.revision != stream.revision:
            return [Difference("the revision that is indexed", str(stored.revision), str(stream.revision))]
        reading = Reading(stream, None, self._rules)
        reading.aim(stream)
        is_complete = False
        while not is_complete:
            await self._sql.reading(reading.fetch)
            is_complete = await asyncio.to_thread(reading.derive)
        differences = await asyncio.to_thread(lambda: list(self._compare(stream, stored, reading)))
        if differences and await self._sql.reading(partial(queue.state, stream=stream)) is None:
            return []  # It was deleted while its events were read.
        return differences

    def _compare(self, stream: Stream, stored: Contents, reading: Reading) -> Iterator[Difference]:
        has_other_prices = stored.recipe not in ("", self._rules.recipe)
        stored_summaries = {part: data for part, *_, data in stored.entries}
        entries = [
            _entry_like(stored_summaries.get(part), part, summary, has_other_prices)
            for part, summary in reading.summaries.items()
        ]
        steps, scores = (
            list(reading.contents.steps.rows.values()),
            list(reading.contents.scores.rows.values()),
        )
        if has_other_prices:
            estimates = {row[0]: StepEntry(*row).estimate for row in stored.steps}
            steps = [step._replace(estimate=estimates.get(step.number)) for step in steps]
        return inspection.differences(stream, stored, entries, reading.passages.values(), steps, scores)

    async def rebuild(self, stream: Stream) -> None:
        if self._sql is None:
            return

        def clear(session: Session) -> None:
            queue.enqueue(session, [stream.key])
            writes.forget(session, stream.key.tenant, stream.uid)

        if not await self._has_sound_words(self._sql):
            await self._rebuild_words(self._sql)
        await self._sql.writing(clear)
        reading = Reading(stream, None, self._rules)
        reading.aim(stream)
        while True:
            await self._sql.reading(reading.fetch)
            update = await asyncio.to_thread(reading.step)
            if update is None:
                continue
            # A dropped update means that a server got there first, and it finishes the stream.
            accepted = await self._sql.writing(partial(writes.apply, updates=[update]))
            if update.is_last or not accepted:
                return

    async def check_tenant(self, tenant: str) -> Sequence[Difference]:
        if self._sql is None:
            return []
        found = []
        orphans = await self._orphans(self._sql, tenant)
        if orphans:
            found.append(Difference("the number of deleted streams in the index", str(len(orphans)), "0"))
        if not await self._has_sound_words(self._sql):
            found.append(Difference("the full-text index", "at odds with its passages", "made from them"))
        return found

    async def rebuild_tenant(self, tenant: str) -> None:
        if self._sql is None:
            return
        if not await self._has_sound_words(self._sql):
            await self._rebuild_words(self._sql)
        for uid in await self._orphans(self._sql, tenant):
            await self._sql.writing(partial(writes.forget, tenant=tenant, uid=uid, tables=inspection.TABLES))
        self._strays = set()

    async def _orphans(self, sql: Sql, tenant: str) -> set[int]:
        """Some tables name no tenant, so one look at those is enough."""
        if self._strays is None:
            self._strays = await sql.reading(inspection.orphans_without_tenant)
        return await sql.reading(partial(inspection.orphans, tenant=tenant)) | self._strays

    async def _has_sound_words(self, sql: Sql) -> bool:
        """All tenants share the full-text index, so one look is enough."""
        if self._words_are_sound is None:
            self._words_are_sound = await sql.reading(inspection.words_are_sound)
        return self._words_are_sound

    async def _rebuild_words(self, sql: Sql) -> None:
        await sql.writing(lambda session: session.run_hooks("index_rebuild_words"))
        self._words_are_sound = True


def _entry_like(data: bytes | None, part: int, derived: Summary, has_other_prices: bool) -> Entry:
    """The entry, with what may rightly differ taken from the stored summary.

    Another build of zstd may give other bytes, and estimates cannot be checked without their prices.
    """
    stored = decode(data) if data else None
    spell = _unpriced if has_other_prices else as_json
    if data is None or stored is None or spell(stored) != spell(derived):
        return entry_of(part, derived)
    return replace(entry_of(part, replace(stored, gist=derived.gist)), summary=data)


def _unpriced(summary: Summary) -> bytes:
    unit = summary.unit
    usage = tuple(used._replace(spend=_without_estimate(used.spend)) for used in unit.usage)
    unit = replace(unit, usage=usage, spend=_without_estimate(unit.spend))
    return as_json(replace(summary, totals=replace(summary.totals, whole=unit)))


def _without_estimate(spend: Spend) -> Spend:
    return spend._replace(estimate=None, unpriced_calls=0)
