"""Runs the suite against a demo deployment: as a command, or in this process through a proxy."""

import asyncio
import io
import json
import os
import shutil
import subprocess
import sys
import uuid
from collections import defaultdict
from contextlib import chdir, redirect_stderr, redirect_stdout
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from replay_conformance import cli
from replay_conformance.apis import APIS
from replay_conformance.config import load_config
from replay_conformance.probe import operation
from replay_conformance.runner import Runner
from replay_impl.auth.principal import LOCAL_TENANT
from tests.conformance.proxy import Passage, proxy
from tests.support.client import Client
from tests.support.server import clean_environment

OTHER_TENANT = "99999999-9999-4999-8999-999999999999"
UNHURRIED = {"rate": 10_000, "examples": 3, "timeout": 60}


def tokens(server, user="qa", tenant=LOCAL_TENANT):
    return {
        "token": server.token(tenant, user),
        "other_token": server.token(OTHER_TENANT),
        "colleague_token": server.token(tenant, "colleague", "member"),
        "unscoped_token": server.token(tenant, user, scopes=["conversations:write"]),
        "reader_token": server.token(tenant, user, scopes=["conversations:read"]),
    }


def copy_demo_workspace(server, tenant):
    [configurations] = server.settings["data_dir"].glob(f"*/{LOCAL_TENANT}/demo")
    shutil.copytree(configurations, configurations.parents[1] / tenant / "demo")


def load(client, api, name, events):
    """Put a recording in, as a team's own loader would."""
    place = defaultdict(lambda: name, workspace_id="demo", configuration_id="profiler")
    path = operation(APIS[api].record).path.format_map(place)
    for start in range(0, len(events), 5000):
        answer = client.post(path, {"events": events[start : start + 5000]})
        assert answer.status_code == 201, answer.text


def token_flags(given):
    return [f"--{name.replace('_', '-')}={token}" for name, token in given.items()]


def _report_in(folder):
    file = folder / "report.json"
    return json.loads(file.read_text() or "null") if file.exists() else None


def command(folder, *arguments):
    """The finished command, with its JSON report as `report`."""
    words = [sys.executable, "-m", "replay_conformance", *map(str, arguments), "--json", "report.json"]
    result = subprocess.run(words, cwd=folder, env=clean_environment(), capture_output=True, text=True)
    assert "Traceback" not in result.stdout + result.stderr, result.stderr
    result.report = _report_in(folder)
    return result


def in_process(folder, *arguments):
    """Like `command`, without the second that a new interpreter takes."""
    words = ["replay-conformance", *map(str, arguments)]
    words += [] if arguments[0] == "fixtures" else ["--json", "report.json"]
    stdout, stderr = io.StringIO(), io.StringIO()
    with (
        chdir(folder),
        patch.object(sys, "argv", words),
        patch.dict(os.environ, clean_environment(), clear=True),
        redirect_stdout(stdout),
        redirect_stderr(stderr),
        pytest.raises(SystemExit) as ending,
    ):
        cli.main()
    report = _report_in(folder)
    return SimpleNamespace(
        returncode=ending.value.code, stdout=stdout.getvalue(), stderr=stderr.getvalue(), report=report
    )


def directly(url, **settings):
    config = load_config(None, url=url, **UNHURRIED | settings)
    return asyncio.run(Runner(config).run())


def outcomes(report):
    return {result.requirement.id: result.outcome for result in report.results}


def failed(report):
    return {name for name, outcome in outcomes(report).items() if outcome == "failed"}


def new_tenant(server):
    """The tokens of a tenant with no data, and a client of it."""
    given = tokens(server, tenant=str(uuid.uuid4()))
    return given, Client(server, token=given["token"], checked=False)


def through_proxy(server, handle=Passage.relay, path="", tls=None, **settings):
    async def run():
        given = tokens(server) | UNHURRIED | settings
        async with proxy(server.url, handle, tls, token=given["token"] or tokens(server)["token"]) as url:
            return await Runner(load_config(None, url=url + path, **given)).run()

    return asyncio.run(run())


def troubles(report):
    """What went wrong, as against what was not checked."""
    found = [r for r in report.results if r.outcome not in ("passed", "partial", "skipped")]
    return report.obstacles + [f"{result.requirement.id} {result.lines()}" for result in found]
