"""What an earlier release stored opens whole."""

import json

import pytest
import requests

from tests.formats import snapshot
from tests.formats.snapshot import FOLDER, STREAMS, TENANT
from tests.support import executions, runs, traces, workflows
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import events_of, execute
from tests.support.recordings import ids, indexed

FORMATS = sorted(int(file.stem.partition("-")[2]) for file in FOLDER.glob("sqlite-*.json"))
NEWEST_IS_LONG = [*FORMATS[:-1], pytest.param(FORMATS[-1], marks=pytest.mark.long)]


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
    events = [row for table, row in stored["rows"] if table == "events"]
    return [(row["hash"], snapshot.from_text("data", row["data"])) for row in events]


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


@pytest.mark.parametrize("version", NEWEST_IS_LONG)
def test_commands_upgrade_a_database_too_and_find_nothing_wrong(deployment, version):
    snapshot.restore(load(snapshot.backend_of(deployment.database_url), version), deployment)
    assert replay(deployment, "verify").stdout.startswith("Checked ")
    assert "repaired 0 differences" in replay(deployment, "reindex").stdout


@pytest.mark.parametrize("version", NEWEST_IS_LONG)
def test_an_export_restores_and_answers_as_it_did(deployment, version, tmp_path):
    stored, file = load("sqlite", version), tmp_path / "export"
    file.write_text("\n".join([*stored["export"], ""]))
    replay(deployment, "verify", file)
    assert "as its events say" not in replay(deployment, "import", file).stderr
    assert replay(deployment, "verify").stdout.startswith("Checked ")
    assert_same_answers(indexed(Client(deployment.start(), TENANT)), stored)


@pytest.mark.long
def test_a_group_of_compressed_rows_takes_more_and_a_shared_text_goes_with_its_holder(deployment):
    url = deployment.database_url
    snapshot.restore(load(snapshot.backend_of(url), 3), deployment)
    client = Client(deployment.start(), TENANT)
    traces.send(client, traces.span(4, None, {"input.value": snapshot.RULES}, trace=snapshot.LONG_TRACE))
    own = events_of(TENANT, snapshot.LONG_TRACE)
    assert execute(url, f"SELECT sequence, base FROM events WHERE {own} ORDER BY 1") == [
        (2, 1),
        (3, 1),
        (4, 1),
    ]
    events = client.get(f"{STREAMS}/traces/{snapshot.LONG_TRACE}/events").text
    assert events.count(snapshot.RULES) == 4
    assert ids(indexed(client), q="swordfish") == [snapshot.LONG_TRACE]
    shared = "SELECT count(*) FROM passages WHERE stream = 0"
    assert execute(url, shared) == [(1,)]
    client.delete(f"{STREAMS}/traces/{snapshot.LONG_TRACE}")
    assert execute(url, shared) == [(0,)]
