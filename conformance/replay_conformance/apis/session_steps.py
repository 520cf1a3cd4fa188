"""Session replay: its steps, pairs and summary."""

import json

from replay_conformance.apis.sessions import (
    EXAMPLE,
    FIELDS,
    REPLAY,
    RESPONSES,
    api,
    kind_of,
    milliseconds,
    payload_of,
    replay,
    response_to,
    rounding,
    so_far,
    steps,
    whole,
)
from replay_conformance.fixtures.sessions import events, timed
from replay_conformance.probe import Probe
from replay_conformance.verdicts import holds, near, needs, require, same


@api.core("EXACT", FIELDS, "The steps are the recorded events, in their order and with their times.")
@api.on_each
async def exact(probe: Probe) -> None:
    recorded, state = probe.recorded(), await whole(probe)
    seen = [step["event"] for step in state["steps"]]
    holds(
        seen, [{name: event[name] for name in ("eventType", "payload")} for event in recorded], "the events"
    )
    for one, other in zip(seen, recorded, strict=True):
        near(milliseconds(other["timestamp"], one["timestamp"]), 0, "the error of a timestamp in ms")
    holds(state["session"], {"agentId": "conformance"}, "session")


@api.core(
    "SESSION", EXAMPLE, "`session` names the session and its agent, and tells its first and last events."
)
@api.on_each
async def session(probe: Probe) -> None:
    state = await whole(probe)
    seen, found = state["session"], [step["event"] for step in state["steps"]]
    same(seen["id"], probe.ids["id"], "session.id")
    if agents := sorted({str(agent) for event in found if (agent := dict(event).get("agentId"))}):
        require(seen["agentId"] in agents, "session.agentId", " or ".join(agents), seen["agentId"])
    starts = [event for event in found if event["eventType"] == "session_started"]
    ends = [event for event in found if event["eventType"] == "session_ended"]
    if probe.wants(starts == found[:1], "a session that begins with `session_started`"):
        near(milliseconds(starts[0]["timestamp"], seen["startedAt"]), 0, "the error of startedAt in ms", 1000)
    if probe.wants(ends == found[-1:], "a session that ends with `session_ended`"):
        ended = seen.get("endedAt") or ""
        require(ended, "session.endedAt", ends[0]["timestamp"], None)
        near(milliseconds(ends[0]["timestamp"], ended), 0, "the error of endedAt in ms", 1000)
        if payload_of(ends[0]).get("reason") == "completed":
            same(seen["status"], "completed", "session.status")


@api.core("CHAIN-VALID", FIELDS, "`chainValid` is true for a session that nobody has touched.")
async def chain_valid(probe: Probe) -> None:
    await api.known(probe)
    same((await replay(probe, limit=1))["chainValid"], True, "chainValid")


@api.core(
    "INDEX",
    EXAMPLE,
    "Steps are numbered from 0 without gaps, and their context knows its place and the total.",
)
@api.on_each
async def index(probe: Probe) -> None:
    state = await whole(probe)
    total = len(state["steps"])
    expected = [{"index": n, "context": {"eventIndex": n, "totalEvents": total}} for n in range(total)]
    holds(state, {"totalSteps": total, "steps": expected}, "the replay")


