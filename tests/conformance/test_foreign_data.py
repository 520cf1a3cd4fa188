"""Checks on recordings that the suite did not make, and the ways to get its own in."""

import json
import sys

import pytest
from aiohttp import web

from replay_conformance.apis import APIS
from replay_conformance.fixtures import sessions
from tests.conformance.mischief import answers, changed, edits, refuses, when
from tests.conformance.planted import FAULTS
from tests.conformance.suite import (
    directly,
    failed,
    in_process,
    load,
    new_tenant,
    outcomes,
    through_proxy,
    tokens,
    troubles,
)

UNKNOWN_TYPES = {"error", "decision", "observation"}
LOADER = """
import json, sys, urllib.request
url, token, action, file = sys.argv[1:]
recording = json.load(open(file))
name = "theirs-" + recording["id"] if action == "create" else recording["id"]
request = urllib.request.Request(
    f"{url}/workspaces/demo/configurations/profiler/runs/{name}/events",
    json.dumps({"events": recording["events"]}).encode(),
    {"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
)
urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
print(json.dumps({"id": name}))
"""


@pytest.fixture(scope="module")
def theirs(demo):
    """The tokens of a tenant whose recordings the suite must find."""
    given, client = new_tenant(demo)
    for api in ("workflows", "sessions", "runs", "threads"):
        for fixture in APIS[api].fixtures:
            if fixture.name in ("main", "unfinished", "rare-types"):
                load(client, api, fixture.name, fixture.events_for(fixture.name))
    return given


def as_the_events_come(state):
    """A server that folds events one by one, counts from 1, and leaves out what is null."""
    spent, seen_responses = 0, set()
    for step in state["steps"]:
        payload = step["event"]["payload"]
        if step["event"]["eventType"] == "llm_response":
            spent += payload["costUsd"]
            seen_responses.add(payload["callId"])
        if context := step.get("context"):
            context["cumulativeCostUsd"] = spent
            context["eventIndex"] += 1
            for entry in context["llmHistory"]:
                if entry["callId"] not in seen_responses:
                    entry.update(response=None, costUsd=0, latencyMs=0)
        if step["pairedEvent"] is None:
            del step["pairedEvent"], step["pairDurationMs"]
    return state


def test_six_deviations_of_a_session_server_are_found_on_its_own_data(demo, theirs):
    async def replay(passage):
        if UNKNOWN_TYPES & set(passage.query.get("eventTypes", "").split(",")):
            return await refuses(400)(passage)
        return await edits("", as_the_events_come)(passage)

    report = through_proxy(
        demo, changed({"getSessionReplay": replay}), apis=["sessions"], fuzz=False, **theirs
    )
    wanted = {"SE-COST", "SE-LLM-HISTORY", "SE-INDEX", "SE-UNPAIRED", "SE-FILTER", "SE-FILTER-STEPS"}
    assert wanted <= failed(report)
    [result] = [result for result in report.results if result.requirement.id == "SE-FILTER"]
    assert [each.details["what"] for each in result.violations if "status" in each.details["what"]] == [
        f"the status (eventTypes={kind})" for kind in ("error", "decision", "observation")
    ]


@pytest.mark.parametrize(
    "name",
    [
        "a cursor needs no token",
        "four valid types are 400",
        "an unfinished run resumes from 1",
        "before needs threadId",
        "a call's cost shows a step late",
        "a result shows before its response",
    ],
)
def test_a_fault_is_caught_read_only(demo, theirs, name):
    [fault] = [fault for fault in FAULTS if fault.name == name]
    assert failed(through_proxy(demo, fault.handle, only=[fault.requirement], **theirs)) == {
        fault.requirement
    }


def test_runs_are_found_through_the_list_of_workflow_runs(demo):
    async def handle(passage):
        if passage.path == "/api/v1/workflows/runs":
            return web.json_response({"items": [{"workflow_run_id": "harbour-brief", "status": "succeeded"}]})
        return await (changed({"listStreams": refuses(404)}))(passage)

    report = through_proxy(demo, handle, only=["WF-STREAM-EQUAL"])
    assert (outcomes(report), report.apis["workflows"].ids) == (
        {"WF-STREAM-EQUAL": "passed"},
        ["harbour-brief"],
    )


