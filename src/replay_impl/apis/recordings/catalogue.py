"""What the routes and `replay search` ask of the index."""

import asyncio
import time
from collections.abc import Callable
from contextlib import nullcontext
from datetime import tzinfo
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from replay_contracts import wire
from replay_impl.apis.recordings._buckets import Interval
from replay_impl.apis.recordings.rows import listed_row, row_of, summary_of
from replay_impl.apis.recordings.stats import add_groups, read_groups, series_of, stats_of
from replay_impl.base.problems import Problem, brief, not_found
from replay_impl.ledger import Stream
from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index import queue, reads
from replay_impl.ledger.index.model import Filter, Label, Listed, Page, Position
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.indexing.entries import Summary
from replay_impl.neutral.indexing.indexer import Indexer
from replay_impl.neutral.indexing.rules import Rules
from replay_impl.neutral.indexing.snippets import Snippets
from replay_impl.neutral.listing import overview_of
from replay_impl.neutral.totals import totals_of

NO_INDEX = "This ledger's backend keeps no index of recordings; SQLite and PostgreSQL do."
MAX_COUNTED_PENDING = 1000
# A request waits for the indexer only while little is missing, and never for long.
AWAITED_STREAMS = 200
AWAITED_BYTES = 1024 * 1024
WAIT_SECONDS = 1
RECHECK_SECONDS = 0.015
ROWS_WITHOUT_A_THREAD = 10
# Sums and searches may read much, and must leave database connections for other reads.
CONCURRENT_SCANS = 2
_LAST_GOOD_CANDIDATES = 20
_MAX_COMPARED_TOOLS = 8

_P = ParamSpec("_P")
_T = TypeVar("_T")


