"""Runs and builds."""

import asyncio
import time
from typing import Any

from replay_conformance.exchange import NDJSON, SSE, Exchange, Message
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, holds, needs, require, same
from replay_contracts.documents import examples

RUN, EVENTS = "getRun", "getRunEvents"
TERMINAL = {"createRun": "run.completed", "createBuild": "build.completed"}
MAX_PAGES = 60


def place(probe: Probe) -> Ids:
    """The configuration that was named, else the one that `replay demo` has."""
    given = probe.config.runs
    return {
        "workspace_id": given.workspace_id or "demo",
        "configuration_id": given.configuration_id or "profiler",
    }


def events(_: str) -> list[Any]:
    return [event for event in examples("RunEvent") if event["type"] != "engine.progress"]


async def discover(probe: Probe) -> Ids | None:
    for stream in (await probe.stored_streams())[:1]:
        page = (await probe.call("getStreamEvents", api="runs", id=stream["id"], limit=1)).expect().json
        return {name: page["events"][0]["event"][name] for name in ("workspace_id", "configuration_id")} | {
            "run_id": stream["id"]
        }
    return None


api = Api(
    "runs",
    "RU",
    RUN,
    "recordRunEvents",
    lambda probe, name: {**place(probe), "run_id": name},
    events,
    discover,
)


def ends_with(kind: str) -> Any:
    return lambda messages: any(
        isinstance(m.json, dict) and m.json.get("type") == kind for m in messages[-50:]
    )


async def log(probe: Probe, **parameters: Any) -> list[Any]:
    return (await probe.call(EVENTS, headers={"Accept": NDJSON}, **probe.ids | parameters)).expect(200).events


async def finished_log(probe: Probe) -> list[Any]:
    needs((await probe.read(RUN))["run"]["status"] not in ("queued", "building", "running"), "a finished run")
    found = await log(probe)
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
    body = {"mode": "validate", **options} if operation == "createRun" else options
    created = await probe.call(operation, stream=stream or None, body=body, reading=reading, **place(probe))
    if not created.ok and not probe.config.runs.configuration_id and created.status < 500:
        raise Lacks(
            "`workspace_id` and `configuration_id` under [runs] in --config, of a configuration it may run"
        )
    keep(probe, operation, created.expect())
    return created


@api.must("RUN", "A run names itself, its workspace and its configuration.")
async def run(probe: Probe) -> None:
    ids = {name.removeprefix("run_"): value for name, value in probe.ids.items()}
    holds(
        (await probe.read(RUN))["run"],
        ids | ({"status": "succeeded"} if probe.subject.recorded else {}),
        "run",
    )


@api.must("NDJSON", "`Accept: application/x-ndjson` gives the log, one event a line.")
async def ndjson(probe: Probe) -> None:
    answer = (await probe.call(EVENTS, headers={"Accept": NDJSON}, **probe.ids)).expect(200)
    same(answer.media_type, NDJSON, "Content-Type")
    for event in answer.events:
        require(isinstance(event, dict) and "type" in event, "a line", "one event", event)


@api.must("EXACT", "The log holds the events that were recorded, in their order.")
async def exact(probe: Probe) -> None:
    recorded = await api.known(probe)
    holds(await log(probe), recorded, "the log")


@api.must("TERMINAL", "A finished run's log ends with its one `run.completed`.")
async def terminal(probe: Probe) -> None:
    kinds = [event["type"] for event in await finished_log(probe)]
    same(
        [number for number, kind in enumerate(kinds, 1) if kind == "run.completed"],
        [len(kinds)],
        "its places",
    )


@api.must("PAGES", "JSON pages of at most `limit` events, chained by `next_after_sequence`, give the log.")
async def pages(probe: Probe) -> None:
    expected, seen, after = await finished_log(probe), list[Any](), 0
    limit = min(500, len(expected) // 4 + 1)
    needs(len(expected) < limit * (MAX_PAGES - 1), "a shorter run")
    for _ in range(MAX_PAGES):
        page = await probe.read(
            EVENTS, headers={"Accept": "application/json"}, after_sequence=after, limit=limit
        )
        require(len(page["events"]) <= limit, "the page's length", f"at most {limit}", len(page["events"]))
        seen += page["events"]
        if not page["events"] or (after := page.get("next_after_sequence")) is None:
            break
    same(seen, expected, "the paged events")


@api.must("SSE-FRAMING", "Each message of the stream has its sequence as `id`, and the name `ade.event`.")
async def sse_framing(probe: Probe) -> None:
    await finished_log(probe)
    answer = await live(probe)
    same(answer.media_type, SSE, "Content-Type")
    check_framing(answer.messages)


@api.must("SSE-EQUAL", "The stream gives the log.")
async def sse_equal(probe: Probe) -> None:
    expected = await finished_log(probe)
    same((await live(probe)).events, expected, "the streamed events")


async def check_resume(probe: Probe, arguments: Any) -> None:
    expected = await finished_log(probe)
    needs(len(expected) > 2, "a run of three events or more")
    for cut in sorted({1, len(expected) // 2, len(expected) - 1}):
        answer = await live(probe, **arguments(cut))
        same(answer.events, expected[cut:], f"the events after {cut}")
        check_framing(answer.messages, cut + 1)


@api.must("RESUME-QUERY", "`after_sequence` resumes the stream with exactly the rest.")
async def resume_query(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"after_sequence": cut})


@api.must("RESUME-HEADER", "`Last-Event-ID` resumes the stream with exactly the rest.")
async def resume_header(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"headers": {"Last-Event-ID": str(cut)}})


@api.must("RESUME-PRECEDENCE", "`after_sequence` wins over `Last-Event-ID`, also when it is 0.")
async def resume_precedence(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"after_sequence": cut, "headers": {"Last-Event-ID": "2"}})
    same(
        [m.id for m in (await live(probe, {"Last-Event-ID": "2"}, after_sequence=0)).messages[:1]],
        ["1"],
        "the first id",
    )


