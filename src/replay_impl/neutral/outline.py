"""A recording's facts as a tree of rows."""

from typing import assert_never

from replay_impl.neutral import facts
from replay_impl.neutral.facts import PlacedFact, Ref, Status
from replay_impl.neutral.row_tree import RowTree, RunStart
from replay_impl.neutral.rows import Row
from replay_impl.neutral.spend import NOTHING, Pricing, Spend, no_prices, spend_of, spend_of_call

APPROVAL_STATUSES: dict[str, Status] = {
    "requested": "waiting",
    "granted": "completed",
    "denied": "cancelled",
    "expired": "cancelled",
}


def _is_call(row: Row) -> bool:
    return row.kind in ("model", "tool")


class Outline(RowTree):
    def __init__(self, pricing: Pricing = no_prices) -> None:
        super().__init__()
        self.failed: list[int] = []
        """The rows that failed, in the order in which they did."""
        self.backdated: dict[int | None, int] = {}
        """For each run, the earliest `true_start` that lies before its row's first event."""
        self._pricing = pricing
        self._approvals: dict[str | None, int | None] = {}

    def add(self, placed: PlacedFact) -> None:
        place, fact = placed
        match fact:
            case facts.StepBegan():
                self._begin_step(placed, fact)
            case facts.StepEnded():
                self._end(self._steps.get(fact.key), placed, fact.status, NOTHING)
            case facts.CallBegan():
                self._begin_call(placed, fact)
            case facts.Progress():
                number = self._calls.get(fact.key, self._notes.get(fact.key))
                if number is not None:
                    self.journal.replace(self.rows, number, self.rows[number]._replace(progress=fact))
            case facts.CallEnded():
                self._end_call(placed, fact)
            case facts.Approval():
                self._approve(placed, fact)
            case facts.Failure():
                self._fail(placed, fact)
            case facts.Note():
                self._note(placed, fact)
            case facts.Usage():
                if fact.step in self._steps:
                    step = self.rows[self._steps[fact.step]]
                    spend = step.spend.plus(spend_of(fact, place.time, self._pricing))
                    self._change(
                        step._replace(spend=spend, charged=placed if step.spend == NOTHING else None)
                    )
            case facts.Replaced():
                for number in map(self._find, fact.rows):
                    if number is not None:
                        self._change(self.rows[number]._replace(replaced=not fact.restored))
            case facts.RunBegan():
                self.journal.put(self.run_numbers, fact.key, len(self.runs))
                self.journal.append(self.runs, RunStart(fact.key, len(self.rows)))
            case facts.RunEnded() | facts.Context() | facts.Ended():
                pass
            case _:
                assert_never(fact)

    def cause(self, among: range) -> int | None:
        """Of rows that failed as a whole: what failed, or was left open, since the last good call."""
        since, left_open = -1, None
        for number in reversed(among):
            row = self.rows[number]
            if _is_call(row) and row.status == "completed":
                since = row.position
                break
            if _is_call(row) and row.status == "running" and left_open is None:
                left_open = number
        failed = [self.rows[number] for number in self.failed if number in among]
        recent = [row for row in failed if (row.end_position or row.position) > since]
        calls = list(filter(_is_call, recent))
        if calls:
            return self._innermost_failure(calls[-1])
        if left_open is not None:
            return left_open
        if recent:
            return recent[0].number
        return failed[-1].number if failed else None

    def _innermost_failure(self, row: Row) -> int:
        while True:
            inside = (self.rows[child] for child in self.children(row.number))
            failed = [child for child in inside if child.status == "failed" and child.opening]
            if not failed:
                return row.number
            row = failed[-1]

    def _end(self, number: int | None, placed: PlacedFact, status: Status, spend: Spend) -> None:
        if number is None:
            return
        row = self.rows[number]
        row = row._replace(
            ended=placed,
            end_position=self.position,
            status=status,
            spend=row.spend if spend == NOTHING else row.spend.plus(spend),
            progress=None,
        )
        self._change(row)
        if status == "failed":
            self.journal.append(self.failed, number)
        if row.true_start < min(row.began.place.time, self.backdated.get(row.run, row.began.place.time)):
            self.journal.put(self.backdated, row.run, row.true_start)

    def _begin_step(self, placed: PlacedFact, step: facts.StepBegan) -> None:
        if step.key in self._steps:
            row = self.rows[self._steps[step.key]]
            self._change(row._replace(status="running", ended=None, end_position=None))
            return
        number = self._begin(
            placed, step.kind, step.name, "running", parent=step.parent, numbered=step.numbered
        )
        self._name(Ref("step", step.key), number)

    def _begin_call(self, placed: PlacedFact, call: facts.CallBegan) -> None:
        number = self._begin(
            placed,
            call.kind,
            call.name or call.kind,
            "running",
            parent=call.parent,
            step=call.step,
            numbered=facts.is_numbered(call, self._steps),
        )
        self._name(Ref("call", call.key), number)

    def _end_call(self, placed: PlacedFact, answer: facts.CallEnded) -> None:
        number = self._calls.get(answer.key)
        call = None if number is None else self.rows[number].began.fact
        if not isinstance(call, facts.CallBegan):
            return
        status: Status = "completed"
        if answer.cancelled:
            status = "cancelled"
        elif answer.failed:
            status = "failed"
        self._end(number, placed, status, spend_of_call(call, answer, placed.place.time, self._pricing))

    def _approve(self, placed: PlacedFact, approval: facts.Approval) -> None:
        status = APPROVAL_STATUSES[approval.status]
        requested = self._approvals.get(approval.key)
        if approval.status != "requested" and requested is not None:
            self.journal.put(self._approvals, approval.key, None)
            self._end(requested, placed, status, NOTHING)
            return
        about = Ref("call", approval.key) if approval.key else None
        name = approval.action or "approval"
        number = self._begin(placed, "approval", name, status, parent=about, step=approval.step)
        if approval.status == "requested":
            self.journal.put(self._approvals, approval.key, number)

    def _fail(self, placed: PlacedFact, failure: facts.Failure) -> None:
        name = failure.code or "error"
        number = self._begin(placed, "error", name, "failed", parent=failure.parent, step=failure.step)
        self._change(self.rows[number]._replace(failure=failure))
        self.journal.append(self.failed, number)
        if failure.step in self._steps and failure.message is not None:
            self._change(self.rows[self._steps[failure.step]]._replace(failure=failure))

    def _note(self, placed: PlacedFact, note: facts.Note) -> None:
        role = note.data.get("role") if note.name == "message" and isinstance(note.data, dict) else None
        if isinstance(role, str):
            number = self._begin(placed, "message", role, "completed", parent=note.parent)
        else:
            number = self._begin(placed, "note", note.name, "completed", parent=note.parent)
        if note.key is not None:
            self._name(Ref("note", note.key), number)
