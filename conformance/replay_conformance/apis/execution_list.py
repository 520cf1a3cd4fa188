"""Executions: the list and its filters."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from typing import Any, Final

from replay_conformance.apis.executions import (
    DETAILS,
    EXPORT,
    LIST,
    LISTING,
    STATUSES,
    SUMMARY_FIELDS,
    agree,
    api,
    detail_of,
    is_finished,
    listed,
    names,
    span_of,
    spelled,
    variety,
)
from replay_conformance.fixtures.executions import DEFAULT_PAGE, FILLERS
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import Lacks, holds, needs, require, rising, same
from replay_contracts import wire

_ZONES = {"east of UTC": timezone(timedelta(hours=5.5)), "west of UTC": timezone(timedelta(hours=-8))}


@api.core("LIST-DEFAULTS", LISTING, "The list's `limit` is 50 by default and its `offset` 0, and it says so.")
async def list_defaults(probe: Probe) -> None:
    page = await listed(probe)
    with suppress(Lacks):
        for filler in FILLERS[page["total"] :]:
            await api.fixture(probe, filler.name)
    page = await listed(probe)
    if page["total"] <= DEFAULT_PAGE:
        beyond = await listed(probe, offset=page["total"])
        same(names(beyond["executions"]), [], "the executions beyond `total`")
    probe.wants(page["total"] > DEFAULT_PAGE, "over 50 executions, or the fixtures")
    holds(page, {"limit": DEFAULT_PAGE, "offset": 0}, "the list")
    same(len(page["executions"]), min(page["total"], DEFAULT_PAGE), "the number of executions")
    from_the_start = await listed(probe, offset=0, limit=DEFAULT_PAGE)
    same(names(page["executions"]), names(from_the_start["executions"]), "the executions")


@api.core("LIST-PAGING", LISTING, "`limit` and `offset` cut pages out of one order.")
async def list_paging(probe: Probe) -> None:
    expected = names(await variety(probe))
    probe.wants(len(expected) > 1, "two executions or more")
    for offset, limit in ((0, 1), (1, 1), (1, 2)):
        page = await listed(probe, offset=offset, limit=limit)
        holds(page, {"limit": limit, "offset": offset}, "the list")
        same(names(page["executions"]), expected[offset : offset + limit], "the executions")


@api.core("LIST-TOTAL", LISTING, "`total` counts the matches on all pages.")
async def list_total(probe: Probe) -> None:
    summaries = await variety(probe)
    probe.wants(len(summaries) > 1, "two executions or more")
    for status in (None, *sorted({summary["status"] for summary in summaries})):
        total = (await listed(probe, status=status))["total"]
        same((await listed(probe, status=status, limit=1))["total"], total, "total with limit=1")
        last = await listed(probe, status=status, offset=max(total - 1, 0))
        same(len(last["executions"]), min(total, 1), "the last page's length")


@api.core("FILTER-STATUS", LISTING, "`status` keeps the executions with that status, and only those.")
async def filter_status(probe: Probe) -> None:
    summaries = needs(await variety(probe), "an execution")
    in_use = {summary["status"] for summary in summaries}
    for status in sorted(in_use | set(STATUSES)):
        with probe.part(f"status={status}"):
            answer = await probe.call(LIST, status=status, valid=False)
            if answer.refused and status not in in_use:
                continue  # The source gives these five for steps, and none for executions.
            found = answer.expect().json_as(wire.ExecutionList)["executions"] or []
            same(sorted({summary["status"] for summary in found} - {status}), [], "the other statuses")
            expected = names([summary for summary in summaries if summary["status"] == status])
            same(sorted(set(expected) - set(names(found))), [], "the executions left out")


async def _keeps_only(probe: Probe, subject: Subject) -> None:
    """An id that is only like its workflow's, by a prefix or by a wildcard of SQL, does not find it."""
    workflow = (subject.recorded or [])[0]["workflow_id"]
    for wanted in (workflow, workflow[:-1], f"{workflow[:-1]}_", f"{workflow[:-1]}%"):
        found = names((await listed(probe, workflow_id=wanted))["executions"])
        same(found, [subject.ids["id"]] if wanted == workflow else [], "the executions")