@api.must("LIVE", "The stream replays what is stored, and then gives new events as they come.")
async def follows(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:2])
    name, attached = probe.ids["run_id"], asyncio.Event()
    reading = Reading(until=ends_with("run.completed"), on_message=attached.set)
    reader = asyncio.create_task(probe.call(EVENTS, stream=True, reading=reading, **probe.ids))
    reader.add_done_callback(lambda _: attached.set())
    try:
        await attached.wait()
        await probe.extension(api.record, **api.recording(probe, name, events(name)[2:]))
        holds((await reader).expect(200).events, events(name), "the streamed events")
    finally:
        reader.cancel()


@api.must("CREATE", "A new run is `queued`, and polling it reaches a terminal status.")
async def creates(probe: Probe) -> None:
    created = (await create(probe, "createRun", stream=False)).json
    same(created["status"], "queued", "status")
    deadline = time.monotonic() + probe.config.run_timeout
    ids = {**place(probe), "run_id": created["run_id"]}
    while (status := (await probe.read(RUN, **ids))["run"]["status"]) in ("queued", "building", "running"):
        require(
            time.monotonic() < deadline,
            "the run's status",
            f"a terminal one within {probe.config.run_timeout:g} s",
            status,
        )
        await asyncio.sleep(0.2)


@api.must(
    "CREATE-STREAM",
    "With `stream=true`, one stream goes from `run.queued` through the build to `run.completed`.",
)
async def create_stream(probe: Probe) -> None:
    answer = await create(probe, "createRun", stream=True)
    same(answer.media_type, SSE, "Content-Type")
    require(
        "no-cache" in answer.headers.get("cache-control", ""),
        "Cache-Control",
        "no-cache",
        answer.headers.get("cache-control"),
    )
    check_framing(answer.messages)
    kinds = [event["type"] for event in answer.events]
    same(kinds[:1] + kinds[-1:], ["run.queued", "run.completed"], "the first and last types")
    require(any(kind.startswith("build.") for kind in kinds), "the types", "the build's among them", kinds)


@api.must("BUILD", "A new build has an id.")
async def build(probe: Probe) -> None:
    created = (await create(probe, "createBuild", stream=False)).json
    require(created.get("build_id"), "the build", "a build_id", created)


@api.must("BUILD-STREAM", "A build's stream has only `build.*` events and the build's console lines.")
async def build_stream(probe: Probe) -> None:
    found = (await create(probe, "createBuild", stream=True)).events
    same([event["type"] for event in found[-1:]], ["build.completed"], "the last type")
    for event in found:
        own = event["type"].startswith("build.") or (
            event["type"] == "console.line" and event["payload"]["scope"] == "build"
        )
        require(own, "an event", "one of the build", event)


@api.full("STAMPS", "Each event has its sequence, an id of its own, and the run's ids.")
async def stamps(probe: Probe) -> None:
    found = await finished_log(probe)
    holds(found, [{**probe.ids, "sequence": number} for number in range(1, len(found) + 1)], "the log")
    same(len({event["event_id"] for event in found}), len(found), "the number of different event ids")


@api.full("ENDS", "A finished run's stream ends, resuming at its end is 204, and its last page has no next.")
async def ends(probe: Probe) -> None:
    last = len(await finished_log(probe))
    require((await live(probe)).ended, "the stream", "its end", "still open")
    (await probe.call(EVENTS, stream=True, headers={"Last-Event-ID": str(last)}, **probe.ids)).expect(204)
    same(
        (await probe.read(EVENTS, after_sequence=last - 1, limit=1))["next_after_sequence"],
        None,
        "next_after_sequence",
    )


@api.full("PLACE", "A run is 404 under another workspace or configuration, as is an unknown configuration.")
async def misplaced(probe: Probe) -> None:
    for name in ("workspace_id", "configuration_id"):
        for route in (RUN, EVENTS):
            (await probe.call(route, **probe.ids | {name: probe.unused_id()})).expect(404)
    if probe.config.allow_writes:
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
    holds((await probe.read(RUN))["summary"], expected, "summary")


@api.full("CANCEL", "A cancel ends an open run with one `run.completed`, and is 409 on a finished one.")
async def cancel(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:2])
    (await probe.call("cancelRun", **probe.ids)).expect(200)
    holds(
        (await log(probe))[2:],
        [{"type": "run.completed", "payload": {"status": "canceled"}}],
        "the last events",
    )
    (await probe.call("cancelRun", **probe.ids)).expect(409)


@api.full("REUSE", "A second run reuses the build, and an unknown document is 400.")
async def reuse(probe: Probe) -> None:
    await create(probe, "createBuild", stream=True)
    created = next(
        e for e in (await create(probe, "createRun", stream=True)).events if e["type"] == "build.created"
    )
    holds(created["payload"], {"reason": "reuse_ok", "should_build": False}, "build.created")
    (await probe.call("createRun", body={"document_ids": [probe.unused_id()]}, **place(probe))).expect(400)


@api.full("STORAGE", "An upload comes back as a download through its signed URL, and an altered URL is 403.")
async def storage(probe: Probe) -> None:
    content = "name\nCafé\n".encode()
    stored = await probe.upload("table.csv", content)
    url = (await probe.call("getDownloadUrl", object_id=stored["object_id"])).expect().json["url"]
    download = (await probe.download(url)).expect(200)
    same(download.body, content, "the content")
    same(
        download.headers.get("content-disposition", "").partition(";")[0], "attachment", "Content-Disposition"
    )
    (await probe.download(url[:-2])).expect(403)