class Catalogue:
    def __init__(self, sql: Sql, rules: Rules, indexer: Indexer) -> None:
        self.indexer = indexer
        self.apis = rules.translations.keys()
        self._sql = sql
        self._rules = rules
        self._scans = asyncio.Semaphore(CONCURRENT_SCANS)

    async def pending(self, tenant: str, visible_to: str | None, *, wait: bool) -> int:
        """How many streams the index is behind on. With `wait`, what was just recorded gets in first."""
        look = partial(queue.behind, tenant=tenant, visible_to=visible_to, limit=MAX_COUNTED_PENDING)
        behind = await self._sql.reading(look)
        if not wait or len(behind) > AWAITED_STREAMS:
            return len(behind)
        awaited = {each.uid: each.revision for each in behind if each.unindexed_bytes <= AWAITED_BYTES}
        if awaited:
            deadline = time.monotonic() + WAIT_SECONDS
            with self.indexer.hurrying(tenant):
                while time.monotonic() < deadline and any(
                    each.indexed_revision < awaited.get(each.uid, 0) for each in behind
                ):
                    await asyncio.sleep(RECHECK_SECONDS)
                    behind = await self._sql.reading(look)
        return len(behind)

    async def page(self, wanted: Filter, page: Page) -> tuple[list[wire.RecordingRow], Position | None]:
        """The rows, and where the next page starts after unless they are the last."""
        async with self._scans if wanted.terms else nullcontext():
            found = await reads.page_of(self._sql, wanted, page)
        shown = found[: page.limit]
        snippets = Snippets(wanted.terms) if wanted.terms else None

        def spell() -> list[wire.RecordingRow]:
            return [listed_row(listed, snippets) for listed in shown]

        rows = await asyncio.to_thread(spell) if len(shown) > ROWS_WITHOUT_A_THREAD else spell()
        return rows, shown[-1].position if len(found) > page.limit else None

    async def scan(
        self, read: Callable[Concatenate[Session, str, _P], _T], /, *args: _P.args, **named: _P.kwargs
    ) -> _T:
        """Run a function of a session and its dialect that may read much."""
        async with self._scans:
            return await self._sql.reading(lambda session: read(session, self._sql.dialect, *args, **named))

    async def stats(
        self, wanted: Filter, zone: tzinfo, grouped_by: str | None = None, interval: Interval | None = None
    ) -> wire.RecordingStats:
        pending = await self.pending(wanted.tenant, wanted.visible_to, wait=True)
        async with self._scans:
            quarter_hours = await reads.sums_by_quarter_hour(self._sql, wanted)
            models = await reads.sums_by_model(self._sql, wanted)
        groups = (
            await self.scan(read_groups, wanted, grouped_by, interval is not None) if grouped_by else None
        )

        def spell() -> wire.RecordingStats:
            stats = stats_of(quarter_hours, models, zone, pending)
            if groups:
                add_groups(stats, groups)
            if interval:
                stats["series"] = series_of(quarter_hours, groups, interval, zone)
            return stats

        return await asyncio.to_thread(spell)

    async def detail(self, stream: Stream, run: str | None, visible_to: str | None) -> wire.RecordingDetail:
        up_to_date = await self._is_indexed(stream)
        if not up_to_date:
            await self.pending(stream.key.tenant, visible_to, wait=True)
            up_to_date = await self._is_indexed(stream)
        parts = [(summary_of(listed), listed.scores) for listed in await reads.parts_of(self._sql, stream)]
        runs = [part for part in parts if part[0].run_number]
        wholes = [part for part in parts if not part[0].run_number]
        chosen = wholes[0] if wholes else (self._outline(stream), None)
        compared = runs[-1] if runs else chosen
        if run is not None:
            named = [part for part in runs if part[0].unit.run == run]
            if not named:
                raise not_found("indexed run", f"{brief(run)} in {stream.key}")
            chosen = compared = named[-1]
        last_good, shares = await self._last_good(stream, compared[0], visible_to)
        return {
            **row_of(stream.key.api, stream.key.id, *chosen),
            "runs": [row_of(stream.key.api, stream.key.id, *part) for part in runs],
            "last_good": last_good,
            "last_good_shares": shares if last_good else None,
            "up_to_date": up_to_date,
            "ignored_parameters": [],
        }

    async def _is_indexed(self, stream: Stream) -> bool:
        state = await self._sql.reading(partial(queue.state, stream=stream))
        return state is not None and (state.indexed_revision or 0) >= stream.revision

    def _outline(self, stream: Stream) -> Summary:
        totals = totals_of(overview_of(self._rules.translations[stream.key.api], stream), [])
        return Summary(totals, incomplete="It is not indexed yet.")

    async def _last_good(
        self, stream: Stream, before: Summary, visible_to: str | None
    ) -> tuple[wire.RecordingRow | None, str]:
        """With what it shares."""

        async def latest(labels: list[Label], limit: int) -> list[Listed]:
            wanted = Filter(
                stream.key.tenant,
                visible_to=visible_to,
                apis=[stream.key.api],
                statuses=["completed"],
                labels=[Label("name", before.unit.name), *labels],
            )
            position = (before.started, stream.uid, before.run_number or 1)
            return await reads.page_of(self._sql, wanted, Page(after=position, limit=limit - 1))

        question, tools = before.gist.question_key, before.unit.tools
        if question and (found := await latest([Label("question", question)], 1)):
            return listed_row(found[0]), "question"
        # A run that failed may not have reached all its tools, so one with further tools comes second.
        found = await latest(
            [Label("tool", tool) for tool in tools[:_MAX_COMPARED_TOOLS]], _LAST_GOOD_CANDIDATES
        )
        same = [each for each in found if set(summary_of(each).unit.tools) == set(tools)]
        if tools and found:
            return listed_row((same or found)[0]), "tools"
        found = same or found or await latest([], 1)
        return listed_row(found[0]) if found else None, "name"


def required(catalogue: Catalogue | None) -> Catalogue:
    if catalogue is None:
        raise Problem(501, "not_implemented", NO_INDEX)
    return catalogue
