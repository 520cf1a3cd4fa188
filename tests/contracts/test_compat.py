import json
import shutil
import subprocess
import sys
from contextlib import suppress
from functools import reduce
from operator import getitem

import pytest

from replay_contract_tools._compat.operations import compare
from replay_contracts.documents import document, document_bytes
from tests.support.samples import sample_size
from tests.support.server import ROOT

GONE = object()
PAGE = "paths|/api/v1/workflows/runs/{run_id}/replay/events|get"
STREAM = "paths|/api/v1/workflows/runs/{run_id}/replay/stream|get|responses|200|content|text/event-stream"
LIST = "paths|/api/v1/executions|get"
STRING, NULL = {"type": "string"}, {"type": "null"}


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def schema(path):
    return "components|schemas|" + path.replace(".", "|properties|")


def plus(item):
    return lambda items: [*items, item]


def minus(item):
    return lambda items: [each for each in items if each != item]


def parameter(**fields):
    return plus({"name": "team", "in": "query", "schema": STRING, **fields})


def variant(field, tag):
    return plus({"type": "object", "required": [field], "properties": {field: {"const": tag}}})


def as_json(parameter):
    rest = {key: value for key, value in parameter.items() if key != "schema"}
    return rest | {"content": {"application/json": {"schema": parameter["schema"]}}}


BREAKING = {
    "an operation is removed": (PAGE, GONE),
    "an operation is renamed": (f"{PAGE}|operationId", "getFrames"),
    "a required parameter is added": (f"{LIST}|parameters", parameter(required=True)),
    "a parameter is removed": (f"{LIST}|parameters|3", GONE),
    "a parameter becomes required": (f"{LIST}|parameters|3|required", True),
    "a parameter's maximum falls": (f"{PAGE}|parameters|0|schema|maximum", 800),
    "a parameter's default changes": (f"{PAGE}|parameters|0|schema|default", 100),
    "a shared header gets a limit": ("components|parameters|LastEventId|schema|maximum", 9),
    "an id's pattern changes": (schema("Id|pattern"), "^[a-z]+$"),
    "a public route needs a token": ("paths|/healthz|get|security", GONE),
    "a route needs a higher role": (f"{PAGE}|x-replay-access|role", "admin"),
    "a success status is removed": ("paths|/api/v1/agent/runs|post|responses|202", GONE),
    "a media type is removed": (STREAM, GONE),
    "a request field becomes required": (schema("RunRequest|required"), ["mode"]),
    "a request field is removed": (schema("RunRequest.force_rebuild"), GONE),
    "a request's enum loses a value": (schema("RunRequest.mode|enum"), ["execute"]),
    "a request field refuses null": (schema("RunRequest.document_ids|type"), "array"),
    "a request's items get a limit": (schema("RunRequest.document_ids|items|maxLength"), 5),
    "a request refuses unknown fields": (schema("BuildRequest|additionalProperties"), False),
    "a response field is removed": (schema("ExecutionSummary.org_id"), GONE),
    "a response field becomes optional": (schema("ExecutionList|required"), minus("total")),
    "a response field may be null": (schema("WorkflowReplayPage.conversation_id|type"), ["string", "null"]),
    "a response field changes type": (schema("ReplaySummary.totalCost|type"), "string"),
    "a response's integer becomes a number": (schema("RunSummary.rows|type"), "number"),
    "a response's enum gains a value": (schema("RunStatus|enum"), plus("paused")),
    "an inherited response field is removed": (schema("StepTiming.duration_ms"), GONE),
    "a recorded event needs another field": (schema("StepRecordedEvent|required"), plus("model")),
    "a recorded event's type is removed": (schema("ExecutionEvent|oneOf|1"), GONE),
    "a replayed frame's field becomes optional": (schema("MessageDeltaFrame|required"), minus("delta")),
    "a field deep in a nested union changes type": (schema("WebSearchTool.query|type"), "integer"),
    "a stream gets a new kind of event": (schema("DialectEvent|oneOf"), variant("type", "PING")),
    "a streamed event loses a field": (schema("DialectTextMessageContent.delta"), GONE),
    "a frame's tag is renamed": (schema("FinalFrame.kind|const"), "done"),
    "a run's event may lack a field": (schema("ConsoleLinePayload|required"), minus("message")),
    "one more field is forbidden": (schema("EngineEvent.type|not|enum"), plus("engine.progress")),
    "an operation moves to another tag": (f"{PAGE}|tags", ["ledger"]),
    "a discriminator's property changes": (schema("WorkflowFrame|discriminator|propertyName"), "schema"),
    "a discriminator is removed": (schema("ExecutionEvent|discriminator"), GONE),
    "a branch repeats a tag": (schema("ExecutionEvent|oneOf"), variant("type", "step.recorded")),
    "a branch fits any object": (schema("ExecutionEvent|oneOf"), plus({"type": "object"})),
    "a branch is tagged by another property": (schema("ExecutionEvent|oneOf"), variant("kind", "note")),
    "a parameter becomes JSON": (f"{LIST}|parameters|3", as_json),
}
HARMLESS = {
    "an operation is added": ("paths|/new", {"get": {"operationId": "new", "responses": {}}}),
    "an optional parameter is added": (f"{LIST}|parameters", parameter()),
    "a parameter's maximum rises": (f"{PAGE}|parameters|0|schema|maximum", 2000),
    "a route needs a lower role": ("paths|/api/v1/executions/{id}|delete|x-replay-access|role", "member"),
    "an error status is added": (f"{LIST}|responses|409", {"description": "No."}),
    "a media type is added": (f"{LIST}|responses|200|content|text/csv", {}),
    "an optional request field is added": (schema("RunRequest.priority"), STRING),
    "a request's enum gains a value": (schema("RunRequest.mode|enum"), plus("preview")),
    "a request field takes null": (schema("BuildRequest.force_rebuild|type"), ["boolean", "null"]),
    "a recorded event needs one field fewer": (schema("StepRecordedEvent|required"), minus("step_name")),
    "a new type of event can be recorded": (schema("ExecutionEvent|oneOf"), variant("type", "note")),
    "a response field is added": (schema("ExecutionSummary.region"), STRING),
    "a response field becomes required": (schema("ExecutionSummary|required"), plus("tenant_id")),
    "a response field is never null": (schema("Session.endedAt|type"), "string"),
    "a response's enum loses a value": (schema("RunStatus|enum"), minus("canceled")),
    "a response's number becomes an integer": (schema("ReplayContext.elapsedMs|type"), "integer"),
    "every frame gets an optional field": (schema("FrameEnvelope.trace_id"), STRING),
    "a stream loses a kind of event": (schema("DialectEvent|oneOf|1"), GONE),
}
RESPELLED = {
    "a description changes": (schema("RunRequest|description"), "Other words."),
    "a union is reordered": (schema("WorkflowFrame|oneOf"), lambda variants: variants[::-1]),
    "a reference is inlined": (schema("Run.status"), document()["components"]["schemas"]["RunStatus"]),
    "a reference is wrapped": (schema("Run.status"), {"allOf": [ref("RunStatus")]}),
    "a type list becomes anyOf": (schema("WorkflowReplayPage.next_cursor"), {"anyOf": [NULL, STRING]}),
    "a constant becomes an enum": (schema("FinalFrame.kind"), {"type": "string", "enum": ["final"]}),
}


