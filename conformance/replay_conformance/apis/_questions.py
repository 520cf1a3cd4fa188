"""Questions across runs: attributes, groups, comparisons, failures, steps, conversations and scores."""

import asyncio
import secrets
import time
from typing import Any

from replay_conformance.apis.recordings import INDEX_SECONDS, LIST, STATS, indexed
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api
from replay_conformance.verdicts import holds, near, needs, require, same
from replay_contracts import wire

MARCH_FIRST = 1_772_366_400_000
DAY_MS = 86_400_000
# Of each run of a thread: its release, what it is asked, how long its tool takes, and its error.
RUNS = (
    ("1.0", "Is a berth free?", 100, None),
    ("1.0", "Is the tide high?", 6000, "Berth 12 of 'North' is taken"),
    ("2.0, beta", "Is the pilot aboard?", 200, None),
    ("2.0, beta", "Is a berth free?", 300, "Berth 7 of 'South' is taken"),
)

api = Api(name="questions", code="QU")


class Talk:
    """A thread of four runs, a day apart, with an attribute that nothing else has."""

    def __init__(self, probe: Probe) -> None:
        needs(probe.config.allow_writes, "--allow-writes")
        self.probe = probe
        self.id = probe.own("threads", probe.unused_id())
        self.mark = secrets.token_hex(8)

    async def record(self) -> "Talk":
        events = [event for number in range(len(RUNS)) for event in self._run(number)]
        await self.probe.extension("recordThreadEvents", thread_id=self.id, body={"events": events})
        await indexed(self.probe, "threads", self.id)
        return self

    def _run(self, number: int) -> list[Any]:
        release, question, lasts, error = RUNS[number]
        start, ids = MARCH_FIRST + number * DAY_MS, {"threadId": self.id, "runId": f"r{number}"}
        asked = {"messages": [{"id": f"q{number}", "role": "user", "content": question}]}
        call, answer = {"toolCallId": f"c{number}"}, {"messageId": f"a{number}"}
        before: list[Any] = [
            {
                "type": "RUN_STARTED",
                **ids,
                "input": asked,
                "metadata": {"mark": self.mark, "release": release},
            },
            {"type": "TOOL_CALL_START", **call, "toolCallName": "look"},
            {"type": "TOOL_CALL_END", **call},
        ]
        after: list[Any] = [
            {"type": "TOOL_CALL_RESULT", **call, "messageId": f"t{number}", "content": "seen"},
            {"type": "TEXT_MESSAGE_START", **answer, "role": "assistant"},
            {"type": "TEXT_MESSAGE_CONTENT", **answer, "delta": f"Answer {number}"},
            {"type": "TEXT_MESSAGE_END", **answer},
            {"type": "RUN_ERROR", "message": error} if error else {"type": "RUN_FINISHED", **ids},
        ]
        timed = ((before, start), (after, start + lasts))
        return [{**event, "timestamp": at} for events, at in timed for event in events]

    async def ask(self, operation: str, *attributes: str, **parameters: Any) -> Any:
        wanted = [f"mark={self.mark}", *attributes]
        return (await self.probe.extension(operation, attribute=wanted, **parameters)).json

    async def runs(self, *attributes: str, **parameters: Any) -> list[str | None]:
        page: wire.RecordingPage = await self.ask(LIST, *attributes, order="asc", **parameters)
        return [row["run"] for row in page["recordings"]]

    async def score(self, **body: Any) -> wire.Score:
        return (await self.probe.extension("addScore", api="threads", id=self.id, body=body)).json_as(
            wire.Score
        )


@api.full("GIST", "A row has its run's attributes, and the start of its question and its answer.")
async def gist(probe: Probe) -> None:
    talk = await Talk(probe).record()
    page: wire.RecordingPage = await talk.ask(LIST, order="asc")
    expected = {"question": RUNS[0][1], "answer": "Answer 0", "attributes": {"release": "1.0"}}
    holds(page["recordings"][:1], [expected], "the first row")


@api.full(
    "FILTER", "Attributes of different names must all hold, and one name given twice means either value."
)
async def attribute_filter(probe: Probe) -> None:
    talk = await Talk(probe).record()
    same(await talk.runs("release=2.0, beta"), ["r2", "r3"], "the runs of one release")
    same(await talk.runs("release=1.0", "release=3.0"), ["r0", "r1"], "the runs of either release")
    same(await talk.runs("release=1.0", "plan=free"), [], "the runs with both attributes")


@api.full("VALUES", "The list of attributes counts the rows that have each value.")
async def values(probe: Probe) -> None:
    talk = await Talk(probe).record()
    listed: wire.AttributeList = await talk.ask(
        "listAttributes", of="release", end_time="2026-03-03T13:00:00Z"
    )
    counted = [{"value": "1.0", "count": 2}, {"value": "2.0, beta", "count": 1}]
    holds(listed["attributes"], [{"name": "release", "values": counted}], "attributes")


@api.full("GROUPS", "`group_by` gives the sums and the percentiles of duration for each value.")
async def groups(probe: Probe) -> None:
    talk = await Talk(probe).record()
    sums: wire.RecordingStats = await talk.ask(STATS, group_by="release")
    expected = [
        {"value": "1.0", "count": 2, "failures": 1, "duration_p50_ms": 100, "duration_p95_ms": 6000},
        {"value": "2.0, beta", "count": 2, "failures": 1, "duration_p50_ms": 200, "duration_p95_ms": 300},
    ]
    holds(sums.get("groups"), expected, "groups")


