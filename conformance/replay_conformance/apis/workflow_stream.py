"""Workflow replay: the stream."""

from replay_conformance.apis.workflows import (
    MALFORMED,
    STREAM,
    STREAMED,
    api,
    choose_long,
    one_page,
    stream,
    whole,
)
from replay_conformance.exchange import SSE
from replay_conformance.live import first_messages
from replay_conformance.probe import Probe
from replay_conformance.transport import Reading
from replay_conformance.verdicts import holds, needs, require, same, same_but_for_nulls


@api.core(
    "LONG", STREAMED, "A run of more frames than a page can hold comes whole, in pages and as a stream."
)
async def long_run(probe: Probe) -> None:
    found = await choose_long(probe)
    probe.wants(len(found) > 1000, "a run of over 1,000 frames")
    if probe.subject.recorded:
        holds(found, probe.subject.recorded, "items")
    same_but_for_nulls((await stream(probe, len(found))).events, found, "the streamed frames")


@api.core("UNFINISHED", STREAMED, "An unfinished run gives its frames so far, in pages and as a stream.")
async def unfinished(probe: Probe) -> None:
    await api.choose_unfinished(probe)
    found = await whole(probe)
    if probe.subject.recorded:
        holds(found, probe.subject.recorded, "items")
    needs(found, "an unfinished run with frames")
    cursor = (await one_page(probe, limit=1))["next_cursor"]
    for start, given in [(0, None), (1, cursor)] if cursor and len(found) > 1 else [(0, None)]:
        rest = found[start:]
        answer = await probe.call(STREAM, cursor=given, reading=first_messages(probe, len(rest)), **probe.ids)
        same_but_for_nulls(answer.expect(200).events[: len(rest)], rest, "the streamed frames")


@api.core("CURSOR-FIRST", STREAMED, "The stream refuses a bad cursor with 400, before its first byte.")
async def cursor_first(probe: Probe) -> None:
    (await probe.call(STREAM, cursor=MALFORMED, reading=Reading(status_only=True), **probe.ids)).expect(400)


@api.core(
    "STREAM-FRAMING", STREAMED, "The stream is `text/event-stream`, and its messages have no event name."
)
@api.on_each
async def stream_framing(probe: Probe) -> None:
    answer = await stream(probe, 1)
    same(answer.media_type, SSE, "Content-Type")
    probe.wants(answer.messages, "a run with frames")
    names = {message.event or "message" for message in answer.messages} - {"message"}
    require(not names, "the event names", "none", sorted(names))


@api.core(
    "STREAM-EQUAL", STREAMED, "The stream gives the frames of the pages, in their order, and no others."
)
@api.on_each
async def stream_equal(probe: Probe) -> None:
    expected = await whole(probe)
    probe.wants(expected, "a run with frames")
    same_but_for_nulls((await stream(probe, len(expected))).events, expected, "the streamed frames")


@api.core("STREAM-CURSOR", STREAMED, "With a cursor, the stream gives exactly the rest.")
async def stream_cursor(probe: Probe) -> None:
    expected = await whole(probe)
    needs(len(expected) > 1, "a run of two frames or more")
    for cut in sorted({1, min(len(expected) - 1, 1000)}):
        page = await one_page(probe, limit=cut)
        rest = expected[len(page["items"]) :]
        same_but_for_nulls(
            (await stream(probe, len(rest), cursor=page["next_cursor"])).events, rest, "the streamed frames"
        )


@api.core("STREAM-ENDS", STREAMED, "The stream ends after the run's last frame.")
async def stream_ends(probe: Probe) -> None:
    answer = (await probe.call(STREAM, reading=Reading(), **probe.ids)).expect(200)
    require(answer.ended, "the stream", "its end", f"still open after {len(answer.messages)} frames")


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
