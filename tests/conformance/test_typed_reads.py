import re
import subprocess
import sys

import pytest

from tests.support.server import ROOT

PROGRAM = """
from replay_conformance.verdicts import field_names, holds, same
from replay_contracts import wire

def check(state: wire.ReplayState) -> None:
    holds(state, {"totalSteps": 3, "steps": [{"context": {"eventCounts": {"any": 1}}}]}, "")
    holds(state, {"stepCount": 3}, "")
    expected = [{"index": n} | {"pairedEvent": {"kind": "x"}} for n in range(3)]
    same(state["steps"], expected, "")
    field_names(wire.ReplayStep, "index", "number")
"""


@pytest.mark.long
def test_mypy_names_each_expected_field_that_the_contract_lacks(tmp_path):
    (tmp_path / "check.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path / "cache", tmp_path / "check.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    named = re.findall(r'check.py:(\d+): error: .* has no key "(\w+)"', printed)
    assert named == [("7", "stepCount"), ("8", "kind"), ("10", "number")], printed
