"""Reads one recorded execution from the ledger, a bounded number of bytes at a time."""

import asyncio
from collections.abc import AsyncIterator, Collection

from replay_contracts import wire
from replay_impl.apis.executions import views
from replay_impl.apis.executions.projection import STEP_MARKS, attributes_of, read_step_mark, step_mark
from replay_impl.base.encoded import Encoded, stored, unparsed_fields
from replay_impl.ledger import Ledger, Mark, Stream
from replay_impl.neutral.spend import Pricing, no_prices
from replay_impl.recording._older_shapes import in_todays_shape

GROUP_BYTES = 256 * 1024


class RecordedExecution:
    def __init__(self, ledger: Ledger, stream: Stream, pricing: Pricing = no_prices) -> None:
        self._ledger = ledger
        self._stream = stream
        self._pricing = pricing
        self._summary = views.summary(stream.key, stream.listing)

    async def summary(self) -> wire.ExecutionSummary:
        """With the fields that were too large for the listing."""
        summary = self._summary.copy()
        bulky = attributes_of(self._stream.listing)["bulky"]
        events = await self._pick(set(views.unlisted_fields(self._stream.listing).values()))
        for sequence, data in events.items():
            started: Encoded[wire.ExecutionStartedEvent] = stored(data)
            finished: Encoded[wire.ExecutionFinishedEvent] = stored(data)
            if bulky.get("input_summary") == sequence:
                summary["input_summary"] = unparsed_fields(started)["input_summary"]
            if bulky.get("output_summary") == sequence:
                summary["output_summary"] = unparsed_fields(finished)["output_summary"]
            if bulky.get("error_message") == sequence:
                summary["error_message"] = unparsed_fields(finished)["error_message"] or ""
        return summary

    async def step(self, index: int) -> wire.ExecutionStep | None:
        mark = await self._ledger.latest_mark(self._stream, step_mark(index))
        found = await self._load([mark]) if mark else []
        return found[0] if found else None

    async def steps(self) -> AsyncIterator[list[wire.ExecutionStep]]:
        group: list[Mark] = []
        size = 0
        async for marks in self._ledger.scan_marks(self._stream, STEP_MARKS):
            for mark in marks:
                if group and group[-1].name == mark.name:  # A later snapshot of the same step.
                    group.pop()
                elif size > GROUP_BYTES:
                    yield await self._load(group)
                    group, size = [], 0
                group.append(mark)
                size += read_step_mark(mark)[0]
        if not group:  # A deleted execution has no marks either.
            await self._ledger.require(self._stream)
        yield await self._load(group)

    async def _load(self, marks: list[Mark]) -> list[wire.ExecutionStep]:
        found = await self._pick([mark.sequence for mark in marks])
        snapshots = [found[mark.sequence] for mark in marks if mark.sequence in found]
        steps = [views.step(stored(snapshot), self._summary) for snapshot in snapshots]
        unpriced = list(filter(views.needs_estimate, steps))
        if unpriced:
            await asyncio.to_thread(self._estimate, unpriced)
        return steps

    async def _pick(self, sequences: Collection[int]) -> dict[int, bytes]:
        found = await self._ledger.pick(self._stream, sequences)
        return {sequence: in_todays_shape(self._stream.key.api, data) for sequence, data in found.items()}

    def _estimate(self, steps: list[wire.ExecutionStep]) -> None:
        for step in steps:
            views.add_estimate(step, self._pricing)
