"""Threads in front of the deployment's agent."""

from typing import Any

from replay_conformance.apis.threads import EVENTS, HISTORY, START, api
from replay_conformance.probe import Probe
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, require, same
from replay_contracts import wire


async def ask(probe: Probe, thread_id: str, run_id: str, words: str, **fields: Any) -> list[str]:
    """Run the agent on one question, whose id is always the same, and give the types of the events."""
    question = {"id": "question", "role": "user", "content": words}
    body = {"threadId": thread_id, "runId": run_id, "messages": [question], "tools": [], "context": []}
    answer = await probe.call(
        START,
        body=body | {"state": {}, "forwardedProps": {}} | fields,
        reading=Reading(seconds=probe.config.run_timeout),
    )
    if answer.status == 503:
        raise Lacks("a deployment with an agent")
    return [event["type"] for event in answer.expect(200).events]


@api.full(
    "AGENT", "A run of the agent streams from `RUN_STARTED` to its end, and a resent message is stored once."
)
async def agent(probe: Probe) -> None:
    name = probe.new_id()
    for run_id in ("first", "second"):
        kinds = await ask(probe, name, run_id, "Say hello.")
        whole = kinds[:1] == ["RUN_STARTED"] and kinds[-1] in ("RUN_FINISHED", "RUN_ERROR")
        require(whole, "the types", "a whole run", kinds)
    history: wire.AgentHistory = await probe.read(HISTORY, threadId=name)
    messages = history["snapshot"]["messages"]
    said = [message["content"] for message in messages if message["role"] == "user"]
    same(said, ["Say hello."], "the user's messages")


@api.full(
    "AGENT-INPUT", "A run's input is stored with its context and edited messages, without `forwardedProps`."
)
async def agent_input(probe: Probe) -> None:
    name, context = probe.new_id(), [{"description": "harbour", "value": "North"}]
    await ask(probe, name, "first", "Say hello.")
    await ask(probe, name, "second", "Say goodbye.", context=context)
    answer = await probe.call(EVENTS, thread_id=name, runId="second", protocol="ag-ui", reading=Reading())
    events = answer.expect(200).events
    stored: Any = events[0].get("input", {}) if events else {}
    same([message["content"] for message in stored.get("messages", ())], ["Say goodbye."], "input.messages")
    same(stored.get("context"), context, "input.context")
    declared: wire.RecordedInput = stored
    same(declared.get("forwardedProps"), None, "input.forwardedProps")