@api.full(
    "COMPARISON", "A comparison gives each step's cost for a run, the largest share of the change first."
)
async def comparison(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    name = probe.unused_id()
    for day, costs in ((1, (0.5, 0.25)), (2, (0.5, 0.25)), (3, (0.625, 1.0))):
        start = f"2026-03-0{day}T12:00:00Z"
        events: list[Any] = [{"type": "execution.started", "started_at": start, "workflow_name": name}]
        for index, (step, cost) in enumerate(zip(("plan", "write"), costs, strict=True)):
            used = {"model": "m", "tokens_in": round(cost * 1000), "cost_usd": cost, "started_at": start}
            events.append(
                {"type": "step.recorded", "step_index": index, "step_name": step, "status": "completed"}
                | used
            )
        recording = probe.own("executions", probe.unused_id())
        await probe.extension("recordExecutionEvents", id=recording, body={"events": events})
        await indexed(probe, "executions", recording)
    answer = await probe.extension("compareRuns", name=name, at="2026-03-03T12:00:00Z")
    compared = answer.json_as(wire.Comparison)
    same([compared["before"]["runs"], compared["after"]["runs"]], [2, 1], "the runs of each side")
    holds(compared["steps"], [{"name": "write", "driver": "tokens_in"}, {"name": "plan"}], "steps")
    near(compared["steps"][0]["before"]["per_run"]["cost_usd"], 0.25, "its cost for a run before")
    near(compared["steps"][0]["cost_change_usd"], 0.75, "its change")


@api.full(
    "FAILURES",
    "Errors that differ only in numbers and quoted values are one failure, whose id finds its runs.",
)
async def failures(probe: Probe) -> None:
    talk = await Talk(probe).record()
    listed: wire.FailureList = await talk.ask("listFailures")
    days = [{"day": "2026-03-02", "count": 1}, {"day": "2026-03-04", "count": 1}]
    holds(listed["failures"], [{"count": 2, "by_day": days, "example": {"run": "r3"}}], "failures")
    same(await talk.runs(failure=listed["failures"][0]["id"]), ["r1", "r3"], "its runs")


@api.full("STEPS", "Steps are found across runs by kind, name and duration, and their pages hold each once.")
async def steps(probe: Probe) -> None:
    talk = await Talk(probe).record()
    wanted: dict[str, Any] = {"kind": "tool", "step_name": "look", "min_duration_ms": 200, "limit": 2}
    first: wire.FoundStepPage = await talk.ask("findSteps", **wanted)
    second: wire.FoundStepPage = await talk.ask("findSteps", **wanted, cursor=first["next_cursor"])
    found = [(step["recording"]["run"], step["duration_ms"]) for step in first["steps"] + second["steps"]]
    same(list(map(list, found)), [["r3", 300], ["r2", 200], ["r1", 6000]], "the steps' runs and durations")


@api.full("CONVERSATION", "A conversation starts with its first turn, and gives its turns oldest first.")
async def conversation(probe: Probe) -> None:
    talk = await Talk(probe).record()
    said: wire.ConversationTurns = await talk.ask("getConversation", id=talk.id)
    same([turn["question"] for turn in said["turns"]], [run[1] for run in RUNS], "the questions")
    listed: wire.ConversationPage = await talk.ask("listConversations", "release=2.0, beta")
    expected = {"id": talk.id, "total": {"count": 4}, "first": {"run": "r0"}, "latest": {"run": "r3"}}
    holds(listed["conversations"], [expected], "conversations")


@api.full("SCORES", "An author's latest score of a name counts, the list filters by it, and the chain stays.")
async def scores(probe: Probe) -> None:
    talk = await Talk(probe).record()
    head = (await probe.extension("getStream", api="threads", id=talk.id)).json
    await talk.score(name="helpful", label="yes", run="r2")
    await talk.score(name="helpful", label="no", comment="Wrong berth", run="r2")
    current = (await probe.extension("listScores", api="threads", id=talk.id)).json_as(wire.ScoreList)
    holds(current["scores"], [{"name": "helpful", "label": "no", "comment": "Wrong berth"}], "scores")
    same((await probe.extension("getStream", api="threads", id=talk.id)).json, head, "the recording's head")
    deadline = time.monotonic() + INDEX_SECONDS
    while not (found := await talk.runs(score=["helpful=no"])):
        require(time.monotonic() < deadline, "the scored run", f"listed within {INDEX_SECONDS} s", found)
        await asyncio.sleep(0.1)
    same(found, ["r2"], "the runs with that score")
    same(await talk.runs(score=["helpful=yes"]), [], "the runs with the replaced score")


@api.full("LAST-GOOD", "The last good run is one that had the same question, if there is one.")
async def same_question(probe: Probe) -> None:
    talk = await Talk(probe).record()
    detail = await probe.extension("getRecording", api="threads", id=talk.id, run="r3")
    holds(detail.json_as(wire.RecordingDetail)["last_good"], {"run": "r0"}, "last_good")


@api.full("PRIVATE", "A colleague who does not own a thread has it in no count, group or list of values.")
async def private(probe: Probe) -> None:
    talk = await Talk(probe).record()
    lists = {"listAttributes": "attributes", "listFailures": "failures", "findSteps": "steps"}
    own: wire.AttributeList = await talk.ask("listAttributes")
    same(own["counted"], len(RUNS), "the owner's count")
    for stranger in ("other_token", "colleague_token"):
        with probe.part(stranger):
            token = probe.token(stranger)
            for operation, member in (lists | {"listConversations": "conversations"}).items():
                same((await talk.ask(operation, token=token))[member], [], member)
            same((await talk.ask(STATS, group_by="release", token=token))["groups"], [], "groups")
            compared = await talk.ask("compareRuns", at="2026-03-03T00:00:00Z", token=token)
            same(compared["steps"], [], "the compared steps")
            (await probe.call("getConversation", id=talk.id, token=token)).expect(404)
            (await probe.call("listScores", api="threads", id=talk.id, token=token)).expect(404)
