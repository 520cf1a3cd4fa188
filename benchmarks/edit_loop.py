"""The CPU from renaming an event's field to the lines that mypy names: this tree's, beside a git ref's.

Both trees are copied and checked once, so that each measured run of mypy has its cache.
"""

import argparse
import io
import os
import re
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from tests.support.server import ROOT, clean_environment

TARGET = 0.4
RENAMES = {
    "executions": "step_name",
    "runs": "issues_total",
    "sessions": "inputTokens",
    "threads": "toolCallName",
    "traces": "startTimeUnixNano",
    "workflows": "output_index",
}


def copy_of(ref, folder):
    """With no ref, the files as they are now."""
    if ref is None:
        listed = subprocess.check_output(
            ["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT, text=True
        )
        for name in listed.split("\0"):
            if (ROOT / name).is_file():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes((ROOT / name).read_bytes())
    else:
        archive = subprocess.check_output(["git", "archive", "--end-of-options", ref], cwd=ROOT)
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(folder)  # noqa: SIM115
    return folder


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def generate_and_check(project):
    """The CPU seconds, and mypy's errors."""
    paths = os.pathsep.join(str(project / name) for name in ("src", "generated", "conformance"))
    environment = clean_environment() | {"REPLAY_PYTHON": sys.executable, "PYTHONPATH": paths}
    options = {"cwd": project, "env": environment, "capture_output": True, "text": True}
    before = cpu_seconds()
    subprocess.run(["sh", "scripts/generate"], check=True, **options)
    report = subprocess.run([sys.executable, "-m", "mypy"], check=False, **options).stdout
    return cpu_seconds() - before, re.findall(r"(?m)^\S+: error: .*", report)


def rename(project, api, field):
    time.sleep(1)  # mypy's cache goes by whole seconds.
    for file in project.glob(f"schemas/{api}/**/*.json"):
        file.write_text(file.read_text().replace(f'"{field}"', f'"{field}_renamed"'))
    seconds, errors = generate_and_check(project)
    named = sum(f'"{field}"' in error for error in errors)
    assert named, f"mypy named no line for {field}"
    return seconds, named


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.edit_loop", description=__doc__)
    parser.add_argument("ref", metavar="REF")
    parser.add_argument("apis", nargs="*", metavar="API", help=f"any of {', '.join(RENAMES)}")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as now, tempfile.TemporaryDirectory() as then:
        projects = copy_of(None, Path(now)), copy_of(arguments.ref, Path(then))
        for project in projects:
            generate_and_check(project)
        print(f"| Renamed | Now | {arguments.ref} | Ratio | Errors |\n| --- | --- | --- | --- | --- |")
        ours, theirs = 0.0, 0.0
        for api in arguments.apis or RENAMES:
            (own, named), (other, named_then) = (rename(project, api, RENAMES[api]) for project in projects)
            ours, theirs = ours + own, theirs + other
            cells = f"{own:.1f} s | {other:.1f} s | {own / other:.0%} | {named} and {named_then}"
            print(f"| {api}: `{RENAMES[api]}` | {cells} |", flush=True)
    print(f"| All | {ours:.1f} s | {theirs:.1f} s | {ours / theirs:.0%} | |")
    return 0 if ours / theirs <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
