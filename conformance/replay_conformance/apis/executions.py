"""Executions."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import holds, near, needs, require, rising, same

LIST, DETAIL, EXPORT = "listExecutions", "getExecution", "exportExecution"
STEPS, STEP, TIMELINE = "listExecutionSteps", "getExecutionStep", "getExecutionTimeline"
TIMING = ("step_index", "step_name", "status", "duration_ms")
WITHHELD = {
    "input": ("input",),
    "output": ("output",),
    "policies": ("policies_checked", "policies_triggered"),
}


def events(name: str, day: int = 4, status: str = "failed") -> list[Any]:
    def at(second: int) -> str:
        return f"2026-05-{day:02}T10:00:{second:02}Z"

    def step(index: int, state: str, **fields: Any) -> Any:
        timing = {"started_at": at(index), "completed_at": at(index + 1), "duration_ms": 1000}
        work = {
            "input": {"asked": f"input {index}"},
            "output": {"said": f"output {index}"},
            "tokens_in": 100 + index,
        }
        named = {"type": "step.recorded", "step_index": index, "step_name": f"step-{index}", "status": state}
        return {**named, **timing, **work, "tokens_out": 7, "provider": "example", "model": "small", **fields}

    workflow = {"workflow_name": "conformance", "workflow_id": f"{name}-workflow", "total_steps": 3}
    return [
        {
            "type": "execution.started",
            "started_at": at(0),
            **workflow,
            "input_summary": {"asked": "input in all"},
        },
        step(
            0,
            "completed",
            cost_usd=0.1,
            policies_checked=["privacy", "budget"],
            policies_triggered=["budget"],
        ),
        step(1, "completed", cost_usd=0.2, approval_required=True, approved_by="officer"),
        step(2, "failed", error_message="The tool broke.", retry_count=2),
        {
            "type": "execution.finished",
            "status": status,
            "completed_at": at(3),
            "output_summary": {"said": "output in all"},
        },
    ]


async def discover(probe: Probe) -> Ids | None:
    answer = await probe.call(LIST)
    found = answer.json.get("executions") or [] if answer.ok and isinstance(answer.json, dict) else []
    best = min(
        found, key=lambda e: (e.get("status") == "running", -min(e.get("total_steps") or 0, 5)), default=None
    )
    return {"id": best["request_id"]} if best else None


api = Api("executions", "EX", DETAIL, "recordExecutionEvents", lambda _, name: {"id": name}, events, discover)


async def listed(probe: Probe, **parameters: Any) -> Any:
    return (await probe.call(LIST, **parameters)).expect().json


async def variety(probe: Probe) -> list[Any]:
    """Some summaries; with writes allowed, of at least three executions that differ in status and time."""
    if (
        probe.subject.recorded
        and (await listed(probe, status="completed", workflow_id=f"{probe.prefix}-workflow"))["total"] < 1
    ):
        await api.seed(probe, lambda _: events(probe.prefix, 2, "completed"))
        await api.seed(probe, lambda _: events(probe.prefix, 6, "completed"))
    return list((await listed(probe))["executions"])


def names(summaries: list[Any]) -> list[str]:
    return [summary["request_id"] for summary in summaries]


def steps_in(value: Any) -> Iterator[Any]:
    """The steps in an answer of any shape."""
    if isinstance(value, dict) and "step_index" in value:
        yield value
    elif isinstance(value, dict | list):
        for child in value.values() if isinstance(value, dict) else value:
            yield from steps_in(child)


async def steps(probe: Probe) -> list[Any]:
    return list(needs((await probe.read(DETAIL))["steps"], "an execution with steps"))


@api.must("ABSENT", "An execution or a step that does not exist is an error of the client's.")
async def absent(probe: Probe) -> None:
    for route in (DETAIL, TIMELINE, EXPORT):
        (await probe.call(route, id=probe.unused_id())).expect(400, 404, 410)
    (await probe.call(STEP, stepIndex=999_999, **probe.ids)).expect(400, 404)


@api.must("LIST-DEFAULTS", "The list's `limit` is 50 by default and its `offset` 0, and it says so.")
async def list_defaults(probe: Probe) -> None:
    page = await listed(probe)
    holds(page, {"limit": 50, "offset": 0}, "the list")
    same(len(page["executions"]), min(page["total"], 50), "the number of executions")


@api.must("LIST-PAGING", "`limit` and `offset` cut pages out of one order.")
async def list_paging(probe: Probe) -> None:
    expected = names(await variety(probe))
    for offset, limit in ((0, 1), (1, 1), (1, 2)):
        page = await listed(probe, offset=offset, limit=limit)
        holds(page, {"limit": limit, "offset": offset}, "the list")
        same(names(page["executions"]), expected[offset : offset + limit], "the executions")


@api.must("LIST-TOTAL", "`total` counts the matches on all pages.")
async def list_total(probe: Probe) -> None:
    await variety(probe)
    total = (await listed(probe))["total"]
    same((await listed(probe, limit=1))["total"], total, "total with limit=1")
    same(
        len((await listed(probe, offset=max(total - 1, 0)))["executions"]),
        min(total, 1),
        "the last page's length",
    )


@api.must("FILTER-STATUS", "`status` keeps the executions with that status, and only those.")
async def filter_status(probe: Probe) -> None:
    summaries = await variety(probe)
    for status in sorted({summary["status"] for summary in summaries}):
        found = (await listed(probe, status=status))["executions"]
        same(sorted({summary["status"] for summary in found}), [status], "the statuses")
        missing = {each["request_id"] for each in summaries if each["status"] == status} - set(names(found))
        same(sorted(missing), [], "the executions left out")


@api.must("FILTER-WORKFLOW", "`workflow_id` keeps that workflow's executions, and only those.")
async def filter_workflow(probe: Probe) -> None:
    same(
        (await listed(probe, workflow_id=probe.unused_id()))["executions"],
        [],
        "an unknown workflow's executions",
    )
    if recorded := probe.subject.recorded:
        found = await listed(probe, workflow_id=recorded[0]["workflow_id"])
        same(names(found["executions"]), [probe.ids["id"]], "the executions")


@api.must("FILTER-TIME", "`start_time` and `end_time` keep the executions between them, and only those.")
async def filter_time(probe: Probe) -> None:
    await variety(probe)
    summary = (await probe.read(DETAIL))["summary"]
    times = [
        datetime.fromisoformat(summary[name]) for name in ("started_at", "completed_at") if summary.get(name)
    ]
    first, last = min(times) - timedelta(seconds=1), max(times) + timedelta(seconds=1)
    page = await listed(probe, start_time=first.isoformat(), end_time=last.isoformat())
    for each in page["executions"]:
        started, ended = sorted(  # A producer's clock may have been set back.
            datetime.fromisoformat(each.get(name) or last.isoformat())
            for name in ("started_at", "completed_at")
        )
        require(
            started <= last and ended >= first,
            "an execution's time",
            f"between {first} and {last}",
            each["started_at"],
        )
    if page["total"] <= len(page["executions"]):
        require(
            probe.ids["id"] in names(page["executions"]),
            "the list",
            probe.ids["id"],
            names(page["executions"]),
        )


@api.must("DETAIL", "An execution's summary and steps name it, and its summary agrees with the list's.")
async def detail(probe: Probe) -> None:
    found = await probe.read(DETAIL)
    for part in (found["summary"], *found["steps"]):
        same(part["request_id"], probe.ids["id"], "request_id")
    for entry in [each for each in (await listed(probe))["executions"] if each["status"] != "running"][:3]:
        shared = {
            name: entry.get(name) for name in ("workflow_name", "status", "total_steps", "total_tokens")
        }
        holds((await probe.read(DETAIL, id=entry["request_id"]))["summary"], shared, "the summary")


@api.must("EXACT", "The summary and the steps hold what was recorded.")
async def exact(probe: Probe) -> None:
    started, *snapshots, finished = await api.known(probe)
    found = await probe.read(DETAIL)
    summary = {name: started[name] for name in ("workflow_name", "input_summary")} | {"duration_ms": 3000}
    holds(
        found["summary"], summary | {name: finished[name] for name in ("status", "output_summary")}, "summary"
    )
    ours = ("type", "approval_required", "approved_by", "started_at", "completed_at")
    expected = [
        {name: value for name, value in snapshot.items() if name not in ours} for snapshot in snapshots
    ]
    holds(sorted(found["steps"], key=lambda step: step["step_index"]), expected, "steps")


@api.must("TOTALS", "Where all the steps are listed, the summary's counts, tokens and cost are their sums.")
async def totals(probe: Probe) -> None:
    found = await probe.read(DETAIL)
    summary, all_steps = found["summary"], found["steps"]
    require(
        summary["total_steps"] >= len(all_steps),
        "total_steps",
        f"at least {len(all_steps)}",
        summary["total_steps"],
    )
    needs(summary["total_steps"] == len(all_steps), "an execution whose steps are all recorded")
    same(
        summary["completed_steps"],
        sum(step["status"] == "completed" for step in all_steps),
        "completed_steps",
    )
    tokens = sum((step.get("tokens_in") or 0) + (step.get("tokens_out") or 0) for step in all_steps)
    same(summary.get("total_tokens") or 0, tokens, "total_tokens")
    near(
        summary.get("total_cost_usd") or 0,
        sum(step.get("cost_usd") or 0 for step in all_steps),
        "total_cost_usd",
    )


@api.must("STEPS", "`/steps` gives the execution's steps.")
async def step_list(probe: Probe) -> None:
    expected = await steps(probe)
    same(list(steps_in(await probe.read(STEPS))), expected, "steps")


@api.must("STEP", "`/steps/{stepIndex}` gives the step with that index.")
async def one_step(probe: Probe) -> None:
    for step in (await steps(probe))[:10]:
        same(await probe.read(STEP, stepIndex=step["step_index"]), step, "the step")


@api.must("TIMELINE", "The timeline has each step's identity, status and duration.")
async def timeline(probe: Probe) -> None:
    expected = [{name: step.get(name) for name in TIMING} for step in await steps(probe)]
    holds(await probe.read(TIMELINE), expected, "the timeline")


@api.must(
    "TIMELINE-FLAGS", "`has_error` and `has_approval` say whether a step had an error or an approval gate."
)
async def timeline_flags(probe: Probe) -> None:
    by_index = {step["step_index"]: step for step in await steps(probe)}
    for entry in await probe.read(TIMELINE):
        step = by_index[entry["step_index"]]
        if step.get("error_message") or (step["status"] == "completed" and not step.get("retry_count")):
            same(
                entry["has_error"],
                bool(step.get("error_message")),
                f"has_error of step {entry['step_index']}",
            )
        if probe.subject.recorded:
            same(
                entry["has_approval"], entry["step_index"] == 1, f"has_approval of step {entry['step_index']}"
            )


@api.must("EXPORT", "By default an export is JSON with every step's input, output and policies.")
async def export(probe: Probe) -> None:
    fields = ("step_index", *(name for group in WITHHELD.values() for name in group))
    expected = [{name: step[name] for name in fields if step.get(name)} for step in await steps(probe)]
    for parameters in ({}, {"format": "json"}):
        holds(list(steps_in(await probe.read(EXPORT, **parameters))), expected, "the exported steps")


def _add_export_flag(part: str) -> None:
    @api.must(
        f"EXPORT-{part.upper()}",
        f"`include_{part}=false` takes the {part} out of every step, and nothing else.",
    )
    async def withheld(probe: Probe) -> None:
        originals = await steps(probe)
        needs(
            any(step.get(name) for step in originals for name in WITHHELD[part]), f"an execution with {part}"
        )
        exported = list(steps_in(await probe.read(EXPORT, **{f"include_{part}": False})))
        same(
            [step[name] for step in exported for name in WITHHELD[part] if step.get(name)],
            [],
            f"the exported {part}",
        )
        kept = [name for other, group in WITHHELD.items() if other != part for name in group]
        holds(
            exported,
            [{name: step[name] for name in kept if step.get(name)} for step in originals],
            "the other fields",
        )


for _part in WITHHELD:
    _add_export_flag(_part)


@api.must("DELETE", "A deleted execution is gone from its routes and from the list.")
async def delete(probe: Probe) -> None:
    recorded = await api.known(probe, events)
    answer = await probe.call("deleteExecution", **probe.ids)
    needs(answer.status != 403, "a token that may delete")
    answer.expect()
    (await probe.call(DETAIL, **probe.ids)).expect(400, 404, 410)
    same((await listed(probe, workflow_id=recorded[0]["workflow_id"]))["executions"], [], "the list")


@api.full("NEWEST-FIRST", "The list is newest first.")
async def newest_first(probe: Probe) -> None:
    starts = [datetime.fromisoformat(summary["started_at"]) for summary in await variety(probe)]
    rising(starts[::-1], "started_at, from the list's end", strictly=False)


@api.full("SUPERSEDED", "A later snapshot replaces its step, and costs add up without float noise.")
async def superseded(probe: Probe) -> None:
    def with_early_snapshot(name: str) -> list[Any]:
        started, *rest = events(name)
        return [started, {**rest[1], "status": "running", "cost_usd": 7.7}, *rest]

    await api.known(probe, with_early_snapshot)
    found = await probe.read(DETAIL)
    same([step["status"] for step in found["steps"]], ["completed", "completed", "failed"], "the statuses")
    same(found["summary"]["total_cost_usd"], 0.3, "total_cost_usd")


@api.full(
    "EXPORT-SUMMARY", "An export is a download, and without input and output its summary holds neither."
)
async def export_summary(probe: Probe) -> None:
    await api.known(probe)
    answer = (await probe.call(EXPORT, include_input=False, include_output=False, **probe.ids)).expect()
    holds(answer.json["summary"], {"input_summary": None, "output_summary": None}, "summary")
    disposition = answer.headers.get("content-disposition", "")
    require(disposition.startswith("attachment"), "Content-Disposition", "attachment", disposition)


@api.full("BAD-PARAMETER", "A bad `limit`, `offset`, `status`, time or `format` is 400, which names it.")
async def bad_parameter(probe: Probe) -> None:
    wrong: dict[str, Any] = {
        "limit": 1001,
        "offset": -1,
        "status": "asleep",
        "start_time": "noon",
        "format": "vinyl",
    }
    for name, value in wrong.items():
        answer = await probe.call(
            EXPORT if name == "format" else LIST, **{name: value}, **probe.ids if name == "format" else {}
        )
        holds(answer.expect(400).json, {"parameter": name}, "the problem")