@api.core("PAIRING", FIELDS, "A call is paired with its own response, and no two events share an id.")
@api.on_each
async def pairing(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    calls = [step for step in found if kind_of(step) in RESPONSES]
    needs(any(response_to(call, found) for call in calls), "a session with an answered call")
    same(len({step["event"]["id"] for step in found}), len(found), "the number of different event ids")
    for call in calls:
        paired, response = call.get("pairedEvent"), response_to(call, found)
        what = f"pairedEvent of step {call['index']}"
        if response is None:
            same(paired, None, what)
            continue
        kinds = RESPONSES[kind_of(call)]
        require(kind_of(response) in kinds, what, kinds[0], kind_of(response))
        shown = {"id", "eventType", "timestamp", *(paired or ())}
        holds(paired, {name: value for name, value in response["event"].items() if name in shown}, what)


@api.core(
    "UNPAIRED", FIELDS, "A step with no pair has null, not nothing, as `pairedEvent` and `pairDurationMs`."
)
@api.on_each
async def unpaired(probe: Probe) -> None:
    alone = [step for step in (await whole(probe))["steps"] if not step.get("pairedEvent")]
    for step in needs(alone, "a session with a step that has no pair"):
        seen = {name: step[name] for name in ("pairedEvent", "pairDurationMs") if name in step}
        same(seen, {"pairedEvent": None, "pairDurationMs": None}, f"step {step['index']}")


@api.core("PAIR-DURATION", FIELDS, "`pairDurationMs` is the time between a call and its response.")
@api.on_each
async def pair_duration(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    calls = [
        (step, pair) for step in found if kind_of(step) in RESPONSES and (pair := step.get("pairedEvent"))
    ]
    for call, paired in needs(calls, "a session with a paired call"):
        expected = milliseconds(call["event"]["timestamp"], paired["timestamp"])
        if expected >= 0:
            near(
                call.get("pairDurationMs"),
                expected,
                f"pairDurationMs of step {call['index']}",
                rounding(probe),
            )


@api.core(
    "SUMMARY", FIELDS, "The summary has the whole session's calls, models, tools and duration, on any page."
)
@api.on_each
async def summary(probe: Probe) -> None:
    state = await whole(probe)
    found, totals = state["steps"], state["summary"]
    for kind, field, counted, listed, (count, what) in (
        ("llm_call", "model", totals["totalLlmCalls"], totals["models"], ("totalLlmCalls", "models")),
        ("tool_call", "toolName", totals["totalToolCalls"], totals["tools"], ("totalToolCalls", "tools")),
    ):
        with probe.part():
            calls = so_far(found, len(found), kind)
            probe.wants(calls, f"a session with a `{kind}`")
            same(counted, len(calls), count)
            called = {payload_of(call["event"]).get(field) for call in calls} - {None}
            same(sorted(called - set(listed)), [], f"missing {what}")
            named = {str(payload_of(step["event"]).get(field)) for step in found}
            same(sorted(set(listed) - named), [], f"{what} that no event names")
    with probe.part():
        began, ended = state["session"]["startedAt"], state["session"].get("endedAt")
        # Events may come after the end, and the source does not say whether they count.
        ends = (needs(ended, "a session that has ended"), found[-1]["event"]["timestamp"])
        spans = [max(milliseconds(began, end), 0) for end in ends]
        nearest = min(spans, key=lambda span: abs(span - totals["totalDurationMs"]))
        near(totals["totalDurationMs"], nearest, "totalDurationMs", rounding(probe))
    with probe.part():
        same((await replay(probe, offset=1, limit=1))["summary"], totals, "the summary of another page")


@api.full("FRESH", "A replay shows an append at once, also one that answers an earlier call.")
async def fresh(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:2])
    await replay(probe)
    name = probe.ids["id"]
    (await probe.call(api.record, **api.recording(probe, name, events(name)[2:3]))).expect(201)
    holds(
        (await steps(probe))[1:],
        [{"pairDurationMs": 250, "context": {"cumulativeCostUsd": 0.1}}, {}],
        "steps from 1",
    )


@api.full("REDACTION", "With `redacted: true`, no message, system prompt or completion is kept.")
async def redaction(probe: Probe) -> None:
    call = {"messages": [{"role": "user", "content": "hush"}], "systemPrompt": "hush", "redacted": True}
    await api.known(
        probe,
        lambda name: timed(
            name, ("llm_call", call), ("llm_response", {"completion": "hush", "redacted": True})
        ),
    )
    for route in (REPLAY, "getSessionTimeline"):
        answer = await probe.read(route)
        require("hush" not in json.dumps(answer), "the answer", "no redacted text", answer)
