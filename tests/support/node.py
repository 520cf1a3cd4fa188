"""The npm packages that tests use, installed on first need."""

import fcntl
import shutil
import subprocess
import sys

import pytest

from tests.support.server import ROOT

needs_node = pytest.mark.skipif(not shutil.which("npm"), reason="Node.js is not installed")


def installed(folder=ROOT / "tests" / "node"):
    with open(folder / "package.json") as manifest:
        fcntl.flock(manifest, fcntl.LOCK_EX)
        stamp, wanted = folder / "node_modules" / ".installed", manifest.read()
        if not stamp.exists() or stamp.read_text() != wanted:
            command = ["npm", "install", "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error"]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            stamp.write_text(wanted)
    return folder


if __name__ == "__main__":
    installed(ROOT / sys.argv[1])
