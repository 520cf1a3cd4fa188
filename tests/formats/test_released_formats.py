"""What an earlier release stored opens whole."""

import json

import pytest
import requests

from tests.formats import snapshot
from tests.formats.snapshot import FOLDER, STREAMS, TENANT
from tests.support import executions, runs, workflows
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.recordings import ids, indexed

FORMATS = sorted(int(file.stem.partition("-")[2]) for file in FOLDER.glob("sqlite-*.json"))


def load(backend, version):
    return json.loads((FOLDER / f"{backend}-{version}.json").read_text())


def known_part(answer, earlier):
    """The answer without the fields that were added since."""
    if isinstance(answer, dict) and isinstance(earlier, dict):
        return {name: known_part(answer[name], earlier[name]) for name in answer if name in earlier}
    if isinstance(answer, list) and isinstance(earlier, list) and len(answer) == len(earlier):
        return list(map(known_part, answer, earlier))
    return answer


def chains_of(stored):
    return [(row["hash"], row["data"].encode()) for table, row in stored["rows"] if table == "events"]


def assert_same_answers(client, stored):
    for path, earlier in stored["answers"]:
        assert known_part(client.unchecked().get(path).json(), earlier) == earlier, path


@pytest.mark.parametrize("version", FORMATS)
def test_a_database_answers_as_it_did_and_takes_more(deployment, version):
    stored = load(snapshot.backend_of(deployment.database_url), version)
    snapshot.restore(stored, deployment)
    client = Client(deployment.start(), TENANT)
    assert_same_answers(indexed(client), stored)
    assert runs.download(client, stored["object_id"]).content == snapshot.UPLOAD
    if "key" in stored:
        with_key = requests.get(
            deployment.url + STREAMS, headers={"Authorization": f"Bearer {stored['key']}"}
        )
        assert with_key.json() == client.get(STREAMS).json()
    assert "deleted by ada" in client.get(f"{STREAMS}/workflows/deleted", 404).json()["detail"]
    executions.record(client, "e", executions.step(1), expect=409)
    workflows.record(client, **snapshot.KEYED_APPEND)
    workflows.record(client, "open", workflows.frames(1, start=3))
    assert workflows.streamed(client, "open") == workflows.frames(3)
    assert ids(indexed(client), q="winds") == ["t"]
    assert "Did not check" not in replay(deployment, "verify").stdout
    assert execute(deployment.database_url, "SELECT version FROM ledger_format") == [(3,)]
    assert set(chains_of(stored)) <= set(execute(deployment.database_url, "SELECT hash, data FROM events"))


@pytest.mark.parametrize("version", FORMATS)
def test_commands_upgrade_a_database_too_and_find_nothing_wrong(deployment, version):
    snapshot.restore(load(snapshot.backend_of(deployment.database_url), version), deployment)
    assert replay(deployment, "verify").stdout.startswith("Checked ")
    assert "repaired 0 differences" in replay(deployment, "reindex").stdout


@pytest.mark.parametrize("version", FORMATS)
def test_an_export_restores_and_answers_as_it_did(deployment, version, tmp_path):
    stored, file = load("sqlite", version), tmp_path / "export"
    file.write_text("\n".join([*stored["export"], ""]))
    replay(deployment, "verify", file)
    assert "as its events say" not in replay(deployment, "import", file).stderr
    assert replay(deployment, "verify").stdout.startswith("Checked ")
    assert_same_answers(indexed(Client(deployment.start(), TENANT)), stored)
