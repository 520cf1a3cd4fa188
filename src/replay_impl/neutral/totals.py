"""The totals of a recording and of each of its runs: status, time, tokens, cost and first error."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from replay_impl.base import clock
from replay_impl.neutral import facts
from replay_impl.neutral.counts import Counter, Counts
from replay_impl.neutral.facts import Place, PlacedFact, Status
from replay_impl.neutral.fold import Fold
from replay_impl.neutral.spend import (
    NOTHING,
    Pricing,
    Spend,
    no_prices,
    spend_of,
    spend_of_call,
    usage_of_call,
)
from replay_impl.neutral.translation import Overview, text_of_error

MAX_LISTED_ERROR = 8192


class FirstError(NamedTuple):
    message: str
    sequence: int


class ModelUsage(NamedTuple):
    """The model is None for what was used by no named model."""

    model: str | None
    provider: str | None = None
    calls: int = 0
    spend: Spend = NOTHING


@dataclass(frozen=True)
class Unit:
    """A recording, or one run of it. `ended` and `duration_ms` are None until it ends."""

    run: str | None
    name: str
    status: Status
    started: int
    ended: int | None
    duration_ms: int | None
    """Of a recording with runs, the sum of theirs."""
    first_sequence: int
    spend: Spend
    usage: tuple[ModelUsage, ...]
    """It adds up to `spend`."""
    tools: tuple[str, ...]
    first_error: FirstError | None
    end_is_inferred: bool = False
    """True where nothing recorded its end, and it is taken as over since nothing more came."""

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(used.model for used in self.usage if used.model)

    @property
    def error_unless_completed(self) -> str | None:
        """The first error's message. A unit that completed has recovered from its errors."""
        if self.first_error is None or self.status == "completed":
            return None
        return self.first_error.message


@dataclass(frozen=True)
class Totals:
    whole: Unit
    runs: tuple[Unit, ...]
    context: facts.Context
    counts: Counts = field(default_factory=Counts)
    last_error: str | None = None
    """The error that the recording ended with, unless it is too long for a list."""


class _Ending(NamedTuple):
    time: int
    status: Status
    result: facts.Ended


@dataclass
class _Sums:
    """Lists, so that the journal can undo a change. The first error counts, and the last ending."""

    usage: dict[str | None, ModelUsage] = field(default_factory=dict)
    tools: dict[str, None] = field(default_factory=dict)
    errors: list[FirstError] = field(default_factory=list)
    endings: list[_Ending] = field(default_factory=list)


class _Run(NamedTuple):
    began: facts.RunBegan
    place: Place
    sums: _Sums


