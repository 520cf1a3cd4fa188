"""Agent threads: how to find and read one."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from replay_conformance import cases
from replay_conformance.exchange import SSE, Exchange
from replay_conformance.fixtures.threads import DAYS as DAYS
from replay_conformance.fixtures.threads import FIXTURES
from replay_conformance.fixtures.threads import events as events
from replay_conformance.probe import OWN_PREFIX, Probe, Subject, operation
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, needs, require
from replay_contracts import wire
from replay_contracts.documents import variants

EVENTS, HISTORY, SIGN, START = "streamThreadEvents", "getThreadHistory", "getAttachmentUrl", "startAgentRun"
TYPES = sorted(variant["properties"]["type"]["const"] for variant in variants("DialectEvent"))
MAX_DAYS = 10
QUIET_SECONDS = 1.5
ENVELOPE = "SSE Envelope"
PAYLOADS = "Event Payload Schemas"
NOTES = "Compatibility Notes"
HISTORY_ROUTE = "Route Semantics: history"
HISTORY_SCHEMA = "History Response Schema"
SIGNING = "Route Semantics: signed-url"


async def discover(probe: Probe) -> Ids | None:
    answer = await probe.call(HISTORY)
    name = (
        answer.json.get("snapshot", {}).get("threadId")
        if answer.ok and isinstance(answer.json, dict)
        else None
    )
    return {"threadId": name} if name else None


async def survey(probe: Probe) -> list[Subject]:
    """From Replay's own list; else the latest thread, which is all that the source offers."""
    threads: list[wire.ThreadSummary] = (await probe.call("listThreads")).field_list("threads")
    found = [
        Subject(
            {"threadId": name}, finished=each.get("status") != "running", size=each.get("messageCount") or 0
        )
        for each in threads
        if isinstance(name := each.get("threadId"), str) and not name.startswith(OWN_PREFIX)
    ]
    if found:
        return shortlist(found)
    latest = await discover(probe)
    return [Subject(latest)] if latest and not latest["threadId"].startswith(OWN_PREFIX) else []


async def _talk_to_agent(probe: Probe) -> Subject:
    """The source names this route without its body, so the suite tries AG-UI's."""
    name = probe.new_id()
    question = {"id": "question", "role": "user", "content": "Say hello."}
    body = {"threadId": name, "runId": "first", "messages": [question], "tools": [], "context": []}
    reading = Reading(quiet=probe.config.timeout, seconds=probe.config.run_timeout)
    started = await probe.call(START, body=body | {"state": {}, "forwardedProps": {}}, reading=reading)
    if not started.ok:
        probe.note(f"threads: POST {operation(START).path} answered {started.summary}")
        raise Lacks("an agent that takes AG-UI's input")
    if started.media_type != SSE:
        await probe.call(EVENTS, thread_id=name, reading=reading)  # Wait for the run's end.
    return Subject({"threadId": name})


api = Api(
    "threads",
    "TH",
    read=HISTORY,
    record="recordThreadEvents",
    ids_for=lambda _, name: {"threadId": name},
    events_for=events,
    discover=discover,
    ends=False,
    fixtures=FIXTURES,
    survey=survey,
    create=_talk_to_agent,
)


async def feed(probe: Probe, **arguments: Any) -> Exchange:
    """A server may keep the stream open for later runs, so silence ends the reading."""
    reading = Reading(quiet=QUIET_SECONDS)
    answer = await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=reading, **arguments)
    return answer.expect(200)


async def whole_feed(probe: Probe) -> Exchange:
    # An active run's stream stays open for certain, and any start of it serves the checks.
    reading = Reading(quiet=QUIET_SECONDS if probe.subject.finished else QUIET_SECONDS / 10)
    return (await probe.recall(EVENTS, thread_id=probe.ids["threadId"], reading=reading)).expect(200)


async def streamed(probe: Probe, kind: str | None = None) -> list[Any]:
    found = [event for event in (await whole_feed(probe)).events if kind in (None, event.get("type"))]
    return list(needs(found, f"a thread whose stream has {kind or 'events'}"))


async def day_before(probe: Probe, before: str | None = None) -> wire.HistoryDay:
    return (await probe.recall(HISTORY, before=before, **probe.ids)).json_as(wire.AgentHistory)["snapshot"]


async def days(probe: Probe) -> list[wire.HistoryDay]:
    found = [await day_before(probe)]
    if not (found[0]["day"] or found[0]["messages"] or probe.subject.recorded):
        # Has it none, or does history lose them? A run that has not finished may not be there yet.
        kinds = {event["type"] for event in (await whole_feed(probe)).events}
        await day_before(probe)  # A failure shows this request.
        require(
            not kinds >= {"TEXT_MESSAGE_END", "RUN_FINISHED"}, "history", "the stream's messages", found[0]
        )
        raise Lacks("a thread with messages")
    while found[-1]["hasMore"] and found[-1]["day"] and len(found) < MAX_DAYS:
        found.append(await day_before(probe, found[-1]["day"]))
    return found


async def attachment(probe: Probe) -> tuple[str, str]:
    """The configured one; else an upload; else one that the user's history names."""
    if (given := probe.config.threads).bucket and given.path:
        return given.bucket, given.path
    with suppress(Lacks):
        stored = await probe.upload("note.csv", b"a note")
        return stored["bucket"], stored["path"]
    for subject in await api.samples(probe):
        for found in cases.objects_in((await probe.recall(HISTORY, **subject.ids)).json):
            if found.get("bucket") and str(found.get("path")).startswith("agent-inputs/"):
                return found["bucket"], found["path"]
    raise Lacks("`bucket` and `path` under [threads] in --config, or a message with an attachment")


async def an_attachment(probe: Probe) -> Ids:
    return dict(zip(("bucket", "path"), await attachment(probe), strict=True))


cases.ARGUMENTS[SIGN] = an_attachment


def as_streamed(recorded: list[Any]) -> list[Any]:
    return [{name: value for name, value in event.items() if name != "timestamp"} for event in recorded]


def joined_deltas(found: list[wire.DialectEvent]) -> dict[str, str]:
    """Each message's deltas, joined. A pair of surrogates may have been split between two."""
    texts: dict[str, str] = defaultdict(str)
    for event in found:
        if event["type"] == "TEXT_MESSAGE_START":
            texts[event["messageId"]] = ""
        elif event["type"] == "TEXT_MESSAGE_CONTENT":
            texts[event["messageId"]] += event["delta"]
    return {
        name: text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
        for name, text in texts.items()
    }


async def refused(probe: Probe, **parameters: Any) -> None:
    answer = await probe.call(SIGN, valid=False, **parameters)
    answer.expect(*([403] if probe.config.full else [400, 403, 404, 422]))
