"""Runs: the metadata and the log."""

from datetime import datetime

from replay_conformance.apis.runs import (
    EVENTS,
    LOG,
    MAX_PAGES,
    METADATA,
    RUN,
    UNFINISHED,
    api,
    finished_log,
    live,
    log,
)
from replay_conformance.exchange import NDJSON
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import holds, needs, require, same, same_but_for_nulls
from replay_contracts import wire


@api.core(
    "RUN", METADATA, "A run names itself, its workspace and its configuration, and its status and times fit."
)
@api.on_each
async def run(probe: Probe) -> None:
    seen = (await probe.recall(RUN, **probe.ids)).json_as(wire.RunDetail)["run"]
    ids = probe.ids
    holds(
        seen,
        {
            "id": ids["run_id"],
            "workspace_id": ids["workspace_id"],
            "configuration_id": ids["configuration_id"],
        },
        "run",
    )
    created, updated = (datetime.fromisoformat(seen[name]) for name in ("created_at", "updated_at"))
    require(created <= updated, "run.updated_at", f"at least {seen['created_at']}", seen["updated_at"])
    # The log says whether the run has ended, since its status is what is being checked.
    last = needs(probe.subject.recorded or await log(probe), "a run with events")[-1]
    if last["type"] == "run.completed" and seen["status"] in UNFINISHED:  # It may have ended just now.
        seen = (await probe.call(RUN, **probe.ids)).expect().json_as(wire.RunDetail)["run"]
    outcome = (last.get("payload") or {}).get("status") if last["type"] == "run.completed" else None
    if probe.wants(outcome == "succeeded", "a run whose `run.completed` has the status `succeeded`"):
        same(seen["status"], "succeeded", "run.status")
    elif outcome == "failed":
        require(seen["status"] not in ("succeeded", *UNFINISHED), "run.status", "a failure", seen["status"])


@api.core("NDJSON", LOG, "`Accept: application/x-ndjson` gives the log, one event a line.")
async def ndjson(probe: Probe) -> None:
    answer = (await probe.recall(EVENTS, headers={"Accept": NDJSON}, **probe.ids)).expect(200)
    same(answer.media_type, NDJSON, "Content-Type")
    if not answer.events:
        await finished_log(probe)
    for event in needs(answer.events, "a run with events"):
        require(isinstance(event, dict) and "type" in event, "a line", "one event", event)
    as_json = await probe.call(EVENTS, headers={"Accept": "application/json"}, **probe.ids)
    require(as_json.media_type != NDJSON, "Content-Type for the same URL", "not the other Accept's", NDJSON)


@api.core("EXACT", LOG, "The log holds the events that were recorded, in their order.")
@api.on_each
async def exact(probe: Probe) -> None:
    recorded = probe.recorded()
    holds(await log(probe), recorded, "the log")


@api.core("TERMINAL", LOG, "A finished run's log ends with its one `run.completed`.")
@api.on_each
async def terminal(probe: Probe) -> None:
    kinds = [event["type"] for event in await finished_log(probe)]
    places = [number for number, kind in enumerate(kinds, 1) if kind == "run.completed"]
    same(places, [len(kinds)], "its places")


async def _paged(probe: Probe, limit: int) -> list[wire.AdeEvent]:
    seen: list[wire.AdeEvent] = []
    after: int | None = 0
    for _ in range(MAX_PAGES):
        accept = {"Accept": "application/json"}
        page: wire.RunEventPage = await probe.read(EVENTS, headers=accept, after_sequence=after, limit=limit)
        require(len(page["events"]) <= limit, "the page's length", f"at most {limit}", len(page["events"]))
        seen += page["events"]
        after = page.get("next_after_sequence")
        if not page["events"] or after is None:
            break
    return seen


@api.core(
    "PAGES", LOG, "JSON pages of at most `limit` events, chained by `next_after_sequence`, give the log."
)
@api.on_each
async def pages(probe: Probe) -> None:
    expected = await finished_log(probe)
    limit = min(500, len(expected) // 4 + 1)
    needs(len(expected) < limit * (MAX_PAGES - 1), "a shorter run")
    probe.wants(len(expected) > 1, "a run of two events or more")
    same_but_for_nulls(await _paged(probe, limit), expected, "the paged events")


@api.core("LONG", LOG, "A run of over 1,000 events comes whole as a log, in pages of 500 and as a stream.")
async def long_run(probe: Probe) -> None:
    async def is_long(subject: Subject) -> bool:
        return subject.finished and subject.size > 1000

    await api.choose(probe, "long", is_long, "a run of over 1,000 events as `long_id` under [runs]")
    expected = await finished_log(probe)
    if probe.subject.recorded:
        holds(expected, probe.subject.recorded, "the log")
    needs(len(expected) < 500 * (MAX_PAGES - 1), "a `long_id` of at most 29,000 events")
    with probe.part():
        same_but_for_nulls(await _paged(probe, 500), expected, "the paged events")
    with probe.part():
        same_but_for_nulls((await live(probe)).events, expected, "the streamed events")
    # Only now, since the log may be what is too short.
    if not probe.findings.found:
        ending = expected[-1]["type"]
        require(ending == "run.completed", "the last event of a finished run", "run.completed", ending)
        probe.wants(
            len(expected) > 1000, f"a `long_id` of over 1,000 events, where this one has {len(expected)}"
        )


@api.full("STAMPS", "Each event has its sequence, an id of its own, and the run's ids.")
async def stamps(probe: Probe) -> None:
    found = await finished_log(probe)
    holds(found, [{**probe.ids, "sequence": number} for number in range(1, len(found) + 1)], "the log")
    same(len({event["event_id"] for event in found}), len(found), "the number of different event ids")


@api.full("PLACE", "A run is 404 under another workspace or configuration, as is an unknown configuration.")
async def misplaced(probe: Probe) -> None:
    for name in ("workspace_id", "configuration_id"):
        for route in (RUN, EVENTS):
            (await probe.call(route, **probe.ids | {name: probe.unused_id()})).expect(404)
    if probe.wants(probe.config.allow_writes, "--allow-writes"):
        (
            await probe.call("createRun", body={}, workspace_id=probe.prefix, configuration_id=probe.prefix)
        ).expect(404)


@api.full("SUMMARY", "The summary counts the files, tables, rows and issues of the events.")
async def summary(probe: Probe) -> None:
    await api.known(probe)
    expected = {
        "files": 1,
        "tables": 1,
        "rows": 12,
        "issues_by_severity": {"warning": 1},
        "duration_ms": 1000,
    }
    detail: wire.RunDetail = await probe.read(RUN)
    holds(detail["summary"], expected, "summary")
