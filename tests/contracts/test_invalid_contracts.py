"""Each mistake is made in a copy of the contracts. The generator must name its file and its line."""

import shutil

import pytest

from replay_contract_tools import ContractError, load
from tests.support.project import copy_project, run
from tests.support.server import ROOT

LEDGER = "openapi/ledger.yaml"
EXECUTIONS = "openapi/executions.yaml"
LIFECYCLE = "schemas/workflows/lifecycle.json"
LINE = "schemas/runs/console.line.json"


def spoil(root, file, right, wrong):
    """Returns the line of the mistake."""
    text = (root / file).read_text()
    (root / file).write_text(text.replace(right, wrong, 1))
    return text[: text.index(right)].count("\n") + 1


@pytest.fixture
def contracts(tmp_path):
    for name in ("openapi", "schemas"):
        shutil.copytree(ROOT / name, tmp_path / name)
    return tmp_path


@pytest.mark.parametrize(
    ("file", "right", "wrong", "message"),
    [
        (LEDGER, "schema: {type: integer", "schema: {type: interger", "did you mean `integer`?"),
        (LEDGER, "required: [ticket,", "requried: [ticket,", "did you mean `required`?"),
        (LEDGER, "required: [ticket,", "required: [tickt,", "`tickt` is not a field of this object"),
        (LEDGER, "in: path, required: true", "in: path, requried: true", "not valid OpenAPI 3.1"),
        (LEDGER, "summary: Delete a stream", "sumary: Delete a stream", "not valid OpenAPI 3.1"),
        (LEDGER, "maximum: 1000, default: 100", "maximum: 10, default: 100", "the default of schema breaks"),
        (LEDGER, "maximum: 1000", "maximum: many", "not valid JSON Schema"),
        (LEDGER, "format: date-time", "format: datetime", "did you mean `date-time`?"),
        (LEDGER, "x-replay-access", "x-replay-acess", "did you mean `x-replay-access`?"),
        (LEDGER, "schemas/StreamPage", "schemas/Nope", "has no 'Nope'"),
        (LEDGER, "expires_at: {type", "ticket: {type", "`ticket` is given twice"),
        (LEDGER, "summary: Delete a stream", "summary: Delete: a stream", "mapping values are not allowed"),
        (
            LINE,
            '"stream": "stdout"',
            '"stream": "paper"',
            "the example of ConsoleLineEvent breaks its schema",
        ),
        (LINE, '"$schema": "https', '"$schema": "other', "is not the dialect of OpenAPI 3.1"),
        (LINE, '"type": "object",', '"pattern": "(",', "this pattern cannot be used"),
        (LINE, '"type": "object",', '"x-replay-was": ["a"],', "belongs in the schema of the field"),
        (LINE, '"required"', '"requried"', "did you mean `required`?"),
        (LINE, '"type": "object",', '"type": object,', "Expecting value"),
        (LINE, "common/parts.json#/$defs/RunEnvelope", "parts.json", "there is no file parts.json"),
    ],
)
def test_a_mistake_is_named_with_its_line(contracts, file, right, wrong, message):
    line = spoil(contracts, file, right, wrong)
    with pytest.raises(ContractError) as refusal:
        load(contracts)
    assert str(refusal.value).startswith(f"{contracts / file}:{line}: ")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"required": [', '"required": ["absent", ', "the example of LifecycleFrame breaks its schema"),
        ('"examples"', '"x-examples"', "needs `examples`"),
        ('"LifecycleFrame"', '"FinalFrame"', "both define FinalFrame"),
    ],
)
def test_a_fault_of_a_whole_event_schema_is_named(contracts, right, wrong, message):
    spoil(contracts, LIFECYCLE, right, wrong)
    with pytest.raises(ContractError, match=message):
        load(contracts)


def test_a_recording_route_needs_expected_sequence(contracts):
    line = (contracts / EXECUTIONS).read_text().splitlines().index("    ExecutionRecording:") + 1
    spoil(contracts, EXECUTIONS, "expected_sequence:", "expected:")
    with pytest.raises(
        ContractError, match=f"executions.yaml:{line}: .* needs the field `expected_sequence`"
    ):
        load(contracts)


def test_the_command_refuses_and_writes_nothing(tmp_path):
    project = copy_project(tmp_path)
    line = spoil(project, LEDGER, "type: integer", "type: interger")
    result = run(project, "scripts/generate")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == f"error: {LEDGER}:{line}: `interger` is not a type; did you mean `integer`?\n"
