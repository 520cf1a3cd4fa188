"""Workflow replay."""

from collections import defaultdict
from typing import Any

from replay_conformance.exchange import SSE, Exchange
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, holds, needs, require, rising, same
from replay_contracts.documents import examples

PAGE, STREAM = ROUTES = "getWorkflowReplayPage", "streamWorkflowReplay"
CONVERSATION = "7b1e4c52-90aa-4e0b-8d0c-5f2f6a1c3e77"
MAX_PAGES = 20
MALFORMED = "!not a cursor!"


def frames(run_id: str, deltas: int = 0) -> list[Any]:
    """One frame of every kind but `error`, after this many more deltas."""
    kinds = {frame["kind"]: frame for frame in examples("WorkflowFrame") if frame["kind"] != "error"}
    listed = [{**kinds["message.delta"], "delta": f"word {n} "} for n in range(deltas)] + list(kinds.values())
    own = {"conversation_id": CONVERSATION, "workflow": {"workflow_run_id": run_id}}
    return [{**frame, **own, "event_id": number} for number, frame in enumerate(listed, 1)]


async def replayable(probe: Probe, wanted: int, skip: str | None = None) -> str | None:
    for stream in (await probe.stored_streams())[:10]:
        if stream["id"] != skip and (await probe.call(PAGE, run_id=stream["id"], limit=1)).status == wanted:
            return str(stream["id"])
    return None


async def discover(probe: Probe) -> Ids | None:
    return {"run_id": name} if (name := await replayable(probe, 200)) else None


api = Api("workflows", "WF", PAGE, "recordWorkflowFrames", lambda _, name: {"run_id": name}, frames, discover)


async def pages(probe: Probe, limit: int | None) -> list[Any]:
    """Up to the last page, or up to as many as the suite reads."""
    found = [await probe.read(PAGE, limit=limit)]
    while found[-1]["next_cursor"] is not None and len(found) < MAX_PAGES:
        found.append(await probe.read(PAGE, limit=limit, cursor=found[-1]["next_cursor"]))
    return found


def items(found: list[Any]) -> list[Any]:
    return [item for page in found for item in page["items"]]


async def whole(probe: Probe) -> list[Any]:
    found = await pages(probe, 1000)
    if found[-1]["next_cursor"] is not None and all(len(page["items"]) == 1000 for page in found):
        raise Lacks(f"a run of at most {MAX_PAGES},000 frames")
    return items(found)


async def stream(probe: Probe, count: int, **parameters: Any) -> Exchange:
    reading = Reading(until=lambda messages: len(messages) >= count)
    return (await probe.call(STREAM, reading=reading, **probe.ids | parameters)).expect(200)


async def first_cursor(probe: Probe) -> str:
    return str(needs((await probe.read(PAGE, limit=1))["next_cursor"], "a run of two frames or more"))


async def each_route(probe: Probe, *statuses: int, **arguments: Any) -> None:
    for route in ROUTES:
        reading = Reading(until=bool) if route == STREAM else None
        (await probe.call(route, reading=reading, **probe.ids | arguments)).expect(*statuses)


@api.must("AUTHENTICATION", "Replay is refused without a token.")
async def authentication(probe: Probe) -> None:
    await each_route(probe, 401, 403, token="")


@api.must("SCOPE", "Replay needs the scope `conversations:read`, and no role header makes up for it.")
async def scope(probe: Probe) -> None:
    for headers in ({}, {"X-Tenant-Role": "owner"}):
        await each_route(probe, 401, 403, token=probe.token("unscoped_token"), headers=headers)


@api.must("ABSENT", "A run that does not exist is 404.")
async def absent(probe: Probe) -> None:
    await each_route(probe, 404, run_id=probe.unused_id())


@api.must("TENANT", "Another tenant's run is 404.")
async def tenant(probe: Probe) -> None:
    await each_route(probe, 404, token=probe.token("other_token"))


@api.must("TENANT-HEADERS", "The caller's own `X-Tenant-Id` and the role `viewer` are enough to replay.")
async def tenant_headers(probe: Probe) -> None:
    own = probe.config.tenant()
    await each_route(probe, 200, headers={"X-Tenant-Role": "viewer", **({"X-Tenant-Id": own} if own else {})})


@api.must("NO-ESCALATION", "The tenant headers cannot reach a tenant that the token does not hold.")
async def no_escalation(probe: Probe) -> None:
    headers = {
        "X-Tenant-Id": needs(probe.config.tenant(), "`tenant_id` in --config"),
        "X-Tenant-Role": "owner",
    }
    await each_route(probe, 400, 401, 403, 404, token=probe.token("other_token"), headers=headers)


