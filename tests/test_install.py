"""Installs Replay as its users do, into a clean environment outside the checkout."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from tests.support.client import Client
from tests.support.runs import log, outcome
from tests.support.server import ROOT, Server, clean_environment

UV = Path(sys.executable).with_name("uv")
PINS = ["--constraint", ROOT / "requirements/dev.txt"]
NOT_IN_BASE = (
    "datamodel",
    "schemathesis",
    "hypothesis",
    "openapi_core",
    "psycopg",
    "procrastinate",
    "obstore",
)


def run(*command, cwd, check=True, **variables):
    result = subprocess.run(
        command, cwd=cwd, env=clean_environment() | variables, capture_output=True, text=True
    )
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture
def source(tmp_path):
    """A repository with the project's files as they are now."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    commit = "git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm t"
    run("sh", "-c", commit, cwd=tmp_path / "source")
    return tmp_path / "source"


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_demo_runs_and_conforms(source, tmp_path, way):
    tools = tmp_path / "venv/bin"
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    with_uv = [UV, "pip", "install", "--python", tools / "python", *PINS]
    if way == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=source)
        run(*with_uv, *source.glob("dist/*.whl"), cwd=tmp_path)
    else:
        pip = [sys.executable, "-m", "pip", "--python", tools / "python", "install", "--no-compile"]
        run(*pip, *PINS, f"git+file://{source}", cwd=tmp_path)
    installed = [folder.name for folder in tmp_path.glob("venv/lib/*/site-packages/*")]
    assert not [name for name in installed if name.startswith(NOT_IN_BASE)]

    for extra, variables in (
        ("postgres", {"REPLAY_DATABASE_URL": "postgresql://x"}),
        ("s3", {"REPLAY_STORAGE_URL": "s3://x"}),
    ):
        advice = run(tools / "replay", "serve", cwd=tmp_path, check=False, **variables)
        assert f"Add it with: pip install 'replay-impl[{extra}] @ " in advice
    advice = run(tools / "replay-conformance", "--list", cwd=tmp_path, check=False)
    run(*with_uv, re.search(r"pip install '(.*\[conformance\].*)'", advice)[1], cwd=tmp_path)
    shutil.rmtree(source)

    demo = Server(tmp_path, ["demo"])
    demo.program = [tools / "replay"]
    with demo:
        client = Client(demo, LOCAL_TENANT, user=LOCAL_USER)
        [example] = client.get("/api/v1/ledger/streams", api="runs").json()["streams"]
        events = log(client, f"/workspaces/demo/configurations/profiler/runs/{example['id']}")
        assert outcome(events)["status"] == "succeeded"
        for page in ("/", "/viewer/main.js", "/docs"):
            client.get(page)
        flags = [
            "--token",
            client.token,
            "--allow-writes",
            "--profile=full",
            "--examples=1" if way == "wheel" else "--no-fuzz",
            "--rate=1000",
        ]
        assert "conforms" in run(tools / "replay-conformance", demo.url, *flags, cwd=tmp_path)


def test_help_imports_no_server_code():
    imported = run(sys.executable, "-X", "importtime", "-m", "replay_impl.cli", "--help", cwd=ROOT)
    assert "replay_impl.cli.main" in imported
    assert not re.findall(r"connexion|starlette|uvicorn|pydantic|replay_impl\.(?:server|ledger)", imported)
