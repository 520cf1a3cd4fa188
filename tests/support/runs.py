"""Configurations, and the run routes."""

import json
import shutil
import textwrap

import psutil

from tests.support.client import messages
from tests.support.server import ROOT, wait_for

PRELUDE = """
import json, os, subprocess, sys, time
def emit(kind, **payload): print(json.dumps({"type": kind, "payload": payload}))
"""
# Starts a grandchild in a session of its own, says both process ids, and waits.
LINGER = """
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], start_new_session=True)
emit("test.pids", pids=[os.getpid(), child.pid], folder=os.getcwd())
time.sleep(120)
"""


def upload(client, name, content, mime_type="text/csv", expect=201):
    files = {"file": (name, content, mime_type)}
    return client.request("POST", "/api/v1/storage/objects", files=files, expect=expect).json()


def download(client, object_id, expect=200):
    url = client.get(f"/api/v1/storage/objects/{object_id}/download-url").json()["url"]
    return client.request("GET", url, headers={"Authorization": None}, expect=expect)


class Configuration:
    """A configuration of the client's tenant: this script, or else the example."""

    def __init__(self, client, script=None, name="c", **manifest):
        self.client = client
        self.path = f"/workspaces/w/configurations/{name}"
        self.folder = client.server.settings["data_dir"] / "configurations" / client.tenant / "w" / name
        if script is None:
            shutil.copytree(ROOT / "examples/configurations/profiler", self.folder)
            return
        self.folder.mkdir(parents=True)
        (self.folder / "main.py").write_text(PRELUDE + textwrap.dedent(script))
        manifest = {"command": "python main.py"} | manifest
        (self.folder / "replay.toml").write_text(
            "".join(f"{k} = {json.dumps(v)}\n" for k, v in manifest.items())
        )

    def queue(self, **options):
        return f"{self.path}/runs/{self.client.post(f'{self.path}/runs', options).json()['run_id']}"

    def stream(self, kind="runs", **options):
        with self.client.request(
            "POST", f"{self.path}/{kind}?stream=true", json=options, stream=True
        ) as response:
            return list(messages(response))

    def run(self, kind="runs", **options):
        return [message.json for message in self.stream(kind, **options)]


def log(client, run):
    """The run's events, once it has ended."""
    return [message.json for message in client.sse(f"{run}/events", stream=True)]


def payloads(events, kind):
    return [event["payload"] for event in events if event["type"] == kind]


def outcome(events):
    """The one `run.completed`, which must be last."""
    [completed] = payloads(events, "run.completed")
    assert events[-1]["type"] == "run.completed"
    return completed


def lingering(client, run):
    """What a run of LINGER says of itself."""
    return wait_for(
        lambda: payloads(client.unchecked().get(f"{run}/events").json()["events"], "test.pids"), 60
    )[0]


def are_gone(pids):
    return not any(map(psutil.pid_exists, pids))
