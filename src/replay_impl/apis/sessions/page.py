"""Assembles a page of a replay from bytes, a bounded block of steps at a time."""

import asyncio
from bisect import bisect_right
from collections.abc import AsyncIterator, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import cast

import msgspec

from replay_contracts import wire
from replay_impl.apis.sessions import index as flags
from replay_impl.apis.sessions.entries import Entry, encode_entry
from replay_impl.apis.sessions.history import History
from replay_impl.apis.sessions.index import APPROVAL, LLM, TOOL, UNPAIRED, CallType
from replay_impl.apis.sessions.projection import attributes_of, session_view
from replay_impl.apis.sessions.state import IndexedSession
from replay_impl.base import clock, money
from replay_impl.base.encoded import Encoded, all_stored
from replay_impl.server.json_bodies import json_chunks, json_list, later
from replay_impl.server.responses import Chunks

LLM_HISTORY_LENGTH = 50
BLOCK_STEPS = 250
BLOCK_BYTES = 512 * 1024
_LEAST_BUDGET_BYTES = 32 * 1024 * 1024
_BUDGET_FOR_EACH_STORED_BYTE = 200
WARNINGS = {
    flags.ORPHAN: "This response answers no open call.",
    flags.CLOCK_WENT_BACK: "The clock went backwards: this event is timed before the one before it.",
    flags.SEVERITY_WARN: "This event has the severity warn.",
    flags.DAMAGED: "The stored event is damaged and cannot be read.",
}
# A step's texts are escaped already, and `jsontext.dumps` would search them all again.
_write_json = msgspec.json.Encoder().encode_into


@dataclass(frozen=True)
class PageRequest:
    offset: int = 0
    limit: int = 1000
    types: Collection[str] | None = None
    context: bool = True
    tool_results: int | None = None
    at_sequence: int | None = None


@cache
def _warnings(raised: int) -> list[str]:
    return [text for flag, text in WARNINGS.items() if raised & flag]


