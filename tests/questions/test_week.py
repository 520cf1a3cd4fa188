"""Each answer about the generated week equals what its generator knows."""

from collections import Counter, defaultdict

import pytest

from examples import support_week
from examples.support_week import DAY_MS, END_MS, NEW_RELEASE, OLD_RELEASE, SMALL_MODEL
from tests.support.client import Client
from tests.support.questions import ask, counts, every, milliseconds, moment, percentile
from tests.support.recordings import RECORDINGS, ids, indexed, rows, stats
from tests.support.traces import PROTOBUF

RUNS = support_week.week(400, seed=4)
# Dollars for a million tokens in, read from the cache, and out, as the providers publish them.
PRICES = {SMALL_MODEL: (0.15, 0.075, 0.6), "gpt-4o": (2.5, 1.25, 10), "claude-sonnet-4-5": (3, 0.3, 15)}


@pytest.fixture(scope="module")
def client(server):
    sender = Client(server, checked=False)
    for body in support_week.requests(RUNS):
        sender.post("/v1/traces", body, 200, PROTOBUF)
    return indexed(sender)


def cost(*steps):
    def of(step):
        fresh, cached, out = PRICES[step.model]
        return ((step.tokens_in - step.cached) * fresh + step.cached * cached + step.tokens_out * out) / 1e6

    return sum(of(step) for step in steps if step.model)


def steps_of(runs):
    return [step for run in runs for step in run.steps]


def grouped(items, key):
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def day(run):
    return moment(run.start).date().isoformat()


def assert_sums(sums, runs, steps=None):
    steps = steps_of(runs) if steps is None else steps
    durations = [run.end - run.start for run in runs]
    assert (sums["count"], sums["failures"]) == (len(runs), sum(bool(run.cause) for run in runs))
    assert sums["tokens_in"] == sum(step.tokens_in for step in steps)
    assert sums["estimated_cost_usd"] == pytest.approx(cost(*steps))
    assert sums["duration_p50_ms"] == percentile(durations, 50)
    assert sums["duration_p95_ms"] == percentile(durations, 95)


def test_a_row_says_what_its_run_was_about(client):
    def start(text):
        return text if text is None or len(text) <= 200 else text[:200] + "…"

    for row, run in zip(rows(client, order="asc", limit=500), RUNS, strict=True):
        assert (row["id"], row["user"], row["conversation"]) == (run.id, run.user, run.conversation)
        assert (row["question"], row["answer"]) == (run.question, start(run.answer))
        stated = {"environment": run.environment, "release": run.release, "plan": run.plan, "tag": run.tags}
        assert row["attributes"] == stated | {"service": "support"}
        by_model = grouped([step for step in run.steps if step.model], lambda step: step.model)
        assert row["costliest_model"] == max(by_model, key=lambda model: cost(*by_model[model]))
        assert (row["failure"] and row["failure"]["step"]) == (run.cause and run.cause.name)


def test_attributes_filter_and_are_counted(client):
    wanted = ["environment=production", "plan=free", "plan=plus", "tag=mobile"]
    assert set(ids(client, attribute=wanted)) == {
        run.id
        for run in RUNS
        if run.environment == "production" and run.plan != "business" and "mobile" in run.tags
    }
    listed = ask(client, "attributes", limit=100)
    assert counts(listed["attributes"]) == {
        "environment": Counter(run.environment for run in RUNS),
        "release": Counter(run.release for run in RUNS),
        "plan": Counter(run.plan for run in RUNS),
        "tag": Counter(tag for run in RUNS for tag in run.tags),
        "service": {"support": len(RUNS)},
    }
    fields = counts(listed["fields"])
    assert fields["user"] == Counter(run.user for run in RUNS)
    assert fields["step_name"] == Counter(name for run in RUNS for name in {step.name for step in run.steps})


@pytest.mark.parametrize("name", ["release", "plan", "user"])
def test_sums_by_group_and_day(client, name):
    answer = stats(client, group_by=name, interval="day")
    assert_sums(answer["total"], RUNS)
    groups = grouped(RUNS, lambda run: getattr(run, name))
    order = sorted(groups, key=lambda value: -cost(*steps_of(groups[value])))
    assert [group["value"] for group in answer["groups"]] == order
    for group in answer["groups"]:
        assert_sums(group, groups[group["value"]])
    for bucket, (date, runs) in zip(answer["series"], grouped(RUNS, day).items(), strict=True):
        assert bucket["start"].startswith(f"{date}T00:00:00")
        assert_sums(bucket, runs)
        own = grouped(runs, lambda run: getattr(run, name))
        assert {group["value"] for group in bucket["groups"]} == own.keys() & set(order[:10])
        for group in bucket["groups"]:
            assert_sums(group, own[group["value"]])


def test_a_model_filter_gives_that_models_own_cost_beside_that_of_its_runs(client):
    own = [step for step in steps_of(RUNS) if step.model == SMALL_MODEL]
    total = stats(client, model=SMALL_MODEL)["total"]
    assert_sums(total, RUNS)
    assert total["of_model"]["calls"] == len(own)
    assert total["of_model"]["estimated_cost_usd"] == pytest.approx(cost(*own))
    assert_sums(stats(client, group_by="model")["groups"][-1], RUNS, own)


