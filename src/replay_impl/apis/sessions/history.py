"""One of a context's lists of calls, as it changes from step to step of a page."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import Any

from replay_impl.apis.sessions.entries import Entry
from replay_impl.apis.sessions.index import CallType
from replay_impl.base import jsontext


class History:
    """Steps come in order. For each, `claim` its calls and `add` their entries before you `render` it."""

    def __init__(self, kind: CallType, calls: Sequence[int], length: int | None) -> None:
        self.kind = kind
        self._calls = calls
        self._length = length
        self._claimed = 0
        self._added: deque[tuple[int, Entry]] = deque()
        self._shown: dict[int, bytes] = {}
        self._answers: dict[int, bytes] = {}
        """What will replace each shown call that still waits."""
        self._answers_due: list[tuple[int, int]] = []
        """A heap of the positions of those answers, each with its call's."""
        self._list: Any = jsontext.Raw(b"[]")

    def claim(self, position: int) -> Sequence[int]:
        """The calls that this step shows and that no earlier step of the page did."""
        start, stop = self._claimed, bisect_right(self._calls, position)
        if start == stop:
            return ()
        self._claimed = stop
        if self._length is not None:
            start = max(start, stop - self._length)
        return self._calls[start:stop]

    def showings(self, positions: Sequence[int]) -> Iterator[tuple[int, int]]:
        """Each call that these steps show, with the number of them that show it."""
        calls, length = self._calls, self._length
        stop = bisect_right(calls, positions[-1])
        start = 0 if length is None else max(bisect_right(calls, positions[0]) - length, 0)
        for number in range(start, stop):
            is_displaced = length is not None and number + length < stop
            end = bisect_left(positions, calls[number + (length or 0)]) if is_displaced else len(positions)
            yield calls[number], end - bisect_left(positions, calls[number])

    def add(self, call: int, entry: Entry) -> None:
        self._added.append((call, entry))

    def render(self, position: int) -> bytes:
        """The entries with commas between them."""
        return bytes(self.listed(position))[1:-1]

    def listed(self, position: int) -> Any:
        """The list as raw JSON. Most steps change nothing in it, and get that of the step before."""
        changed = False
        while self._added and self._added[0][0] <= position:
            self._show(*self._added.popleft())
            changed = True
        while self._answers_due and self._answers_due[0][0] <= position:
            _, call = heappop(self._answers_due)
            if call in self._answers:
                self._shown[call] = self._answers.pop(call)
                changed = True
        if changed:
            self._list = jsontext.Raw(b"[%b]" % b",".join(self._shown.values()))
        return self._list

    def _show(self, call: int, entry: Entry) -> None:
        self._shown[call] = entry.waiting
        self._answers[call] = entry.answered
        heappush(self._answers_due, (entry.answered_at, call))
        if self._length is not None and len(self._shown) > self._length:
            oldest = next(iter(self._shown))
            del self._shown[oldest]
            self._answers.pop(oldest, None)
