"""A session's index: the numbers that locate any page and its context, and none of the events' text.

An event's position is its place in the session, from 0. A recorded session's index only grows, so a page
that began at a smaller size can go on reading it.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import accumulate
from typing import Any, Final, Self, get_args

from replay_contracts import wire
from replay_impl.apis.sessions.payloads import usage_of
from replay_impl.apis.sessions.projection import COSTING_TYPES, ERROR_SEVERITIES, ERROR_TYPES
from replay_impl.apis.sessions.skim import CallType as CallType
from replay_impl.apis.sessions.skim import SkimmedPayload, call_type_of
from replay_impl.apis.sessions.skim import read_event as read_event
from replay_impl.base import clock, money
from replay_impl.base.encoded import decode, stored
from replay_impl.base.typed_json import number_or_none, text_or_none
from replay_impl.neutral.facts import MAX_REPORTING_GAP_MS, plausible, were_sent_together
from replay_impl.neutral.spend import Pricing, no_prices, spend_of

UNPAIRED = -1
ORPHAN, SEVERITY_WARN, CLOCK_WENT_BACK, DAMAGED = 1, 2, 4, 8
BYTES_PER_EVENT = 160
WARN_SEVERITIES = ("warn", "warning")

LLM: Final = "llm_call"
TOOL: Final = "tool_call"
APPROVAL: Final = "approval_requested"
_CALL_TYPES = {kind: call_type_of(kind) for kind in get_args(wire.SessionEventType)}


class OpenCalls:
    """The calls of one kind that wait for a response, oldest first."""

    def __init__(self) -> None:
        self._all: deque[tuple[int, str | None]] = deque()
        self._by_id: dict[str | None, list[int]] = {}

    def open(self, position: int, call_id: str | None) -> None:
        self._all.append((position, call_id))
        self._by_id.setdefault(call_id, []).append(position)

    def close(self, call_id: str | None, pairs: Sequence[int]) -> int:
        """The oldest call with this id, else the oldest with none. Without an id, the oldest of all."""
        while self._all and pairs[self._all[0][0]] != UNPAIRED:
            self._all.popleft()
        if call_id is None and self._all:
            call_id = self._all[0][1]
        elif call_id not in self._by_id:
            call_id = None
        waiting = self._by_id.get(call_id)
        if not waiting:
            return UNPAIRED
        if len(waiting) == 1:
            del self._by_id[call_id]
        return waiting.pop(0)


def _sum_from(sums: list[int], start: int, amounts: list[int]) -> None:
    running = accumulate(amounts, initial=sums[start - 1] if start else 0)
    sums[start:] = list(running)[1:]


class SessionIndex:
    def __init__(self, pricing: Pricing = no_prices) -> None:
        self.times = array("q")
        self.sizes = array("q")
        self.pairs = array("q")
        self.flags = bytearray()
        self.by_type: dict[str, array[int]] = defaultdict(lambda: array("q"))
        self.errors = array("q")
        self.models: dict[str, None] = {}
        self.tools: dict[str, None] = {}
        self.cumulative_costs: list[int] = []
        self.latest_time = clock.EARLIEST
        self.costs: list[int] = []
        """A model's cost is at its call."""
        self.estimates: dict[int, int] = {}
        """Placed as costs are. Most sessions have none."""
        self.cumulative_estimates: list[int] = []
        self.stated_durations: dict[int, int] = {}
        """Of the responses that were sent together with their calls."""
        self._pricing = pricing
        self._open = {kind: OpenCalls() for kind in (LLM, TOOL, APPROVAL)}
        self._asked: dict[int, tuple[Any, Any]] = {}
        """The provider and the model of each open call."""

    def __len__(self) -> int:
        return len(self.times)

    def copy(self) -> Self:
        """For reading only."""
        index = copy(self)
        for name, value in vars(self).items():
            setattr(index, name, copy(value))
        index.by_type = {kind: copy(positions) for kind, positions in self.by_type.items()}
        return index

    def extend(self, payloads: Iterable[bytes]) -> None:
        start = earliest_change = len(self)
        times, pairs, costs = self.times, self.pairs, self.costs
        previous = times[-1] if times else None
        for position, data in enumerate(payloads, start):
            event, time = read_event(data) or (None, previous or 0)
            flags = CLOCK_WENT_BACK if previous is not None and time < previous else 0
            previous = time
            times.append(time)
            self.sizes.append(len(data))
            pairs.append(UNPAIRED)
            costs.append(0)
            if event is None:
                self.by_type["custom"].append(position)
                self.flags.append(DAMAGED)
                continue
            kind, payload, severity = event.event_type, event.payload, event.severity
            self.by_type[kind].append(position)
            if kind in ERROR_TYPES or severity in ERROR_SEVERITIES:
                self.errors.append(position)
            if severity in WARN_SEVERITIES:
                flags |= SEVERITY_WARN
            charged = position
            call_type = _CALL_TYPES[kind]
            if call_type:
                call_id = payload.request_id if call_type == APPROVAL else payload.call_id
                call_id = call_id if call_id and type(call_id) is str else None
                if call_type == LLM and type(payload.model) is str:
                    self.models[payload.model] = None
                elif kind == TOOL and type(payload.tool_name) is str:
                    self.tools[payload.tool_name] = None
                if kind == call_type:
                    self._open[call_type].open(position, call_id)
                    if call_type == LLM:
                        self._asked[position] = (payload.provider, payload.model)
                else:
                    call = self._open[call_type].close(call_id, pairs)
                    if call == UNPAIRED:
                        flags |= ORPHAN
                    else:
                        pairs[call], pairs[position], charged = position, call, call
                        if time - times[call] <= (MAX_REPORTING_GAP_MS + 1) * 1000 and call_type != APPROVAL:
                            self._keep_stated_duration(call, position, call_type, payload)
                    if call_type == LLM:
                        asked = self._asked.pop(call, (None, None))
                        if not payload.cost_usd:
                            self._estimate(charged, time, data, *asked)
                            earliest_change = min(earliest_change, charged)
            if kind in COSTING_TYPES and type(payload.cost_usd) in (int, float):
                costs[charged] = money.to_units(payload.cost_usd)
                earliest_change = min(earliest_change, charged)
            self.flags.append(flags)
        self.latest_time = max(self.latest_time, *times[start:], clock.EARLIEST)
        self.sum_costs(earliest_change)

    def sum_costs(self, start: int) -> None:
        """Bring the running sums up to date, from the first position that changed."""
        _sum_from(self.cumulative_costs, start, self.costs[start:])
        if not self.estimates:
            self.cumulative_estimates = []
            return
        start = min(start, len(self.cumulative_estimates))
        amounts = [self.estimates.get(position, 0) for position in range(start, len(self))]
        _sum_from(self.cumulative_estimates, start, amounts)

    def duration(self, call: int, response: int) -> int:
        stated = self.stated_durations.get(response)
        return clock.milliseconds(self.times[call], self.times[response]) if stated is None else stated

    def _keep_stated_duration(
        self, call: int, response: int, kind: CallType, payload: SkimmedPayload
    ) -> None:
        has_latency = kind == LLM and payload.latency_ms is not None
        stated = plausible(number_or_none(payload.latency_ms if has_latency else payload.duration_ms))
        if stated and were_sent_together(self.duration(call, response), stated):
            self.stated_durations[response] = stated

    def _estimate(self, position: int, time: int, data: bytes, provider: Any, model: Any) -> None:
        with suppress(AttributeError, TypeError, ValueError):  # The event may be damaged.
            response: wire.SessionLlmResponseEvent = decode(stored(data))
            usage = replace(
                usage_of(response),
                provider=text_or_none(response["payload"].get("provider") or provider),
                model=text_or_none(response["payload"].get("model") or model),
            )
            estimate = spend_of(usage, time, self._pricing).estimate
            if estimate is not None:
                self.estimates[position] = estimate

    def steps_before(self, types: Collection[str] | None, position: int) -> int:
        """How many events with these types come before this position."""
        if types is None:
            return position
        return sum(bisect_left(self.by_type[kind], position) for kind in set(types) if kind in self.by_type)

    def select(self, types: Collection[str] | None, offset: int, limit: int) -> tuple[int, Sequence[int]]:
        """How many events have these types, and the positions of one page of them."""
        if types is None:
            return len(self), range(min(offset, len(self)), min(offset + limit, len(self)))
        lists = [self.by_type[kind] for kind in set(types) if kind in self.by_type]

        def position_of(step: int) -> int:
            return bisect_right(range(len(self)), step, key=lambda p: self.steps_before(types, p + 1))

        start, stop = position_of(offset), position_of(offset + limit)
        page = (p for each in lists for p in each[bisect_left(each, start) : bisect_left(each, stop)])
        return sum(map(len, lists)), sorted(page)
