"""What the layers under and before a server must not do: change a value, cut it, or show an old state.

Such a fault is the same on every route, so only a recording that the suite knows can show it.
Each check here makes some of the API's other checks again, on a recording that was made for it.
"""

import asyncio
import time
from contextlib import suppress
from dataclasses import replace

from replay_conformance.findings import Findings
from replay_conformance.probe import Probe, Subject
from replay_conformance.requirements import Api, Check
from replay_conformance.verdicts import Blocked, Lacks

# The first holds one route to the recording. The others hold the other routes to that one.
REPEATED = {
    "workflows": ("EXACT", "STREAM-EQUAL"),
    "executions": ("EXACT", "TOTALS", "DETAIL", "STEPS", "TIMELINE", "EXPORT"),
    "sessions": ("EXACT", "COST", "LLM-HISTORY", "ELAPSED", "PAIR-DURATION"),
    "runs": ("EXACT", "RUN", "PAGES", "SSE-EQUAL"),
    "threads": ("EXACT", "HISTORY-EXACT"),
}
# How many events of the main fixture are recorded before the rest is appended.
# The source of sessions lets a replay be ten minutes old.
FIRST_PART = {"workflows": 6, "executions": 2, "runs": 7, "threads": 13}
# One of several nodes may be the stale one.
READS_IN_A_ROW = 3


def add(api: Api) -> None:
    source = next(each.source for each in api.requirements if each.id == f"{api.code}-EXACT")

    @api.core(
        "VALUES", source, "Every route gives awkward text, numbers, times and JSON as they were recorded."
    )
    async def values(probe: Probe) -> None:
        await _repeat(api, probe, await api.fixture(probe, "values"))

    @api.core(
        "LARGE", source, "Every route gives a value of over 64 KiB, and an answer of over 1 MiB, whole."
    )
    async def large(probe: Probe) -> None:
        await _repeat(api, probe, await api.fixture(probe, "large"))

    if api.name in FIRST_PART:

        @api.core(
            "CURRENT", source, "A recording that was read while it went on soon shows its later events."
        )
        async def current(probe: Probe) -> None:
            _checks(api, probe)  # If it is blocked, it need record nothing.
            count = FIRST_PART[api.name]
            begun = await api.seed(probe, lambda name: api.events_for(name)[:count])
            # A thread's first part is a whole run.
            await _apart(api, probe, replace(begun, finished=not api.ends))
            name = api.name_in(begun.ids)
            later = api.later_events(begun, count)
            await api.append(probe, name, later)
            await _settles(api, probe, Subject(begun.ids, [*(begun.recorded or ()), *later]))


def _checks(api: Api, probe: Probe) -> list[Check]:
    """Without those that have failed already, which would only fail again."""
    first, *others = (f"{api.code}-{name}" for name in REPEATED[api.name])
    if first in probe.failed:
        raise Blocked(first)
    checks = {each.id: each.check for each in api.requirements}
    sound = [name for name in others if probe.wants(name not in probe.failed, f"{name} to pass")]
    return [checks[name] for name in (first, *sound)]


async def _repeat(api: Api, probe: Probe, subject: Subject) -> None:
    for check in _checks(api, probe):
        probe.subject = replace(subject, alone=True)
        await check(probe)
        if probe.findings.found:
            return


async def _apart(api: Api, probe: Probe, subject: Subject) -> Findings:
    """Read each route anew, and keep what that finds out of the check's own findings."""
    probe.recalled.clear()
    with probe.apart() as findings:
        for check in _checks(api, probe):
            probe.subject = replace(subject, alone=True)
            with suppress(Lacks):
                await check(probe)
    return findings


async def _settles(api: Api, probe: Probe, subject: Subject) -> None:
    """No source promises that a write shows at once, so it has `live_timeout`."""
    deadline, in_a_row = time.monotonic() + probe.config.live_timeout, 0
    while in_a_row < READS_IN_A_ROW:
        is_last_try = time.monotonic() > deadline
        found = (await _apart(api, probe, subject)).found
        if found and is_last_try:
            probe.findings.found.update([next(iter(found.items()))])
            return
        in_a_row = 0 if found else in_a_row + 1
        await asyncio.sleep(0.5 if found else 0)