@api.must("CONVERSATION", "A run with no conversation is 409.")
async def conversation(probe: Probe) -> None:
    if not (name := probe.config.workflows.unlinked_id):
        needs(probe.config.allow_writes, "`unlinked_id` under [workflows] in --config, or --allow-writes")
        await api.known(probe, lambda run: [{**frame, "conversation_id": None} for frame in frames(run)[:2]])
    await each_route(probe, 409, run_id=name or probe.ids["run_id"])


@api.must("IDENTITY", "Every page names the run, and one and the same conversation.")
async def identity(probe: Probe) -> None:
    found = await pages(probe, 10)
    expected = CONVERSATION if probe.subject.recorded else found[0]["conversation_id"]
    for page in found:
        holds(page, {"workflow_run_id": probe.ids["run_id"], "conversation_id": expected}, "the page")


@api.must("EXACT", "The pages hold the frames that were recorded, in their order.")
async def exact(probe: Probe) -> None:
    recorded = await api.known(probe)
    holds(await whole(probe), recorded, "items")


@api.must("ONE-RUN", "A replay holds the frames of one run only.")
async def one_run(probe: Probe) -> None:
    named = {(frame.get("workflow") or {}).get("workflow_run_id") for frame in await whole(probe)} - {None}
    require(len(named) <= 1, "the frames' workflow_run_id", "one run", sorted(named))


@api.should("EVENT-IDS", "`event_id` rises within each `stream_id`.")
async def event_ids(probe: Probe) -> None:
    by_stream = defaultdict(list)
    for frame in await whole(probe):
        by_stream[frame.get("stream_id")].append(frame.get("event_id"))
    for ids in by_stream.values():
        rising([number for number in ids if number is not None], "event_id")


@api.must("LIMIT", "A page holds at most `limit` frames.")
async def limit(probe: Probe) -> None:
    for size in (1, 3):
        for page in (await pages(probe, size))[:5]:
            require(len(page["items"]) <= size, "the page's length", f"at most {size}", len(page["items"]))


@api.must("DEFAULT-LIMIT", "`limit` is 500 by default, and no page holds more than 1,000 frames.")
async def default_limit(probe: Probe) -> None:
    if len(await whole(probe)) <= 1000:
        needs(probe.config.allow_writes, "a run of over 1,000 frames, or --allow-writes")
        await api.known(probe, lambda run: frames(run, 1000))
    same(len((await probe.read(PAGE))["items"]), 500, "the page's length")
    if (beyond := await probe.call(PAGE, limit=1001, valid=False, **probe.ids)).ok:
        require(
            len(beyond.json["items"]) <= 1000, "the page's length", "at most 1000", len(beyond.json["items"])
        )


@api.must("PAGING", "A cursor starts right after the last frame of its page, whatever the page size.")
async def paging(probe: Probe) -> None:
    expected = await whole(probe)
    for size in (1, 2, 7):
        seen = items(await pages(probe, size))
        same(seen, expected[: len(seen)], f"the frames in pages of {size}")


