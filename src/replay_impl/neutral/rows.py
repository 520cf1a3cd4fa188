"""One row of a recording's tree: a step, a call, a message, an approval, an error or a note."""

from typing import Literal, NamedTuple

from replay_impl.base import clock
from replay_impl.base._tuples import unpacks_to
from replay_impl.neutral import facts
from replay_impl.neutral.facts import Inferred, PlacedFact, Status
from replay_impl.neutral.spend import NOTHING, Spend, usage_of_call
from replay_impl.neutral.totals import error_of_call

RowKind = Literal["step", "agent", "model", "tool", "message", "approval", "error", "note"]
_SURELY_APART = (facts.MAX_REPORTING_GAP_MS + 1) * 1000


@unpacks_to(16)
class Row(NamedTuple):
    """Rows name each other by number. A position is a place in the recording's facts."""

    number: int
    kind: RowKind
    name: str
    began: PlacedFact
    position: int
    status: Status
    run: int | None
    parent: int | None
    step_index: int | None
    """Its number in the execution view, if it has one."""
    home: int | None
    """If it has none, the numbered row that it counts toward."""
    ended: PlacedFact | None = None
    end_position: int | None = None
    spend: Spend = NOTHING
    replaced: bool = False
    failure: facts.Failure | None = None
    progress: facts.Progress | None = None
    charged: PlacedFact | None = None
    """Of a step, the `Usage` that its spend comes from, if there is just one."""

    @property
    def opening(self) -> facts.StepBegan | facts.CallBegan | None:
        fact = self.began.fact
        return fact if isinstance(fact, facts.StepBegan | facts.CallBegan) else None

    @property
    def closing(self) -> facts.StepEnded | facts.CallEnded | None:
        fact = self.ended.fact if self.ended else None
        return fact if isinstance(fact, facts.StepEnded | facts.CallEnded) else None

    @property
    def approval(self) -> facts.Approval | None:
        fact = (self.ended or self.began).fact
        return fact if isinstance(fact, facts.Approval) else None

    @property
    def agent(self) -> str | None:
        return self.opening.agent if self.opening else None

    @property
    def system_prompt(self) -> str | None:
        fact = self.began.fact
        return fact.system_prompt if isinstance(fact, facts.CallBegan) else None

    @property
    def provider_and_model(self) -> tuple[str | None, str | None]:
        call, answer = self.began.fact, self.closing
        if not isinstance(call, facts.CallBegan):
            return None, None
        if not isinstance(answer, facts.CallEnded):
            return call.provider, call.model
        usage = usage_of_call(call, answer)
        return usage.provider, usage.model

    @property
    def error(self) -> str | None:
        opening, closing = self.began.fact, self.closing
        if isinstance(opening, facts.CallBegan) and isinstance(closing, facts.CallEnded):
            return error_of_call(opening, closing)
        if closing and closing.error:
            return closing.error
        return self.failure.message if self.failure else None

    @property
    def error_type(self) -> str | None:
        closing = self.closing
        if closing and closing.error_type:
            return closing.error_type
        return self.failure.code if self.failure else None

    @property
    def duration_ms(self) -> int | None:
        """A stated duration wins over the time between the events."""
        if self.ended is None:
            return None
        stated = facts.plausible(self.closing.duration_ms) if self.closing else None
        return clock.milliseconds(self.began.place.time, self.ended.place.time) if stated is None else stated

    @property
    def inferred(self) -> list[Inferred]:
        opening, closing = self.opening, self.closing
        parts = [*(opening.inferred if opening else ()), *(closing.inferred if closing else ())]
        return list(dict.fromkeys(parts))

    @property
    def true_start(self) -> int:
        """A call that was reported together with its response began its duration before that."""
        start = self.began.place.time
        if self.ended is None or self.ended.place.time - start > _SURELY_APART:
            return start
        gap = clock.milliseconds(start, self.ended.place.time)
        duration = self.duration_ms or 0
        if facts.were_sent_together(gap, duration):
            return max(self.ended.place.time - duration * 1000, clock.EARLIEST)
        return start