class Tally(Fold):
    def __init__(self, pricing: Pricing = no_prices) -> None:
        super().__init__()
        self._pricing = pricing
        self._whole = _Sums()
        self._runs: list[_Run] = []
        self._run_milliseconds = [0]
        self._calls: dict[str, facts.CallBegan] = {}
        self._contexts = [facts.Context()]
        self._counter = Counter(self.journal)
        self._so_far = [_Ending(0, "completed", facts.Ended())]

    @property
    def context(self) -> facts.Context:
        return self._contexts[-1]

    @property
    def run_count(self) -> int:
        return len(self._runs)

    @property
    def ending(self) -> facts.Ended | None:
        return self._counter.ending

    def ending_of(self, run: int | None) -> facts.Ended | None:
        """Of the run with this number, or of the whole."""
        endings = (self._whole if run is None else self._runs[run].sums).endings
        return endings[-1].result if endings else None

    def inferred_ending(self, overview: Overview) -> tuple[int, facts.Ended] | None:
        """The time and result of a recording that nothing ended, once its listing says that it is over."""
        if (
            self._whole.endings
            or not self.context.lacks_end
            or overview.status not in ("completed", "failed")
        ):
            return None
        time, _, result = self._so_far[0]
        kept = facts.Ended(error=result.error) if overview.status == "failed" else facts.Ended(result.output)
        return max(time, overview.started), kept

    def totals(
        self, overview: Overview, listed: facts.Context | None = None, *, with_runs: bool = True
    ) -> Totals:
        """`listed` is the translation's `context_of` the stream."""
        numbers = range(len(self._runs) if with_runs else 0)
        error = self.ending.error if self.ending else None
        return Totals(
            whole=self.whole(overview),
            runs=tuple(self.run(number, overview) for number in numbers),
            context=_merged(self.context, listed or facts.Context()),
            counts=self._counter.counts(),
            last_error=error if len(error or "") <= MAX_LISTED_ERROR else None,
        )

    def whole(self, overview: Overview) -> Unit:
        ended = self._whole.endings[-1].time if self._whole.endings else None
        if self._runs:
            last = self._runs[-1].sums.endings
            ended = last[-1].time if last else None
        inferred = self.inferred_ending(overview)
        if inferred:
            ended = inferred[0]
        duration = None
        if ended is not None:
            duration = (
                self._run_milliseconds[-1] if self._runs else clock.milliseconds(overview.started, ended)
            )
        unit = _unit(self._whole, None, overview, ended, duration, first_sequence=1)
        return replace(unit, end_is_inferred=True) if inferred else unit

    def run(self, number: int, overview: Overview) -> Unit:
        began, place, sums = self._runs[number]
        ended = duration = None
        # A run with no end was cut off, unless it is the one that goes on now.
        status: Status = overview.status if number == len(self._runs) - 1 else "cancelled"
        if sums.endings:
            ended, status, _ = sums.endings[-1]
            duration = clock.milliseconds(place.time, ended)
        own = Overview(began.name or overview.name, place.time, status)
        return _unit(sums, began.key, own, ended, duration, first_sequence=place.sequence)

    def add(self, placed: PlacedFact) -> None:
        place, fact = placed
        self._counter.add(fact)
        match fact:
            case facts.CallBegan():
                self._begin_call(fact)
            case facts.CallEnded():
                self._end_call(fact, place)
            case facts.Usage():
                self._charge(fact, spend_of(fact, place.time, self._pricing), calls=0)
            case facts.StepEnded():
                self._fail(fact.error, place)
                self._note_end(place, None, fact.error)
            case facts.Failure():
                self._fail(fact.message or fact.code or "An error with no message", place)
            case facts.RunBegan():
                self.journal.append(self._runs, _Run(fact, place, _Sums()))
            case facts.RunEnded():
                self._end_run(fact, place)
            case facts.Ended():
                self._fail(fact.error, place)
                self.journal.append(self._whole.endings, _Ending(place.time, "completed", fact))
            case facts.Context():
                self.journal.append(self._contexts, _merged(self.context, fact))
            case facts.StepBegan() | facts.Progress() | facts.Approval() | facts.Note() | facts.Replaced():
                pass
            case _:
                assert_never(fact)

    def _open_sums(self) -> list[_Sums]:
        return [self._whole, self._runs[-1].sums] if self._runs else [self._whole]

    def _begin_call(self, call: facts.CallBegan) -> None:
        self.journal.put(self._calls, call.key, call)
        if call.kind == "tool" and call.name:
            for sums in self._open_sums():
                if call.name not in sums.tools:
                    self.journal.put(sums.tools, call.name, None)

    def _end_call(self, ended: facts.CallEnded, place: Place) -> None:
        began = self._calls.get(ended.key)
        if began is None:
            return
        spend = spend_of_call(began, ended, place.time, self._pricing)
        self._charge(usage_of_call(began, ended), spend, calls=int(began.kind == "model"))
        self._note_end(place, ended.output if began.kind == "model" else None, ended.error)
        if ended.failed and not ended.cancelled:
            self._fail(error_of_call(began, ended) or f"{began.name or began.kind} failed", place)

    def _note_end(self, place: Place, answer: object, error: str | None) -> None:
        if self.context.lacks_end:
            result = facts.Ended(facts.first(answer, self._so_far[0].result.output), error)
            self.journal.replace(self._so_far, 0, _Ending(place.time, "completed", result))

    def _end_run(self, ended: facts.RunEnded, place: Place) -> None:
        self._fail(ended.error, place)
        if not self._runs:
            return
        run = self._runs[-1]
        counted_to = run.sums.endings[-1].time if run.sums.endings else run.place.time
        lasted = clock.milliseconds(counted_to, place.time)
        self.journal.append(self._run_milliseconds, self._run_milliseconds[-1] + lasted)
        result = facts.Ended(ended.output, ended.error)
        self.journal.append(run.sums.endings, _Ending(place.time, ended.status, result))

    def _charge(self, usage: facts.Usage, spend: Spend, calls: int) -> None:
        if spend == NOTHING and not usage.model:
            return
        model = usage.model or None
        for sums in self._open_sums():
            before = sums.usage.get(model) or ModelUsage(model)
            provider = before.provider or usage.provider
            after = ModelUsage(model, provider, before.calls + calls, before.spend.plus(spend))
            self.journal.put(sums.usage, model, after)

    def _fail(self, message: str | None, place: Place) -> None:
        for sums in self._open_sums():
            if message and not sums.errors:
                self.journal.append(sums.errors, FirstError(message, place.sequence))


def error_of_call(began: facts.CallBegan, ended: facts.CallEnded) -> str | None:
    """A tool that failed often has its error as its result."""
    if ended.error or not ended.failed or began.kind != "tool":
        return ended.error
    return text_of_error(ended.output)


def _merged(earlier: facts.Context, later: facts.Context) -> facts.Context:
    renamed = {name for name, _ in later.attributes}
    kept = [attribute for attribute in earlier.attributes if attribute[0] not in renamed]
    return facts.Context(
        conversation=later.conversation or earlier.conversation,
        user=later.user or earlier.user,
        agent=later.agent or earlier.agent,
        attributes=(*kept, *later.attributes),
        lacks_end=later.lacks_end or earlier.lacks_end,
    )


def _unit(
    sums: _Sums,
    run: str | None,
    overview: Overview,
    ended: int | None,
    duration_ms: int | None,
    first_sequence: int,
) -> Unit:
    spend = NOTHING
    for used in sums.usage.values():
        spend = spend.plus(used.spend)
    return Unit(
        run=run,
        name=overview.name,
        status=overview.status,
        started=overview.started,
        ended=ended,
        duration_ms=duration_ms,
        first_sequence=first_sequence,
        spend=spend,
        usage=tuple(sums.usage.values()),
        tools=tuple(sums.tools),
        first_error=sums.errors[0] if sums.errors else None,
    )


def totals_of(overview: Overview, placed_facts: Sequence[PlacedFact], pricing: Pricing = no_prices) -> Totals:
    tally = Tally(pricing)
    tally.follow(placed_facts)
    return tally.totals(overview)
