"""Seeded recordings of four APIs, sent in pieces: every answer equals a plain scan of what went in."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.search.by_hand import differences
from tests.support import executions, sessions, threads, traces
from tests.support.client import Client
from tests.support.questions import ask, counts, every, milliseconds, moment, percentile, score
from tests.support.recordings import indexed, rows, stats

START = traces.START // 10**6
HOUR = 3_600_000
VALUES = {
    "release": ["1.0", "1.0,rc", "2=b"],
    "plan": ["free", "Robert'); DROP TABLE recordings;--", "100%_", "東京"],
    "org_id": ["north", "south"],
}
TAGS = ["web", "a b", "é"]
ERRORS = ["Berth {n} is taken", "No pilot for 'ship{n}'"]
TOOLS = ["look", "book", ":tenant"]
ZONE = "Asia/Kathmandu"


@dataclass
class Truth:
    api: str
    id: str
    run: str | None
    start: int
    tools: list[tuple[str, int]]
    error: int | None
    attributes: dict[str, list[str]]
    owner: str | None = None
    conversation: str | None = None
    tokens: int = 0
    scores: dict[str, str] = field(default_factory=dict)

    @property
    def key(self):
        return self.id, self.run

    @property
    def duration(self):
        return sum(lasts for _, lasts in self.tools)

    def spans(self):
        """Each tool with its start and end."""
        start = self.start
        for name, lasts in self.tools:
            yield name, start, start + lasts
            start += lasts

    def message(self, chance):
        return ERRORS[self.error].format(n=chance.randrange(1000))

    def metadata(self):
        return {name: values[0] for name, values in self.attributes.items() if name != "tag"}


class World:
    def __init__(self, seed, count):
        self.chance = random.Random(seed)
        self.truths = []
        self._starts = self.chance.sample(range(START, START + 72 * HOUR, 60_000), 3 * count)
        makers = [self._trace, self._thread, self._session, self._execution]
        self.streams = [makers[number % 4](f"{number + 1:032x}") for number in range(count)]

    def _truth(self, api, name, run=None, names=tuple(VALUES), **fields):
        chance = self.chance
        attributes = {each: [chance.choice(VALUES[each])] for each in names if chance.random() < 0.8}
        if api != "executions" and (tags := chance.sample(TAGS, chance.randrange(3))):
            attributes["tag"] = tags
        tools = [(chance.choice(TOOLS), chance.randrange(1, 9) * 1000) for _ in range(chance.randint(1, 3))]
        error = chance.choice([None, None, None, 0, 1])
        self.truths.append(Truth(api, name, run, self._starts.pop(), tools, error, attributes, **fields))
        return self.truths[-1]

    def _trace(self, name):
        truth = self._truth("traces", name, conversation=self.chance.choice(["c/1", "c 2", None]))

        def span(number, parent, attributes, start, end, **fields):
            times = {"at": (start - START) // 1000, "lasts": (end - start) // 1000}
            return traces.span(number, parent, attributes, trace=name, **times, **fields)

        stated = {"metadata": truth.metadata(), "tag.tags": truth.attributes.get("tag", [])}
        stated |= {"session.id": truth.conversation} if truth.conversation else {}
        failed = {} if truth.error is None else {"status": {"code": 2, "message": truth.message(self.chance)}}
        spans = [span(1, None, stated, truth.start, truth.start + truth.duration, name="root", **failed)]
        for number, (tool, start, end) in enumerate(truth.spans(), start=2):
            called = {"gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": tool}
            spans.append(span(number, 1, called, start, end, name=tool))
        self.chance.shuffle(spans)
        return "ada", lambda client, part: traces.send(client, *part), spans

    def _thread(self, name):
        owner, events = self.chance.choice(["ada", "bob"]), []
        for run in "ab":
            truth = self._truth("threads", name, run, owner=owner, conversation=name)
            begun, ended = threads.run(thread=name, name=run)
            metadata = truth.metadata() | {"tags": truth.attributes.get("tag", [])}
            events.append(begun | {"timestamp": truth.start, "metadata": metadata})
            for number, (tool, start, end) in enumerate(truth.spans()):
                first, *_, result = call = threads.tool_call(f"{run}{number}", "{}", "done")
                first["toolCallName"] = tool
                events += [event | {"timestamp": end if event is result else start} for event in call]
            if truth.error is not None:
                ended = {"type": "RUN_ERROR", "message": truth.message(self.chance)}
            events.append(ended | {"timestamp": truth.start + truth.duration})
        return owner, lambda client, part: threads.record(client, part, name), events

    def _session(self, name):
        truth = self._truth("sessions", name, conversation=name)

        def event(kind, at, **payload):
            return sessions.event(kind, 0, name, **payload) | {"timestamp": moment(at).isoformat()}

        begun = event("session_started", truth.start, tags=truth.attributes.get("tag"))
        events, end = [begun | {"metadata": truth.metadata()}], truth.start + truth.duration
        for number, (tool, *times) in enumerate(truth.spans()):
            for kind, at in zip(("tool_call", "tool_response"), times, strict=True):
                events.append(event(kind, at, callId=str(number), toolName=tool))
        if truth.error is not None:
            events.append(event("error", end, message=truth.message(self.chance)))
        events.append(event("session_ended", end, reason="done" if truth.error is None else "error"))
        return "ada", lambda client, part: sessions.record(client, *part), events

    def _execution(self, name):
        truth = self._truth("executions", name, names=["org_id"])
        events = [executions.started(moment(truth.start).isoformat(), **truth.metadata())]
        for index, (tool, start, end) in enumerate(truth.spans()):
            used = self.chance.randrange(500)
            truth.tokens += used
            named = {"step_name": tool, "started_at": moment(start).isoformat()}
            events.append(executions.step(index, "running", **named))
            events.append(executions.step(index, **named, duration_ms=end - start, tokens_in=used))
        ending = {"completed_at": moment(truth.start + truth.duration).isoformat()}
        if truth.error is not None:
            ending |= {"status": "failed", "error_message": truth.message(self.chance)}
        events.append(executions.finished() | ending)
        return "ada", lambda client, part: executions.record(client, name, *part), events

    def send(self, clients):
        """Each stream comes in two parts, and the index catches up in between."""
        cuts = [self.chance.randrange(1, len(events)) for _, _, events in self.streams]
        for is_first in (True, False):
            for (user, send, events), cut in zip(self.streams, cuts, strict=True):
                send(clients[user], events[:cut] if is_first else events[cut:])
            indexed(clients["admin"])
        for truth in self.chance.choices(self.truths, k=len(self.truths)):
            author = self.chance.choice([truth.owner or "ada", "admin"])
            label = self.chance.choice(["yes", "no"])
            about = {"run": truth.run} if truth.run else {}
            score(clients[author], f"{truth.api}/{truth.id}", name="helpful", label=label, **about)
            truth.scores[author] = label
        indexed(clients["admin"])

    def question(self):
        """Parameters, and the test of a truth that they stand for."""
        chance, params, tests = self.chance, {"attribute": []}, []
        for name in chance.sample([*VALUES, "tag"], chance.choice([0, 0, 1, 1, 2])):
            values = chance.sample(VALUES.get(name, TAGS), chance.randint(1, 2))
            params["attribute"] += [f"{name}={value}" for value in values]
            tests.append(lambda truth, n=name, v=values: set(v) & set(truth.attributes.get(n, ())))
        if chance.random() < 0.25:
            params["tool"] = chance.choice(TOOLS)
            tests.append(lambda truth: params["tool"] in dict(truth.tools))
        if chance.random() < 0.25:
            label = chance.choice(["yes", "no"])
            params["score"] = f"helpful={label}"
            tests.append(lambda truth: label in truth.scores.values())
        if chance.random() < 0.25:
            since = chance.choice(self.truths).start
            params["start_time"] = moment(since).isoformat()
            tests.append(lambda truth: truth.start >= since)
        if chance.random() < 0.15:
            params["q"] = "berth"
            tests.append(lambda truth: truth.error == 0)
        return params, lambda truth: all(test(truth) for test in tests)


def key_of(row):
    return row["id"], row["run"]


def sums_of(truths):
    durations = [truth.duration for truth in truths]
    failures = sum(truth.error is not None for truth in truths)
    tokens = sum(truth.tokens for truth in truths)
    return len(truths), failures, tokens, percentile(durations, 50), percentile(durations, 95)


def as_sums(sums):
    return tuple(sums[name] for name in ("count", "failures", "tokens", "duration_p50_ms", "duration_p95_ms"))


def check_rows_and_values(client, params, truths):
    listed = rows(client, **params, limit=7)
    assert list(map(key_of, listed)) == [truth.key for truth in truths]
    for row, truth in zip(listed, truths, strict=True):
        assert {each["author"]: each["label"] for each in row["scores"]} == truth.scores
    values = defaultdict(Counter)
    for truth in truths:
        for name, own in truth.attributes.items():
            values[name].update(own)
    assert counts(ask(client, "attributes", **params)["attributes"]) == values


def check_groups(client, params, truths, name):
    answer = stats(client, **params, group_by=name, interval="day", time_zone=ZONE)
    groups, days = defaultdict(list), defaultdict(list)
    for truth in truths:
        for value in truth.attributes.get(name, [None]):
            groups[value].append(truth)
        days[moment(truth.start).astimezone(ZoneInfo(ZONE)).replace(hour=0, minute=0)].append(truth)
    assert as_sums(answer["total"]) == sums_of(truths)
    assert {each["value"]: as_sums(each) for each in answer["groups"]} == {
        value: sums_of(own) for value, own in groups.items()
    }
    assert [(moment(milliseconds(each["start"])), as_sums(each)) for each in answer["series"]] == [
        (day, sums_of(days[day])) for day in sorted(days)
    ]


def check_steps_and_comparison(client, params, truths, tool):
    found = every(client, "steps", **params, step_name=tool, min_duration_ms=4000, limit=5)
    assert [(key_of(step["recording"]), step["duration_ms"]) for step in found] == [
        (truth.key, lasts)
        for truth in truths
        for name, lasts in truth.tools[::-1]
        if name == tool and lasts >= 4000
    ]
    middle = moment(START) + timedelta(hours=36)
    answer = ask(client, "comparison", **params, at=middle.isoformat())
    for side, is_later in (("before", False), ("after", True)):
        own = [truth for truth in truths if (moment(truth.start) >= middle) == is_later]
        assert answer[side]["runs"] == len(own)
        times = Counter()
        for name, lasts in (each for truth in own for each in truth.tools):
            times[name] += lasts / len(own)
        steps = [step for step in answer["steps"] if step["kind"] == "tool" and step[side]["runs"]]
        assert {step["name"]: step[side]["per_run"]["duration_ms"] for step in steps} == pytest.approx(times)


def check_failures_and_conversations(client, params, truths, visible):
    failed = defaultdict(list)
    for truth in truths:
        if truth.error is not None:  # Of the four, only a trace's root is a step that fails.
            failed[truth.error, truth.api == "traces"].append(truth.key)
    failures = ask(client, "failures", **params)["failures"]
    runs = [list(map(key_of, rows(client, **params, failure=failure["id"]))) for failure in failures]
    assert sorted(runs, key=str) == sorted(failed.values(), key=str)
    assert [failure["count"] for failure in failures] == sorted(map(len, runs), reverse=True)
    latest = {}
    for truth in truths:
        latest.setdefault(truth.conversation or truth.key, truth)
    listed = every(client, "conversations", **params, limit=4)
    assert [key_of(each["latest"]) for each in listed] == [truth.key for truth in latest.values()]
    for each, name in zip(listed, latest, strict=True):
        turns = [truth for truth in visible if name in (truth.conversation, truth.key)]
        assert (milliseconds(each["started_at"]), as_sums(each["total"])) == (turns[-1].start, sums_of(turns))


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.long) for seed in (2, 3))])
def test_every_answer_equals_a_plain_scan(server, seed):
    world, admin = World(seed, 32), Client(server, user="admin", checked=False)
    members = {user: admin.colleague(user=user, role="member", checked=False) for user in ("ada", "bob")}
    clients = members | {"admin": admin}
    world.send(clients)
    sizes = []
    for _ in range(20):
        user, (params, passes) = world.chance.choice(list(clients)), world.question()
        visible = [truth for truth in world.truths if user == "admin" or truth.owner in (None, user)]
        visible.sort(key=lambda truth: -truth.start)
        truths = list(filter(passes, visible))
        check_rows_and_values(clients[user], params, truths)
        check_groups(clients[user], params, truths, world.chance.choice([*VALUES, "tag"]))
        check_steps_and_comparison(clients[user], params, truths, world.chance.choice(TOOLS))
        check_failures_and_conversations(clients[user], params, truths, visible)
        sizes.append(len(truths))
    assert sum(0 < size < 30 for size in sizes) >= 8, sizes
    assert differences(admin) == []
