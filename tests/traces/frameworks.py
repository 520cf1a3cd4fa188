"""Runs real senders in throw-away environments, so it needs the registries.

First come the programs of "Record your agent". Then each sender runs against the models that keep bills.
"""

import argparse
import json
import lzma
import subprocess
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path

from tests.support.client import Client
from tests.support.keys import create_key
from tests.support.server import Server
from tests.support.snippets import SET_UP, check_trace, run_snippet, snippets
from tests.support.traces import stored_events, trace_ids
from tests.traces import billed_senders
from tests.traces.billed_senders import ENVIRONMENTS, SENDERS

UV = Path(sys.executable).with_name("uv")


@cache
def install(folder, packages, is_node):
    """The interpreter, and the version of each package. What a kept folder has already is used again."""
    folder.mkdir(exist_ok=True)
    if is_node:
        if not (folder / "node_modules").exists():
            (folder / "package.json").write_text("{}")
            flags = ["--save-exact", "--no-audit", "--no-fund", "--ignore-scripts", "--loglevel=error"]
            subprocess.run(
                ["npm", "install", *flags, *packages], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
        return "node", json.loads((folder / "package.json").read_text())["dependencies"]
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, folder], check=True)
    # The framework comes first, or the newest OpenTelemetry may force an old one.
    wanted = [*packages, *snippets()[SET_UP].packages]
    subprocess.run([UV, "pip", "install", "--quiet", "--python", python, *wanted], check=True)
    listed = json.loads(
        subprocess.check_output([UV, "pip", "list", "-q", "--python", python, "--format=json"])
    )
    return python, {each["name"].replace("_", "-"): each["version"] for each in listed}


def new_clients(server):
    owner = Client(server, checked=False)
    return owner, Client(server, owner.tenant, token=create_key(server, owner.tenant))


def try_snippet(server, environments, heading, snippet):
    folder = environments / "-".join(["page", *heading.lower().split()])
    interpreter, _ = install(folder, tuple(snippet.packages), snippet.language != "python")
    owner, agent = new_clients(server)
    run_snippet(agent, snippet, interpreter, folder)
    check_trace(owner)


def try_sender(server, environments, sender, provider):
    """What it sent and was billed, once Replay's numbers are found right."""
    folder = environments / sender.environment
    interpreter, versions = install(folder, tuple(ENVIRONMENTS[sender.environment].split()), sender.is_node)
    owner, agent = new_clients(server)
    bill = billed_senders.run_sender(agent, sender, provider, interpreter, folder / "run")
    billed_senders.check(owner, sender, provider, bill)
    events = [event for trace in trace_ids(owner) for event in stored_events(owner, trace)]
    return {"version": versions[sender.package], "bill": bill._asdict(), "events": events}


def main():
    parser = argparse.ArgumentParser(prog="scripts/frameworks", description=__doc__)
    parser.add_argument(
        "words", nargs="*", help="only the programs and senders with one of these in their name"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the environments here, for the next run"
    )
    parser.add_argument(
        "--write", action="store_true", help="rewrite the manual's table and the tests' captures"
    )
    options = parser.parse_args()
    trials = {
        f"The page's {name}": (try_snippet, name, each) for name, each in snippets().items() if name != SET_UP
    }
    trials |= {
        each.name_with(provider): (try_sender, each, provider)
        for each in SENDERS
        for provider in each.providers
    }
    words = [word.lower() for word in options.words]
    chosen = [name for name in trials if not words or any(word in name.lower() for word in words)]
    if not chosen:
        return f"Name any of: {'; '.join(trials)}."
    results = {}
    with (
        tempfile.TemporaryDirectory() as data,
        tempfile.TemporaryDirectory() as unkept,
        Server(data) as server,
    ):
        environments = (options.keep or Path(unkept)).resolve()
        environments.mkdir(exist_ok=True)
        for name in chosen:
            attempt, *arguments = trials[name]
            try:
                results[name] = attempt(server, environments, *arguments)
                print(f"{name}: right", flush=True)
            except (AssertionError, ValueError, subprocess.SubprocessError):
                print(f"{name}: FAILED\n{traceback.format_exc()}", flush=True)
    if options.write:
        write({name: capture for name, capture in results.items() if capture})
    return int(len(results) < len(chosen))


def write(new_captures):
    captures = billed_senders.stored_captures() | new_captures
    billed_senders.CAPTURES.write_bytes(lzma.compress(json.dumps(captures).encode()))
    page = billed_senders.PAGE.read_text()
    start = page.index(billed_senders.TABLE_HEAD)
    end = page.index("\n\n", start)
    billed_senders.PAGE.write_text(page[:start] + billed_senders.table(captures) + page[end:])


if __name__ == "__main__":
    sys.exit(main())
