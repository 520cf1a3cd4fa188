"""Runs and builds: how to find, start and read them."""

import asyncio
import time
from typing import Any

from replay_conformance import cases
from replay_conformance._starting_runs import TERMINAL as TERMINAL
from replay_conformance._starting_runs import create as create
from replay_conformance._starting_runs import ends_with as ends_with
from replay_conformance._starting_runs import keep as keep
from replay_conformance._starting_runs import place as place
from replay_conformance.exchange import NDJSON, Exchange, Message
from replay_conformance.fixtures.runs import FIXTURES
from replay_conformance.fixtures.runs import events as events
from replay_conformance.probe import Probe, Subject
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import needs, require, same, same_but_for_nulls
from replay_contracts import wire

RUN, EVENTS = "getRun", "getRunEvents"
MAX_PAGES = 60
UNFINISHED = ("queued", "building", "running")
METADATA = "1.2 Get run metadata"
STREAMING = "1.3 Stream events"
LOG = "1.4 Fetch event log"
BUILDING = "1.5 Build endpoint"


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


async def check_resume(probe: Probe, arguments: Any) -> None:
    expected = await finished_log(probe)
    needs(len(expected) > 2, "a run of three events or more")
    for cut in sorted({1, len(expected) // 2, len(expected) - 1}):
        answer = await live(probe, **arguments(cut))
        same_but_for_nulls(answer.events, expected[cut:], f"the events after {cut}")
        check_framing(answer.messages, cut + 1)
