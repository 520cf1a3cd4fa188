"""Session replay: the context that is rebuilt for each step."""

import json
from collections import Counter

from replay_conformance.apis.sessions import (
    READ_STEPS,
    REPLAY,
    api,
    exchange,
    kind_of,
    milliseconds,
    payload_of,
    so_far,
    steps,
    timed,
    whole,
)
from replay_conformance.probe import Probe
from replay_conformance.verdicts import holds, near, needs, require, rising, same


@api.must("NO-CONTEXT", "`includeContext=false` gives the same events with no reconstructed context.")
async def no_context(probe: Probe) -> None:
    expected = [step["event"] for step in await steps(probe)]
    bare = await steps(probe, includeContext=False)
    same([step["event"] for step in bare], expected, "the events")
    for context in (step.get("context") or {} for step in bare):
        require(
            not any(context.get(name) for name in ("eventCounts", "llmHistory")), "context", "none", context
        )


@api.must("EVENT-COUNTS", "`eventCounts` counts each type up to the step.")
async def event_counts(probe: Probe) -> None:
    counts: Counter[str] = Counter()
    for step in await steps(probe):
        counts[kind_of(step)] += 1
        seen = {kind: number for kind, number in step["context"]["eventCounts"].items() if number}
        same(seen, dict(counts), f"eventCounts of step {step['index']}")


@api.must("ELAPSED", "`elapsedMs` is the time since the session's start.")
async def elapsed(probe: Probe) -> None:
    state = await probe.read(REPLAY, limit=READ_STEPS)
    for step in state["steps"]:
        if (expected := milliseconds(state["session"]["startedAt"], step["event"]["timestamp"])) >= 0:
            near(step["context"]["elapsedMs"], expected, f"elapsedMs of step {step['index']}", within=1)


@api.must(
    "COST",
    "`cumulativeCostUsd` never falls and ends at the total; a model call already counts its response's.",
)
async def cost(probe: Probe) -> None:
    state = await whole(probe)
    costs = [step["context"]["cumulativeCostUsd"] for step in state["steps"]]
    rising(costs, "cumulativeCostUsd", strictly=False)
    near(costs[-1], state["summary"]["totalCost"], "the last cumulativeCostUsd")
    for number, expected in (
        {0: 0, 1: 0.1, 2: 0.1, 10: 0.1, 11: 0.3}.items() if probe.subject.recorded else ()
    ):
        near(costs[number], expected, f"cumulativeCostUsd of step {number}")


@api.must("LLM-HISTORY", "`llmHistory` holds the model calls up to the step, each with its response.")
async def llm_history(probe: Probe) -> None:
    found = await steps(probe)
    for number, step in enumerate(found):
        calls = [payload_of(call["event"]) for call in so_far(found, number, "llm_call")][-50:]
        expected = [
            {name: call[name] for name in ("callId", "provider", "model") if call.get(name)} for call in calls
        ]
        holds(step["context"]["llmHistory"], expected, f"llmHistory of step {number}")
    if probe.subject.recorded:
        holds(
            found[1]["context"]["llmHistory"],
            [{"response": "answer 1", "costUsd": 0.1, "latencyMs": 250}],
            "llmHistory",
        )


@api.must("HISTORY-CAP", "`llmHistory` holds at most 50 calls.")
async def history_cap(probe: Probe) -> None:
    if (await probe.read(REPLAY, limit=1))["summary"]["totalLlmCalls"] <= 50:
        needs(probe.config.allow_writes, "a session of over 50 model calls, or --allow-writes")
        await api.known(
            probe, lambda name: timed(name, *(part for n in range(52) for part in exchange(n, 0)))
        )
    last = (await probe.read(REPLAY, limit=1, includeContext=False))["totalSteps"] - 1
    same(
        len((await probe.read(REPLAY, offset=last))["steps"][0]["context"]["llmHistory"]),
        50,
        "the length of llmHistory",
    )


@api.must("TOOL-RESULTS", "`toolResults` holds a tool's result from its response's step on, and not before.")
async def tool_results(probe: Probe) -> None:
    await api.known(probe)
    for step in await steps(probe):
        text = json.dumps(step["context"]["toolResults"])
        seen = {name: f"{name} result" in text for name in ("quick", "slow")}
        same(
            seen,
            {"quick": step["index"] >= 5, "slow": step["index"] >= 7},
            f"the results at step {step['index']}",
        )


@api.must(
    "ERROR-COUNT", "`errorCount` never falls, counts every `error` event so far, and ends at the total."
)
async def error_count(probe: Probe) -> None:
    state = await whole(probe)
    counts = [step["context"]["errorCount"] for step in state["steps"]]
    rising(counts, "errorCount", strictly=False)
    for number, seen in enumerate(counts):
        least = len(so_far(state["steps"], number, "error"))
        require(
            seen == least if probe.subject.recorded else seen >= least,
            f"errorCount of step {number}",
            str(least),
            seen,
        )
    same(counts[-1], state["summary"]["totalErrors"], "the last errorCount")


@api.full(
    "APPROVALS", "An approval is pending until its answer's step, and a response with no call has a warning."
)
async def approvals(probe: Probe) -> None:
    request = {"requestId": "a", "action": "pay"}
    await api.known(
        probe,
        lambda name: timed(
            name, ("approval_requested", request), ("approval_denied", request), ("tool_response", {})
        ),
    )
    contexts = [step["context"] for step in await steps(probe)]
    expected = [[{**request, "status": status}] for status in ("pending", "denied", "denied")]
    same([context["pendingApprovals"] for context in contexts], expected, "pendingApprovals")
    same([len(context["warnings"]) for context in contexts], [0, 0, 1], "the numbers of warnings")


@api.full("TOOL-LIMIT", "`toolResultsLimit` keeps the last tool results.")
async def tool_limit(probe: Probe) -> None:
    await api.known(probe)
    expected = [step["context"]["toolResults"][-1:] for step in await steps(probe)]
    same(
        [step["context"]["toolResults"] for step in await steps(probe, toolResultsLimit=1)],
        expected,
        "toolResults",
    )


@api.full(
    "TOOL-FAILED", "A tool result is `failed` when its response is a `tool_error`, even one with no text."
)
async def tool_failed(probe: Probe) -> None:
    outcomes = {"good": "tool_response", "bad": "tool_error"}
    calls = [(kind, {"callId": name}) for name, end in outcomes.items() for kind in ("tool_call", end)]
    await api.known(probe, lambda name: timed(name, *calls))
    results = (await steps(probe))[-1]["context"]["toolResults"]
    same([result.get("failed", False) for result in results], [False, True], "failed")
