"""Session replay: the context that is rebuilt for each step."""

import json
from collections import Counter
from typing import Any

from replay_conformance.apis.sessions import (
    EXAMPLE,
    FIELDS,
    PARAMETERS,
    api,
    kind_of,
    milliseconds,
    payload_of,
    replay,
    response_to,
    rounding,
    so_far,
    steps,
    timed,
    whole,
)
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import holds, near, needs, require, same
from replay_contracts import wire

HISTORY_LENGTH = 50


@api.core(
    "NO-CONTEXT", PARAMETERS, "`includeContext=false` gives the same steps with no reconstructed context."
)
async def no_context(probe: Probe) -> None:
    expected = [{**step, "context": None} for step in await steps(probe)]
    bare = await steps(probe, includeContext=False)
    same([{**step, "context": None} for step in bare], expected, "the steps")
    for context in filter(None, (step.get("context") for step in bare)):
        is_empty = not any(context.get(name) for name in ("eventCounts", "llmHistory", "toolResults"))
        require(is_empty, "context", "none", context)


@api.core("EVENT-COUNTS", FIELDS, "`eventCounts` counts each type up to the step.")
@api.on_each
async def event_counts(probe: Probe) -> None:
    counts: Counter[str] = Counter()
    for step in (await whole(probe))["steps"]:
        counts[kind_of(step)] += 1
        seen = {kind: number for kind, number in step["context"]["eventCounts"].items() if number}
        same(seen, dict(counts), f"eventCounts of step {step['index']}")


@api.core("ELAPSED", FIELDS, "`elapsedMs` is the time since the session's start.")
@api.on_each
async def elapsed(probe: Probe) -> None:
    state = await whole(probe)
    for step in state["steps"]:
        expected = milliseconds(state["session"]["startedAt"], step["event"]["timestamp"])
        if expected >= 0:
            near(
                step["context"]["elapsedMs"], expected, f"elapsedMs of step {step['index']}", rounding(probe)
            )


def _model_calls(found: list[wire.ReplayStep]) -> list[tuple[wire.ReplayStep, wire.ReplayStep | None]]:
    """Each model call's step, with that of its response or None."""
    return [(call, response_to(call, found)) for call in so_far(found, len(found), "llm_call")]


def _price(step: wire.ReplayStep) -> float | None:
    cost = payload_of(step["event"]).get("costUsd")
    return cost if isinstance(cost, int | float) else None


@api.core(
    "COST",
    EXAMPLE,
    "`cumulativeCostUsd` never falls and ends at the total; a model call already counts its response's.",
)
@api.on_each
async def cost(probe: Probe) -> None:
    state = await whole(probe)
    found = state["steps"]
    priced = [(call, answer) for call, answer in _model_calls(found) if answer and _price(answer)]
    probe.wants(priced, "a session with a model response that has `costUsd`")
    rises = {call["event"]["id"]: _price(answer) for call, answer in priced}
    rises |= {answer["event"]["id"]: 0 for _, answer in priced}
    before = 0.0
    for step in found:
        seen, what = step["context"]["cumulativeCostUsd"], f"cumulativeCostUsd of step {step['index']}"
        with probe.part():
            if (rise := rises.get(step["event"]["id"])) is not None:
                near(seen, before + rise, what)
            elif kind_of(step) == "session_started" and step is found[0]:
                near(seen, 0, what)
            else:
                require(seen >= before - 1e-9, what, f"at least {before}", seen)
        before = seen
    near(before, state["summary"]["totalCost"], "the last cumulativeCostUsd")


def _history_entry(call: wire.ReplayStep, answer: wire.ReplayStep | None) -> wire.LlmHistoryEntry:
    """What the two events say that the call's entry must hold."""
    asked = payload_of(call["event"])
    entry: wire.LlmHistoryEntry = {}
    for name in ("callId", "provider", "model"):
        if asked.get(name):
            entry[name] = asked[name]
    if asked.get("messages") and not asked.get("redacted"):
        entry["messages"] = asked["messages"]
    if answer:
        said = payload_of(answer["event"])
        for measure in ("costUsd", "latencyMs"):
            if said.get(measure):
                entry[measure] = said[measure]
        if isinstance(said.get("completion"), str) and not said.get("redacted"):
            entry["response"] = said["completion"]
    return entry