class ReplayPage:
    """Make it while the state stands still. Events appended after this point are ignored."""

    def __init__(self, state: IndexedSession, request: PageRequest) -> None:
        index = self._index = state.index
        if request.at_sequence is not None:
            so_far = index.steps_before(request.types, state.position_at(request.at_sequence) + 1)
            request = replace(request, offset=max(so_far - 1, 0) + request.offset)
        self._state = state
        self._request = request
        self._size = len(index)
        self._chain_held = state.chain_holds
        total, self._positions = index.select(request.types, request.offset, request.limit)
        self._costs = {position: index.cumulative_costs[position] for position in self._positions}
        estimates = index.cumulative_estimates
        self._estimates = {position: estimates[position] for position in self._positions} if estimates else {}
        self._counted = list(index.by_type.items())
        lengths: dict[CallType, int | None] = {}
        if request.context:
            lengths = {LLM: LLM_HISTORY_LENGTH, TOOL: request.tool_results, APPROVAL: None}
        self._histories = [
            History(kind, index.by_type.get(kind, ()), length) for kind, length in lengths.items()
        ]
        self._keep_within(max(_LEAST_BUDGET_BYTES, _BUDGET_FOR_EACH_STORED_BYTE * state.stream.size))
        self._total = total
        self._session = session_view(state.stream.key.id, state.listing)
        self._summary = self._summarise()

    def _keep_within(self, budget: int) -> None:
        """Lowers the limit until the calls that the steps' contexts repeat fit. One step always does."""

        def repeated_bytes(count: int) -> int:
            shown = (
                each for history in self._histories for each in history.showings(self._positions[:count])
            )
            return sum(self._weight(call) * steps for call, steps in shown)

        count = len(self._positions)
        if count > 1 and repeated_bytes(count) > budget:
            count = max(bisect_right(range(1, count), budget, key=repeated_bytes), 1)
            self._positions, self._request = self._positions[:count], replace(self._request, limit=count)

    def _summarise(self) -> wire.ReplaySummary:
        index, listing = self._index, self._state.listing
        ended_at = attributes_of(listing)["facts"]["endedAt"]
        end = clock.parse_time(ended_at) if ended_at else index.latest_time
        summary: wire.ReplaySummary = {
            "totalCost": money.to_dollars(index.cumulative_costs[-1] if self._size else 0),
            "totalDurationMs": clock.milliseconds(listing.sort_time, end),
            "totalLlmCalls": len(index.by_type.get(LLM, ())),
            "totalToolCalls": len(index.by_type.get(TOOL, ())),
            "totalErrors": len(index.errors),
            "models": list(index.models),
            "tools": list(index.tools),
        }
        if index.cumulative_estimates:
            summary["estimated_cost_usd"] = money.to_dollars(index.cumulative_estimates[-1])
        return summary

    def body(self) -> wire.ReplayState:
        """For `json_body`."""
        offset, limit = self._request.offset, self._request.limit
        return {
            "session": self._session,
            "totalSteps": self._total,
            "pagination": {"offset": offset, "limit": limit, "hasMore": offset + limit < self._total},
            "summary": self._summary,
            "steps": json_list(self._steps()),
            # Last, because an event that was edited since it was verified is noticed only as it is read.
            "chainValid": later(lambda: self._chain_held and not self._state.spoiled),
        }

    def chunks(self) -> Chunks:
        return json_chunks(self.body())

    async def _steps(self) -> AsyncIterator[Sequence[Encoded[wire.ReplayStep]]]:
        """Each item is a run of steps with commas between them."""
        number = self._request.offset
        for positions, calls in self._blocks():
            events = await self._state.events(self._with_pairs(positions))
            await self._load_entries(calls, events)
            written = bytearray()
            for position in positions:
                _write_json(self._step(number, position, events), written, len(written))
                number += 1
                if len(written) > BLOCK_BYTES or position == positions[-1]:
                    yield all_stored([cast("bytes", written)])
                    written = bytearray()
                    await asyncio.sleep(0)
                else:
                    written += b","

    def _blocks(self) -> Iterator[tuple[list[int], list[tuple[History, int]]]]:
        """Runs of steps, each with the calls whose entries it is the first to need."""
        positions: list[int] = []
        calls: list[tuple[History, int]] = []
        size = 0
        for position in self._positions:
            positions.append(position)
            size += self._weight(position)
            for history in self._histories:
                for call in history.claim(position):
                    calls.append((history, call))
                    size += self._weight(call)
            if size > BLOCK_BYTES or len(positions) == BLOCK_STEPS:
                yield positions, calls
                positions, calls, size = [], [], 0
        if positions:
            yield positions, calls

    async def _load_entries(self, calls: list[tuple[History, int]], at_hand: dict[int, bytes]) -> None:
        group: list[tuple[History, int, Entry | None]] = []
        size = 0
        for number, (history, call) in enumerate(calls, 1):
            known = self._state.entries.get((call, self._pair(call)))
            group.append((history, call, known))
            size += 0 if known else self._weight(call)
            if size > BLOCK_BYTES or number == len(calls):
                wanted = self._with_pairs([call for _, call, known in group if not known])
                events = at_hand | await self._state.events(wanted - at_hand.keys())
                for owner, position, entry in group:
                    owner.add(position, entry or self._encode(owner.kind, position, events))
                group, size = [], 0

    def _encode(self, kind: CallType, call: int, events: dict[int, bytes]) -> Entry:
        response = self._pair(call)
        estimate = self._index.estimates.get(call)
        entry = encode_entry(
            kind,
            events[call],
            events.get(response),
            answered_at=response,
            milliseconds=self._index.duration(call, response),
            estimate=None if estimate is None else money.to_dollars(estimate),
        )
        self._state.keep((call, response), entry)
        return entry

    def _step(self, number: int, position: int, events: dict[int, bytes]) -> wire.ReplayStep:
        step: wire.ReplayStep = {
            "index": number,
            "event": cast("wire.ReplayedEvent", msgspec.Raw(events[position])),
            "pairedEvent": None,
            "pairDurationMs": None,
        }
        pair = self._pair(position)
        if pair != UNPAIRED:
            step["pairedEvent"] = cast("wire.ReplayedEvent", msgspec.Raw(events[pair]))
            call, response = (position, pair) if position < pair else (pair, position)
            step["pairDurationMs"] = self._index.duration(call, response)
        if self._request.context:
            step["context"] = self._context(position)
        return step

    def _context(self, position: int) -> wire.ReplayContext:
        index = self._index
        llm_history, tool_results, approvals = self._histories
        context: wire.ReplayContext = {
            "eventIndex": position,
            "totalEvents": self._size,
            "cumulativeCostUsd": money.to_dollars(self._costs[position]),
            "elapsedMs": clock.milliseconds(index.times[0], index.times[position]),
            "eventCounts": {
                kind: bisect_right(positions, position)
                for kind, positions in self._counted
                if positions and positions[0] <= position
            },
            "llmHistory": llm_history.listed(position),
            "toolResults": tool_results.listed(position),
            "pendingApprovals": approvals.listed(position),
            "errorCount": bisect_right(index.errors, position),
            "warnings": _warnings(index.flags[position]),
        }
        if self._estimates:
            context["estimated_cost_usd"] = money.to_dollars(self._estimates[position])
        return context

    def _pair(self, position: int) -> int:
        pair = self._index.pairs[position]
        return pair if pair < self._size else UNPAIRED

    def _with_pairs(self, positions: Collection[int]) -> set[int]:
        return {*positions, *map(self._pair, positions)} - {UNPAIRED}

    def _weight(self, position: int) -> int:
        pair, sizes = self._pair(position), self._index.sizes
        return sizes[position] + (0 if pair == UNPAIRED else sizes[pair])
