"""Session replay: parameters, pages and filters."""

from contextlib import suppress

from replay_conformance.apis.sessions import (
    FIELDS,
    PARAMETERS,
    REPLAY,
    RESPONSES,
    TYPES,
    api,
    kind_of,
    replay,
    steps,
    whole,
)
from replay_conformance.cases import json_of
from replay_conformance.probe import Probe, Subject
from replay_conformance.verdicts import Lacks, holds, needs, same
from replay_contracts import wire


@api.core("ABSENT", "Errors", "A session that does not exist is 404.")
async def absent(probe: Probe) -> None:
    (await probe.call(REPLAY, id=probe.unused_id())).expect(404)


@api.core(
    "BAD-PARAMETER", "Errors", "A parameter outside its type or range is 400, and one at its bound is not."
)
async def bad_parameter(probe: Probe) -> None:
    wrong = {
        "offset": (-1, "many", "5abc", "1.5"),
        "limit": (0, 5001, "many", "5abc", "1.5"),
        "eventTypes": ("nap", "llm_call,nap"),
        "includeContext": ("perhaps",),
    }
    for name, values in wrong.items():
        for value in values:
            with probe.part(f"{name}={value}"):
                (await probe.call(REPLAY, valid=False, **probe.ids | {name: value})).expect(400)
    for name, bound in (("offset", 0), ("limit", 1), ("limit", 5000)):
        with probe.part(f"{name}={bound}"):
            await replay(probe, includeContext=False, **{name: bound})


@api.core("DEFAULTS", PARAMETERS, "By default `offset` is 0, `limit` is 1,000, and steps have context.")
async def defaults(probe: Probe) -> None:
    state = await replay(probe)
    holds(state["pagination"], {"offset": 0, "limit": 1000}, "pagination")
    same(len(state["steps"]), min(state["totalSteps"], 1000), "the number of steps")
    needs(state["steps"], "a session with steps")
    bare = [step["index"] for step in state["steps"] if not step.get("context")]
    same(bare, [], "the steps with no context")
    same((await replay(probe, includeContext=True))["steps"], state["steps"], "the steps with context")


async def _length(probe: Probe, total_steps: int) -> int:
    """The most events that any answer shows a session to have."""
    beyond = await replay(probe, offset=total_steps, limit=1, includeContext=False)
    counted = None
    with suppress(Lacks):
        totals: wire.SessionTotals | None = json_of(await probe.call("getSession", **probe.ids))
        counted = totals.get("eventCount") if isinstance(totals, dict) else None
    return max(total_steps + len(beyond["steps"]), counted if isinstance(counted, int) else 0)


@api.core(
    "LONG", PARAMETERS, "A long session gives 1,000 steps by default, 5,000 at most, and then the rest."
)
async def long_session(probe: Probe) -> None:
    async def is_long(subject: Subject) -> bool:
        return subject.size > 1000

    await api.choose(probe, "long", is_long, "a session of over 1,000 events as `long_id` under [sessions]")
    default = await replay(probe, includeContext=False)
    total = len(probe.subject.recorded or ()) or await _length(probe, default["totalSteps"])
    holds(default, {"totalSteps": total}, "the replay")
    needs(total > 1000, f"a `long_id` of over 1,000 events, where this one has {total}")
    probe.wants(total > 5000, "a session of over 5,000 events")
    largest = await replay(probe, includeContext=False, limit=5000)
    last = await replay(probe, offset=total - 1)
    for state, start, stop in ((default, 0, 1000), (largest, 0, min(total, 5000)), (last, total - 1, total)):
        holds(state, {"totalSteps": total, "pagination": {"hasMore": stop < total}}, "the replay")
        same([step["index"] for step in state["steps"]], list(range(start, stop)), "the indexes")
    same(sum(last["steps"][0]["context"]["eventCounts"].values()), total, "the sum of the last eventCounts")


@api.core("PAGING", PARAMETERS, "A page is a slice of the full replay, with the same pairs and context.")
async def paging(probe: Probe) -> None:
    expected = await steps(probe)
    probe.wants(len(expected) > 3, "a session of four events or more")
    for offset in range(0, min(len(expected), 15), 3):
        seen = (await replay(probe, offset=offset, limit=3))["steps"]
        same(seen, expected[offset : offset + 3], f"steps from {offset}")


@api.core(
    "HAS-MORE",
    FIELDS,
    "`totalSteps` counts the full replay, and `hasMore` says whether steps follow the page.",
)
async def has_more(probe: Probe) -> None:
    total = (await replay(probe, includeContext=False))["totalSteps"]
    probe.wants(total > 1, "a session of two events or more")
    for offset in {0, max(total - 2, 0), max(total - 1, 0), total}:
        state = await replay(probe, offset=offset, limit=1, includeContext=False)
        pagination = {"offset": offset, "limit": 1, "hasMore": offset + 1 < total}
        holds(state, {"totalSteps": total, "pagination": pagination}, "the replay")
        same(len(state["steps"]), int(offset < total), "the number of steps")


@api.core(
    "FILTER", "Valid Event Types", "`eventTypes` takes each of the ten types, and keeps just those events."
)
@api.on_each
async def type_filter(probe: Probe) -> None:
    found = (await whole(probe))["steps"]
    for kinds in (*TYPES, "llm_call,tool_call"):
        with probe.part(f"eventTypes={kinds}"):
            expected = [step["event"] for step in found if kind_of(step) in kinds.split(",")]
            state = await replay(probe, eventTypes=kinds)
            same([step["event"] for step in state["steps"]], expected, "the events")


@api.core(
    "FILTER-STEPS", FIELDS, "Under a filter, a step keeps its pair, its elapsed time and the cost up to it."
)
@api.on_each
async def filter_steps(probe: Probe) -> None:
    state = await whole(probe)
    calls = needs([step for step in state["steps"] if kind_of(step) in RESPONSES], "a session with calls")
    expected = [
        {"pairedEvent": step.get("pairedEvent"), "pairDurationMs": step.get("pairDurationMs")}
        | {"context": {name: step["context"][name] for name in ("elapsedMs", "cumulativeCostUsd")}}
        for step in calls
    ]
    filtered = await replay(probe, eventTypes=",".join(RESPONSES))
    holds(filtered, {"steps": expected, "summary": state["summary"]}, "the filtered replay")


@api.full(
    "FILTER-CONTEXT",
    "Under a filter, steps are numbered among the matches, and keep their pairs and context.",
)
async def filter_context(probe: Probe) -> None:
    matching = [step for step in (await whole(probe))["steps"] if kind_of(step) in ("tool_call", "llm_call")]
    state = await replay(probe, eventTypes="tool_call,llm_call", offset=1)
    same(state["totalSteps"], len(matching), "totalSteps")
    same(state["steps"], [{**step, "index": number} for number, step in enumerate(matching)][1:], "steps")


@api.full("AT-SEQUENCE", "`atSequence` starts the page at the step of that event of the ledger.")
async def at_sequence(probe: Probe) -> None:
    await api.known(probe)
    same(await steps(probe, atSequence=4), await steps(probe, offset=3), "steps")
