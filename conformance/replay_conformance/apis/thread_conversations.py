"""Threads as AG-UI clients need them: regenerating, stopping, resuming, and taking what they take."""

import time
from typing import Any

from replay_conformance.apis.thread_agent import ask
from replay_conformance.apis.threads import EVENTS, HISTORY, START, api
from replay_conformance.exchange import SSE, Exchange
from replay_conformance.probe import Probe
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, holds, needs, require, same
from replay_contracts import wire

CANCEL = "cancelAgentRun"
SLOW_SECONDS, ATTEMPTS = 0.3, 3
IMAGE = {"type": "image", "source": {"type": "url", "value": "https://example.invalid/quay.png"}}


def text(name: str, words: str) -> list[Any]:
    return [
        {"type": "TEXT_MESSAGE_START", "messageId": name, "role": "assistant"},
        {"type": "TEXT_MESSAGE_CONTENT", "messageId": name, "delta": words},
        {"type": "TEXT_MESSAGE_END", "messageId": name},
    ]


def run(name: str, *events: Any, **ending: Any) -> list[Any]:
    ids = {"threadId": name, "runId": "first"}
    return [{"type": "RUN_STARTED", **ids}, *events, {"type": "RUN_FINISHED", **ids, **ending}]


def failed_call() -> list[Any]:
    """pydantic-ai tells of a tool's failure in the event after its result."""
    claim = '{"pydantic_ai": {"outcome": "failed"}}'
    return [
        {"type": "TOOL_CALL_CHUNK", "toolCallId": "call", "toolCallName": "tides", "delta": "{}"},
        {"type": "TOOL_CALL_RESULT", "toolCallId": "call", "messageId": "result", "content": "No port."},
        {
            "type": "REASONING_ENCRYPTED_VALUE",
            "subtype": "message",
            "entityId": "result",
            "encryptedValue": claim,
        },
    ]


async def stock_events(probe: Probe, name: str, **arguments: Any) -> list[Any]:
    reading = Reading(seconds=probe.config.run_timeout)
    answer = await probe.call(EVENTS, thread_id=name, protocol="ag-ui", reading=reading, **arguments)
    return answer.expect(200).events


async def messages(probe: Probe, name: str) -> list[wire.SnapshotMessage]:
    return (
        (await probe.call(HISTORY, threadId=name)).expect().json_as(wire.AgentHistory)["snapshot"]["messages"]
    )


async def listed(probe: Probe, name: str) -> wire.ThreadSummary:
    threads = (await probe.call("listThreads", limit=1000)).expect().json_as(wire.ThreadPage)["threads"]
    return next(thread for thread in threads if thread["threadId"] == name)


async def start(probe: Probe, name: str, run_id: str = "next", **arguments: Any) -> Exchange:
    """Start a run on one message, which has no id."""
    body = {"threadId": name, "runId": run_id, "messages": [{"role": "user", "content": "Say hello."}]}
    answer = await probe.call(START, body=body, **arguments)
    if answer.status == 503:
        raise Lacks("a deployment with an agent")
    return answer


async def with_active_run(probe: Probe) -> str:
    await api.known(probe, lambda name: run(name)[:1])
    return str(probe.ids["threadId"])


@api.full("REGENERATE", "An answer that the next request leaves out is gone from history and from a reload.")
async def regenerate(probe: Probe) -> None:
    name, state = probe.new_id(), {"berth": "B7"}
    await api.append(probe, name, run(name, *text("old", "Replaced.")))
    await ask(probe, name, "second", "Say hello.", protocolVersion="1.0", state=state)
    ids = [message["id"] for message in await messages(probe, name)]
    require("old" not in ids, "the ids in history", "no replaced answer", ids)
    restoring = [{"messages": [{"id": "question"}]}, {"type": "STATE_SNAPSHOT", "snapshot": state}]
    holds((await stock_events(probe, name, runId="second"))[1:3], restoring, "what follows RUN_STARTED")


@api.full("SNAPSHOT", "History follows a `MESSAGES_SNAPSHOT` that renames a message.")
async def snapshot(probe: Probe) -> None:
    renamed = {
        "type": "MESSAGES_SNAPSHOT",
        "messages": [{"id": "kept", "role": "assistant", "content": "Rye."}],
    }
    await api.known(probe, lambda name: run(name, *text("streamed", "Rye."), renamed))
    same([message["id"] for message in await messages(probe, probe.ids["threadId"])], ["kept"], "the ids")


@api.full(
    "REPAIR", "`protocol=ag-ui` closes a step that was left open, and upgrades older and unknown types."
)
async def repair(probe: Probe) -> None:
    odd = [{"type": "STEP_STARTED", "stepName": "s"}, {"type": "TIDE_PROGRESS"}, {"type": "THINKING_START"}]
    await api.known(probe, lambda name: run(name, *odd))
    kinds = [event["type"] for event in await stock_events(probe, probe.ids["threadId"])]
    same(
        kinds[1:-1], ["STEP_STARTED", "RAW", "REASONING_START", "REASONING_END", "STEP_FINISHED"], "the types"
    )


@api.full("OTHER-RUN-ID", "A recorded run may finish under another `runId` than it began with.")
async def other_run_id(probe: Probe) -> None:
    await api.known(probe, lambda name: run(name, runId="another"))
    same((await listed(probe, probe.ids["threadId"]))["status"], "completed", "status")


