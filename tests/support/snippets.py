"""Runs the programs of the page "Record your agent" as they stand there, and checks their traces."""

import os
import re
import subprocess
from typing import NamedTuple

import pytest

from tests.support.mock_model import ANSWER, mock_model
from tests.support.recordings import ids, indexed
from tests.support.server import ROOT
from tests.support.traces import execution, trace_ids

PAGE = ROOT / "docs" / "getting-started" / "record-your-agent.md"
SET_UP = "Turn on OpenTelemetry in Python"


class Snippet(NamedTuple):
    language: str
    packages: list[str]
    code: str


def snippets():
    """By heading. A section's first sentence names the packages to install."""
    found = {}
    for section in PAGE.read_text().split("\n## ")[1:]:
        block = re.search(r"```(python|js)\n(.*?)```", section, re.DOTALL)
        if block:
            sentence = re.search(r"Install (.*?`)[.,]\s(?!`)", section, re.DOTALL)[1]
            found[section.partition("\n")[0]] = Snippet(block[1], re.findall("`(.*?)`", sentence), block[2])
    return found


def run_snippet(client, snippet, interpreter, folder):
    (folder / "telemetry.py").write_text(snippets()[SET_UP].code)
    program = folder / ("harbour.py" if snippet.language == "python" else "harbour.mjs")
    program.write_text(snippet.code)
    exports = re.search(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]
    exports = exports.replace("http://127.0.0.1:8080", client.server.url)
    with mock_model() as model:
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "URL": client.server.url,
            "TOKEN": client.token,
            "OPENAI_BASE_URL": f"{model}/v1",
            "OPENAI_API_KEY": "sk-CANARY",
            "HTTPS_PROXY": model,  # It refuses to tunnel, so nothing leaves this machine.
        }
        command = ["sh", "-c", f'{exports}exec "$0" "$1"', interpreter, program]
        result = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
        )
    assert (result.returncode, ANSWER in result.stdout) == (0, True), result.stdout + result.stderr


def check_trace(client):
    [trace] = trace_ids(client)
    run = execution(client, trace)
    calls = [(step["tokens_in"], step["tokens_out"]) for step in run["steps"] if step.get("model")]
    tools = [step["input"] for step in run["steps"] if step["step_name"] == "tide_table"]
    assert (calls, run["total_tokens"], tools) == ([(120, 18), (160, 9)], 307, [{"port": "Port Ellen"}])
    assert (run["status"], run["output_summary"].strip()) == ("completed", ANSWER)
    assert run["total_cost_usd"] + run.get("estimated_cost_usd", 0) == pytest.approx(0.0000534)
    assert "CANARY" not in client.get(f"/api/v1/ledger/streams/traces/{trace}/export").text
    assert listed(client, conversation="harbour-1") == listed(client, user="u-7") == [trace]
    assert listed(client, user="u-8") == []


def listed(client, **filters):
    return ids(indexed(client), **filters)
