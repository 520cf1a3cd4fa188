"""Each SDK is generated, installed, type-checked, and used through a proxy that keeps cutting connections."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from replay_contracts.base import python_name
from replay_contracts.documents import operations
from tests.support import threads
from tests.support.node import needs_node
from tests.support.server import ROOT

HERE = Path(__file__).parent
RUN = "/workspaces/demo/configurations/profiler/runs/one/events"


def run(folder, *command, **environment):
    result = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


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


def test_python(flaky, tmp_path):
    assert "warning" not in run(tmp_path, ROOT / "scripts/sdk", "python", "my sdk").lower()
    install = "-m pip install --quiet --no-deps --no-build-isolation --target site"
    run(tmp_path, sys.executable, *install.split(), "./my sdk")
    modules = {file.stem for file in tmp_path.glob("site/replay_client/api/*/*.py")}
    assert modules - {"__init__"} == {python_name(operation.id) for operation in operations()}
    shutil.copy(HERE / "user.py", tmp_path / "site")
    # The generator writes one cast that `--strict` finds needless.
    run(tmp_path / "site", sys.executable, *["-m", "mypy", "--strict", "--no-warn-redundant-casts", "."])
    check(json.loads(run(tmp_path, sys.executable, "site/user.py", flaky.job)), flaky)


@needs_node
def test_typescript(flaky, tmp_path):
    assert "warn" not in run(tmp_path, ROOT / "scripts/sdk", "typescript", "sdk").lower()
    types = (tmp_path / "sdk/dist/schema.d.ts").read_text()
    assert all(f'operations["{operation.id}"]' in types for operation in operations())
    (tmp_path / "package.json").write_text('{"type": "module"}')
    run(tmp_path, *["npm", "install", "--offline", "--no-audit", "--no-fund", "./sdk"])
    job = json.loads(flaky.job.read_text())
    unions = dict(zip(flaky.events, job["examples"], strict=True))
    lists = (f'{api}: Schemas["{union}"][]' for api, union in unions.items())
    examples = (f'{union}: Schemas["{union}"][]' for union in unions.values())
    shape = f"{{url: string; token: string; {'; '.join(lists)}; examples: {{{'; '.join(examples)}}}}}"
    source = f'import type {{Schemas}} from "replay-client";\nexport const job: {shape} = {json.dumps(job)};'
    (tmp_path / "job.ts").write_text(source)
    shutil.copy(HERE / "user.ts", tmp_path)
    run(
        tmp_path,
        *["sdk/node_modules/.bin/tsc", "--strict", "--target", "es2022", "--module", "nodenext", "user.ts"],
    )
    check(json.loads(run(tmp_path, "node", "user.js")), flaky)


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "pyproject.toml").write_text("mine")
    result = subprocess.run([ROOT / "scripts/sdk", "python", tmp_path], capture_output=True, text=True)
    assert "holds other files" in result.stderr
    assert (tmp_path / "pyproject.toml").read_text() == "mine"
