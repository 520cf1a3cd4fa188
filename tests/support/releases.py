"""Runs the code of an earlier release, from this clone's history."""

import os
import subprocess

from tests.support.server import ROOT

RELEASES = {1: "8f599be", 2: "5f9075f"}
"""The commit that released each format."""


def as_release(server, commit):
    """Make a server that has not started run that commit."""
    tree = server.folder / commit
    tree.mkdir(exist_ok=True)
    command = ["git", "archive", commit, "src", "generated"]
    archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
    server.extra_environment = {"PYTHONPATH": os.pathsep.join([str(tree / "src"), str(tree / "generated")])}
    return server
