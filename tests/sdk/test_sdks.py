"""Each SDK is generated, installed, type-checked, and used through a proxy that keeps cutting connections."""

import json
import shutil
import subprocess
import sys

import pytest

from replay_contracts.base import python_name
from replay_contracts.documents import operations
from tests.sdk.running import HERE, compile_typescript, node_tool, run, run_blocks
from tests.support import threads
from tests.support.node import needs_node
from tests.support.server import ROOT

RUN = "/workspaces/demo/configurations/profiler/runs/one/events"
PROGRAMS = ("client_user.py", "user.py", "async_user.py", "mistakes.py")
LINES = (HERE / "mistakes.py").read_text().splitlines()
MISTAKES = {("mistakes.py", number) for number, line in enumerate(LINES, 1) if line.endswith("# wrong")}


def check(read, flaky):
    client, events = flaky.client.unchecked(), flaky.events
    log = client.get(RUN).json()["events"]
    assert len(log) == len(events["runs"])
    assert read == {
        "paged frames": events["workflows"],
        "streamed frames": events["workflows"],
        "execution": client.get("/api/v1/executions/one").json(),
        "executions": ["one"],
        "steps": client.get("/api/sessions/one/replay").json()["steps"],
        **dict.fromkeys(("paged run", "streamed run", "run log"), log),
        "thread": [message.json for message in threads.feed(client, "one")],
        "ag-ui": [message.json for message in threads.feed(client, "one", protocol="ag-ui")],
        "days": [threads.history(client)["day"], "2026-05-04", "2026-05-01"],
        "streams": sorted(events),
        "stored": events["executions"],
        "refusals": ["not_found", events["workflows"][:1]],
    }
    assert (len(read["steps"]), len(read["ag-ui"])) == (len(events["sessions"]), len(events["threads"]))
    client.get("/api/v1/executions/at-exit")
    assert len(flaky.faults) == 5
    assert min(flaky.faults.values()) > 1


@pytest.mark.parametrize("program", ["user.py", "async_user.py"])
def test_python(site, flaky, program):
    check(json.loads(run(site, sys.executable, HERE / program, flaky.job, PYTHONPATH=site)), flaky)


def test_python_has_every_operation(site):
    modules = {file.stem for file in site.glob("replay_client/api/*/*.py")}
    assert modules - {"__init__"} == {python_name(operation.id) for operation in operations()}


def test_mypy_finds_each_mistake_and_nothing_else(site):
    for program in PROGRAMS:
        shutil.copy(HERE / program, site)
    # The generator writes casts that `--strict` finds needless.
    options = ["--strict", "--no-warn-redundant-casts", "--cache-dir=/dev/null", "--output=json"]
    output = run(site, sys.executable, "-m", "mypy", *options, ".", check=False)
    errors = [json.loads(line) for line in output.splitlines()]
    assert {(each["file"], each["line"]) for each in errors if each["severity"] == "error"} == MISTAKES, (
        output
    )


@needs_node
def test_pyright_finds_each_mistake_and_nothing_else(site, tmp_path):
    shutil.copy(HERE / "mistakes.py", tmp_path)
    (tmp_path / "pyrightconfig.json").write_text(json.dumps({"extraPaths": [str(site)]}))
    output = run(tmp_path, node_tool("pyright"), "--outputjson", "--pythonpath", sys.executable, check=False)
    errors = json.loads(output)["generalDiagnostics"]
    assert {("mistakes.py", each["range"]["start"]["line"] + 1) for each in errors} == MISTAKES, output


@needs_node
def test_typescript(node_project, flaky):
    types = (node_project / "node_modules/replay-client/dist/schema.d.ts").read_text()
    assert all(f'operations["{operation.id}"]' in types for operation in operations())
    lists = "; ".join(f'{api}: Schemas["{union}"][]' for api, union in flaky.unions.items())
    examples = "; ".join(f'{union}: Schemas["{union}"][]' for union in flaky.unions.values())
    shape = f"{{url: string; token: string; {lists}; examples: {{{examples}}}}}"
    # The examples are checked against the types. The recordings also hold fields that no schema names.
    text = flaky.job.read_text()
    checked = json.dumps(json.loads(text)["examples"])
    job = f"export const job: {shape} = JSON.parse({json.dumps(text)});\njob.examples = {checked};"
    (node_project / "job.ts").write_text(f'import type {{Schemas}} from "replay-client";\n{job}')
    shutil.copy(HERE / "user.ts", node_project)
    compile_typescript(node_project, "user.ts")
    read = json.loads(run(node_project, "node", "user.js"))
    check(read, flaky)


def test_the_python_on_the_page_runs(site, plain):
    run_blocks(site, "Python", "python", REPLAY_SERVER_URL=plain.server.url, REPLAY_TOKEN=plain.token)


@needs_node
def test_the_javascript_on_the_page_runs(node_project, plain):
    run_blocks(node_project, "TypeScript", "js", REPLAY_SERVER_URL=plain.server.url, REPLAY_TOKEN=plain.token)


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "pyproject.toml").write_text("mine")
    result = subprocess.run([ROOT / "scripts/sdk", "python", tmp_path], capture_output=True, text=True)
    assert "holds other files" in result.stderr
    assert (tmp_path / "pyproject.toml").read_text() == "mine"


def test_an_unknown_api_is_refused_with_the_list(tmp_path):
    command = [ROOT / "scripts/sdk", "python", tmp_path / "out", "--api", "sesions"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 2
    assert "there is no API 'sesions'" in result.stderr
    assert "sessions" in result.stderr
    assert not (tmp_path / "out").exists()
