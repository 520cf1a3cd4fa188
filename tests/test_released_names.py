"""tests/released/names-*.txt have a line for each module of a release: its path, new names and methods."""

import subprocess
import sys
from functools import reduce
from importlib import import_module

import pytest

from replay_impl import released
from tests.support.server import ROOT

RELEASES = sorted(ROOT.glob("tests/released/names-*.txt"))
LINES = [line.split() for release in RELEASES for line in release.read_text().splitlines()]


@pytest.mark.filterwarnings("ignore::DeprecationWarning:connexion", "ignore:Using `httpx`")
@pytest.mark.parametrize("package", ["replay_impl", "replay_contracts", "replay_conformance"])
def test_every_released_name_can_be_imported(package):
    missing = []
    for path, *names in LINES:
        if path.partition(".")[0] != package or path.endswith(".test_deployment"):
            continue
        module = import_module(path)
        for name in names:
            try:
                reduce(getattr, name.split("."), module)
            except AttributeError:
                missing.append(f"{path}:{name}")
    assert missing == []


def test_an_old_path_gives_the_same_objects_as_the_new_one():
    program = """
from replay_impl import jsontext
from replay_impl.executions import vocabulary
from replay_impl.files import *
from replay_impl.server.call import Services
import replay_impl.runs.executor.job
import replay_impl.apis.executions.projection, replay_impl.recording.files

assert jsontext is replay_impl.base.jsontext
assert vocabulary is replay_impl.apis.executions.projection
assert EventFile is replay_impl.recording.files.EventFile
assert Services is replay_impl.services.Services
assert replay_impl.runs.executor.job is replay_impl.apis.runs.executor.job
"""
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True, timeout=100)


def test_no_old_path_hides_a_present_module():
    source = ROOT / "src/replay_impl"
    files = [file.relative_to(source).with_suffix("") for file in source.rglob("*.py")]
    present = {".".join(file.parts).removesuffix(".__init__") for file in files}
    assert not present & released.MOVED.keys()
    with pytest.raises(ModuleNotFoundError):
        import_module("replay_impl.runs.nothing")
