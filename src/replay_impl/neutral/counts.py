"""The counts that the execution and session lists show, kept without building either view."""

from dataclasses import dataclass
from typing import NamedTuple, assert_never

from replay_impl.neutral import facts
from replay_impl.neutral.facts import Fact
from replay_impl.neutral.fold import Journal


@dataclass(frozen=True)
class Counts:
    steps: int = 0
    """The numbered steps of the execution view."""
    completed_steps: int = 0
    model_calls: int = 0
    tool_calls: int = 0
    events: int = 0
    """The events of the session view."""
    errors: int = 0
    """Those of them that are errors."""
    unreadable: int = 0
    """Recorded events that could not be translated."""


class _Progress(NamedTuple):
    is_model: bool
    numbered: bool
    completed: bool = False


def has_amounts(usage: facts.Usage) -> bool:
    amounts = (usage.tokens_in, usage.tokens_out, usage.tokens, usage.cost_usd)
    return any(amount is not None for amount in amounts)


def needs_error_event(answer: facts.CallEnded) -> bool:
    """Whether a model's response alone would hide that the call failed."""
    return bool(answer.error) or (answer.failed and answer.output is None)


class ToldErrors:
    """An error is passed up from a call to its steps and to the end. The session view shows it once."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._messages: dict[str, None] = {}

    def is_new(self, message: str | None) -> bool:
        return bool(message) and message not in self._messages

    def tell(self, message: str | None) -> bool:
        """Note the message, and say whether it was new."""
        if message is None or not self.is_new(message):
            return False
        self._journal.put(self._messages, message, None)
        return True


class Counter:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._sums = dict.fromkeys(Counts.__dataclass_fields__, 0)
        self._steps: dict[str, _Progress] = {}
        self._calls: dict[str, _Progress] = {}
        self._errors = ToldErrors(journal)
        self._endings: list[facts.Ended] = []

    @property
    def ending(self) -> facts.Ended | None:
        return self._endings[-1] if self._endings else None

    def counts(self) -> Counts:
        sums = dict(self._sums)
        sums["events"] += 1  # The session's start.
        if self.ending:
            last_error = self._errors.is_new(self.ending.error)
            sums["events"] += 1 + last_error
            sums["errors"] += last_error
        return Counts(**sums)

    def add(self, fact: Fact) -> None:
        match fact:
            case facts.StepBegan():
                self._begin_step(fact)
            case facts.StepEnded():
                self._end_step(fact)
            case facts.CallBegan():
                self._begin_call(fact)
            case facts.CallEnded():
                self._end_call(fact)
            case facts.Failure():
                self._errors.tell(fact.message)
                self._count(events=1, errors=1)
            case facts.Note():
                self._count(events=fact.numbered, unreadable=fact.name == facts.UNREADABLE)
            case facts.Approval() | facts.Usage():
                self._count(events=1)
            case facts.Ended():
                self._journal.append(self._endings, fact)
            case facts.Progress() | facts.Replaced() | facts.RunBegan() | facts.RunEnded() | facts.Context():
                pass
            case _:
                assert_never(fact)

    def _count(self, **amounts: int) -> None:
        for name, amount in amounts.items():
            if amount:
                self._journal.put(self._sums, name, self._sums[name] + amount)

    def _complete(self, rows: dict[str, _Progress], key: str, completed: bool) -> None:
        row = rows[key]
        if row.numbered and row.completed != completed:
            self._count(completed_steps=1 if completed else -1)
            self._journal.put(rows, key, _Progress(row.is_model, row.numbered, completed))

    def _begin_step(self, step: facts.StepBegan) -> None:
        if step.key in self._steps:
            self._complete(self._steps, step.key, False)
        else:
            self._journal.put(self._steps, step.key, _Progress(is_model=False, numbered=step.numbered))
            self._count(steps=step.numbered)
        self._count(events=self._steps[step.key].numbered)

    def _end_step(self, step: facts.StepEnded) -> None:
        if step.key not in self._steps:
            return
        self._complete(self._steps, step.key, step.status == "completed")
        if self._steps[step.key].numbered:
            error = self._errors.tell(step.error)
            self._count(events=1 + error, errors=error)

    def _begin_call(self, call: facts.CallBegan) -> None:
        is_model, numbered = call.kind == "model", facts.is_numbered(call, self._steps)
        self._journal.put(self._calls, call.key, _Progress(is_model, numbered))
        self._count(events=1, steps=numbered, model_calls=is_model, tool_calls=not is_model)

    def _end_call(self, answer: facts.CallEnded) -> None:
        if answer.key not in self._calls:
            return
        self._complete(self._calls, answer.key, not answer.failed and not answer.cancelled)
        self._errors.tell(answer.error)
        if self._calls[answer.key].is_model:
            error = needs_error_event(answer)
            self._count(events=1 + error, errors=error)
        else:
            self._count(events=1 + has_amounts(answer.usage), errors=answer.failed)
