"""Runs: the stream, live and resumed."""

from contextlib import suppress

from replay_conformance.apis.runs import (
    EVENTS,
    STREAMING,
    api,
    check_framing,
    check_resume,
    ends_with,
    finished_log,
    live,
    log,
    start_run,
    wait_for_end,
)
from replay_conformance.exchange import SSE, Exchange
from replay_conformance.fixtures.runs import events
from replay_conformance.live import first_messages, follow
from replay_conformance.probe import Probe
from replay_conformance.requirements import Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, holds, needs, require, same, same_but_for_nulls
from replay_contracts import wire


@api.core(
    "SSE-FRAMING", STREAMING, "Each message of the stream has its sequence as `id`, and the name `ade.event`."
)
@api.on_each
async def sse_framing(probe: Probe) -> None:
    await finished_log(probe)
    answer = await live(probe, headers={"Accept": "*/*"})  # The flag alone asks for the stream.
    same(answer.media_type, SSE, "Content-Type")
    require(answer.messages, "the stream", "messages", answer.body)
    check_framing(answer.messages)


@api.core("SSE-EQUAL", STREAMING, "The stream gives the log.")
@api.on_each
async def sse_equal(probe: Probe) -> None:
    expected = await finished_log(probe)
    same_but_for_nulls((await live(probe)).events, expected, "the streamed events")


@api.core(
    "RESUME-QUERY", STREAMING, "`after_sequence` resumes a finished run's stream with exactly the rest."
)
async def resume_query(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"after_sequence": cut})


@api.core(
    "RESUME-HEADER", STREAMING, "`Last-Event-ID` resumes a finished run's stream with exactly the rest."
)
async def resume_header(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"headers": {"Last-Event-ID": str(cut)}})


@api.core("RESUME-PRECEDENCE", STREAMING, "`after_sequence` wins over `Last-Event-ID`, also when it is 0.")
async def resume_precedence(probe: Probe) -> None:
    await check_resume(probe, lambda cut: {"after_sequence": cut, "headers": {"Last-Event-ID": "2"}})
    first = (await live(probe, {"Last-Event-ID": "2"}, after_sequence=0)).messages[:1]
    same([message.id for message in first], ["1"], "the first id")


@api.core("RESUME-UNFINISHED", STREAMING, "Both ways of resuming also work on a run that has not finished.")
async def resume_unfinished(probe: Probe) -> None:
    ways: dict[str, Ids] = {"after_sequence": {"after_sequence": 2}}
    ways["Last-Event-ID"] = {"headers": {"Last-Event-ID": "2"}}
    for way, arguments in ways.items():
        with probe.part(way):
            try:
                await api.choose_unfinished(probe)
                expected = (probe.subject.recorded or await log(probe))[2:]
                reading = first_messages(probe, len(needs(expected, "an unfinished run of three events")))
            except Lacks:
                if not probe.config.allow_writes:
                    raise
                probe.subject, expected = await start_run(probe), []
                reading = Reading(until=bool, linger=0, seconds=probe.config.run_timeout)
            answer = await probe.call(EVENTS, stream=True, reading=reading, **probe.ids | arguments)
            require(answer.expect(200).messages, "the stream", "the events after 2", answer.body)
            check_framing(answer.messages, 3)
            holds(answer.events[: len(expected)], expected, "the events after 2")


@api.core(
    "LIVE", STREAMING, "The stream replays what is stored, and then gives each new event before the next."
)
async def follows(probe: Probe) -> None:
    async def attach(reading: Reading) -> Exchange:
        return await probe.call(EVENTS, stream=True, reading=reading, **probe.ids)

    with suppress(Lacks):
        await api.known(probe, lambda name: events(name)[:2])
        *first, last = events(probe.ids["run_id"])
        answer = await follow(api, probe, attach, stored=2, later=[*first[2:5], last])
        check_framing(answer.messages)
        return holds(answer.events, [*first[:5], last], "the streamed events")
    probe.subject = await start_run(probe)
    answer = await attach(Reading(until=ends_with("run.completed"), seconds=probe.config.run_timeout))
    await wait_for_end(probe, probe.ids)
    same_but_for_nulls(answer.expect(200).events, await log(probe), "the streamed events")
    probe.wants(False, "a `seed_command` with `{action}`, to see that each event comes in time")
    return None


@api.full("ENDS", "A finished run's stream ends, resuming at its end is 204, and its last page has no next.")
async def ends(probe: Probe) -> None:
    last = len(await finished_log(probe))
    require((await live(probe)).ended, "the stream", "its end", "still open")
    (await probe.call(EVENTS, stream=True, headers={"Last-Event-ID": str(last)}, **probe.ids)).expect(204)
    page: wire.RunEventPage = await probe.read(EVENTS, after_sequence=last - 1, limit=1)
    same(page["next_after_sequence"], None, "next_after_sequence")