@api.full("REOPEN", "With `reopen`, a resumed stream first repeats `RUN_STARTED` and the open starts.")
async def reopen(probe: Probe) -> None:
    await api.known(probe, lambda name: run(name, *text("answer", "Hello.")))
    events = await stock_events(probe, probe.ids["threadId"], reopen=True, headers={"Last-Event-ID": "3"})
    expected = ["RUN_STARTED", "TEXT_MESSAGE_START", "TEXT_MESSAGE_END", "RUN_FINISHED"]
    same([event["type"] for event in events], expected, "the types")


@api.full("ON-BUSY", "The 409 of a busy thread names `onBusy=replace`, which cancels the active run.")
async def on_busy(probe: Probe) -> None:
    name = await with_active_run(probe)
    detail = (await start(probe, name)).expect(409).json_as(wire.Problem)["detail"]
    require("onBusy=replace" in detail, "detail", "onBusy=replace", detail)
    (await start(probe, name, onBusy="replace")).expect(202)
    holds((await stock_events(probe, name, runId="first"))[-1], {"code": "canceled"}, "the first run's end")
    await stock_events(probe, name, runId="next")


@api.full("ON-DISCONNECT", "With `onDisconnect=cancel`, a run is canceled when its client leaves.")
async def on_disconnect(probe: Probe) -> None:
    times: list[float] = []
    timed = Reading(seconds=probe.config.run_timeout, on_message=lambda: times.append(time.monotonic()))
    (await start(probe, probe.new_id(), reading=timed)).expect(200)
    needs(times and times[-1] - times[0] >= SLOW_SECONDS, f"an agent that streams for {SLOW_SECONDS} s")
    for _ in range(ATTEMPTS):  # A busy server may finish a run before it sees that the client has left.
        name = probe.new_id()
        (await start(probe, name, onDisconnect="cancel", reading=Reading(until=bool, linger=0))).expect(200)
        code = (await stock_events(probe, name))[-1].get("code")
        if code == "canceled":
            break
    same(code, "canceled", "the code of the run's last event")


@api.full("CANCEL-RUN", "A cancel with `runId` ends that run only.")
async def cancel_run(probe: Probe) -> None:
    name = await with_active_run(probe)
    (await probe.call(CANCEL, thread_id=name, runId="earlier")).expect(409)
    (await probe.call(CANCEL, thread_id=name, runId="first")).expect(200)


@api.full("STREAM-URL", "`stream=true` answers with the run's stream, whatever `Accept` says.")
async def stream_url(probe: Probe) -> None:
    reading, headers = Reading(seconds=probe.config.run_timeout), {"Accept": "*/*"}
    answer = await start(probe, probe.new_id(), stream=True, reading=reading, headers=headers)
    same(answer.expect(200).media_type, SSE, "Content-Type")


@api.full("NO-ID", "A message with no `id` is taken, and is stored once when it is resent.")
async def no_id(probe: Probe) -> None:
    name = probe.new_id()
    for run_id in ("first", "second"):
        (await start(probe, name, run_id, reading=Reading(seconds=probe.config.run_timeout))).expect(200)
    said = [message["content"] for message in await messages(probe, name) if message["role"] == "user"]
    same(said, ["Say hello."], "the user's messages")


@api.full("TEXT-ID", "A thread's id may be any printable text, percent-encoded in a path.")
async def text_id(probe: Probe) -> None:
    name = probe.own(api.name, f"{probe.new_id()}|team/42 ü")
    await api.append(probe, name, run(name, *text("answer", "Hello.")))
    same((await stock_events(probe, name))[0]["threadId"], name, "threadId")
    holds(await messages(probe, name), [{"content": "Hello."}], "messages")


@api.full("HISTORY-METADATA", "History has a message's images and tool calls in its `metadata`.")
async def history_metadata(probe: Probe) -> None:
    question = {
        "type": "MESSAGES_SNAPSHOT",
        "messages": [{"id": "photo", "role": "user", "content": [IMAGE]}],
    }
    await api.known(probe, lambda name: run(name, question, *failed_call()))
    call = {"name": "tides", "arguments": "{}", "pending": False, "error": "No port."}
    expected = [{"parts": [IMAGE]}, {"toolCalls": [call]}, {"toolCallId": "call"}]
    found = [message.get("metadata") for message in await messages(probe, probe.ids["threadId"])]
    holds(found, expected, "the metadata")


@api.full("TOOL-FAILURE", "A tool that failed has the status `failure` in the dialect.")
async def tool_failure(probe: Probe) -> None:
    await api.known(probe, lambda name: run(name, *failed_call()))
    events = (await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=Reading())).expect(200).events
    result: wire.DialectToolCallResult = events[1]
    holds(result, {"toolAgentOutput": {"status": "failure"}}, "the result")


@api.full("OUTCOME", "A thread whose run was cancelled or interrupted is not listed as `completed`.")
async def outcome(probe: Probe) -> None:
    interrupt = {"type": "interrupt", "interrupts": [{"id": "ask", "reason": "approval"}]}
    cases = [
        ({"type": "cancelled"}, {"status": "canceled"}),
        (interrupt, {"status": "idle", "waiting": True}),
    ]
    for given, expected in cases:
        name = probe.new_id()
        await api.append(probe, name, run(name, outcome=given))
        holds(await listed(probe, name), expected, "the thread")
