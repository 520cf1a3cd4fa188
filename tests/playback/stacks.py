"""Records real programs against the random mock, and plays them from their exports."""

import json
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.playback.provider import mock_provider
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.keys import create_key
from tests.support.server import REPLAY
from tests.support.traces import trace_ids

PROGRAMS = Path(__file__).with_name("programs")
CONTENT_SETTINGS = {
    "anthropic-own": {
        "ANTHROPIC_OPEN_TELEMETRY": "true",
        "ANTHROPIC_OPEN_TELEMETRY_TRACES_CONTENT_MODE": "content",
    },
    "otel-openai": {"OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT": "span_only"},
    "otel-anthropic": {"OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT": "span_only"},
}
# For each change: how the report marks it, and how many results the model had been given by then.
CHANGES = {
    "prompt": ("[-refund-]{+cancel+}", 0),
    "result": ("[-shipped-]{+lost+}", 2),
    "description": ("[-back-]{+twice+}", 0),
}


class Stack(NamedTuple):
    program: str
    sender: str
    way: str

    def __str__(self):
        return f"{Path(self.program).stem.removeprefix('on_')}, {self.sender}, {self.way}"


class Recorded:
    """One run of a program, in an export."""

    def __init__(self, server, stack, command, folder):
        self.stack, self.command, self.folder = stack, command, folder
        self.file = folder / "recorded.ndjson"
        self.client = Client(server, checked=False)
        key = create_key(server, self.client.tenant)
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "SENDER": stack.sender,
            "WAY": stack.way,
            "OTEL_EXPORTER_OTLP_ENDPOINT": server.url,
            "OTEL_EXPORTER_OTLP_HEADERS": f"Authorization=Bearer%20{key}",
            "LANGFUSE_BASE_URL": server.url,
            "LANGFUSE_PUBLIC_KEY": "any",
            "LANGFUSE_SECRET_KEY": key,
            "ANTHROPIC_OPEN_TELEMETRY": "false",
            "HTTPS_PROXY": server.url,  # It does not tunnel, so nothing leaves this machine.
        } | CONTENT_SETTINGS.get(stack.sender, {})
        with mock_provider() as provider:
            result = self._run(command, provider.variables)
        self.output = result.stdout
        assert (result.returncode, provider.refused) == (0, []), result.stdout + result.stderr
        assert "<ticket>" in self.output and "failed" not in self.output, result.stdout + result.stderr
        self.traces = trace_ids(self.client)
        exports = (self.client.get(f"/api/v1/ledger/streams/traces/{trace}/export") for trace in self.traces)
        self.file.write_bytes(b"".join(export.content for export in exports))

    def _run(self, command, variables):
        environment = self.environment | variables
        return subprocess.run(
            command, env=environment, cwd=self.folder, capture_output=True, text=True, timeout=600
        )

    def play(self, *options, **variables):
        """The finished process, and the report."""
        report = self.folder / "report.json"
        play = [*REPLAY, "play", self.file, "--json", report, *options, "--", *self.command]
        result = self._run(play, variables)
        assert report.exists(), result.stderr
        return result, json.loads(report.read_text())

    def check_same_output(self):
        result, report = self.play("--pin", "pins.json")
        assert (result.returncode, result.stdout) == (0, self.output), (
            f"{self.output}\n{result.stdout}{result.stderr}"
        )
        assert report["substitutions"]
        assert trace_ids(self.client) == self.traces, "the play was recorded too"

    def check_change(self, change):
        """Returns whether it took the pins to notice."""
        marked, results = CHANGES[change]
        result, report = self.play("--pin", "pins.json", CHANGE=change)
        assert (result.returncode, len(report["divergences"])) == (1, 2), result.stderr
        for divergence in report["divergences"]:
            assert [marked in each["marked"] for each in divergence["differences"]] == [True], result.stderr
            asked = self._input_of(divergence)
            given = [each for each in asked["messages"] if each["role"] == "tool"]
            given = [each for each in given if "refunds" not in json.dumps(each)]  # Not a handoff's.
            assert len(given) == results, asked
        assert len({(each["recording"], each["step"]) for each in report["divergences"]}) == 2, result.stderr
        return report["divergences"][0]["kind"] == "pinned"

    def _input_of(self, divergence):
        """The step that the report names, as the server shows it."""
        path = f"/api/v1/recordings/{divergence['recording']}/steps/{divergence['step']}"
        return self.client.get(path).json()["content"]

    def check_live(self):
        """It goes live after its first tool calls, to a provider that knows nothing of the recorded run."""
        with mock_provider() as provider:
            result, report = self.play(
                "--live-from", "divergence", "--record", CHANGE="result", **provider.variables
            )
        assert (result.returncode, provider.refused, report["verdict"]) == (0, [], "went_live"), result.stderr
        assert report["played"] and report["live_calls"] == len(provider.requests) >= 4
        assert "<ticket>" in result.stdout and "failed" not in result.stdout, result.stdout
        if len(self.traces) == 1:
            [new] = set(trace_ids(self.client)) - set(self.traces)
            pair = f"traces/{self.traces[0]}", f"traces/{new}", "--tenant", self.client.tenant
            diff = replay(self.client.server, "diff", *pair, "--ignore-volatile", expect=1).stdout
            assert "lost" in diff, diff
