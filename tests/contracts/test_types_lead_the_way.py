"""Changes the contracts in a copy of the project, regenerates, and looks for mypy to name each broken line.

The changes touch different things, so one run of the generator and of mypy serves them all.
"""

import json
import re
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from tests.support.project import copy_mypy_cache, copy_project, run

NEW_OPERATION = """
  /api/v1/workflows/runs/{run_id}/size:
    parameters: *run
    get:
      operationId: getWorkflowSize
      responses:
        '200':
          description: The size.
          content: {application/json: {schema: {type: object}}}

components:
"""


@contextmanager
def contract(project, api):
    file = project / f"openapi/{api}.yaml"
    document = json.loads(json.dumps(yaml.safe_load(file.read_text())))  # Without YAML's shared anchors.
    yield document
    file.write_text(yaml.safe_dump(document, sort_keys=False))


def replace_in_schemas(project, api, old, new):
    files = [file for file in project.glob(f"schemas/{api}/**/*.json") if old in file.read_text()]
    assert files
    for file in files:
        file.write_text(file.read_text().replace(old, new))


def change_responses(project):
    with contract(project, "runs") as runs:
        state = runs["components"]["schemas"]["RunState"]
        state["properties"]["queue_position"] = {"type": "integer"}
        state["required"].append("queue_position")
    with contract(project, "workflows") as workflows:
        page = workflows["components"]["schemas"]["WorkflowReplayPage"]
        page["properties"]["next_page"] = page["properties"].pop("next_cursor")
        page["required"] = [name.replace("next_cursor", "next_page") for name in page["required"]]
        stream = workflows["paths"]["/api/v1/workflows/runs/{run_id}/replay/stream"]["get"]
        media = stream["responses"]["200"]["content"]["text/event-stream"]
        media["x-replay-item"] = {"$ref": "common.yaml#/components/schemas/Receipt"}
    with contract(project, "sessions") as sessions:
        schemas = sessions["components"]["schemas"]
        reference = schemas["ReplayState"]["properties"]["pagination"]
        pagination = schemas[reference["$ref"].rpartition("/")[2]] if "$ref" in reference else reference
        pagination["properties"]["hasMore"] = {"type": "string"}
    with contract(project, "threads") as threads:
        del threads["paths"]["/api/v1/agent/runs/{thread_id}/cancel"]


def change_events(project):
    replace_in_schemas(project, "executions", '"tokens_in"', '"input_tokens"')
    replace_in_schemas(project, "sessions", '"inputTokens"', '"promptTokens"')
    replace_in_schemas(project, "threads", '"toolCallName"', '"toolName"')
    replace_in_schemas(project, "executions", '"failed", "paused"]', '"failed", "paused", "skipped"]')

    lifecycle = (project / "schemas/workflows/lifecycle.json").read_text()
    heartbeat = lifecycle.replace('"lifecycle"', '"heartbeat"').replace("LifecycleFrame", "HeartbeatFrame")
    (project / "schemas/workflows/heartbeat.json").write_text(heartbeat)
    listed = '{"$ref": "../lifecycle.json"},'
    replace_in_schemas(project, "workflows", listed, listed + '{"$ref": "../heartbeat.json"},')


def add_a_field_and_an_operation(project):
    file = project / "schemas/workflows/lifecycle.json"
    schema = json.loads(file.read_text())
    schema["properties"]["frames_ahead"] = {"type": "integer"}
    file.write_text(json.dumps(schema))
    file = project / "openapi/workflows.yaml"
    file.write_text(file.read_text().replace("\ncomponents:\n", NEW_OPERATION))


def snapshot(project):
    files = [file for file in project.rglob("*") if file.is_file() and "__pycache__" not in file.parts]
    return {file.relative_to(project): file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def regenerated(tmp_path_factory):
    """The changed project, what `--check` said of it, and its files before and after each command."""
    project = copy_project(tmp_path_factory.mktemp("project"))
    add_a_field_and_an_operation(project)
    change_responses(project)
    change_events(project)
    edited = snapshot(project)
    check = run(project, "scripts/generate", "--check")
    checked = snapshot(project)
    result = run(project, "scripts/generate")
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(
        project=project, check=check, edited=edited, checked=checked, generated=snapshot(project)
    )


def test_check_names_what_is_stale_and_writes_nothing(regenerated):
    assert regenerated.check.returncode == 1
    assert "stale generated/replay_contracts/models.py" in regenerated.check.stdout
    assert regenerated.checked == regenerated.edited


def test_a_change_reaches_the_files_that_check_named_and_no_other(regenerated):
    before, after = regenerated.edited, regenerated.generated
    changed = {str(file) for file in after if before.get(file) != after[file]}
    assert changed == set(re.findall(r"(?m)^stale (generated/.*)", regenerated.check.stdout))
    assert b"frames_ahead: int | None" in after[Path("generated/replay_contracts/models.py")]


def test_the_missing_handler_is_named_by_mypy_and_at_the_start(regenerated, faults):
    assert any('abstract attribute "get_workflow_size"' in message for _, message, _ in faults)
    start = run(regenerated.project, sys.executable, "-m", "replay_impl.cli", "serve", "--port", "0")
    assert start.returncode == 2, start.stderr
    assert "no handler for get_workflow_size (GET /api/v1/workflows/runs/{run_id}/size)" in start.stderr


@pytest.fixture(scope="module")
def faults(regenerated):
    """Each of mypy's errors, as its file, its message and the source of its line."""
    project = regenerated.project
    copy_mypy_cache(project)
    report = run(project, sys.executable, "-m", "mypy", "src").stdout
    return [
        (file, message, (project / file).read_text().splitlines()[int(line) - 1])
        for file, line, message in re.findall(r"(?m)^(\S+?):(\d+): error: (.*)", report)
    ]


CHANGES = {
    "a required response field added": ("runs", 'Missing key "queue_position"', "run_id|RunState"),
    "a required response field renamed": ("workflows", '"next_page"', "{|WorkflowReplayPage"),
    "a nested response field retyped": ("sessions", 'item "hasMore" has type "str"', "hasMore"),
    "the item of a streamed response changed": ("workflows", "Receipt", "stream_workflow_replay"),
    "an operation removed": ("threads", '"cancel_agent_run" is marked as an override', "cancel_agent_run"),
    "an event field renamed": ("executions", 'has no key "tokens_in"', "tokens_in"),
    "a nested event field renamed": ("sessions", 'has no key "inputTokens"', "inputTokens"),
    "a field of a thread's event renamed": ("threads", 'has no key "toolCallName"', "toolCallName"),
    "an enum value added": ("executions", "\"assert_never\".*'skipped'", "assert_never"),
    "an event type added": ("workflows", '"assert_never".*HeartbeatFrame', "assert_never"),
}


@pytest.mark.parametrize(("api", "complaint", "code"), CHANGES.values(), ids=CHANGES)
def test_mypy_names_the_handwritten_line(faults, api, complaint, code):
    own = [
        (message, line) for file, message, line in faults if file.startswith(f"src/replay_impl/apis/{api}/")
    ]
    assert any(re.search(complaint, message) and re.search(code, line) for message, line in own), own


def test_mypy_names_nothing_generated(faults):
    assert [file for file, _, _ in faults if not file.startswith("src/")] == []
