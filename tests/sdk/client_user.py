"""Uses only the client with methods: records, lists, follows across a restart, diffs and handles an error."""

import asyncio
from datetime import UTC, datetime

from replay_client import AsyncReplay, Refused, Replay, models, wire

NOW = datetime.now(UTC)
client = Replay()


def record(name: str, answer: str) -> None:
    step: wire.ExecutionEvent = {
        "type": "step.recorded",
        "step_index": 0,
        "step_name": "ask",
        "status": "completed",
        "started_at": NOW,
        "output": {"said": answer},
    }
    with client.executions.recorder(name) as events:
        events.record({"type": "execution.started", "workflow_name": "gateway", "started_at": NOW})
        events.record(step)
        events.record({"type": "execution.finished", "status": "completed", "completed_at": NOW})
    assert events.rejected == [], events.rejected


record("first", "yes")
record("second", "no")

rows = sorted(client.recordings.list(q="gateway", limit=1), key=lambda row: row.id)
print("listed", *(row.id for row in rows))
before, after = rows
assert (
    len(
        list(
            client.recordings.list(api=[after.api], status=[after.status], start_time=NOW.replace(year=2000))
        )
    )
    == 2
)
diff = client.steps.diff(after.api, after.id, run=after.run, against=f"{before.api}/{before.id}")
print("same" if diff.same else "changed", diff.counts.changed)
for step in client.steps.list(after.api, after.id):
    print("step", client.steps.get(after.api, after.id, step.index).name)

try:
    client.with_options(timeout=30, patience=0).executions.get("absent")
except Refused as refusal:
    print("refused", refusal.status, refusal.code)


async def follow() -> None:
    place = ("demo", "profiler", "long")
    async with AsyncReplay() as other:
        assert [each.request_id async for each in other.executions.list(limit=1)] != []
        assert (await other.ledger.get(after.api, after.id)).closed
        print("waiting", flush=True)
        async for event in other.runs.follow_events(*place, wait=60):
            if isinstance(event, models.ConsoleLineEvent):
                print(event.payload.message, flush=True)


asyncio.run(follow())
print("ended")
