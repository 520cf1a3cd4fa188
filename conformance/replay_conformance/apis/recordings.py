"""The list of recordings, its search and its sums."""

import asyncio
import secrets
import time
from typing import Any

from replay_conformance.probe import Probe
from replay_conformance.requirements import Api
from replay_conformance.verdicts import holds, near, needs, require, same
from replay_contracts import wire

LIST, STATS, DETAIL = "listRecordings", "getRecordingStats", "getRecording"
INDEX_SECONDS = 30
# Of each execution: its day in March, seconds, dollars, model, status, and what its step says.
EXECUTIONS = (
    (1, 30, 0.25, "small", "completed", "Die Straße ist frei"),
    (2, 10, 0.5, "large", "completed", "frei ist die Strasse"),
    (3, 20, 0.125, "small", "failed", "数据库连接超时 refunds"),
)

api = Api(name="recordings", code="RE")


class Sample:
    """Three executions with a name, and a word, that nothing else has."""

    def __init__(self, probe: Probe) -> None:
        needs(probe.config.allow_writes, "--allow-writes")
        self.probe = probe
        self.word = f"w{secrets.token_hex(8)}"
        self.name = probe.unused_id()
        self.ids = [probe.own("executions", probe.unused_id()) for _ in EXECUTIONS]

    async def record(self) -> "Sample":
        for name, (day, seconds, cost, model, status, said) in zip(self.ids, EXECUTIONS, strict=True):
            start, end = (f"2026-03-0{day}T12:00:{second:02}Z" for second in (0, seconds))
            step = {"step_index": 0, "step_name": "answer", "status": "completed", "started_at": start}
            used = {"model": model, "tokens_in": 100, "tokens_out": day, "cost_usd": cost}
            error = {"error_message": "No berth is free"} if status == "failed" else {}
            events = [
                {"type": "execution.started", "started_at": start, "workflow_name": self.name},
                {"type": "step.recorded", **step, **used, "output": {"said": f"{self.word}: {said}"}},
                {"type": "execution.finished", "status": status, "completed_at": end, **error},
            ]
            await self.probe.extension("recordExecutionEvents", id=name, body={"events": events})
        for name in self.ids:
            await indexed(self.probe, "executions", name)
        return self

    async def page(self, **parameters: Any) -> wire.RecordingPage:
        return (await self.probe.extension(LIST, **{"name": self.name} | parameters)).json_as(
            wire.RecordingPage
        )

    async def expect(self, numbers: list[int], **parameters: Any) -> None:
        with self.probe.part(", ".join(parameters)):
            listed = [row["id"] for row in (await self.page(**parameters))["recordings"]]
            same(listed, [self.ids[number] for number in numbers], "the ids")


async def indexed(probe: Probe, source: str, name: str) -> wire.RecordingDetail:
    deadline = time.monotonic() + INDEX_SECONDS
    while True:
        detail = (await probe.extension(DETAIL, api=source, id=name)).json_as(wire.RecordingDetail)
        if detail["up_to_date"]:
            return detail
        require(time.monotonic() < deadline, "up_to_date", f"true within {INDEX_SECONDS} s", False)
        await asyncio.sleep(0.1)


@api.full("ROW", "A row has its recording's name, status, duration, tokens, cost, models and first error.")
async def row(probe: Probe) -> None:
    sample = await Sample(probe).record()
    expected = {"api": "executions", "id": sample.ids[2], "name": sample.name, "status": "failed"}
    totals = {"duration_ms": 20_000, "tokens": 103, "cost_usd": 0.125, "models": ["small"]}
    error = {"error": {"message": "No berth is free", "sequence": 3}}
    holds((await sample.page())["recordings"][0], expected | totals | error, "the newest row")


@api.full("FILTER", "The list holds only the rows that pass every filter.")
async def filters(probe: Probe) -> None:
    sample = await Sample(probe).record()
    await sample.expect([2], status="failed")
    await sample.expect([2, 0], model="small")
    await sample.expect([2, 1], start_time="2026-03-02T12:00:00Z")
    await sample.expect([0], end_time="2026-03-02T12:00:00Z", model="small")
    for nothing in ({"api": "sessions"}, {"tool": "none"}, {"user": "none"}, {"conversation": "none"}):
        await sample.expect([], **nothing)


@api.full("SORT", "The list sorts by time, cost or duration, either way, and its pages hold each row once.")
async def order(probe: Probe) -> None:
    sample = await Sample(probe).record()
    for sort, numbers in (("time", [2, 1, 0]), ("cost", [1, 0, 2]), ("duration", [0, 2, 1])):
        await sample.expect(numbers[::-1], sort=sort, order="asc")
        await sample.expect(numbers[:2], sort=sort, limit=2)
        cursor = (await sample.page(sort=sort, limit=2))["next_cursor"]
        await sample.expect(numbers[2:], sort=sort, cursor=cursor)


