"""Runs and builds: starting and cancelling them, and their documents."""

from replay_conformance.apis.runs import BUILDING, api, check_framing, create, log, place, wait_for_end
from replay_conformance.exchange import SSE
from replay_conformance.fixtures.runs import events
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import holds, require, same
from replay_contracts import wire


@api.core(
    "CREATE",
    "2.2 Create run without streaming",
    "A new run is `queued`, and polling it reaches a terminal status.",
)
async def creates(probe: Probe) -> None:
    created = (await create(probe, "createRun", stream=False)).json_as(wire.RunState)
    same(created["status"], "queued", "status")
    await wait_for_end(probe, {**place(probe), "run_id": created["run_id"]})


@api.core(
    "CREATE-STREAM",
    "2.1 Create and stream run",
    "With `stream=true`, one stream goes from `run.queued` through the build to `run.completed`.",
)
async def create_stream(probe: Probe) -> None:
    answer = await create(probe, "createRun", stream=True)
    same(answer.media_type, SSE, "Content-Type")
    caching = answer.headers.get("cache-control", "")
    require("no-cache" in caching, "Cache-Control", "no-cache", caching)
    check_framing(answer.messages)
    kinds = [event["type"] for event in answer.events]
    same(kinds[:1] + kinds[-1:], ["run.queued", "run.completed"], "the first and last types")
    require(any(kind.startswith("build.") for kind in kinds), "the types", "the build's among them", kinds)


@api.full("CREATE-LOG", "The stream of a new run is its log.")
async def create_log(probe: Probe) -> None:
    streamed: list[wire.AdeEvent] = (await create(probe, "createRun", stream=True)).events
    require(streamed, "the stream", "events", streamed)
    probe.subject = Subject({**place(probe), "run_id": streamed[0]["run_id"]})
    same(streamed, await log(probe), "the streamed events")


@api.core("BUILD", BUILDING, "A new build has an id.")
async def build(probe: Probe) -> None:
    created = (await create(probe, "createBuild", stream=False)).json_as(wire.Build)
    require(created.get("build_id"), "the build", "a build_id", created)


@api.core(
    "BUILD-STREAM",
    BUILDING,
    "A build's stream is framed like a run's, and has only `build.*` events and the build's console lines.",
)
async def build_stream(probe: Probe) -> None:
    answer = await create(probe, "createBuild", stream=True)
    same(answer.media_type, SSE, "Content-Type")
    check_framing(answer.messages)
    same([event["type"] for event in answer.events[-1:]], ["build.completed"], "the last type")
    for event in answer.events:
        is_line = event["type"] == "console.line" and (event.get("payload") or {}).get("scope") == "build"
        require(event["type"].startswith("build.") or is_line, "an event", "one of the build", event)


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
    created: wire.BuildCreatedEvent = next(
        e for e in (await create(probe, "createRun", stream=True)).events if e["type"] == "build.created"
    )
    holds(created["payload"], {"reason": "reuse_ok", "should_build": False}, "build.created")
    (await probe.call("createRun", body={"document_ids": [probe.unused_id()]}, **place(probe))).expect(400)


@api.full("STORAGE", "An upload comes back as a download through its signed URL, and an altered URL is 403.")
async def storage(probe: Probe) -> None:
    content = "name\nCafé\n".encode()
    stored = await probe.upload("table.csv", content)
    url = (
        (await probe.call("getDownloadUrl", object_id=stored["object_id"]))
        .expect()
        .json_as(wire.DownloadUrl)["url"]
    )
    download = (await probe.download(url)).expect(200)
    same(download.body, content, "the content")
    same(
        download.headers.get("content-disposition", "").partition(";")[0], "attachment", "Content-Disposition"
    )
    (await probe.download(url[:-2])).expect(403)
