"""The tree of steps, the diff, and what the cross views show of nesting."""

from typing import Any

from replay_conformance import cases
from replay_conformance.apis import executions, sessions, workflows
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import holds, require, same
from replay_contracts import wire

STEPS, DIFF = "listRecordingSteps", "diffRecordings"

api = Api("steps", "ST")


def nested_frames(name: str) -> list[Any]:
    """In one step, a tool runs a sub-agent and then fails."""
    item = {"output_index": 0, "item_id": "call"}
    tool = {"tool_type": "agent", "tool_call_id": "call", "name": "ask_pilot"}
    scope = {"type": "agent_tool", "tool_call_id": "call", "agent": "pilot"}
    said = {"output_index": 1, "item_id": "said", "scope": scope}
    frames: list[dict[str, Any]] = [
        {"kind": "tool.status", **item, "tool": {**tool, "status": "in_progress"}},
        {"kind": "message.delta", **said, "content_index": 0, "delta": "Too shallow."},
        {"kind": "output_item.done", **said, "item_type": "message"},
        {"kind": "tool.status", **item, "tool": {**tool, "status": "failed"}},
        {"kind": "final", "final": {"status": "failed"}},
    ]
    envelope = {"schema": "public_sse_v1", "stream_id": name, "conversation_id": name, "agent": "master"}
    return [
        {
            **envelope,
            "event_id": number,
            "server_timestamp": f"2026-05-04T09:00:0{number}Z",
            "workflow": {"step_name": "plan"},
            **frame,
        }
        for number, frame in enumerate(frames, 1)
    ]


def chat(name: str, answer: str, *, call_id: str = "first") -> list[Any]:
    return sessions.timed(
        name,
        ("llm_call", {"callId": call_id, "messages": [{"role": "user", "content": "When is high tide?"}]}),
        ("llm_response", {"callId": call_id, "completion": answer}),
    )


async def nested_run(probe: Probe) -> str:
    return api.name_in((await workflows.api.seed(probe, nested_frames)).ids)


async def recorded_chat(probe: Probe, answer: str, call_id: str = "first") -> str:
    subject = await sessions.api.seed(probe, lambda name: chat(name, answer, call_id=call_id))
    return api.name_in(subject.ids)


async def one_recording(probe: Probe) -> Ids:
    return {"api": "workflows", "id": await nested_run(probe)}


async def with_itself(probe: Probe) -> Ids:
    return {"against": f"{probe.api}/{api.name_in(probe.ids)}"}


cases.ARGUMENTS[DIFF] = with_itself


@api.full("TREE", "A call inside a step, and a sub-agent inside a call, each have a row and a parent.")
async def tree(probe: Probe) -> None:
    page = (await probe.extension(STEPS, **await one_recording(probe))).json_as(wire.StepPage)
    rows = [
        {"kind": "step", "name": "plan", "parent": None},
        {"kind": "tool", "name": "ask_pilot", "parent": 0, "status": "failed"},
        {"kind": "model", "agent": "pilot", "parent": 1},
    ]
    holds(page["steps"], rows, "steps")
    same(page["cause"], 1, "cause")


@api.full("SUBSTEPS", "With `source`, the calls inside a step are its substeps, and take no step number.")
async def substeps(probe: Probe) -> None:
    detail = (
        await probe.extension(executions.DETAIL, id=await nested_run(probe), source="workflows")
    ).json_as(wire.ExecutionDetail)
    inside = [{"name": "ask_pilot", "status": "failed"}, {"agent": "pilot", "parent_index": 0}]
    holds(detail["steps"], [{"step_name": "plan", "substeps": inside}], "steps")


@api.full("DIFF", "A diff names the first step that differs, and the words in which it does.")
async def diff(probe: Probe) -> None:
    before, after = await recorded_chat(probe, "At noon."), await recorded_chat(probe, "At dusk.")
    found = (await probe.extension(DIFF, api="sessions", id=after, against=f"sessions/{before}")).json_as(
        wire.Diff
    )
    same(found["same"], False, "same")
    step = found["first_divergence"]
    require(step, "first_divergence", "a step", None)
    words = [word for field in (step["fields"] if step else ()) for word in field.get("words", ())]
    changes = [(word["change"], word["text"]) for word in words if word["change"] != "same"]
    same(changes, [("removed", "noon"), ("added", "dusk")], "the words that changed")


@api.full("DIFF-SAME", "Recordings that differ only in their ids are the same.")
async def diff_same(probe: Probe) -> None:
    before, after = await recorded_chat(probe, "At noon."), await recorded_chat(probe, "At noon.", "second")
    found = (await probe.extension(DIFF, api="sessions", id=after, against=f"sessions/{before}")).json_as(
        wire.Diff
    )
    holds(found, {"same": True, "first_divergence": None}, "the diff")


@sessions.api.full(
    "FAILED", "A session that ends with the reason `failed` or `timeout` has the status `error`."
)
async def failed(probe: Probe) -> None:
    await sessions.api.known(
        probe, lambda name: sessions.timed(name, ("session_ended", {"reason": "timeout"}))
    )
    same((await sessions.replay(probe))["session"]["status"], "error", "session.status")


@sessions.api.full("LATENCY", "A call that was sent together with its response lasts its recorded latency.")
async def latency(probe: Probe) -> None:
    def together(name: str) -> list[Any]:
        call, response = sessions.timed(name, ("llm_call", {}), ("llm_response", {"latencyMs": 900}))
        return [call, {**response, "timestamp": call["timestamp"]}]

    await sessions.api.known(probe, together)
    same([step["pairDurationMs"] for step in await sessions.steps(probe)], [900, 900], "pairDurationMs")
