"""`@pytest.mark.replay`, in runs of pytest that find the plugin by its entry point."""

import re
import subprocess
import sys

import pytest

from tests.playback.recordings import export_of, model_span, plain_environment, user
from tests.support.server import ROOT

AGENT = """
from openai import AsyncOpenAI, OpenAI

client, async_client = OpenAI(), AsyncOpenAI()

def asked(text):
    return {"model": "gpt-4o-mini", "messages": [{"role": "user", "content": text}]}

def ask(text):
    try:
        return client.chat.completions.create(**asked(text)).choices[0].message.content
    except Exception:
        return "Sorry."
"""
TESTS = """
import os
import pytest
import agent

ADDRESS = str(agent.client.base_url)

@pytest.mark.replay("hello.ndjson")
@pytest.mark.parametrize("again", range(3))
def test_passes(again):
    assert agent.ask("Hello.") == "Yes."

@pytest.fixture
def anyio_backend():
    return "asyncio"

@pytest.mark.anyio
@pytest.mark.replay("hello.ndjson")
async def test_passes_async():
    answer = await agent.async_client.chat.completions.create(**agent.asked("Hello."))
    assert answer.choices[0].message.content == "Yes."

@pytest.fixture
def greeted():
    return agent.ask("Hello. (7)")

@pytest.mark.replay("hello.ndjson", ignore=r" \\(\\d\\)")
def test_passes_in_a_fixture(greeted):
    assert greeted == "Yes."

@pytest.mark.replay("hello.ndjson")
def test_swallowed():
    agent.ask("Bye.")

@pytest.mark.replay("hello.ndjson")
def test_unused():
    pass

@pytest.mark.replay("hello.ndjson")
def test_own_failure():
    assert "my own" == "failure"

@pytest.mark.replay("absent.ndjson")
def test_absent():
    pass

@pytest.mark.skipif(True, reason="as ever")
@pytest.mark.replay("absent.ndjson")
def test_skipped():
    pass

def test_passes_unmarked():
    assert "REPLAY_PLAY_URL" not in os.environ and str(agent.client.base_url) == ADDRESS
"""
OWN_PROVIDER = {"OPENAI_API_KEY": "sk-real", "OPENAI_BASE_URL": "http://127.0.0.1:9/v1"}


def run_pytest(folder, *options, **variables):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--strict-markers", "-rA", *options]
    environment = plain_environment() | {"COLUMNS": "200"} | variables
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


@pytest.mark.long
@pytest.mark.parametrize(
    ("options", "has_key"), [([], False), (["-n", "2"], True)], ids=["no key", "xdist, conftest"]
)
def test_each_marked_test_gets_its_verdict(tmp_path, options, has_key):
    (tmp_path / "hello.ndjson").write_bytes(export_of(model_span(1, [user("Hello.")], "Yes.")))
    (tmp_path / "agent.py").write_text(AGENT)
    (tmp_path / "test_it.py").write_text(TESTS)
    (tmp_path / "conftest.py").write_text("import agent" if has_key else "")
    printed = run_pytest(tmp_path, *options, **OWN_PROVIDER if has_key else {})
    outcomes = {
        name: (outcome, why)
        for outcome, name, why in re.findall(r"^([A-Z]+) test_it.py::test_(\S+)(.*)", printed, re.M)
    }
    assert "3 failed, 6 passed, 1 skipped, 1 error" in printed, printed
    assert all((outcome == "PASSED") == name.startswith("passes") for name, (outcome, _) in outcomes.items())
    assert "item 1, user message: [-Hello-]{+Bye+}." in printed
    assert "never asked for" in outcomes["unused"][1] and "my own" in outcomes["own_failure"][1]
    assert "absent.ndjson: No such file" in outcomes["absent"][1]


@pytest.mark.long
def test_the_example_passes():
    assert "1 passed" in run_pytest(ROOT / "examples" / "playback", "-c", "/dev/null", "--rootdir", ".")


def test_a_run_that_does_not_use_it_imports_only_the_hooks(tmp_path):
    ours = "sorted(name for name in sys.modules if name.startswith('replay'))"
    test = f"import sys\ndef test_it():\n    print('HAS', *{ours})"
    (tmp_path / "test_it.py").write_text(test)
    imported = re.search("^HAS (.*)", run_pytest(tmp_path, "-p", "no:hypothesispytest"), re.M)[1]
    assert imported == "replay_impl replay_impl._pytest_plugin replay_impl.released"
