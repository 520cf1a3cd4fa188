import random

import pytest

from tests.sessions.plain_fold import RESPONSES, plain_replay
from tests.support.samples import sample_size
from tests.support.sessions import event, record, replay

TYPES = [*RESPONSES, *(kind for kinds in RESPONSES.values() for kind in kinds)]
TYPES += ["error", "cost_tracked", "decision", "session_ended"]


def random_event(rng, number):
    kind = rng.choice(TYPES + ["llm_call", "llm_response", "tool_call"] * 3)
    call_id = rng.choice([None, "a", "b", "\ud83d", f"id-{number // 6}"])
    optional = {
        "requestId" if kind.startswith("approval") else "callId": call_id,
        "costUsd": rng.choice([None, 0.1, 0.2, 0.000007, 12345.678]),
        "model": rng.choice([None, "small", "large"]),
        "toolName": rng.choice([None, "grep", "edit"]),
    }
    payload = {name: value for name, value in optional.items() if value is not None}
    payload |= {
        "completion": f"text {number}",
        "arguments": [number],
        "result": "r" * rng.choice([1, 1, 400]),
    }
    severity = rng.choice([None] * 6 + ["warn", "error", "critical"])
    return event(kind, number * 10 + rng.randint(-15, 15), severity=severity, **payload) | {
        "id": f"e{number}"
    }


@pytest.mark.parametrize("seed", range(sample_size(10, long=25)))
def test_the_fast_replay_equals_the_plain_one(client, seed):
    rng, events, client = random.Random(seed), [], client.unchecked()
    for _ in range(4):
        batch = [random_event(rng, len(events) + n) for n in range(rng.choice([1, 2, 8, 30, 30, 130]))]
        record(client, *batch)
        events += batch
        for _ in range(3):
            offset, limit = rng.choice([0, rng.randint(0, len(events) + 1)]), rng.choice([1, 7, 40, 1000])
            types = rng.choice([None, rng.sample(TYPES, rng.randint(1, 5))])
            with_context, tool_limit = rng.random() < 0.8, rng.choice([None, None, 0, 3])
            filters = {"eventTypes": types and ",".join(types), "toolResultsLimit": tool_limit}
            page = replay(client, offset=offset, limit=limit, includeContext=with_context, **filters)
            del page["session"]
            for context in (step["context"] for step in page["steps"] if "context" in step):
                context["warnings"] = len(context["warnings"])
            assert page == plain_replay(events, offset, limit, types, with_context, tool_limit)
