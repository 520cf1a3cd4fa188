"""The worked example of docs/how-to/contracts.md, laid over a copy of the project."""

import json
import shutil
import sys

import pytest

from tests.docs.blocks import blocks_of
from tests.support.client import Client
from tests.support.project import copy_mypy_cache, copy_project, environment, run
from tests.support.server import ROOT, Server, wait_for

pytestmark = pytest.mark.long
BLOCKS = blocks_of(ROOT / "docs/how-to/contracts.md")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = copy_project(tmp_path_factory.mktemp("project"))
    shutil.copytree(ROOT / "examples/new_api", project, dirs_exist_ok=True)
    # The server must follow the contract's status, with no change to a handler.
    contract = project / "openapi/tides.yaml"
    contract.write_text(contract.read_text().replace("'201'", "'202'"))
    generated = run(project, "scripts/generate")
    assert generated.returncode == 0, generated.stderr
    return project


def test_it_records_and_gets_every_view(project, tmp_path):
    sent, shown = (json.loads(b.code) for b in BLOCKS if (b.heading, b.language) == ("Add an API", "json"))
    server = Server(tmp_path, validate_responses=True)
    server.extra_environment = environment(project)
    with server:
        client = Client(server, checked=False)
        client.post("/api/v1/tides/harbour/events", sent, expect=202)
        assert client.get("/api/v1/tides/harbour").json() == shown
        steps = client.get("/api/v1/executions/harbour/steps", source="tides").json()
        assert [step["step_name"] for step in steps] == ["4.2 m", "0.6 m"]
        rows = wait_for(
            lambda: client.get("/api/v1/recordings", q="spring", api="tides").json()["recordings"]
        )
        assert [row["id"] for row in rows] == ["harbour"]
    server.cli("verify")


def test_its_types_hold(project):
    copy_mypy_cache(project)
    report = run(project, sys.executable, "-m", "mypy", "src/replay_impl/apis/tides")
    assert report.returncode == 0, report.stdout
