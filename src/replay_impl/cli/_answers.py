"""`replay stats`, `failures`, `steps` and `score`: each asks one route, and prints its answer."""

import json
from collections.abc import Mapping
from typing import Any, Literal

from replay_contracts import wire
from replay_impl.base.problems import brief
from replay_impl.cli import _tables
from replay_impl.cli._source import Source, ids_of, mention_pending
from replay_impl.cli._tables import (
    ABOUT_THE_RUN,
    Columns,
    each_of,
    through,
    write_csv,
    write_json,
    write_table,
)
from replay_impl.cli.terminal import count, remark, say

Form = Literal["text", "json", "csv"]
Query = Mapping[str, Any]
Group = tuple[str | None, wire.RecordingSums]

WHICH_RUN: Columns[wire.RecordingRow] = {
    "api": lambda row: row["api"],
    "id": lambda row: row["id"],
    "run": lambda row: row["run"],
}
SUMS_CSV: Columns[wire.RecordingSums] = {
    "count": lambda sums: sums["count"],
    "failures": lambda sums: sums["failures"],
    "tokens_in": lambda sums: sums["tokens_in"],
    "tokens_out": lambda sums: sums["tokens_out"],
    "cost_usd": lambda sums: sums["cost_usd"],
    "estimated_cost_usd": lambda sums: sums["estimated_cost_usd"],
    "duration_p50_ms": lambda sums: sums.get("duration_p50_ms"),
    "duration_p95_ms": lambda sums: sums.get("duration_p95_ms"),
}
SUMS_TEXT: Columns[wire.RecordingSums] = {
    "runs": lambda sums: f"{sums['count']:,}",
    "failed": lambda sums: f"{sums['failures']:,}",
    "tokens": lambda sums: f"{sums['tokens']:,}",
    "cost": lambda sums: _tables.cost(sums["cost_usd"], sums["estimated_cost_usd"]),
    "median": lambda sums: _tables.duration(sums.get("duration_p50_ms")),
    "p95": lambda sums: _tables.duration(sums.get("duration_p95_ms")),
}
FAILURES_CSV: Columns[wire.FailureGroup] = {
    "failure": lambda failure: failure["id"],
    "title": lambda failure: failure["title"],
    "step": lambda failure: failure["step"],
    "count": lambda failure: failure["count"],
    "first_seen": lambda failure: failure["first_seen"],
    "last_seen": lambda failure: failure["last_seen"],
    "trend": lambda failure: failure["trend"],
    **through(lambda failure: failure["example"], {**WHICH_RUN, **ABOUT_THE_RUN}),
}
STEPS_CSV: Columns[wire.FoundStep] = {
    **through(lambda step: step["recording"], WHICH_RUN),
    "step": lambda step: step["index"],
    "kind": lambda step: step["kind"],
    "name": lambda step: step["name"],
    "status": lambda step: step["status"],
    "started_at": lambda step: step["started_at"],
    "duration_ms": lambda step: step["duration_ms"],
    "model": lambda step: step["model"],
    "tokens_in": lambda step: step["tokens_in"],
    "tokens_out": lambda step: step["tokens_out"],
    "cost_usd": lambda step: step["cost_usd"],
    "estimated_cost_usd": lambda step: step["estimated_cost_usd"],
    "error": lambda step: step["error"],
    **through(lambda step: step["recording"], ABOUT_THE_RUN),
}
STEPS_TEXT: Columns[wire.FoundStep] = {
    "recording": lambda step: _tables.name_of(step["recording"]),
    "step": lambda step: step["index"],
    "kind": lambda step: step["kind"],
    "name": lambda step: brief(step["name"]),
    "started": lambda step: _tables.moment(step["started_at"]),
    "time": lambda step: _tables.duration(step["duration_ms"]),
    "cost": lambda step: _tables.cost(step["cost_usd"], step["estimated_cost_usd"]),
    "status": lambda step: step["status"] + (f": {brief(step['error'])}" if step["error"] else ""),
}
SCORES: Columns[wire.Score] = {
    "name": lambda score: score["name"],
    "value": lambda score: score.get("value"),
    "label": lambda score: score.get("label"),
    "run": lambda score: score.get("run"),
    "step": lambda score: score.get("step"),
    "author": lambda score: score["author"],
    "created_at": lambda score: score["created_at"],
    "comment": lambda score: score.get("comment"),
}


async def print_stats(source: Source, query: Query, group_by: str | None, form: Form) -> None:
    """With no `group_by`, the rows are days."""
    stats: wire.RecordingStats = await source.ask("getRecordingStats", **query, group_by=group_by)
    mention_pending(stats)
    if form == "json":
        print(json.dumps(stats))
        return
    groups: list[Group] = [(day["day"], day) for day in stats["by_day"]]
    if group_by:
        groups = [(group["value"], group) for group in stats.get("groups", ())]
    if stats.get("groups_cut"):
        remark("There are more groups; these are the costliest.")
    # A user's word is no safe heading, and may be that of another column.
    first: Columns[Group] = {"group" if group_by else "day": lambda group: group[0]}
    if form == "csv":
        await write_csv(each_of(groups), {**first, **through(lambda group: group[1], SUMS_CSV)})
        return
    rows: list[Group] = [("(none)" if value is None else brief(value), sums) for value, sums in groups]
    columns: Columns[Group] = {**first, **through(lambda group: group[1], SUMS_TEXT)}
    write_table([*rows, ("(all)", stats["total"])], columns, right=list(SUMS_TEXT))


async def print_failures(source: Source, query: Query, limit: int, form: Form) -> None:
    answer: wire.FailureList = await source.ask("listFailures", **query, limit=limit)
    mention_pending(answer)
    if answer["failures_cut"]:
        remark(f"There are more than {count(limit, 'failure')}; these are the commonest.")
    if form == "json":
        print(json.dumps(answer))
    elif form == "csv":
        await write_csv(each_of(answer["failures"]), FAILURES_CSV)
    else:
        say(f"{answer['failed']:,} of {count(answer['runs'], 'run')} failed.")
        for failure in answer["failures"]:
            step = f" in {brief(failure['step'])}" if failure["step"] else ""
            trend = "new" if failure["is_new"] else failure["trend"]
            say(f"{failure['id']}  {count(failure['count'], 'run')}{step}, {trend}: {failure['title']}")
            first, last = _tables.moment(failure["first_seen"]), _tables.moment(failure["last_seen"])
            say(f"    first {first}, last {last} in {_tables.name_of(failure['example'])}")


async def print_steps(source: Source, query: Query, limit: int, form: Form) -> None:
    rows = source.rows("findSteps", "steps", limit, **query)
    if form == "json":
        await write_json(rows, "steps")
    elif form == "csv":
        await write_csv(rows, STEPS_CSV)
    elif found := [row async for row in rows]:
        write_table(found, STEPS_TEXT, right=("step", "time", "cost"))
    else:
        say("No step matches.")


async def print_scores(source: Source, name: str, new: Query, form: Form) -> None:
    """Adds the `new` score and prints it, or with none prints them all."""
    if new:
        answer = await source.ask("addScore", new, **ids_of(name))
    else:
        answer = await source.ask("listScores", **ids_of(name))
    scores: list[wire.Score] = [answer] if new else answer["scores"]
    if form == "json":
        print(json.dumps(answer))
    elif form == "csv":
        row: wire.RecordingRow = await source.ask("getRecording", **ids_of(name))
        await write_csv(each_of(scores), {**SCORES, **through(lambda _: row, ABOUT_THE_RUN)})
    elif scores:
        write_table(scores, SCORES)
    else:
        say(f"{name} has no score.")
