"""Executions: the summary, the steps and the timeline."""

import json
from typing import Any

from replay_conformance.apis.executions import (
    DETAIL,
    DETAILS,
    EXPORT,
    OVERVIEW,
    STEP,
    STEPS,
    TIMELINE,
    TIMELINE_AND_EXPORT,
    TIMING,
    agree,
    agree_each,
    api,
    detail_of,
    steps,
    steps_in,
)
from replay_conformance.fixtures.executions import as_detail, events
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import Mismatch, holds, needs, require, same, same_but_for_nulls
from replay_contracts import wire


@api.core("EXACT", DETAILS, "The summary and the steps hold what was recorded.")
@api.on_each
async def exact(probe: Probe) -> None:
    expected, found = as_detail(probe.ids["id"], probe.recorded()), await detail_of(probe)
    with probe.part():
        agree(found["summary"], expected["summary"], expected["summary"], "summary")
    with probe.part():
        in_order = sorted(found["steps"], key=lambda step: step["step_index"])
        agree_each(in_order, _with_policies_as_in(in_order, expected["steps"]), None, "steps")


def _with_policies_as_in(seen: list[wire.ExecutionStep], expected: list[Any]) -> list[Any]:
    """The source leaves open what a triggered policy looks like, so any form that names it will do."""
    for one, other in zip(seen, expected, strict=False):
        policies, wanted = one.get("policies_triggered") or [], other.get("policies_triggered", [])
        if len(policies) == len(wanted) and all(json.dumps(name) in json.dumps(policies) for name in wanted):
            other["policies_triggered"] = policies
    return expected


def _sums(counted: list[wire.ExecutionStep]) -> dict[str, float]:
    return {
        "total_tokens": sum((step.get("tokens_in") or 0) + (step.get("tokens_out") or 0) for step in counted),
        "total_cost_usd": sum(step.get("cost_usd") or 0 for step in counted),
    }


@api.core(
    "TOTALS",
    DETAILS,
    "The summary counts the steps, and sums the tokens and cost of all of them, or of the completed.",
)
@api.on_each
async def totals(probe: Probe) -> None:
    found = await detail_of(probe)
    summary, all_steps = found["summary"], found["steps"]
    planned = summary.get("total_steps") or 0
    counted = summary.get("completed_steps") or 0
    require(counted <= len(all_steps), "completed_steps", f"at most the {len(all_steps)} steps", counted)
    needs(0 < planned <= len(all_steps), "an execution whose steps are all recorded")
    completed = [step for step in all_steps if step["status"] == "completed"]
    with probe.part():
        same(planned, len(all_steps), "total_steps")
        same(summary.get("completed_steps") or 0, len(completed), "completed_steps")
    for name in ("total_tokens", "total_cost_usd"):
        with probe.part():
            seen, of_all, of_completed = (
                summary.get(name) or 0,
                _sums(all_steps)[name],
                _sums(completed)[name],
            )
            is_a_sum = min(abs(seen - of_all), abs(seen - of_completed)) <= 1e-6
            require(is_a_sum, name, " or ".join(sorted({f"{of_all:g}", f"{of_completed:g}"})), seen)


@api.core("STEPS", OVERVIEW, "`/steps` gives the execution's steps.")
@api.on_each
async def step_list(probe: Probe) -> None:
    expected = await steps(probe)
    same_but_for_nulls(list(steps_in(await probe.read(STEPS))), expected, "steps")


@api.core("STEP", OVERVIEW, "`/steps/{stepIndex}` gives the step with that index.")
@api.on_each
async def one_step(probe: Probe) -> None:
    found = await steps(probe)
    for step in found[:9] + found[9:][-1:]:
        same_but_for_nulls(await probe.read(STEP, stepIndex=step["step_index"]), step, "the step")


@api.core("TIMELINE", TIMELINE_AND_EXPORT, "The timeline has each step's identity, status and times.")
@api.on_each
async def timeline(probe: Probe) -> None:
    expected = await steps(probe)
    agree_each((await probe.recall(TIMELINE, **probe.ids)).json, expected, TIMING, "the timeline")


@api.core(
    "TIMELINE-FLAGS",
    TIMELINE_AND_EXPORT,
    "`has_error` and `has_approval` say whether a step had an error or an approval gate.",
)
@api.on_each
async def timeline_flags(probe: Probe) -> None:
    found = await steps(probe)
    timeline: list[wire.TimelineEntry] = (await probe.recall(TIMELINE, **probe.ids)).json
    entries = {entry["step_index"]: entry for entry in timeline}
    # The source gives a step no field for its gate, so only the recording or a server's own field can tell.
    told = list(steps_in(probe.subject.recorded or found))
    gated = {step["step_index"] for step in told if step.get("approval_required") or step.get("approved_by")}
    probe.wants(any(step.get("error_message") for step in found), "an execution with a step that failed")
    probe.wants(gated, "the fixtures, or a step that shows its approval gate")
    for step in found:
        index = step["step_index"]
        entry, what = entries.get(index), f"the entry of step {index}"
        if step.get("error_message") or (step["status"] == "completed" and not step.get("retry_count")):
            holds(entry, {"has_error": bool(step.get("error_message"))}, what)
        if probe.subject.recorded or index in gated:
            holds(entry, {"has_approval": index in gated}, what)


@api.core(
    "LONG", OVERVIEW, "With over 100 steps, the detail, `/steps`, the timeline and the export have them all."
)
async def long_execution(probe: Probe) -> None:
    async def is_long(subject: Subject) -> bool:
        return subject.size > 100

    await api.choose(probe, "long", is_long, "an execution of over 100 steps as `long_id` under [executions]")
    indexes = {}
    for route in (DETAIL, STEPS, TIMELINE, EXPORT):
        answer = await probe.read(route)
        found = answer["steps"] if route == DETAIL else steps_in(answer)
        indexes[route] = [step["step_index"] for step in found]
    expected = max(indexes.values(), key=len)
    if probe.subject.recorded:
        expected = [step["step_index"] for step in steps_in(probe.subject.recorded)]
    same(indexes, dict.fromkeys(indexes, expected), "the step indexes")
    # All four may be cut alike.
    completed = (await detail_of(probe))["summary"].get("completed_steps") or 0
    require(len(expected) >= completed, "the number of steps", f"at least {completed}", len(expected))
    if expected and (await probe.call(STEP, stepIndex=max(expected) + 1, **probe.ids)).ok:
        raise Mismatch("the step after the last of the lists", "none", "one")
    needs(len(expected) > 100, f"a `long_id` of over 100 steps, where this one has {len(expected)}")


@api.full("TOTALS-FAILED", "The totals include the steps that failed.")
async def totals_with_failed(probe: Probe) -> None:
    await api.known(probe)
    found = await detail_of(probe)
    same(found["summary"]["total_tokens"], _sums(found["steps"])["total_tokens"], "total_tokens")


@api.full("SUPERSEDED", "A later snapshot replaces its step, and costs add up without float noise.")
async def superseded(probe: Probe) -> None:
    def with_early_snapshot(name: str) -> list[Any]:
        started, *rest = events(name)
        return [started, {**rest[1], "status": "running", "cost_usd": 7.7}, *rest]

    await api.known(probe, with_early_snapshot)
    found = await detail_of(probe)
    same([step["status"] for step in found["steps"]], ["completed", "completed", "failed"], "the statuses")
    same(found["summary"]["total_cost_usd"], 0.3, "total_cost_usd")
