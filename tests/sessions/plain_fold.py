"""Session replay the slow and obvious way: every step looks at every event again."""

from datetime import datetime
from decimal import Decimal

RESPONSES = {
    "llm_call": ["llm_response"],
    "tool_call": ["tool_response", "tool_error"],
    "approval_requested": ["approval_granted", "approval_denied", "approval_expired"],
}


def find_pairs(events):
    pairs = {}
    for call_type, response_types in RESPONSES.items():
        field = "requestId" if call_type == "approval_requested" else "callId"
        ids = [event["payload"].get(field) for event in events]
        for response, event in enumerate(events):
            if event["eventType"] in response_types:
                waiting = [
                    i for i in range(response) if events[i]["eventType"] == call_type and i not in pairs
                ]
                if ids[response]:
                    waiting = [i for i in waiting if ids[i] == ids[response]] or [
                        i for i in waiting if not ids[i]
                    ]
                if waiting:
                    pairs[waiting[0]], pairs[response] = response, waiting[0]
    return pairs


def between(first, second):
    start, end = (datetime.fromisoformat(event["timestamp"]) for event in (first, second))
    return max(0, round((end - start).total_seconds() * 1000))


def only(payload, *names):
    return {name: payload[name] for name in names if name in payload}


def is_error(event):
    return event["eventType"] in ("error", "tool_error") or event.get("severity") in ("error", "critical")


def context(events, pairs, here, tool_limit):
    seen = events[: here + 1]
    llm, tools, approvals = [], [], []
    for place, event in enumerate(seen):
        call, response = event["payload"], events[pairs[place]] if place in pairs else None
        arrived = response if response and pairs[place] <= here else None
        if event["eventType"] == "llm_call":
            answer = response["payload"] if response else {}
            entry = only(answer | call, "callId", "model") | {"messages": []} | only(answer, "costUsd")
            entry |= (
                {"response": answer["completion"], "latencyMs": between(event, response)} if response else {}
            )
            llm.append(entry)
        elif event["eventType"] == "tool_call":
            answer = arrived["payload"] if arrived else {}
            entry = (
                only(answer | call, "callId", "toolName") | only(call, "arguments") | only(answer, "result")
            )
            failed = {"failed": True} if arrived and arrived["eventType"] == "tool_error" else {}
            tools.append(entry | {"completed": bool(arrived)} | failed)
        elif event["eventType"] == "approval_requested":
            status = arrived["eventType"].removeprefix("approval_") if arrived else "pending"
            approvals.append(
                only((arrived["payload"] if arrived else {}) | call, "requestId") | {"status": status}
            )
    costs = [
        Decimal(str(event["payload"].get("costUsd", 0)))
        for place, event in enumerate(events)
        if event["eventType"] in ("llm_response", "cost_tracked") and pairs.get(place, place) <= here
    ]
    types = [event["eventType"] for event in seen]
    warnings = [
        types[here] in [kind for kinds in RESPONSES.values() for kind in kinds] and here not in pairs,
        here > 0 and events[here]["timestamp"] < events[here - 1]["timestamp"],
        events[here].get("severity") == "warn",
    ]
    return {
        "eventIndex": here,
        "totalEvents": len(events),
        "cumulativeCostUsd": float(sum(costs)),
        "elapsedMs": between(events[0], events[here]),
        "eventCounts": {kind: types.count(kind) for kind in types},
        "llmHistory": llm[-50:],
        "toolResults": tools if tool_limit is None else tools[max(0, len(tools) - tool_limit) :],
        "pendingApprovals": approvals,
        "errorCount": sum(map(is_error, seen)),
        "warnings": sum(warnings),
    }


def plain_replay(events, offset, limit, types, with_context, tool_limit):
    """The page, with each step's warnings as a count."""
    pairs = find_pairs(events)
    matching = [place for place, event in enumerate(events) if types is None or event["eventType"] in types]
    steps = []
    for index, place in list(enumerate(matching))[offset : offset + limit]:
        step = {"index": index, "event": events[place], "pairedEvent": None, "pairDurationMs": None}
        if place in pairs:
            call, response = sorted((place, pairs[place]))
            step |= {
                "pairedEvent": events[pairs[place]],
                "pairDurationMs": between(events[call], events[response]),
            }
        steps.append(step | ({"context": context(events, pairs, place, tool_limit)} if with_context else {}))

    def named(field, *kinds):
        return list(
            dict.fromkeys(
                e["payload"][field] for e in events if e["eventType"] in kinds and field in e["payload"]
            )
        )

    last = context(events, pairs, len(events) - 1, None)
    ends = [event for event in events if event["eventType"] == "session_ended"]
    summary = {
        "totalCost": last["cumulativeCostUsd"],
        "totalDurationMs": between(
            events[0], ends[-1] if ends else max(events, key=lambda e: e["timestamp"])
        ),
        "totalLlmCalls": last["eventCounts"].get("llm_call", 0),
        "totalToolCalls": last["eventCounts"].get("tool_call", 0),
        "totalErrors": last["errorCount"],
        "models": named("model", "llm_call", "llm_response"),
        "tools": named("toolName", "tool_call"),
    }
    pagination = {"offset": offset, "limit": limit, "hasMore": offset + limit < len(matching)}
    return {
        "chainValid": True,
        "totalSteps": len(matching),
        "steps": steps,
        "pagination": pagination,
        "summary": summary,
    }