def test_loaded_fixtures_are_found_and_known_with_no_write(demo, tmp_path):
    given, client = new_tenant(demo)
    assert in_process(tmp_path, "fixtures", "out").returncode == 0
    index = json.loads((tmp_path / "out/index.json").read_text())
    for entry in [entry for entry in index if entry["name"] == "main"]:
        file = json.loads((tmp_path / "out" / entry["file"]).read_text())
        load(client, file["api"], file["id"], file["events"])
    exact = [f"{code}-EXACT" for code in ("WF", "EX", "SE", "RU", "TH")]
    assert outcomes(directly(demo.url, only=exact, **given)) == dict.fromkeys(exact, "passed")
    assert "no fixtures of 'mail'" in in_process(tmp_path, "fixtures", "out", "--api=mail").stderr


def test_a_seed_command_creates_and_appends_where_there_is_no_recording_route(demo):
    given, _ = new_tenant(demo)
    loader = [sys.executable, "-S", "-c", LOADER, demo.url, given["token"], "{action}", "{file}"]
    settings = {"seed_command": loader, "only": ["RU-EXACT", "RU-LIVE"], **given}
    report = through_proxy(demo, changed({"recordRunEvents": refuses(404)}), allow_writes=True, **settings)
    assert outcomes(report) == {"RU-EXACT": "passed", "RU-LIVE": "passed"}
    assert report.apis["runs"].ids[0].startswith("theirs-conformance-")
    assert "`seed_command` was not run" in directly(demo.url, **settings).notes[0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["sh", "-c", "echo no such table >&2; exit 1"], "exited with 1 for the runs recording"),
        (["./no-such-loader"], "No such file"),
        (["sleep", "30"], "took over 1 s"),
    ],
)
def test_a_failing_seed_command_is_not_laid_at_the_servers_door(demo, command, message):
    settings = {"seed_command": command, "allow_writes": True, **tokens(demo)}
    if command[0] == "sleep":
        settings["run_timeout"] = 1
    report = directly(demo.url, only=["RU-EXACT"], **settings)
    assert report.exit_code == 2
    assert message in report.obstacles[0]


def test_session_fixtures_are_complete_and_fall_back_to_fewer_types(demo):
    needed = {
        "llm_response": {"provider", "model", "finishReason", "usage"},
        "tool_response": {"toolName", "durationMs"},
    }

    def is_refused(passage):
        return any(
            event["eventType"] in UNKNOWN_TYPES
            or not event["timestamp"].endswith("Z")
            or not needed.get(event["eventType"], set()) <= event["payload"].keys()
            for event in json.loads(passage.body)["events"]
        )

    strict = changed({"recordSessionEvents": when(is_refused, answers(400, {"error": "Invalid enum value"}))})
    report = through_proxy(demo, strict, apis=["sessions"], allow_writes=True, fuzz=False)
    assert troubles(report) == []
    assert {name for name, outcome in outcomes(report).items() if outcome != "passed"} == {"SE-ERROR-COUNT"}
    assert "fewer event types" in report.notes[0]
    assert '400 {"error": "Invalid enum value"}' in report.notes[0]
    assert not {event["eventType"] for event in sessions.events("s")} & UNKNOWN_TYPES


def test_only_an_execution_that_was_given_up_is_deleted(demo):
    given, client = new_tenant(demo)
    for name in ("kept", "spare"):
        load(client, "executions", name, APIS["executions"].events_for(name))
    handle = changed({"recordExecutionEvents": refuses(404), "deleteStream": refuses(404)})
    settings = {"only": ["EX-DELETE"], "allow_writes": True, **given}
    assert outcomes(through_proxy(demo, handle, **settings)) == {"EX-DELETE": "skipped"}
    report = through_proxy(demo, handle, executions={"disposable_id": "spare"}, **settings)
    assert outcomes(report) == {"EX-DELETE": "passed"}
    assert [each["request_id"] for each in client.get("/api/v1/executions").json()["executions"]] == ["kept"]


def test_with_no_run_to_read_one_is_started_with_the_published_body(demo):
    handle = changed(
        {
            "recordRunEvents": refuses(404),
            "listStreams": refuses(404),
            "createRun": when(lambda passage: json.loads(passage.body)["mode"] != "execute", refuses(422)),
        }
    )
    report = through_proxy(demo, handle, only=["RU-SSE-EQUAL"], allow_writes=True)
    assert outcomes(report) == {"RU-SSE-EQUAL": "passed"}
