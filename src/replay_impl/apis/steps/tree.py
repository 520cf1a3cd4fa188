"""A recording's rows, and the questions that a page of them asks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from typing_extensions import override

from replay_contracts import wire
from replay_impl.base.problems import not_found
from replay_impl.neutral.facts import Ended, Status
from replay_impl.neutral.outline import Outline
from replay_impl.neutral.rows import Row
from replay_impl.neutral.totals import Unit
from replay_impl.neutral.view import TranslatedStream, View


class Node(NamedTuple):
    """A row with its place in the tree. It is a copy, which later events do not change."""

    row: Row
    depth: int
    has_children: bool
    state: wire.StepState
    run: str | None


def state_of(status: Status) -> wire.StepState:
    match status:
        case "paused":
            return "waiting"
        case "pending" | "running" | "waiting" | "completed" | "failed" | "cancelled":
            return status
        case _:
            assert_never(status)


class StepTree(View):
    """A `run` is a run's number, or None for the whole recording."""

    def __init__(self, story: TranslatedStream) -> None:
        self.outline = Outline(story.pricing)
        super().__init__(story)

    @override
    def update(self, story: TranslatedStream, unchanged: int) -> None:
        super().update(story, unchanged)
        self.outline.follow(story.facts, unchanged, horizon=story.horizon)

    def find_run(self, key: str | None) -> int | None:
        if key is not None and key not in self.outline.run_numbers:
            raise not_found("run", f"{key} in {self.story.stream.key}")
        return None if key is None else self.outline.run_numbers[key]

    def unit(self, run: int | None) -> Unit:
        headline = self.story.headline
        return self.tally.whole(headline) if run is None else self.tally.run(run, headline)

    def ending(self, run: int | None) -> Ended | None:
        inferred = self.tally.inferred_ending(self.story.headline)
        return inferred[1] if inferred else self.tally.ending_of(run)

    def extent(self, run: int | None) -> tuple[int, int]:
        """The earliest and the latest time, as far as the first and the last facts show."""
        unit, numbers = self.unit(run), self.outline.rows_of(run)
        times = [unit.started]
        if numbers:
            first, last = self.outline.rows[numbers[0]], self.outline.rows[numbers[-1]]
            times += [first.began.place.time, (last.ended or last.began).place.time]
        if unit.ended is not None:
            times.append(unit.ended)
        if self.story.facts and run in (None, len(self.outline.runs) - 1):
            times.append(self.story.facts[-1].place.time)
        times += [start for own, start in self.outline.backdated.items() if run in (None, own)]
        return min(times), max(times)

    def nodes(self, numbers: Iterable[int]) -> Iterator[Node]:
        outline = self.outline
        depths: dict[int | None, int] = {None: -1}
        run_statuses: dict[int | None, Status] = {None: self.story.headline.status}
        for number in numbers:
            row = outline.rows[number]
            if row.run not in run_statuses:
                run_statuses[row.run] = self.unit(row.run).status
            yield Node(
                row=row,
                depth=self._depth(number, depths),
                has_children=next(outline.children(number), None) is not None,
                state=self._state(row, run_statuses[row.run]),
                run=None if row.run is None else outline.runs[row.run].key,
            )

    def _depth(self, number: int, known: dict[int | None, int]) -> int:
        unknown: list[int] = []
        above: int | None = number
        while above is not None and above not in known:
            unknown.append(above)
            above = self.outline.rows[above].parent
        for depth, each in enumerate(reversed(unknown), known[above] + 1):
            known[each] = depth
        return known[number]

    def _inside(self, row: Row) -> Iterator[Row]:
        return (self.outline.rows[child] for child in self.outline.children(row.number))

    def _state(self, row: Row, run_status: Status) -> wire.StepState:
        if row.status not in ("running", "waiting"):
            return state_of(row.status)
        if run_status in ("completed", "failed", "cancelled"):
            return "unfinished"
        if row.kind == "tool" and any(child.status == "waiting" for child in self._inside(row)):
            return "waiting"
        return "waiting" if run_status == "waiting" else state_of(row.status)

    def row_at(self, sequence: int, among: range) -> int | None:
        """The row that this event begins or ends, else the latest that was open then, or began before."""

        def fit(row: Row) -> tuple[bool, bool, int]:
            began = row.began.place.sequence
            ended = row.ended.place.sequence if row.ended else None
            is_open = row.opening is not None and began <= sequence and (ended is None or sequence <= ended)
            return sequence in (began, ended), is_open, row.number

        rows = self.outline.rows[among.start : among.stop]
        reached = [row for row in rows if row.began.place.sequence <= sequence or fit(row)[0]]
        return max(reached, key=fit).number if reached else None

    def cause(self, run: int | None) -> int | None:
        """Of a thread, in its last run."""
        if self.unit(run).status != "failed":
            return None
        outline = self.outline
        among = outline.rows_of(len(outline.runs) - 1 if run is None and outline.runs else run)
        return outline.cause(among)
