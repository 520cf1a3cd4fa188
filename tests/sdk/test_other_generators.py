"""The documents as other people's tools see them."""

import shutil
import socket

import pytest
from openapi_schema_validator import OAS30Validator

from replay_conformance.apis import APIS
from replay_contracts.documents import document, document_files
from tests.sdk.running import compile_typescript, node_tool, run, run_blocks
from tests.support.node import needs_node
from tests.support.samples import sample_size

# Replay has no licence to name. Redocly does not follow `x-replay-item`, which refers to a stream's events.
EXPECTED_WARNINGS = ("info-license", "no-unused-components")


@needs_node
def test_redocly_finds_no_fault_in_any_document(tmp_path):
    files = [*document_files()]
    for name, content in document_files().items():
        (tmp_path / name).write_bytes(content)
    skipped = [f"--skip-rule={rule}" for rule in EXPECTED_WARNINGS]
    assert {"replay.json", "replay-3.0.json", "runs.json"} <= set(files)
    # The first two hold every API.
    files = sample_size(["replay.json", "replay-3.0.json", "runs.json"], long=files)
    # The strict rules are the recommended ones, with each warning made an error.
    run(
        tmp_path,
        node_tool("redocly"),
        "lint",
        "--extends=recommended-strict",
        "--format=stylish",
        *skipped,
        *files,
    )


def test_the_documented_answer_to_what_is_not_http(sdk_server):
    [media_type] = document()["paths"]["/healthz"]["get"]["responses"]["400"]["content"]
    with socket.create_connection(("127.0.0.1", sdk_server.port), timeout=30) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nno colon\r\n\r\n")
        answer = connection.recv(1000).decode()
    assert answer.startswith("HTTP/1.1 400")
    assert f"content-type: {media_type}" in answer


def test_null_is_allowed_in_3_0_where_3_1_allows_it():
    components = document(version="3.0")["components"]

    def allows(schema, field, value):
        part = components["schemas"][schema]["properties"][field]
        return OAS30Validator(part | {"components": components}).is_valid(value)

    assert allows("ReplayStep", "pairedEvent", None)
    assert allows("StepRecordedEvent", "input", None)
    assert not allows("ReplayStep", "pairedEvent", {})
    assert not allows("ReplayStep", "event", None)


@pytest.fixture
def variables(plain):
    plain.post("/api/v1/executions/one/events", {"events": APIS["executions"].events_for("one")})
    return {"URL": plain.server.url, "TOKEN": plain.token}


@pytest.mark.skipif(not shutil.which("java"), reason="Java is not installed")
def test_openapi_generator_makes_a_working_python_client(tmp_path, variables):
    quick = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    run_blocks(tmp_path, "Another generator for Python", "sh", JAVA_TOOL_OPTIONS=quick, **variables)
    run_blocks(tmp_path, "Another generator for Python", "python", **variables)


@needs_node
def test_hey_api_makes_a_working_typescript_client(tmp_path, variables):
    (tmp_path / "node_modules").symlink_to(node_tool("openapi-ts").parents[1])
    (tmp_path / "package.json").write_text("{}")
    run_blocks(tmp_path, "Another generator for TypeScript", "sh", npm_config_offline="true", **variables)
    (tmp_path / "user.ts").write_text("""
        import { listExecutions } from "./client";
        declare const process: { env: Record<string, string> };
        listExecutions({ baseUrl: process.env.URL, auth: process.env.TOKEN, query: { limit: 5 } }).then(
          ({ data }) => console.log(data?.executions[0].request_id satisfies string | undefined));
    """)
    compile_typescript(tmp_path, "user.ts", module="commonjs")
    assert run(tmp_path, "node", "user.js", **variables) == "one\n"