@api.must("END", "`next_cursor` is null when no frame follows, and not before.")
async def end(probe: Probe) -> None:
    total = len(await whole(probe))
    found = await pages(probe, min(1000, total // 3 + 1))
    same(len(items(found)), total, "the frames up to the null cursor")
    same(found[-1]["next_cursor"], None, "the last next_cursor")


@api.must("CURSOR-REUSE", "A cursor gives the same page each time.")
async def cursor_reuse(probe: Probe) -> None:
    cursor = await first_cursor(probe)
    first = await probe.read(PAGE, limit=2, cursor=cursor)
    same((await probe.read(PAGE, limit=2, cursor=cursor))["items"], first["items"], "the second read")


@api.must("CURSOR-MALFORMED", "A malformed cursor is 400.")
async def cursor_malformed(probe: Probe) -> None:
    (await probe.call(PAGE, cursor=MALFORMED, **probe.ids)).expect(400)


@api.must("CURSOR-FIRST", "The stream refuses a bad cursor with 400, before its first byte.")
async def cursor_first(probe: Probe) -> None:
    (await probe.call(STREAM, cursor=MALFORMED, reading=Reading(until=bool), **probe.ids)).expect(400)


@api.must("CURSOR-SCOPE", "Another run's cursor is 400.")
async def cursor_scope(probe: Probe) -> None:
    cursor, other = await first_cursor(probe), probe.config.workflows.other_id
    if not other and probe.subject.recorded:
        other = (await api.seed(probe)).ids["run_id"]
    other = other or await replayable(probe, 200, probe.ids["run_id"])
    await each_route(
        probe, 400, cursor=cursor, run_id=needs(other, "`other_id` under [workflows] in --config")
    )


@api.must("STREAM-FRAMING", "The stream is `text/event-stream`, and its messages have no event name.")
async def stream_framing(probe: Probe) -> None:
    answer = await stream(probe, 1)
    same(answer.media_type, SSE, "Content-Type")
    same(sorted({message.event or "message" for message in answer.messages}), ["message"], "the event names")


@api.must("STREAM-EQUAL", "The stream gives the frames of the pages, in their order, and no others.")
async def stream_equal(probe: Probe) -> None:
    expected = await whole(probe)
    same((await stream(probe, len(expected))).events, expected, "the streamed frames")


@api.must("STREAM-CURSOR", "With a cursor, the stream gives exactly the rest.")
async def stream_cursor(probe: Probe) -> None:
    rest = (await whole(probe))[1:]
    same(
        (await stream(probe, len(rest), cursor=await first_cursor(probe))).events, rest, "the streamed frames"
    )


@api.must("STREAM-ENDS", "The stream ends after the run's last frame.")
async def stream_ends(probe: Probe) -> None:
    answer = (await probe.call(STREAM, reading=Reading(), **probe.ids)).expect(200)
    require(answer.ended, "the stream", "its end", f"still open after {len(answer.messages)} frames")


@api.must("ATTACHMENTS", "Every attachment has an `object_id`.")
async def attachments(probe: Probe) -> None:
    holders = [
        part
        for frame in await whole(probe)
        for part in (frame, frame.get("final"), frame.get("tool"))
        if part
    ]
    found = [attachment for holder in holders for attachment in holder.get("attachments") or ()]
    for attachment in needs(found, "a run with an attachment"):
        require(attachment.get("object_id"), "the attachment", "an object_id", attachment)


@api.full("FULL-LAST-PAGE", "A last page that is full has a null cursor.")
async def full_last_page(probe: Probe) -> None:
    recorded = await api.known(probe)
    same((await probe.read(PAGE, limit=len(recorded)))["next_cursor"], None, "next_cursor")


@api.full("CURSOR-ALTERED", "An altered cursor is 400.")
async def cursor_altered(probe: Probe) -> None:
    cursor = await first_cursor(probe)
    await each_route(probe, 400, cursor=("B" if cursor[0] == "A" else "A") + cursor[1:])


@api.full("LIMIT-RANGE", "A `limit` outside 1 to 1,000 is 400, which names it.")
async def limit_range(probe: Probe) -> None:
    for wrong in (0, 1001, "many"):
        holds(
            (await probe.call(PAGE, limit=wrong, **probe.ids)).expect(400).json,
            {"parameter": "limit"},
            "the problem",
        )


@api.full("UNBUFFERED", "The stream tells caches and proxies not to hold it back.")
async def unbuffered(probe: Probe) -> None:
    holds(
        (await stream(probe, 1)).headers, {"cache-control": "no-cache", "x-accel-buffering": "no"}, "headers"
    )


@api.full(
    "BYTES",
    "Number spelling, key order, NUL, lone surrogates and unknown fields come back as they were sent.",
)
async def exact_bytes(probe: Probe) -> None:
    name, odd = probe.new_id(), rb'"z":[1.10,18446744073709551617,"\u0000\ud83d"],"a":{}'
    start = b'"schema":"public_sse_v1","kind":"lifecycle","status":"queued","event_id":1,"stream_id":"s",'
    frame = b'{%b"server_timestamp":"2026-05-04T09:00:00Z","conversation_id":"c",%b}' % (start, odd)
    (await probe.call(api.record, run_id=name, body=b'{"events":[%b]}' % frame)).expect(201)
    same(
        [message.data for message in (await stream(probe, 1, run_id=name)).messages],
        [frame],
        "the stream's data",
    )


@api.full(
    "REFUSED-FRAMES", "A frame with raw provider data, another run's id or an attachment with no id is 400."
)
async def refused_frames(probe: Probe) -> None:
    name = probe.new_id()
    first, *_, final = frames(name)
    nameless = {**final, "final": {"status": "completed", "attachments": [{"filename": "a"}]}}
    for frame in (
        {**first, "raw_event": {}},
        {**first, "payload": {}},
        frames(probe.unused_id())[0],
        nameless,
    ):
        (await probe.call(api.record, **api.recording(probe, name, [frame]))).expect(400)
