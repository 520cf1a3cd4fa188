"""Workflow replay: pages, cursors and frames."""

from collections import defaultdict
from typing import Any

from replay_conformance.apis.workflows import (
    ATTACHMENTS,
    CURSORS,
    MALFORMED,
    PAGE,
    PAGED,
    SCOPE,
    api,
    choose_long,
    each_route,
    first_cursor,
    items,
    one_page,
    pages,
    whole,
)
from replay_conformance.fixtures.workflows import frames
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import holds, needs, require, rising, same
from replay_contracts import wire


@api.core("IDENTITY", PAGED, "Every page names the run, and one and the same conversation.")
@api.on_each
async def identity(probe: Probe) -> None:
    found = await pages(probe, 10)
    expected = (probe.subject.recorded or found)[0]["conversation_id"]
    for page in found:
        holds(page, {"workflow_run_id": probe.ids["run_id"], "conversation_id": expected}, "the page")


@api.core("EXACT", PAGED, "The pages hold the frames that were recorded, in their order.")
@api.on_each
async def exact(probe: Probe) -> None:
    recorded = probe.recorded()
    holds(await whole(probe), recorded, "items")


@api.core("ONE-RUN", SCOPE, "No frame of a replay names another run.")
@api.on_each
async def one_run(probe: Probe) -> None:
    places = filter(None, (frame.get("workflow") for frame in await whole(probe)))
    named = {name for place in places if (name := place.get("workflow_run_id"))}
    needs(named, "a run whose frames name their run")
    same(sorted(named), [probe.ids["run_id"]], "the frames' workflow_run_id")


@api.must("EVENT-IDS", "`event_id` rises within each `stream_id`.", profile="full", level="SHOULD")
async def event_ids(probe: Probe) -> None:
    by_stream = defaultdict(list)
    for frame in await whole(probe):
        by_stream[frame.get("stream_id")].append(frame.get("event_id"))
    for ids in by_stream.values():
        rising([number for number in ids if number is not None], "event_id")


@api.core("LIMIT", PAGED, "A page holds at most `limit` frames, which may be 1 to 1,000.")
async def limit(probe: Probe) -> None:
    probe.wants(len(await whole(probe)) > 3, "a run of four frames or more")
    for size in (1, 2, 1000):
        for page in await pages(probe, size):
            require(len(page["items"]) <= size, "the page's length", f"at most {size}", len(page["items"]))


@api.core("DEFAULT-LIMIT", PAGED, "`limit` is 500 by default, and no page holds more than 1,000 frames.")
async def default_limit(probe: Probe) -> None:
    found = await choose_long(probe)
    with probe.part():
        same((await one_page(probe))["items"], found[:500], "the default page")
    with probe.part("limit=1001"):
        needs(len(found) > 1000, "a run of over 1,000 frames")
        beyond = await probe.call(PAGE, limit=1001, valid=False, **probe.ids)
        if not beyond.refused:
            length = len(beyond.expect().json_as(wire.WorkflowReplayPage)["items"])
            require(length <= 1000, "the page's length", "at most 1000", length)


@api.core("PAGING", PAGED, "A cursor starts right after the last frame of its page, whatever the page size.")
async def paging(probe: Probe) -> None:
    expected = await whole(probe)
    needs(len(expected) > 1, "a run of two frames or more")
    for size in (1, 2, 10):
        seen = items(await pages(probe, size))
        same(seen, expected[: max(len(seen), 2)], f"the frames in pages of {size}")


@api.core("END", CURSORS, "`next_cursor` is null when no frame follows, and not before.")
@api.on_each
async def end(probe: Probe) -> None:
    total = len(await whole(probe))
    found = await pages(probe, min(1000, total // 3 + 1))
    same(len(items(found)), total, "the frames up to the null cursor")
    same(found[-1]["next_cursor"], None, "the last next_cursor")


@api.core("CURSOR-REUSE", PAGED, "A cursor gives the same page each time.")
async def cursor_reuse(probe: Probe) -> None:
    cursor = await first_cursor(probe)
    first = await one_page(probe, limit=2, cursor=cursor)
    same((await one_page(probe, limit=2, cursor=cursor))["items"], first["items"], "the second read")


@api.core("CURSOR-MALFORMED", PAGED, "A malformed cursor is 400.")
async def cursor_malformed(probe: Probe) -> None:
    (await probe.call(PAGE, cursor=MALFORMED, **probe.ids)).expect(400)


@api.core("CURSOR-SCOPE", CURSORS, "Another run's cursor is 400.")
async def cursor_scope(probe: Probe) -> None:
    async def is_another(subject: Subject) -> bool:
        return subject.ids != own

    cursor, own = await first_cursor(probe), probe.ids
    await api.choose(probe, "other", is_another, "`other_id` under [workflows] in --config")
    needs(probe.ids != own, "a second run")
    await each_route(probe, 400, cursor=cursor)


@api.core("ATTACHMENTS", ATTACHMENTS, "Every attachment has an `object_id`.")
@api.on_each
async def attachments(probe: Probe) -> None:
    replayed: list[Any] = await whole(probe)  # The source lets a frame of any kind have them.
    holders = [
        part
        for frame in replayed
        for part in (frame, frame.get("final"), frame.get("tool"))
        if isinstance(part, dict)
    ]
    found: list[wire.WorkflowAttachment] = [
        attachment for holder in holders for attachment in holder.get("attachments") or ()
    ]
    for attachment in needs(found, "a run with an attachment"):
        require(attachment.get("object_id"), "the attachment", "an object_id", attachment)


@api.full("FULL-LAST-PAGE", "A last page that is full has a null cursor.")
async def full_last_page(probe: Probe) -> None:
    recorded = await api.known(probe)
    same((await one_page(probe, limit=len(recorded)))["next_cursor"], None, "next_cursor")


@api.full("CURSOR-ALTERED", "An altered cursor is 400.")
async def cursor_altered(probe: Probe) -> None:
    cursor = await first_cursor(probe)
    await each_route(probe, 400, cursor=("B" if cursor[0] == "A" else "A") + cursor[1:])


@api.full("LIMIT-RANGE", "A `limit` outside 1 to 1,000 is 400, which names it.")
async def limit_range(probe: Probe) -> None:
    for wrong in (0, 1001, "many"):
        holds(
            (await probe.call(PAGE, limit=wrong, **probe.ids)).expect(400).json_as(wire.Problem),
            {"parameter": "limit"},
            "the problem",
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
