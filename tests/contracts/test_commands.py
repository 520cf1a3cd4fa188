"""`replay contracts`, on a copy of the executions contract."""

import json
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt
from typer.testing import CliRunner

from replay_contract_tools import load
from replay_contract_tools.cli import app
from replay_contracts import wire
from replay_contracts.documents import document

STEP, PARTS = "step.recorded.json", "common/parts.json"
STORED = "BREAKS STORED RECORDINGS"


def contracts(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.output


@pytest.fixture
def versions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("old", "new"):
        assert contracts("init", name, "--api", "executions")[0] == 0
    return tmp_path


def edit(folder, name, *replacements):
    file = folder / "schemas/executions" / name
    text = json.dumps(json.loads(file.read_text()))
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    file.write_text(text)


def test_one_api_alone_has_the_document_that_the_server_has(versions):
    assert load(versions / "old").apis == {"executions": document("executions")}


def test_each_apis_types_have_a_module_of_their_own():
    """Else a change to any field has mypy check every API again."""
    events = (wire.StepRecordedEvent, wire.AgUiRunStarted, wire.FinalFrame, wire.SessionLlmCallEvent)
    assert len({event.__module__ for event in events}) == len(events)


def test_nothing_of_the_user_is_replaced(versions):
    (versions / "mine").mkdir()
    (versions / "mine/server.py").write_text("mine")
    for command in (
        ["init", "old"],
        ["init", "mine", "--new", "a"],
        ["generate", "old", "-o.", "--package=mine"],
    ):
        status, output = contracts(*command)
        assert (status, "choose another" in output) == (2, True)
    assert [file.read_text() for file in (versions / "mine").iterdir()] == ["mine"]


WAS = ('"label": {', '"label": {"x-replay-was": ["step_name"], ')
REQUIRE = ('"required": [', '"required": ["model", ')
UPGRADE = ('"$schema"', '"x-replay-upgrades": ["mend"], "$schema"')
CHANGES = {
    "a rename": (STEP, [('"tokens_in"', '"read"')], 'give the new field "x-replay-was": ["tokens_in"]'),
    "a rename that says so": (STEP, [('"step_name"', '"label"'), WAS], None),
    "a new required field": (STEP, [REQUIRE], '"x-replay-upgrades" of StepRecordedEvent'),
    "the same with a function": (STEP, [REQUIRE, UPGRADE], None),
    "a shared enum loses a value": (PARTS, [('"pending", ', "")], '"x-replay-upgrades" of StepRecordedEvent'),
    "another tag": (STEP, [('"step.recorded"', '"step"')], '"x-replay-upgrades" of ExecutionEvent'),
    "a field only goes": (STEP, [('"approved_by": {"type": ["string", "null"]}, ', "")], None),
    "a new optional field": (STEP, [('"input": {}, ', '"input": {}, "cache": {}, ')], None),
}


@pytest.mark.parametrize(("file", "replacements", "cure"), CHANGES.values(), ids=CHANGES)
def test_a_change_that_breaks_stored_recordings_is_named_with_its_cure(versions, file, replacements, cure):
    edit(versions / "new", file, *replacements)
    status, output = contracts("compat", "old", "new")
    assert status in (0, 1), output
    assert output.count(STORED) == (cure is not None), output
    assert cure is None or (status == 1 and cure in output)


def test_a_former_name_may_not_be_forgotten(versions):
    edit(versions / "old", STEP, ('"model": {', '"model": {"x-replay-was": ["engine"], '))
    status, output = contracts("compat", "old", "new")
    assert status == 1
    assert '"x-replay-was": ["engine"]' in output


def test_git_refs_name_versions(versions):
    commit = "git add . && git -c user.name=t -c user.email=t@example.com commit -qm t"
    subprocess.run(f"git init -q && {commit} && git tag v1", shell=True, check=True)
    edit(versions / "new", STEP, REQUIRE)
    assert contracts("compat", "v1", "old") == (0, "0 breaking and 0 harmless changes.\n")
    assert contracts("compat", "v1", "new")[0] == 1
    subprocess.run(commit, shell=True, check=True)
    assert contracts("compat", "v1:new", "HEAD")[0] == 1
    assert contracts("compat", "HEAD", "new")[0] == 0
    status, output = contracts("compat", "v2", "new")
    assert (status, "v2 is no file, folder or git ref" in output) == (2, True)


def test_markdown_keeps_a_name_as_text(versions):
    name = "a|b <i>*c*</i> [d](e)\x1b"
    edit(versions / "new", STEP, ('"input": {}, ', f'"input": {{}}, {json.dumps(name)}: {{}}, '), REQUIRE)
    _, output = contracts("compat", "old", "new", "--markdown")
    page = MarkdownIt("commonmark").enable("table").render(output)
    assert "<td>StepRecordedEvent.a|b &lt;i&gt;*c*&lt;/i&gt; [d](e)\\x1b</td>" in page
    assert page.index("Breaks stored recordings") < page.index("Breaks clients") < page.index("Harmless")


def test_it_runs_without_generated_code(versions):
    program = "import sys; sys.modules['replay_contracts'] = None\n"
    program += "from replay_impl.cli.__main__ import main; main()"
    command = [sys.executable, "-c", program, "contracts", "compat", "old", "new"]
    assert subprocess.check_output(command, text=True) == "0 breaking and 0 harmless changes.\n"
