"""A recording's rows as the index keeps them: a summary of each run, and an entry for each step."""

from dataclasses import replace
from operator import is_

from typing_extensions import override

from replay_impl.base import clock
from replay_impl.ledger.index.model import StepEntry, digest, storable
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import Pairs, within_limits
from replay_impl.neutral.facts import PlacedFact, Status
from replay_impl.neutral.indexing._causes import MAX_NAME_CHARACTERS, cause_of
from replay_impl.neutral.indexing._gist import exchange_of, shortened
from replay_impl.neutral.indexing.entries import MAX_DURATION_MS, Gist, Summary, summaries_of
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.rows import Row
from replay_impl.neutral.spend import Pricing
from replay_impl.neutral.totals import Tally, Totals, Unit

MAX_LISTED_CHARACTERS = 200
UNLISTED_KINDS = ("message", "note")
_OPEN = ("running", "waiting")


class RunOutline(Outline):
    """It makes again only what belongs to rows that have changed."""

    def __init__(self, pricing: Pricing) -> None:
        super().__init__(pricing)
        self._attributes: dict[int, Pairs] = {}
        """Of each run, by its number."""
        self._gists: dict[int | None, tuple[object, list[Row], Gist]] = {}
        self._entries: dict[int, tuple[Row, StepEntry]] = {}

    @override
    def add(self, placed: PlacedFact) -> None:
        super().add(placed)
        if isinstance(placed.fact, facts.Context) and placed.fact.attributes and self.runs:
            run = len(self.runs) - 1
            self.journal.put(self._attributes, run, placed.fact.attributes)

    def summaries(
        self, stream_id: str, totals: Totals, tally: Tally, listed: facts.Context, incomplete: str | None
    ) -> dict[int, Summary]:
        summaries = summaries_of(totals, incomplete)
        attributes = totals.context.attributes
        if not totals.runs:
            gist = self._gist(None, totals.whole, tally.ending, attributes)
            return {1: replace(summaries[1], gist=gist)}
        gists = [
            self._gist(
                number, run, tally.ending_of(number), self._attributes.get(number, ()) + listed.attributes
            )
            for number, run in enumerate(totals.runs)
        ]
        kept, is_cut = within_limits(attributes)
        whole = replace(
            gists[-1],
            question=gists[0].question,
            failure=gists[-1].failure if totals.whole.status == "failed" else None,
            attributes=kept,
            attributes_cut=is_cut,
            first_step=0,
            step_names=frozenset().union(*(gist.step_names for gist in gists)),
        )
        return {
            part: replace(summaries[part], gist=gist, thread=stream_id)
            for part, gist in enumerate([whole, *gists])
        }

    def _gist(self, run: int | None, unit: Unit, ending: facts.Ended | None, attributes: Pairs) -> Gist:
        among = self.rows_of(run)
        rows = self.rows[among.start : among.stop]
        given = (unit.status, unit.first_error, ending, attributes, among.start)
        known = self._gists.get(run)
        if known and known[0] == given and len(known[1]) == len(rows) and all(map(is_, known[1], rows)):
            return known[2]
        question, answer = exchange_of(rows, unit.status, ending)
        failure = None
        if unit.status == "failed":
            failure = cause_of(self, among, (ending.error if ending else None) or unit.error_unless_completed)
        kept, is_cut = within_limits(attributes)
        gist = Gist(
            question=question and shortened(question, MAX_LISTED_CHARACTERS),
            question_key=question and f"{digest(' '.join(question.casefold().split())):x}",
            answer=answer and shortened(answer, MAX_LISTED_CHARACTERS),
            failure=failure,
            attributes=kept,
            attributes_cut=is_cut,
            first_step=among.start,
            end_step=among.stop,
            step_names=frozenset(
                row.name[:MAX_NAME_CHARACTERS] for row in rows if row.kind not in UNLISTED_KINDS
            ),
        )
        self._gists[run] = (given, rows, gist)
        return gist

    def step_entries(self, totals: Totals) -> dict[int, StepEntry]:
        entries = {}
        latest: dict[str, int] = {}
        for row in self.rows:
            if row.kind not in UNLISTED_KINDS:
                known = self._entries.get(row.number)
                if known is None or known[0] is not row or row.status in _OPEN:
                    unit = totals.whole if row.run is None else totals.runs[row.run]
                    known = self._entries[row.number] = (row, _entry(row, self._state(row, unit.status)))
                entry = known[1]
                previous = latest.get(entry.name, -1)
                if entry.previous != previous:
                    entry = entry._replace(previous=previous)
                    self._entries[row.number] = (row, entry)
                entries[row.number], latest[entry.name] = entry, row.number
        return entries

    def _state(self, row: Row, run_status: Status) -> str:
        """As the recording's own list of steps gives it."""
        if row.status not in _OPEN:
            return "waiting" if row.status == "paused" else row.status
        if run_status in ("completed", "failed", "cancelled"):
            return "unfinished"
        inside = (self.rows[child].status for child in self.children(row.number))
        return (
            "waiting"
            if run_status == "waiting" or (row.kind == "tool" and "waiting" in inside)
            else row.status
        )


def _entry(row: Row, state: str) -> StepEntry:
    spend, duration = row.spend, row.duration_ms
    model = row.provider_and_model[1] if row.kind == "model" else None
    return StepEntry(
        row.number,
        row.began.place.sequence,
        row.kind,
        _short(row.name) or "",
        state,
        min(max(row.true_start, clock.EARLIEST), clock.LATEST),
        None if duration is None else min(duration, MAX_DURATION_MS),
        _short(model),
        _amount(spend.tokens_in),
        _amount(spend.tokens_out),
        _amount(spend.cost),
        _amount(spend.estimate),
        _short(row.error),
    )


def _short(text: str | None) -> str | None:
    return storable(text[:MAX_NAME_CHARACTERS]) if text else None


def _amount(number: int | None) -> float | None:
    return None if number is None else float(number)