@api.core("FILTER-WORKFLOW", LISTING, "`workflow_id` keeps that workflow's executions, and only those.")
async def filter_workflow(probe: Probe) -> None:
    summaries = needs(await variety(probe), "an execution")
    with probe.part():
        unknown = await listed(probe, workflow_id=probe.unused_id())
        same(names(unknown["executions"]), [], "an unknown workflow's executions")
    with probe.part("awkward characters"):
        if probe.subject.recorded:
            await _keeps_only(probe, await api.fixture(probe, "values"))
    with probe.part():
        if probe.subject.recorded:
            await _keeps_only(probe, probe.subject)
            return
        named = [summary for summary in summaries if summary.get("workflow_id")]
        workflow = needs(named, "the fixtures, or a summary that shows its `workflow_id`")[0]["workflow_id"]
        found = await listed(probe, workflow_id=workflow)
        expected = names([summary for summary in named if summary["workflow_id"] == workflow])
        same(sorted(set(expected) - set(names(found["executions"]))), [], "the executions left out")
        others = {summary.get("workflow_id") or workflow for summary in found["executions"]} - {workflow}
        same(sorted(others), [], "the other workflows")


@api.core(
    "FILTER-TIME", LISTING, "`start_time` and `end_time` keep the executions between them, and only those."
)
async def filter_time(probe: Probe) -> None:
    await variety(probe)
    own = needs(span_of((await detail_of(probe))["summary"]), "an execution with `started_at`")
    second, year = timedelta(seconds=1), timedelta(days=365)
    windows = {
        "around an execution": (own[0] - second, own[-1] + second),
        "around an execution, east of UTC": (own[0] - second, own[-1] + second),
        "around an execution, west of UTC": (own[0] - second, own[-1] + second),
        "after an execution": (own[-1] + second, None),
        "before an execution": (None, own[0] - second),
        "in the future": (datetime.now(UTC) + 50 * year, None),
        "long ago": (None, own[0] - 20 * year),
    }
    for case, (first, last) in windows.items():
        with probe.part(case):
            zone = _ZONES.get(case.partition(", ")[2], UTC)
            start, end = (time and spelled(time, zone) for time in (first, last))
            page = await listed(probe, start_time=start, end_time=end)
            for summary in page["executions"]:
                span = span_of(summary)
                too_late = last and span and span[0] > last
                too_early = first and len(span) == 2 and span[-1] < first
                require(not (too_late or too_early), "a listed execution", f"one {case}", summary)
            if first and last and page["total"] <= len(page["executions"]):
                found = names(page["executions"])
                require(probe.ids["id"] in found, "the list", probe.ids["id"], found)


@api.core(
    "DETAIL", DETAILS, "An execution's summary and steps name it, and its summary agrees with the list's."
)
@api.on_each
async def detail(probe: Probe) -> None:
    found = await detail_of(probe)
    summary = found["summary"]
    for name in (summary["request_id"], *(step["request_id"] for step in found["steps"])):
        same(name, probe.ids["id"], "request_id")
    page, span = (await probe.recall(LIST)).json_as(wire.ExecutionList), span_of(summary)
    if probe.ids["id"] not in names(page["executions"] or []) and span:
        first, last = span[0] - timedelta(seconds=1), span[-1] + timedelta(seconds=1)
        page = await listed(probe, start_time=spelled(first), end_time=spelled(last))
    entries = page["executions"] or []
    own = [entry for entry in entries if entry["request_id"] == probe.ids["id"]]
    if is_finished(summary) and page["total"] <= len(entries):
        require(own, "the list", probe.ids["id"], names(entries))
    if probe.wants(own, "an execution that the list shows"):
        optional: Final = ("tenant_id", "org_id", "input_summary", "output_summary")
        in_both = [field for field in optional if own[0].get(field) and summary.get(field)]
        agree(own[0], summary, [*SUMMARY_FIELDS, *in_both], "the list's summary")


@api.full("NEWEST-FIRST", "The list is newest first.")
async def newest_first(probe: Probe) -> None:
    starts = [datetime.fromisoformat(summary["started_at"]) for summary in await variety(probe)]
    rising(starts[::-1], "started_at, from the list's end", strictly=False)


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
        holds(answer.expect(400).json_as(wire.Problem), {"parameter": name}, "the problem")
