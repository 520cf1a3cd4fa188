"""Events are recorded under today's schemas. A copy of the project then changes those, and reads them."""

import json
import sys
from types import SimpleNamespace

import pytest

from tests.support import examples, executions, sessions
from tests.support.client import Client
from tests.support.project import copy_project, environment, run
from tests.support.server import Server

EXECUTIONS = "src/replay_impl/apis/executions"
EXACT = b'{"ratio":0.12345678901234567890123,"step_name":"not the field"}'
UPGRADE = """
from typing import Any, cast

from replay_contracts import wire


def workflow_as_object(old: dict[str, Any]) -> wire.ExecutionStartedEvent:
    old["workflow"] = {"name": old.pop("workflow_name")}
    return cast("wire.ExecutionStartedEvent", old)
"""


def replace(file, old, new):
    assert old in file.read_text(), file
    file.write_text(file.read_text().replace(old, new))


def change_contracts(project):
    """A field is renamed, a nested one too, and a text becomes an object."""
    step = project / "schemas/executions/step.recorded.json"
    replace(step, '"step_name"', '"step_title"')
    replace(step, '"step_title": {', '"step_title": {"x-replay-was": ["step_name"], ')
    parts = project / "schemas/sessions/common/parts.json"
    replace(parts, '"inputTokens": {"type"', '"tokensIn": {"x-replay-was": ["inputTokens"], "type"')
    replace(project / "schemas/sessions/llm_response.json", '"inputTokens"', '"tokensIn"')

    file = project / "schemas/executions/execution.started.json"
    started = json.loads(file.read_text())
    name = started["properties"].pop("workflow_name")
    started["properties"]["workflow"] = {"type": "object", "required": ["name"], "properties": {"name": name}}
    started["required"] = [each.replace("workflow_name", "workflow") for each in started["required"]]
    started["examples"][0]["workflow"] = {"name": started["examples"][0].pop("workflow_name")}
    file.write_text(json.dumps(started | {"x-replay-upgrades": ["workflow_as_object"]}))


def change_code(project):
    """These are the lines that mypy names."""
    replace(project / EXECUTIONS / "views.py", 'recorded["step_name"]', 'recorded["step_title"]')
    replace(project / EXECUTIONS / "to_neutral.py", 'step["step_name"]', 'step["step_title"]')
    replace(project / EXECUTIONS / "projection.py", 'event["workflow_name"]', 'event["workflow"]["name"]')
    payloads = project / "src/replay_impl/apis/sessions/payloads.py"
    replace(payloads, 'usage.get("inputTokens")', 'usage.get("tokensIn")')
    replace(project / "src/replay_impl/apis/sessions/told_events.py", '"inputTokens"', '"tokensIn"')
    with (project / "src/replay_impl/recording/_upgrades.py").open("a") as functions:
        functions.write(UPGRADE)


def answers(client):
    """The body of each reading operation that either recording has."""
    bodies = {}
    for api, name in (("executions", "old"), ("sessions", "s")):
        for operation, response in examples.responses_everywhere(client, api, name).items():
            if operation not in ("getApiContract", "getStreamTicket"):
                bodies[api, operation] = response.status_code, response.text
    return bodies


def found(client, words):
    page = client.get("/api/v1/recordings", q=words).json()
    return [recording["id"] for recording in page["recordings"]]


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """A client of the changed server, and what the unchanged one answered."""
    server = Server(tmp_path_factory.mktemp("server"))
    with server:
        client = Client(server, checked=False)
        step = executions.step(0, step_name="weigh-anchor", model="m", tokens_in=7, input="EXACT")
        events = [executions.started(), step, executions.step(1, "failed"), executions.finished()]
        body = json.dumps({"events": events}).encode().replace(b'"EXACT"', EXACT)
        client.post(f"{executions.EXECUTIONS}/old/events", body)
        usage = {"inputTokens": 120, "outputTokens": 9}
        sessions.record(client, sessions.event("llm_response", callId="c", model="m", usage=usage))
        server.cli("reindex")
        before = answers(client)
    project = copy_project(tmp_path_factory.mktemp("project"))
    change_contracts(project)
    change_code(project)
    generated = run(project, "scripts/generate")
    assert generated.returncode == 0, generated.stderr
    server.extra_environment = environment(project)
    server.program = [sys.executable, "-m", "replay_impl.cli"]
    verified = server.cli("verify", check=False)
    server.cli("reindex")  # So that the index is made from the older events.
    with server.start():
        yield SimpleNamespace(client=client, before=before, verified=verified, project=project)


@pytest.mark.long
def test_every_view_answers_as_it_did_before(changed):
    after = answers(changed.client)
    assert [status for status, _ in changed.before.values()].count(200) > 35
    for key in changed.before:
        # A step passes its event's fields on, and a session's views pass on its payloads.
        said = after[key][1].replace("tokensIn", "inputTokens")
        for name in ("weigh-anchor", "step-1"):
            said = said.replace(f'"step_title":"{name}",', "")
        assert (after[key][0], normal(said)) == (changed.before[key][0], normal(changed.before[key][1])), key


def normal(body):
    return [
        json.loads(line, parse_float=str) if line[:1] in "{[" and line else line for line in body.split("\n")
    ]


@pytest.mark.long
def test_stored_bytes_and_every_digit_stay(changed):
    stored = changed.client.get("/api/v1/ledger/streams/executions/old/events").content
    assert b'"step_name":"weigh-anchor"' in stored
    assert b'"workflow_name":"planner"' in stored
    step = changed.client.get(f"{executions.EXECUTIONS}/old/steps/0").content
    assert b'"step_title":"weigh-anchor"' in step
    assert EXACT in step


@pytest.mark.long
def test_search_and_verify_read_the_older_events(changed):
    assert found(changed.client, "weigh") == ["old"]
    assert changed.verified.returncode == 0, changed.verified.stdout


@pytest.mark.long
def test_a_new_event_may_not_use_a_former_name(changed):
    start = {"type": "execution.started", "started_at": "2026-03-29T11:55:00Z", "workflow": {"name": "w"}}
    step = executions.step(0, step_title="new")
    refusal = executions.record(changed.client, "new", start, step, expect=400)
    assert "step_name" in refusal["field"]
    assert "it is now named step_title" in refusal["detail"]
    del step["step_name"]
    executions.record(changed.client, "new", start, step)


@pytest.mark.long
def test_the_server_does_not_start_without_a_function(changed, tmp_path):
    functions = changed.project / "src/replay_impl/recording/_upgrades.py"
    replace(functions, "def workflow_as_object", "def misnamed")
    command = [sys.executable, "-m", "replay_impl.cli", "serve", "--port", "0", "--data-dir", tmp_path]
    start = run(changed.project, *command)
    replace(functions, "def misnamed", "def workflow_as_object")
    assert start.returncode == 2
    assert "needs the functions workflow_as_object" in start.stderr
