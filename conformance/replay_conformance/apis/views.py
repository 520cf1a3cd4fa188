"""Cross views: every API's recordings, read as executions and as sessions."""

from datetime import datetime

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import holds, near, require, same
from replay_contracts import wire

# What the suite's own recording of each API comes to: its steps, its tokens, and its paired calls.
EXPECTED = {
    "workflows": (None, 352, None),
    "executions": (["step-0", "step-1", "step-2"], 324, 3),
    "sessions": (["model-1", "search", "clock", "model-0"], 70, 4),
    "runs": (None, 0, 0),
    "threads": (["answer", "answer"], 0, 4),
}


def add(api: Api) -> None:
    steps, tokens, pairs = EXPECTED[api.name]

    @api.full(
        "AS-EXECUTION", "With `source`, a recording is an execution with its steps and totals, and is listed."
    )
    async def as_execution(probe: Probe) -> None:
        await api.known(probe)
        view: Ids = {"id": api.name_in(probe.ids), "source": api.name}
        found = (await probe.call("getExecution", **view)).expect().json_as(wire.ExecutionDetail)
        summary, names = found["summary"], [step["step_name"] for step in found["steps"]]
        require(names and steps in (None, names), "the steps", ", ".join(steps or ["some"]), names)
        holds(
            summary, {"request_id": view["id"], "total_steps": len(names), "total_tokens": tokens}, "summary"
        )
        start = datetime.fromisoformat(summary["started_at"]).isoformat()
        page = await probe.call("listExecutions", source="all", start_time=start, end_time=start, limit=1000)
        listed = [
            each
            for each in page.expect().json_as(wire.ExecutionList)["executions"]
            if each["request_id"] == view["id"]
        ]
        holds(listed, [{"source": api.name, "status": summary["status"]}], "its entries in the list")

    @api.full(
        "AS-SESSION", "With `source`, a recording is a session with paired calls and the execution's cost."
    )
    async def as_session(probe: Probe) -> None:
        await api.known(probe)
        view: Ids = {"id": api.name_in(probe.ids), "source": api.name}
        state = (await probe.call("getSessionReplay", **view)).expect().json_as(wire.ReplayState)
        paired = [s for s in state["steps"] if s["event"]["eventType"].endswith("_call") and s["pairedEvent"]]
        require(
            len(paired) == pairs if pairs is not None else paired,
            "the paired calls",
            str(pairs or "some"),
            len(paired),
        )
        same(state["chainValid"], True, "chainValid")
        summary = (await probe.call("getExecution", **view)).expect().json_as(wire.ExecutionDetail)["summary"]
        near(state["summary"]["totalCost"], summary["total_cost_usd"], "totalCost")