@pytest.mark.parametrize("by_release", [True, False])
def test_the_comparison_names_the_step_that_doubled_the_cost(client, by_release):
    if by_release:
        answer = ask(client, "comparison", by="release", before=OLD_RELEASE, after=NEW_RELEASE)
    else:
        answer = ask(client, "comparison", at=moment(END_MS - 3 * DAY_MS).isoformat())
    first = answer["steps"][0]
    assert (first["name"], first["driver"]) == ("write_answer", "tokens_in")
    assert first["share"] == pytest.approx(1, abs=0.02)
    for side, release in (("before", OLD_RELEASE), ("after", NEW_RELEASE)):
        runs = [run for run in RUNS if run.release == release]
        assert answer[side]["runs"] == len(runs)
        assert answer[side]["per_run"]["cost_usd"] == pytest.approx(cost(*steps_of(runs)) / len(runs))
        named = grouped(steps_of(runs), lambda step: step.name)
        assert {step["name"] for step in answer["steps"]} == named.keys()
        for step in answer["steps"]:
            own = named[step["name"]]
            sums = {
                "calls": len(own),
                "tokens_in": sum(each.tokens_in for each in own),
                "tokens_out": sum(each.tokens_out for each in own),
                "cost_usd": cost(*own),
                "duration_ms": sum(each.duration for each in own),
                "failures": sum(bool(each.error) for each in own),
            }
            assert step[side]["per_run"] == pytest.approx({key: sums[key] / len(runs) for key in sums})
            assert step[side]["runs"] == sum(
                any(each.name == step["name"] for each in run.steps) for run in runs
            )


def test_failures_are_grouped_by_cause_and_the_new_one_is_marked(client):
    causes = grouped([run for run in RUNS if run.cause], lambda run: run.cause.name)
    failures = ask(client, "failures")["failures"]
    assert len(failures) == len(causes) == 4
    assert [failure["count"] for failure in failures] == sorted(map(len, causes.values()), reverse=True)
    for failure in failures:
        runs = causes[failure["step"]]
        assert failure["error_type"] == runs[0].cause.error[0]
        assert not any(character.isdigit() for character in failure["title"])
        seen = milliseconds(failure["first_seen"]), milliseconds(failure["last_seen"])
        assert seen == (runs[0].start, runs[-1].start)
        assert {each["day"]: each["count"] for each in failure["by_day"]} == Counter(map(day, runs))
        by_release = {each["release"]: each["count"] for each in failure["by_release"]}
        assert by_release == Counter(run.release for run in runs)
        assert failure["is_new"] == (OLD_RELEASE not in by_release)
        assert (failure["trend"] == "rising") == (failure["step"] == "track_parcel")
        assert failure["example"]["id"] == runs[-1].id
        assert ids(client, failure=failure["id"], order="asc") == [run.id for run in runs]


def test_a_filter_on_the_release_does_not_change_which_failure_is_new(client):
    failures = ask(client, "failures", attribute=f"release={RUNS[-1].release}")["failures"]
    assert len(failures) > 1
    assert [failure["step"] for failure in failures if failure["is_new"]] == ["track_parcel"]


def test_the_slow_calls_of_a_tool(client):
    slow = [(run.id, step.duration) for run in RUNS for step in run.steps if step.name == "lookup_order"]
    slow = [(name, duration) for name, duration in slow if duration >= 5000]
    wanted = {"kind": "tool", "step_name": "lookup_order", "min_duration_ms": 5000, "limit": 7}
    found = every(client, "steps", **wanted)
    assert [(step["recording"]["id"], step["duration_ms"]) for step in found] == slow[::-1]
    slowest = every(client, "steps", **wanted, sort="duration")
    assert [step["duration_ms"] for step in slowest] == sorted((each for _, each in slow), reverse=True)
    opened = client.get(f"{RECORDINGS}/traces/{found[0]['recording']['id']}/steps/{found[0]['index']}").json()
    assert (opened["name"], opened["duration_ms"]) == ("lookup_order", found[0]["duration_ms"])


def test_conversations_are_whole_across_pages_and_start_with_their_first_turn(client):
    turns = grouped(RUNS, lambda run: run.conversation)
    listed = every(client, "conversations", limit=20)
    assert [each["id"] for each in listed] == sorted(turns, key=lambda name: -turns[name][-1].start)
    for each in listed:
        assert milliseconds(each["started_at"]) == turns[each["id"]][0].start
        assert_sums(each["total"], turns[each["id"]])
    name, runs = max(turns.items(), key=lambda pair: len(pair[1]))
    said = every(client, f"conversations/{name}", "turns", limit=2)
    assert any(len(run.answer or "") > 200 for run in runs)
    assert [(turn["question"], turn["answer"], turn["recording"]["id"]) for turn in said] == [
        (run.question, run.answer, run.id) for run in runs
    ]


def test_search_finds_ids_and_the_parts_of_a_joined_name(client):
    last = RUNS[-1]
    assert set(ids(client, q=last.user)) == {run.id for run in RUNS if run.user == last.user}
    assert set(ids(client, q=last.conversation)) == {
        r.id for r in RUNS if r.conversation == last.conversation
    }
    timed_out = {run.id for run in RUNS if run.cause and run.cause.error[0] == "ReadTimeout"}
    found = rows(client, q="timeout")
    assert {row["id"] for row in found} == timed_out == set(ids(client, q="readtimeout"))
    assert [part["text"] for part in found[0]["hit"]["parts"] if part["match"]] == ["Timeout"]


def test_every_answer_keeps_to_the_contract(client):
    checked = Client(client.server, client.tenant)
    ask(checked, "recordings/stats", group_by="release", interval="day", model=SMALL_MODEL)
    ask(checked, "comparison", by="plan", before="free", after="business")
    ask(checked, f"conversations/{RUNS[0].conversation}")
    for route in ("recordings", "attributes", "failures", "steps", "conversations"):
        assert ask(checked, route, limit=2, colour="red", status="failed")["ignored_parameters"] == ["colour"]