def steps_of(path):
    return [int(step) if step.isdecimal() and len(step) == 1 else step for step in path.split("|")]


def api_with(path):
    """The one API that has this place. Comparing it is much quicker than comparing them all."""
    steps, apis = steps_of(path), []
    for api in ("workflows", "executions", "sessions", "runs", "threads"):
        with suppress(KeyError):
            reduce(getitem, steps[:3], document(api))
            apis.append(api)
    return apis[0] if len(apis) == 1 else "replay"


def changed(path, change, api="replay"):
    node = root = json.loads(document_bytes(api))
    *steps, last = steps_of(path)
    for step in steps:
        node = node[step]
    if change is GONE:
        del node[last]
    else:
        node[last] = change(node[last]) if callable(change) else change
    return root


@pytest.mark.parametrize("name", BREAKING | HARMLESS | RESPELLED)
def test_a_planted_change_is_judged_rightly(name):
    path, change = (BREAKING | HARMLESS | RESPELLED)[name]
    api = sample_size(api_with(path), long="replay")
    changes = compare(document(api), changed(path, change, api))
    assert any(change.breaks for change in changes) == (name in BREAKING), changes
    assert bool(changes) == (name not in RESPELLED), changes


def test_a_renamed_schema_breaks_generated_code():
    renamed = document_bytes().replace(b'/ExecutionList"', b'/Executions"')
    renamed = json.loads(renamed.replace(b'"ExecutionList"', b'"Executions"'))
    first = compare(document(), renamed)[0]
    assert (first.breaks, first.place) == (True, "ExecutionList")
    assert "was renamed to Executions" in first.text


def test_a_field_that_names_a_copy_of_its_schema_breaks_generated_code():
    new = changed(schema("ReplayState.pagination"), ref("Paging"))
    new["components"]["schemas"]["Paging"] = new["components"]["schemas"]["ReplayPagination"]
    [change] = compare(document(), new)
    assert (change.breaks, change.place) == (True, "ReplayState.pagination")


def test_a_parameter_with_content_is_compared_by_its_schema():
    def with_limit(limit):
        content = {"application/json": {"schema": {"type": "array", "maxItems": limit}}}
        return changed(f"{LIST}|parameters", plus({"name": "teams", "in": "query", "content": content}))

    assert compare(with_limit(5), with_limit(5)) == []
    assert [change.breaks for change in compare(with_limit(5), with_limit(9))] == [False]
    assert [change.breaks for change in compare(with_limit(9), with_limit(5))] == [True]


def test_the_command_compares_with_a_git_ref_or_the_baseline(tmp_path):
    for folder in ("openapi", "schemas", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    commit = "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm t"
    subprocess.run(commit, shell=True, cwd=tmp_path, check=True)

    def compat(*arguments):
        command = [sys.executable, "-m", "contractdiff", *arguments]
        result = subprocess.run(command, cwd=tmp_path / "scripts", capture_output=True, text=True)
        return result.returncode, result.stdout + result.stderr

    assert compat("HEAD") == (0, "0 breaking and 0 harmless changes.\n")
    file = tmp_path / "schemas/executions/step.recorded.json"
    file.write_text(file.read_text().replace('"required": [', '"required": ["model", '))
    for code, output in (compat("HEAD"), compat()):
        assert code == 1
        assert "BREAKING  StepRecordedEvent.model: is now required, in a request" in output
    assert compat("--accept")[0] == compat()[0] == 0
    assert compat("no-such-ref")[0] == 2
