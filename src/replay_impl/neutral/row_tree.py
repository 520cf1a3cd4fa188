"""Rows, and which is inside which. `Outline` decides what each fact does to them."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, assert_never

from replay_impl.neutral.facts import PlacedFact, Ref, Status
from replay_impl.neutral.fold import Fold
from replay_impl.neutral.rows import Row, RowKind


class RunStart(NamedTuple):
    key: str
    first_row: int


class RowTree(Fold):
    """A row may name a parent that begins later. It is moved under that parent then."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.numbered: list[int] = []
        """The rows that are the steps of the execution view."""
        self.versions: list[int] = []
        """For each of those, a number that changes whenever it or anything that it shows does."""
        self.runs: list[RunStart] = []
        self.run_numbers: dict[str, int] = {}
        self._version = count()
        self._steps: dict[str, int] = {}
        self._calls: dict[str, int] = {}
        self._notes: dict[str, int] = {}
        self._children: dict[int, list[int]] = {}
        self._members: dict[int, list[int]] = {}
        self._orphans: dict[Ref, list[int]] = {}

    def children(self, number: int) -> Iterator[int]:
        """A row that waited for its parent is still listed under the step that held it meanwhile."""
        return (child for child in self._children.get(number, ()) if self.rows[child].parent == number)

    def members(self, number: int) -> list[Row]:
        """The rows without a step number that count toward this one."""
        return [self.rows[member] for member in self._members.get(number, ())]

    def rows_of(self, run: int | None) -> range:
        if run is None:
            return range(len(self.rows))
        is_last = run == len(self.runs) - 1
        return range(self.runs[run].first_row, len(self.rows) if is_last else self.runs[run + 1].first_row)

    def in_tree_order(self, among: range) -> Iterator[int]:
        """Each row, followed by those inside it."""
        for root in among:
            parent = self.rows[root].parent
            if parent is not None and parent in among:
                continue
            pending = [iter([root])]
            while pending:
                number = next(pending[-1], None)
                if number is None:
                    pending.pop()
                elif number in among:
                    yield number
                    if number in self._children:
                        pending.append(self.children(number))

    def lineage(self, number: int | None) -> Iterator[int]:
        """The row, its parent, and so on up."""
        while number is not None:
            yield number
            number = self.rows[number].parent

    def _keys(self, ref: Ref) -> dict[str, int]:
        match ref.kind:
            case "step":
                return self._steps
            case "call":
                return self._calls
            case "note":
                return self._notes
            case _:
                assert_never(ref.kind)

    def _find(self, ref: Ref) -> int | None:
        return self._keys(ref).get(ref.key)

    def _list_under(self, lists: dict[int, list[int]], owner: int, number: int) -> None:
        if owner in lists:
            self.journal.append(lists[owner], number)
        else:
            self.journal.put(lists, owner, [number])

    def _numbered_row(self, number: int | None) -> int | None:
        if number is None or self.rows[number].step_index is not None:
            return number
        return self.rows[number].home

    def _touch(self, number: int | None) -> None:
        numbered = self._numbered_row(number)
        step_index = None if numbered is None else self.rows[numbered].step_index
        if step_index is not None:
            self.journal.replace(self.versions, step_index, next(self._version))

    def _change(self, row: Row) -> None:
        self.journal.replace(self.rows, row.number, row)
        self._touch(row.number)

    def _begin(
        self,
        placed: PlacedFact,
        kind: RowKind,
        name: str,
        status: Status,
        *,
        parent: Ref | None,
        step: str | None = None,
        numbered: bool = False,
    ) -> int:
        number = len(self.rows)
        step_row = None if step is None else self._steps.get(step)
        inside = self._find(parent) if parent else None
        if parent and inside is None:
            if parent not in self._orphans:
                self.journal.put(self._orphans, parent, [])
            self.journal.append(self._orphans[parent], number)
        if inside is None:
            inside = step_row
        home = None
        if not numbered and kind not in ("message", "note"):
            home = self._numbered_row(inside if step_row is None else step_row)
        row = Row(
            number=number,
            kind=kind,
            name=name,
            began=placed,
            position=self.position,
            status=status,
            run=len(self.runs) - 1 if self.runs else None,
            parent=inside,
            step_index=len(self.numbered) if numbered else None,
            home=home,
        )
        self.journal.append(self.rows, row)
        if inside is not None:
            self._list_under(self._children, inside, number)
        if numbered:
            self.journal.append(self.numbered, number)
            self.journal.append(self.versions, next(self._version))
        elif home is not None:
            self._list_under(self._members, home, number)
            self._touch(home)
        return number

    def _name(self, ref: Ref, number: int) -> None:
        """Make the row known by its key, and move under it the rows that named it too early."""
        self.journal.put(self._keys(ref), ref.key, number)
        orphans = self._orphans.get(ref)
        if not orphans:
            return
        self.journal.put(self._orphans, ref, [])
        for orphan in orphans:
            if not self._is_inside(number, orphan):  # Else the two would be inside each other.
                self._adopt(self.rows[orphan], number)

    def _is_inside(self, number: int, outer: int) -> bool:
        """It looks up no further than `outer` has rows, so a deep chain is not walked again and again."""
        return any(
            above == outer for above, _ in zip(self.lineage(number), self._subtree(outer), strict=False)
        )

    def _subtree(self, top: int) -> Iterator[int]:
        pending = [iter([top])]
        while pending:
            number = next(pending[-1], None)
            if number is None:
                pending.pop()
            else:
                yield number
                if number in self._children:
                    pending.append(self.children(number))

    def _adopt(self, row: Row, parent: int) -> None:
        home = row.home
        if home is None and row.kind == "approval":
            home = self._numbered_row(parent)
            if home is not None:
                self._list_under(self._members, home, row.number)
        self._change(row._replace(parent=parent, home=home))
        self._list_under(self._children, parent, row.number)
