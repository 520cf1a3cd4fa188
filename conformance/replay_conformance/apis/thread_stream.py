"""Agent threads: the stream."""

from copy import deepcopy
from typing import Any

from replay_conformance.apis.threads import (
    ENVELOPE,
    EVENTS,
    NOTES,
    PAYLOADS,
    TYPES,
    api,
    as_streamed,
    day_before,
    feed,
    joined_deltas,
    streamed,
    whole_feed,
)
from replay_conformance.cases import objects_in
from replay_conformance.exchange import SSE
from replay_conformance.fixtures.threads import DAYS, events
from replay_conformance.live import first_messages
from replay_conformance.probe import Probe
from replay_conformance.verdicts import holds, needs, require, same
from replay_contracts import wire
from replay_contracts.documents import examples


@api.core("REPLAYS", ENVELOPE, "A thread whose history has an assistant's message has events in its stream.")
@api.on_each
async def _replays(probe: Probe) -> None:
    roles = [message["role"] for message in (await day_before(probe))["messages"]]
    needs("assistant" in roles and probe.subject.finished, "a thread with an assistant's message")
    answer = await whole_feed(probe)
    if not answer.messages and not answer.ended:  # It may only be slow.
        answer = await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=first_messages(probe, 1))
    require(answer.messages, "the stream", "the events of that message", answer.body)


@api.core(
    "FRAMING",
    ENVELOPE,
    "Each message of the stream has an `id` and its event's type as its name, and comes once.",
)
@api.on_each
async def framing(probe: Probe) -> None:
    answer = await whole_feed(probe)
    same(answer.media_type, SSE, "Content-Type")
    for message in needs(answer.messages, "a thread whose stream has events"):
        require(message.id, "a message", "an id", message.data)
        same(message.event, message.json["type"], "the event name")
    # One stored event may be told as several, which then share its id.
    told = [(message.id, message.data) for message in answer.messages]
    same(len(set(told)), len(told), "the number of messages that are not repeats")


@api.core("TYPES", "Event Type Set", "The stream has only the nine types, and each event names its thread.")
@api.on_each
async def types(probe: Probe) -> None:
    event: wire.DialectEvent
    for event in await streamed(probe):
        require(event["type"] in TYPES, "the type", f"one of {', '.join(TYPES)}", event["type"])
        same(event.get("threadId"), probe.ids["threadId"], "threadId")


@api.core("EXACT", PAYLOADS, "The stream gives the events that were recorded, in their order.")
@api.on_each
async def exact(probe: Probe) -> None:
    expected = as_streamed(probe.recorded())
    holds((await whole_feed(probe)).events, expected, "the events")


@api.core("UNFINISHED", ENVELOPE, "While a run goes on, the stream gives its events so far.")
async def unfinished(probe: Probe) -> None:
    probe.subject = await api.fixture(probe, "unfinished")
    expected = as_streamed(probe.recorded())
    reading = first_messages(probe, len(expected))
    answer = await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=reading)
    holds(answer.expect(200).events[: len(expected)], expected, "the events")


@api.core("MESSAGE-ORDER", PAYLOADS, "A message's content comes after its start and before its end.")
@api.on_each
async def message_order(probe: Probe) -> None:
    await streamed(probe, "TEXT_MESSAGE_END")
    last: dict[str, str] = {}
    for event in await streamed(probe):
        if event["type"].startswith("TEXT_MESSAGE_"):
            is_open = last.get(event["messageId"], "TEXT_MESSAGE_END") != "TEXT_MESSAGE_END"
            require(
                is_open or event["type"] == "TEXT_MESSAGE_START", "an event", "its message to be open", event
            )
            last[event["messageId"]] = event["type"]


@api.should(
    "RUN-ORDER", "An event names a run that has started, and a step finishes after it starts.", PAYLOADS
)
@api.on_each
async def run_order(probe: Probe) -> None:
    found: list[wire.DialectEvent] = await streamed(probe)
    needs(found[0]["type"] == "RUN_STARTED", "a stream that begins with `RUN_STARTED`")
    runs, steps = set(), set()
    for event in found:
        if event["type"] == "RUN_STARTED":
            runs.add(event["runId"])
        elif event["type"] == "STEP_STARTED":
            steps.add(event["stepName"])
        elif event["type"] == "STEP_FINISHED":
            require(event["stepName"] in steps, "stepName", "that of a step that started", event)
        require(event.get("runId") in (None, *runs), "runId", "that of a run that started", event)


