"""Conversations: a page of them, and the turns of one."""

import asyncio
from dataclasses import replace
from typing import NamedTuple

from replay_contracts import wire
from replay_impl.apis.questions._scoring import OutlineView
from replay_impl.apis.recordings._buckets import added
from replay_impl.apis.recordings.rows import listed_row, summary_of
from replay_impl.base import clock
from replay_impl.base.problems import Problem
from replay_impl.ledger import Ledger, StreamGone, StreamKey
from replay_impl.ledger.index._sums import Sums, sums_of
from replay_impl.ledger.index.model import Filter, Label, Listed, Page, Position
from replay_impl.ledger.index.reads import page_in
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.indexing._gist import ELLIPSIS, Exchange, exchange_of, shortened
from replay_impl.neutral.indexing.entries import entry_of

ROWS_A_CONVERSATION = 5
MAX_TURN_CHARACTERS = 20_000
# A page of turns ends early once the recordings that it has read for their whole texts are this large.
MAX_READ_BYTES = 64 * 1024 * 1024


class FoundConversation(NamedTuple):
    id: str | None
    sums: Sums | None
    """None for a run that is in no conversation."""
    first: Listed
    latest: Listed


def turns_of(wanted: Filter, conversation: str) -> Filter:
    return replace(wanted, labels=[*wanted.labels, Label("conversation", conversation)])


def unfiltered(wanted: Filter) -> Filter:
    return Filter(wanted.tenant, wanted.visible_to, whole=wanted.whole)


def conversations_in(
    session: Session, dialect: str, wanted: Filter, after: Position | None, limit: int
) -> tuple[list[FoundConversation], Position | None]:
    read = limit * ROWS_A_CONVERSATION
    rows = page_in(session, dialect, wanted, Page(after=after, limit=read))
    found: list[FoundConversation] = []
    met: set[str] = set()
    for number, row in enumerate(rows):
        if len(found) == limit or number == read:
            return found, rows[number - 1].position
        name = summary_of(row).conversation
        if name is None:
            found.append(FoundConversation(None, None, row, row))
        elif name not in met:
            met.add(name)
            if after is None or not _has_turn_after(session, dialect, wanted, name, row):
                turns = turns_of(unfiltered(wanted), name)
                first = page_in(session, dialect, turns, Page(descending=False, limit=0)) or [row]
                found.append(FoundConversation(name, sums_of(session, dialect, turns).get(()), first[0], row))
    return found, None


def _has_turn_after(session: Session, dialect: str, wanted: Filter, name: str, row: Listed) -> bool:
    """Then an earlier page had the conversation."""
    later = Page(descending=False, after=row.position, limit=0)
    return bool(page_in(session, dialect, turns_of(wanted, name), later))


def conversation_summary(found: FoundConversation) -> wire.ConversationSummary:
    return {
        "id": found.id,
        "started_at": clock.format_time(found.first.started),
        "total": added([found.sums or _sums_of_row(found.latest)]),
        "first": listed_row(found.first),
        "latest": listed_row(found.latest),
    }


def _sums_of_row(row: Listed) -> Sums:
    entry = entry_of(1, summary_of(row))
    amounts = entry.amounts._replace(cost=max(entry.amounts.cost, 0))
    durations = str(entry.duration) if entry.duration >= 0 else ""
    return Sums(1, int(entry.status == "failed"), amounts, entry.unpriced, durations)


class TurnReader:
    """The index has only the start of a long question or answer, so the rest comes from the events."""

    def __init__(self, ledger: Ledger, views: TranslationCache, tenant: str) -> None:
        self._ledger = ledger
        self._views = views
        self._tenant = tenant
        self._sizes: dict[int, int] = {}

    @property
    def has_read_enough(self) -> bool:
        return sum(self._sizes.values()) > MAX_READ_BYTES

    async def turn(self, listed: Listed) -> wire.ConversationTurn:
        summary = summary_of(listed)
        question, answer = summary.gist.question, summary.gist.answer
        if any(text and text.endswith(ELLIPSIS) for text in (question, answer)):
            question, answer = await self._whole(listed, summary.run_number) or (question, answer)
        return {
            "question": question and shortened(question, MAX_TURN_CHARACTERS),
            "answer": answer and shortened(answer, MAX_TURN_CHARACTERS),
            "recording": listed_row(listed),
        }

    async def _whole(self, listed: Listed, run_number: int) -> Exchange | None:
        stream = await self._ledger.get(StreamKey(self._tenant, listed.api, listed.id))
        if stream is None or stream.uid != listed.position[1]:
            return None
        try:
            async with self._views.current(stream, OutlineView) as view:
                self._sizes[stream.uid] = stream.size
                return await asyncio.to_thread(_exchange, view, run_number)
        except (Problem, StreamGone):  # It is too large to read, or was deleted just now.
            return None


def _exchange(view: OutlineView, run_number: int) -> Exchange:
    """Of a whole thread, its first question and its last answer."""
    outline, tally, headline = view.outline, view.tally, view.story.headline

    def of_run(run: int | None) -> Exchange:
        among = outline.rows_of(run)
        status = headline.status if run is None else tally.run(run, headline).status
        ending = tally.ending if run is None else tally.ending_of(run)
        return exchange_of(outline.rows[among.start : among.stop], status, ending)

    if not outline.runs:
        return of_run(None)
    if 0 < run_number <= len(outline.runs):
        return of_run(run_number - 1)
    return Exchange(of_run(0).question, of_run(len(outline.runs) - 1).answer)
