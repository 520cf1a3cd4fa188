"""Executions: how to find, read and compare them."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timezone
from typing import Any, Final, cast

from replay_conformance.fixtures.executions import FIXTURES
from replay_conformance.fixtures.executions import events as events
from replay_conformance.probe import OWN_PREFIX, Probe, Subject
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import Lacks, field_names, holds, needs, same
from replay_contracts import wire

LIST, DETAIL, EXPORT = "listExecutions", "getExecution", "exportExecution"
STEPS, STEP, TIMELINE = "listExecutionSteps", "getExecutionStep", "getExecutionTimeline"
TIMES: Final = ("started_at", "completed_at")
TIMING = field_names(
    wire.TimelineEntry, "step_index", "step_name", "status", "duration_ms", "started_at", "completed_at"
)
COUNTS = field_names(
    wire.ExecutionSummary, "total_steps", "completed_steps", "total_tokens", "total_cost_usd"
)
SUMMARY_FIELDS = field_names(
    wire.ExecutionSummary, "request_id", "workflow_name", "status", "duration_ms", *TIMES, *COUNTS
)
STATUSES = ("pending", "running", "completed", "failed", "paused")
OVERVIEW = "Overview"
LISTING = "Listing and Filtering"
DETAILS = "Execution Details"
TIMELINE_AND_EXPORT = "Timeline and Export"
WITHHELD = {
    "input": field_names(wire.ExecutionStep, "input"),
    "output": field_names(wire.ExecutionStep, "output"),
    "policies": field_names(wire.ExecutionStep, "policies_checked", "policies_triggered"),
}


async def survey(probe: Probe) -> list[Subject]:
    summaries: list[wire.ExecutionSummary] = (await probe.call(LIST)).field_list("executions")
    found = [
        Subject({"id": name}, finished=is_finished(summary), size=summary.get("total_steps") or 0)
        for summary in summaries
        if isinstance(name := summary.get("request_id"), str) and not name.startswith(OWN_PREFIX)
    ]
    return shortlist(found)


async def discover(probe: Probe) -> Ids | None:
    return next((subject.ids for subject in await survey(probe)), None)


api = Api(
    "executions",
    "EX",
    read=DETAIL,
    record="recordExecutionEvents",
    ids_for=lambda _, name: {"id": name},
    events_for=events,
    discover=discover,
    fixtures=FIXTURES,
    survey=survey,
)


def is_finished(summary: wire.ExecutionSummary) -> bool:
    return summary.get("status") not in ("pending", "running", "paused")


async def listed(probe: Probe, **parameters: Any) -> wire.ExecutionList:
    page = (await probe.call(LIST, **parameters)).expect().json_as(wire.ExecutionList)
    page["executions"] = page["executions"] or []
    return page


async def variety(probe: Probe) -> list[wire.ExecutionSummary]:
    """The list's first page, once the fixtures are there, which differ in status and time."""
    with suppress(Lacks):
        await api.samples(probe)
    return list((await listed(probe))["executions"])


def names(summaries: list[wire.ExecutionSummary]) -> list[str]:
    return [summary["request_id"] for summary in summaries]


def steps_in(value: Any) -> Iterator[wire.ExecutionStep]:
    """The steps in an answer of any shape."""
    if isinstance(value, dict) and "step_index" in value:
        yield cast(wire.ExecutionStep, value)
    elif isinstance(value, dict | list):
        for child in value.values() if isinstance(value, dict) else value:
            yield from steps_in(child)


def _instants(fields: Any) -> Any:
    """The same fields, with times in one spelling."""
    times = {name: spelled(datetime.fromisoformat(fields[name])) for name in TIMES if fields.get(name)}
    return fields | times


def spelled(time: datetime, zone: timezone = UTC) -> str:
    return time.astimezone(zone).isoformat().replace("+00:00", "Z")


def agree(seen: Any, expected: Any, fields: Any, what: str) -> None:
    """Null, absent and zero are alike, since servers leave out what is empty."""
    seen, expected = _instants(seen), _instants(expected)
    compared = [name for name in fields if seen.get(name) or expected.get(name)]
    holds(seen, {name: expected.get(name) for name in compared}, what)


def agree_each(seen: list[Any], expected: list[Any], fields: Any, what: str) -> None:
    same([step.get("step_index") for step in seen], [step["step_index"] for step in expected], what)
    for number, (one, other) in enumerate(zip(seen, expected, strict=True)):
        agree(one, other, fields or other, f"{what}[{number}]")


async def detail_of(probe: Probe) -> wire.ExecutionDetail:
    return (await probe.recall(DETAIL, **probe.ids)).json_as(wire.ExecutionDetail)


async def steps(probe: Probe) -> list[wire.ExecutionStep]:
    found = (await detail_of(probe))["steps"] or []
    if not found:  # Has it none, or does this route lose them?
        elsewhere = await probe.call(STEPS, **probe.ids)
        known = list(steps_in(probe.subject.recorded or (elsewhere.json if elsewhere.ok else None)))
        same(len(found), len(known), "the number of steps in the detail")
    return list(needs(found, "an execution with steps"))


def span_of(summary: wire.ExecutionSummary) -> list[datetime]:
    """Its known times, in order. A producer's clock may have been set back."""
    return sorted(datetime.fromisoformat(summary[name]) for name in TIMES if summary.get(name))