@api.should("DELTAS", "Deltas are increments: joined, they are the message's answer.", NOTES)
@api.on_each
async def deltas(probe: Probe) -> None:
    texts = joined_deltas(await streamed(probe))
    ends: dict[str, wire.DialectTextMessageEnd] = {
        event["messageId"]: event for event in await streamed(probe, "TEXT_MESSAGE_END")
    }
    for name in needs([name for name in ends if texts.get(name)], "a message with deltas"):
        same(texts[name], ends[name]["workerAgentOutput"]["answer"], "the joined deltas")


@api.core("MESSAGE-END", NOTES, "`TEXT_MESSAGE_END` has `workerAgentOutput`, and no `stage` or `model`.")
@api.on_each
async def message_end(probe: Probe) -> None:
    event: wire.DialectTextMessageEnd
    for event in await streamed(probe, "TEXT_MESSAGE_END"):
        require(event.get("workerAgentOutput"), "the event", "workerAgentOutput", event)
        same(sorted(event.keys() & {"stage", "model"}), [], "the forbidden fields")


@api.core("TOOL-RESULT", PAYLOADS, "`TOOL_CALL_RESULT` has the `toolAgentOutput` of its own call.")
@api.on_each
async def tool_result(probe: Probe) -> None:
    event: wire.DialectToolCallResult
    for event in await streamed(probe, "TOOL_CALL_RESULT"):
        holds(event, {"toolAgentOutput": {"tool_call_id": event["toolCallId"]}}, "the event")


@api.full("RESUME", "`Last-Event-ID` resumes with exactly the rest, and at the end of an idle thread is 204.")
async def resume(probe: Probe) -> None:
    await api.known(probe)
    whole = await feed(probe)
    require(whole.ended, "an idle thread's stream", "its end", "still open")
    for cut in (1, 4, 14):
        rest = await feed(probe, headers={"Last-Event-ID": str(whole.messages[cut - 1].id)})
        same(rest.events, whole.events[cut:], f"the events after {cut}")
    last = {"Last-Event-ID": str(whole.messages[-1].id)}
    (await probe.call(EVENTS, thread_id=probe.ids["threadId"], headers=last)).expect(204)


@api.full("ONE-RUN", "`runId` keeps the stream to that run.")
async def one_run(probe: Probe) -> None:
    await api.known(probe)
    expected = [event for event in (await feed(probe)).events if event["runId"] == min(DAYS)]
    same((await feed(probe, runId=min(DAYS))).events, expected, "the events")


@api.full(
    "STOCK", "`protocol=ag-ui` gives stock events back as they came, and the dialect fills in their outputs."
)
async def stock(probe: Probe) -> None:
    def every_type(name: str) -> list[Any]:
        found = [event for event in examples("ThreadEvent") if event["type"] != "RUN_ERROR"]
        found = deepcopy(found)
        for holder in objects_in(found):
            if "threadId" in holder:
                holder["threadId"] = name
        return found

    recorded = await api.known(probe, every_type)
    same((await feed(probe, protocol="ag-ui")).events, recorded, "the stock events")
    derived = {
        "toolAgentOutput": {
            "tool_name": "free_berths",
            "tool_call_args": {"metres": 14},
            "result_summary": "B7, C2",
        }
    }
    results: list[wire.DialectToolCallResult] = await streamed(probe, "TOOL_CALL_RESULT")
    holds(results, [derived], "the tool results")


@api.full(
    "CANCEL",
    "A second run is 409 while one is active; a cancel ends that with `RUN_ERROR` and keeps its text.",
)
async def cancel(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:4])
    name = probe.ids["threadId"]
    (await probe.call(api.record, **api.recording(probe, name, events(name)[:1]))).expect(409)
    (await probe.call("cancelAgentRun", thread_id=name)).expect(200)
    same([event["type"] for event in (await feed(probe)).events[4:]], ["RUN_ERROR"], "the last types")
    holds((await day_before(probe))["messages"], [{"content": "Is i"}], "messages")
