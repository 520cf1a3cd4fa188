"""Session replay: its steps, pages and pairs."""

import json
from datetime import UTC, datetime, timedelta
from typing import Any

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import holds, near, needs, require, same

REPLAY = "getSessionReplay"
START = datetime(2026, 5, 4, 11, tzinfo=UTC)
RESPONSES = {"llm_call": ("llm_response",), "tool_call": ("tool_response", "tool_error")}
READ_STEPS = 300


def timed(name: str, *script: tuple[str, dict[str, Any]]) -> list[Any]:
    return [
        {
            "sessionId": name,
            "agentId": "conformance",
            "eventType": kind,
            "timestamp": (START + timedelta(milliseconds=250 * number)).isoformat(timespec="milliseconds"),
            "payload": payload,
        }
        for number, (kind, payload) in enumerate(script)
    ]


def exchange(number: int, cost: float) -> list[tuple[str, dict[str, Any]]]:
    call = {"callId": f"llm-{number}", "provider": "example", "model": f"model-{number % 2}"}
    answer = {"callId": call["callId"], "completion": f"answer {number}", "costUsd": cost, "latencyMs": 250}
    return [
        ("llm_call", {**call, "messages": [{"role": "user", "content": "Go on."}]}),
        ("llm_response", answer),
    ]


def events(name: str) -> list[Any]:
    """The published types. Two tool calls overlap, and are answered out of order."""
    return timed(
        name,
        ("session_started", {}),
        *exchange(1, 0.1),
        ("tool_call", {"callId": "slow", "toolName": "search", "arguments": {"for": "tides"}}),
        ("tool_call", {"callId": "quick", "toolName": "clock", "arguments": {}}),
        ("tool_response", {"callId": "quick", "result": "quick result"}),
        ("error", {"message": "A retry was needed."}),
        ("tool_response", {"callId": "slow", "result": "slow result"}),
        *((kind, {}) for kind in ("observation", "decision", "custom")),
        *exchange(2, 0.2),
        ("session_ended", {"reason": "completed"}),
    )


async def discover(probe: Probe) -> Ids | None:
    answer = await probe.call("listSessions")
    found = answer.json.get("sessions") or [] if answer.ok and answer.media_type == "application/json" else []
    best = min(
        found,
        key=lambda s: (s.get("status") == "active", not 5 < s.get("eventCount", 9) <= READ_STEPS),
        default=None,
    )
    return {"id": best["id"]} if best else None


api = Api(
    "sessions",
    "SE",
    REPLAY,
    "recordSessionEvents",
    lambda _, name: {"id": name},
    events,
    discover,
    ends=False,
)


async def steps(probe: Probe, **parameters: Any) -> list[Any]:
    return list(
        needs((await probe.read(REPLAY, limit=READ_STEPS, **parameters))["steps"], "a session with steps")
    )


async def whole(probe: Probe) -> Any:
    state = await probe.read(REPLAY, limit=READ_STEPS)
    needs(0 < len(state["steps"]) < READ_STEPS, f"a session of 1 to {READ_STEPS - 1} events")
    return state


def kind_of(step: Any) -> str:
    return str(step["event"]["eventType"])


def payload_of(event: Any) -> Any:
    return event.get("payload") or {}


def milliseconds(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)) / timedelta(milliseconds=1)


def so_far(found: list[Any], index: int, *kinds: str) -> list[Any]:
    return [step for step in found[: index + 1] if kind_of(step) in kinds]


@api.must("ABSENT", "A session that does not exist is 404.")
async def absent(probe: Probe) -> None:
    (await probe.call(REPLAY, id=probe.unused_id())).expect(404)


@api.must("BAD-PARAMETER", "An `offset`, `limit` or `eventTypes` outside its range is 400.")
async def bad_parameter(probe: Probe) -> None:
    wrong: list[dict[str, Any]] = [
        {"offset": -1},
        {"limit": 0},
        {"limit": 5001},
        {"limit": "many"},
        {"eventTypes": "nap"},
    ]
    for parameters in wrong:
        (await probe.call(REPLAY, valid=False, **probe.ids | parameters)).expect(400)
    await probe.read(REPLAY, limit=5000, includeContext=False)


@api.must("DEFAULTS", "By default a replay starts at step 0, holds up to 1,000 steps, and has context.")
async def defaults(probe: Probe) -> None:
    state = await probe.read(REPLAY)
    holds(
        state, {"session": {"id": probe.ids["id"]}, "pagination": {"offset": 0, "limit": 1000}}, "the replay"
    )
    same(len(state["steps"]), min(state["totalSteps"], 1000), "the number of steps")
    same(
        [step["index"] for step in state["steps"] if not step.get("context")], [], "the steps with no context"
    )


@api.must(
    "EXACT", "The steps are the recorded events in their order, and the session says how it began and ended."
)
async def exact(probe: Probe) -> None:
    recorded = await api.known(probe)
    state = await whole(probe)
    expected = [{name: event[name] for name in ("eventType", "payload")} for event in recorded]
    holds([step["event"] for step in state["steps"]], expected, "the events")
    holds(state["session"], {"agentId": "conformance", "status": "completed"}, "session")
    for name, event in (("startedAt", recorded[0]), ("endedAt", recorded[-1])):
        near(milliseconds(event["timestamp"], state["session"][name]), 0, f"the error of {name} in ms")