@api.full(
    "SEARCH", "`q` finds words, prefixes and phrases in any letter case and script, and is never refused."
)
async def search(probe: Probe) -> None:
    sample = await Sample(probe).record()
    await sample.expect([1, 0], q="STRASSE frei")
    await sample.expect([0], q='"straße ist"')
    await sample.expect([2], q="refund*")
    await sample.expect([2], q="连接")
    await sample.expect([], q="refund")
    await sample.expect([], q="\"(NEAR & ' \\ *:")


@api.full("HIT", "A hit has a snippet with the word, and the sequence of the event that holds it.")
async def hit(probe: Probe) -> None:
    sample = await Sample(probe).record()
    for word, sequence in (("refunds", 2), ("berth", 3)):
        found = (await sample.page(q=word))["recordings"][0]["hit"]
        same(found["sequence"], sequence, "hit.sequence")
        same([part["text"] for part in found["parts"] if part["match"]], [word], "the matched parts")
        same("".join(part["text"] for part in found["parts"]), found["snippet"], "the parts, joined")


@api.full("STATS", "The sums by day and by model are those of the rows that the same filters list.")
async def stats(probe: Probe) -> None:
    sample = await Sample(probe).record()
    sums = (await probe.extension(STATS, name=sample.name)).json_as(wire.RecordingStats)
    holds(sums["total"], {"count": 3, "failures": 1, "tokens": 306}, "total")
    near(sums["total"]["cost_usd"], 0.875, "total.cost_usd")
    days = [{"day": f"2026-03-0{day}", "count": 1, "failures": int(day == 3)} for day in (1, 2, 3)]
    holds(sums["by_day"], days, "by_day")
    models = [{"model": "large", "count": 1, "tokens": 102}, {"model": "small", "count": 2, "tokens": 204}]
    holds(sums["by_model"], models, "by_model")


@api.full("LAST-GOOD", "A recording names the latest completed one of its name that started before it.")
async def last_good(probe: Probe) -> None:
    sample = await Sample(probe).record()
    found = [(await indexed(probe, "executions", name))["last_good"] for name in sample.ids]
    same([each and each["id"] for each in found], [None, *sample.ids[:2]], "the ids of last_good")


@api.full("RUNS", "Each run of a thread is a row, with its own time and status.")
async def runs(probe: Probe) -> None:
    word = await _record_thread(probe)
    failed = await probe.extension(LIST, q=word, status="failed", start_time="2026-03-02T00:00:00Z")
    holds(
        failed.json_as(wire.RecordingPage)["recordings"],
        [{"run": "second", "duration_ms": 2000}],
        "the failed runs",
    )


@api.full(
    "PRIVATE", "Another tenant, and a colleague who does not own a thread, neither find it nor count it."
)
async def private(probe: Probe) -> None:
    word = await _record_thread(probe)
    same(
        (await probe.extension(STATS, q=word)).json_as(wire.RecordingStats)["total"]["count"],
        2,
        "the owner's count",
    )
    for stranger in ("other_token", "colleague_token"):
        with probe.part(stranger):
            token = probe.token(stranger)
            same(
                (await probe.extension(LIST, q=word, token=token)).json_as(wire.RecordingPage)["recordings"],
                [],
                "the rows",
            )
            same(
                (await probe.extension(STATS, q=word, token=token)).json_as(wire.RecordingStats)["total"][
                    "count"
                ],
                0,
                "the count",
            )


@api.full("DELETED", "A deleted recording is not found, from the moment that it is deleted.")
async def deleted(probe: Probe) -> None:
    sample = await Sample(probe).record()
    await sample.expect([2, 1, 0], q=sample.word)
    (await probe.call("deleteExecution", id=sample.ids[1])).expect(204)
    await sample.expect([2, 0], q=sample.word)


async def _record_thread(probe: Probe) -> str:
    """A run that works on 1 March and one that fails a day later. Returns a word that both say."""
    needs(probe.config.allow_writes, "--allow-writes")
    thread, word = probe.own("threads", probe.unused_id()), f"w{secrets.token_hex(8)}"
    events: list[Any] = []
    for run, start in (("first", 1_772_366_400_000), ("second", 1_772_452_800_000)):
        ids = {"threadId": thread, "runId": run}
        ending = {"type": "RUN_FINISHED", **ids} if run == "first" else {"type": "RUN_ERROR", "message": "No"}
        events += [
            {"type": "RUN_STARTED", **ids, "timestamp": start},
            {"type": "TEXT_MESSAGE_START", "messageId": run, "role": "assistant", "timestamp": start},
            {"type": "TEXT_MESSAGE_CONTENT", "messageId": run, "delta": word, "timestamp": start},
            {"type": "TEXT_MESSAGE_END", "messageId": run, "timestamp": start},
            ending | {"timestamp": start + 2000},
        ]
    await probe.extension("recordThreadEvents", thread_id=thread, body={"events": events})
    await indexed(probe, "threads", thread)
    return word