@api.core(
    "LLM-HISTORY", EXAMPLE, "`llmHistory` holds the model calls up to the step, each with its response."
)
@api.on_each
async def llm_history(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    calls = _model_calls(found)
    answers = [answer for _, answer in calls if answer]
    needs(answers, "a session with an answered model call")
    needs(len(answers) == len(so_far(found, len(found), "llm_response")), "responses that each have a call")
    entries = {call["event"]["id"]: _history_entry(call, answer) for call, answer in calls}
    probe.wants(any("response" in each for each in entries.values()), "a response with its `completion`")
    expected: list[Any] = []
    for step in found:
        if kind_of(step) == "llm_call":
            expected = [*expected, entries[step["event"]["id"]]][-HISTORY_LENGTH:]
        with probe.part():
            holds(step["context"]["llmHistory"], expected, f"llmHistory of step {step['index']}")


@api.core("HISTORY-CAP", "Caching", "Of more than 50 model calls, `llmHistory` holds 50.")
async def history_cap(probe: Probe) -> None:
    async def has_many(_: Subject) -> bool:
        return bool((await replay(probe, limit=1))["summary"]["totalLlmCalls"] > HISTORY_LENGTH)

    await api.choose(probe, "many-calls", has_many, "a session of over 50 model calls")
    last = (await replay(probe, limit=1, includeContext=False))["totalSteps"] - 1
    found = (await replay(probe, offset=max(last, 0), limit=1))["steps"]
    same([len(step["context"]["llmHistory"]) for step in found], [HISTORY_LENGTH], "the length of llmHistory")


def _text(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


@api.core(
    "TOOL-RESULTS", FIELDS, "`toolResults` holds a tool's result from its response's step on, and not before."
)
@api.on_each
async def tool_results(probe: Probe) -> None:
    """The source leaves an entry's fields open, so this looks for the result anywhere in the list."""
    found = (await whole(probe))["steps"]
    texts = [_text(step["context"]["toolResults"]) for step in found]
    responses = [response_to(call, found) for call in so_far(found, len(found), "tool_call")]
    answers = [answer for answer in responses if answer and payload_of(answer["event"]).get("result")]
    needs(answers, "a session with a tool response that has a `result`")
    told_apart = False
    for answer in answers:
        place, result = found.index(answer), _text(payload_of(answer["event"])["result"])
        lacking = [number for number in range(place, len(found)) if result not in texts[number]]
        same(lacking, [], "the later steps that lack a result")
        if len(result) > 6 and not any(result in _text(step["event"]) for step in found[:place]):
            told_apart = True
            same(
                [number for number in range(place) if result in texts[number]],
                [],
                "the steps that know it early",
            )
    probe.wants(told_apart, "a tool result that no earlier event holds")


def _may_be_an_error(step: wire.ReplayStep) -> bool:
    event = step["event"]
    ended_badly = kind_of(step) == "session_ended" and payload_of(event).get("reason") != "completed"
    has_signs = "error" in kind_of(step) or "error" in payload_of(event) or ended_badly
    return has_signs or dict(event).get("severity") in ("error", "critical")


@api.core(
    "ERROR-COUNT",
    FIELDS,
    "`errorCount` rises by one at each `error` event, never with no error, and ends at the total.",
)
@api.on_each
async def error_count(probe: Probe) -> None:
    state = await whole(probe)
    probe.wants("error" in map(kind_of, state["steps"]), "a session with an `error` event")
    before = 0
    for step in state["steps"]:
        seen = step["context"]["errorCount"]
        allowed = [before + 1] if kind_of(step) == "error" else [before]
        allowed += [before + 1] if kind_of(step) != "error" and _may_be_an_error(step) else []
        require(seen in allowed, f"errorCount of step {step['index']}", " or ".join(map(str, allowed)), seen)
        before = seen
    same(before, state["summary"]["totalErrors"], "the last errorCount")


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
