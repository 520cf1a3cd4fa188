"""Deletes what the suite made."""

import asyncio
from contextlib import suppress

from replay_conformance._contracts import in_use
from replay_conformance.config import CannotTest, Config
from replay_conformance.probe import Probe, operation
from replay_conformance.verdicts import Lacks, Unanswered

CLEANUP_SECONDS = 30


async def clean_up(config: Config, probes: list[Probe]) -> list[str]:
    """Gives a note if anything is left."""
    writers = [probe for probe in probes if probe.data.writes and probe.undo]
    left = {probe.prefix: len(probe.undo) for probe in writers}
    if not config.keep:
        with suppress(TimeoutError, Unanswered, CannotTest, Lacks):
            async with asyncio.timeout(CLEANUP_SECONDS + sum(left.values()) / config.rate):
                for probe in writers:
                    answers = [await undo() for undo in probe.undo]
                    # A 404 means "already gone" only on a server that has these routes.
                    done = (200, 202, 204, 404) if await _can_delete(probe) else (200, 202, 204)
                    left[probe.prefix] -= sum(answer.status in done for answer in answers)
    if not any(left.values()):
        return []
    prefixes = ", ".join(f"{prefix}-*" for prefix, number in left.items() if number)
    why = "since deleting failed. It needs the role admin and, but for executions, Replay's own routes"
    if config.contracts:
        why = "since deleting failed"
    if config.keep:
        why = "as --keep asks"
    return [f"Up to {sum(left.values())} recordings and objects ({prefixes}) are left, {why}."]


async def _can_delete(probe: Probe) -> bool:
    if any(name and operation(name).method == "DELETE" for name in probe.answered):
        return True
    return "listStreams" in in_use().operations and (await probe.call("listStreams", limit=1)).ok