@api.must("CHAIN-VALID", "`chainValid` is true for a session that nobody has touched.")
async def chain_valid(probe: Probe) -> None:
    await api.known(probe)
    same((await probe.read(REPLAY, limit=1))["chainValid"], True, "chainValid")


@api.must("INDEX", "Steps are numbered from 0 without gaps, and their context knows its place and the total.")
async def index(probe: Probe) -> None:
    state = await probe.read(REPLAY, limit=READ_STEPS)
    for number, step in enumerate(state["steps"]):
        holds(
            step,
            {"index": number, "context": {"eventIndex": number, "totalEvents": state["totalSteps"]}},
            "the step",
        )


@api.must("PAGING", "A page is a slice of the full replay, with the same pairs and context.")
async def paging(probe: Probe) -> None:
    expected = await steps(probe)
    for offset in range(0, min(len(expected), 15), 3):
        same(
            (await probe.read(REPLAY, offset=offset, limit=3))["steps"],
            expected[offset : offset + 3],
            f"steps from {offset}",
        )


@api.must(
    "HAS-MORE", "`totalSteps` counts the full replay, and `hasMore` says whether steps follow the page."
)
async def has_more(probe: Probe) -> None:
    total = (await probe.read(REPLAY, includeContext=False))["totalSteps"]
    for offset in {0, max(total - 2, 0), max(total - 1, 0), total}:
        state = await probe.read(REPLAY, offset=offset, limit=1, includeContext=False)
        pagination = {"offset": offset, "limit": 1, "hasMore": offset + 1 < total}
        holds(state, {"totalSteps": total, "pagination": pagination}, "the replay")
        same(len(state["steps"]), int(offset < total), "the number of steps")


@api.must("FILTER", "`eventTypes` keeps the events of those types, and only those.")
async def type_filter(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    for kinds in (["llm_call", "tool_call"], ["session_started"]):
        expected = [step["event"]["id"] for step in found if kind_of(step) in kinds]
        state = await probe.read(REPLAY, eventTypes=",".join(kinds))
        same([step["event"]["id"] for step in state["steps"]], expected, "the event ids")


@api.must("PAIRING", "A call is paired with its own response.")
async def pairing(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    for call in needs([step for step in found if kind_of(step) in RESPONSES], "a session with calls"):
        kinds, call_id = RESPONSES[kind_of(call)], payload_of(call["event"]).get("callId")
        if paired := call.get("pairedEvent"):
            require(
                paired["eventType"] in kinds,
                f"pairedEvent of step {call['index']}",
                kinds[0],
                paired["eventType"],
            )
        alike = [
            s
            for s in found
            if kind_of(s) in (kind_of(call), *kinds) and payload_of(s["event"]).get("callId") == call_id
        ]
        if call_id and len(alike) == 2 and alike[0] is call and kind_of(alike[1]) == kinds[0]:
            same((paired or {}).get("id"), alike[1]["event"]["id"], f"pairedEvent.id of step {call['index']}")


@api.must("PAIR-DURATION", "`pairDurationMs` is the time between a call and its response.")
async def pair_duration(probe: Probe) -> None:
    calls = [step for step in await steps(probe) if kind_of(step) in RESPONSES and step.get("pairedEvent")]
    for call in needs(calls, "a session with a paired call"):
        if (expected := milliseconds(call["event"]["timestamp"], call["pairedEvent"]["timestamp"])) >= 0:
            near(call["pairDurationMs"], expected, f"pairDurationMs of step {call['index']}", within=1)


@api.must("SUMMARY", "The summary covers the whole session, whatever the page.")
async def summary(probe: Probe) -> None:
    state = await whole(probe)
    found, totals = state["steps"], state["summary"]
    for kind, count, listed, field in (
        ("llm_call", "totalLlmCalls", "models", "model"),
        ("tool_call", "totalToolCalls", "tools", "toolName"),
    ):
        calls = so_far(found, len(found), kind)
        same(totals[count], len(calls), count)
        same(
            sorted({payload_of(call["event"]).get(field) for call in calls} - {None, *totals[listed]}),
            [],
            f"missing {listed}",
        )
    if probe.subject.recorded:
        near(totals["totalDurationMs"], 3250, "totalDurationMs")
    same((await probe.read(REPLAY, offset=1, limit=1))["summary"], totals, "the summary of another page")


@api.full(
    "FILTER-CONTEXT",
    "Under a filter, steps are numbered among the matches, and keep their pairs and context.",
)
async def filter_context(probe: Probe) -> None:
    matching = [step for step in (await whole(probe))["steps"] if kind_of(step) in ("tool_call", "llm_call")]
    state = await probe.read(REPLAY, eventTypes="tool_call,llm_call", offset=1)
    same(state["totalSteps"], len(matching), "totalSteps")
    same(state["steps"], [{**step, "index": number} for number, step in enumerate(matching)][1:], "steps")


@api.full("FRESH", "A replay shows an append at once, also one that answers an earlier call.")
async def fresh(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:2])
    await probe.read(REPLAY)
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
        state = await probe.read(route)
        require("hush" not in json.dumps(state), "the answer", "no redacted text", state)


@api.full("AT-SEQUENCE", "`atSequence` starts the page at the step of that event of the ledger.")
async def at_sequence(probe: Probe) -> None:
    await api.known(probe)
    same(await steps(probe, atSequence=4), await steps(probe, offset=3), "steps")
