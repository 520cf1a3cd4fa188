"""Runs and builds: how to find, start and read them."""

import asyncio
import time
from typing import Any

from replay_conformance import cases
from replay_conformance.exchange import NDJSON, SSE, Exchange, Message
from replay_conformance.fixtures.runs import FIXTURES
from replay_conformance.fixtures.runs import events as events
from replay_conformance.probe import Probe, Subject
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, needs, require, same, same_but_for_nulls
from replay_contracts import wire

RUN, EVENTS = "getRun", "getRunEvents"
TERMINAL = {"createRun": "run.completed", "createBuild": "build.completed"}
MAX_PAGES = 60
UNFINISHED = ("queued", "building", "running")
METADATA = "1.2 Get run metadata"
STREAMING = "1.3 Stream events"
LOG = "1.4 Fetch event log"
BUILDING = "1.5 Build endpoint"


def place(probe: Probe) -> Ids:
    """The configuration that was named, else the one that `replay demo` has."""
    given = probe.config.runs
    return {
        "workspace_id": given.workspace_id or "demo",
        "configuration_id": given.configuration_id or "profiler",
    }


async def survey(probe: Probe) -> list[Subject]:
    """The source has no list, so only Replay's ledger can show a run."""
    found = shortlist(
        [Subject.of_stream({"run_id": each["id"]}, each) for each in await probe.stored_streams()]
    )
    for subject in found:
        page = await probe.call("getStreamEvents", api="runs", id=subject.ids["run_id"], limit=1)
        first = page.expect().json_as(wire.RecordPage)["events"][0]["event"]
        subject.ids = {name: first[name] for name in ("workspace_id", "configuration_id")} | subject.ids
    return found


async def discover(probe: Probe) -> Ids | None:
    return next((subject.ids for subject in await survey(probe)), None)


async def start_run(probe: Probe) -> Subject:
    created = (await create(probe, "createRun", stream=False)).json_as(wire.RunState)
    return Subject({**place(probe), "run_id": created["run_id"]}, finished=False)


async def wait_for_end(probe: Probe, ids: Ids) -> None:
    deadline, pause = time.monotonic() + probe.config.run_timeout, 0.02
    while (
        status := (await probe.call(RUN, **ids)).expect().json_as(wire.RunDetail)["run"]["status"]
    ) in UNFINISHED:
        expected = f"a terminal one within {probe.config.run_timeout:g} s"
        require(time.monotonic() < deadline, "the run's status", expected, status)
        await asyncio.sleep(pause)
        pause = min(pause * 2, 1)


async def _run_to_end(probe: Probe) -> Subject:
    ids = (await start_run(probe)).ids
    await wait_for_end(probe, ids)
    return Subject(ids)


api = Api(
    "runs",
    "RU",
    read=RUN,
    record="recordRunEvents",
    ids_for=lambda probe, name: {**place(probe), "run_id": name},
    events_for=events,
    discover=discover,
    fixtures=FIXTURES,
    survey=survey,
    create=_run_to_end,
)


async def _a_build(probe: Probe) -> Ids:
    for subject in [probe.subject, *await api.listed(probe)]:
        if (
            build_id := (await probe.recall(RUN, **subject.ids))
            .json_as(wire.RunDetail)["run"]
            .get("build_id")
        ):
            return {**subject.ids, "run_id": None, "build_id": build_id}
    return place(probe) | {
        "build_id": (await create(probe, "createBuild", stream=False)).json_as(wire.Build)["build_id"]
    }


async def _an_object(probe: Probe) -> Ids:
    if probe.config.runs.document_ids:
        return {"object_id": probe.config.runs.document_ids[0]}
    return {"object_id": (await probe.upload("access.csv", b"a"))["object_id"]}


cases.ARGUMENTS.update(getBuild=_a_build, getBuildEvents=_a_build, getDownloadUrl=_an_object)


def ends_with(kind: str) -> Any:
    return lambda messages: any(
        isinstance(m.json, dict) and m.json.get("type") == kind for m in messages[-50:]
    )


async def log(probe: Probe, **parameters: Any) -> list[wire.AdeEvent]:
    return (await probe.call(EVENTS, headers={"Accept": NDJSON}, **probe.ids | parameters)).expect(200).events


async def finished_log(probe: Probe) -> list[wire.AdeEvent]:
    """A run has finished if the fixture, its log or its status says so."""
    needs(probe.subject.finished or not probe.subject.recorded, "a finished run")
    found: list[wire.AdeEvent] = (
        (await probe.recall(EVENTS, headers={"Accept": NDJSON}, **probe.ids)).expect(200).events
    )
    if not (probe.subject.recorded or any(event["type"] == "run.completed" for event in found)):
        needs(
            (await probe.recall(RUN, **probe.ids)).json_as(wire.RunDetail)["run"]["status"] not in UNFINISHED,
            "a finished run",
        )
        found = await log(probe)  # It may have ended just now.
    require(found, "the log", "events", found)
    return found


async def live(probe: Probe, headers: dict[str, str] | None = None, **parameters: Any) -> Exchange:
    reading = Reading(until=ends_with("run.completed"))
    return (
        await probe.call(EVENTS, stream=True, reading=reading, headers=headers, **probe.ids | parameters)
    ).expect(200)


def check_framing(messages: list[Message], first: int = 1) -> None:
    expected = [[str(number), "ade.event"] for number in range(first, first + len(messages))]
    same([[message.id, message.event] for message in messages], expected, "the ids and event names")


def keep(probe: Probe, operation: str, created: Exchange) -> None:
    """Delete at the end what this request made."""
    api_name, field = ("runs", "run_id") if operation == "createRun" else ("builds", "build_id")
    bodies = [
        body
        for body in (created.events if created.media_type == SSE else [created.json])
        if isinstance(body, dict)
    ]
    if name := next((body[field] for body in bodies if body.get(field)), None):
        probe.own(api_name, name)
    for body in bodies:
        for output in (
            (body.get("payload") or {}).get("outputs") or () if body.get("type") == "run.completed" else ()
        ):
            probe.own_object(output["object_id"])


async def create(probe: Probe, operation: str, *, stream: bool, **options: Any) -> Exchange:
    reading = (
        Reading(until=ends_with(TERMINAL[operation]), seconds=probe.config.run_timeout) if stream else None
    )
    bodies = [options]
    if operation == "createRun":
        # `validate` does less work, but only `execute` is published.
        published = {"mode": "execute", "document_ids": probe.config.runs.document_ids, **options}
        bodies = (
            [published] if probe.config.runs.document_ids else [{"mode": "validate", **options}, published]
        )
    for body in bodies:
        created = await probe.call(
            operation, stream=stream or None, body=body, reading=reading, **place(probe)
        )
        if created.status not in (400, 422):
            break
    given = probe.config.runs
    may_lack_documents = created.status in (400, 422) and not given.document_ids
    if created.refused and (not given.configuration_id or may_lack_documents):
        raise Lacks(
            "`workspace_id`, `configuration_id` and `document_ids` under [runs] in --config, "
            f"since {operation} answered {created.summary}"
        )
    keep(probe, operation, created.expect())
    return created


async def check_resume(probe: Probe, arguments: Any) -> None:
    expected = await finished_log(probe)
    needs(len(expected) > 2, "a run of three events or more")
    for cut in sorted({1, len(expected) // 2, len(expected) - 1}):
        answer = await live(probe, **arguments(cut))
        same_but_for_nulls(answer.events, expected[cut:], f"the events after {cut}")
        check_framing(answer.messages, cut + 1)
